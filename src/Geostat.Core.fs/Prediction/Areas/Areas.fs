/// Predictions of the means over blocks and polygons, for any fit.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Areas

/// The most points that stand for one area.
[<Literal>]
let MostPoints = 4096

/// An area from its points, which have the model's covariates and factors, and their weights.
let create (problem: Problem) (points: Sites, weights: float[]) : Result<Area, GeostatError> =
    result {
        do!
            Require.parameter
                (points.Count >= 1 && points.Count <= MostPoints)
                "The number of points in an area"
                (float points.Count)
                "it must be from 1 to 4,096"
        do! Sites.checkColumn points "weight" weights
        do!
            Require.suitable
                (Array.min weights >= 0.0 && Array.sum weights > 0.0)
                "The weights of an area's points are negative, or all zero."
                "Give each point its share of the area."
        let! query = Query.create Execution.single problem None points
        do!
            Require.suitable
                (query.Centres.Groups |> Array.forall ((=) (query.Centres.Group 0)))
                "An area has points in several groups."
                "Give each group an area of its own."
        let total = Array.sum weights
        return { Targets = query; Shares = weights |> Array.map (fun weight -> weight / total) }
    }

/// The function that gives the points and the weights of the block about each of some sites.
let ofBlocks (block: Block) (sites: Sites) (target: int) : Sites * float[] =
    let moved = Query.spread block (Sites.select [| target |] sites)
    let axes =
        Array.init sites.Dimension (fun axis -> moved |> Array.map (fun point -> point.Axes[axis][0]))
    { Sites.select (Array.create moved.Length target) sites with Axes = axes }, Array.create moved.Length 1.0

/// Kriges an area under each member of an ensemble, as a mean or point by point.
type Kriger = bool -> Sites * float[] -> Result<Area * JointMoments[], GeostatError>

let prepare (options: KrigingOptions) (ensemble: Ensemble) : Result<Kriger, GeostatError> =
    let first = ensemble.Members[0].Fit
    let neighbourhood = PlugInKriging.neighbourhood options first
    ensemble.Members
    |> Require.each (fun own -> AreaKriging.prepare options.Execution neighbourhood own.Fit)
    |> Result.map (fun krigers asMean points ->
        create first.Problem points
        |> Result.bind (fun area ->
            krigers |> Require.each (fun krige -> krige asMean area) |> Result.map (fun joints -> area, joints)))

let private forAreas
    (execution: Execution)
    (count: int)
    (compute: int -> Result<'T, GeostatError>)
    : Result<'T[], GeostatError> =
    Workers.init execution count compute |> Require.each id

/// The means on the Gaussian scale. `centres` has a site for each area, and `pointsOf` gives its points and weights.
let private linear
    (execution: Execution)
    (ensemble: Ensemble)
    (krige: Kriger)
    (centres: Sites)
    (pointsOf: int -> Sites * float[])
    : Result<Predictions, GeostatError> =
    forAreas execution centres.Count (pointsOf >> krige true >> Result.map snd)
    |> Result.map (fun areas ->
        let ofMember (k: int) =
            {
                Means = areas |> Array.map (fun joints -> joints[k].Expected[0])
                SignalVariances = areas |> Array.map (fun joints -> max 0.0 joints[k].ErrorCovariance[0, 0])
                NoiseVariances = Array.zeroCreate areas.Length
            }
        Array.init ensemble.Members.Length ofMember |> Ensemble.predictions execution ensemble centres true)

/// The arithmetic means after the Box-Cox transform, if any, and then `scale` are undone at each point.
let arithmetic
    (execution: Execution)
    (ensemble: Ensemble)
    (krige: Kriger)
    (scale: ResponseScale)
    (centres: Sites)
    (pointsOf: int -> Sites * float[])
    : Result<Predictions, GeostatError> =
    let inflation = ensemble.Errors.Deviation ** 2.0
    let hasMean =
        ensemble.Members |> Array.forall (fun own -> own.Measured.Ceiling = infinity)
    let floor = ResponseScale.back scale (ensemble.Members[0].Measured.Back -infinity)
    let ofMember (own: EnsembleMember) (joint: JointMoments) =
        let s = joint.ErrorCovariance
        { joint with
            ErrorCovariance = Matrix.init s.Rows s.Rows (fun i j -> inflation * s[i, j])
        },
        AreaMeans.inDataUnits scale own joint.AddedNoise
    let distribution (area: Area, joints: JointMoments[]) =
        Array.map2 ofMember ensemble.Members joints |> AreaMeans.distribution floor hasMean area.Shares
    let within (points: Sites, weights: float[]) =
        Require.memory
            $"The mean of an area of {Text.count (int64 points.Count)} points under a transform"
            ((2 * ensemble.Members.Length + 3) * min centres.Count execution.Threads)
            (float points.Count ** 2.0)
            "Use fewer points for each area."
        |> Result.bind (fun () -> krige false (points, weights))
    forAreas execution centres.Count (pointsOf >> within >> Result.map distribution)
    |> Result.map (fun mixtures -> Predictions.ofMixtures execution ResponseScale.identity centres (Array.get mixtures))

/// Gives predictions of areas on the formula's scale their arithmetic means in the data's units, under any transform.
let withMeans
    (execution: Execution)
    (ensemble: Ensemble)
    (krige: Lazy<Result<Kriger, GeostatError>>)
    (pointsOf: int -> Sites * float[])
    (predictions: Predictions)
    : Predictions =
    let problem = ensemble.Members[0].Fit.Problem
    let scale, sites = problem.Survey.Scale, predictions.Sites
    let means =
        if not scale.IsPlain then
            Some(
                lazy
                    (krige.Value |> Result.bind (fun krige -> arithmetic execution ensemble krige scale sites pointsOf))
            )
        elif problem.BoxCox.IsSome then
            Some(lazy (Ok predictions))
        else
            None
    predictions |> Predictions.amend (fun details -> { details with Units = scale; AreaMean = means })

/// Predicts the mean of the signal over each area, on the formula's scale.
let predict
    (execution: Execution)
    (ensemble: Ensemble)
    (krige: Lazy<Result<Kriger, GeostatError>>)
    (centres: Sites)
    (pointsOf: int -> Sites * float[])
    : Result<Predictions, GeostatError> =
    result {
        let! kriger = krige.Value
        let! predictions =
            if ensemble.Members[0].Fit.Problem.BoxCox.IsSome then
                arithmetic execution ensemble kriger ResponseScale.identity centres pointsOf
            else
                linear execution ensemble kriger centres pointsOf
        return withMeans execution ensemble krige pointsOf predictions
    }
