/// What the examples in the doc comments of Geostat.Core take as given: a simulated survey on a lattice, and its fit.
module Prelude

#load "../docs/samples/geostat.fsx"

open Geostat.Core

let x: float[] = Array.init 144 (fun i -> 10.0 * float (i % 12))
let y: float[] = Array.init 144 (fun i -> 10.0 * float (i / 12))
let depth: float[] = Array.init 144 (fun i -> float (i * 7 % 11))
let soil: string[] =
    Array.init 144 (fun i -> [| "clay"; "loam"; "sand" |][i % 5 % 3])
let sites: Sites =
    Sites.ofXY x y |> Sites.withCovariate "depth" depth |> Sites.withFactor "soil" soil
let targets: Sites = Sites.select [| 3; 40; 77 |] sites
let model: Covariance = Covariance.withNugget Covariance.exponential

let values: float[] =
    let truth =
        model |> Parameters.fix [ "variance", 1.0; "range", 25.0; "nugget", 0.2 ] |> orFail
    let options = { SimulationOptions.standard with Target = Target.Measurement }
    (Simulation.ofModel options (SimulationDomain.Points sites) truth |> orFail).Values[0]
    |> Array.map ((+) 10.0)

let survey: Survey = Survey.create sites values |> orFail
let likelihood: Likelihood =
    survey |> Likelihood.exact Trend.constant model |> Likelihood.restricted
let fit: Fit = Fit.maximize likelihood |> orFail
let grid: Grid = Grid.covering 10.0 sites |> orFail
let predictions: Predictions = Kriging.predict targets fit |> orFail

let jointSurvey: Survey =
    Survey.combine [ "value", survey; "depth", Survey.create sites depth |> orFail ] |> orFail
let jointFit: Fit =
    jointSurvey |> Likelihood.exact Trend.constant model |> Fit.maximize |> orFail
let timedSurvey: Survey =
    Survey.create (Sites.ofX x |> Sites.withTimes y) values |> orFail
let timedFit: Fit =
    timedSurvey
    |> Likelihood.exact Trend.constant model
    |> Likelihood.inTime SpaceTime.Gneiting
    |> Fit.maximize
    |> orFail
