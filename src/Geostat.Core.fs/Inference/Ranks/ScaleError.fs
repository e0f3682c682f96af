/// The error of the mean square of a survey's whitened contrasts, which estimates the scale.
///
/// For m contrasts with correlations ρᵢⱼ, its relative variance is 2Σρᵢⱼ²/m² + κ/m, where κ is their excess kurtosis.
/// Switzer's estimate, from the spread of the squares, misses the correlations between pairs. It also misses heavy tails
/// in contrasts that each mix many sites, so κ/m is taken from pairs, for which it is the same.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ScaleError

/// The correlations are summed for this many pairs, each with this many of its nearest.
[<Literal>]
let private Sampled = 100

[<Literal>]
let private Nearest = 24

/// A sample that happens to lack its large values has a low mean square and shows no heavy tail, so the kurtosis is
/// raised by this many of its standard errors under normality, √(24/m).
[<Literal>]
let private Margin = 1.0

let private variogram (trial: TrialVariogram) (distances: float[]) : float[] =
    Semivariance.isotropic trial.Shaped distances
    |> Array.map (fun gamma -> trial.NoiseWeight + trial.SignalWeight * gamma)

/// The function that gives, for a pair on average, the sum of its squared correlations with the others.
let private correlations (axes: float[][]) (pairs: (int * int)[]) : TrialVariogram -> float =
    let middles =
        axes |> Array.map (fun axis -> pairs |> Array.map (fun (i, j) -> 0.5 * (axis[i] + axis[j])))
    let chosen = [| 0 .. 1 + pairs.Length / Sampled .. pairs.Length - 1 |]
    let distances (own: int) (near: (float * int)[]) =
        [|
            for _, other in near do
                if other <> own then
                    let (a, b), (c, d) = pairs[own], pairs[other]
                    for i, j in [ a, b; c, d; a, d; b, c; a, c; b, d ] do
                        ClosePairs.distance axes i j
        |]
    let all =
        Spread.nearest (min pairs.Length (Nearest + 1)) middles (Ordering.arrange chosen middles) false
        |> Array.map2 distances chosen
        |> Array.concat
    let squared (g: float[]) =
        if g[0] * g[1] > 0.0 then
            pown (g[2] + g[3] - g[4] - g[5]) 2 / (4.0 * g[0] * g[1])
        else
            0.0
    fun trial -> (variogram trial all |> Array.chunkBySize 6 |> Array.sumBy squared) / float chosen.Length

/// The function that gives the relative standard error for a trial of `count` contrasts. `arePairs` says that they are
/// the differences of these pairs, which nothing has decorrelated.
let ofSurvey
    (axes: float[][], values: float[])
    (pairs: (int * int)[], arePairs: bool)
    (count: int)
    : RankTrial -> float =
    let distances, halfSquares = ClosePairs.measure axes values pairs
    let shared = lazy (correlations axes pairs)
    let ofTails (trial: RankTrial) =
        let squares =
            Array.zip halfSquares (variogram trial.Assumed distances)
            |> Array.choose (fun (square, expected) -> if expected > 0.0 then Some(square / expected) else None)
        let m, total = float (max 1 squares.Length), Array.sum squares
        let kurtosis =
            if total > 0.0 then m * Vectors.inner squares squares / (total * total) - 3.0 else 0.0
        let own = pown (trial.MeanSquareError / trial.MeanSquare) 2 - 2.0 / float count
        max 0.0 (max own (kurtosis / m)) + Margin * sqrt (24.0 / m) / m
    fun trial ->
        sqrt (2.0 * (1.0 + (if arePairs then shared.Value trial.Assumed else 0.0)) / float count + ofTails trial)
