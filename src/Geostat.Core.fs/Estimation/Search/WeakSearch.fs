/// A second search, for a fit that has found little or no structure. The surrogate sees a sample of the data through a
/// few noisy neighbours, so it can miss a weak surface that all of the data show clearly. And no climb leaves a
/// variance of zero for a better range, since the range has no score there.
[<RequireQualifiedAccess>]
module internal Geostat.Core.WeakSearch

/// The surrogate is trusted where the surfaces gain this much for each sample's worth of observations.
[<Literal>]
let private Clear = 25.0

/// A latent surface has no noise to spoil its screening, so a few neighbours place its maxima well.
[<Literal>]
let private Neighbours = 12

/// A climb that takes more steps is crawling along a ridge, and the real one will finish it.
[<Literal>]
let private Steps = 25

/// A top that gains less than this on the one that is known is not worth a climb on the likelihood itself.
[<Literal>]
let private Worthwhile = 0.05

/// A likelihood of all the data that is cheap enough to scan. For an exact or a latent one it is Vecchia's
/// approximation to the surface alone, which loses nothing to the noise.
let private standIn (execution: Execution) (engine: Engine) (objective: Objective) : Objective =
    let problem = objective.Problem
    let isDear = problem.Latent.IsSome || (engine.IsExact && problem.Kronecker.IsNone)
    if isDear && problem.Layout.Effects.Length = 0 && not problem.Layout.IsIntrinsic then
        let sites =
            problem.Latent |> Option.defaultWith (fun () -> LatentSites.ofPoints problem.Layout problem.Points)
        let latent = { problem with Latent = Some sites }
        let surface =
            SparseSurface.engine execution Neighbours (NeighbourMetric.isotropic problem) sites.Distinct
        { Problem = latent; Evaluator = Latent.evaluator execution surface latent }
    else
        objective

/// The log-likelihood without the surfaces, and the values there.
let private baseline (objective: Objective) (values: float[]) : float * float[] =
    let problem = objective.Problem
    if problem.Layout.Effects.Length = 0 then
        NoSurface.best problem values
    else
        let flat = NoSurface.flatten problem values
        match Objective.near objective Detail.Value (Objective.locate problem flat) with
        | Ok point -> point.Height, flat
        | Error _ -> -infinity, flat

/// The best top of a scan over the range, with the geometry of `start` and the noise of `flat`.
let private scan (cheap: Objective) (start: float[]) (flat: float[]) : LikelihoodIterate option =
    let layout = cheap.Problem.Layout
    let faint =
        (layout.Slots, start, flat)
        |||> Array.map3 (fun slot first without ->
            if slot.Label.Surface < 0 then without
            elif slot.IsFree && slot.Role.IsLinear then 0.1 * first
            else first)
    let peaks = Search.rangePeaks cheap (Restarts.stretchable layout) faint
    Search.climbAll cheap Steps (peaks |> List.map _.Coordinates) []
    |> List.tryHead
    |> Option.map _.Iterate

let private hasRange (layout: ParameterLayout) : bool =
    not layout.IsJoint && (Restarts.stretchable layout).Length > 0

/// The values without the surfaces, if the structure at a top is weak.
let doubt (objective: Objective) (top: LikelihoodIterate) : float[] option =
    let problem = objective.Problem
    if hasRange problem.Layout then
        let height, flat =
            baseline objective (problem.Parameterization.Values top.Coordinates)
        let samples = max 1.0 (float problem.Survey.Count / float Surrogate.MostPoints)
        if top.Height - height > Clear * samples then None else Some flat
    else
        None

/// A start that promises more than a doubtful top does.
let higher
    (execution: Execution)
    (engine: Engine)
    (objective: Objective)
    (start: float[], flat: float[])
    (top: LikelihoodIterate)
    : float[] option =
    let cheap = standIn execution engine objective
    let known =
        Objective.near cheap Detail.Value top.Coordinates
        |> Result.map _.Height
        |> Result.defaultValue top.Height
    scan cheap start flat
    |> Option.filter (fun other -> other.Height > known + Worthwhile)
    |> Option.map _.Coordinates

/// A start to take in place of a surrogate's top, if that is of swamped data and gains little. Such a top is mostly a
/// chance alignment of the few events, and a climb from it is long and leads nowhere.
let instead
    (execution: Execution)
    (engine: Engine)
    (surrogate: Objective)
    (start: float[])
    (top: float[])
    : float[] option =
    let problem = surrogate.Problem
    let height (at: float[]) =
        Objective.near surrogate Detail.Value at |> Result.map _.Height |> Result.defaultValue -infinity
    let gain () =
        height top
        - height (Objective.locate problem (NoSurface.flatten problem (problem.Parameterization.Values top)))
    if
        Surrogate.isSwamped problem
        && problem.Layout.Effects.Length = 0
        && not problem.Layout.IsIntrinsic
        && hasRange problem.Layout
        && gain () < Clear
    then
        scan (standIn execution engine surrogate) start (snd (NoSurface.best problem start))
        |> Option.map _.Coordinates
    else
        None
