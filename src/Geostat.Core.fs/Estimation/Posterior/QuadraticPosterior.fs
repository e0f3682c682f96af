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

/// The function that gives the log posterior at some scores, and the parameters there. It evaluates the likelihood
/// once, at the mode, and with `differences` twice more for each parameter.
let about
    (differences: bool)
    (density: PosteriorDensity)
    (mode: Iterate<ParameterDraw>)
    : Result<float[] -> (float * ParameterDraw) option, GeostatError> =
    let problem = Problem.atPowers mode.State.Powers density.Problem
    let layout, locate, own =
        problem.Layout, problem.Parameterization.Coordinates, PriorScores.count density.SlotPriors
    let centre = locate mode.State.Values
    let gapOf (values: float[]) = Array.map2 (-) (locate values) centre
    let leading =
        Priors.leadingVariance layout |> Option.filter (fun _ -> Objective.isScalable problem)
    let atBestScale (top: LikelihoodIterate) (values: float[]) =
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
        | Some i ->
            List.fold
                improve
                (PosteriorDensity.scaled layout (mode.State.Values[i] / values[i]) values)
                [ 1..ScaleSteps ]
        | None -> values
    let at (top: LikelihoodIterate) (scores: float[]) =
        let values =
            atBestScale top (PriorScores.toValues problem density.SlotPriors scores)
        let gap, slots, powers =
            gapOf values, Array.take own scores, PosteriorDensity.powersAt density scores
        let ofPower =
            Symmetric.form
                mode.Information
                (scores |> Array.mapi (fun k score -> if k < own then 0.0 else score - mode.Coordinates[k]))
        let height =
            Vectors.inner top.Score gap
            - 0.5 * (Symmetric.form top.Information gap + Vectors.inner slots slots + ofPower)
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
    let objective = { Problem = problem; Evaluator = density.EvaluatorOf problem }
    Objective.at objective (if centre.Length = 0 then Detail.Value else Detail.Scoring) centre
    |> Result.map (if differences then byDifferences objective >> at else at)
