namespace Geostat.Core

/// Correlations at a batch of scaled distances. Every array is padded to whole vectors.
[<Sealed>]
type internal ProfileBatch(capacity: int) =
    /// In: r².
    member val Squared: float[] = Array.zeroCreate (Lanes.padded capacity)
    /// Out: ρ.
    member val Value: float[] = Array.zeroCreate (Lanes.padded capacity)
    /// Out, with derivatives: r·∂ρ/∂r.
    member val Radial: float[] = Array.zeroCreate (Lanes.padded capacity)
    /// Out, with derivatives and for a family with a shape parameter: the derivative by it.
    member val ByShape: float[] = Array.zeroCreate (Lanes.padded capacity)

/// The correlation families: a value and its derivatives for each.
[<RequireQualifiedAccess>]
module internal Profiles =
    /// exp(−x), or zero where that is below 1e-100: subnormal numbers would slow the factorization many times over.
    let inline private decay (zero: ^V) (x: ^V) : ^V =
        let cutoff = Lanes.splat zero 230.0
        Lanes.whereBelow x cutoff (Lanes.exp (zero - Lanes.min x cutoff: ^V))

    let inline private exponentialIn (zero: ^V) (batch: ProfileBatch) (count: int) : unit =
        let squared, value, radial = batch.Squared, batch.Value, batch.Radial
        Lanes.over zero count (fun i ->
            let r = Lanes.sqrt (Lanes.load zero squared i)
            let rho = decay zero r
            Lanes.store value i rho
            Lanes.store radial i (zero - (r * rho: ^V): ^V))

    let private exponential (batch: ProfileBatch) (count: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            exponentialIn Simd.Wide batch count
        else
            exponentialIn Simd.Portable batch count

    let inline private gaussianIn (zero: ^V) (batch: ProfileBatch) (count: int) : unit =
        let squared, value, radial = batch.Squared, batch.Value, batch.Radial
        Lanes.over zero count (fun i ->
            let r2 = Lanes.load zero squared i
            let rho = decay zero r2
            Lanes.store value i rho
            Lanes.store radial i (Lanes.splat zero -2.0 * (r2 * rho: ^V): ^V))

    let private gaussian (batch: ProfileBatch) (count: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            gaussianIn Simd.Wide batch count
        else
            gaussianIn Simd.Portable batch count

    let inline private sphericalIn (zero: ^V) (batch: ProfileBatch) (count: int) : unit =
        let squared, value, radial = batch.Squared, batch.Value, batch.Radial
        let one, half, threeHalves =
            Lanes.splat zero 1.0, Lanes.splat zero 0.5, Lanes.splat zero 1.5
        Lanes.over zero count (fun i ->
            let r2 = Lanes.min (Lanes.load zero squared i) one
            let r = Lanes.sqrt r2
            Lanes.store value i (Lanes.fma r ((half * r2: ^V) - threeHalves) one)
            Lanes.store radial i ((threeHalves * r: ^V) * (r2 - one: ^V): ^V))

    let private spherical (batch: ProfileBatch) (count: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            sphericalIn Simd.Wide batch count
        else
            sphericalIn Simd.Portable batch count

    /// Leaves r^power in `Value`, and the derivatives of its negative.
    let inline private powersIn (zero: ^V) (power: float) (batch: ProfileBatch) (count: int) : unit =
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

    let private powers (power: float) (batch: ProfileBatch) (count: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            powersIn Simd.Wide power batch count
        else
            powersIn Simd.Portable power batch count

    let inline private exponentiateIn (zero: ^V) (batch: ProfileBatch) (count: int) : unit =
        let value, radial, byShape = batch.Value, batch.Radial, batch.ByShape
        Lanes.over zero count (fun i ->
            let rho = decay zero (Lanes.load zero value i)
            Lanes.store value i rho
            Lanes.store radial i (rho * Lanes.load zero radial i: ^V)
            Lanes.store byShape i (rho * Lanes.load zero byShape i: ^V))

    let private poweredExponential (power: float) (batch: ProfileBatch) (count: int) : unit =
        Jit.optimizeNow ()
        powers power batch count
        if Simd.IsWide then
            exponentiateIn Simd.Wide batch count
        else
            exponentiateIn Simd.Portable batch count

    let private intrinsic (power: float) (level: float) (batch: ProfileBatch) (count: int) : unit =
        Jit.optimizeNow ()
        powers power batch count
        for i in 0 .. count - 1 do
            batch.Value[i] <- level - batch.Value[i]

    let private custom
        (correlation: CustomCorrelation)
        (shape: float)
        (derivatives: bool)
        (batch: ProfileBatch)
        (count: int)
        : unit =
        let step = 1e-5
        let below, above =
            match correlation.ShapeBounds with
            | Some(lowest, highest) -> max lowest (shape * (1.0 - step)), min highest (shape * (1.0 + step))
            | None -> shape, shape
        for i in 0 .. count - 1 do
            let r = sqrt batch.Squared[i]
            batch.Value[i] <- correlation.At(r, shape)
            if derivatives then
                batch.Radial[i] <-
                    (correlation.At(r * (1.0 + step), shape) - correlation.At(r * (1.0 - step), shape)) / (2.0 * step)
                if above > below then
                    batch.ByShape[i] <- (correlation.At(r, above) - correlation.At(r, below)) / (above - below)

    /// Fills a batch from its first `count` squared distances.
    let evaluate (profile: Profile) (derivatives: bool) (batch: ProfileBatch) (count: int) : unit =
        Lanes.checkRange batch.Squared 0 count
        match profile with
        | Profile.Exponential -> exponential batch count
        | Profile.Gaussian -> gaussian batch count
        | Profile.Spherical -> spherical batch count
        | Profile.Matern table when derivatives ->
            MaternTable.valuesAndDerivatives table batch.Squared count batch.Value batch.Radial batch.ByShape
        | Profile.Matern table -> MaternTable.values table batch.Squared count batch.Value
        | Profile.PoweredExponential power -> poweredExponential power batch count
        | Profile.Power(power, level) -> intrinsic power level batch count
        | Profile.Custom(correlation, shape) -> custom correlation shape derivatives batch count

    /// The correlation at one scaled distance.
    let at (profile: Profile) (distance: float) : float =
        let batch = ProfileBatch 1
        batch.Squared[0] <- distance * distance
        evaluate profile false batch 1
        batch.Value[0]

    /// The scaled distance at which the correlation first falls to `level`, if it ever does.
    let distanceTo (level: float) (profile: Profile) : float option =
        let rec bisect (near: float) (far: float) =
            let middle = 0.5 * (near + far)
            if far - near < 1e-10 * far then middle
            elif at profile middle > level then bisect middle far
            else bisect near middle
        let rec widen (near: float) (far: float) =
            if far > 1e100 then None
            elif at profile far > level then widen far (1.5 * far)
            else Some(bisect near far)
        if profile.IsPower then None else widen 0.0 0.1
