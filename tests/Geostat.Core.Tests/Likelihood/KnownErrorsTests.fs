/// The generated cases carry known errors into the properties of the likelihood and of kriging. These are the rest.
module Geostat.Core.Tests.KnownErrorsTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Cases

let private nugget = 0.1
let private model =
    Covariance.withNugget Covariance.exponential
    |> Parameters.start [ "variance", 1.0; "range", 3.0; "nugget", nugget ]
    |> ok

let private caseAt (sites: Sites) =
    {
        Survey = Survey.create sites (valuesAt sites 3) |> ok |> withErrors
        Trend = Trend.linear
        Model = model
        Method = Method.Reml
        Seed = 0
    }

let private case = caseAt (sitesIn 2 30 3)
let private known = Reference.knownVariances case.Survey

/// The mean and the variance of an observation, from the dense formulae over the rows outside its fold.
let private withheld (fold: int[]) (row: int) =
    let others = Survey.select (Array.except fold [| 0..29 |]) case.Survey
    let mean, covariance =
        (Reference.Dense { case with Survey = others }).Krige(Sites.select [| row |] case.Survey.Sites)
    [ mean[0]; covariance[0, 0] + nugget + known[row] ]

let private expectMoments (means: seq<float>) (variances: seq<float>) (draws: float[][]) =
    let count = float draws.Length
    (means, variances)
    ||> Seq.iteri2 (fun i mean variance ->
        let misses = draws |> Array.map (fun draw -> draw[i] - mean)
        Expect.isLessThan (abs (Array.average misses)) (4.5 * sqrt (variance / count)) $"mean at {i}"
        close (4.5 * sqrt (2.0 / count)) $"variance at {i}" 1.0 (Array.averageBy (fun x -> x * x) misses / variance))

[<Tests>]
let tests =
    testList
        "known errors"
        [
            test "with no surface and no nugget the mean is weighted by their inverse squares" {
                let survey =
                    Survey.create (Sites.ofX [ 0.0; 1.0; 2.0 ]) [ 1.0; 2.0; 6.0 ]
                    |> Result.bind (Survey.withErrors [ 1.0; 0.5; 2.0 ])
                    |> ok
                let mean = (Examples.ml Trend.constant (Nugget(Fixed 0.0)) survey).Coefficients.Head
                allClose 1e-12 "mean" [ 10.5 / 5.25; 1.0 / sqrt 5.25 ] [ mean.Value; mean.StandardError.Value ]
            }
            test "each engine climbs to a maximum of the dense likelihood, whose sill cannot be profiled out" {
                for engine in [ Engine.Exact; Engine.Vecchia 29; Engine.Pooled 30 ] do
                    let fit =
                        likelihoodOf engine { case with Trend = Trend.constant } |> Examples.maximize
                    let at = { case with Trend = Trend.constant; Model = fit.Restart }
                    close 1e-9 "log-likelihood" (Reference.Dense at).LogLikelihood fit.LogLikelihood
                    for estimate in fit.Parameters do
                        for by in [ -0.02 * estimate.Value; 0.02 * estimate.Value + 1e-3 ] do
                            let nearby =
                                (Reference.Dense(Reference.moved fit estimate.Name by at)).LogLikelihood
                            Expect.isLessThan nearby (fit.LogLikelihood + 1e-8) estimate.Name
            }
            test "the lattice and spectral engines refuse them" {
                let onLattice = caseAt (Examples.lattice 6)
                for engine in [ Engine.Lattice; Engine.Spectral(SpectralForm.Debiased, SpectralTrend.LeastSquares) ] do
                    likelihoodOf engine onLattice |> Fit.maximize |> refuses [ engine.Name; "known errors"; "vecchia" ]
            }
            test "a bad error is refused by its row" {
                let errors bad =
                    Seq.init 30 (fun i -> if i = 4 then bad else 1.0)
                for bad in [ -1.0; nan; infinity; 1e200 ] do
                    Survey.withErrors (errors bad) case.Survey |> refuses [ "row 5" ]
                Survey.withErrors [ 1.0 ] case.Survey |> refuses [ "30 sites" ]
            }
            test "a site can be repeated with no nugget only if a reading there has an error" {
                let valueWith errors =
                    Survey.create (Sites.ofX [ 0.0; 1.0; 1.0; 3.0; 5.0 ]) [ 1.0; 2.0; 4.0; 1.0; 0.0 ]
                    |> Result.bind (Survey.withErrors errors)
                    |> Result.map (Likelihood.exact Trend.constant Covariance.exponential)
                    |> Result.bind (Likelihood.value [ "variance", 1.0; "range", 1.0 ])
                Expect.isOk (valueWith [ 0.0; 0.0; 0.5; 0.0; 0.0 ]) "one has an error"
                valueWith [ 0.5; 0.0; 0.0; 0.5; 0.5 ] |> refuses [ "Rows 2 and 3" ]
            }
            test "the target exact does not honour an observation that has one" {
                let site = Sites.select [| 3 |] case.Survey.Sites
                let mean, covariance = (Reference.Dense case).Krige site
                let exact =
                    fitAt Engine.Exact case
                    |> Kriging.predictWith { KrigingOptions.standard with Target = Target.Exact } site
                    |> ok
                allClose
                    1e-9
                    "prediction"
                    [ mean[0]; covariance[0, 0] + nugget ]
                    [ exact.Mean[0]; exact.StandardError[0] ** 2.0 ]
            }
            test "validation adds the observation's own error, from all data or from neighbours" {
                let shuffled = [| 0..29 |]
                RandomStream.shuffle shuffled (RandomStream.create 1 0)
                let fit = fitAt Engine.Exact case
                for neighbourhood in [ Neighbourhood.All; Neighbourhood.Nearest 29 ] do
                    let options = { KrigingOptions.standard with Neighbourhood = neighbourhood }
                    let check (validation: Validation) (fold: int[]) =
                        for row in fold do
                            let found = validation.Predictions
                            allClose
                                1e-7
                                $"row {row}"
                                (withheld fold row)
                                [ found.Mean[row]; found.StandardError[row] ** 2.0 ]
                    Array.chunkBySize 1 shuffled |> Array.iter (check (Validation.leaveOneOutWith options fit |> ok))
                    Array.splitInto 5 shuffled |> Array.iter (check (Validation.folds options 5 1 fit |> ok))
            }
            test "a test survey adds its own errors if it has any" {
                let test = (caseAt (sitesIn 2 8 9)).Survey
                let signal = (snd ((Reference.Dense case).Krige test.Sites)).Diagonal().ToArray()
                for test in [ test; { test with Errors = [||] } ] do
                    let found =
                        fitAt Engine.Exact case |> Validation.against KrigingOptions.standard test |> ok
                    allClose
                        1e-9
                        "standard errors"
                        (Array.map2 (fun a b -> sqrt (a + nugget + b)) signal (Reference.knownVariances test))
                        found.Predictions.StandardError
            }
            test "conditional simulations have the moments of the dense formulae" {
                let cells = Grid.within 2.5 (0.0, 0.0, 10.0, 10.0) case.Survey.Sites |> ok
                let mean, covariance = (Reference.Dense case).Krige(Grid.sites cells)
                for engine, method in
                    [
                        Engine.Exact, SimulationMethod.Cholesky
                        Engine.Exact, SimulationMethod.Circulant
                        Engine.Exact, SimulationMethod.Sequential
                        Engine.Vecchia 29, SimulationMethod.Sequential
                    ] do
                    let options =
                        { SimulationOptions.standard with Draws = 3000; Sampling = method; Predecessors = 50 }
                    (fitAt engine case |> Simulation.conditional options (SimulationDomain.Cells cells) |> ok).Values
                    |> expectMoments mean (covariance.Diagonal())
            }
            test "replicates of a survey vary by each observation's error, and keep it" {
                let replicate =
                    fitAt Engine.Exact { case with Trend = KnownMean 5.0 } |> Simulation.surveys Examples.serial 1 |> ok
                Array.init 3000 (fun r -> (replicate r).Values)
                |> expectMoments (Seq.replicate 30 5.0) (known |> Array.map ((+) (1.0 + nugget)))
                Expect.equal (replicate 0).Errors case.Survey.Errors "errors"
            }
        ]
