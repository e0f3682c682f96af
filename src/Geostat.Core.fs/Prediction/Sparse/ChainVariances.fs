/// The variance at each position of a chain.
///
/// A position's error is a weighted sum of its own innovation and those of earlier targets, so its variance is the sum of
/// the squared weights. Each target is given a colour and a random sign, and each position keeps the sum of its weights
/// in each colour (probing, as in Tang and Saad 2012). Squaring those sums is wrong only by products of two weights of
/// one colour. A target takes the colour of which it has inherited least, which keeps such products small.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ChainVariances

open System
open System.Numerics

/// A power of two.
[<Literal>]
let private Colours = 64

/// The result is the mean of this many colourings, which leaves about 0.3% of noise in a standard error.
[<Literal>]
let private Colourings = 2

/// Sums fade to subnormal numbers, which are slow. Adding this and taking it off again rounds them to zero.
[<Literal>]
let private Floor = 1e-9f

/// The variance that each position inherits under one colouring, in the square of `unit`. `sums` is room for the sums.
let private probe (chain: Chain) (unit: float) (random: RandomStream) (sums: float32[]) : float32[] =
    Jit.optimizeNow ()
    let count, width, floor =
        chain.Order.Length, Vector<float32>.Count, Vector<float32> Floor
    let squares, earlier, weights =
        Array.zeroCreate count, Array.zeroCreate (chain.Size + 1), Array.zeroCreate (chain.Size + 1)

    for position in 0 .. count - 1 do
        let own = position * Colours
        let mutable links = 0

        // The neighbours that are targets, without a branch.
        let mutable at = position * chain.Size
        while at < (position + 1) * chain.Size && chain.Neighbours[at] >= 0 do
            let other = chain.Neighbours[at] - chain.Observations
            earlier[links] <- other * Colours
            weights[links] <- float32 chain.Weights[at]
            links <- links + 1 + (other >>> 31)
            at <- at + 1

        for quarter in 0 .. Colours / (4 * width) - 1 do
            let lane = 4 * width * quarter
            let mutable a = floor
            let mutable b = floor
            let mutable c = floor
            let mutable d = floor
            for link in 0 .. links - 1 do
                let weight = Vector<float32> weights[link]
                let from = &sums[earlier[link] + lane]
                a <- Vector.MultiplyAddEstimate(weight, Vector.LoadUnsafe &from, a)
                b <- Vector.MultiplyAddEstimate(weight, Vector.LoadUnsafe(&from, unativeint width), b)
                c <- Vector.MultiplyAddEstimate(weight, Vector.LoadUnsafe(&from, unativeint (2 * width)), c)
                d <- Vector.MultiplyAddEstimate(weight, Vector.LoadUnsafe(&from, unativeint (3 * width)), d)
            (a - floor).CopyTo(sums, own + lane)
            (b - floor).CopyTo(sums, own + lane + width)
            (c - floor).CopyTo(sums, own + lane + 2 * width)
            (d - floor).CopyTo(sums, own + lane + 3 * width)
        // The least of the sizes, with the colour in its last bits. Ties go by a random mask.
        let chance = RandomStream.below (2 * Colours) random
        let mutable total = Vector<float32>.Zero
        let mutable smallest = Vector<int> Int32.MaxValue
        for part in 0 .. Colours / width - 1 do
            let sum = Vector.LoadUnsafe &sums[own + part * width]
            let size = Vector.AsVectorInt32 sum &&& Vector<int>(Int32.MaxValue &&& -Colours)
            let colours = Vector<int>.Indices + Vector<int>(part * width)
            total <- total + sum * sum
            smallest <- Vector.Min(smallest, size ||| (colours ^^^ Vector<int>(chance >>> 1)))
        squares[position] <- Vector.Sum total
        let mutable least = Int32.MaxValue
        for lane in 0 .. width - 1 do
            least <- Math.Min(least, smallest[lane])
        let chosen = own + ((least &&& (Colours - 1)) ^^^ (chance >>> 1))
        sums[chosen] <- sums[chosen] + float32 (chain.Deviations[position] / unit) * float32 (2 * (chance &&& 1) - 1)

    squares

let find (execution: Execution) (chain: Chain) : float[] =
    Jit.optimizeNow ()
    let total, unit =
        Vectors.times chain.Deviations chain.Deviations, Array.max chain.Deviations

    if unit > 0.0 then
        let parts, room =
            Array.zeroCreate Colourings,
            (fun () -> GC.AllocateUninitializedArray<float32>(ArrayLength.product total.Length Colours))
        Workers.forEachWith execution Colourings room (fun sums item ->
            parts[item] <- probe chain unit (RandomStream.create 0 item) sums)

        for part in parts do
            for position in 0 .. total.Length - 1 do
                total[position] <- total[position] + unit * unit * float part[position] / float Colourings

    total
