namespace Geostat.Core

/// What varies with covariates or over the region.
[<RequireQualifiedAccess>]
type Varied =
    /// The variance of every surface.
    | Variance
    /// The nugget.
    | Nugget

/// Which number of a model a parameter is. Code asks for this, and only users go by names.
[<RequireQualifiedAccess>]
type internal Quantity =
    | Variance
    | Slope
    /// The smoothness, power or shape of a family, which names it.
    | Shape
    | Range
    | RangeX
    | RangeY
    | RangeZ
    | MinorRange
    | VerticalRange
    | Ratio
    | Azimuth
    | Dip
    | Rake
    | Nugget
    | Effect
    /// A parameter of the response family, which names it.
    | OfResponse
    | TimeRange
    /// The smoothness or power of the correlation in time.
    | TimeShape
    | SpaceVariance
    | TimeVariance
    | Interaction
    /// The correlation of two responses, in a surface or in the nugget.
    | Correlation
    /// The range of a further factor of a product, or of a surface over covariates: along a column, or else over place.
    | RangeOf of column: string option
    /// The smoothness or power of such a factor.
    | ShapeOfFactor
    /// The variance of the curve of one of the covariates whose effects are found from the data.
    | Curve of column: string
    /// A slope of the logarithm of a variance or a nugget.
    | LogSlope of Varied
    /// The same, where it is shrunk toward zero.
    | ShrunkSlope of Varied

    /// Whether only an anisotropic surface has it.
    member this.IsDirectional: bool =
        List.contains this [ RangeX; RangeY; RangeZ; MinorRange; VerticalRange; Ratio; Azimuth; Dip; Rake ]

/// What a parameter does, which is all that the optimizer and the reports need to know of it.
[<RequireQualifiedAccess>]
type internal Role =
    /// The variance of a surface.
    | Variance
    /// The slope of an intrinsic surface.
    | Slope
    | Nugget
    | Effect
    | Range
    /// The range of an intrinsic surface along y or z, relative to x.
    | RelativeRange
    | Ratio
    | Angle
    /// A smoothness or a power, with the bounds within which the model is valid.
    | Shape of lowest: float * highest: float
    /// A parameter of the response family, with its limits. It is no part of the covariance.
    | OfResponse of limits: (float * float)
    | TimeRange
    /// A number that can take any value between two bounds, and either bound: a correlation or an interaction.
    | Between of ends: (float * float)
    /// A range along something that varies by about this much among the sites.
    | Scale of typical: float
    /// The slope of a function that has this mean and this standard deviation among the sites.
    | Coefficient of mean: float * spread: float

    /// Whether the covariance is linear in it.
    member this.IsLinear: bool =
        this.IsVariance || this.IsSlope || this.IsNugget || this.IsEffect

/// A parameter of a model, before any grouping.
type internal Label =
    {
        Quantity: Quantity
        /// `range2`
        Name: string
        Role: Role
        /// The position of its surface among the model's, or -1.
        Surface: int
        /// The position of its part among the model's.
        Part: int
        /// The position of its factor in that part, or -1 for the variance and for the surface's own parameters.
        Factor: int
        /// What a variance is measured in, over the square of the response's units. Only those of slopes differ from 1.
        Unit: float
        /// Whether it is a variance that a `Varied.Variance` multiplies.
        IsAmplified: bool
        /// Whether it is one of the many that mean little by themselves, and that summaries leave out.
        IsMinor: bool
    }
