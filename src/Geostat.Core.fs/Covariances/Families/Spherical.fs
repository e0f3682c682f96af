/// ρ(r) = 1 − 1.5r + 0.5r³ below 1, then 0, valid in one to three dimensions. Its likelihood has a kink wherever
/// the range passes the distance between two sites (Mardia and Marshall 1984, section 2).
[<RequireQualifiedAccess>]
module internal Geostat.Core.SphericalFamily

let inline private fillIn (zero: ^V) (batch: CorrelationBatch) (count: int) : unit =
    let squared, value, radial = batch.Squared, batch.Value, batch.Radial
    let one, half, threeHalves =
        Lanes.splat zero 1.0, Lanes.splat zero 0.5, Lanes.splat zero 1.5
    Lanes.over zero count (fun i ->
        let r2 = Lanes.min (Lanes.load zero squared i) one
        let r = Lanes.sqrt r2
        Lanes.store value i (Lanes.fma r ((half * r2: ^V) - threeHalves) one)
        Lanes.store radial i ((threeHalves * r: ^V) * (r2 - one: ^V): ^V))

let private fill (batch: CorrelationBatch) (count: int) : unit =
    Jit.optimizeNow ()
    if Simd.IsWide then fillIn Simd.Wide batch count else fillIn Simd.Portable batch count

let family: Family =
    {
        Key = "spherical"
        Title = "spherical"
        ShapeParameter = None
        TakesAnyMetric = false
        Dimensions = 3
        IsRugged = true
        SpecialCaseOf = []
        Member = fun _ _ -> CorrelationFunction.ofCorrelation (fun _ batch count -> fill batch count)
    }
