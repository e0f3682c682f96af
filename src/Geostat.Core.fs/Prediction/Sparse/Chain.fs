namespace Geostat.Core

open System
open System.Collections.Generic

/// Targets in an order after the data, each as a combination of its nearest predecessors plus independent error.
[<NoEquality; NoComparison>]
type internal Chain =
    {
        /// The number of observations. A neighbour below it is an observation, and one above is that much later a target.
        Observations: int
        /// Which target stands at each position.
        Order: int[]
        /// The number of neighbours of a position.
        Size: int
        /// Absent neighbours come last. They are -1, and have no weight.
        Neighbours: int[]
        Weights: float[]
        /// The standard deviation of each position, given its neighbours.
        Deviations: float[]
        /// The least of those variances, as a share of the sill, before any below zero was taken as zero.
        LeastShare: float
    }

/// What is computed along a chain.
[<RequireQualifiedAccess>]
module internal Chain =
    let private carryFrom (chain: Chain) (observed: float[]) (start: int) : float[] =
        Jit.optimizeNow ()
        let n, values = chain.Observations, Array.zeroCreate chain.Order.Length
        let size, neighbours, weights = chain.Size, chain.Neighbours, chain.Weights

        for position in 0 .. values.Length - 1 do
            let mutable total = 0.0

            let mutable at = position * size
            while at < (position + 1) * size && neighbours[at] >= 0 do
                let other = neighbours[at]
                total <- total + weights[at] * (if other < n then observed[start + other] else values[other - n])
                at <- at + 1
            values[position] <- total

        values

    /// The expected value at each position, given a value at each observation.
    let carry (chain: Chain) (observed: float[]) : float[] = carryFrom chain observed 0

    /// The same for a row of a matrix.
    let carryRow (chain: Chain) (observed: Matrix) (row: int) : float[] =
        carryFrom chain observed.Data (observed.Start row)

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

    /// `carry` for some columns of a matrix that has a row for each observation. It gives a row for each position.
    let carryColumns (chain: Chain) (observed: Matrix) (first: int, count: int) : Matrix =
        Jit.optimizeNow ()
        let n, rows = chain.Observations, Matrix(chain.Order.Length, count)
        for position in 0 .. rows.Rows - 1 do
            for at in position * chain.Size .. (position + 1) * chain.Size - 1 do
                let other, weight = chain.Neighbours[at], chain.Weights[at]
                if other >= n then
                    Vectors.addScaled weight rows.Data (rows.Start(other - n)) rows.Data (rows.Start position) count
                elif other >= 0 then
                    Vectors.addScaled
                        weight
                        observed.Data
                        (observed.Start other + first)
                        rows.Data
                        (rows.Start position)
                        count
        rows

    /// For a sum of the targets with these coefficients, the weight that it gives each observation and the variance of
    /// its error. The chain is run backwards.
    let ofSum (chain: Chain) (coefficients: float[]) : Dictionary<int, float> * float =
        Jit.optimizeNow ()
        let n, totals, weights =
            chain.Observations, Vectors.pick chain.Order coefficients, Dictionary<int, float>()
        let mutable variance = 0.0
        for position in totals.Length - 1 .. -1 .. 0 do
            variance <- variance + pown (totals[position] * chain.Deviations[position]) 2
            for at in position * chain.Size .. (position + 1) * chain.Size - 1 do
                let other, amount = chain.Neighbours[at], totals[position] * chain.Weights[at]
                if other >= n then
                    totals[other - n] <- totals[other - n] + amount
                elif other >= 0 then
                    weights[other] <- weights.GetValueOrDefault(other, 0.0) + amount
        weights, variance

    /// The covariance matrix of the errors, by position: (I − B)⁻¹D(I − B)⁻ᵀ for the weights B among the targets.
    let covariance (chain: Chain) : Matrix =
        Jit.optimizeNow ()
        let n, matrix = chain.Observations, Matrix(chain.Order.Length, chain.Order.Length)
        for position in 0 .. matrix.Rows - 1 do
            let start, links = matrix.Start position, position * chain.Size
            for at in links .. links + chain.Size - 1 do
                if chain.Neighbours[at] >= n then
                    Vectors.addScaled
                        chain.Weights[at]
                        matrix.Data
                        (matrix.Start(chain.Neighbours[at] - n))
                        matrix.Data
                        start
                        position
            matrix[position, position] <-
                pown chain.Deviations[position] 2
                + Vectors.sum chain.Size (fun k ->
                    let other = chain.Neighbours[links + k] - n
                    if other >= 0 then chain.Weights[links + k] * matrix[position, other] else 0.0)
            for earlier in 0 .. position - 1 do
                matrix[earlier, position] <- matrix[position, earlier]
        matrix
