/// A stand-in for the posterior of a survey that is too large to evaluate hundreds of times. The log-likelihood is
/// taken to be quadratic in the working coordinates, and the prior and the bounds are kept as they are. So a nugget
/// that the data pin near zero stays there, which it would not in a normal distribution of its prior score.
[<RequireQualifiedAccess>]
module internal Geostat.Core.QuadraticPosterior

/// A common factor on the variances is nearly a shift of their coordinates, so Newton's method needs few steps for it.
[<Literal>]
let private ScaleSteps = 3

/// Differences are taken over a standard deviation, and at most this.
[<Literal>]
let private LongestStep = 0.5

/// A point whose score is from differences of the likelihood's values, where those are better than its derivatives.
let private byDifferences (objective: Objective) (top: LikelihoodIterate) : LikelihoodIterate =
    let parameterization, centre = objective.Problem.Parameterization, top.Coordinates
    let slope (k: int) (own: float) =
        let step = min LongestStep (1.0 / sqrt top.Information[k, k])
        let low, high =
            max parameterization.Lower[k] (centre[k] - step), min parameterization.Upper[k] (centre[k] + step)
        let at (x: float) =
            Objective.at objective Detail.Value (Array.updateAt k x centre)
        match at low, at high with
        | Ok below, Ok above when high > low ->
            (above.Height - below.Height) / (high - low)
            + top.Information[k, k] * (0.5 * (low + high) - centre[k])
        | _ -> own
    { top with Score = Array.mapi slope top.Score }

/// The log posterior at some scores and the parameters there, unless they are out of bounds.
type LogPosterior = float[] -> (float * ParameterDraw) option

/// It has the derivatives of `top`, which is at the values `origin` of a problem. `ofPowers` is all that the powers add.
let private expand
    (density: PosteriorDensity)
    (problem: Problem, origin: float[])
    (ofPowers: float[] -> float)
    (top: LikelihoodIterate)
    : LogPosterior =
    let layout, locate, own =
        problem.Layout, problem.Parameterization.Coordinates, PriorScores.count density.SlotPriors
    let centre = locate origin
    let gapOf (values: float[]) = Array.map2 (-) (locate values) centre
    let leading =
        Priors.leadingVariance layout |> Option.filter (fun _ -> Objective.isScalable problem)
    let atBestScale (values: float[]) =
        let improve (values: float[]) (_: int) =
            let gap, step = gapOf values, Parameterization.Step
            let along =
                Array.map2
                    (fun moved here -> (moved - here) / step)
                    (gapOf (PosteriorDensity.scaled layout (exp step) values))
                    gap
            let slope =
                Vectors.inner along (Array.map2 (-) top.Score (Matrix.apply top.Information gap))
            let change = slope / max 1e-300 (Symmetric.form top.Information along)
            PosteriorDensity.scaled layout (exp (System.Math.Clamp(change, -1.0, 1.0))) values
        match leading with
        | Some i -> List.fold improve (PosteriorDensity.scaled layout (origin[i] / values[i]) values) [ 1..ScaleSteps ]
        | None -> values
    fun scores ->
        let values = atBestScale (PriorScores.toValues problem density.SlotPriors scores)
        let gap, slots, powers =
            gapOf values, Array.take own scores, PosteriorDensity.powersAt density scores
        let height =
            Vectors.inner top.Score gap - 0.5 * (Symmetric.form top.Information gap + Vectors.inner slots slots)
            + ofPowers scores
        if System.Double.IsFinite height && PriorScores.areWithinLimit scores then
            Some(
                height,
                {
                    Values =
                        ParameterLayout.tidy layout (PosteriorDensity.rescaled problem (problem.Powers, powers) values)
                    Powers = powers
                }
            )
        else
            None

/// The posterior about its mode. That evaluates the likelihood once, and with `differences` twice more for each parameter.
let about
    (differences: bool)
    (density: PosteriorDensity)
    (mode: Iterate<ParameterDraw>)
    : Result<LogPosterior, GeostatError> =
    let problem, own =
        Problem.atPowers mode.State.Powers density.Problem, PriorScores.count density.SlotPriors
    let objective, centre =
        { Problem = problem; Evaluator = density.EvaluatorOf problem },
        problem.Parameterization.Coordinates mode.State.Values
    let ofPowers (scores: float[]) =
        -0.5
        * Symmetric.form
            mode.Information
            (scores |> Array.mapi (fun k score -> if k < own then 0.0 else score - mode.Coordinates[k]))
    Objective.at objective (if centre.Length = 0 then Detail.Value else Detail.Scoring) centre
    |> Result.map (if differences then byDifferences objective else id)
    |> Result.map (expand density (problem, mode.State.Values) ofPowers)

/// The search for a mode starts this far out at most, in standard deviations of the prior.
[<Literal>]
let private FarthestStart = 3.0

/// The posterior about the REML estimates, and its mode. Unless their derivatives are `known`, that evaluates the
/// likelihood once, and twice for each power.
let aboutEstimates
    (density: PosteriorDensity)
    (estimate: ParameterDraw, known: LikelihoodIterate option)
    : (LogPosterior * Iterate<ParameterDraw>) option =
    let problem, own = density.Problem, PriorScores.count density.SlotPriors
    let free, centre =
        problem.FreePowers, problem.Parameterization.Coordinates estimate.Values
    let likelihood = BoxCoxFit.atPowers (problem, density.EvaluatorOf) free
    let expansion (joint: LikelihoodIterate) =
        let k = centre.Length
        let ofPowers (scores: float[]) =
            let powers, priors = PosteriorDensity.powersAt density scores, Array.skip own scores
            let gap =
                Array.init joint.Score.Length (fun j ->
                    if j < k then 0.0 else powers[free[j - k]] - joint.Coordinates[j])
            Vectors.inner joint.Score gap
            - 0.5 * (Symmetric.form joint.Information gap + Vectors.inner priors priors)
        let top =
            { joint with
                Score = Array.take k joint.Score
                Information = Symmetric.select (Array.init k id) joint.Information
            }
        expand density (problem, problem.Parameterization.Values(Array.take k joint.Coordinates)) ofPowers top
    let withMode (at: LogPosterior) =
        let valueAt (_: bool) (scores: float[]) (_: float[]) =
            at scores
            |> Option.map (fun (height, draw) ->
                {
                    Coordinates = [||]
                    Height = height
                    Score = [||]
                    Information = Matrix(0, 0)
                    State = draw
                })
        PosteriorDensity.scoresOf density estimate
        |> Array.map (fun score -> System.Math.Clamp(score, -FarthestStart, FarthestStart))
        |> PosteriorDensity.climb (ExtraCoordinates.evaluate density.Dimension valueAt)
        |> Option.map (fun mode -> at, mode)
    known
    |> Option.orElseWith (fun () ->
        ExtraCoordinates.evaluate free.Length likelihood (Array.append centre (Vectors.pick free problem.Powers)))
    |> Option.bind (expansion >> withMode)
