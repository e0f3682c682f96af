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

/// The work on an area grows as the cube of its points, for each member of an ensemble. So it takes this many points
/// in all, and at least `FewestMembers`. Each draw was chosen to improve on those before it, so the first few serve.
[<Literal>]
let private PointsOverMembers = 2048

[<Literal>]
let FewestMembers = 6

/// Kriges the area at a position under the first members of an ensemble, as a mean or point by point.
type Kriger = bool -> int -> Result<Area * JointMoments[], GeostatError>

/// The function that gives the kriger of some areas, from the function that gives the points and weights of each.
let prepare (options: KrigingOptions) (ensemble: Ensemble) : Result<(int -> Sites * float[]) -> Kriger, GeostatError> =
    let problem, threads = ensemble.Members[0].Fit.Problem, options.Execution.Threads
    ensemble.Members
    |> Require.each (fun own -> AreaKriging.prepare options own.Fit)
    |> Result.map (fun krigers pointsOf asMean position ->
        result {
            let! area = create problem (pointsOf position)
            let count = area.Shares.Length
            let krigers = Array.truncate (max FewestMembers (PointsOverMembers / count)) krigers
            do!
                Require.memory
                    $"The mean of an area of {Text.count (int64 count)} points under a transform"
                    (if asMean then 0 else (2 * krigers.Length + 3) * threads)
                    (float count ** 2.0)
                    "Use fewer points for each area."
            let! joints = krigers |> Require.each (fun krige -> krige asMean area)
            return area, joints
        })

/// A kriger of blocks whose points have the mean and the variance that each member has found for the block as a whole.
/// After a large fit that has gained from the other blocks, which its points alone have not.
let private alignedWith (blocks: Kriged[]) (krige: Kriger) : Kriger =
    fun asMean position ->
        krige asMean position
        |> Result.map (fun (area, joints) ->
            let align (block: Kriged) (joint: JointMoments) =
                let variance = Vectors.inner area.Shares (JointMoments.withSum joint area.Shares)
                JointMoments.adjust
                    (block.Means[position] - Vectors.inner area.Shares joint.Expected,
                     (if variance > 0.0 then block.SignalVariances[position] / variance else 1.0))
                    joint
            area, Array.map2 align (Array.take joints.Length blocks) joints)

let private forAreas
    (execution: Execution)
    (count: int)
    (compute: int -> Result<'T, GeostatError>)
    : Result<'T[], GeostatError> =
    Workers.init execution count compute |> Require.each id

/// The means on the Gaussian scale. `centres` has a site for each area.
let private linear
    (execution: Execution)
    (ensemble: Ensemble)
    (krige: Kriger)
    (centres: Sites)
    : Result<Predictions, GeostatError> =
    forAreas execution centres.Count (krige true >> Result.map snd)
    |> Result.map (fun areas ->
        let ofMember (k: int) =
            {
                Means = areas |> Array.map (fun joints -> joints[k % joints.Length].Expected[0])
                SignalVariances =
                    areas |> Array.map (fun joints -> max 0.0 joints[k % joints.Length].ErrorCovariance[0, 0])
                NoiseVariances = Array.zeroCreate areas.Length
            }
        Array.init ensemble.Members.Length ofMember |> Ensemble.predictions execution ensemble centres true)

/// The arithmetic means after the Box-Cox transform, if any, and then `scale` are undone at each point.
let private arithmetic
    (execution: Execution)
    (ensemble: Ensemble)
    (krige: Kriger)
    (scale: ResponseScale)
    (centres: Sites)
    : Result<Predictions, GeostatError> =
    let inflation = ensemble.Errors.Deviation ** 2.0
    let hasMean =
        ensemble.Members |> Array.forall (fun own -> own.Measured.Ceiling = infinity)
    let floor = ResponseScale.back scale (ensemble.Members[0].Measured.Back -infinity)
    let ofMember (own: EnsembleMember) (joint: JointMoments) =
        JointMoments.adjust (0.0, inflation) joint, AreaMeans.inDataUnits scale own joint.AddedNoise
    let distribution (area: Area, joints: JointMoments[]) =
        Array.map2 ofMember (Array.take joints.Length ensemble.Members) joints
        |> AreaMeans.distribution floor hasMean area.Shares
    forAreas execution centres.Count (krige false >> Result.map distribution)
    |> Result.map (fun mixtures -> Predictions.ofMixtures execution ResponseScale.identity centres (Array.get mixtures))

/// Predicts the mean of the signal over each area on the formula's scale and, under any transform, its arithmetic mean
/// in the data's units. `found` has the means on the Gaussian scale, if they are known.
let predict
    (execution: Execution)
    (ensemble: Ensemble)
    (krige: Kriger)
    (centres: Sites)
    (found: Kriged[] option)
    : Result<Predictions, GeostatError> =
    let problem = ensemble.Members[0].Fit.Problem
    let scale, aligned = problem.Survey.Scale, Option.foldBack alignedWith found krige
    result {
        let! predictions =
            match found with
            // A mean on a Box-Cox scale cannot be given in the data's units, so each point is transformed back.
            | _ when problem.BoxCox.IsSome -> arithmetic execution ensemble aligned ResponseScale.identity centres
            | Some blocks -> Ok(Ensemble.predictions execution ensemble centres true blocks)
            | None -> linear execution ensemble krige centres
        let! means =
            if scale.IsPlain then
                Ok(problem.BoxCox |> Option.map (fun _ -> predictions))
            else
                arithmetic execution ensemble aligned scale centres |> Result.map Some
        return predictions |> Predictions.amend (fun details -> { details with Units = scale; AreaMean = means })
    }
