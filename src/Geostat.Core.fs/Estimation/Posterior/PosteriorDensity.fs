namespace Geostat.Core



/// The posterior of a fit's parameters as a function of their prior scores: the prior times the REML likelihood, with
/// the trend integrated out under a flat prior and, where the model allows, the sill under 1/σ².
[<NoEquality; NoComparison>]
type internal PosteriorDensity =
    {
        Problem: Problem
        SlotPriors: SlotPrior[]
        /// The prior of each free Box-Cox power. Their scores are the last.
        PowerPrior: BoundedPrior option
        EvaluatorOf: Problem -> Evaluator
    }

    member this.Dimension: int =
        PriorScores.count this.SlotPriors + this.Problem.FreePowers.Length

[<RequireQualifiedAccess>]
module internal PosteriorDensity =
    /// A mode only centres a proposal, so it is found to a fraction of a standard deviation.
    [<Literal>]
    let private ModeTolerance = 0.05

    [<Literal>]
    let private ModeSteps = 25

    let private powersOf (density: PosteriorDensity) (scores: float[]) : float[] =
        let powers = density.Problem.Powers
        (density.Problem.FreePowers, scores)
        ||> Array.iter2 (fun response score ->
            powers[response] <- Priors.quantile density.PowerPrior.Value (StandardNormal.below score))
        powers

    let private drawOf (problem: Problem) (values: float[]) : ParameterDraw =
        { Values = ParameterLayout.tidy problem.Layout values; Powers = problem.Powers }

    /// The values with all of their variances multiplied.
    let scaled (layout: ParameterLayout) (factor: float) (values: float[]) : float[] =
        (layout.Slots, values)
        ||> Array.map2 (fun slot value -> if slot.Role.IsLinear then factor * value else value)

    /// The likelihood's score and information, carried from the working coordinates to the prior scores. A sill that
    /// is integrated out is one more direction, which is then profiled away.
    let private carry
        (density: PosteriorDensity)
        (problem: Problem)
        (scores: float[])
        (point: LikelihoodIterate)
        : float[] * Matrix =
        let d, step = scores.Length, Parameterization.Step
        let moved (k: int) (by: float) =
            scores
            |> Array.mapi (fun j score -> if j = k then score + by else score)
            |> PriorScores.toValues problem density.SlotPriors
            |> scaled problem.Layout (point.State.Scale * (if k = d then exp by else 1.0))
            |> problem.Parameterization.Coordinates
        let jacobian =
            Array.init (d + 1) (fun k ->
                Array.map2 (fun below above -> (above - below) / (2.0 * step)) (moved k -step) (moved k step))
            |> Matrix.ofRows point.Score.Length
        let information = Symmetric.sandwich jacobian point.Information
        let profiled =
            if Objective.isScalable problem && information[d, d] > 0.0 then
                1.0 / information[d, d]
            else
                0.0
        Array.take d (Matrix.apply jacobian point.Score),
        Matrix.init d d (fun i j -> information[i, j] - profiled * information[i, d] * information[j, d])

    /// The log posterior, up to a constant, at the scores of the powers and the scores of the slots.
    let private evaluate
        (density: PosteriorDensity)
        (derivatives: bool)
        (powerScores: float[])
        (scores: float[])
        : Iterate<ParameterDraw> option =
        let problem = Problem.atPowers (powersOf density powerScores) density.Problem
        let values = PriorScores.toValues problem density.SlotPriors scores
        let objective = { Problem = problem; Evaluator = density.EvaluatorOf problem }
        let isDifferentiated = derivatives && scores.Length > 0
        problem.Parameterization.Coordinates values
        |> Objective.near objective (if isDifferentiated then Detail.Scoring else Detail.Value)
        |> Result.toOption
        |> Option.map (fun point ->
            let score, information =
                if isDifferentiated then carry density problem scores point else [||], Matrix(0, 0)
            {
                Coordinates = scores
                Height = point.Height - 0.5 * (Vectors.inner scores scores + Vectors.inner powerScores powerScores)
                Score = score |> Array.mapi (fun k slope -> slope - scores[k])
                Information =
                    Matrix.init score.Length score.Length (fun i j -> information[i, j] + (if i = j then 1.0 else 0.0))
                State = drawOf problem (problem.Parameterization.Values point.Coordinates)
            })

    let private split (density: PosteriorDensity) (scores: float[]) : float[] * float[] =
        let own, ofPowers = Array.splitAt (PriorScores.count density.SlotPriors) scores
        ofPowers, own

    /// The log posterior at some scores and the parameters there, unless the covariance matrix is singular.
    let at (density: PosteriorDensity) (scores: float[]) : (float * ParameterDraw) option =
        if PriorScores.areWithinLimit scores then
            split density scores
            ||> evaluate density false
            |> Option.map (fun point -> point.Height, point.State)
        else
            None

    /// The scores of a value of the parameters.
    let scoresOf (density: PosteriorDensity) (draw: ParameterDraw) : float[] =
        density.Problem.FreePowers
        |> Array.map (fun response -> PriorScores.ofShare (Priors.below density.PowerPrior.Value draw.Powers[response]))
        |> Array.append (
            PriorScores.ofValues (Problem.atPowers draw.Powers density.Problem) density.SlotPriors draw.Values
        )

    /// The powers at some scores.
    let powersAt (density: PosteriorDensity) (scores: float[]) : float[] =
        powersOf density (fst (split density scores))

    /// Values on the Box-Cox scales of some powers, carried to those of others.
    let rescaled (problem: Problem) (from: float[], onto: float[]) (values: float[]) : float[] =
        (problem.Layout.Slots, values)
        ||> Array.map2 (fun slot value ->
            match problem.Transforms[slot.Response] with
            | Some boxCox when slot.Role.IsLinear ->
                value * boxCox.Typical ** (2.0 * (onto[slot.Response] - from[slot.Response]))
            | _ -> value)

    /// Climbs from some scores to a mode of a log posterior, whose information is the curvature there.
    let climb (evaluate: float[] -> Iterate<ParameterDraw> option) (start: float[]) : Iterate<ParameterDraw> option =
        let limit = Array.create start.Length PriorScores.Limit
        let target =
            {
                Lower = Array.map (~-) limit
                Upper = limit
                ShrinksToZero = fun _ -> false
                Evaluate = evaluate
            }
        target.Evaluate start
        |> Option.map (fun point -> (Scoring.climb target (Scoring.options ModeTolerance ModeSteps) point).Iterate)

    /// The same for the density itself.
    let mode (density: PosteriorDensity) (start: float[]) : Iterate<ParameterDraw> option =
        climb (ExtraCoordinates.evaluate density.Problem.FreePowers.Length (evaluate density)) start
