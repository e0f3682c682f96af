module Geostat.Core.Tests.MardiaTests

open MathNet.Numerics.LinearAlgebra
open Expecto
open Geostat.Core
open Geostat.Core.Tests
open Geostat.Core.Tests.Examples

let private knownRange = fix [ "range", 2.0 ] exponential

let private design correlation values side =
    DesignInformation.create Method.Ml Trend.constant (Parameters.start values correlation |> ok) (lattice side)
    |> ok

[<Tests>]
let tests =
    testList
        "Mardia"
        [
            test "the eigenvalue form finds the maximum and the information that scoring does" {
                for trend in [ KnownMean 0.0; Trend.linear ] do
                    let likelihood =
                        Likelihood.exact trend knownRange (fields 80 1) |> Likelihood.restricted
                    let fit =
                        Fit.maximizeWith { FitOptions.standard with Information = Information.Expected } likelihood
                        |> ok
                    let known, variance, nugget =
                        KnownCorrelation.ofFit fit |> ok, fit["variance"], fit["nugget"]
                    let a, b = variance.StandardError.Value, nugget.StandardError.Value
                    let ofSill =
                        a * a + b * b + 2.0 * a * b * fit.Correlation("variance", "nugget").Value
                    allClose
                        1e-3
                        "estimates"
                        [ variance.Value + nugget.Value; nugget.Value ]
                        [ known.Sill; known.Nugget ]
                    allClose
                        1e-3
                        "variances"
                        [ 1.0; 1.0 ]
                        [ known.SillVariance / ofSill; known.NuggetVariance / (b * b) ]
            }
            test "the unbiased estimators and Wald's test are as printed" {
                let survey = fields 60 0
                let identity, z =
                    CreateMatrix.DenseIdentity<float> 60, CreateVector.Dense survey.Values
                let d = identity - (denseCovariance survey.Sites - 0.2 * identity).Inverse()
                let known = ml (KnownMean 0.0) knownRange survey |> KnownCorrelation.ofFit |> ok
                let tau = 60.0 * (d * d).Trace() - d.Trace() ** 2.0
                close 1e-8 "nugget" (z.DotProduct(d * z) / d.Trace()) known.UnbiasedNugget
                close 1e-8 "sill" (z.DotProduct z / 60.0) known.UnbiasedSill
                close 1e-8 "Wald" (known.NuggetShare ** 2.0 * tau / 120.0) known.NuggetTest.Statistic
                reml Trend.constant Covariance.linear survey |> KnownCorrelation.ofFit |> refuses "unbounded"
            }
            test "the one-step terms are the derivatives of the deviance" {
                let survey, axes =
                    fields 80 1,
                    Covariance.alongAxes exponential |> fix [ "variance", 1.0; "nugget", 0.2; "rangeX", 2.0 ]
                let deviance phi =
                    -2.0
                    * (Likelihood.exact (KnownMean 0.0) axes survey
                       |> Likelihood.value [ "rangeY", 2.0 / sqrt (1.0 - phi) ]
                       |> ok)
                let b1, b2 =
                    (deviance -1e-3 - deviance 1e-3) / 2e-3,
                    (deviance -1e-3 + deviance 1e-3 - 2.0 * deviance 0.0) / 2e-6
                let test =
                    ml (KnownMean 0.0) (fix truth exponential) survey |> Isotropy.oneStep |> ok
                allClose 1e-3 "terms" [ b1 / (2.0 * b2); b1; b2 ] (List.map snd test.Estimates)
                close 1e-3 "statistic" (b1 * b1 / (4.0 * b2)) test.Statistic
            }
            test "with estimated parameters they are those of the profile deviance" {
                let survey = replicates (fix truth exponential) (lattice 16) 0
                let deviance phi =
                    let model =
                        Covariance.anisotropic exponential |> fix [ "azimuth", 90.0; "ratio", 1.0 / sqrt (1.0 - phi) ]
                    -2.0 * (reml Trend.constant model survey).LogLikelihood
                let below, middle, above = deviance -0.02, deviance 0.0, deviance 0.02
                let terms =
                    Map.ofList (reml Trend.constant exponential survey |> Isotropy.oneStep |> ok).Estimates
                close 0.01 "b1" ((below - above) / 0.04) terms["b1"]
                // The path of the other parameters comes from the information, and not from the true curvature.
                close 0.05 "b2" ((below + above - 2.0 * middle) / 8e-4) terms["b2"]
            }
            test "the one-step test has no result where the likelihood curves up" {
                let tall =
                    fix
                        [ "variance", 1.0; "nugget", 0.01; "rangeX", 0.5; "rangeY", 20.0 ]
                        (Covariance.alongAxes exponential)
                replicates tall (lattice 9) 0
                |> reml Trend.constant exponential
                |> Isotropy.oneStep
                |> refuses "no result"
            }
            test "design information gives the figures of Mardia and Marshall's examples" {
                let spherical = [ "variance", 1.0; "range", 3.0 ]
                for side, expected in
                    [
                        6, [ 0.529; 0.314; -0.741; 0.493; 0.706 ]
                        8, [ 0.502; 0.250; -0.747; 0.543; 0.691 ]
                        10, [ 0.489; 0.195; -0.750; 0.571; 0.683 ]
                    ] do
                    let first = design Covariance.spherical spherical side
                    let second =
                        design (Covariance.withNugget Covariance.spherical) (("nugget", 0.1) :: spherical) side
                    // κ is 1/range, so its correlations have the opposite sign.
                    let fourth =
                        design
                            (Covariance.withNugget Covariance.whittle)
                            [ "variance", 1.0; "range", 1.0 / 0.7; "nugget", 0.1 ]
                            side
                    [
                        first.Correlation("variance", "range")
                        second["nugget"].ChanceOfZero
                        second.Correlation("variance", "nugget")
                        fourth.Correlation("variance", "range")
                        fourth.Correlation("nugget", "range")
                    ]
                    |> List.map Option.get
                    |> allClose 6e-4 $"N = {side}" expected
            }
            test "a nugget of zero is found half of the time, in any units" {
                for variance in [ 1.0; 1e12 ] do
                    let planned =
                        design exponential [ "variance", variance; "range", 2.0; "nugget", 0.0 ] 6
                    Expect.equal planned["nugget"].ChanceOfZero (Some 0.5) "chance"
                DesignInformation.create Method.Ml Trend.constant exponential (lattice 6) |> refuses "has no value"
            }
        ]
