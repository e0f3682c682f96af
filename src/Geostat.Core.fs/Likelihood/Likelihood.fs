namespace Geostat.Core

/// Which information matrix gives standard errors.
[<RequireQualifiedAccess>]
type Information =
    /// The average of the observed and the expected, which costs nothing extra. Engines that have no such form use
    /// the expected information.
    | Average
    /// Fisher's, which costs the exact engine a matrix product for each parameter.
    | Expected

/// A likelihood: a survey, a trend, a covariance model, and how they are to be put together. Making one does no work;
/// it is checked when it is evaluated or maximized.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Likelihood =
    internal
        {
            Data: Survey
            Mean: Trend
            Model: Covariance
            Criterion: Method
            Algorithm: Engine
            Response: ResponseModel
            /// The metric of Vecchia's neighbours, once a fit has chosen it. Likelihoods derived from that fit keep it,
            /// so that both sides of a comparison have the same neighbours.
            Metric: float[][] option
            /// The same for the sites that fix the model's knots and scores, so that its parameters keep their meaning.
            Reference: Sites option
            Penalties: ((string -> float) -> float) list
            /// The named parts of a sum, of which the other fields describe the first. Otherwise empty.
            Parts: (string * Likelihood) list
            /// The parameters that those have in common.
            Shared: string list
        }

    /// The data.
    member this.Survey: Survey = this.Data
    /// The trend, with the straight line of each smooth.
    member this.Trend: Trend = CovariateParts.withLines this.Model this.Mean

    member internal this.BasisSites: Sites = defaultArg this.Reference this.Data.Sites
    /// The covariance model.
    member this.Covariance: Covariance = this.Model
    /// ML or REML.
    member this.Method: Method = this.Criterion
    /// The distribution of the observations; with several responses, of the one that is predicted.
    member this.Distribution: Response = this.Response.Distribution this.Data.Focus
    /// How it is computed.
    member this.Engine: Engine = this.Algorithm

    member internal this.Display: string =
        let method = if this.Method = Method.Reml then "REML" else "ML"
        let names =
            Parameters.list this.Covariance |> List.map fst |> List.sortBy _.IsMinor |> List.map _.Name
        if this.Parts.IsEmpty then
            $"{method} likelihood of {Text.count (int64 this.Survey.Count)} {this.Distribution.Name} observations, "
            + $"in {Text.list names}, by the {this.Engine.Name} engine"
            + (if this.Penalties.IsEmpty then "" else ", with a penalty")
        else
            $"Sum of the likelihoods {Text.list (List.map fst this.Parts)}, which share {Text.list this.Shared}"

    /// Its method, data, parameters and engine, in a line.
    override this.ToString() : string = this.Display

/// <summary>
/// Making and evaluating likelihoods.
/// </summary>
/// <example><code>
/// let restricted = survey |> Likelihood.exact Trend.linear model |> Likelihood.restricted
/// </code></example>
[<RequireQualifiedAccess>]
module Likelihood =
    /// The ML likelihood, computed by this engine.
    let create (engine: Engine) (trend: Trend) (model: Covariance) (survey: Survey) : Likelihood =
        {
            Data = survey
            Mean = trend
            Model = model
            Criterion = Method.Ml
            Algorithm = engine
            Response = ResponseModel.plain
            Metric = None
            Reference = None
            Penalties = []
            Parts = []
            Shared = []
        }

    /// Changes a likelihood, or each part of a sum.
    let private each (change: Likelihood -> Likelihood) (likelihood: Likelihood) : Likelihood =
        { change likelihood with
            Parts = [ for name, part in likelihood.Parts -> name, change part ]
        }

    /// The sum of the log-likelihoods of independent surveys, each with its own model, family and engine. The parameters
    /// named in `shared` are common to all. The others are called after their part, as in `variance[north]`. Its fit
    /// predicts the first part, and `Fit.forResponse` chooses another. Whatever changes a sum changes every part.
    let sum (shared: seq<string>) (parts: seq<string * Likelihood>) : Likelihood =
        match List.ofSeq parts with
        | [] -> invalidArg (nameof parts) "A sum needs at least one likelihood."
        | (_, first) :: _ as all ->
            { first with Parts = all; Shared = List.distinct (List.ofSeq shared); Penalties = [] }

    /// Adds a smooth function of the parameters to the log-likelihood, such as the logarithm of a prior's density. It is
    /// given a function that finds a parameter's value by its name; in a sum, that of a shared one. It must be safe to call
    /// from several threads.
    let penalized (penalty: (string -> float) -> float) (likelihood: Likelihood) : Likelihood =
        { likelihood with Penalties = likelihood.Penalties @ [ penalty ] }

    /// The survey to fit, and the copies that were left out of it.
    let internal screened (likelihood: Likelihood) : Result<Survey * (int * int)[], GeostatError> =
        let groups = [ for factor, _, _ in Parameters.groupings likelihood.Model -> factor ]
        Screening.apply likelihood.Response.HasFamily groups likelihood.Survey

    /// The parts of a sum, the first of which has the sum's own penalties.
    let internal addends (likelihood: Likelihood) : Result<(string * Likelihood)[], GeostatError> =
        let names = List.map fst likelihood.Parts
        // No parameter has a name with this ending, so it is reported as unknown.
        let ofShared (penalty: (string -> float) -> float) (value: string -> float) =
            penalty (fun name ->
                value (if List.contains name likelihood.Shared then name else name + " that is shared"))
        let withOwn (position: int) (name: string, part: Likelihood) =
            name,
            { part with
                Penalties = part.Penalties @ (if position = 0 then List.map ofShared likelihood.Penalties else [])
            }
        Require.suitable
            (List.distinct names = names
             && likelihood.Parts |> List.forall (fun (name, part) -> name <> "" && part.Parts.IsEmpty))
            "A part of the sum has no name, has the name of another, or is a sum itself."
            "List all of the likelihoods in one sum, each under its own name."
        |> Result.map (fun () -> likelihood.Parts |> List.mapi withOwn |> Array.ofList)

    /// What a sum calls a parameter of one of its parts.
    let internal nameInSum (shared: string list) (part: string) (name: string) : string =
        if List.contains name shared then name else Parameters.ofLevel name part

    /// The ML likelihood: exact while that takes seconds, and then Vecchia's with 30 neighbours.
    let auto (trend: Trend) (model: Covariance) (survey: Survey) : Likelihood =
        create (Engine.Auto Engines.UsualNeighbours) trend model survey

    /// The exact ML likelihood.
    let exact (trend: Trend) (model: Covariance) (survey: Survey) : Likelihood = create Engine.Exact trend model survey

    /// Vecchia's approximation to the ML likelihood.
    let vecchia (neighbours: int) (trend: Trend) (model: Covariance) (survey: Survey) : Likelihood =
        create (Engine.Vecchia neighbours) trend model survey

    /// The sum of the exact likelihoods of compact subsets of at most this size, which share all parameters.
    let pooled (size: int) (likelihood: Likelihood) : Likelihood =
        likelihood |> each (fun own -> { own with Algorithm = Engine.Pooled size })

    /// REML in place of ML.
    let restricted (likelihood: Likelihood) : Likelihood =
        likelihood |> each (fun own -> { own with Criterion = Method.Reml })

    /// The same data, trend, method and engine with another covariance model.
    let withCovariance (model: Covariance) (likelihood: Likelihood) : Likelihood =
        likelihood |> each (fun own -> { own with Model = model })

    /// Makes every surface of the model one in space and time, as `Covariance.inTime` does.
    let inTime (form: SpaceTime) (likelihood: Likelihood) : Likelihood =
        likelihood |> each (fun own -> { own with Model = Covariance.inTime form own.Covariance })

    /// The same data, model, method and engine with another trend.
    let withTrend (trend: Trend) (likelihood: Likelihood) : Likelihood =
        likelihood |> each (fun own -> { own with Mean = trend })

    /// Takes the values as Gaussian after the Box-Cox transform (y^λ − 1)/λ, whose power is the parameter `lambda`.
    /// The covariance and the trend are on that scale, the log-likelihood has the Jacobian, and all that is predicted
    /// or simulated is transformed back. The values must not be negative; if some are zero, all are shifted first.
    /// Each of several responses has its own power, `lambda[zinc]`, unless it has a family.
    let withBoxCox (lambda: Parameter) (likelihood: Likelihood) : Likelihood =
        likelihood
        |> each (fun own -> { own with Response = { own.Response with Powers = [| lambda |]; AsScores = false } })

    /// Takes the normal scores of the declustered values as Gaussian. As under `withBoxCox`, all that is predicted or
    /// simulated is transformed back, and it then never lies far beyond the data.
    let withNormalScores (likelihood: Likelihood) : Likelihood =
        likelihood |> each (fun own -> { own with Response = ResponseModel.asScores own.Response })

    /// Gives each of several responses its own distribution, in order. A family's parameters are then named as in
    /// `dispersion[weed]`.
    let withResponses (responses: seq<Response>) (likelihood: Likelihood) : Likelihood =
        let given = Array.ofSeq responses
        let at (own: Likelihood) (response: int) (distribution: Response) =
            let isOfAll = given.Length = 1 || response >= own.Survey.Scales.Length
            distribution.For(if isOfAll then own.Survey.Response else (Survey.ofResponse response own.Survey).Response)
        likelihood
        |> each (fun own -> { own with Response = { own.Response with Distributions = Array.mapi (at own) given } })

    /// Takes the observations to have this distribution, with the trend, the surfaces and any nugget on the scale of its
    /// link. Predictions are on that scale too, and their back-transform is a rate, a probability or a mean.
    let withResponse (response: Response) (likelihood: Likelihood) : Likelihood = withResponses [ response ] likelihood

    /// The likelihood with the model of a layout, and each slot's setting replaced.
    let internal withSettings
        (setting: int -> Parameter)
        (layout: ParameterLayout)
        (likelihood: Likelihood)
        : Likelihood =
        let set (model: ResponseModel) (i: int) =
            (ResponseModel.trySet likelihood.Survey layout.Slots[i].Name (setting i) model).Value
        { likelihood with
            Model = ParameterLayout.withSettings setting layout
            Response = ParameterLayout.ofResponse layout |> Array.fold set likelihood.Response
        }

    /// The likelihood with the model of a layout, whose free slots start at these values.
    let internal startingFrom (layout: ParameterLayout) (values: float[]) (likelihood: Likelihood) : Likelihood =
        let setting (i: int) =
            if layout.Slots[i].IsFree then StartAt values[i] else layout.Slots[i].Setting
        withSettings setting layout likelihood

    /// Says how a parameter is treated: one of the covariance, of a family, or a Box-Cox power. In a sum, a name without
    /// a part is for every part that has it.
    let rec set (name: string) (setting: Parameter) (likelihood: Likelihood) : Result<Likelihood, GeostatError> =
        let ofPart (part: string, own: Likelihood) =
            let without (ending: string) (closing: string) =
                if name.EndsWith(ending, System.StringComparison.Ordinal) then
                    Some(name[.. name.Length - ending.Length - 1] + closing)
                else
                    None
            match without $"[{part}]" "" |> Option.orElse (without $",{part}]" "]") with
            | Some bare when not (List.contains bare likelihood.Shared) -> set bare setting own
            | _ -> set name setting own
        let inSum () =
            let changed = List.map ofPart likelihood.Parts
            let known (part: string, _) (outcome: Result<Likelihood, GeostatError>) =
                match outcome with
                | Error(GeostatError.UnknownParameter(_, names)) -> List.map (nameInSum likelihood.Shared part) names
                | _ -> []
            let parts =
                (likelihood.Parts, changed)
                ||> List.map2 (fun (part, old) outcome -> part, Result.defaultValue old outcome)
            Require.that (List.exists Result.isOk changed) (fun () ->
                GeostatError.UnknownParameter(
                    name,
                    List.distinct (List.concat (List.map2 known likelihood.Parts changed))
                ))
            |> Result.map (fun () -> { sum likelihood.Shared parts with Penalties = likelihood.Penalties })
        match ResponseModel.trySet likelihood.Survey name setting likelihood.Response with
        | _ when not likelihood.Parts.IsEmpty -> inSum ()
        | Some response -> Ok { likelihood with Response = response }
        | None ->
            Layout.speltOut likelihood.BasisSites likelihood.Covariance
            |> Result.bind (Parameters.set name setting)
            |> Result.map (fun model -> withCovariance model likelihood)

    /// What a likelihood has that some other feature cannot go with, but for its families.
    let private features (likelihood: Likelihood) : Feature list =
        let survey, parts = likelihood.Survey, Covariance.parts likelihood.Covariance
        let factors = parts |> List.collect Covariance.factors
        [
            Feature.Limits, survey.Limits.Length > 0 || likelihood.Response.CensorsZeros
            Feature.KnownErrors, survey.Errors.Length > 0
            Feature.BoxCox, likelihood.Response.HasBoxCox
            Feature.Downweighting, likelihood.Response.Outliers.IsSome
            Feature.KnownMean, likelihood.Trend.IsKnownMean
            Feature.Responses, survey.Sites.Stack.IsSome
            Feature.Time, factors |> List.exists _.IsInTime
            Feature.Shore, survey.Sites.Shore.IsSome
            Feature.Effects, factors |> List.exists (fun own -> own.IsRandomEffect || own.IsRandomSlope)
            Feature.OverCovariates, factors |> List.exists (fun own -> own.IsOverCovariates || CovariateParts.isOne own)
            Feature.Smooths, factors |> List.exists _.IsSmooth
            Feature.Intrinsic, parts |> List.exists (Covariance.leading >> Option.exists _.IsIntrinsic)
            Feature.Ml, likelihood.Method.IsMl
            Feature.Penalty, not likelihood.Penalties.IsEmpty
            Feature.Shrinkage, CovariateParts.areShrunk likelihood.Covariance
            Feature.Pooled, likelihood.Engine.IsPooled
            Feature.Lattice, likelihood.Engine.IsLattice
            Feature.Spectral, likelihood.Engine.IsSpectral
        ]
        |> List.choose (fun (feature, has) -> if has then Some feature else None)

    /// Refuses, before any work, a likelihood that cannot go with some jobs or with itself. A transform or downweighting
    /// passes over the responses that have a family, if any other is left.
    let internal allows (jobs: Feature list) (likelihood: Likelihood) : Result<unit, GeostatError> =
        let survey, model, common =
            likelihood.Survey, likelihood.Response, jobs @ features likelihood
        let ofResponse (response: int) =
            let family = model.Family response
            let has (column: float[]) =
                column.Length > 0 && Survey.positions response survey |> Array.exists (fun i -> column[i] <> 0.0)
            let applies (feature: Feature) =
                match feature with
                | Feature.Limits -> family.IsNone || has survey.Limits
                | Feature.KnownErrors -> family.IsNone || survey.Scales.Length = 1 || has survey.Errors
                | Feature.BoxCox
                | Feature.Downweighting -> family.IsNone || model.Distributions |> Array.forall _.Family.IsSome
                | _ -> true
            [ for own in Option.toList family -> Feature.Family, $"the {own.Title} family" ]
            @ Combinations.named
                [
                    yield! List.filter applies common
                    if not survey.Scales[response].IsPlain then
                        Feature.Transform
                    if Sites.hasOffset survey.Sites && has (Sites.offsets survey.Sites) then
                        Feature.Offset
                ]
        Require.suitable (model.Distributions.Length > 0) "There is no distribution." "Give one for each response."
        |> Result.bind (fun () ->
            seq { 0 .. survey.Scales.Length - 1 } |> Require.all (ofResponse >> Combinations.checkNamed))

    let internal withReference (sites: Sites) (likelihood: Likelihood) : Likelihood =
        if (CovariateParts.ofModel likelihood.Covariance).IsEmpty then
            likelihood
        else
            { likelihood with Reference = Some sites }

    let internal withResponseModel (response: ResponseModel) (likelihood: Likelihood) : Likelihood =
        { likelihood with Response = response }

    let internal problem (execution: Execution) (likelihood: Likelihood) : Result<Problem, GeostatError> =
        result {
            do!
                Require.suitable
                    likelihood.Parts.IsEmpty
                    "This takes one likelihood, and not a sum."
                    "Maximize the sum (Fit.maximize), and use its fit."
            do! allows [] likelihood
            let! problem =
                Problem.create
                    execution
                    likelihood.Method
                    likelihood.Response
                    likelihood.Trend
                    (likelihood.Covariance, likelihood.BasisSites)
                    likelihood.Survey
            return { problem with Penalties = likelihood.Penalties }
        }

    /// The metric that the likelihood is tied to, if it suits the problem's groups.
    let internal pinnedMetric (problem: Problem) (likelihood: Likelihood) : float[][] option =
        likelihood.Metric
        |> Option.filter (fun metric ->
            metric.Length = problem.Layout.Fields.Length
            && metric |> Array.forall (Proximity.suits problem.Spread.InTime.IsSome problem.Layout.Columns.Length))

    let internal detailOf (information: Information) : Detail =
        if information = Information.Expected then Detail.Expected else Detail.Scoring

    /// What the REML log-likelihood gains when the orthonormal trend gives way to the user's columns.
    let internal offset (problem: Problem) : float =
        if problem.Method = Method.Reml then -0.5 * Design.logDeterminant problem.Design else 0.0

    /// All that turns the criterion of a summary into the log-likelihood of the user's values and columns.
    let internal constant (problem: Problem) : float =
        offset problem + Array.sum (Array.init problem.Transforms.Length problem.LogJacobianOf)

    /// The summary at the values that the model fixes or starts from, and the unit of each coordinate.
    let internal summarize
        (execution: Execution)
        (detail: Detail)
        (likelihood: Likelihood)
        : Result<Problem * Summary * float[], GeostatError> =
        result {
            let! problem = problem execution likelihood
            let! values = ParameterLayout.givenValues problem.Layout
            for response in problem.FreePowers do
                do!
                    Require.suitable
                        (likelihood.Response.Power response <> Some Free)
                        $"The parameter '{problem.PowerName response}' has no value."
                        "Fix it, or give it a starting value."
            do! Engines.check problem detail likelihood.Engine
            let metric =
                pinnedMetric problem likelihood
                |> Option.defaultWith (fun () -> NeighbourMetric.ofValues problem values)
            let! evaluator = Engines.evaluator execution problem metric likelihood.Engine
            let parameterization, units = Parameterization.natural problem.Layout values
            let kernel =
                if detail = Detail.Value then
                    problem.Kernel values
                else
                    Lowering.ofCoordinates
                        problem.Layout
                        problem.Spread.Extent
                        parameterization
                        (Array.zeroCreate units.Length)
            let! summary = evaluator kernel detail
            return problem, summary, units
        }

    let internal setAll
        (settings: seq<string * Parameter>)
        (likelihood: Likelihood)
        : Result<Likelihood, GeostatError> =
        (Ok likelihood, settings)
        ||> Seq.fold (fun sum (name, setting) -> Result.bind (set name setting) sum)

    let internal startingAt (values: seq<string * float>) (likelihood: Likelihood) : Result<Likelihood, GeostatError> =
        setAll [ for name, value in values -> name, StartAt value ] likelihood

    /// A likelihood that is no sum, at the values that it fixes or starts from.
    let internal evaluateOne
        (execution: Execution)
        (detail: Detail)
        (likelihood: Likelihood)
        : Result<Evaluation, GeostatError> =
        result {
            let! problem, summary, _ = summarize execution detail likelihood
            let! gls = Criterion.gls summary
            let! values = ParameterLayout.givenValues problem.Layout
            let natural, units = Parameterization.natural problem.Layout values
            let! height, slopes =
                (Criterion.logLikelihood problem.Method 1.0 summary gls + constant problem,
                 Criterion.slopes problem.Method 1.0 summary gls)
                |> Penalty.add problem (natural, Array.zeroCreate units.Length)
            let units = Array.take slopes.FirstDerivatives.Length units
            return
                {
                    LogLikelihood = height
                    Names = Array.take units.Length natural.Free |> Array.map (fun i -> problem.Layout.Slots[i].Name)
                    Score = Array.map2 (/) slopes.FirstDerivatives units
                    Information =
                        units |> Array.mapi (fun i a -> units |> Array.mapi (fun j b -> slopes.Fisher[i, j] / (a * b)))
                }
        }

    let private evaluateTo
        (detail: Detail)
        (values: seq<string * float>)
        (given: Likelihood)
        : Result<Evaluation, GeostatError> =
        let ofPart (part: string, own: Likelihood) =
            evaluateOne Execution.standard detail own
            |> Result.map (fun found -> { found with Names = Array.map (nameInSum given.Shared part) found.Names })
        startingAt values given
        |> Result.bind (fun likelihood ->
            if likelihood.Parts.IsEmpty then
                evaluateOne Execution.standard detail likelihood
            else
                addends likelihood |> Result.bind (Require.each ofPart) |> Result.map Evaluation.total)

    /// The log-likelihood at these values of the free parameters, with the trend at its best for them.
    let value (values: seq<string * float>) (likelihood: Likelihood) : Result<float, GeostatError> =
        evaluateTo Detail.Value values likelihood |> Result.map _.LogLikelihood

    /// The log-likelihood at these values of the free parameters, and its score and information in those of the
    /// covariance.
    let evaluate
        (information: Information)
        (values: seq<string * float>)
        (likelihood: Likelihood)
        : Result<Evaluation, GeostatError> =
        evaluateTo (detailOf information) values likelihood
