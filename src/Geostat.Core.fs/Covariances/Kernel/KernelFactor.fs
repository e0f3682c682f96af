namespace Geostat.Core

/// A batch of pairs as one factor sees it.
[<Struct; NoEquality; NoComparison>]
type internal FactorCall =
    {
        Batch: CovarianceBatch
        /// The factor's position in its field.
        Index: int
        Length: int
    }

    /// Its `Value` holds the factor's values.
    member this.Room: CorrelationBatch = this.Batch.Room(2 * this.Index)
    member this.SecondRoom: CorrelationBatch = this.Batch.Room(2 * this.Index + 1)

/// A positive semidefinite function f of a pair of points. A covariance is a sum of products of these. Each kind has
/// a file in `Factors`.
[<AbstractClass>]
type internal KernelFactor() =
    /// The coordinates that move it.
    abstract Coordinates: int[]

    /// Writes f, and keeps what its derivatives need if they will be asked for.
    abstract Fill: call: FactorCall * derivatives: bool -> unit

    /// After `Fill`, adds scale·weights·∂f/∂θₖ to the batch's derivative along each of its coordinates k.
    abstract Push: call: FactorCall * scale: float * weights: float[] -> unit

    /// After `Fill`, adds Σ weights·∂f/∂θₖ to a gradient. It may use up the batch's derivatives.
    abstract Pull: call: FactorCall * weights: float[] * gradient: float[] -> unit

    default this.Pull(call: FactorCall, weights: float[], gradient: float[]) : unit =
        for k in this.Coordinates do
            System.Array.Clear call.Batch.Derivatives[k]
        this.Push(call, 1.0, weights)
        for k in this.Coordinates do
            gradient[k] <- gradient[k] + Vectors.dot call.Batch.Derivatives[k] 0 call.Batch.Ones 0 call.Length

    /// f of a point with itself.
    abstract Diagonal: points: Points * index: int -> float

[<RequireQualifiedAccess>]
module internal KernelFactor =
    /// Pushes the derivative by one number, at each pair, along the coordinates that move that number.
    let push (call: FactorCall) (scale: float) (weights: float[]) (number: DualNumber) (derivative: float[]) : unit =
        for struct (k, slope) in number.Changes do
            Vectors.addProduct (scale * slope) weights derivative call.Batch.Derivatives[k] call.Length
