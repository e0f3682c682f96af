namespace Geostat.Core

/// Correlations at a batch of scaled distances. Every array is padded to whole vectors.
[<Sealed>]
type internal CorrelationBatch(capacity: int, allocate: int -> float[]) =
    new(capacity: int) = CorrelationBatch(capacity, Array.zeroCreate)

    /// In: r².
    member val Squared: float[] = allocate (Lanes.padded capacity)
    /// Out: ρ.
    member val Value: float[] = allocate (Lanes.padded capacity)
    /// Out, with derivatives: r·∂ρ/∂r.
    member val Radial: float[] = allocate (Lanes.padded capacity)
    /// Out, with derivatives and for a family with a shape parameter: the derivative by it.
    member val ByShape: float[] = allocate (Lanes.padded capacity)

/// A member of a family, with its shape parameter settled.
[<NoEquality; NoComparison>]
type internal CorrelationFunction =
    {
        /// Fills a batch from its first so many squared distances, with derivatives if the flag asks for them.
        Fill: bool -> CorrelationBatch -> int -> unit
        /// None for a correlation. A variogram γ with no sill is evaluated as this level minus γ.
        Level: float option
        /// The Matérn smoothness, which is infinite for the Gaussian family. Other families give zero.
        Smoothness: float
    }

/// The smoothness, power or shape of a family.
[<NoEquality; NoComparison>]
type internal ShapeParameter =
    {
        /// What users call it.
        Word: string
        /// Its bounds under a metric with this Minkowski exponent. A lower bound of zero is itself not allowed.
        Bounds: float -> float * float
        /// Where a fit starts, given the bounds.
        Initial: float * float -> float
        /// Its prior unless the user gives one, given the bounds.
        UsualPrior: float * float -> Prior
        /// What it means, and what to do, when an estimate ends on this upper bound.
        AdviceAtTop: float -> string option
    }

/// All that is known of a correlation family. Each has a file in `Covariances/Families`.
[<ReferenceEquality>]
type internal Family =
    {
        /// What commands and saved models call it, which tells it from every other family.
        Key: string
        /// What summaries call it.
        Title: string
        ShapeParameter: ShapeParameter option
        /// Whether it is positive definite with a metric that is not Euclidean, within the bounds of its shape.
        TakesAnyMetric: bool
        /// The most dimensions in which it is known to be positive definite. A user's function, of which nothing is
        /// known beyond the sites' own, has zero.
        Dimensions: int
        /// Whether its likelihood has many small local maxima in the range, so that the search must be finer.
        IsRugged: bool
        /// The families that contain it, with the shape at which they do.
        SpecialCaseOf: (Family * float) list
        /// The member with this shape, and for a variogram with no sill this level.
        Member: float -> float -> CorrelationFunction
    }

[<RequireQualifiedAccess>]
module internal CorrelationFunction =
    let ofCorrelation (fill: bool -> CorrelationBatch -> int -> unit) : CorrelationFunction =
        { Fill = fill; Level = None; Smoothness = 0.0 }

    /// exp(−x), or zero where that is below 1e-100: subnormal numbers would slow the factorization many times over.
    let inline decay (zero: ^V) (x: ^V) : ^V =
        let cutoff = Lanes.splat zero 230.0
        Lanes.whereBelow x cutoff (Lanes.exp (zero - Lanes.min x cutoff: ^V))

    /// Fills a batch from its first `count` squared distances.
    let evaluate (correlation: CorrelationFunction) (derivatives: bool) (batch: CorrelationBatch) (count: int) : unit =
        Lanes.checkRange batch.Squared 0 count
        correlation.Fill derivatives batch count

    /// The correlation at one scaled distance.
    let at (correlation: CorrelationFunction) (distance: float) : float =
        let batch = CorrelationBatch 1
        batch.Squared[0] <- distance * distance
        evaluate correlation false batch 1
        batch.Value[0]

    /// The scaled distance at which the correlation first falls to `level`, if it ever does.
    let distanceTo (level: float) (correlation: CorrelationFunction) : float option =
        let rec bisect (near: float) (far: float) =
            let middle = 0.5 * (near + far)
            if far - near < 1e-10 * far then middle
            elif at correlation middle > level then bisect middle far
            else bisect near middle
        let rec widen (near: float) (far: float) =
            if far > 1e100 then None
            elif at correlation far > level then widen far (1.5 * far)
            else Some(bisect near far)
        if correlation.Level.IsSome then None else widen 0.0 0.1
