/// Choosing an engine for a problem, and setting it up.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Engines

/// The most observations in one covariance matrix for which `auto` is exact.
[<Literal>]
let ExactLimit = 4000

[<Literal>]
let UsualNeighbours = 30

[<Literal>]
let MostNeighbours = 500

/// Groups are independent unless a random effect ties them together.
let independentParts (problem: Problem) : int[][] =
    if problem.Layout.Effects.Length = 0 then
        problem.Groups
    else
        [| Array.init problem.Points.Count id |]

let private isLocal (problem: Problem) : bool =
    problem.Layout.Effects.Length = 0 && not problem.Layout.IsIntrinsic

/// The engine that `Auto` stands for.
let choose (problem: Problem) (engine: Engine) : Engine =
    match engine with
    | Engine.Auto neighbours ->
        let work =
            independentParts problem |> Array.sumBy (fun part -> float part.Length ** 3.0)
        if work > float ExactLimit ** 3.0 && isLocal problem then
            Engine.Vecchia neighbours
        else
            Engine.Exact
    | chosen -> chosen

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
            "Random effects and linear or power variograms need the exact engine: use a family with a sill and fixed effects, or fewer data."
    Assembly.checkRoom
        "The exact likelihood"
        (if detail = Detail.Expected then kept + problem.Parameterization.Free.Length else kept)
        largest
        remedy

let private pooledParts (problem: Problem) (size: int) : int[][] =
    problem.Groups
    |> Array.collect (fun members ->
        Partition.blocks size (Ordering.arrange members problem.Points.Axes)
        |> Array.map (Array.map (fun i -> members[i])))

/// Whether the engine can do the problem, in the memory there is, down to this detail.
let check (problem: Problem) (detail: Detail) (engine: Engine) : Result<unit, GeostatError> =
    let local () =
        Require.suitable
            (isLocal problem)
            $"The {engine.Name} engine does not take random effects, or a linear or power variogram."
            "Use the exact engine."
    result {
        match choose problem engine with
        | Engine.Vecchia neighbours ->
            do! local ()
            do! checkNeighbours neighbours
            return!
                Require.memory
                    "The table of neighbours"
                    1
                    (float problem.Points.Count * float neighbours)
                    "Use fewer neighbours."
        | Engine.Pooled size ->
            do! local ()
            do! Require.parameter (size >= 2) "The size of a subset" (float size) "it must be at least 2"
            return! checkDense problem detail (pooledParts problem size)
        | Engine.Lattice ->
            do! local ()
            do! LatticePart.all problem |> Result.bind (Require.all Toeplitz.check)
            return! if detail = Detail.Expected then checkDense problem detail problem.Groups else Ok()
        | Engine.Spectral(form, _) ->
            do! local ()
            return! LatticePart.all problem |> Result.bind (Require.all (Spectral.check form))
        | _ -> return! checkDense problem detail (independentParts problem)
    }

let conditionings (execution: Execution) (sample: Sample) (neighbours: int) (metric: float[][]) : Conditioning[] =
    Array.map2
        (fun map members -> Vecchia.condition execution neighbours map sample members)
        metric
        (Points.byGroup metric.Length sample.Points)

/// Sets up an engine that has passed `check`. Only Vecchia's uses the metric.
let evaluator
    (execution: Execution)
    (problem: Problem)
    (metric: float[][])
    (engine: Engine)
    : Result<Evaluator, GeostatError> =
    match choose problem engine with
    | Engine.Vecchia neighbours ->
        Ok(Vecchia.evaluator execution (conditionings execution problem.Sample neighbours metric))
    | Engine.Pooled size -> Ok(Exact.evaluator execution problem.Sample (pooledParts problem size))
    | Engine.Lattice -> LatticePart.all problem |> Result.map (Toeplitz.evaluator execution problem)
    | Engine.Spectral(form, trend) -> LatticePart.all problem |> Result.map (Spectral.evaluator execution form trend)
    | _ -> Ok(Exact.evaluator execution problem.Sample (independentParts problem))

/// The covariance of the trend's coefficients at the fitted values. It is `gls`, that of generalized least squares,
/// unless the engine estimates them in another way.
let trendCovariance
    (execution: Execution)
    (problem: Problem)
    (engine: Engine)
    (values: float[])
    (gls: Matrix)
    : Result<Matrix, GeostatError> =
    match engine with
    | Engine.Spectral(form, trend) when gls.Rows > 0 ->
        Spectral.trendCovariance execution (form, trend) problem (problem.Kernel values)
    | _ -> Ok gls
