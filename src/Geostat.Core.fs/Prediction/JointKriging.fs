namespace Geostat.Core

open System

/// Joint prediction (Katzfuss et al. 2020): targets condition on earlier targets as well as on data, which carries
/// information across wide gaps.
[<RequireQualifiedAccess>]
module internal JointKriging =
    /// The chain of some targets of a locality, which may have no observations.
    let chain (execution: Execution) (neighbours: int) (locality: Locality) (targets: Points) : Chain =
        let data, field, index =
            Points.bare locality.Sample.Points, locality.Field, locality.Index.Value
        let n, count = data.Count, targets.Count
        let size = max 1 (min neighbours (n + count - 1))
        let arranged =
            Arrangement.create execution index.Proximity size (Some index) targets
        let order, table = arranged.Order, arranged.Table
        let all = Points.append data (Points.select order (Points.bare targets))
        // Positions are visited along the path, so that successive ones share the cache.
        let visited = Vectors.pickWhole arranged.Path (Ordering.positions order)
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
                        lanes[lane] <- n + visited[min (first + lane) (count - 1)]
                        NeighbourBatch.load table ((lanes[lane] - n) * size) size lane batch
                    Noise.gather field locality.Sample.Points batch.Members batch.Noise
                    Neighbourhoods.solve field all [| all |] lanes work
                    for lane in 0 .. min Lanewise.Count (count - first) - 1 do
                        let position = lanes[lane] - n
                        deviations[position] <-
                            sqrt (max 0.0 (Points.sill field all lanes[lane] - work.Explained[lane]))
                        for entry in 0 .. size - 1 do
                            weights[position * size + entry] <- work.Weights[entry * Lanewise.Count + lane])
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
        let n, values = chain.Observations, Array.zeroCreate chain.Order.Length

        for position in 0 .. values.Length - 1 do
            let mutable total = 0.0

            for at in position * chain.Size .. (position + 1) * chain.Size - 1 do
                let other = chain.Neighbours[at]

                if other >= 0 then
                    total <- total + chain.Weights[at] * (if other < n then observed[other] else values[other - n])

            values[position] <- total

        values

    /// The number of errors that `draw` makes at once.
    [<Literal>]
    let Draws = 16

    let inline private drawIn (zero: ^V) (chain: Chain) (errors: float[]) : unit =
        let neighbours, weights, size, shift =
            chain.Neighbours, chain.Weights, chain.Size, chain.Observations - 1
        for position in 0 .. chain.Order.Length - 1 do
            let own, deviation =
                (position + 1) * Draws, Lanes.splat zero chain.Deviations[position]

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

                Lanes.store errors (own + lane) (Lanes.fma deviation (Lanes.load zero errors (own + lane)) low)
                Lanes.store
                    errors
                    (own + lane + Lanewise.Count)
                    (Lanes.fma deviation (Lanes.load zero errors (own + lane + Lanewise.Count)) high)
                lane <- lane + Lanes.width zero


    /// Draws errors of the joint prediction. Draw d of a position is at (position + 1)·Draws + d; the first stretch is the
    /// data's, and zero.
    let draw (chain: Chain) (random: RandomStream) : float[] =
        Jit.optimizeNow ()
        let errors = Array.zeroCreate (ArrayLength.product (chain.Order.Length + 1) Draws)
        RandomStream.fillNormal errors random
        Array.Clear(errors, 0, Draws)
        if Simd.IsWide then drawIn Simd.Wide chain errors else drawIn Simd.Portable chain errors
        errors

    /// Predicts from some of a fit's observations. The targets of one query condition on each other.
    let predictor (execution: Execution) (neighbours: int) (fit: Fit) (sample: Sample) : Predictor =
        let localities = Neighbourhoods.localities execution fit.Problem fit.Kernel sample
        let smoothGroup (execution: Execution) (query: Query) (group: int) (targets: int[]) (smoothed: Smoothed) =
            let data = localities[group].Sample.Data
            let chain =
                chain execution neighbours localities[group] (Points.select targets query.Centres)
            Workers.forEach execution data.Rows (fun c ->
                carry chain (Matrix.row c data)
                |> Array.iteri (fun position value -> smoothed.Values[targets[chain.Order[position]], c] <- value))
            ChainVariances.find execution chain
            |> Array.iteri (fun position variance -> smoothed.Variance[targets[chain.Order[position]]] <- variance)
        {
            Trend = fit.Results.Trend
            Smooth =
                fun execution query ->
                    Neighbourhoods.byGroup sample.Data.Rows query localities.Length (smoothGroup execution query)
        }
