/// Fits to thin, singular or many-peaked problems.
module Geostat.Core.Tests.HardFitsTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests
open Geostat.Core.Tests.Examples

let private full = Covariance.anisotropic exponential

let private names (fit: Fit) = fit.Parameters |> List.map _.Name

let private denseAt (fit: Fit) =
    let case: Cases.Case =
        {
            Survey = fit.Likelihood.Survey
            Trend = fit.Likelihood.Trend
            Model = fit.Covariance
            Method = fit.Likelihood.Method
            Seed = 0
        }
    (Reference.Dense case).LogLikelihood

[<Tests>]
let tests =
    testList
        "hard fits"
        [
            test "a section 24 km long and 9 m deep keeps its anisotropy" {
                let sites =
                    Sites.ofXY [ for i in 0..159 -> 1600.0 * float (i / 10) ] [ for i in 0..159 -> float (i % 10) ]
                let layered = Covariance.alongAxes exponential
                let truth =
                    fix [ "variance", 1.0; "rangeX", 4000.0; "rangeY", 3.0; "nugget", 0.01 ] layered
                let survey = replicates truth sites 0
                let fit = reml Trend.constant layered survey
                Expect.isGreaterThan (fit["rangeX"].Value / fit["rangeY"].Value) 300.0 "elongation"
                Expect.isGreaterThan
                    fit.LogLikelihood
                    (reml Trend.constant truth survey).LogLikelihood
                    "beats the truth"
            }
            test "two responses in drill holes reach one maximum from a needle and from no start" {
                let holes = Cases.sitesIn 2 30 1
                let along (axis: int) =
                    Array.init 600 (fun i -> holes.Axes[axis][i / 20])
                let sites =
                    Sites.ofAxes [| along 0; along 1; Array.init 600 (fun i -> 0.3 * float (i % 20)) |]
                let draw = replicates (fix truth exponential) sites
                let first = draw 0
                let second = Survey.create sites (Array.map2 (+) first.Values (draw 1).Values) |> ok
                let both = Survey.combine [ "a", first; "b", second ] |> ok
                // Each fit has neighbours of its own, so only the exact likelihood can compare their estimates.
                let height model =
                    let found = both |> Likelihood.vecchia 12 Trend.constant model |> maximize
                    (both |> Likelihood.exact Trend.constant found.Covariance |> maximize).LogLikelihood
                let needle =
                    Parameters.forSpace Space.Volume full
                    |> Parameters.start
                        [
                            "range", 900.0
                            "minorRange", 1.0
                            "verticalRange", 0.01
                            "azimuth", 20.0
                            "dip", 85.0
                            "rake", 0.0
                        ]
                    |> ok
                Expect.isLessThan (abs (height needle - height full)) 1.0 "the difference"
            }
            test "stripes pay for their choice of direction, up to the number of pairs, and an ellipse does not" {
                let likelihood =
                    replicates (fix truth exponential) (Cases.sitesIn 2 100 1) 0 |> Likelihood.exact Trend.constant full
                let problem = Likelihood.problem Execution.standard likelihood |> ok
                let handicap ratio =
                    problem.Layout.Slots
                    |> Array.map (fun slot -> if slot.Label.Quantity.IsRatio then ratio else 1.0)
                    |> Stripes.handicap problem
                Expect.equal (handicap 0.1) 0.0 "an ellipse"
                Expect.floatClose Accuracy.high (handicap 0.025) (log 1600.0) "stripes"
                Expect.floatClose Accuracy.high (handicap 1e-3) (log 4950.0) "a needle"
            }
            test "a slanting line with rounded coordinates is still a line" {
                let along = [ for i in 0..59 -> 7.0 * float i ]
                let rounded (share: float) =
                    along |> List.map (fun t -> System.Math.Round(share * t, 1))
                let survey =
                    replicates
                        (fix [ "variance", 1.0; "range", 40.0; "nugget", 0.1 ] exponential)
                        (Sites.ofXY (rounded (cos 0.4)) (rounded (sin 0.4)))
                        0
                let fit = reml Trend.constant full survey
                Expect.equal (names fit) [ "variance"; "range"; "nugget" ] "parameters"
                Expect.contains fit.Results.Diagnostics Diagnostic.SitesOnLine "says so"
            }
            test "an absurd fixed variance ends, with a finite fit or a refusal" {
                use deadline = new System.Threading.CancellationTokenSource 60_000
                let options =
                    { FitOptions.standard with Execution = { serial with Cancellation = deadline.Token } }
                let survey = fields 30 0
                let noise = (reml Trend.constant Covariance.none survey).LogLikelihood
                let fitWith variance =
                    Likelihood.exact Trend.constant (fix [ "variance", variance ] full) survey
                    |> Likelihood.restricted
                    |> Fit.maximizeWith options
                for variance in [ 1e-170; 1e-300; 5e-324 ] do
                    close 1e-6 "as good as noise" noise (fitWith variance |> ok).LogLikelihood
                for variance in [ 1e170; 1e249 ] do
                    match fitWith variance with
                    | Ok fit ->
                        Expect.isTrue (System.Double.IsFinite fit.LogLikelihood && fit.LogLikelihood < noise) "finite"
                    | Error error -> Expect.isFalse (error.Message.Contains "NaN") error.Message
            }
            test "parameters that the information cannot separate have no standard errors" {
                let twins =
                    Sum [ Covariance.exponential; Covariance.exponential; Nugget Free ]
                    |> fix [ "range1", 2.0; "range2", 2.0 ]
                    |> Parameters.start [ "variance1", 0.4; "variance2", 0.6; "nugget", 0.2 ]
                    |> ok
                let single =
                    fix [ "range", 2.0 ] exponential |> Parameters.start [ "variance", 1.0; "nugget", 0.2 ] |> ok
                let at model =
                    Likelihood.exact Trend.constant model (fields 60 0)
                    |> Fit.maximizeWith { FitOptions.standard with MaxIterations = 0 }
                    |> ok
                let fit = at twins
                Expect.equal (fit["variance1"].StandardError, fit["variance2"].StandardError) (None, None) "variances"
                close
                    1e-6
                    "the nugget keeps its own"
                    (at single).["nugget"].StandardError.Value
                    fit["nugget"].StandardError.Value
            }
            test "an information of zeros or of no numbers determines nothing" {
                for entry in [ 0.0; nan ] do
                    let kept, inverse, groups =
                        Uncertainty.invert (Matrix.ofRows 2 (Array.create 2 [| entry; entry |])) [| 0; 1 |]
                    Expect.equal (kept, inverse.Rows, Array.sort (Array.concat groups)) ([||], 0, [| 0; 1 |]) $"{entry}"
            }
            test "AIC does not count the parameters of a surface whose variance is fixed at zero" {
                let survey = fields 40 0
                let absent, noise =
                    ml Trend.constant (fix [ "variance", 0.0 ] full) survey, ml Trend.constant Covariance.none survey
                Expect.equal absent.ParameterCount 2 "the mean and the nugget"
                allClose 1e-7 "criteria" [ noise.Aic; noise.Bic ] [ absent.Aic; absent.Bic ]
            }
            test "a profile that finds a higher maximum restarts the fit there" {
                let spherical = Covariance.withNugget Covariance.spherical
                let surveys =
                    replicates (fix [ "variance", 1.0; "range", 3.0; "nugget", 0.1 ] spherical) (lattice 7)
                let start =
                    Parameters.start [ "variance", 1.0; "range", 6.5; "nugget", 0.1 ] spherical |> ok
                let gains =
                    List.init 8 (fun replicate ->
                        let local =
                            Likelihood.exact Trend.constant start (surveys replicate)
                            |> Fit.maximizeWith { FitOptions.standard with Search = false; Execution = serial }
                            |> ok
                        let fit, intervals = ProfileLikelihood.refine serial 0.95 local |> ok
                        close 1e-9 "the likelihood of the new estimates" (denseAt fit) fit.LogLikelihood
                        for interval in intervals do
                            Expect.equal interval.Estimate fit[interval.Name].Value "about the new estimates"
                            Expect.all
                                interval.Points
                                (fun point -> point.LogLikelihood < fit.LogLikelihood + 0.011)
                                "none higher"
                            Expect.equal
                                (interval.Warnings |> List.exists _.Contains("restarted"))
                                (fit.LogLikelihood > local.LogLikelihood)
                                "says so"
                        fit.LogLikelihood - local.LogLikelihood)
                Expect.isGreaterThan (List.max gains) 0.5 "some of the climbs ended on a lower maximum"
            }
        ]
