/// A user's own correlation function. Its derivatives are central differences, and nothing is assumed of it.
[<RequireQualifiedAccess>]
module internal Geostat.Core.CustomFamily

/// The relative half-width of the differences, which balances their rounding and truncation errors.
[<Literal>]
let private Step = 1e-5

let private fill
    (user: UserCorrelation)
    (shape: float)
    (derivatives: bool)
    (batch: CorrelationBatch)
    (count: int)
    : unit =
    let below, above =
        match user.ShapeBounds with
        | Some(lowest, highest) -> max lowest (shape * (1.0 - Step)), min highest (shape * (1.0 + Step))
        | None -> shape, shape
    for i in 0 .. count - 1 do
        let r = sqrt batch.Squared[i]
        batch.Value[i] <- user.At r shape
        if derivatives then
            batch.Radial[i] <- (user.At (r * (1.0 + Step)) shape - user.At (r * (1.0 - Step)) shape) / (2.0 * Step)
            if above > below then
                batch.ByShape[i] <- (user.At r above - user.At r below) / (above - below)

let private shape (bounds: float * float) : ShapeParameter =
    {
        Word = "shape"
        Bounds = fun _ -> bounds
        Initial = fun (lowest, highest) -> sqrt (lowest * highest)
        UsualPrior = fun (lowest, highest) -> Prior.logNormal (sqrt (lowest * highest)) (0.25 * log (highest / lowest))
        AdviceAtTop = fun _ -> None
    }

let family (name: string) (user: UserCorrelation) : Family =
    {
        Key = "custom " + name
        Title = name
        ShapeParameter = Option.map shape user.ShapeBounds
        TakesAnyMetric = false
        Dimensions = 0
        IsRugged = true
        SpecialCaseOf = []
        Member = fun shape _ -> CorrelationFunction.ofCorrelation (fill user shape)
    }
