namespace Geostat.Core

/// The matrix Z of the terms of low rank, ZGZ′, at some observations. The levels of all effects are numbered together,
/// and each effect gives an observation one of them.
[<NoEquality; NoComparison>]
type internal EffectBasis =
    {
        /// The number of each effect's first level, and then the number of all.
        Firsts: int[]
        Numbers: int[][]
        /// As `Points.Loadings`.
        Amounts: float[][]
    }

    member this.Total: int = Array.last this.Firsts

    member this.Amount(effect: int, index: int) : float =
        if this.Amounts[effect].Length = 0 then 1.0 else this.Amounts[effect][index]

[<RequireQualifiedAccess>]
module internal EffectBasis =
    let create (counts: int[]) (levels: int[][]) (loadings: float[][]) : EffectBasis =
        let firsts = Array.scan (+) 0 counts
        {
            Firsts = firsts
            Numbers = levels |> Array.mapi (fun e -> Array.map ((+) firsts[e]))
            Amounts = loadings
        }

    /// A value for each level, from one for each of the first so many effects. The others get zero.
    let perLevel (basis: EffectBasis) (values: float[]) : float[] =
        Array.pairwise basis.Firsts
        |> Array.mapi (fun e (first, stop) -> Array.create (stop - first) (defaultArg (Array.tryItem e values) 0.0))
        |> Array.concat

    /// Z′x
    let sum (basis: EffectBasis) (x: float[]) : float[] =
        Jit.optimizeNow ()
        let sums = Array.zeroCreate basis.Total
        for e in 0 .. basis.Numbers.Length - 1 do
            let own = basis.Numbers[e]
            for i in 0 .. x.Length - 1 do
                sums[own[i]] <- sums[own[i]] + basis.Amount(e, i) * x[i]
        sums

    /// Zu, at `count` observations.
    let spread (basis: EffectBasis) (count: int) (u: float[]) : float[] =
        Jit.optimizeNow ()
        let values = Array.zeroCreate count
        for e in 0 .. basis.Numbers.Length - 1 do
            let own = basis.Numbers[e]
            for i in 0 .. count - 1 do
                values[i] <- values[i] + basis.Amount(e, i) * u[own[i]]
        values

    /// The derivative of G's diagonal along a coordinate.
    let change (basis: EffectBasis) (kernel: Kernel) (coordinate: int) : float[] =
        kernel.Effects
        |> Array.map (fun own -> if own.Coordinate = coordinate then own.Derivative else 0.0)
        |> perLevel basis
