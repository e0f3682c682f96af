namespace Geostat.Core

open System
open System.Numerics

/// Blackman and Vigna's (2021) xoshiro256++. A stream belongs to one thread at a time.
[<NoEquality; NoComparison>]
type internal RandomStream = { mutable S0: uint64; mutable S1: uint64; mutable S2: uint64; mutable S3: uint64 }

/// Seeded random numbers. Unlike those of `System.Random`, they are the same in every version of .NET.
[<RequireQualifiedAccess>]
module internal RandomStream =
    /// The output function of SplitMix64 (Steele, Lea and Flood 2014), a bijection.
    let private scramble (x: uint64) : uint64 =
        let a = (x ^^^ (x >>> 30)) * 0xBF58476D1CE4E5B9UL
        let b = (a ^^^ (a >>> 27)) * 0x94D049BB133111EBUL
        b ^^^ (b >>> 31)

    /// Every pair of seed and stream number gives an independent stream.
    let create (seed: int) (stream: int) : RandomStream =
        let key = scramble ((uint64 (uint32 seed) <<< 32) ||| uint64 (uint32 stream))
        let word k =
            scramble (key + k * 0x9E3779B97F4A7C15UL)
        { S0 = word 1UL; S1 = word 2UL; S2 = word 3UL; S3 = word 4UL }

    let inline private bits (random: RandomStream) : uint64 =
        let s0, s1 = random.S0, random.S1
        let result = BitOperations.RotateLeft(s0 + random.S3, 23) + s0
        let s2, s3 = random.S2 ^^^ s0, random.S3 ^^^ s1
        random.S0 <- s0 ^^^ s3
        random.S1 <- s1 ^^^ s2
        random.S2 <- s2 ^^^ (s1 <<< 17)
        random.S3 <- BitOperations.RotateLeft(s3, 45)
        result

    /// 2⁻⁵²
    [<Literal>]
    let private Spacing = 2.220446049250313e-16

    /// Uniform between 0 and 1, and never either.
    let uniform (random: RandomStream) : float =
        (float (int64 (bits random >>> 12)) + 0.5) * Spacing

    /// A whole number from 0 to `bound` − 1, without bias (Lemire 2019).
    let below (bound: int) (random: RandomStream) : int =
        ArgumentOutOfRangeException.ThrowIfLessThan(bound, 1)
        let range = uint64 bound
        let mutable product = (bits random >>> 32) * range
        while uint32 product < uint32 range && uint64 (uint32 product) < (1UL <<< 32) % range do
            product <- (bits random >>> 32) * range
        int (product >>> 32)

    /// Puts the items in random order, in place.
    let shuffle (items: 'T[]) (random: RandomStream) : unit =
        Jit.optimizeNow ()
        for i in items.Length - 1 .. -1 .. 1 do
            let j = below (i + 1) random
            let moved = items[i]
            items[i] <- items[j]
            items[j] <- moved

    // Marsaglia and Tsang's (2000) ziggurat: 256 layers of equal area cover the density, the lowest with its tail.
    [<Literal>]
    let private TailStart = 3.6541528853610088

    [<Literal>]
    let private LayerArea = 4.928673233974655e-3

    let private density (x: float) : float = exp (-0.5 * x * x)

    /// Drops the last digits, in which the logarithms of operating systems differ.
    let private portable (x: float) : float =
        Math.ScaleB(Math.Round(Math.ScaleB(x, 30)), -30)

    /// The half-width of each layer from the lowest up, and then zero.
    let private widths: float[] =
        let edges = Array.zeroCreate 257
        edges[0] <- LayerArea / density TailStart
        edges[1] <- TailStart
        for i in 2..255 do
            edges[i] <- sqrt (-2.0 * log (LayerArea / edges[i - 1] + density edges[i - 1]))
        Array.map portable edges

    let private heights: float[] = Array.map density widths

    let rec private tail (random: RandomStream) : float =
        let excess = -log(uniform random) / TailStart
        if -2.0 * log (uniform random) > excess * excess then
            portable (TailStart + excess)
        else
            tail random

    let inline private draw
        (widths: float[])
        (random: RandomStream)
        ([<InlineIfLambda>] outside: int -> float -> float)
        : float =
        let word = bits random
        let layer = int word &&& 255
        let x = float (int64 word >>> 11) * Spacing * widths[layer]
        if abs x < widths[layer + 1] then x else outside layer x

    /// Settles the one draw in seventy that is not under the next layer.
    let rec private settle (random: RandomStream) (layer: int) (x: float) : float =
        if layer = 0 then
            Math.CopySign(tail random, x)
        elif heights[layer] + uniform random * (heights[layer + 1] - heights[layer]) < density x then
            x
        else
            draw widths random (settle random)

    /// A standard normal number.
    let normal (random: RandomStream) : float = draw widths random (settle random)

    /// Fills an array with the numbers that calls of `normal` would give.
    let fillNormal (target: float[]) (random: RandomStream) : unit =
        Jit.optimizeNow ()
        let layers = widths
        for i in 0 .. target.Length - 1 do
            target[i] <- draw layers random (settle random)
