/// Evaluating a surface in space and time. `SpaceTime` has the formulae.
[<RequireQualifiedAccess>]
module internal Geostat.Core.SpaceTimeSurface

open System

let private add (a: float) (x: float[]) (target: float[]) (count: int) : unit =
    if a <> 0.0 then
        Vectors.addScaled a x 0 target 0 (Lanes.padded count)

/// A separable surface is a product-sum whose other two variances are zero.
let private productSum
    (surface: Surface)
    (overTime: CorrelationFunction)
    (numbers: TimeNumbers)
    (lags: CovarianceBatch)
    (count: int)
    : unit =
    Jit.optimizeNow ()
    let space, time, weights, derivatives =
        lags.Batch, lags.Second, lags.Weights, surface.Derivatives.Length > 0
    CorrelationFunction.evaluate surface.Correlation derivatives space count
    CorrelationFunction.evaluate overTime derivatives time count
    Array.Fill(weights, numbers.SpaceVariance, 0, Lanes.padded count)
    add surface.Scale time.Value weights count
    Vectors.addProduct 1.0 weights space.Value lags.Value count
    add numbers.TimeVariance time.Value lags.Value count

    for derivative in surface.Derivatives do
        let target, change = lags.Derivatives[derivative.Coordinate], derivative.InTime
        Vectors.addProduct derivative.Scale space.Value time.Value target count
        Vectors.addProduct derivative.Shape weights space.ByShape target count
        add change.SpaceVariance space.Value target count
        add change.TimeVariance time.Value target count
        Vectors.addProduct (-change.LogTimeRange * surface.Scale) space.Value time.Radial target count
        add (-change.LogTimeRange * numbers.TimeVariance) time.Radial target count
        Vectors.addProduct (change.TimeShape * surface.Scale) space.Value time.ByShape target count
        add (change.TimeShape * numbers.TimeVariance) time.ByShape target count

    if derivatives then
        Vectors.multiply weights space.Radial count
        ScaledLags.addDerivatives surface 1.0 lags count

let private metric (surface: Surface) (lags: CovarianceBatch) (count: int) : unit =
    Jit.optimizeNow ()
    let batch, inTime = lags.Batch, lags.Second.Squared
    add 1.0 inTime batch.Squared count
    CorrelationFunction.evaluate surface.Correlation (surface.Derivatives.Length > 0) batch count
    ScaledLags.addScaled surface lags count

    if surface.Derivatives.Length > 0 then
        ScaledLags.addDerivatives surface surface.Scale lags count

    for derivative in surface.Derivatives do
        Vectors.addProduct
            (-2.0 * derivative.InTime.LogTimeRange)
            batch.Radial
            inTime
            lags.Derivatives[derivative.Coordinate]
            count

/// From the powers of u: 1/ψ in `Weights`, log ψ in the second `Value`, and r²/ψ^interaction in `Squared`.
let inline private dampIn (zero: ^V) (interaction: float) (lags: CovarianceBatch) (count: int) : unit =
    let squared, weights, powers = lags.Batch.Squared, lags.Weights, lags.Second.Value
    let one, exponent = Lanes.splat zero 1.0, Lanes.splat zero -interaction

    Lanes.over zero count (fun i ->
        let psi: ^V = one + Lanes.load zero powers i
        let logPsi = Lanes.log psi
        Lanes.store weights i (one / psi: ^V)
        Lanes.store powers i logPsi
        Lanes.store squared i (Lanes.load zero squared i * Lanes.exp (exponent * logPsi: ^V): ^V))

let private gneiting (surface: Surface) (numbers: TimeNumbers) (lags: CovarianceBatch) (count: int) : unit =
    Jit.optimizeNow ()
    let space, time, weights, derivatives =
        lags.Batch, lags.Second, lags.Weights, surface.Derivatives.Length > 0
    PoweredExponentialFamily.powers numbers.TimeShape time count

    if Simd.IsWide then
        dampIn Simd.Wide numbers.Interaction lags count
    else
        dampIn Simd.Portable numbers.Interaction lags count

    CorrelationFunction.evaluate surface.Correlation derivatives space count
    Vectors.multiply weights space.Value count

    if derivatives then
        Vectors.multiply weights space.Radial count
        Vectors.multiply weights space.ByShape count
        // These become the derivatives of log ψ by the logarithm of the range, and by minus the power.
        Vectors.multiply weights time.Radial count
        Vectors.multiply weights time.ByShape count
        // The covariance changes with log ψ by −variance times this.
        Array.Copy(space.Value, weights, Lanes.padded count)
        add (0.5 * numbers.Interaction) space.Radial weights count

    ScaledLags.addScaled surface lags count

    for derivative in surface.Derivatives do
        let target, change = lags.Derivatives[derivative.Coordinate], derivative.InTime
        Vectors.addProduct (-surface.Scale * change.LogTimeRange) weights time.Radial target count
        Vectors.addProduct (surface.Scale * change.TimeShape) weights time.ByShape target count
        Vectors.addProduct (-0.5 * surface.Scale * change.Interaction) space.Radial time.Value target count

    if derivatives then
        ScaledLags.fill surface lags count
        ScaledLags.addDerivatives surface surface.Scale lags count

/// Adds the covariances and their derivatives, given the scaled distances in space.
let addTo
    (surface: Surface)
    (form: SpaceTime)
    (overTime: CorrelationFunction)
    (numbers: TimeNumbers)
    (lags: CovarianceBatch)
    (count: int)
    : unit =
    let inTime = lags.Second.Squared
    Array.Clear(inTime, 0, Lanes.padded count)
    Vectors.addProduct (exp (-2.0 * numbers.LogTimeRange)) lags.Times lags.Times inTime count

    match form with
    | SpaceTime.Separable
    | SpaceTime.ProductSum -> productSum surface overTime numbers lags count
    | SpaceTime.Metric -> metric surface lags count
    | SpaceTime.Gneiting -> gneiting surface numbers lags count
