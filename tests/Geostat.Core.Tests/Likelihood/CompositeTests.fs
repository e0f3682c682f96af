/// Classes, delta and beta families, and surfaces that are new at each time.
module Geostat.Core.Tests.CompositeTests

open Expecto
open MathNet.Numerics
open MathNet.Numerics.Distributions
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.DenseModel

let private sites, targets = Cases.sitesIn 2 90 1, Cases.sitesIn 2 12 2
let private wave =
    (sites.Coordinates 0, noise 5 90) ||> Array.map2 (fun x e -> sin (0.8 * x) + 0.5 * e)
let private spatial = Likelihood.exact Trend.constant Covariance.exponential

let private lawOf (response: Response) (values: float[]) = response.Family.Value.Law values

let private logDensity (law: ResponseLaw) y eta =
    law.Terms(y, 1.0, eta).LogKernel + law.Constant(y, 1.0)

[<Tests>]
let tests =
    testList
        "composite"
        [
            test "the new families have their textbook densities, and the slopes of those" {
                let mean, rate = SpecialFunctions.Logistic 0.4, exp 0.4
                let beta = lawOf (Response.Beta.For [| 0.02; 0.5 |]) [| 7.0 |]
                for law, y, expected in
                    [
                        beta, 0.3, Beta.PDFLn(7.0 * mean, 7.0 * (1.0 - mean), 0.3)
                        beta, 0.0, log (Beta.CDF(7.0 * mean, 7.0 * (1.0 - mean), 0.01))
                        beta, 1.0, log (1.0 - Beta.CDF(7.0 * mean, 7.0 * (1.0 - mean), 0.99))
                        lawOf Response.TruncatedPoisson [||], 3.0, Poisson.PMFLn(rate, 3) - log (1.0 - exp -rate)
                        lawOf Response.TruncatedNegativeBinomial [| 0.5 |],
                        3.0,
                        NegativeBinomial.PMFLn(2.0, 2.0 / (2.0 + rate), 3)
                        - log (1.0 - NegativeBinomial.PMF(2.0, 2.0 / (2.0 + rate), 0))
                    ] do
                    close 1e-8 "the density" expected (logDensity law y 0.4)
                    close
                        1e-5
                        "the slope"
                        ((logDensity law y 0.4001 - logDensity law y 0.3999) / 2e-4)
                        (law.Terms(y, 1.0, 0.4).Slope)
            }
            test "with no surface a delta-lognormal likelihood is a Bernoulli one plus a lognormal one" {
                let amounts = wave |> Array.map (fun w -> if w > 0.0 then exp w else 0.0)
                let model (own: Survey) =
                    Likelihood.exact
                        Trend.constant
                        (if own.Transform.IsLog then Covariance.withNugget Covariance.none else Covariance.none)
                        own
                let fit =
                    Survey.create sites amounts |> ok |> Delta.fit Amounts.Lognormal model |> ok
                let logs = wave |> Array.filter (fun w -> w > 0.0)
                let share, centre, spread =
                    float logs.Length / 90.0, Array.average logs, Statistics.Statistics.PopulationStandardDeviation logs
                let expected =
                    amounts
                    |> Array.sumBy (fun y ->
                        if y = 0.0 then log (1.0 - share) else log share + LogNormal.PDFLn(centre, spread, y))
                close 1e-4 "the log-likelihood" expected fit.LogLikelihood
            }
            test "a delta model's mean is the product of its parts', and that of its simulations" {
                let fit =
                    wave
                    |> Array.map (fun w -> if w > 0.0 then exp w else 0.0)
                    |> Survey.create sites
                    |> ok
                    |> Delta.fit Amounts.Gamma spatial
                    |> ok
                let plain = { Presence = Fit.plugIn fit.Presence; Amount = Fit.plugIn fit.Amount }
                let meanOf = Kriging.predict targets >> ok >> Predictions.backMean
                let means = Delta.predict targets plain |> ok |> Predictions.backMean
                allClose 1e-8 "the product" (Array.map2 (*) (meanOf plain.Presence) (meanOf plain.Amount)) means
                let drawn, _ =
                    Totals.tally
                        (TotalsOptions.standard, false)
                        (targets, None)
                        (Factor.ofLabels (Array.create 12 ""), Array.create 12 1.0)
                        (Compound.Delta plain)
                    |> ok
                close 0.02 "the simulations" 1.0 ((drawn.Drawn |> Array.averageBy Array.head) / Array.sum means)
            }
            test "the score of an observation that may be zero is the integral of its definition" {
                let outcome =
                    {
                        Family = Response.Gamma.Family.Value
                        Law = lawOf Response.Gamma [| 0.3 |]
                        Trials = 1.0
                        Centre = 0.5
                        Deviation = 0.3
                        Chance = 0.6
                    }
                for y in [ 0.0; 2.0 ] do
                    let expected =
                        0.02
                        * ([ 0.01..0.02..20.0 ]
                           |> List.sumBy (fun t ->
                               pown (PredictiveLaw.below t outcome - (if t >= y then 1.0 else 0.0)) 2))
                    close
                        0.02
                        "the CRPS"
                        expected
                        ([ 1..40 ] |> List.averageBy (fun k -> PredictiveLaw.crps (RandomStream.create 1 k) y outcome))
                    close 1e-12 "the chance of zero" 0.4 (exp (PredictiveLaw.logDensity 0.0 outcome))
            }
            test "classes in bands are found again, with one that is seen once, by either engine" {
                let band (x: float) =
                    if x < Array.average (sites.Coordinates 0) then "west" else "east"
                let labels = sites.Coordinates 0 |> Array.map band |> Array.updateAt 7 "odd"
                let chances engine =
                    Classes.fit (Likelihood.create engine Trend.constant Covariance.exponential) sites labels
                    |> ok
                    |> Classes.predict targets
                    |> ok
                let exact = chances Engine.Exact
                Expect.equal (List.map fst exact) [ "east"; "odd"; "west" ] "The classes are in order."
                allClose 1e-12 "the sums" (Array.create 12 1.0) (exact |> List.map snd |> List.reduce (Array.map2 (+)))
                let right =
                    targets.Coordinates 0 |> Array.mapi (fun i x -> Array.item i (Map.find (band x) (Map.ofList exact)))
                Expect.isGreaterThan (Array.average right) 0.85 "The true class is given most of the probability."
                allClose 0.03 "Vecchia's" (exact |> Seq.collect snd) (chances (Engine.Vecchia 30) |> Seq.collect snd)
            }
            test "the independent form is a lasting surface and a new one at each time" {
                let times, x, y =
                    Array.init 90 (fun i -> float (i % 3)), sites.Coordinates 0, sites.Coordinates 1
                let model =
                    Covariance.inTime SpaceTime.Independent Covariance.exponential
                    |> Covariance.withNugget
                    |> Examples.fix (("spaceVariance", 0.7) :: Examples.truth)
                let v =
                    denseOf 90 90 (fun i j ->
                        (0.7 + (if times[i] = times[j] then 1.0 else 0.0))
                        * exp (-System.Double.Hypot(x[i] - x[j], y[i] - y[j]) / 2.0)
                        + (if i = j then 0.2 else 0.0))
                for engine in [ Engine.Exact; Engine.Vecchia 89 ] do
                    let likelihood =
                        Survey.create (Sites.withTimes times sites) wave
                        |> ok
                        |> Likelihood.create engine Trend.constant model
                        |> Likelihood.restricted
                    close
                        1e-8
                        "the likelihood"
                        (restrictedLikelihood v (CreateMatrix.Dense(90, 1, 1.0)) wave)
                        (Examples.maximize likelihood).LogLikelihood
            }
        ]
