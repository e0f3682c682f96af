/// The expected values of `Tallies`, which need only each target's own distribution.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ExpectedSums

open System.Collections.Concurrent

/// Simpson's rule takes this many steps, from `Low` or a cut-off's score to `High` beyond it. A logarithm moves the bulk
/// of a mean far into the upper tail.
[<Literal>]
let private Steps = 48

[<Literal>]
let private Low = -6.5

[<Literal>]
let private High = 9.5

/// The targets that a thread takes at a time.
[<Literal>]
let private Run = 256

/// Whether they can be found so. An observation of a family, or the mean of a block under a transform, is no function
/// of one Gaussian value.
let apply (options: KrigingOptions) (fit: Fit) : bool =
    let problem = fit.Problem
    problem.Survey.Scale.Multiplier > 0.0
    && (options.Target.IsSignal || (options.Target.IsMeasurement && problem.Family.IsNone))
    && (options.Block.IsNone || (problem.Survey.Scale.IsPlain && problem.BoxCox.IsNone))

/// E[g(mean + deviation·t), where t > score], for a standard normal t.
let private beyond (g: float -> float) (mean: float, deviation: float) (score: float) : float =
    let first = max Low score
    let step = (max 0.0 first + High - first) / float Steps
    if first > High then
        0.0
    else
        step / 3.0
        * Vectors.sum (Steps + 1) (fun k ->
            let t = first + step * float k
            (if k = 0 || k = Steps then 1.0 else float (2 + 2 * (k % 2)))
            * StandardNormal.density t
            * g (mean + deviation * t))

/// The function that adds what a member expects of a target, with some weight, to the sums that start at a position.
let private adder
    (isSignal: bool, inflation: float)
    (cutoffs: float[])
    (own: EnsembleMember)
    : Kriged * int -> float -> float[] * int -> unit =
    let problem, known =
        own.Fit.Problem, ConcurrentDictionary<float, (float -> float) * float[]>()
    let scale = problem.Survey.Scale
    let isLinear = scale.IsPlain && problem.BoxCox.IsNone

    let valueWith =
        System.Func<float, _>(fun noise ->
            let g =
                if isSignal then
                    own.MeanGiven(scale, noise)
                else
                    own.Measured.Back >> ResponseScale.back scale
            g, cutoffs |> Array.map (fun cutoff -> MeanFunction(g).Inverse(System.Math.BitIncrement cutoff)))

    fun (kriged, i) weight (sums, at) ->
        let noise = kriged.NoiseVariances[i]
        let g, limits =
            known.GetOrAdd((if isSignal && not isLinear then own.Rounded noise else 0.0), valueWith)
        let mean, deviation =
            kriged.Means[i],
            max 1e-150 (inflation * sqrt (kriged.SignalVariances[i] + (if isSignal then 0.0 else noise)))

        let totalAbove (score: float) =
            if isLinear then
                mean * StandardNormal.above score + deviation * StandardNormal.density score
            else
                beyond g (mean, deviation) score

        sums[at] <- sums[at] + weight * (if isLinear then mean else totalAbove Low)

        for c in 0 .. limits.Length - 1 do
            let score = System.Math.Clamp((limits[c] - mean) / deviation, -38.0, 38.0)
            sums[at + 1 + 2 * c] <- sums[at + 1 + 2 * c] + weight * StandardNormal.above score
            sums[at + 2 + 2 * c] <- sums[at + 2 + 2 * c] + weight * totalAbove score

/// The sums, averaged over at most so many of a fit's sets of parameters.
let find
    (options: KrigingOptions, most: int)
    (cutoffs: float[])
    (sites: Sites, zones: Factor, weights: float[])
    (fit: Fit)
    : Result<float[], GeostatError> =
    result {
        let! whole = Ensemble.ofFit options.Execution fit
        let members, width = Array.truncate most whole.Members, Tallies.width cutoffs
        let! krige = Kriging.prepareMembers options { whole with Members = members }
        let adders =
            members |> Array.map (adder (options.Target.IsSignal, whole.Errors.Deviation) cutoffs)
        let total, first = Array.zeroCreate (zones.Levels.Length * width), ref 0

        let add (_: Query, kriged: Kriged[]) =
            let count, start = kriged[0].Means.Length, first.Value
            let own = Array.zeroCreate (ArrayLength.product count width)
            Workers.forEach options.Execution ((count + Run - 1) / Run) (fun item ->
                for i in item * Run .. min count ((item + 1) * Run) - 1 do
                    for k in 0 .. adders.Length - 1 do
                        Array.get adders k (kriged[k], i) (weights[start + i] / float adders.Length) (own, i * width))
            for i in 0 .. count - 1 do
                Vectors.addScaled 1.0 own (i * width) total (zones.Codes[start + i] * width) width
            first.Value <- start + count

        do! Kriging.batchesOf options sites fit |> Require.all (krige >> Result.map add)
        return total
    }
