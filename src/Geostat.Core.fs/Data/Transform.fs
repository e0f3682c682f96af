namespace Geostat.Core

/// The mean of a user's own response family, as a rising function of its linear predictor.
[<Sealed>]
type MeanFunction internal (mean: float -> float) =
    /// The mean at a linear predictor.
    member _.At(predictor: float) : float = mean predictor

    /// The predictor that has a mean, by bisection. It is infinite if none has.
    member internal _.Inverse(value: float) : float =
        let rec narrow (low: float) (high: float) =
            let middle = 0.5 * (low + high)
            if high - low <= 1e-14 * (1.0 + abs middle) then middle
            elif mean middle < value then narrow middle high
            else narrow low middle
        let rec widen (reach: float) =
            if mean -reach < value && value < mean reach then narrow -reach reach
            elif reach < 1e100 then widen (4.0 * reach)
            elif value <= mean 0.0 then -infinity
            else infinity
        widen 1.0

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
    /// The link of a family from `Response.custom`.
    | Link of mean: MeanFunction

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
        | Transform.Link link -> link.Inverse inner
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
        | Transform.Link link -> link.At value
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
        | Transform.Link link -> if deviation = 0.0 then link.At mean else NormalQuadrature.mean link.At mean deviation
        | Transform.Log -> exp (mean + 0.5 * deviation * deviation)
        | Transform.Log10 -> 10.0 ** (mean + 0.5 * log 10.0 * deviation * deviation)
        | Transform.SquareRoot -> mean * mean + deviation * deviation
        |> unshift scale
