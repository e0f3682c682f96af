/// Choosing an engine for a problem, and setting it up.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Engines

/// The most observations in one covariance matrix for which `auto` is exact: a fit then takes several seconds.
[<Literal>]
let ExactLimit = 4000

/// The same for the distinct sites of a latent likelihood, each of whose evaluations factorizes several times.
[<Literal>]
let LatentLimit = 1500

/// The same for the stations or the rounds of a complete network, whose eigenvectors are dearer than a factor.
[<Literal>]
let NetworkLimit = 600

/// More neighbours gain little accuracy, and cost as their square or cube.
[<Literal>]
let UsualNeighbours = 30

[<Literal>]
let MostNeighbours = 500

let independentParts (problem: Problem) : int[][] =
    Points.independentParts problem.Layout problem.Points

/// The parts that the exact likelihood factorizes: of the observations, or of the distinct sites of a latent one.
let factorizedParts (problem: Problem) : int[][] =
    match problem.Latent with
    | Some sites -> Points.independentParts problem.Layout sites.Distinct
    | None -> independentParts problem

/// Each level of a random effect costs a latent Vecchia likelihood one solve in every round.
[<Literal>]
let MostLatentLevels = 300

/// Whether the model can be approximated from neighbours.
let isLocal (problem: Problem) : bool =
    problem.Latent.IsNone || Array.sum problem.Layout.LevelCounts <= MostLatentLevels

/// Whether that is quicker than a dense matrix, which it is not with nearly as many levels as observations.
let gainsFromNeighbours (problem: Problem) : bool =
    isLocal problem && 1.5 * float (Array.sum problem.Layout.LevelCounts) < float problem.Points.Count

/// The engine that `Auto` stands for where a dense matrix would be needed, as it is for kriging from all data.
let chooseDense (problem: Problem) (neighbours: int) : Engine =
    let work =
        factorizedParts problem |> Array.sumBy (fun part -> float part.Length ** 3.0)

    if
        work > float (
                   if problem.Latent.IsSome && problem.Layout.Columns.Length = 0 then
                       LatentLimit
                   else
                       ExactLimit
               )
               ** 3.0
        && gainsFromNeighbours problem
    then
        Engine.Vecchia neighbours
    else
        Engine.Exact

/// The engine that `Auto` stands for.
let choose (problem: Problem) (engine: Engine) : Engine =
    match engine, problem.Kronecker with
    | Engine.Auto _, Some network when max network.Stations.Count network.Rounds.Count <= NetworkLimit -> Engine.Exact
    | Engine.Auto neighbours, _ -> chooseDense problem neighbours
    | chosen, _ -> chosen

/// Whether an evaluation is too small to share among threads, and several threads may each make one at a time instead.
let isShareable (problem: Problem) (engine: Engine) : bool =
    engine.IsExact
    && problem.Latent.IsNone
    && problem.Kronecker.IsNone
    && problem.Penalties.IsEmpty
    && Exact.isSerial (independentParts problem)

let checkNeighbours (neighbours: int) : Result<unit, GeostatError> =
    Require.parameter
        (neighbours >= 1 && neighbours <= MostNeighbours)
        "The number of neighbours"
        (float neighbours)
        $"it must be from 1 to {MostNeighbours}"

let private checkDense (problem: Problem) (detail: Detail) (parts: int[][]) : Result<unit, GeostatError> =
    let sizes = parts |> Array.map Array.length |> Array.distinct
    let largest = Array.max sizes
    let kept =
        sizes |> Array.sumBy (fun size -> (float size / float largest) ** 2.0) |> ceil |> int
    let remedy =
        if isLocal problem then
            "Use the vecchia engine, whose memory grows linearly."
        else
            $"With a family or censored values, random effects of more than {MostLatentLevels} levels need the exact engine: use fewer levels, or fewer data."
    Assembly.checkRoom
        "The exact likelihood"
        (if problem.Latent.IsSome then
             3 * int (ceil (parts |> Array.sumBy (fun part -> (float part.Length / float largest) ** 2.0)))
         elif detail = Detail.Expected then
             kept + problem.Parameterization.Free.Length
         else
             kept)
        largest
        remedy

let private pooledParts (problem: Problem) (size: int) : int[][] =
    problem.Groups
    |> Array.collect (fun members ->
        Partition.blocks size (Ordering.arrange members problem.Points.Axes)
        |> Array.map (Array.map (fun i -> members[i])))

/// Whether the engine can do the problem, in the memory there is, down to this detail.
let check (problem: Problem) (detail: Detail) (engine: Engine) : Result<unit, GeostatError> =
    result {
        match choose problem engine with
        | Engine.Vecchia neighbours ->
            do!
                Require.suitable
                    (isLocal problem)
                    $"With a family or censored values, the vecchia engine takes random effects of up to {MostLatentLevels} levels in all."
                    "Use the exact engine, or fewer levels."
            do! checkNeighbours neighbours
            do!
                Assembly.checkRoom
                    "The matrix of the levels"
                    4
                    (Array.sum problem.Layout.LevelCounts)
                    "Use random effects with fewer levels."
            return!
                Require.memory
                    "The table of neighbours"
                    (if problem.Latent.IsSome then
                         6
                         + neighbours / 4
                         + problem.Parameterization.Free.Length
                         + 4 * Array.sum problem.Layout.LevelCounts / neighbours
                     elif
                         problem.Layout.Effects.Length + (SharedTerms.find problem.Layout problem.Points).Length > 0
                     then
                         2 * (3 + min VecchiaScore.FewCoordinates problem.Parameterization.Free.Length)
                         + problem.Points.Shared / 8
                     else
                         1)
                    (float problem.Points.Count * float neighbours)
                    "Use fewer neighbours."
        | Engine.Pooled size ->
            do! Require.parameter (size >= 2) "The size of a subset" (float size) "it must be at least 2"
            return! checkDense problem detail (pooledParts problem size)
        | Engine.Lattice ->
            do! LatticePart.all problem |> Result.bind (Require.all Toeplitz.check)
            return! if detail = Detail.Expected then checkDense problem detail problem.Groups else Ok()
        | Engine.Spectral(form, _) -> return! LatticePart.all problem |> Result.bind (Require.all (Spectral.check form))
        | _ ->
            match problem.Kronecker with
            | Some network ->
                let arrays = 6 + 2 * problem.Parameterization.Free.Length
                return!
                    Assembly.checkRoom
                        "The exact likelihood"
                        arrays
                        (max network.Stations.Count network.Rounds.Count)
                        "Use the vecchia engine."
            | None -> return! checkDense problem detail (factorizedParts problem)
    }

/// Vecchia's engine, with any random effects and shared terms of a layout.
let vecchia (execution: Execution) (layout: ParameterLayout) (groups: Conditioning[]) : Evaluator =
    WoodburyScore.evaluator execution layout.LevelCounts (SharedTerms.ofGroups layout groups) groups

/// An engine that is set up for some sites. It takes any problem with other values or noise at them.
[<NoEquality; NoComparison>]
type Prepared =
    {
        EvaluatorOf: Problem -> Evaluator
        /// The covariance of the trend's coefficients at some values, given what generalized least squares makes it.
        TrendCovariance: Problem -> float[] -> Matrix -> Result<Matrix, GeostatError>
    }

let private plain (evaluatorOf: Problem -> Evaluator) : Prepared =
    { EvaluatorOf = evaluatorOf; TrendCovariance = fun _ _ -> Ok }

/// Vecchia's engine for a problem.
let onNeighbours (execution: Execution) (problem: Problem) (groups: Conditioning[]) : Prepared =
    let groupsOf (other: Problem) =
        if LanguagePrimitives.PhysicalEquality other problem then
            groups
        else
            Array.map (Conditioning.withSample other.Sample) groups
    {
        EvaluatorOf = groupsOf >> vecchia execution problem.Layout
        TrendCovariance =
            fun other values gls ->
                if gls.Rows = 0 || groups |> Array.forall (fun group -> group.Size = group.Source.Length - 1) then
                    Ok gls
                else
                    VecchiaTrend.covariance execution (groupsOf other) other values gls
    }

/// Does the work that depends only on the sites, for an engine that has passed `check`. Only Vecchia's engine uses the
/// metric.
let prepare
    (execution: Execution)
    (problem: Problem)
    (metric: float[][])
    (engine: Engine)
    : Result<Prepared, GeostatError> =
    let dense (parts: int[][]) =
        let evaluator = Exact.prepare execution parts
        Ok(plain (fun other -> evaluator other.Sample))
    let onLattice (evaluator: Problem -> LatticePart[] -> Evaluator) =
        LatticePart.all problem
        |> Result.map (fun parts -> plain (fun other -> evaluator other (LatticePart.withValues other parts)))
    match choose problem engine with
    | chosen when problem.Latent.IsSome ->
        Ok(plain (Latent.evaluator execution (Latent.surfaceEngine execution problem metric chosen)))
    | Engine.Vecchia neighbours ->
        Ok(onNeighbours execution problem (Conditioning.ofSample execution problem.Sample neighbours metric))
    | Engine.Pooled size -> dense (pooledParts problem size)
    | Engine.Lattice -> onLattice (Toeplitz.evaluator execution)
    | Engine.Spectral(form, trend) ->
        let covariance (other: Problem) (values: float[]) (gls: Matrix) =
            if gls.Rows = 0 then
                Ok gls
            else
                Spectral.trendCovariance execution (form, trend) other (other.Kernel values)
        onLattice (fun _ -> Spectral.evaluator execution form trend)
        |> Result.map (fun prepared -> { prepared with TrendCovariance = covariance })
    | Engine.Exact
    | Engine.Auto _ ->
        match problem.Kronecker with
        | Some network -> Ok(plain (fun other -> Kronecker.evaluator execution network other.Sample))
        | None -> dense (independentParts problem)

/// Sets up an engine that has passed `check`, for one problem.
let evaluator
    (execution: Execution)
    (problem: Problem)
    (metric: float[][])
    (engine: Engine)
    : Result<Evaluator, GeostatError> =
    prepare execution problem metric engine |> Result.map (fun prepared -> prepared.EvaluatorOf problem)
