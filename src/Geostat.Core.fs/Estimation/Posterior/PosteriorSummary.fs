/// The median and the 95% interval of each parameter, from draws of equal weight.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PosteriorSummary

open System

/// The value of σ² over its REML estimate that has a share of its posterior below it: the degrees of freedom over χ².
let sillFactor (freedom: float) (share: float) : float =
    // Wilson and Hilferty's cube is within 1e-4 from here on, and inverting χ² itself grows slow.
    if freedom > 100.0 then
        (1.0 - 2.0 / (9.0 * freedom) - StandardNormal.quantile share * sqrt (2.0 / (9.0 * freedom))) ** -3.0
    else
        freedom / MathNet.Numerics.Distributions.ChiSquared.InvCDF(freedom, 1.0 - share)

/// Undirected angles, each within a quarter-turn of their mean direction.
let private unwrapped (degrees: float[]) : float[] =
    let doubled =
        degrees |> Array.map (fun angle -> Double.DegreesToRadians(2.0 * angle))
    let mean =
        Double.RadiansToDegrees(0.5 * atan2 (Array.sumBy sin doubled) (Array.sumBy cos doubled))
    let centre = if Array.min degrees >= 0.0 then Ellipsoids.halfTurn mean else mean
    degrees |> Array.map (fun angle -> centre + Math.IEEERemainder(angle - centre, 180.0))

let private interval (name: string) (values: float[]) : PosteriorInterval =
    let sorted = Array.sort values
    let at (share: float) =
        sorted[int (share * float sorted.Length)]
    PosteriorInterval(name, at 0.5, at 0.025, at 0.975)

/// `problem` is at the estimated power, whose scale the variances are put on.
let intervals (problem: Problem) (draws: ParameterDraw[]) : PosteriorInterval list =
    let layout, freedom =
        problem.Layout, float (problem.Survey.Count - problem.Design.Rank)
    let isIntegrated, golden = Objective.isScalable problem, 0.5 * (sqrt 5.0 - 1.0)
    let values =
        draws
        |> Array.mapi (fun k draw ->
            // Multiples of the golden ratio spread the sill's own uncertainty evenly over the draws.
            let own =
                if isIntegrated then sillFactor freedom ((0.5 + float k * golden) % 1.0) else 1.0
            PosteriorDensity.scaled layout own draw.Values
            |> PosteriorDensity.rescaled problem (draw.Powers, problem.Powers))
    [
        for i in problem.Parameterization.Free |> Array.filter (fun i -> not layout.Slots[i].Label.IsMinor) do
            let column = values |> Array.map (fun draw -> draw[i])
            interval layout.Slots[i].Name (if layout.Slots[i].Role.IsAngle then unwrapped column else column)
        for response in problem.FreePowers do
            interval (problem.PowerName response) (draws |> Array.map _.Powers[response])
    ]
