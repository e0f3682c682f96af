namespace Geostat.Core

/// The highest likelihood with one parameter held.
[<NoEquality; NoComparison>]
type internal ConstrainedFit =
    {
        /// The value of every slot.
        Values: float[]
        LogLikelihood: float
        Converged: bool
        /// Whether another range has run off to its limit, so that the limit holds the likelihood down.
        IsCramped: bool
    }

/// Maximizing with one parameter held, on an engine that is set up once.
[<RequireQualifiedAccess>]
module internal ConstrainedFit =
    let ofFit (fit: Fit) : ConstrainedFit =
        {
            Values = fit.Results.Values
            LogLikelihood = fit.Results.LogLikelihood
            Converged = true
            IsCramped = false
        }

    /// A profile needs its heights to about a thousandth, and where a step is dear it asks for no more.
    let climbOptions (problem: Problem) : ClimbOptions<GaussianState> =
        Scoring.options (if problem.Survey.Count > Engines.ExactLimit then 2e-3 else 1e-4) 100

    let fixing (slot: int) (value: float) (layout: ParameterLayout) : ParameterLayout =
        { layout with
            Slots = layout.Slots |> Array.updateAt slot { layout.Slots[slot] with Setting = Fixed value }
        }

    /// The problem with a slot fixed. The others keep their meaning: a held azimuth is still that of the longest range.
    let private holding (problem: Problem) (slot: int) (value: float) : Problem =
        let slots = problem.Layout.Slots
        let layout = fixing slot value problem.Layout
        let parameterization =
            Parameterization.working layout problem.Spread problem.Variances
        let isCapped (ratio: int) =
            slots[slot].IsFree
            && layout.Surfaces
               |> Array.exists (fun s ->
                   s.Slots.TryFind Quantity.Ratio = Some ratio && s.Slots[Quantity.Azimuth] = slot)
        let upper =
            (parameterization.Free, parameterization.Upper)
            ||> Array.map2 (fun i bound -> if isCapped i then 0.0 else bound)
        { problem with
            Layout = layout
            Parameterization = { parameterization with Upper = upper }
        }

    /// Climbs with `slot` at `value`. It starts `share` of the way from the constrained `near` to the constrained `other`, and
    /// falls back on `near` itself and then on more noise.
    let climb
        (problem: Problem)
        (evaluator: Evaluator)
        (slot: int)
        (value: float)
        (near: ConstrainedFit, other: ConstrainedFit, share: float)
        : Result<ConstrainedFit, GeostatError> =
        let held = holding problem slot value
        let parameterization, objective =
            held.Parameterization, { Problem = held; Evaluator = evaluator }
        let from = Objective.locate held near.Values
        let blended =
            (from, Objective.locate held other.Values)
            ||> Array.mapi2 (fun k a b ->
                max
                    parameterization.Lower[k]
                    (min parameterization.Upper[k] (a + max -2.0 (min 2.0 (share * (b - a))))))
        let noisier =
            from |> Array.mapi (fun k x -> if (Objective.roleOf held k).IsNugget then x + 0.5 else x)
        let detail = if from.Length = 0 then Detail.Value else Detail.Scoring
        let orElse (start: float[]) (attempt: Result<LikelihoodIterate, GeostatError>) =
            if attempt.IsOk then attempt else Objective.near objective detail start

        Objective.near objective detail blended
        |> orElse from
        |> orElse noisier
        |> Result.map (fun start ->
            let maximum =
                if from.Length = 0 then
                    { Iterate = start; Converged = true; Iterations = 0 }
                else
                    Objective.climb objective (climbOptions problem) start
            let at = maximum.Iterate.Coordinates
            {
                Values = parameterization.Values at
                LogLikelihood = maximum.Iterate.Height
                Converged = maximum.Converged
                IsCramped =
                    Seq.init at.Length id
                    |> Seq.exists (fun k -> (Objective.roleOf held k).IsRange && at[k] >= parameterization.Upper[k])
            })
