/// ρ(r) = r·K₁(r), the elementary correlation of Whittle (1954), valid in any dimension.
[<RequireQualifiedAccess>]
module internal Geostat.Core.WhittleFamily

let family: Family =
    {
        Key = "whittle"
        Title = "Whittle"
        ShapeParameter = None
        TakesAnyMetric = false
        Dimensions = System.Int32.MaxValue
        IsRugged = false
        SpecialCaseOf = [ MaternFamily.family, 1.0 ]
        Member = fun _ -> MaternFamily.family.Member 1.0
    }
