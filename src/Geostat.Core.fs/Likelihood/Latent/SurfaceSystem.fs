namespace Geostat.Core

/// A surface u at the latent sites, with K⁻¹u. Carrying both spares every inverse of K, which may be singular.
[<NoEquality; NoComparison>]
type internal SurfaceVector = { Heights: float[]; Dual: float[] }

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
        /// For each coordinate, the derivative of `LogDeterminant`, and Kᵢ·Dual for each of some surfaces.
        Differentiate: SurfaceVector[] -> (float * float[][])[]
    }

/// An engine for latent surfaces, set up for some sites. It takes a kernel, and then any number of precisions.
type internal SurfaceEngine = Kernel -> Result<float[] -> Result<SurfaceSystem, GeostatError>, GeostatError>

[<RequireQualifiedAccess>]
module internal SurfaceVector =
    let zero (count: int) : SurfaceVector =
        { Heights = Array.zeroCreate count; Dual = Array.zeroCreate count }

    /// a + factor·b
    let plus (factor: float) (b: SurfaceVector) (a: SurfaceVector) : SurfaceVector =
        {
            Heights = Vectors.plus factor b.Heights a.Heights
            Dual = Vectors.plus factor b.Dual a.Dual
        }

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
                        Solve = fun _ b -> { Heights = zeros (); Dual = b }
                        Variances = lazy (zeros ())
                        Differentiate =
                            fun vectors ->
                                Array.create kernel.Coordinates (0.0, Array.create vectors.Length (zeros ()))
                    })

    /// The same field with no nugget, which belongs to the observations and not to the surface.
    let fieldWithoutNugget (field: Field) : Field =
        { field with Nugget = { Variance = 0.0; Coordinate = -1; Derivative = 0.0 } }

    let withoutNugget (kernel: Kernel) : Kernel =
        { kernel with Fields = Array.map fieldWithoutNugget kernel.Fields }
