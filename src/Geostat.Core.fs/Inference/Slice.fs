namespace Geostat.Core

/// The highest likelihood with one parameter held.
[<NoEquality; NoComparison>]
type internal Slice =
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
module internal Slice =
    let ofFit (fit: Fit) : Slice =
        {
            Values = fit.Findings.Values
            LogLikelihood = fit.LogLikelihood
            Converged = true
            IsCramped = false
        }

    let fixing (slot: int) (value: float) (layout: Layout) : Layout =
        { layout with
            Slots = layout.Slots |> Array.updateAt slot { layout.Slots[slot] with Setting = Fixed value }
        }

    /// The problem with a slot fixed. The others keep their meaning: a held azimuth is still that of the longest range.
    let private holding (problem: Problem) (slot: int) (value: float) : Problem =
        let slots = problem.Layout.Slots
        let layout = fixing slot value problem.Layout
        let chart = Chart.working layout problem.Spread problem.Variance
        let isCapped (ratio: int) =
            slots[slot].IsFree
            && layout.Surfaces
               |> Array.exists (fun s -> s.Slots.TryFind "ratio" = Some ratio && s.Slots["azimuth"] = slot)
        let upper =
            (chart.Free, chart.Upper) ||> Array.map2 (fun i bound -> if isCapped i then 0.0 else bound)
        { problem with Layout = layout; Chart = { chart with Upper = upper } }

    /// Climbs with `slot` at `value`. It starts `share` of the way from the slice `near` to the slice `other`, and
    /// falls back on `near` itself and then on more noise.
    let climb
        (problem: Problem)
        (evaluator: Evaluator)
        (slot: int)
        (value: float)
        (near: Slice, other: Slice, share: float)
        : Result<Slice, GeostatError> =
        let held = holding problem slot value
        let chart, objective = held.Chart, { Problem = held; Evaluator = evaluator }
        let from = Objective.locate held near.Values
        let blended =
            (from, Objective.locate held other.Values)
            ||> Array.mapi2 (fun k a b ->
                max chart.Lower[k] (min chart.Upper[k] (a + max -2.0 (min 2.0 (share * (b - a))))))
        let noisier =
            from |> Array.mapi (fun k x -> if (Objective.roleOf held k).IsNugget then x + 0.5 else x)
        let detail = if from.Length = 0 then Detail.Value else Detail.Scoring
        let orElse (start: float[]) (attempt: Result<Point, GeostatError>) =
            if attempt.IsOk then attempt else Objective.near objective detail start
        let plan =
            Scoring.plan (if problem.Survey.Count > Engines.ExactLimit then 2e-3 else 1e-4) 100
        Objective.near objective detail blended
        |> orElse from
        |> orElse noisier
        |> Result.map (fun start ->
            let summit =
                if from.Length = 0 then
                    { Point = start; Converged = true; Iterations = 0 }
                else
                    Scoring.climb objective plan start
            let at = summit.Point.Coordinates
            {
                Values = chart.Values at
                LogLikelihood = summit.Point.LogLikelihood
                Converged = summit.Converged
                IsCramped =
                    Seq.init at.Length id
                    |> Seq.exists (fun k -> (Objective.roleOf held k).IsRange && at[k] >= chart.Upper[k])
            })
