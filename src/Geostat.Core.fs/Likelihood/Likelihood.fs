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
[<NoEquality; NoComparison>]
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
    /// The distribution of the observations.
    member this.Distribution: Response = this.Response.Distribution
    /// How it is computed.
    member this.Engine: Engine = this.Algorithm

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
    let withBoxCox (lambda: Parameter) (likelihood: Likelihood) : Likelihood =
        { likelihood with Response = { likelihood.Response with Lambda = Some lambda } }

    /// Takes the observations to have this distribution, with the trend, the surfaces and any nugget on the scale of its
    /// link. Predictions are on that scale too, and their back-transform is a rate, a probability or a mean.
    let withResponse (response: Response) (likelihood: Likelihood) : Likelihood =
        { likelihood with Response = { likelihood.Response with Distribution = response } }

    /// The likelihood with the model of a layout, and each slot's setting replaced.
    let internal withSettings
        (setting: int -> Parameter)
        (layout: ParameterLayout)
        (likelihood: Likelihood)
        : Likelihood =
        let own =
            ParameterLayout.ofResponse layout |> Array.map (fun i -> layout.Slots[i].Name, setting i)
        withCovariance (ParameterLayout.withSettings setting layout) likelihood
        |> withResponse (Response(likelihood.Distribution.Family, Map.ofArray own))

    let internal withResponseModel (response: ResponseModel) (likelihood: Likelihood) : Likelihood =
        { likelihood with Response = response }

    let internal problem (execution: Execution) (likelihood: Likelihood) : Result<Problem, GeostatError> =
        Problem.create
            execution
            likelihood.Method
            likelihood.Response
            likelihood.Trend
            likelihood.Covariance
            likelihood.Survey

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
    let internal constant (problem: Problem) : float = offset problem + problem.LogJacobian

    /// The summary at the values that the model fixes or starts from, and the unit of each coordinate.
    let internal summarize
        (execution: Execution)
        (detail: Detail)
        (likelihood: Likelihood)
        : Result<Problem * Summary * float[], GeostatError> =
        result {
            let! problem = problem execution likelihood
            let! values = ParameterLayout.givenValues problem.Layout
            do!
                Require.suitable
                    (likelihood.Response.Lambda <> Some Free)
                    $"The parameter '{BoxCox.Name}' has no value."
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
                    Kernel.ofCoordinates
                        problem.Layout
                        problem.Spread.Extent
                        parameterization
                        (Array.zeroCreate units.Length)
            let! summary = evaluator kernel detail
            return problem, summary, units
        }

    let private startingAt (values: seq<string * float>) (likelihood: Likelihood) : Result<Likelihood, GeostatError> =
        let powers, others =
            List.ofSeq values
            |> List.partition (fun (name, _) -> name = BoxCox.Name && likelihood.Response.Lambda.IsSome)
        let own, others =
            others |> List.partition (fun (name, _) -> List.contains name likelihood.Distribution.Parameters)
        let response =
            own
            |> List.fold
                (fun sum (name, value) -> orFail (Response.set name (StartAt value) sum))
                likelihood.Distribution
        let transformed =
            powers
            |> List.fold (fun sum (_, lambda) -> withBoxCox (StartAt lambda) sum) (withResponse response likelihood)
        ParameterLayout.speltOut likelihood.Survey.Sites likelihood.Covariance
        |> Result.bind (Parameters.start others)
        |> Result.map (fun model -> withCovariance model transformed)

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
            let matrix = Criterion.information problem.Method 1.0 summary.Derivatives.Value gls
            return
                {
                    LogLikelihood = Criterion.logLikelihood problem.Method 1.0 summary gls + constant problem
                    Names = problem.Parameterization.Free |> Array.map (fun i -> problem.Layout.Slots[i].Name)
                    Score = Array.map2 (/) (Criterion.score problem.Method 1.0 summary.Derivatives.Value gls) units
                    Information =
                        units |> Array.mapi (fun i a -> units |> Array.mapi (fun j b -> matrix[i, j] / (a * b)))
                }
        }
