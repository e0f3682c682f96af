/// ρ(r) = (1 + r)·exp(−r), the Matérn of smoothness 3/2. It is that of the surface over all covariates.
[<RequireQualifiedAccess>]
module internal Geostat.Core.MaternThreeHalvesFamily

let inline private fillIn (zero: ^V) (batch: CorrelationBatch) (count: int) : unit =
    let squared, value, radial = batch.Squared, batch.Value, batch.Radial
    Lanes.over zero count (fun i ->
        let square = Lanes.load zero squared i
        let r = Lanes.sqrt square
        let fall = CorrelationFunction.decay zero r
        Lanes.store value i (Lanes.fma r fall fall)
        Lanes.store radial i (zero - (square * fall: ^V): ^V))

let private fill (_: bool) (batch: CorrelationBatch) (count: int) : unit =
    Jit.optimizeNow ()
    if Simd.IsWide then fillIn Simd.Wide batch count else fillIn Simd.Portable batch count

let family: Family =
    { MaternFamily.family with
        Key = "matern(1.5)"
        ShapeParameter = None
        TakesAnyMetric = false
        SpecialCaseOf = [ MaternFamily.family, 1.5 ]
        Member = fun _ _ -> { Fill = fill; Level = None; Smoothness = 1.5 }
    }
