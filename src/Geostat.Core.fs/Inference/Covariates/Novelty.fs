namespace Geostat.Core

open System

/// <summary>
/// How unlike any in the data the covariates of a target are (Meyer and Pebesma 2021). It is the distance to the nearest
/// row of the data, in standardized covariates weighted by their importance, over the upper whisker of that distance
/// among the data. Above 1, a prediction is an extrapolation that validation has not tested.
/// </summary>
/// <example><code>
/// let deep = Survey.create (sites |> Sites.withCovariate "depth" (sites.Coordinates 1)) survey.Values |> orFail
/// let curved = deep |> Likelihood.auto Trend.constant (Covariance.withSmooth "depth" model) |> Fit.maximize |> orFail
/// let novelty = curved |> Novelty.at deep.Sites |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Novelty =
    /// A larger survey is represented by this many of its rows, since every target is compared with each.
    [<Literal>]
    let private MostRows = 2000

    /// A covariate with less than this share of the importance cannot move a distance.
    [<Literal>]
    let private LeastShare = 1e-3

    /// The targets that a thread takes at a time.
    [<Literal>]
    let private Run = 512

    /// The distinct rows of the data, padded to whole vectors, with the weight and the cap of each squared lag.
    [<NoEquality; NoComparison>]
    type private Reference =
        {
            Inputs: Input[]
            Scales: (float * float)[]
            Rows: float[][]
            Count: int
            Whisker: float
        }

    let inline private addSquaresIn
        (zero: ^V)
        (weight: float, cap: float)
        (value: float)
        (column: float[])
        (squares: float[])
        : unit =
        let factor, most, origin =
            Lanes.splat zero weight, Lanes.splat zero cap, Lanes.splat zero value
        Lanes.over zero squares.Length (fun i ->
            let gap: ^V = Lanes.load zero column i - origin
            Lanes.store squares i (Lanes.fma factor (Lanes.min (gap * gap: ^V) most) (Lanes.load zero squares i)))

    /// The distance from each target to its nearest row, or with `isOwn` from each row to its nearest other.
    let private nearest
        (execution: Execution)
        (data: Reference)
        (isOwn: bool)
        (count: int, targets: float[][])
        : float[] =
        let found = Array.zeroCreate count
        Workers.forEachWith
            execution
            ((count + Run - 1) / Run)
            (fun () -> Array.zeroCreate (Lanes.padded data.Count))
            (fun squares item ->
                Jit.optimizeNow ()
                for target in item * Run .. min count ((item + 1) * Run) - 1 do
                    Array.Clear squares
                    for c in 0 .. targets.Length - 1 do
                        if Simd.IsWide then
                            addSquaresIn Simd.Wide data.Scales[c] (targets[c][target]) data.Rows[c] squares
                        else
                            addSquaresIn Simd.Portable data.Scales[c] (targets[c][target]) data.Rows[c] squares
                    if isOwn then
                        squares[target] <- infinity
                    let mutable least = infinity
                    for i in 0 .. data.Count - 1 do
                        if squares[i] < least then
                            least <- squares[i]
                    found[target] <- sqrt least)
        found

    let private reference
        (execution: Execution)
        (fit: Fit)
        (shares: (string * float) list)
        : Result<Reference, GeostatError> =
        let whole = fit.Likelihood.Survey.Sites
        let sites =
            Importance.sitesAt (Basis.evenRows MostRows (Survey.focused fit.Problem.Survey).Length) fit

        let inputs, scales =
            [|
                for name, share in shares do
                    // Where no covariate matters, they count alike.
                    let weight = if snd shares.Head = 0.0 then 1.0 else share
                    if weight >= LeastShare then
                        match whole.Covariates.TryFind name with
                        | Some values ->
                            let deviation = (Score.ofValues values).Deviation
                            { Column = { Factor = name; Levels = [||] }; Score = None },
                            (pown (weight / deviation) 2, infinity)
                        // Two levels are as far apart as two values are on average.
                        | None ->
                            { Column = { Factor = name; Levels = whole.Factors[name].Levels }; Score = None },
                            (2.0 * weight * weight, 1.0)
            |]
            |> Array.unzip

        inputs
        |> Require.each (Points.columnOf sites)
        |> Result.map (fun columns ->
            let distinct = fst (Repeats.kinds columns)
            let padded (column: float[]) =
                Vectors.init (Lanes.padded distinct.Length) (fun i -> column[distinct[min i (distinct.Length - 1)]])
            let data =
                {
                    Inputs = inputs
                    Scales = scales
                    Rows = Array.map padded columns
                    Count = distinct.Length
                    Whisker = 1.0
                }
            let among = nearest execution data true (data.Count, data.Rows) |> Array.sort
            let lower, upper = among[among.Length / 4], among[3 * among.Length / 4]
            if data.Count = 1 then data else { data with Whisker = upper + 1.5 * (upper - lower) })

    /// The same as `at`, on these threads.
    let atWith (execution: Execution) (targets: Sites) (fit: Fit) : Result<float[], GeostatError> =
        result {
            let! shares = Importance.ofFitWith execution fit
            do!
                Require.suitable
                    (not shares.IsEmpty)
                    "The model's covariance reads no covariates."
                    "Give it a smooth, a surface over covariates, or covariates whose effects are found from the data."
            do! Sites.check targets
            let! data =
                fit.Kept.Find(
                    "novelty " + string fit.Problem.Survey.Focus,
                    (fun _ -> true),
                    (fun () -> reference execution fit shares)
                )
            let! columns = data.Inputs |> Require.each (Points.columnOf targets)
            return
                nearest execution data false (targets.Count, columns)
                |> Array.map (fun distance -> min 1e30 (distance / data.Whisker))
        }

    /// The novelty of each of some targets, for a fit that has an `Importance`.
    let at (targets: Sites) (fit: Fit) : Result<float[], GeostatError> = atWith Execution.standard targets fit
