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
