namespace Geostat.Core

open System
open System.Collections.Generic

/// The surface at the sites of one field, given all of its data, under Vecchia's approximation to the surface itself.
[<NoEquality; NoComparison>]
type internal SitePosterior =
    {
        /// The sites, in the order of the factor. Each has the little noise that `SitePosterior.create` gives it.
        Placed: Points
        Factor: IncompleteFactor
        /// The posterior mean at each, to a relative tolerance, given a value for each observation.
        MeanOf: float -> float[] -> float[]
    }

[<RequireQualifiedAccess>]
module internal SitePosterior =
    /// The weights of a smooth surface without noise are large and of both signs, and an incomplete factor drops terms
    /// that should cancel. So the surface at a site is given this share of the noise of its data, which adds as little
    /// to them, and at most `MostSteadying` of the sill.
    [<Literal>]
    let private Steadying = 0.003

    [<Literal>]
    let private MostSteadying = 1e-3

    /// Ω between each position and its parents. The responses at a place are each other's nearest.
    let private linksOf (graph: SiteGraph) (precision: SitePrecision) : float[] =
        let positions, table =
            Ordering.positions graph.Order,
            Array.zeroCreate (if precision.Links.Length = 0 then 0 else graph.Parents.Length)
        for struct (a, b, entry) in precision.Links do
            let at =
                Array.IndexOf(graph.Parents, positions[b], positions[a] * graph.Size, graph.Size)
            if at >= 0 then
                table[at] <- table[at] + entry
        table

    /// `field` has no nugget, and `metric` is that of its neighbours.
    let create
        (execution: Execution)
        (neighbours: int)
        (field: Field, metric: float[])
        (precision: SitePrecision)
        : Result<SitePosterior, GeostatError> =
        let graph = SparsePrior.graph execution neighbours [| metric |] precision.Sites
        let diagonal, n = Vectors.pick graph.Order precision.Diagonal, graph.Order.Length
        let sills = Array.init n (PairKernel.diagonal field graph.Placed)
        let placed =
            { graph.Placed with
                KnownVariances = Vectors.init n (fun i -> min (Steadying / diagonal[i]) (MostSteadying * sills[i]))
            }
        let weights, explained =
            Chains.weigh
                execution
                field
                (placed, placed)
                ([| placed |], 0)
                (graph.Size, graph.Size, graph.Parents, Array.init n id)
        let prior =
            {
                Weights = weights
                Innovations = Vectors.init n (fun i -> max 0.0 (sills[i] - explained[i]) + placed.KnownVariances[i])
                Changes = [||]
            }
        IncompleteFactor.linked graph prior diagonal (linksOf graph precision)
        |> Result.mapError (fun position ->
            GeostatError.Unsuitable(
                $"The surface cannot be found from all of the data: its approximation breaks down at row {placed.Row position}.",
                "Fit with more neighbours, or krige each target from a number of its nearest data."
            ))
        |> Result.map (fun factor ->
            {
                Placed = placed
                Factor = factor
                MeanOf =
                    fun tolerance values ->
                        (IncompleteFactor.solve
                            factor
                            diagonal
                            tolerance
                            (Vectors.pick graph.Order (precision.Weigh values)))
                            .AtSites
            })

    /// The standard deviation at a position, given its parents.
    let inline private deviationAt (factor: IncompleteFactor) (i: int) : float =
        sqrt (factor.Prior.Innovations[i] / (1.0 + factor.Gathered[i] * factor.Prior.Innovations[i]))

    /// Draws of the errors of the posterior mean, in a row for each site.
    let draws (count: int) (random: RandomStream) (posterior: SitePosterior) : Matrix =
        Jit.optimizeNow ()
        let factor, own = posterior.Factor, Array.zeroCreate count
        let graph = factor.Graph
        let rows = Matrix(graph.Order.Length, count)
        for i in 0 .. rows.Rows - 1 do
            RandomStream.fillNormal own random
            Vectors.addScaled (deviationAt factor i) own 0 rows.Data (rows.Start i) count
            for at in i * graph.Size .. i * graph.Size + graph.Counts[i] - 1 do
                Vectors.addScaled
                    factor.Weights[at]
                    rows.Data
                    (rows.Start graph.Parents[at])
                    rows.Data
                    (rows.Start i)
                    count
        rows

    /// A variance from this many draws has a standard error of 9%, most of which a site's known variance takes away.
    [<Literal>]
    let RootColumns = 256

    /// E with EE′ near to the posterior covariance: seeded draws, scaled to each site's own variance.
    let root (posterior: SitePosterior) : Matrix =
        let rows = draws RootColumns (RandomStream.create 0 0) posterior
        (IncompleteFactor.derivatives posterior.Factor).ByPrecision
        |> Array.iteri (fun i variance ->
            let start = rows.Start i
            let squares = Vectors.dot rows.Data start rows.Data start RootColumns
            let scale =
                if variance > 0.0 && squares > 0.0 then
                    sqrt (variance / squares)
                else
                    1.0 / sqrt (float RootColumns)
            for at in start .. start + RootColumns - 1 do
                rows.Data[at] <- scale * rows.Data[at])
        rows

    /// A weight below this share of the largest that a sum began with adds nothing that could be seen.
    [<Literal>]
    let private Negligible = 1e-5

    /// The posterior variance of a weighted sum of some sites, with no draws: the factor is run backwards.
    let varianceOfSum (posterior: SitePosterior) (weights: Dictionary<int, float>) : float =
        Jit.optimizeNow ()
        let factor, n = posterior.Factor, posterior.Placed.Count
        let totals = Buffers.ArrayPool<float>.Shared.Rent n
        let least =
            Negligible * (weights.Values |> Seq.fold (fun most weight -> max most (abs weight)) 0.0)
        Array.Clear(totals, 0, n)
        for KeyValue(site, weight) in weights do
            totals[site] <- weight
        let mutable variance = 0.0
        for i in n - 1 .. -1 .. 0 do
            if abs totals[i] > least then
                variance <- variance + pown (totals[i] * deviationAt factor i) 2
                SparsePrior.toParents factor.Graph factor.Weights totals[i] totals i
        Buffers.ArrayPool<float>.Shared.Return totals
        variance
