namespace Geostat.Core

/// A surface u at the latent sites, with K⁻¹u. Carrying both spares every inverse of K, which may be singular.
[<NoEquality; NoComparison>]
type internal SurfaceVector = { AtSites: float[]; Dual: float[] }

/// A latent surface of covariance K, seen at each site with a precision. With Ω for those, Σ = (K⁻¹ + Ω)⁻¹ is its
/// posterior covariance. Kᵢ is the derivative of K along a coordinate.
[<NoEquality; NoComparison>]
type internal SurfaceSystem =
    {
        /// log|I + KΩ|
        LogDeterminant: float
        /// Σb, to a relative tolerance.
        Solve: float -> float[] -> SurfaceVector
        /// The diagonal of Σ.
        Variances: Lazy<float[]>
        /// Takes some surfaces d and one more, a. For each coordinate it gives the derivative of `LogDeterminant` less
        /// Σ d′Kᵢd over their duals, and Kᵢ times the dual of a.
        Differentiate: SurfaceVector[] -> SurfaceVector -> (float * float[])[]
    }

/// An engine for latent surfaces, set up for some sites. It takes a kernel, and then any number of precisions.
type internal SurfaceEngine = Kernel -> Result<float[] -> Result<SurfaceSystem, GeostatError>, GeostatError>

[<RequireQualifiedAccess>]
module internal SurfaceVector =
    let zero (count: int) : SurfaceVector =
        { AtSites = Array.zeroCreate count; Dual = Array.zeroCreate count }

    /// a + factor·b
    let plus (factor: float) (b: SurfaceVector) (a: SurfaceVector) : SurfaceVector =
        {
            AtSites = Vectors.plus factor b.AtSites a.AtSites
            Dual = Vectors.plus factor b.Dual a.Dual
        }

    /// The sums of some surfaces, with the weights in each column of a matrix.
    let combine (vectors: SurfaceVector[]) (weights: Matrix) : SurfaceVector[] =
        Array.init weights.Columns (fun r ->
            let total = zero vectors[0].Dual.Length
            for j, own in Array.indexed vectors do
                Vectors.addScaled weights[j, r] own.AtSites 0 total.AtSites 0 own.Dual.Length
                Vectors.addScaled weights[j, r] own.Dual 0 total.Dual 0 own.Dual.Length
            total)

[<RequireQualifiedAccess>]
module internal SurfaceEngine =
    /// The engine of a surface that is zero everywhere.
    let absent: SurfaceEngine =
        fun kernel ->
            Ok(fun precisions ->
                let zeros () = Array.zeroCreate precisions.Length
                Ok
                    {
                        LogDeterminant = 0.0
                        Solve = fun _ b -> { AtSites = zeros (); Dual = b }
                        Variances = lazy (zeros ())
                        Differentiate = fun _ _ -> Array.create kernel.Coordinates (0.0, zeros ())
                    })
