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
        for at in position * chain.Size .. (position + 1) * chain.Size - 1 do
            let other = chain.Neighbours[at] - chain.Observations
            earlier[links] <- other * Colours
            weights[links] <- float32 chain.Weights[at]
            links <- links + 1 + (other >>> 31)

        let mutable total = Vector<float32>.Zero

        for lane in 0 .. 2 * width .. Colours - 1 do
            let mutable low = floor
            let mutable high = floor

            for link in 0 .. links - 1 do
                let weight, from = Vector<float32> weights[link], earlier[link] + lane
                low <- Vector.MultiplyAddEstimate(weight, Vector.LoadUnsafe &sums[from], low)
                high <- Vector.MultiplyAddEstimate(weight, Vector.LoadUnsafe &sums[from + width], high)

            low <- low - floor
            high <- high - floor
            total <- total + low * low + high * high
            low.CopyTo(sums, own + lane)
            high.CopyTo(sums, own + lane + width)

        squares[position] <- Vector.Sum total

        // The least of the sizes, with the colour in its last bits. Ties go by a random mask.
        let chance = RandomStream.below (2 * Colours) random
        let mutable least = Int32.MaxValue

        for colour in 0 .. Colours - 1 do
            let size =
                BitConverter.SingleToInt32Bits sums[own + colour] &&& Int32.MaxValue &&& -Colours
            least <- Math.Min(least, size ||| (colour ^^^ (chance >>> 1)))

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
