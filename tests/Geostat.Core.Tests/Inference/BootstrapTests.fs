module Geostat.Core.Tests.BootstrapTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests
open Geostat.Core.Tests.Examples

let private sequential: StoppingRule = { Enough = Some 10; Most = 199 }

let private pValues =
    [
        test "a sequential p-value is uniform, however far off the statistics' own scale is" {
            let random = RandomStream.create 11 0
            let draw _ = RandomStream.uniform random ** 3.0
            let found =
                Array.init 6000 (fun _ ->
                    (Bootstrap.pValue sequential (Seq.initInfinite (draw >> Some)) (draw ())).Value)
            for level in [ 0.01; 0.05; 0.2; 0.5 ] do
                let share = found |> Array.averageBy (fun (p, _) -> if p <= level then 1.0 else 0.0)
                Expect.isLessThan (abs (share - level)) (3.0 * sqrt (level / 6000.0)) $"at {level}"
            Expect.isLessThan (found |> Array.averageBy (snd >> float)) 45.0 "simulations on average"
        }
        test "a value far in the tail stops the simulations, and never beats its own p-value" {
            let even = Seq.initInfinite (fun i -> Some((float (i % 19) + 0.5) / 19.0))
            let p, count = (Bootstrap.pValue sequential even 1e-8).Value
            Expect.equal count 19 "simulations"
            Expect.isTrue (p > 1e-8 && p < 1e-3) "between"
            Expect.equal
                (Bootstrap.pValue sequential (Seq.initInfinite (fun _ -> Some 0.5)) 0.2)
                (Some(0.005, 199))
                "ties"
            Expect.isNone (Bootstrap.pValue sequential (Seq.initInfinite (fun _ -> None)) 0.2) "no statistics"
        }
        test "the default p-value does not depend on the threads, and has the large-sample one beside it" {
            let fit = fields 30 1 |> reml Trend.constant exponential
            let run (options: RatioOptions) threads =
                (Isotropy.likelihoodRatioWith { options with Execution = { serial with Threads = threads } } fit
                 |> ok)
                    .Result
            let simulated, plain = run RatioOptions.standard 1, run RatioOptions.asymptotic 1
            Expect.equal (run RatioOptions.standard 3) simulated "threads"
            Expect.isGreaterThanOrEqual simulated.Simulations 10 "simulated"
            Expect.equal (plain.Simulations, plain.AsymptoticPValue) (0, Some plain.PValue) "not simulated"
            Expect.equal simulated.AsymptoticPValue plain.AsymptoticPValue "beside"
        }
        test "under a Box-Cox power, the simulations are those of the transformed values" {
            let survey = fields 40 2
            let skewed = Survey.create survey.Sites (Array.map exp survey.Values) |> ok
            let transformed =
                Likelihood.exact Trend.constant exponential skewed
                |> Likelihood.restricted
                |> Likelihood.withBoxCox (Fixed 0.0)
                |> maximize
            let pValue fit =
                (Isotropy.likelihoodRatioWith { RatioOptions.standard with Simulations = 19 } fit |> ok).Result.PValue
            close 1e-12 "p-value" (pValue (reml Trend.constant exponential survey)) (pValue transformed)
        }
        test "many data need no simulation, unless they show no surface" {
            let isLarge variance =
                replicates (fix [ "variance", variance; "range", 2.0; "nugget", 0.2 ] exponential) (lattice 21) 0
                |> reml Trend.constant (fix [ "range", 2.0 ] exponential)
                |> Bootstrap.isLarge serial
            Expect.equal (isLarge 1.0, isLarge 0.0) (true, false) "large"
        }
        test "replicates are censored at the limits of the rows near them" {
            let survey values =
                Survey.create (scattered 2 6) values |> ok
            let observed =
                { survey [ 1.0; 4.0; 5.0; 3.0; 2.0; 9.0 ] with
                    Limits = [| -1.0; 0.0; 0.0; -1.0; 0.0; 1.0 |]
                }
            let replicate =
                Replicates.censorLike observed (survey [ 2.0; 0.0; 0.0; 10.0; 0.0; 0.0 ])
            Expect.equal replicate.Values [| 2.0; 1.0; 3.0; 9.0; 0.0; 3.0 |] "values"
            Expect.equal replicate.Limits [| 0.0; -1.0; -1.0; 1.0; 0.0; -1.0 |] "sides"
        }
    ]

let private tukey =
    [
        test "the studentized range has the 5% and 1% points of the tables" {
            for count, freedom, range, level in
                [
                    2, 10.0, 3.151, 0.05
                    3, 2.0, 8.331, 0.05
                    3, 10.0, 3.877, 0.05
                    5, 20.0, 5.294, 0.01
                    10, 60.0, 4.646, 0.05
                    20, 1e6, 5.012, 0.05
                    100, 1e6, 6.085, 0.05
                ] do
                close 2e-3 $"{count} means" 1.0 (StudentizedRange.pValue count freedom (range / sqrt 2.0) / level)
        }
        test "pairs of independent treatments get Tukey's p-values, by either method and likelihood" {
            let survey, trend = fields 25 0, Trend.ofTerms [ Term.Factor "block" ]
            for fit, options in
                [
                    reml trend Covariance.none survey, RatioOptions.standard
                    ml trend Covariance.none survey, RatioOptions.asymptotic
                ] do
                let y = survey.Values
                let means =
                    Array.init 5 (fun level -> Array.average [| for i in level..5..24 -> y[i] |])
                let error =
                    sqrt (0.4 * (Array.sum (y |> Array.mapi (fun i v -> (v - means[i % 5]) ** 2.0))) / 20.0)
                let first =
                    (AdjustedMeans.ofFactorUsing options None "block" fit |> ok).Differences.Head
                let expected = StudentizedRange.pValue 5 20.0 ((means[1] - means[0]) / error)
                close 0.02 "adjusted" expected first.PValue
                Expect.isGreaterThan first.PValue first.UnadjustedPValue "larger"
        }
    ]

[<Tests>]
let tests = testList "Bootstrap" (pValues @ tukey)
