namespace Geostat.Core

/// The scale on which values are modelled.
[<RequireQualifiedAccess>]
type Transform =
    /// As measured.
    | Identity
    /// The natural logarithm.
    | Log
    /// The logarithm to base ten.
    | Log10
    /// The square root.
    | SquareRoot
    /// The log odds of a probability, which is the binomial family's link.
    | Logit

/// How the data's own units become the formula's scale: transform(Multiplier·value + Shift), as in `log(v + 1)`.
type internal ResponseScale =
    {
        Outer: Transform
        Multiplier: float
        Shift: float
    }

    /// Whether the scale is the data's own.
    member this.IsPlain: bool = this.Outer.IsIdentity
    member this.IsLogit: bool = this.Outer.IsLogit

[<RequireQualifiedAccess>]
module internal ResponseScale =
    let ofTransform (transform: Transform) : ResponseScale =
        { Outer = transform; Multiplier = 1.0; Shift = 0.0 }

    let identity: ResponseScale = ofTransform Transform.Identity
    let logit: ResponseScale = ofTransform Transform.Logit

    /// A value below the transform's domain goes to minus infinity.
    let forward (scale: ResponseScale) (value: float) : float =
        let inner = scale.Multiplier * value + scale.Shift
        match scale.Outer with
        | Transform.Logit -> log (max 0.0 inner) - log (max 0.0 (1.0 - inner))
        | Transform.Identity -> inner
        | _ when inner < 0.0 -> -infinity
        | Transform.Log -> log inner
        | Transform.Log10 -> log10 inner
        | Transform.SquareRoot -> sqrt inner

    let private unshift (scale: ResponseScale) (inner: float) : float =
        (inner - scale.Shift) / scale.Multiplier

    let back (scale: ResponseScale) (value: float) : float =
        match scale.Outer with
        | Transform.Logit -> 1.0 / (1.0 + exp -value)
        | Transform.Identity -> value
        | Transform.Log -> exp value
        | Transform.Log10 -> 10.0 ** value
        | Transform.SquareRoot -> max value 0.0 * max value 0.0
        |> unshift scale

    /// The mean, in the data's units, of a normal variable on the formula's scale.
    let backMean (scale: ResponseScale) (mean: float) (deviation: float) : float =
        match scale.Outer with
        | Transform.Logit when deviation = 0.0 -> back logit mean
        | Transform.Logit -> NormalQuadrature.mean (back logit) mean deviation
        | Transform.Identity -> mean
        | Transform.Log -> exp (mean + 0.5 * deviation * deviation)
        | Transform.Log10 -> 10.0 ** (mean + 0.5 * log 10.0 * deviation * deviation)
        | Transform.SquareRoot -> mean * mean + deviation * deviation
        |> unshift scale
