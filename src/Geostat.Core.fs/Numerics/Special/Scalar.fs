/// Searches along one variable.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Scalar

/// Where a function with one peak between two bounds is highest, to within `tolerance`, by golden sections.
let maximize (tolerance: float) (lower: float, upper: float) (f: float -> float) : float =
    let golden = 0.5 * (sqrt 5.0 - 1.0)
    let rec narrow (near: float) (far: float) (inner: float) (height: float) =
        if abs (far - near) <= tolerance then
            inner
        else
            let trial = near + golden * (far - near)
            let trialHeight = f trial
            if trialHeight > height then
                narrow inner far trial trialHeight
            else
                narrow trial near inner height
    let inner = upper - golden * (upper - lower)
    narrow lower upper inner (f inner)

/// Where a rising function passes zero between two bounds, to within `tolerance`, by bisection. If it does not, the
/// answer is beside the nearer bound.
let root (tolerance: float) (lower: float, upper: float) (f: float -> float) : float =
    let rec narrow (low: float) (high: float) =
        let middle = 0.5 * (low + high)
        if not (high - low > tolerance) || middle <= low || middle >= high then middle
        elif f middle < 0.0 then narrow middle high
        else narrow low middle
    narrow lower upper

/// exp(x) − 1. The framework's ExpM1 and LogP1 lose the digits of a tiny argument.
let expm1 (x: float) : float =
    if abs x < 1e-3 then
        x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x / 120.0))))
    else
        exp x - 1.0

/// log(1 + x)
let log1p (x: float) : float =
    if abs x < 1e-3 then
        x * (1.0 - x * (0.5 - x * (1.0 / 3.0 - x * (0.25 - x * 0.2))))
    else
        log (1.0 + x)
