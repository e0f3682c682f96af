/// Rank correlation.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Spearman

open System

/// The fewest pairs for which the normal approximation is used.
[<Literal>]
let LeastCount = 10

/// Ranks less their mean. Tied values share the middle of their ranks.
let private centredRanks (values: float[]) : float[] =
    Jit.optimizeNow ()
    let n, sorted = values.Length, Array.copy values
    let order, ranks = Array.init n id, Array.zeroCreate n
    Array.Sort(sorted, order)
    let mutable first = 0
    for last in 0 .. n - 1 do
        if last = n - 1 || sorted[last + 1] <> sorted[first] then
            for k in first..last do
                ranks[order[k]] <- 0.5 * float (first + last - (n - 1))
            first <- last + 1
    ranks

/// The correlation of the mid-ranks, or zero if either side is all tied. Without ties it is 1 − 6Σd²/(m³ − m). With
/// them that formula is biased upwards, while this keeps a mean of 0 and a variance of 1/(m − 1) under independence.
let correlation (x: float[]) (y: float[]) : float =
    let a, b = centredRanks x, centredRanks y
    let size = sqrt (Vectors.inner a a * Vectors.inner b b)
    if size > 0.0 then Vectors.inner a b / size else 0.0

/// A correlation of `count` pairs as a standard normal score.
let score (count: int) (correlation: float) : float = correlation * sqrt (float (count - 1))

/// Whether values differ by more than rounding.
let varies (values: float[]) : bool =
    Array.max values - Array.min values > 1e-6 * abs (Array.max values)
