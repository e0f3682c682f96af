/// ρ(r) = exp(−r²), valid in any dimension. Its surfaces are infinitely smooth, so it usually needs a nugget.
[<RequireQualifiedAccess>]
module internal Geostat.Core.GaussianFamily

let inline private fillIn (zero: ^V) (batch: CorrelationBatch) (count: int) : unit =
    let squared, value, radial = batch.Squared, batch.Value, batch.Radial
    Lanes.over zero count (fun i ->
        let r2 = Lanes.load zero squared i
        let rho = CorrelationFunction.decay zero r2
        Lanes.store value i rho
        Lanes.store radial i (Lanes.splat zero -2.0 * (r2 * rho: ^V): ^V))

let private fill (batch: CorrelationBatch) (count: int) : unit =
    Jit.optimizeNow ()
    if Simd.IsWide then fillIn Simd.Wide batch count else fillIn Simd.Portable batch count

let family: Family =
    {
        Key = "gaussian"
        Title = "Gaussian"
        ShapeParameter = None
        TakesAnyMetric = false
        Dimensions = System.Int32.MaxValue
        IsRugged = false
        SpecialCaseOf = [ PoweredExponentialFamily.family, 2.0 ]
        Member = fun _ _ -> { Fill = (fun _ batch count -> fill batch count); Level = None; Smoothness = infinity }
    }
