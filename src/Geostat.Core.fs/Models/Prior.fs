namespace Geostat.Core

open System
open System.Globalization
open MathNet.Numerics

[<RequireQualifiedAccess>]
type internal PriorForm =
    | LogNormal of median: float * spread: float
    | Uniform of lower: float * upper: float
    | Beta of a: float * b: float
    | Exponential of mean: float

/// What is believed of one quantity before the data are seen.
[<StructuredFormatDisplay("{Display}")>]
type Prior =
    internal
        {
            Form: PriorForm
        }

    /// The text that `Prior.parse` reads, such as `lognormal(0.8, 0.7)`.
    override this.ToString() : string =
        let call (name: string) (numbers: float list) =
            name + "(" + String.Join(", ", numbers |> List.map _.ToString(CultureInfo.InvariantCulture)) + ")"
        match this.Form with
        | PriorForm.LogNormal(median, spread) -> call "lognormal" [ median; spread ]
        | PriorForm.Uniform(lower, upper) -> call "uniform" [ lower; upper ]
        | PriorForm.Beta(a, b) -> call "beta" [ a; b ]
        | PriorForm.Exponential mean -> call "exponential" [ mean ]

    member internal this.Display: string = this.ToString()

/// <summary>
/// Making priors. Their numbers are checked where they are used.
/// </summary>
/// <example><code>
/// let smooth = Prior.logNormal 1.5 0.5
/// </code></example>
[<RequireQualifiedAccess>]
module Prior =
    /// The logarithm is normal, about that of the median and with this standard deviation.
    let logNormal (median: float) (logDeviation: float) : Prior =
        { Form = PriorForm.LogNormal(median, logDeviation) }

    /// Every value between two bounds is as likely as any other.
    let uniform (lower: float) (upper: float) : Prior =
        { Form = PriorForm.Uniform(lower, upper) }

    /// A share between 0 and 1, with a mean of a/(a + b).
    let beta (a: float) (b: float) : Prior = { Form = PriorForm.Beta(a, b) }

    /// A value above zero with this mean, of which the smallest are the most likely.
    let exponential (mean: float) : Prior = { Form = PriorForm.Exponential mean }

    /// Reads `lognormal(median, logDeviation)`, `uniform(lower, upper)`, `beta(a, b)` or `exponential(mean)`.
    let parse (text: string) : Result<Prior, GeostatError> =
        let number (part: string) =
            match Double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture) with
            | true, value -> Some value
            | _ -> None
        let call =
            match text.Trim().ToLowerInvariant().Split('(', ')') with
            | [| name; numbers; "" |] -> name.Trim(), numbers.Split ',' |> Array.map number
            | _ -> "", [||]
        match call with
        | "lognormal", [| Some median; Some spread |] -> Ok(logNormal median spread)
        | "uniform", [| Some lower; Some upper |] -> Ok(uniform lower upper)
        | "beta", [| Some a; Some b |] -> Ok(beta a b)
        | "exponential", [| Some mean |] -> Ok(exponential mean)
        | _ ->
            Error(
                GeostatError.Unsuitable(
                    $"'{text}' is not a prior.",
                    "Write lognormal(MEDIAN, LOG-SD), uniform(LOWER, UPPER), beta(A, B) or exponential(MEAN)."
                )
            )

    let internal isProper (prior: Prior) : bool =
        let isPositive (value: float) = value > 0.0 && Double.IsFinite value
        match prior.Form with
        | PriorForm.LogNormal(first, second)
        | PriorForm.Beta(first, second) -> isPositive first && isPositive second
        | PriorForm.Uniform(lower, upper) -> isPositive (upper - lower)
        | PriorForm.Exponential mean -> isPositive mean

    /// The probability below a value.
    let internal below (prior: Prior) (value: float) : float =
        match prior.Form with
        | PriorForm.LogNormal(median, spread) -> StandardNormal.below (log (max 0.0 value / median) / spread)
        | PriorForm.Uniform(lower, upper) -> Math.Clamp((value - lower) / (upper - lower), 0.0, 1.0)
        | PriorForm.Beta(a, b) -> SpecialFunctions.BetaRegularized(a, b, Math.Clamp(value, 0.0, 1.0))
        | PriorForm.Exponential mean -> -(Scalar.expm1 (-(max 0.0 value) / mean))

    let internal quantile (prior: Prior) (probability: float) : float =
        let logistic (logit: float) = 1.0 / (1.0 + exp -logit)
        match prior.Form with
        | PriorForm.LogNormal(median, spread) -> median * exp (spread * StandardNormal.quantile probability)
        | PriorForm.Uniform(lower, upper) -> lower + probability * (upper - lower)
        | PriorForm.Beta(a, 1.0) -> probability ** (1.0 / a)
        | PriorForm.Beta _ ->
            logistic (Scalar.root 1e-12 (-200.0, 36.0) (fun logit -> below prior (logistic logit) - probability))
        | PriorForm.Exponential mean -> -mean * Scalar.log1p -probability
