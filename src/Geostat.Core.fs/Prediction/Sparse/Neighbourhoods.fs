namespace Geostat.Core

open System

/// The observations of one group, ready for neighbour searches in the metric of its field.
[<NoEquality; NoComparison>]
type internal Locality = { Field: Field; Index: Lazy<NeighbourIndex>; Sample: Sample }

/// One thread's room for kriging `Lanewise.Count` targets side by side, each from `size` neighbours.
[<Sealed>]
type internal Neighbourhoods(size: int, points: Points) =
    let batch = NeighbourBatch.room size 0 points

    member _.Batch: NeighbourBatch = batch

    /// Out: the kriging weights.
    member _.Weights: float[] = batch.Weights

    /// Out: c′V⁻¹c for each target.
    member val Explained: float[] = Array.zeroCreate Lanewise.Count

[<RequireQualifiedAccess>]
module internal Neighbourhoods =
    let locality (execution: Execution) (spread: Spread) (field: Field) (sample: Sample) : Locality =
        // A field outlives the job that made it, so its index must not hold on to that job's cancellation.
        let map, sharing =
            NeighbourMetric.ofField spread field, { Execution.standard with Threads = execution.Threads }
        {
            Field = field
            Index = lazy (NeighbourIndex(sharing, Proximity.create map sample.Points, sample.Points))
            Sample = sample
        }

    /// The groups of some of a problem's observations.
    let localities (execution: Execution) (problem: Problem) (kernel: Kernel) (sample: Sample) : Locality[] =
        let groups = Points.byGroup kernel.Fields.Length sample.Points
        (kernel.Fields, groups)
        ||> Array.map2 (fun field members ->
            locality
                execution
                problem.Spread
                field
                (if groups.Length = 1 then sample else Sample.select members sample))

    /// Solves for the weights of the loaded neighbourhoods. `support` has the targets, once for
    /// each point of a block; `targets` has the position of each lane's target in them. A neighbour that the others
    /// determine to ten digits gets no weight.
    let solve (field: Field) (data: Points) (support: Points[]) (targets: int[]) (work: Neighbourhoods) : unit =
        Jit.optimizeNow ()
        let batch, lags, weights = work.Batch, work.Batch.WithTargets, work.Weights
        NeighbourBatch.factor (1e-10 * field.Sill) field data batch
        Array.Clear weights
        for points in support do
            Pairs.withTargets data batch.Members points targets lags
            PairKernel.fill field lags weights.Length
            Vectors.addScaled (1.0 / float support.Length) lags.Value 0 weights 0 weights.Length
        for i in 0 .. weights.Length - 1 do
            if batch.Members[i] < 0 then
                weights[i] <- 0.0
        Lanewise.solveLower batch.Size batch.Covariances.Value weights
        Lanewise.dot batch.Size weights weights work.Explained 0
        Lanewise.solveUpper batch.Size batch.Covariances.Value weights

    /// Runs `body` on the targets of each group that has any, and gathers what it writes.
    let byGroup (columns: int) (query: Query) (groups: int) (body: int -> int[] -> Smoothed -> unit) : Smoothed =
        let smoothed =
            { Values = Matrix(query.Prior.Length, columns); Variance = Array.copy query.Prior }
        Points.byGroup groups query.Centres
        |> Array.iteri (fun group targets ->
            if targets.Length > 0 then
                body group targets smoothed)
        smoothed
