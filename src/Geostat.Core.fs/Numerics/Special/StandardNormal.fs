/// The standard normal distribution.
[<RequireQualifiedAccess>]
module internal Geostat.Core.StandardNormal

open MathNet.Numerics

let density (z: float) : float =
    Constants.InvSqrt2Pi * exp (-0.5 * z * z)

/// The probability above z, to full relative accuracy far out.
let above (z: float) : float =
    0.5 * SpecialFunctions.Erfc(z / Constants.Sqrt2)

let below (z: float) : float = above -z

let quantile (probability: float) : float =
    Distributions.Normal.InvCDF(0.0, 1.0, probability)

/// The half-width of the central interval at a level such as 0.95.
let halfWidth (level: float) : float = quantile (0.5 + 0.5 * level)
