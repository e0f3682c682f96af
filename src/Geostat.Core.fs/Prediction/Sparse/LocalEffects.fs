/// Random effects in kriging from neighbours. They are predicted from all of the data, as the trend is; the surface is
/// kriged from what they leave; and their uncertainty is put back.
[<RequireQualifiedAccess>]
module internal Geostat.Core.LocalEffects

/// The neighbourhoods of some of a fit's observations, as its own approximation has them.
let conditioning (execution: Execution) (fit: Fit) (sample: Sample) : Conditioning[] =
    let neighbours =
        match fit.Likelihood.Engine with
        | Engine.Vecchia count -> count
        | _ -> Engines.UsualNeighbours

    Conditioning.ofSample execution sample neighbours fit.NeighbourMetric

/// What some of a fit's observations say of its effects, if it has any.
let posterior (execution: Execution) (fit: Fit) (sample: Sample) : Result<EffectPosterior option, GeostatError> =
    if fit.Problem.Layout.Effects.Length = 0 then
        Ok None
    else
        Woodbury.posterior execution fit.Problem.Layout.LevelCounts (conditioning execution fit sample) fit.Kernel
        |> Result.map Some

/// Those of a point's levels that the data have: the number of each, and what it is multiplied by.
let levelsAt (effects: EffectPosterior) (points: Points) (index: int) : (int * float) list =
    [
        for e in 0 .. points.Levels.Length - 1 do
            let level = points.Levels[e][index]
            if level >= 0 && effects.Firsts[e] + level < effects.Firsts[e + 1] then
                effects.Firsts[e] + level, points.Loading(e, index)
    ]

/// The sum of the values of a point's levels. One that the data do not have adds nothing.
let at (effects: EffectPosterior) (values: float[]) (points: Points) (index: int) : float =
    Vectors.sum points.Levels.Length (fun e ->
        let level = points.Levels[e][index]
        if level >= 0 && effects.Firsts[e] + level < effects.Firsts[e + 1] then
            points.Loading(e, index) * values[effects.Firsts[e] + level]
        else
            0.0)

/// The sample with its predicted effects taken off each column.
let removed (effects: EffectPosterior) (sample: Sample) : Sample =
    { sample with
        Data =
            Matrix.init sample.Data.Rows sample.Points.Count (fun c i ->
                sample.Data[c, i] - at effects effects.Predicted[c] sample.Points i)
    }

/// Puts the effects back in what one lane has kriged for a target.
///
/// Its error gains g′u, where g is the target's levels less its neighbours' under the kriging weights, and u is the
/// error of the effects. An observation that is left out has also been seen by the effects, so what it told them is
/// taken out by its leverage; `own` is its position among the data, or −1.
let restore
    (kernel: Kernel, effects: EffectPosterior)
    (data: Sample, work: Neighbourhoods, lane: int)
    (targets: Points, target: int, own: int)
    (smoothed: Smoothed)
    : unit =
    Jit.optimizeNow ()
    let gaps, members =
        System.Collections.Generic.Dictionary<int, float>(), work.Batch.Members
    let mutable prior = 0.0

    for e in 0 .. targets.Levels.Length - 1 do
        let add (level: int) (amount: float) =
            let key = effects.Firsts[e] + level
            gaps[key] <- (if gaps.ContainsKey key then gaps[key] else 0.0) + amount

        if targets.Levels[e][target] >= 0 then
            add (targets.Levels[e][target]) (targets.Loading(e, target))
            prior <- prior + kernel.Effects[e].Variance * pown (targets.Loading(e, target)) 2

        for entry in lane .. Lanewise.Count .. members.Length - 1 do
            if members[entry] >= 0 then
                add
                    (data.Points.Levels[e][members[entry]])
                    (-work.Weights[entry] * data.Points.Loading(e, members[entry]))

    let levels, amounts = Array.ofSeq gaps.Keys, Array.ofSeq gaps.Values
    let added =
        Vectors.sum levels.Length (fun a ->
            amounts[a]
            * Vectors.sum levels.Length (fun b -> effects.Covariance[levels[a], levels[b]] * amounts[b]))
    let surface = smoothed.Variance[target] - prior

    let growth =
        if own < 0 then
            1.0
        else
            // Neighbours give the leverage only roughly. No less can be known of the effects than their prior says.
            let simple = surface + Noise.ofMeasurement kernel targets target
            let widest =
                (kernel.Effects |> Array.maxBy _.Variance).Variance * Vectors.inner amounts amounts
            1.0 / max (1.0 - added / simple) (simple / (simple + widest))

    smoothed.Variance[target] <- surface + growth * added

    for c in 0 .. data.Data.Rows - 1 do
        let left = if own < 0 then 0.0 else data.Data[c, own]
        smoothed.Values[target, c] <-
            at effects effects.Predicted[c] targets target + left - growth * (left - smoothed.Values[target, c])
