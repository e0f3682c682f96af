/// What a likelihood costs, to decide which steps are worth taking. It goes by sizes and never by a clock, so that
/// results can be repeated. The unit is one evaluation of the exact likelihood of 1,000 observations.
[<RequireQualifiedAccess>]
module internal Geostat.Core.CostModel

/// At 1,000 observations, filling the matrix takes this share of the time, and factorizing it the rest.
[<Literal>]
let private FillingShare = 0.6

/// Vecchia's approximation with the usual neighbours costs one unit for this many observations.
[<Literal>]
let private VecchiaPerUnit = 4000.0

/// From this many observations in one matrix, Vecchia's approximation is several times faster than the exact
/// likelihood, and near enough to it for exploring.
[<Literal>]
let private StandInFrom = 600

let private dense (count: int) : float =
    let size = float count / 1000.0
    size * size * (FillingShare + (1.0 - FillingShare) * size)

/// An evaluation by Laplace's approximation costs about this many Gaussian ones at its distinct sites, and one by
/// expectation propagation this many.
[<Literal>]
let private LaplaceFactor = 8.0

[<Literal>]
let private PropagationFactor = 25.0

/// Each observation of a latent likelihood costs this as well, wherever it is.
[<Literal>]
let private PerObservation = 2e-4

/// Eigenvectors cost about this many times as much as a factor and its inverse.
[<Literal>]
let private EigenFactor = 100.0

/// This many columns, bases and dense effects double the cost of a pair.
[<Literal>]
let private ColumnsPerUnit = 40.0

let private plain (problem: Problem) (engine: Engine) : float =
    let n = problem.SiteCount
    match engine with
    | Engine.Vecchia neighbours when problem.Layout.Effects.Length > 0 ->
        2.0 * float n / VecchiaPerUnit * (float neighbours / float Engines.UsualNeighbours) ** 2.0
        + dense (Array.sum problem.Layout.LevelCounts)
    | Engine.Vecchia neighbours -> float n / VecchiaPerUnit * (float neighbours / float Engines.UsualNeighbours) ** 2.0
    | Engine.Spectral _ -> float n / VecchiaPerUnit
    | Engine.Pooled size -> dense (min size n) * ceil (float n / float size)
    | Engine.Exact when problem.Kronecker.IsSome ->
        let network = problem.Kronecker.Value
        EigenFactor * dense (max network.Stations.Count network.Rounds.Count) + float n / VecchiaPerUnit
    | Engine.Exact
    | Engine.Lattice
    | Engine.Auto _ -> Engines.factorizedParts problem |> Array.sumBy (fun part -> dense part.Length)

let private gaussian (problem: Problem) (engine: Engine) : float =
    let points = problem.Points
    plain problem engine
    * (1.0 + float (points.Columns.Length + points.Bases.Length + points.Shared) / ColumnsPerUnit)

/// The cost of one evaluation.
let value (problem: Problem) (engine: Engine) : float =
    if problem.Latent.IsNone then
        gaussian problem engine
    else
        (if problem.Response.HasFamily then LaplaceFactor else PropagationFactor)
        * (if engine.IsVecchia then
               1.0 + float (Array.sum problem.Layout.LevelCounts) / 20.0
           else
               1.0)
        * gaussian problem engine
        + PerObservation * float problem.Survey.Count

/// The engine for a step that takes hundreds of evaluations, and whose result is a choice or a sample.
let standIn (problem: Problem) (engine: Engine) : Engine =
    let isLarge =
        Engines.factorizedParts problem |> Array.exists (fun group -> group.Length > StandInFrom)
    let near = Engine.Vecchia Engines.UsualNeighbours

    if
        (engine.IsExact || engine.IsLattice)
        && isLarge
        && Engines.gainsFromNeighbours problem
        // Neighbours cannot stand in for a surface over many covariates.
        && not problem.Layout.IsShrunk
        && value problem near < value problem engine
    then
        near
    else
        engine
