namespace Geostat.Core

open System

/// Targets in max-min order after the data, each as a combination of its nearest predecessors plus independent error.
[<NoEquality; NoComparison>]
type internal Chain =
    {
        /// The number of observations. A neighbour below it is an observation, and one above is that much later a target.
        Observations: int
        /// Which target stands at each position.
        Order: int[]
        /// The number of neighbours of a position.
        Size: int
        /// An absent neighbour is -1, and has no weight.
        Neighbours: int[]
        Weights: float[]
        /// The standard deviation of each position, given its neighbours.
        Deviations: float[]
    }

/// Joint prediction (Katzfuss et al. 2020): targets condition on earlier targets as well as on data, which carries
/// information across wide gaps.
[<RequireQualifiedAccess>]
module internal JointKriging =
    /// The chain of some targets of a locality, which may have no observations.
    let chain (execution: Execution) (neighbours: int) (locality: Locality) (targets: Points) : Chain =
        let data, field, proximity =
            Points.bare locality.Sample.Points, locality.Field, locality.Proximity
        let n, count = data.Count, targets.Count
        let size = max 1 (min neighbours (n + count - 1))
        let order =
            Proximity.order execution (proximity[0].Place data) targets (proximity[0].Place targets)
        let all = Points.append data (Points.select order (Points.bare targets))
        let table = Proximity.predecessors execution proximity size n all
        let weights, deviations = Array.zeroCreate table.Length, Array.zeroCreate count
        Workers.forEachWith
            execution
            ((count + 511) / 512)
            (fun () -> Neighbourhoods size, Array.zeroCreate Lanewise.Count)
            (fun (work, lanes: int[]) item ->
                Jit.optimizeNow ()
                let batch = work.Batch
                for first in item * 512 .. Lanewise.Count .. min count ((item + 1) * 512) - 1 do
                    for lane in 0 .. Lanewise.Count - 1 do
                        lanes[lane] <- n + min (first + lane) (count - 1)
                        NeighbourBatch.load table ((lanes[lane] - n) * size) size lane batch
                    Noise.gather field locality.Sample.Points batch.Members batch.Noise
                    Neighbourhoods.solve field all [| all |] lanes work
                    for lane in 0 .. min Lanewise.Count (count - first) - 1 do
                        deviations[first + lane] <-
                            sqrt (max 0.0 (Points.sill field all lanes[lane] - work.Explained[lane]))
                        for entry in 0 .. size - 1 do
                            weights[(first + lane) * size + entry] <- work.Weights[entry * Lanewise.Count + lane])
        {
            Observations = n
            Order = order
            Size = size
            Neighbours = table
            Weights = weights
            Deviations = deviations
        }

    /// The expected value at each position, given a value at each observation.
    let carry (chain: Chain) (observed: float[]) : float[] =
        Jit.optimizeNow ()
        let values = Array.append observed (Array.zeroCreate chain.Order.Length)
        for position in 0 .. chain.Order.Length - 1 do
            let mutable total = 0.0
            for at in position * chain.Size .. (position + 1) * chain.Size - 1 do
                total <- total + chain.Weights[at] * values[max 0 chain.Neighbours[at]]
            values[chain.Observations + position] <- total
        values[chain.Observations ..]

    /// The number of errors that `draw` makes at once.
    [<Literal>]
    let Draws = 16

    let inline private drawIn (zero: ^V) (chain: Chain) (errors: float[]) (inherited: float[]) : unit =
        let neighbours, weights, size, shift =
            chain.Neighbours, chain.Weights, chain.Size, chain.Observations - 1
        for position in 0 .. chain.Order.Length - 1 do
            let own, deviation =
                (position + 1) * Draws, Lanes.splat zero chain.Deviations[position]
            let mutable squares = zero
            let mutable lane = 0
            while lane < Lanewise.Count do
                let mutable low = zero
                let mutable high = zero
                for at in position * size .. (position + 1) * size - 1 do
                    let gap = neighbours[at] - shift
                    let source, weight =
                        (gap &&& ~~~(gap >>> 31)) * Draws + lane, Lanes.splat zero weights[at]
                    low <- Lanes.fma weight (Lanes.load zero errors source) low
                    high <- Lanes.fma weight (Lanes.load zero errors (source + Lanewise.Count)) high
                squares <- Lanes.fma low low (Lanes.fma high high squares)
                Lanes.store errors (own + lane) (Lanes.fma deviation (Lanes.load zero errors (own + lane)) low)
                Lanes.store
                    errors
                    (own + lane + Lanewise.Count)
                    (Lanes.fma deviation (Lanes.load zero errors (own + lane + Lanewise.Count)) high)
                lane <- lane + Lanes.width zero
            inherited[position] <- inherited[position] + Lanes.sum squares

    /// Room for `draw`. Draw d of a position is at (position + 1)·Draws + d; the first stretch is the data's, and zero.
    let room (chain: Chain) : float[] =
        Array.zeroCreate (ArrayLength.product (chain.Order.Length + 1) Draws)

    /// Draws errors of the joint prediction, and adds to `inherited` the squares of the part that comes from earlier targets.
    let draw (chain: Chain) (random: RandomStream) (errors: float[]) (inherited: float[]) : unit =
        Jit.optimizeNow ()
        Lanes.checkRange errors 0 ((chain.Order.Length + 1) * Draws)
        RandomStream.fillNormal errors random
        Array.Clear(errors, 0, Draws)
        if Simd.IsWide then
            drawIn Simd.Wide chain errors inherited
        else
            drawIn Simd.Portable chain errors inherited

    /// The variance at each position. Its own part is exact. The part that it inherits is the mean of 512 seeded draws,
    /// which puts a standard error within 3% (one standard deviation) at worst.
    let private variances (execution: Execution) (chain: Chain) : float[] =
        let items, rounds = 8, 4
        let parts = Array.init items (fun _ -> Array.zeroCreate chain.Order.Length)
        Workers.forEachWith execution items (fun () -> room chain) (fun errors item ->
            for round in 1..rounds do
                execution.Cancellation.ThrowIfCancellationRequested()
                draw chain (RandomStream.create item round) errors parts[item])
        let total = chain.Deviations |> Array.map (fun deviation -> deviation * deviation)
        for part in parts do
            Vectors.addScaled (1.0 / float (items * rounds * Draws)) part 0 total 0 total.Length
        total

    /// Predicts from some of a fit's observations. The targets of one query condition on each other.
    let predictor (neighbours: int) (fit: Fit) (sample: Sample) : Predictor =
        let localities = Neighbourhoods.localities fit.Problem fit.Kernel sample
        let smoothGroup (execution: Execution) (query: Query) (group: int) (targets: int[]) (smoothed: Smoothed) =
            let data = localities[group].Sample.Data
            let chain =
                chain execution neighbours localities[group] (Points.select targets query.Centres)
            Workers.forEach execution data.Rows (fun c ->
                carry chain (Matrix.row c data)
                |> Array.iteri (fun position value -> smoothed.Values[targets[chain.Order[position]], c] <- value))
            variances execution chain
            |> Array.iteri (fun position variance -> smoothed.Variance[targets[chain.Order[position]]] <- variance)
        {
            Trend = fit.Results.Trend
            Smooth =
                fun execution query ->
                    Neighbourhoods.byGroup sample.Data.Rows query localities.Length (smoothGroup execution query)
        }
