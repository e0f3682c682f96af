/// The distribution of the arithmetic mean over an area of a surface that is Gaussian on another scale.
[<RequireQualifiedAccess>]
module internal Geostat.Core.AreaMeans

open System

/// The draws that quantiles are read from. They are stratified along the direction that carries most of the variance,
/// so the end of a 95% interval is within a few hundredths of a standard deviation.
[<Literal>]
let private Draws = 512

/// The quantiles are kept at this many equal steps of the normal score, out to `Reach` on each side.
[<Literal>]
let private Cells = 24

[<Literal>]
let private Reach = 2.88

/// How a point's signal on the Gaussian scale becomes the mean of what would be measured there, in the data's own units.
[<NoEquality; NoComparison>]
type PointValue =
    {
        Of: float -> float
        /// r and c, where it is a·exp(r·signal) + c, whose moments have a closed form.
        Exponential: (float * float) option
    }

/// For a member of an ensemble, at points where a measurement adds the variance `noise`.
let inDataUnits (scale: ResponseScale) (own: EnsembleMember) (noise: float) : PointValue =
    let constant = ResponseScale.back scale -infinity
    {
        Of = own.MeanGiven(scale, noise)
        Exponential =
            match own.Fit.Problem.BoxCox, scale.Outer with
            | None, Transform.Log -> Some(1.0, constant)
            | None, Transform.Log10 -> Some(log 10.0, constant)
            | _ -> None
    }

/// The mean at each point and, where it has a closed form, the variance of the area's mean.
let private exactMoments (shares: float[]) (joint: JointMoments, value: PointValue) : float[] * float option =
    let s, count, variances =
        joint.ErrorCovariance, shares.Length, JointMoments.variances joint
    match value.Exponential with
    | Some(rate, constant) ->
        let lifted =
            (joint.Expected, variances)
            ||> Array.map2 (fun mean variance -> (value.Of mean - constant) * exp (0.5 * rate * rate * variance))
        let ofMean () =
            Symmetric.form
                (Matrix.init count count (fun i j -> Scalar.expm1 (rate * rate * s[i, j])))
                (Array.map2 (*) shares lifted)
        lifted |> Array.map ((+) constant), (if joint.InheritedErrors.IsNone then Some(ofMean ()) else None)
    | None ->
        let atPoint (mean: float) (variance: float) =
            let struct (expected, _) =
                NormalQuadrature.moments -infinity 1.0 (fun t -> value.Of(mean + sqrt variance * t))
            expected
        Array.map2 atPoint joint.Expected variances, None

/// Draws of the area's mean. Each takes the given score along the mean's linear part, and the rest at random.
let private simulate
    (shares: float[])
    (random: RandomStream)
    (scores: float[])
    (joint: JointMoments, value: PointValue)
    : float[] =
    Jit.optimizeNow ()
    let s, count, serial = joint.ErrorCovariance, shares.Length, Execution.single
    let slopes =
        (shares, joint.Expected, JointMoments.variances joint)
        |||> Array.map3 (fun share mean variance ->
            let step = sqrt variance
            if step > 0.0 then share * (value.Of(mean + step) - value.Of(mean - step)) / step else 0.0)
    let covariances = JointMoments.withSum joint slopes
    let deviation = sqrt (max 0.0 (Vectors.inner slopes covariances))
    let standardized =
        Array.map (fun own -> if deviation > 0.0 && deviation < infinity then own / deviation else 0.0)
    let direction, along, root =
        standardized slopes, standardized covariances, Semidefinite.rootOfRounded serial (Matrix.copy s)
    let errors =
        Product.transposed serial (Matrix.init scores.Length root.Columns (fun _ _ -> RandomStream.normal random)) root
    for part in Option.toList joint.InheritedErrors do
        let first, scale =
            RandomStream.below part.Root.Columns random, sqrt (float part.Root.Columns)
        for r in 0 .. scores.Length - 1 do
            for i in 0 .. count - 1 do
                errors[r, i] <- errors[r, i] + scale * part.Root[i, (first + r) % part.Root.Columns]
    scores
    |> Array.mapi (fun r score ->
        Jit.optimizeNow ()
        let gap = score - Vectors.dot errors.Data (errors.Start r) direction 0 count
        let mutable total = 0.0
        for i in 0 .. count - 1 do
            total <- total + shares[i] * value.Of(joint.Expected[i] + errors[r, i] + along[i] * gap)
        total)

let private quantilesOf (sorted: float[]) : Polyline =
    let step = 2.0 * Reach / float Cells
    let at (cell: int) =
        let rank =
            Math.Clamp(
                StandardNormal.below (step * float cell - Reach) * float sorted.Length - 0.5,
                0.0,
                float sorted.Length - 1.001
            )
        sorted[int rank] + (rank - floor rank) * (sorted[int rank + 1] - sorted[int rank])
    Polyline(-Reach, step, Array.init (Cells + 1) at)

/// The distribution over the members of an ensemble, each with its joint moments at the area's points. Nothing lies
/// below `floor`. Without `hasMean`, the median and half the central 68% stand for the moments. Every area takes the
/// same random numbers, so that a map of their quantiles is smooth.
let distribution (floor: float) (hasMean: bool) (shares: float[]) (members: (JointMoments * PointValue)[]) : Mixture =
    let count, random = members.Length, RandomStream.create 0 0
    let each = (Draws + count - 1) / count
    let draws =
        members
        |> Array.mapi (fun k own ->
            let scores =
                Array.init each (fun j ->
                    StandardNormal.quantile ((float j + (float k + 0.5) / float count) / float each))
            simulate shares random scores own)
    let pooled = Array.sort (Array.concat draws)
    let quantiles = quantilesOf pooled
    let moments () =
        let means, variances = members |> Array.map (exactMoments shares) |> Array.unzip
        let means = means |> Array.map (Vectors.inner shares)
        let mean = Array.average means
        let spreadOf (values: float[]) =
            values |> Array.averageBy (fun value -> (value - mean) * (value - mean))
        mean,
        (if Array.forall Option.isSome variances then
             spreadOf means + Array.averageBy Option.get variances
         else
             spreadOf pooled)
    let summary =
        if hasMean then
            moments ()
        else
            quantiles.At 0.0, (0.5 * (quantiles.At 1.0 - quantiles.At -1.0)) ** 2.0
    [|
        {
            Weight = 1.0
            Location = 0.0
            Width = 1.0
            Standard = Student.Normal
            Image = BackTransform.ofQuantiles quantiles floor summary
        }
    |]
