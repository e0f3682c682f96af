namespace Geostat.Core

/// The distribution of the observations given the trend, the surface and the nugget, which add up on the scale of its
/// link. Those other than the Gaussian are fitted by Laplace's approximation.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Response
    internal (family: ResponseFamily option, settings: Map<string, Parameter>, ?forValues: float[] -> ResponseFamily) =
    /// The values are the sum itself. This is what a likelihood has unless it is given another.
    static member val Gaussian: Response = Response(None, Map.empty)
    /// Counts, with the log link.
    static member val Poisson: Response = Response(Some PoissonResponse.family, Map.empty)
    /// Successes among the trials of `Sites.withTrials`, or among one, with the logit link.
    static member val Binomial: Response = Response(Some BinomialResponse.family, Map.empty)
    /// Counts with the variance μ + dispersion·μ², and the log link.
    static member val NegativeBinomial: Response = Response(Some NegativeBinomialResponse.family, Map.empty)
    /// Positive amounts with the variance dispersion·μ², and the log link.
    static member val Gamma: Response = Response(Some GammaResponse.family, Map.empty)
    /// Amounts that can be zero, with the variance dispersion·μ^tweediePower, and the log link.
    static member val Tweedie: Response = Response(Some TweedieResponse.family, Map.empty)

    /// Proportions with the variance μ(1 − μ)/(1 + precision), and the logit link. An exact 0 or 1 counts as a limit.
    static member val Beta: Response = Response(Some(BetaResponse.family [||]), Map.empty, BetaResponse.family)

    /// Poisson counts that are known to be above zero.
    static member val TruncatedPoisson: Response =
        Response(Some(TruncatedResponse.ofCounts PoissonResponse.family), Map.empty)

    /// Negative binomial counts that are known to be above zero.
    static member val TruncatedNegativeBinomial: Response =
        Response(Some(TruncatedResponse.ofCounts NegativeBinomialResponse.family), Map.empty)

    /// Such as `gaussian`, `poisson` or `negative-binomial`.
    member _.Name: string = family |> Option.fold (fun _ own -> own.Key) "gaussian"
    /// The names of its own parameters.
    member _.Parameters: string list =
        [
            for own in Option.toList family do
                for parameter in own.Parameters -> parameter.Name
        ]
    member internal _.Family: ResponseFamily option = family

    /// The same for some observations, from which a user's family learns what kind of values it has.
    member internal this.For(values: float[]) : Response =
        forValues |> Option.fold (fun _ make -> Response(Some(make values), settings, make)) this

    member internal _.With(name: string, setting: Parameter) : Response =
        Response(family, settings.Add(name, setting), ?forValues = forValues)

    /// Whether it is a function of the user's.
    member internal _.IsCustom: bool =
        forValues.IsSome && family.Value.Parameters.Length = 0

    member internal _.Settings: Map<string, Parameter> = settings

    member internal this.Display: string = this.Name

    /// Its name.
    override this.ToString() : string = this.Display

    /// Whether two are the same family with the same settings.
    override this.Equals(other: objnull) : bool =
        match other with
        | :? Response as that ->
            this.Name = that.Name
            && settings = that.Settings
            && (not this.IsCustom || obj.ReferenceEquals(this, that))
        | _ -> false

    /// The hash of its name.
    override this.GetHashCode() : int = hash this.Name

/// <summary>Responses that are not Gaussian.</summary>
/// <example><code>
/// let counts = Survey.create sites (values |> Seq.map round) |> orFail
/// let response = Response.NegativeBinomial |> Response.set "dispersion" (Fixed 0.1) |> orFail
/// let fitted = counts |> Likelihood.auto Trend.constant Covariance.exponential |> Likelihood.withResponse response |> Fit.maximize |> orFail
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Response =
    /// A family of your own. `logDensity y eta` is the logarithm of the probability or the density of an observation
    /// given its linear predictor, with every constant. It must be smooth and concave in `eta`, and `mean` must rise with
    /// `eta`. The observations are counts if all are whole numbers whose probabilities add up to 1. Both functions must be
    /// safe to call from several threads. A saved model cannot hold them.
    let custom (name: string) (logDensity: float -> float -> float) (mean: float -> float) : Response =
        let family = CustomResponse.family name logDensity mean
        Response(Some(family [||]), Map.empty, family)

    /// Fixes or starts one of its own parameters.
    let set (name: string) (setting: Parameter) (response: Response) : Result<Response, GeostatError> =
        Require.that (List.contains name response.Parameters) (fun () ->
            GeostatError.UnknownParameter(name, response.Parameters))
        |> Result.map (fun () -> response.With(name, setting))

    /// Whether a nugget can be told from the response's own variation. It cannot beside a dispersion, or where every
    /// observation is one trial, so it is then best left out.
    let internal hasRoomForNugget (sites: Sites) (response: Response) : bool =
        response.Family
        |> Option.forall (fun family ->
            family.Parameters.Length = 0
            && (not family.HasTrials || Array.exists (fun trials -> trials > 1.0) (Sites.trials sites)))

    /// The slots of its own parameters.
    let internal slots (response: Response) : Slot[] =
        [|
            for family in Option.toList response.Family do
                for parameter in family.Parameters ->
                    {
                        Label =
                            {
                                Quantity = Quantity.OfResponse
                                Name = parameter.Name
                                Role = Role.OfResponse parameter.Limits
                                Surface = -1
                                Part = -1
                                Factor = -1
                                Unit = 1.0
                                IsAmplified = false
                                IsMinor = false
                            }
                        Name = parameter.Name
                        Group = -1
                        Pair = None
                        Setting = defaultArg (response.Settings.TryFind parameter.Name) Free
                    }
        |]

    /// The values that its parameters start from, for some observations.
    let internal initial (values: float[]) (response: Response) : float[] =
        let start (parameter: ResponseParameter) (slot: Slot) =
            let lowest, highest = parameter.Limits
            ParameterLayout.given slot
            |> Option.defaultWith (fun () -> max lowest (min highest (parameter.Initial values)))
        response.Family
        |> Option.fold (fun _ family -> Array.map2 start family.Parameters (slots response)) [||]

    let internal checkTrials (sites: Sites) : Result<unit, GeostatError> =
        let trials = if Sites.hasTrials sites then Sites.trials sites else [||]
        match
            trials
            |> Array.tryFindIndex (fun count -> count < 1.0 || count > 1e15 || not (System.Double.IsInteger count))
        with
        | Some i ->
            Error(
                GeostatError.OutOfRange(
                    "trials",
                    sites.Row i,
                    trials[i],
                    "the trials are a whole number above zero. Correct or remove the row"
                )
            )
        | None -> Ok()

    /// Whether the values and the trials of one response suit its distribution.
    let internal checkValues (response: Response) (survey: Survey) : Result<unit, GeostatError> =
        let trials = Sites.trials survey.Sites
        let checkRow (family: ResponseFamily) (i: int) =
            match family.Fault survey.Response[i] trials[i] with
            | Some requirement ->
                Error(GeostatError.OutOfRange(Survey.ResponseName, survey.Sites.Row i, survey.Response[i], requirement))
            | None -> Ok()
        result {
            do!
                Require.suitable
                    (Array.forall ((=) 1.0) trials || response.Family |> Option.exists _.HasTrials)
                    $"Trials are for the binomial family, and this model's is {response.Name}."
                    "Choose that family, or leave the trials out."
            do! checkTrials survey.Sites
            for family in Option.toList response.Family do
                do! seq { 0 .. survey.Count - 1 } |> Require.all (checkRow family)
        }

    /// The same for a survey to be fitted, which also needs something to vary.
    let internal check (response: Response) (survey: Survey) : Result<unit, GeostatError> =
        result {
            if response.Family.IsSome || Sites.hasTrials survey.Sites then
                do! checkValues response survey
            for family in Option.toList response.Family do
                do!
                    Require.suitable
                        (Array.exists ((<>) 0.0) survey.Response)
                        "Every value is zero, so there is nothing to map."
                        "Check that the right column was chosen."
                do!
                    Require.suitable
                        (not family.HasTrials || survey.Response <> Sites.trials survey.Sites)
                        "Every trial is a success, so there is nothing to map."
                        "Check the columns of the successes and the trials."
        }
