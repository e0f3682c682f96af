namespace Geostat.Core

/// How a surface changes with time. With r for the scaled distance, ρ for the surface's family, u for the time lag over
/// `timeRange`, and τ(u) = exp(−u) or another correlation:
[<RequireQualifiedAccess>]
type SpaceTime =
    /// variance·ρ(r)·τ(u)
    | Separable
    /// variance·ρ(√(r² + u²)): time is one more direction.
    | Metric
    /// variance·ρ(r)·τ(u) + spaceVariance·ρ(r) + timeVariance·τ(u) (De Cesare, Myers and Posa 2001).
    | ProductSum
    /// variance/ψ·ρ(r/ψ^(interaction/2)), with ψ = 1 + u^timePower (Gneiting 2002).
    | Gneiting
    /// spaceVariance·ρ(r), and variance·ρ(r) within one time: a lasting surface, and a new one at each time.
    | Independent

    /// The name that reports use: `separable`, `metric`, `product-sum`, `gneiting` or `independent`.
    member this.Name: string =
        match this with
        | Separable -> "separable"
        | Metric -> "metric"
        | ProductSum -> "product-sum"
        | Gneiting -> "gneiting"
        | Independent -> "independent"
