/// ρ(r) = exp(−r^power), valid in any dimension for a power above 0 and up to the exponent of the metric.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PoweredExponentialFamily

let inline private powersIn (zero: ^V) (power: float) (batch: CorrelationBatch) (count: int) : unit =
    let squared, value, radial, byShape =
        batch.Squared, batch.Value, batch.Radial, batch.ByShape
    let exponent, half, tiny =
        Lanes.splat zero power, Lanes.splat zero 0.5, Lanes.splat zero 1e-300
    Lanes.over zero count (fun i ->
        let r2 = Lanes.load zero squared i
        let logR: ^V = half * Lanes.log (Lanes.max r2 tiny)
        let raised = Lanes.whereBelow zero r2 (Lanes.exp (exponent * logR: ^V))
        Lanes.store value i raised
        Lanes.store radial i (zero - (exponent * raised: ^V): ^V)
        Lanes.store byShape i (zero - (logR * raised: ^V): ^V))

/// Leaves r^power in `Value`, and the derivatives of its negative.
let powers (power: float) (batch: CorrelationBatch) (count: int) : unit =
    Jit.optimizeNow ()
    if Simd.IsWide then
        powersIn Simd.Wide power batch count
    else
        powersIn Simd.Portable power batch count

let inline private exponentiateIn (zero: ^V) (batch: CorrelationBatch) (count: int) : unit =
    let value, radial, byShape = batch.Value, batch.Radial, batch.ByShape
    Lanes.over zero count (fun i ->
        let rho = CorrelationFunction.decay zero (Lanes.load zero value i)
        Lanes.store value i rho
        Lanes.store radial i (rho * Lanes.load zero radial i: ^V)
        Lanes.store byShape i (rho * Lanes.load zero byShape i: ^V))

let private fill (power: float) (batch: CorrelationBatch) (count: int) : unit =
    Jit.optimizeNow ()
    powers power batch count
    if Simd.IsWide then
        exponentiateIn Simd.Wide batch count
    else
        exponentiateIn Simd.Portable batch count

let private power: ShapeParameter =
    {
        Word = "power"
        Bounds = fun exponent -> 0.0, exponent
        Initial = fun (_, highest) -> min 1.0 (0.8 * highest)
        UsualPrior = fun (lowest, highest) -> Prior.uniform lowest highest
        AdviceAtTop = fun _ -> None
    }

let family: Family =
    {
        Key = "powered-exponential"
        Title = "powered exponential"
        ShapeParameter = Some power
        TakesAnyMetric = true
        Dimensions = System.Int32.MaxValue
        IsRugged = false
        SpecialCaseOf = []
        Member = fun power _ -> CorrelationFunction.ofCorrelation (fun _ batch count -> fill power batch count)
    }
