/// How likely the data are without their surfaces, which is what a fit's spatial structure is measured against.
[<RequireQualifiedAccess>]
module internal Geostat.Core.NoSurface

open System

/// The highest log-likelihood of independent noise about the trend.
let private independentNoise (problem: Problem) : float =
    let n, p, data = problem.Survey.Count, problem.Design.Rank, problem.Design.Data
    let withNugget (logNugget: float) =
        let deviations =
            Array.init n (fun i -> sqrt (exp logNugget + Noise.known problem.Points i))
        let whitened = Matrix.init data.Rows n (fun row i -> data[row, i] / deviations[i])
        let summary =
            { Sample.crossOnly problem.Points (Product.gram Execution.single whitened) with
                LogDeterminant = 2.0 * Array.sumBy log deviations
            }
        Criterion.gls summary
        |> Result.map (Criterion.logLikelihood problem.Method 1.0 summary)
        |> Result.defaultValue -infinity
    if Noise.varies problem.Points then
        let centre = log problem.Variance
        withNugget (Scalar.maximize 0.003 (centre - 20.0, centre + 1.0) withNugget)
    else
        let freedom = float (if problem.Method = Method.Reml then n - p else n)
        -0.5 * freedom * (log (2.0 * Math.PI * problem.Variance * float (n - p) / freedom) + 1.0)
    + Likelihood.constant problem

/// The values with the surfaces' free variances given to the nugget.
let flatten (problem: Problem) (values: float[]) : float[] =
    let sill = (problem.Kernel values).Fields[0].Sill
    (problem.Layout.Slots, values)
    ||> Array.map2 (fun slot value ->
        if slot.IsFree && slot.Role.IsNugget then value + min sill problem.Variance
        elif slot.IsFree && slot.Role.IsVariance then 0.0
        else value)

let private unpenalized (problem: Problem) (values: float[]) : float * float[] =
    let flat = flatten problem values
    if problem.Latent.IsNone then
        independentNoise problem, flat
    else
        let objective =
            {
                Problem = problem
                Evaluator = Latent.evaluator Execution.single SurfaceEngine.absent problem
            }
        let options =
            { Scoring.options 0.01 50 with
                MayMove = fun k -> problem.Layout.Slots[problem.Parameterization.Free[k]].Label.Surface < 0
            }
        match Objective.near objective Detail.Scoring (Objective.locate problem flat) with
        | Ok start ->
            let top = (Objective.climb objective options start).Iterate
            top.Height, problem.Parameterization.Values top.Coordinates
        | Error _ -> -infinity, flat

/// The highest log-likelihood with no surfaces or random effects, and values that are near it. A latent likelihood is
/// climbed from `values`, and any penalty is taken there, so that it drops out of a comparison with them.
let best (problem: Problem) (values: float[]) : float * float[] =
    let height, near = unpenalized { problem with Penalties = [] } values
    height + Result.defaultValue 0.0 (Penalty.value problem values), near
