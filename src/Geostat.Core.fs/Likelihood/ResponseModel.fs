namespace Geostat.Core

/// An observation that is far from what its neighbours suggest. It gets an error of its own, as large as that distance
/// (the variance-shift model of Gumedze et al. 2010), and so counts for very little.
type internal Outlier =
    {
        Position: int
        /// What its neighbours suggest, on the formula's scale.
        Expected: float
    }

/// What is done to the values on the formula's scale before they are taken as Gaussian.
type internal ResponseModel =
    {
        /// The power of a Box-Cox transform, if there is one.
        Lambda: Parameter option
        /// The bounds of its estimate.
        LambdaBounds: float * float
        /// None unless outliers were looked for.
        Outliers: Outlier[] option
        Distribution: Response
        /// Whether a zero under the Box-Cox transform is censored: any Gaussian value that is mapped back to zero.
        CensorsZeros: bool
    }

    member this.EstimatesLambda: bool =
        this.Lambda |> Option.exists (fun lambda -> not lambda.IsFixed)
    member this.Family: ResponseFamily option = this.Distribution.Family
    member this.Downweighted: Outlier[] = defaultArg this.Outliers [||]

[<RequireQualifiedAccess>]
module internal ResponseModel =
    let plain: ResponseModel =
        {
            Lambda = None
            LambdaBounds = BoxCox.bounds
            Outliers = None
            Distribution = Response.Gaussian
            CensorsZeros = false
        }

    /// The same model, with a power that is estimated starting from this value.
    let startingAt (lambda: float) (model: ResponseModel) : ResponseModel =
        if model.EstimatesLambda then { model with Lambda = Some(StartAt lambda) } else model

    /// The model of the observations at some positions, among which its outliers have new ones.
    let select (kept: int[]) (model: ResponseModel) : ResponseModel =
        let moved (outlier: Outlier) =
            Array.tryFindIndex ((=) outlier.Position) kept
            |> Option.map (fun i -> { outlier with Position = i })
        { model with Outliers = model.Outliers |> Option.map (Array.choose moved) }

    /// The transform at the power that the model gives, or else at 1.
    let transform (model: ResponseModel) (trend: Trend) (survey: Survey) : Result<BoxCox option, GeostatError> =
        match model.Lambda, trend with
        | None, _ -> Ok None
        | Some _, _ when model.Family.IsSome ->
            Error(
                GeostatError.Unsuitable(
                    $"The {model.Family.Value.Title} family cannot go with the Box-Cox transform.",
                    "Its link is the transform: use one or the other."
                )
            )
        | Some _, KnownMean _ ->
            Error(
                GeostatError.Unsuitable(
                    "A known mean cannot go with the Box-Cox transform, which changes the scale that it is on.",
                    "Let the mean be estimated."
                )
            )
        | Some setting, Regression(hasIntercept, _) ->
            let lowest, highest = BoxCox.bounds
            let lambda =
                match setting with
                | Fixed value
                | StartAt value -> value
                | Free -> 1.0
            Require.parameter
                (lambda >= lowest && lambda <= highest)
                BoxCox.Name
                lambda
                $"it must be from {lowest} to {highest}"
            |> Result.bind (fun () -> BoxCox.create hasIntercept survey)
            |> Result.map (BoxCox.withLambda lambda >> Some)

    let private forward (transform: BoxCox option) (value: float) : float =
        match transform with
        | Some boxCox -> BoxCox.forward boxCox value
        | None -> value

    /// What an outlier's own error adds to its variance on the Gaussian scale.
    let varianceShift (transform: BoxCox option) (observed: Survey) (outlier: Outlier) : float =
        (forward transform observed.Response[outlier.Position] - forward transform outlier.Expected) ** 2.0

    /// Known errors on the formula's scale, carried to the Gaussian scale by the slope of the transform.
    let knownErrors (transform: BoxCox option) (survey: Survey) : float[] =
        match transform with
        | Some boxCox ->
            survey.Errors
            |> Array.mapi (fun i error ->
                error * BoxCox.slope boxCox survey.Response[i] (BoxCox.forward boxCox survey.Response[i]))
        | None -> survey.Errors

    /// For each observation, −1 if its Gaussian value is below the one recorded, 1 if it is above, and otherwise 0.
    let sides (model: ResponseModel) (observed: Survey) : float[] =
        Vectors.init observed.Count (fun i ->
            if observed.Limits.Length > 0 && observed.Limits[i] <> 0.0 then observed.Limits[i]
            elif model.CensorsZeros && observed.Response[i] = 0.0 then -1.0
            else 0.0)

    /// What each observation of a family suggests on the scale of its link, less its offset, with a rough error. The
    /// search starts from these.
    let private suggested (response: Response) (family: ResponseFamily) (observed: Survey) : Survey =
        let law = family.Law(Response.initial observed.Response response)
        let values, errors =
            (observed.Response, Sites.trials observed.Sites, Sites.offsets observed.Sites)
            |||> Array.map3 (fun y trials offset ->
                let struct (eta, variance) = law.Guess(y, trials)
                eta - offset, sqrt variance)
            |> Array.unzip
        { observed with Response = values; Errors = errors; Scales = [| Response.scale family |] }

    let private transformed (model: ResponseModel) (transform: BoxCox option) (observed: Survey) : Survey =
        let known, outliers = knownErrors transform observed, model.Downweighted
        let errors =
            if outliers.Length = 0 then known
            elif known.Length = 0 then Array.zeroCreate observed.Count
            else Array.copy known
        for outlier in outliers do
            errors[outlier.Position] <-
                sqrt (errors[outlier.Position] ** 2.0 + varianceShift transform observed outlier)
        { observed with
            Response =
                if transform.IsSome then
                    Array.map (forward transform) observed.Response
                else
                    observed.Response
            Errors = errors
        }

    /// The survey on the scale where it is Gaussian, with the errors of its outliers among the known ones.
    let gaussian (model: ResponseModel) (transform: BoxCox option) (observed: Survey) : Survey =
        match model.Family with
        | Some family -> suggested model.Distribution family observed
        | None -> transformed model transform observed

    /// Values on the Gaussian scale, with each outlier replaced by what was expected of it.
    let cleaned (model: ResponseModel) (transform: BoxCox option) (values: float[]) : float[] =
        let copy = Array.copy values
        for outlier in model.Downweighted do
            copy[outlier.Position] <- forward transform outlier.Expected
        copy
