/// Vecchia's approximation on the latent surface, in time and memory that grow linearly. Noise would spoil the
/// screening that it relies on, so the observations are left out of it.
[<RequireQualifiedAccess>]
module internal Geostat.Core.SparseSurface

/// Each factor leaves several tables of the size of the graph behind. Left to itself, the collector lets a dozen pile
/// up, so from this size on it is asked to take them first. That costs far less than the factor does.
[<Literal>]
let private CollectFrom = 3_000_000

/// Two factors in three are differentiated, which takes as long as their solves. From this size of the graph until memory
/// counts, a spare thread starts on that at once.
[<Literal>]
let private AheadFrom = 100_000

let private system (execution: Execution) (precisions: float[]) (factor: IncompleteFactor) : SurfaceSystem =
    let graph, prior = factor.Graph, factor.Prior
    let toPositions (values: float[]) = Vectors.pick graph.Order values
    let toSites (values: float[]) =
        Jit.optimizeNow ()
        let placed = Array.zeroCreate values.Length
        for i in 0 .. values.Length - 1 do
            placed[graph.Order[i]] <- values[i]
        placed
    let derivatives = lazy (IncompleteFactor.derivatives factor)
    if execution.Threads > 1 && graph.Parents.Length >= AheadFrom && graph.Parents.Length < CollectFrom then
        System.Threading.Tasks.Task.Run(fun () -> derivatives.Force() |> ignore) |> ignore
    let placed (vector: SurfaceVector) : SurfaceVector =
        { AtSites = toPositions vector.AtSites; Dual = toPositions vector.Dual }
    let differentiate (roots: SurfaceVector[]) (surface: SurfaceVector) =
        let byWeight, byInnovation =
            Array.copy derivatives.Value.ByWeight, Array.copy derivatives.Value.ByInnovation
        for root in roots do
            SparsePrior.subtractQuadratic graph prior (placed root) (byWeight, byInnovation)
        let trace (ofWeights: float[], ofInnovations: float[]) =
            2.0 * Vectors.inner byWeight ofWeights + Vectors.inner byInnovation ofInnovations
        (prior.Changes, SparsePrior.derivativeProducts execution graph prior (placed surface))
        ||> Array.map2 (fun change image -> Option.fold (fun _ -> trace) 0.0 change, toSites image)
    {
        LogDeterminant = factor.LogDeterminant
        Solve =
            fun tolerance b ->
                let solved = IncompleteFactor.solve factor precisions tolerance (toPositions b)
                { AtSites = toSites solved.AtSites; Dual = toSites solved.Dual }
        Variances = lazy (toSites derivatives.Value.ByPrecision)
        Differentiate = differentiate
    }

let engine (execution: Execution) (neighbours: int) (metric: float[][]) (sites: Points) : SurfaceEngine =
    let graph = SparsePrior.graph execution neighbours metric sites
    let spoilt (position: int) =
        GeostatError.Unsuitable(
            $"Vecchia's approximation to the latent surface breaks down at row {sites.Row graph.Order[position]}, as it can for a very smooth surface.",
            "Use more neighbours, a rougher family, or the exact engine."
        )
    fun kernel ->
        let prior = SparsePrior.ofKernel execution graph kernel
        Ok(fun bySite ->
            if graph.Parents.Length >= CollectFrom then
                System.GC.Collect()
            let precisions = Vectors.pick graph.Order bySite
            IncompleteFactor.create graph prior precisions
            |> Result.mapError spoilt
            |> Result.map (system execution precisions))
