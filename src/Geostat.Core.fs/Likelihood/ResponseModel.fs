namespace Geostat.Core

/// An observation that is far from what its neighbours suggest. It gets an error of its own, as large as that distance
/// (the variance-shift model of Gumedze et al. 2010), and so counts for very little.
type internal Outlier =
    {
        Position: int
        /// What its neighbours suggest, on the formula's scale.
        Expected: float
    }

/// How the values on the formula's scale were observed: as Gaussian ones, perhaps on a Box-Cox scale, or through a
/// family. `Powers` and `Distributions` have one entry for all of the responses, or one for each.
type internal ResponseModel =
    {
        /// The power of a Box-Cox transform. Empty if there is none.
        Powers: Parameter[]
        /// The bounds of its estimate.
        LambdaBounds: float * float
        /// None unless outliers were looked for.
        Outliers: Outlier[] option
        Distributions: Response[]
        /// Whether a zero under the Box-Cox transform is censored: any Gaussian value that is mapped back to zero.
        CensorsZeros: bool
        /// Whether normal scores take the place of the powers, which are then fixed at 0.
        AsScores: bool
    }

    member this.Distribution(response: int) : Response =
        this.Distributions[min response (this.Distributions.Length - 1)]

    member this.Family(response: int) : ResponseFamily option = (this.Distribution response).Family

    member this.HasFamily: bool = this.Distributions |> Array.exists _.Family.IsSome

    member this.HasBoxCox: bool = this.Powers.Length > 0

    /// A response that has a family has none.
    member this.Power(response: int) : Parameter option =
        if this.HasBoxCox && (this.Family response).IsNone then
            Some this.Powers[min response (this.Powers.Length - 1)]
        else
            None

    member this.Downweighted: Outlier[] = defaultArg this.Outliers [||]

[<RequireQualifiedAccess>]
module internal ResponseModel =
    let plain: ResponseModel =
        {
            Powers = [||]
            LambdaBounds = BoxCox.bounds
            Outliers = None
            Distributions = [| Response.Gaussian |]
            CensorsZeros = false
            AsScores = false
        }

    let asScores (model: ResponseModel) : ResponseModel =
        { model with Powers = [| Fixed 0.0 |]; AsScores = true; CensorsZeros = false }

    /// The model with its estimated powers given other settings, from a value for each response.
    let private withPowers (setting: float -> Parameter) (powers: float[]) (model: ResponseModel) : ResponseModel =
        let changed (response: int) (power: float) =
            match model.Power response with
            | Some(Fixed held) -> Fixed held
            | _ -> setting power
        if model.HasBoxCox then { model with Powers = Array.mapi changed powers } else model

    let startingAt (powers: float[]) (model: ResponseModel) : ResponseModel = withPowers StartAt powers model

    let heldAt (powers: float[]) (model: ResponseModel) : ResponseModel = withPowers Fixed powers model

    /// The model of the observations at some positions, among which its outliers have new ones.
    let select (kept: int[]) (model: ResponseModel) : ResponseModel =
        let moved (outlier: Outlier) =
            Array.tryFindIndex ((=) outlier.Position) kept
            |> Option.map (fun i -> { outlier with Position = i })
        { model with Outliers = model.Outliers |> Option.map (Array.choose moved) }

    /// The model of one response by itself, with no outliers.
    let ofResponse (response: int) (model: ResponseModel) : ResponseModel =
        { model with
            Powers = Option.toArray (model.Power response)
            Distributions = [| model.Distribution response |]
            Outliers = None
        }

    /// What a parameter of one response is called.
    let nameIn (survey: Survey) (response: int) (name: string) : string =
        survey.Sites.Stack
        |> Option.fold (fun own stack -> Parameters.ofLevel own stack.Responses[response]) name

    /// The slots of the families' own parameters, response by response.
    let slots (model: ResponseModel) (survey: Survey) : Slot[] =
        [|
            for response in 0 .. survey.Scales.Length - 1 do
                for slot in Response.slots (model.Distribution response) ->
                    { slot with
                        Name = nameIn survey response slot.Name
                        Pair = survey.Sites.Stack |> Option.map (fun _ -> response, response)
                    }
        |]

    /// The model with a setting for a power or for a family's own parameter, if it has one of that name. A name without
    /// a response is for all of them.
    let trySet (survey: Survey) (name: string) (setting: Parameter) (model: ResponseModel) : ResponseModel option =
        let responses = Array.init survey.Scales.Length id
        let names (response: int) (own: string) =
            name = own || name = nameIn survey response own
        let isPower (response: int) =
            (model.Power response).IsSome && not model.AsScores && names response BoxCox.Name
        let ownIn (response: int) =
            (model.Distribution response).Parameters |> List.tryFind (names response)
        if Array.exists isPower responses then
            Some
                { model with
                    Powers =
                        responses |> Array.map (fun r -> if isPower r then setting else defaultArg (model.Power r) Free)
                }
        elif Array.exists (ownIn >> Option.isSome) responses then
            let changed (r: int) =
                ownIn r
                |> Option.fold (fun response own -> orFail (Response.set own setting response)) (model.Distribution r)
            Some { model with Distributions = Array.map changed responses }
        else
            None

    /// The transform of each response at the power that the model gives, or else at 1.
    let transforms (model: ResponseModel) (trend: Trend) (survey: Survey) : Result<BoxCox option[], GeostatError> =
        let lowest, highest = BoxCox.bounds
        let create (response: int) (lambda: float) =
            Require.parameter
                (lambda >= lowest && lambda <= highest)
                (nameIn survey response BoxCox.Name)
                lambda
                $"it must be from {lowest} to {highest}"
            |> Result.bind (fun () ->
                BoxCox.create
                    (match trend with
                     | Regression(hasIntercept, _) -> hasIntercept
                     | KnownMean _ -> false)
                    (Survey.ofResponse response survey))
            |> Result.map (BoxCox.withLambda lambda >> Some)
        seq { 0 .. survey.Scales.Length - 1 }
        |> Require.each (fun response ->
            match model.Power response with
            | Some _ when model.AsScores -> BoxCox.ofScores (Survey.ofResponse response survey) |> Result.map Some
            | Some(Fixed value | StartAt value) -> create response value
            | Some Free -> create response 1.0
            | None -> Ok None)

    /// A value of the observation at a position, on the Gaussian scale.
    let forward (transforms: BoxCox option[]) (observed: Survey) (position: int) (value: float) : float =
        match transforms[observed.Sites.Response position] with
        | Some boxCox -> BoxCox.forward boxCox value
        | None -> value

    /// What an outlier's own error adds to its variance on the Gaussian scale.
    let varianceShift (transforms: BoxCox option[]) (observed: Survey) (outlier: Outlier) : float =
        let transformed = forward transforms observed outlier.Position
        (transformed observed.Response[outlier.Position] - transformed outlier.Expected) ** 2.0

    /// Known errors on the formula's scale, carried to the Gaussian scale by the slope of the transform.
    let knownErrors (transforms: BoxCox option[]) (survey: Survey) : float[] =
        survey.Errors
        |> Array.mapi (fun i error ->
            match transforms[survey.Sites.Response i] with
            | Some boxCox -> error * BoxCox.slope boxCox survey.Response[i] (BoxCox.forward boxCox survey.Response[i])
            | None -> error)

    /// For each observation, what `Survey.Limits` says of its Gaussian value.
    let sides (model: ResponseModel) (observed: Survey) : float[] =
        Vectors.init observed.Count (fun i ->
            if observed.Limits.Length > 0 && observed.Limits[i] <> 0.0 then
                observed.Limits[i]
            elif
                model.CensorsZeros && observed.Response[i] = 0.0 && (model.Power(observed.Sites.Response i)).IsSome
            then
                -1.0
            else
                0.0)

    /// The least and the greatest Gaussian value of a censored observation. One that was measured is a censored zero: a
    /// transform maps all that is low enough to that.
    let bounds (transforms: BoxCox option[]) (observed: Survey) (position: int) : float * float =
        let lower, upper =
            match Survey.bounds observed position with
            | zero, same when zero = same -> -infinity, zero
            | given -> given
        let isTransformed, transformed =
            transforms[observed.Sites.Response position] |> Option.exists _.Ranked.IsNone,
            forward transforms observed position
        (if lower = -infinity || (isTransformed && lower <= 0.0 && upper < infinity) then
             -infinity
         else
             transformed lower),
        (if upper = infinity then upper else transformed upper)

    /// The values that the parameters of a response's family start from.
    let initial (model: ResponseModel) (observed: Survey) (response: int) : float[] =
        Response.initial
            (Vectors.pick (Survey.positions response observed) observed.Response)
            (model.Distribution response)

    /// The survey on the scale where it is Gaussian, with the errors of its outliers among the known ones. An observation
    /// of a family stands for the η that it suggests by itself, with a rough error, and the search starts from those.
    let gaussian (model: ResponseModel) (transforms: BoxCox option[]) (observed: Survey) : Survey =
        let n, known = observed.Count, knownErrors transforms observed
        let values =
            if model.HasBoxCox || model.HasFamily then
                Vectors.init n (fun i -> forward transforms observed i observed.Response[i])
            else
                observed.Response
        let errors =
            if known.Length = 0 && (model.HasFamily || model.Downweighted.Length > 0) then
                Array.zeroCreate n
            else
                known
        for outlier in model.Downweighted do
            errors[outlier.Position] <-
                sqrt (errors[outlier.Position] ** 2.0 + varianceShift transforms observed outlier)
        for response in 0 .. observed.Scales.Length - 1 do
            for family in Option.toList (model.Family response) do
                let law, trials =
                    family.Law(initial model observed response), Sites.trials observed.Sites
                for i in Survey.positions response observed do
                    let struct (eta, variance) = law.Guess(observed.Response[i], trials[i])
                    values[i] <- eta
                    errors[i] <- sqrt variance
        { observed with
            Response = values
            Errors = errors
            Scales =
                observed.Scales
                |> Array.mapi (fun response own ->
                    model.Family response |> Option.fold (fun _ family -> ResponseScale.ofTransform family.Link) own)
        }

    /// Values on the Gaussian scale, with each outlier replaced by what was expected of it.
    let cleaned (model: ResponseModel) (transforms: BoxCox option[]) (survey: Survey) : float[] =
        let copy = Array.copy survey.Response
        for outlier in model.Downweighted do
            copy[outlier.Position] <- forward transforms survey outlier.Position outlier.Expected
        copy
