#load "meuse-survey.fsx"

open Geostat.Core

let survey: Survey = Meuse.survey
let model = Covariance.spherical |> Covariance.withNugget
let fit =
    survey |> Likelihood.exact Trend.constant model |> Likelihood.restricted |> Fit.maximize |> orFail

let cells = Grid.covering 100.0 survey.Sites |> orFail |> SimulationDomain.Cells
let drawn =
    fit |> Simulation.conditional { SimulationOptions.standard with Draws = 200 } cells |> orFail
let hectaresAbove (draw: int) : int =
    drawn.BackTransformed draw |> Array.filter (fun zinc -> zinc > 500.0) |> Array.length
let areas = Array.init 200 hectaresAbove |> Array.sort

printfn $"With probability 0.9, {areas[10]} to {areas[189]} hectares are above 500 mg/kg."

let truth =
    Covariance.matern |> Parameters.fix [ "variance", 1.0; "range", 300.0; "smoothness", 1.5 ] |> orFail
let surface = truth |> Simulation.ofModel SimulationOptions.standard cells |> orFail
let replicate: int -> Survey =
    fit |> Simulation.surveys Execution.standard 1 |> orFail

printfn $"Simulated {surface.Sites.Count} cells by {surface.Method}, and a survey of {(replicate 0).Count} sites."
