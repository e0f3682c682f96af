namespace Geostat.Core

/// The transform of Box and Cox (1964), ((y + Shift)^λ − Origin^λ)/λ. It differs from their (y^λ − 1)/λ by a constant,
/// which keeps its digits whatever the units of y.
type internal BoxCox =
    {
        Lambda: float
        /// Zero unless the data have zeros.
        Shift: float
        Origin: float
        /// Origin^λ
        Unit: float
        /// Σ log(y + Shift) over the data.
        LogSum: float
        /// Their geometric mean. Variances on this scale go as that to twice the power.
        Typical: float
        /// Normal scores, which take the place of the power. That is then 0, and `LogSum` is −Σ log(slope).
        Ranked: NormalScores option
    }

[<RequireQualifiedAccess>]
module internal BoxCox =
    /// What users call the power.
    [<Literal>]
    let Name = "lambda"

    /// Powers beyond these squeeze most of any data into a few digits.
    let bounds: float * float = -2.0, 3.0

    /// The powers from the logarithm to a little beyond none. Under these a prediction has a mean.
    let usualBounds: float * float = 0.0, 1.5

    let withLambda (lambda: float) (transform: BoxCox) : BoxCox =
        { transform with Lambda = lambda; Unit = transform.Origin ** lambda }

    /// Stahel's constant for data with zeros: the square of the lower quartile of the other values over their upper
    /// quartile. For lognormal values it is near their 2% point, and one tiny value does not move it.
    let private shiftFor (positive: float[]) : float =
        let sorted = Array.sort positive
        let lower, upper =
            sorted[sorted.Length / 4], sorted[int (0.75 * float sorted.Length)]
        lower * (lower / upper)

    /// The transform with a power of 1 for a survey. `hasLevel` says that the trend absorbs a constant.
    let create (hasLevel: bool) (survey: Survey) : Result<BoxCox, GeostatError> =
        let values = survey.Response
        match
            values |> Array.tryFindIndex (fun value -> value < 0.0), Array.filter (fun value -> value > 0.0) values
        with
        | Some i, _ ->
            let requirement =
                "the Box-Cox transform needs values of zero or more. Correct the row, or add a constant to the response"
            Error(GeostatError.OutOfRange(Survey.ResponseName, survey.Sites.Row i, values[i], requirement))
        | None, [||] ->
            Error(
                GeostatError.Unsuitable(
                    "Every value is zero, so there is no scale to choose.",
                    "Check that the right column was chosen."
                )
            )
        | None, positive ->
            let shift = if positive.Length = values.Length then 0.0 else shiftFor positive
            let logSum = values |> Array.sumBy (fun value -> log (value + shift))
            let typical = exp (logSum / float values.Length)
            let origin = if hasLevel then typical else 1.0
            Ok
                {
                    Lambda = 1.0
                    Shift = shift
                    Origin = origin
                    Unit = origin
                    LogSum = logSum
                    Typical = typical
                    Ranked = None
                }

    /// What an observation adds to `LogSum`.
    let logSize (transform: BoxCox) (value: float) : float =
        match transform.Ranked with
        | Some map -> -(log (NormalScores.slope map value))
        | None -> log (value + transform.Shift)

    /// The transform of a survey to its normal scores.
    let ofScores (survey: Survey) : Result<BoxCox, GeostatError> =
        Require.suitable
            (Array.min survey.Response < Array.max survey.Response)
            "Every value is the same, so they have no normal scores."
            "Check that the right column was chosen."
        |> Result.map (fun () ->
            let map = NormalScores.create survey.Sites.Axes survey.Response
            let own =
                {
                    Lambda = 0.0
                    Shift = 0.0
                    Origin = 1.0
                    Unit = 1.0
                    LogSum = 0.0
                    Typical = 1.0
                    Ranked = Some map
                }
            { own with LogSum = Array.sumBy (logSize own) survey.Response })

    let forward (transform: BoxCox) (value: float) : float =
        match transform.Ranked with
        | Some map -> NormalScores.forward map value
        | None ->
            let logarithm, lambda =
                log ((value + transform.Shift) / transform.Origin), transform.Lambda
            transform.Unit * (if lambda = 0.0 then logarithm else Scalar.expm1 (lambda * logarithm) / lambda)

    /// The derivative of the transform at a value, given the transformed value as well.
    let slope (transform: BoxCox) (value: float) (transformed: float) : float =
        match transform.Ranked with
        | Some map -> NormalScores.slope map value
        | None -> (transform.Unit + transform.Lambda * transformed) / (value + transform.Shift)

    /// The inverse. That of a power is never negative, and is infinite beyond the values that a negative one can reach.
    let back (transform: BoxCox) (transformed: float) : float =
        let z, lambda = transformed / transform.Unit, transform.Lambda
        if transform.Ranked.IsSome then
            NormalScores.back transform.Ranked.Value transformed
        elif lambda * z <= -1.0 then
            (if lambda > 0.0 then 0.0 else infinity)
        else
            let logarithm = if lambda = 0.0 then z else Scalar.log1p (lambda * z) / lambda
            max 0.0 (transform.Origin * exp logarithm - transform.Shift)

    /// What Box and Cox's own form adds to this one.
    let constant (transform: BoxCox) : float =
        if transform.Ranked.IsSome then 0.0 else -(forward transform (1.0 - transform.Shift))
