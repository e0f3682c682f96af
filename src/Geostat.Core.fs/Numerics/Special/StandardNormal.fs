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

/// Beyond this the tail underflows, and three terms of its asymptotic series are exact to ten digits.
[<Literal>]
let private FarOut = 35.0

/// The density at z over the probability above it.
let hazard (z: float) : float =
    if z < FarOut then density z / above z else z + (1.0 - 2.0 / (z * z)) / z

/// The logarithm of the probability below z, however small that is.
let logBelow (z: float) : float =
    if z > -FarOut then
        log (below z)
    else
        log (Constants.InvSqrt2Pi / hazard -z) - 0.5 * z * z
