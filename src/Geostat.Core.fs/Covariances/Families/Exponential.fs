/// ρ(r) = exp(−r), valid in any dimension and with any metric. Its surfaces are continuous but not differentiable.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ExponentialFamily

let inline private fillIn (zero: ^V) (derivatives: bool) (batch: CorrelationBatch) (count: int) : unit =
    let squared, value, radial = batch.Squared, batch.Value, batch.Radial
    Lanes.over zero count (fun i ->
        let r = Lanes.sqrt (Lanes.load zero squared i)
        let rho = CorrelationFunction.decay zero r
        Lanes.store value i rho
        if derivatives then
            Lanes.store radial i (zero - (r * rho: ^V): ^V))

let private fill (derivatives: bool) (batch: CorrelationBatch) (count: int) : unit =
    Jit.optimizeNow ()
    if Simd.IsWide then
        fillIn Simd.Wide derivatives batch count
    else
        fillIn Simd.Portable derivatives batch count

let family: Family =
    {
        Key = "exponential"
        Title = "exponential"
        ShapeParameter = None
        TakesAnyMetric = true
        Dimensions = System.Int32.MaxValue
        IsRugged = false
        SpecialCaseOf = [ MaternFamily.family, 0.5; PoweredExponentialFamily.family, 1.0 ]
        Member = fun _ _ -> CorrelationFunction.ofCorrelation fill
    }
