/// Independent groups cost what they add up to, and give what each would alone.
module Geostat.Core.Tests.GroupsTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Cases

let private start model =
    model |> Parameters.start [ "variance", 1.0; "range", 3.0; "nugget", 0.2 ] |> ok

/// One day's survey. With a known mean, other days say nothing of it.
let private oneDay count =
    let sites = sitesIn 2 count 4
    {
        Survey = Survey.create sites (valuesAt sites 4) |> ok
        Trend = KnownMean 5.0
        Model = start Examples.exponential
        Method = Method.Ml
        Seed = 0
    }

/// The same survey on each of many days, with the days' rows mixed.
let private repeated days (day: Case) =
    let survey =
        Survey.select (Array.init (days * day.Survey.Count) (fun i -> i / days)) day.Survey
    { day with
        Survey =
            { survey with
                Places = survey.Sites |> Sites.withFactor "day" (Seq.init survey.Count (fun i -> string (i % days)))
            }
        Model = Covariance.byGroup "day" [] day.Model
    }

let private kriging = { KrigingOptions.standard with Execution = Examples.serial }

/// One matrix over the 20,000 rows would take 3.2 GB, and those of the groups take 9 MB.
let private inLittleMemory (work: unit -> Result<'T, GeostatError>) =
    let before = System.GC.GetAllocatedBytesForCurrentThread()
    let outcome = work () |> ok
    Expect.isLessThan (System.GC.GetAllocatedBytesForCurrentThread() - before) 200_000_000L "bytes allocated"
    outcome

let private day = oneDay 50
let private year () = fitAt Engine.Exact (repeated 400 day)
let private targets =
    sitesIn 2 4 8 |> Sites.withFactor "day" [ "399"; "0"; "17"; "0" ]

[<Tests>]
let tests =
    testList
        "groups"
        [
            test "are kriged one by one" {
                let fit, (mean, covariance) = year (), (Reference.Dense day).Krige targets
                let found = inLittleMemory (fun () -> Kriging.predictWith kriging targets fit)
                allClose 1e-9 "mean" mean found.Mean
                allClose 1e-9 "error" (covariance.Diagonal().PointwiseSqrt()) found.StandardError
            }
            test "are validated one by one" {
                let fit, dense = year (), Reference.Dense day
                let expected =
                    Array.init 20000 (fun i -> dense.Py[i / 400] / sqrt dense.P[i / 400, i / 400])
                allClose
                    1e-8
                    "errors"
                    expected
                    (inLittleMemory (fun () -> Validation.leaveOneOutWith kriging fit)).StandardizedErrors
                let folds = inLittleMemory (fun () -> Validation.folds kriging 5 1 fit)
                let shuffled = [| 0..19999 |]
                RandomStream.shuffle shuffled (RandomStream.create 1 0)
                let left = shuffled[..3999] |> Array.filter (fun i -> i % 400 = 17)
                let sites = left |> Array.map (fun i -> i / 400)
                let mean, _ =
                    (Reference.Dense { day with Survey = Survey.select (Array.except sites [| 0..49 |]) day.Survey })
                        .Krige(Sites.select sites day.Survey.Sites)
                allClose 1e-8 "a fold of one day" mean (left |> Array.map (fun i -> folds.Predictions.Mean[i]))
            }
            test "are simulated one by one" {
                let fit, (mean, covariance) = year (), (Reference.Dense day).Krige targets
                let options =
                    { SimulationOptions.standard with Draws = 96; Execution = Examples.serial }
                let drawn =
                    inLittleMemory (fun () -> Simulation.conditional options (SimulationDomain.Points targets) fit)
                let scores =
                    drawn.Values |> Array.collect (Array.mapi (fun i x -> (x - mean[i]) / sqrt covariance[i, i]))
                Expect.equal drawn.Method SimulationMethod.Cholesky "method"
                close (4.5 / sqrt 384.0) "mean" 0.0 (Array.average scores)
                close (4.5 * sqrt (2.0 / 384.0)) "variance" 1.0 (scores |> Array.averageBy (fun z -> z * z))
            }
            test "of 100 can hold more rows than the square root of the largest integer" {
                let hundred = oneDay 100
                let fit =
                    fitAt
                        Engine.Exact
                        { repeated 656 hundred with Model = Covariance.byGroup "day" [] Examples.exponential }
                let atStart =
                    Parameters.start (fit.Parameters |> List.map (fun p -> p.Name, p.Value)) hundred.Model |> ok
                close
                    1e-9
                    "log-likelihood"
                    (656.0 * (Reference.Dense { hundred with Model = atStart }).LogLikelihood)
                    fit.LogLikelihood
            }
            test "validation after a Vecchia fit takes the left-out values out of a trend of many levels" {
                let sites =
                    sitesIn 2 120 6 |> Sites.withFactor "level" (Seq.init 120 (fun i -> string (i % 40)))
                let case =
                    { day with
                        Survey = Survey.create sites (valuesAt sites 6) |> ok
                        Trend = Trend.ofTerms [ Term.Factor "level" ]
                    }
                let withheld (fold: int[]) =
                    fitAt Engine.Exact { case with Survey = Survey.select (Array.except fold [| 0..119 |]) case.Survey }
                    |> Validation.against kriging (Survey.select fold case.Survey)
                    |> ok
                let check (validation: Validation) (folds: int[][]) =
                    let expected =
                        folds |> Array.collect (fun fold -> (withheld fold).StandardizedErrors)
                    // Keeping a value in the trend would shrink its error by a third.
                    allClose
                        0.06
                        "errors"
                        expected
                        (Array.concat folds |> Array.map (fun i -> validation.StandardizedErrors[i]))
                let fit, shuffled = fitAt (Engine.Vecchia 40) case, [| 0..119 |]
                RandomStream.shuffle shuffled (RandomStream.create 1 0)
                check (Validation.leaveOneOut fit |> ok) (Array.chunkBySize 1 shuffled[..19])
                check (Validation.folds kriging 20 1 fit |> ok) (Array.splitInto 20 shuffled).[..3]
            }
        ]
