namespace Geostat.Core

/// How far and along what a climb goes.
[<NoEquality; NoComparison>]
type internal Plan =
    {
        /// It ends when a step is expected to gain less than this.
        Tolerance: float
        Iterations: int
        /// Whether a coordinate may move.
        MayMove: int -> bool
        /// Sees each point and the gain expected from it, and can end the climb by returning false.
        Continue: Point -> float -> bool
    }

/// Where a climb ended.
[<NoEquality; NoComparison>]
type internal LocalMaximum = { Point: Point; Converged: bool; Iterations: int }

/// Scoring with a Levenberg-Marquardt term (Mardia and Marshall 1984, section 2.2), so that every step gains. A
/// parameter on a bound stays there while the score points outward. Near the top, where the information and the true
/// curvature differ enough to slow scoring down, the last few steps correct it.
[<RequireQualifiedAccess>]
module internal Scoring =
    let plan (tolerance: float) (iterations: int) : Plan =
        {
            Tolerance = tolerance
            Iterations = iterations
            MayMove = (fun _ -> true)
            Continue = fun _ _ -> true
        }

    [<NoEquality; NoComparison>]
    type private State =
        {
            Here: Point
            Radius: float
            /// Recent steps and the fall of the score over each, latest first.
            Secants: (float[] * float[]) list
            /// Set when a variance of zero made the matrix singular: variances then fall tenfold at most.
            IsWary: bool
            Taken: int
        }

    let private localModel (problem: Problem) (plan: Plan) (state: State) : LocalModel =
        let point, parameterization = state.Here, problem.Parameterization
        let at, score = point.Coordinates, point.Score
        let isHeld (k: int) =
            not (plan.MayMove k)
            || (at[k] <= parameterization.Lower[k] && score[k] <= 0.0)
            || (at[k] >= parameterization.Upper[k] && score[k] >= 0.0)
        let isLinear (k: int) = (Objective.roleOf problem k).IsLinear
        let lower (k: int) =
            if state.IsWary && isLinear k then
                -0.9 * at[k]
            else
                min 0.0 (parameterization.Lower[k] - at[k])
        let unit (k: int) =
            let information = point.Information[k, k]
            if isLinear k && information > 0.0 then
                min 1.0 (max at[k] (max (abs score[k] / information) (1.0 / sqrt information)))
            else
                1.0
        {
            Score = score
            Curvature =
                List.foldBack
                    (fun secant curvature -> TrustRegion.corrected curvature secant)
                    state.Secants
                    point.Information
            Lower = Array.init at.Length (fun k -> if isHeld k then 0.0 else lower k)
            Upper =
                Array.init at.Length (fun k -> if isHeld k then 0.0 else max 0.0 (parameterization.Upper[k] - at[k]))
            Units = Array.init at.Length unit
        }

    /// A step to a bound must end exactly on it.
    let private take (parameterization: Parameterization) (at: float[]) (step: float[]) : float[] =
        at
        |> Array.mapi (fun k x ->
            if step[k] = parameterization.Lower[k] - x then parameterization.Lower[k]
            elif step[k] = parameterization.Upper[k] - x then parameterization.Upper[k]
            else x + step[k])

    let private accept (state: State) (length: float) (expected: float) (next: Point) : State =
        let gained = next.LogLikelihood - state.Here.LogLikelihood
        let secant =
            Array.map2 (-) next.Coordinates state.Here.Coordinates, Array.map2 (-) state.Here.Score next.Score
        {
            Here = next
            Radius =
                if gained > 0.25 * expected then
                    min 3.0 (max state.Radius (2.0 * length))
                else
                    0.7 * length
            Secants = if gained < 2.0 && length < 1.0 then secant :: List.truncate 2 state.Secants else []
            IsWary = false
            Taken = state.Taken + 1
        }

    /// Climbs from a point that has its derivatives.
    let climb (objective: Objective) (plan: Plan) (start: Point) : LocalMaximum =
        let rec iterate (state: State) =
            let stop (converged: bool) =
                { Point = state.Here; Converged = converged; Iterations = state.Taken }
            let model = localModel objective.Problem plan state
            let bold = TrustRegion.within (max 1.0 state.Radius) model
            let ahead = TrustRegion.gain model bold
            let step =
                if TrustRegion.length model bold <= state.Radius then
                    bold
                else
                    TrustRegion.within state.Radius model
            let expected, length = TrustRegion.gain model step, TrustRegion.length model step
            if ahead < plan.Tolerance then
                if state.Secants.IsEmpty || ahead < 0.1 * plan.Tolerance then
                    stop true
                elif
                    TrustRegion.gain model (TrustRegion.within 1.0 { model with Curvature = state.Here.Information }) < plan.Tolerance
                then
                    stop true
                else
                    iterate { state with Secants = [] }
            elif state.Taken >= plan.Iterations || not (plan.Continue state.Here ahead) then
                stop false
            elif expected < 0.01 * plan.Tolerance || length < 1e-8 then
                // No step that can be told from rounding gains: a top, unless a singular matrix is in the way.
                stop (ahead < 1e-3 || (length < 1e-3 && not state.IsWary))
            else
                let trial = take objective.Problem.Parameterization state.Here.Coordinates step
                match Objective.near objective Detail.Scoring trial with
                | Ok next when next.LogLikelihood > state.Here.LogLikelihood ->
                    iterate (accept state length expected next)
                | Error _ when not state.IsWary -> iterate { state with IsWary = true }
                | _ -> iterate { state with Radius = 0.3 * length; Secants = [] }
        iterate { Here = start; Radius = 1.5; Secants = []; IsWary = false; Taken = 0 }
