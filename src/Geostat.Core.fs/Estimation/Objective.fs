namespace Geostat.Core

/// What an evaluation of the Gaussian likelihood finds beside its value.
[<NoEquality; NoComparison>]
type internal GaussianState =
    {
        /// The summary of the covariance matrix divided by `Scale`.
        Summary: Summary
        Gls: Gls
        Scale: float
        Kind: InformationKind
    }

/// The log-likelihood at a point of the working parameterization.
type internal LikelihoodIterate = Iterate<GaussianState>

type internal LocalMaximum = ClimbResult<GaussianState>

/// What the optimizer climbs: an engine's likelihood as a function of the working parameterization.
[<NoEquality; NoComparison>]
type internal Objective = { Problem: Problem; Evaluator: Evaluator }

[<RequireQualifiedAccess>]
module internal Objective =
    /// Points with a smaller pivot are refused, because rounding would decide between them.
    [<Literal>]
    let LeastPivot = 1e-11

    /// Beyond this many observations a step takes long enough to be worth saving, and second maxima are rare. A step of
    /// many standard errors is then still short beside any change in the curvature.
    [<Literal>]
    let LargeSurvey = 20_000

    /// Whether a point is of the Gaussian likelihood of so many, and not of the few that a search looks at.
    let isSteady (problem: Problem) (point: LikelihoodIterate) : bool =
        point.State.Summary.Count > LargeSurvey && problem.Latent.IsNone && not problem.IsPenalized

    let roleOf (problem: Problem) (coordinate: int) : Role =
        problem.Layout.Slots[problem.Parameterization.Free[coordinate]].Role

    /// Whether the model allows a common factor on the whole covariance matrix.
    let isScalable (problem: Problem) : bool =
        problem.Latent.IsNone
        && not problem.IsPenalized
        && not (Noise.varies problem.Points)
        && problem.Layout.Slots
           |> Array.forall (fun slot -> not slot.Role.IsLinear || slot.IsFree || slot.Setting = Fixed 0.0)

    let private assess
        (objective: Objective)
        (rescales: bool)
        (detail: Detail)
        (coordinates: float[])
        : Result<LikelihoodIterate, GeostatError> =
        let problem = objective.Problem
        let values = problem.Parameterization.Values coordinates

        let kernel =
            if detail = Detail.Value then
                problem.Kernel values
            else
                Lowering.ofCoordinates problem.Layout problem.Spread.Extent problem.Parameterization coordinates
        result {
            do! ParameterLayout.checkCorrelations problem.Layout values
            let! summary = objective.Evaluator kernel detail
            let! gls = Criterion.gls summary
            let best = gls.Quadratic / Criterion.freedom problem.Method summary
            let scale = if rescales && best > 0.0 then best else 1.0
            let isScaled (k: int) =
                scale <> 1.0 && (roleOf problem k).IsLinear
            let moved =
                coordinates
                |> Array.mapi (fun k x -> if isScaled k then Parameterization.scaleVariance scale x else x)
            let chain =
                coordinates |> Array.mapi (fun k x -> if isScaled k then exp (moved[k] - x) / scale else 1.0)
            let! value, slopes =
                (Criterion.logLikelihood problem.Method scale summary gls + Likelihood.constant problem,
                 Criterion.slopes problem.Method scale summary gls)
                |> Penalty.add problem (problem.Parameterization, coordinates)
            let score, k =
                slopes.FirstDerivatives |> Array.mapi (fun j slope -> chain[j] * slope), slopes.FirstDerivatives.Length
            do!
                Require.that (System.Double.IsFinite(value + Array.sum score)) (fun () ->
                    GeostatError.NotPositiveDefinite(snd summary.SmallestPivot))
            return
                {
                    Coordinates = moved
                    Height = value
                    Score = score
                    Information = Matrix.init k k (fun i j -> chain[i] * chain[j] * slopes.Fisher[i, j])
                    State =
                        {
                            Summary = { summary with Pull = None }
                            Gls = gls
                            Scale = scale
                            Kind = slopes.FisherKind
                        }
                }
        }

    /// The likelihood exactly at a point.
    let at (objective: Objective) (detail: Detail) (coordinates: float[]) : Result<LikelihoodIterate, GeostatError> =
        assess objective false detail coordinates

    /// The likelihood at the best point that differs from this one by a common factor on all variances, if they are
    /// all free. That costs nothing, and takes the curvature out of the ridge between variance and range.
    let near (objective: Objective) (detail: Detail) (coordinates: float[]) : Result<LikelihoodIterate, GeostatError> =
        assess objective (isScalable objective.Problem) detail coordinates
        |> Result.bind (fun point ->
            let pivot, row = point.State.Summary.SmallestPivot
            if pivot < LeastPivot then Error(GeostatError.NotPositiveDefinite row) else Ok point)

    /// The coordinates of these values, moved inside the bounds.
    let locate (problem: Problem) (values: float[]) : float[] =
        let parameterization = problem.Parameterization
        parameterization.Coordinates values
        |> Array.mapi (fun k x -> max parameterization.Lower[k] (min parameterization.Upper[k] x))

    /// The likelihood as the optimizer sees it.
    let bounded (objective: Objective) : BoundedFunction<GaussianState> =
        let problem = objective.Problem
        {
            Lower = problem.Parameterization.Lower
            Upper = problem.Parameterization.Upper
            ShrinksToZero = fun k -> (roleOf problem k).IsLinear
            Evaluate = near objective Detail.Scoring >> Result.toOption
        }

    /// Climbs from a point that has its derivatives.
    let climb (objective: Objective) (options: ClimbOptions<GaussianState>) (start: LikelihoodIterate) : LocalMaximum =
        Scoring.climb (bounded objective) { options with IsSteady = isSteady objective.Problem start } start

    /// The best point within a few steps that differs from this one only in its variances and its
    /// family's own parameters.
    let settleVariances
        (objective: Objective)
        (tolerance: float, steps: int)
        (coordinates: float[])
        : Result<LikelihoodIterate, GeostatError> =
        let options =
            { Scoring.options tolerance steps with
                MayMove = roleOf objective.Problem >> fun role -> role.IsLinear || role.IsOfResponse
            }
        near objective Detail.Scoring coordinates
        |> Result.map (fun start -> (climb objective options start).Iterate)
