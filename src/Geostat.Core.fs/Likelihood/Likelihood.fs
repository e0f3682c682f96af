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
        }

    /// The data.
    member this.Survey: Survey = this.Data
    /// The trend.
    member this.Trend: Trend = this.Mean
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
        let names = [ for label, _ in Parameters.list this.Covariance -> label.Name ]
        $"{method} likelihood of {Text.count (int64 this.Survey.Count)} {this.Distribution.Name} observations, "
        + $"in {Text.list names}, by the {this.Engine.Name} engine"

    /// Its method, data, parameters and engine, in a line.
    override this.ToString() : string = this.Display

/// A likelihood at one point. Derivatives are by the free parameters themselves, with angles in degrees.
type Evaluation =
    {
        /// The log-likelihood, with its constants.
        LogLikelihood: float
        /// The free parameters, in the order of `Score` and `Information`.
        Names: string[]
        /// The first derivatives.
        Score: float[]
        /// The information matrix, by rows.
        Information: float[][]
    }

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
        }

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
        { likelihood with Algorithm = Engine.Pooled size }

    /// REML in place of ML.
    let restricted (likelihood: Likelihood) : Likelihood =
        { likelihood with Criterion = Method.Reml }

    /// The same data, trend, method and engine with another covariance model.
    let withCovariance (model: Covariance) (likelihood: Likelihood) : Likelihood = { likelihood with Model = model }

    /// Makes every surface of the model one in space and time, as `Covariance.inTime` does.
    let inTime (form: SpaceTime) (likelihood: Likelihood) : Likelihood =
        withCovariance (Covariance.inTime form likelihood.Covariance) likelihood

    /// The same data, model, method and engine with another trend.
    let withTrend (trend: Trend) (likelihood: Likelihood) : Likelihood = { likelihood with Mean = trend }

    /// Takes the values as Gaussian after the Box-Cox transform (y^λ − 1)/λ, whose power is the parameter `lambda`.
    /// The covariance and the trend are on that scale, the log-likelihood has the Jacobian, and all that is predicted
    /// or simulated is transformed back. The values must not be negative; if some are zero, all are shifted first.
    /// Each of several responses has its own power, `lambda[zinc]`, unless it has a family.
    let withBoxCox (lambda: Parameter) (likelihood: Likelihood) : Likelihood =
        { likelihood with Response = { likelihood.Response with Powers = [| lambda |] } }

    /// Gives each of several responses its own distribution, in order. A family's parameters are then named as in
    /// `dispersion[weed]`.
    let withResponses (responses: seq<Response>) (likelihood: Likelihood) : Likelihood =
        { likelihood with
            Response = { likelihood.Response with Distributions = Array.ofSeq responses }
        }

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

    /// Says how a parameter is treated: one of the covariance, of a family, or a Box-Cox power.
    let set (name: string) (setting: Parameter) (likelihood: Likelihood) : Result<Likelihood, GeostatError> =
        match ResponseModel.trySet likelihood.Survey name setting likelihood.Response with
        | Some response -> Ok { likelihood with Response = response }
        | None ->
            Layout.speltOut likelihood.Survey.Sites likelihood.Covariance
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
            Feature.Effects, factors |> List.exists _.IsRandomEffect
            Feature.OverCovariates, factors |> List.exists _.IsOverCovariates
            Feature.Intrinsic, parts |> List.exists (Covariance.leading >> Option.exists _.IsIntrinsic)
            Feature.Ml, likelihood.Method.IsMl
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

    let internal withResponseModel (response: ResponseModel) (likelihood: Likelihood) : Likelihood =
        { likelihood with Response = response }

    let internal problem (execution: Execution) (likelihood: Likelihood) : Result<Problem, GeostatError> =
        allows [] likelihood
        |> Result.bind (fun () ->
            Problem.create
                execution
                likelihood.Method
                likelihood.Response
                likelihood.Trend
                likelihood.Covariance
                likelihood.Survey)

    /// The metric that the likelihood is tied to, if it suits the problem's groups.
    let internal pinnedMetric (problem: Problem) (likelihood: Likelihood) : float[][] option =
        likelihood.Metric
        |> Option.filter (fun metric ->
            Array.map Array.length metric = Array.map Array.length (NeighbourMetric.isotropic problem))

    let internal detailOf (information: Information) : Detail =
        if information = Information.Expected then Detail.Expected else Detail.Scoring

    /// What the REML log-likelihood gains when the orthonormal trend gives way to the user's columns.
    let internal offset (problem: Problem) : float =
        if problem.Method = Method.Reml then -0.5 * Design.logDeterminant problem.Design else 0.0

    /// All that turns the criterion of a summary into the log-likelihood of the user's values and columns.
    let internal constant (problem: Problem) : float =
        offset problem
        + Vectors.sum problem.Transforms.Length (fun response -> problem.LogJacobianOf response)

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

    let private startingAt (values: seq<string * float>) (likelihood: Likelihood) : Result<Likelihood, GeostatError> =
        (Ok likelihood, values)
        ||> Seq.fold (fun sum (name, value) -> Result.bind (set name (StartAt value)) sum)

    /// The log-likelihood at these values of the free parameters, with the trend at its best for them.
    let value (values: seq<string * float>) (likelihood: Likelihood) : Result<float, GeostatError> =
        result {
            let! problem, summary, _ =
                startingAt values likelihood |> Result.bind (summarize Execution.standard Detail.Value)
            let! gls = Criterion.gls summary
            return Criterion.logLikelihood problem.Method 1.0 summary gls + constant problem
        }

    /// The log-likelihood at these values of the free parameters, and its score and information in those of the
    /// covariance.
    let evaluate
        (information: Information)
        (values: seq<string * float>)
        (likelihood: Likelihood)
        : Result<Evaluation, GeostatError> =
        result {
            let! problem, summary, units =
                startingAt values likelihood |> Result.bind (summarize Execution.standard (detailOf information))
            let! gls = Criterion.gls summary
            let slopes = Criterion.slopes problem.Method 1.0 summary gls
            return
                {
                    LogLikelihood = Criterion.logLikelihood problem.Method 1.0 summary gls + constant problem
                    Names = problem.Parameterization.Free |> Array.map (fun i -> problem.Layout.Slots[i].Name)
                    Score = Array.map2 (/) slopes.FirstDerivatives units
                    Information =
                        units |> Array.mapi (fun i a -> units |> Array.mapi (fun j b -> slopes.Fisher[i, j] / (a * b)))
                }
        }
