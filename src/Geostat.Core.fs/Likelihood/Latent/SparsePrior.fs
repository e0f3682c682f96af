namespace Geostat.Core

open System

/// Sites in an order from coarse to fine, each with its nearest predecessors as its parents.
[<NoEquality; NoComparison>]
type internal SiteGraph =
    {
        /// The site at each position.
        Order: int[]
        /// The sites themselves, by position.
        Placed: Points
        /// Each group, with its first position and the one after its last.
        Runs: (int * int * int)[]
        /// The room for one position's parents in `Parents`, and in any table like it.
        Size: int
        /// Latest first, and then −1.
        Parents: int[]
        Counts: int[]
        /// For each position, and each of its parents a in turn: the number of its earlier parents b that are also
        /// parents of a, and then for each 65,536·(where b is among this position's) + (where b is among a's).
        Pairs: int[][]
    }

/// Vecchia's approximation to a surface without noise: at each position, u = Σ Weights·(u at its parents) plus an
/// independent innovation.
[<NoEquality; NoComparison>]
type internal SparsePrior =
    {
        Weights: float[]
        /// The variances of the innovations.
        Innovations: float[]
        /// The derivatives of those two along each coordinate that moves a surface.
        Changes: (float[] * float[]) option[]
    }

[<RequireQualifiedAccess>]
module internal SparsePrior =
    /// The max-min order is cut into levels, each this much longer than all before it, and each level is put in
    /// compact blocks. That keeps the accuracy of the order, and lets successive sites share the cache.
    [<Literal>]
    let private LevelGrowth = 0.25

    [<Literal>]
    let private Block = 64

    /// The positions that a thread takes at a time.
    [<Literal>]
    let private Run = 512

    let private coarseToFine (execution: Execution) (axes: float[][]) : int[] =
        let order = Ordering.maxMin execution axes
        let level (start: int) =
            let length =
                min (order.Length - start) (max Block (int (LevelGrowth * float start)))
            if length = 0 then None else Some(Array.sub order start length, start + length)
        Array.unfold level 0
        |> Array.collect (fun sites ->
            Partition.blocks Block (Ordering.arrange sites axes) |> Array.concat |> Array.map (Array.get sites))

    let private pairsOf (size: int) (parents: int[]) (counts: int[]) (found: int[]) (position: int) : int[] =
        Jit.optimizeNow ()
        let own, count = position * size, counts[position]
        let mutable length = 0
        for a in 0 .. count - 1 do
            let parent, header = parents[own + a], length
            let theirs, theirCount = parent * size, counts[parent]
            let mutable b = a + 1
            let mutable slot = 0
            length <- length + 1
            while b < count && slot < theirCount do
                // Without branches, which a merge would mispredict half of the time.
                let gap = parents[own + b] - parents[theirs + slot]
                let mine, others = 1 + (gap >>> 31), 1 + (-gap >>> 31)
                found[length] <- (b <<< 16) ||| slot
                length <- length + (mine &&& others)
                b <- b + mine
                slot <- slot + others
            found[header] <- length - header - 1
        Array.sub found 0 length

    /// Orders each group's sites, and finds their parents with distances after that group's linear map.
    let graph (execution: Execution) (neighbours: int) (metric: float[][]) (sites: Points) : SiteGraph =
        let groups, n = Points.byGroup metric.Length sites, sites.Count
        let size = max 1 (min neighbours (Array.max (Array.map Array.length groups) - 1))
        let starts = groups |> Array.scan (fun start members -> start + members.Length) 0
        let order, parents, counts =
            Array.zeroCreate n, Array.zeroCreate (ArrayLength.product n size), Array.zeroCreate n
        let runs =
            [|
                for group in 0 .. groups.Length - 1 do
                    if groups[group].Length > 0 then
                        group, starts[group], starts[group + 1]
            |]
        for group, start, _ in runs do
            let points = Points.select groups[group] (Points.bare sites)
            let proximity = Proximity.create metric[group] points
            let axes = proximity[0].Place points
            let own =
                if points.Stack.IsSome then
                    Arrangement.byPlace (coarseToFine execution) axes
                else
                    coarseToFine execution axes
            let nearest =
                Arrangement.predecessors execution proximity size None (points, own, KdTree.create execution axes)
            Workers.forEach execution ((own.Length + Run - 1) / Run) (fun item ->
                Jit.optimizeNow ()
                for k in item * Run .. min own.Length ((item + 1) * Run) - 1 do
                    Array.Sort(nearest, k * size, size)
                    order[start + k] <- groups[group][own[k]]
                    counts[start + k] <- min k size
                    for a in 0 .. size - 1 do
                        parents[(start + k) * size + a] <-
                            if a < k then start + nearest[(k + 1) * size - 1 - a] else -1)
        let pairs = Array.zeroCreate n
        Workers.forEachWith
            execution
            ((n + Run - 1) / Run)
            (fun () -> Array.zeroCreate (size * size + 2))
            (fun found item ->
                for position in item * Run .. min n ((item + 1) * Run) - 1 do
                    pairs[position] <- pairsOf size parents counts found position)
        {
            Order = order
            Placed = Points.select order (Points.bare sites)
            Runs = runs
            Size = size
            Parents = parents
            Counts = counts
            Pairs = pairs
        }

    /// Each neighbourhood is given independent noise of this share of the sill. Without it, a very smooth surface has
    /// huge weights of alternating sign, which rounding decides. It is far below anything that the data could show.
    [<Literal>]
    let private Jitter = 1e-7

    /// Weights that rounding leaves alone can still spoil an incomplete factor, which drops terms that should cancel. So
    /// where a factor is incomplete, the share rises smoothly to this between two values of the Matérn smoothness.
    [<Literal>]
    let private MostJitter = 1e-4

    /// The shares where a surface is over covariates, and where one lasts beside a new one at each time. Neighbours are then
    /// of several kinds, so a factor drops far more of its fill.
    [<Literal>]
    let private CovariateJitter = 2e-2

    [<Literal>]
    let private LastingJitter = 3e-3

    let private smoothnesses: float * float = 4.0, 7.0

    /// The share at a smoothness, and its derivative by that.
    let private jitter (smoothness: float) : float * float =
        let (low, high), rise = smoothnesses, log (MostJitter / Jitter)
        let t = Math.Clamp((smoothness - low) / (high - low), 0.0, 1.0)
        let share = Jitter * exp (rise * t * t * (3.0 - 2.0 * t))
        share, share * rise * 6.0 * t * (1.0 - t) / (high - low)

    /// For each response, the variance of that noise in a field, and its derivative along each of some coordinates.
    let private noiseOf (isComplete: bool) (coordinates: int) (field: Field) : (float * float[])[] =
        Array.init field.Terms[0].Sills.Length (fun response ->
            let changes = Array.zeroCreate coordinates
            let add (amount: float) (number: DualNumber) =
                for struct (k, slope) in (if field.Coordinates.Length = 0 then [||] else number.Changes) do
                    changes[k] <- changes[k] + amount * slope
            let ofTerm (term: KernelTerm) =
                let sill, (share, slope) =
                    term.Sills[response],
                    (if isComplete then
                         jitter 0.0
                     elif field.OverColumns.Length > 0 then
                         CovariateJitter, 0.0
                     elif field.Reaches |> Array.exists (_.Duration >> Option.exists (fst >> _.IsIndependent)) then
                         LastingJitter, 0.0
                     else
                         jitter term.Smoothness.Value)
                add share sill
                add (slope * sill.Value) term.Smoothness
                share * sill.Value
            Array.sumBy ofTerm field.Terms, changes)

    /// A variance that no sum can tell from zero, and whose square is still a number.
    [<Literal>]
    let private Vanishing = 1e-50

    /// The weights do not depend on the size of the variances, so a field that has none takes those of its limit.
    let private limitOf (field: Field) : Field =
        let vanishing (term: KernelTerm) =
            let scale = DualNumber(Vanishing, term.Scale.Changes)
            { term with Scale = scale; Sills = [| scale |] }
        if field.Sill > 0.0 || field.Coordinates.Length = 0 || field.Terms[0].Sills.Length > 1 then
            field
        else
            Field.withTerms (Array.map vanishing field.Terms) field

    let private store
        (graph: SiteGraph)
        (first: int)
        (filled: int)
        (factor: float)
        (lanes: float[])
        (table: float[])
        : unit =
        Jit.optimizeNow ()
        for lane in 0 .. filled - 1 do
            for a in 0 .. graph.Size - 1 do
                table[(first + lane) * graph.Size + a] <- factor * lanes[a * Lanewise.Count + lane]

    /// Regresses `filled` positions from `first` on, side by side. With x = (−weights, 1) and Vᵢ for a neighbourhood's
    /// derivative, the innovation's variance changes by x′Vᵢx, and the weights by the parents' V⁻¹ times their Vᵢx.
    let private regress
        (graph: SiteGraph)
        (field: Field)
        (noises: (float * float[])[])
        (prior: SparsePrior)
        (batch: NeighbourBatch)
        (first: int)
        (filled: int)
        : unit =
        Jit.optimizeNow ()
        let last, lower, sums = batch.Last, batch.Covariances.Value, batch.Scratch
        let x, derivativeProducts = batch.Weights, batch.Products
        let noiseAt (i: int) =
            noises[graph.Placed.Response(max 0 batch.Members[i])]
        for lane in 0 .. Lanewise.Count - 1 do
            let position = first + min lane (filled - 1)
            NeighbourBatch.load graph.Parents (position * graph.Size) graph.Size lane batch
            batch.Members[last + lane] <- position

        for i in 0 .. x.Length - 1 do
            // The sill keeps the last pivot clear of zero, and is taken off again.
            batch.Noise[i] <- fst (noiseAt i) + (if i >= last then field.Sill else 0.0)
        NeighbourBatch.factor 0.0 field graph.Placed batch
        Array.Clear x
        for lane in 0 .. Lanewise.Count - 1 do
            x[last + lane] <- sqrt batch.Pivots[last + lane]
        Lanewise.solveUpper batch.Size lower x
        store graph first filled -1.0 x prior.Weights
        for lane in 0 .. filled - 1 do
            prior.Innovations[first + lane] <- max 0.0 (batch.Pivots[last + lane] - field.Sill)
        NeighbourBatch.derivativeProducts field graph.Placed batch x derivativeProducts

        for k in field.Coordinates do
            let (ofWeights, ofInnovations), image =
                prior.Changes[k].Value, derivativeProducts[k]
            if noises.Length = 1 then
                Vectors.addScaled (snd noises[0]).[k] x 0 image 0 x.Length
            else
                for i in 0 .. x.Length - 1 do
                    image[i] <- image[i] + (snd (noiseAt i)).[k] * x[i]
            Lanewise.dot batch.Size x image sums 0
            Array.Copy(sums, 0, ofInnovations, first, filled)
            Lanewise.solveLower batch.Size lower image
            Array.Clear(image, last, Lanewise.Count)
            Lanewise.solveUpper batch.Size lower image
            store graph first filled 1.0 image ofWeights

    let ofKernel (execution: Execution) (graph: SiteGraph) (kernel: Kernel) : SparsePrior =
        let tables () =
            Array.zeroCreate graph.Parents.Length, Array.zeroCreate graph.Order.Length
        let fields = (Kernel.mapFields limitOf kernel).Fields
        let isComplete =
            graph.Runs |> Array.forall (fun (_, start, stop) -> stop - start <= graph.Size + 1)
        let moves (k: int) =
            fields |> Array.exists (_.Coordinates >> Array.contains k)
        let weights, innovations = tables ()
        let prior =
            {
                Weights = weights
                Innovations = innovations
                Changes = Array.init kernel.Coordinates (fun k -> if moves k then Some(tables ()) else None)
            }
        let items =
            [|
                for group, start, stop in graph.Runs do
                    for first in start..Run .. stop - 1 -> group, first, min stop (first + Run)
            |]
        let workspace () =
            NeighbourBatch.room (graph.Size + 1) kernel.Coordinates graph.Placed

        Workers.forEachWith execution items.Length workspace (fun work item ->
            let group, start, stop = items[item]
            if fields[group].Sill > 0.0 then
                let noise = noiseOf isComplete kernel.Coordinates fields[group]
                for first in start .. Lanewise.Count .. stop - 1 do
                    regress graph fields[group] noise prior work first (min Lanewise.Count (stop - first)))
        prior

    /// Σ table·x over the parents of a position. The loads are not checked: x has a number for each position.
    let inline overParents (graph: SiteGraph) (table: float[]) (x: float[]) (position: int) : float =
        let parents, stop = graph.Parents, position * graph.Size + graph.Counts[position]
        let inline term (at: int) =
            Lanes.load 0.0 table at * Lanes.load 0.0 x (Lanes.whole parents at)
        let mutable even = 0.0
        let mutable odd = 0.0
        let mutable at = position * graph.Size
        while at + 1 < stop do
            even <- even + term at
            odd <- odd + term (at + 1)
            at <- at + 2
        even + (if at < stop then odd + term at else odd)

    /// Adds amount·table to x at the parents of a position, which is as unchecked.
    let inline toParents (graph: SiteGraph) (table: float[]) (amount: float) (x: float[]) (position: int) : unit =
        let parents, start = graph.Parents, position * graph.Size
        for at in start .. start + graph.Counts[position] - 1 do
            let parent = Lanes.whole parents at
            Lanes.store x parent (Lanes.load 0.0 x parent + amount * Lanes.load 0.0 table at)

    /// Kᵢa for the surface u = Ka, where `carried` is (I − B)⁻ᵀa.
    let private image
        (graph: SiteGraph)
        (prior: SparsePrior)
        (atSites: float[], carried: float[])
        (ofWeights: float[], ofInnovations: float[])
        : float[] =
        Jit.optimizeNow ()
        let found = Array.zeroCreate atSites.Length
        for i in atSites.Length - 1 .. -1 .. 0 do
            toParents graph ofWeights carried[i] found i
            toParents graph prior.Weights found[i] found i
        for i in 0 .. atSites.Length - 1 do
            found[i] <-
                prior.Innovations[i] * found[i]
                + ofInnovations[i] * carried[i]
                + overParents graph ofWeights atSites i
                + overParents graph prior.Weights found i
        found

    /// (I − B)⁻ᵀa, for the weights B.
    let private carry (graph: SiteGraph) (prior: SparsePrior) (dual: float[]) : float[] =
        Jit.optimizeNow ()
        let carried = Array.copy dual
        for i in dual.Length - 1 .. -1 .. 0 do
            toParents graph prior.Weights carried[i] carried i
        carried

    /// `image` along each coordinate. With D for the innovations, K = (I − B)⁻¹D(I − B)⁻ᵀ.
    let derivativeProducts
        (execution: Execution)
        (graph: SiteGraph)
        (prior: SparsePrior)
        (surface: SurfaceVector)
        : float[][] =
        let carried = carry graph prior surface.Dual
        Workers.init execution prior.Changes.Length (fun k ->
            match prior.Changes[k] with
            | Some change -> image graph prior (surface.AtSites, carried) change
            | None -> Array.zeroCreate carried.Length)

    /// Takes the derivatives of a′Ka off those by the weights, which are halved, and by the innovations. With c for
    /// `carry` of a, it changes by 2c′·dB·u + c′·dD·c.
    let subtractQuadratic
        (graph: SiteGraph)
        (prior: SparsePrior)
        (surface: SurfaceVector)
        (byWeight: float[], byInnovation: float[])
        : unit =
        Jit.optimizeNow ()
        let carried = carry graph prior surface.Dual
        for i in 0 .. carried.Length - 1 do
            byInnovation[i] <- byInnovation[i] - carried[i] * carried[i]
            for at in i * graph.Size .. i * graph.Size + graph.Counts[i] - 1 do
                byWeight[at] <- byWeight[at] - carried[i] * surface.AtSites[graph.Parents[at]]
