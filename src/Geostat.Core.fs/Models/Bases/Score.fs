namespace Geostat.Core

open System

/// A covariate on a scale where its values are evenly enough spread to be compared: the mean of its normal score and
/// its standardized value. Beyond the data it stays at their ends. It is linear between these pairs.
[<NoEquality; NoComparison>]
type internal Score = { Knots: float[]; Scores: float[]; Mean: float; Deviation: float }

[<RequireQualifiedAccess>]
module internal Score =
    /// A standardized value counts up to this, so that one far value does not squeeze all others together.
    [<Literal>]
    let private Furthest = 3.0

    [<Literal>]
    let private MostKnots = 200

    /// The inverse range of the Matérn-3/2 curves that `curves` stand for, in scores.
    [<Literal>]
    let private Decay = 0.87

    let private tabulate (values: float[]) : Score =
        let sorted, (mean, deviation) =
            Array.sort (Basis.sampled values), Basis.moments values
        let knots =
            Vectors.pick (Basis.evenRows MostKnots sorted.Length) sorted
            |> Array.append [| Array.min values; Array.max values |]
            |> Array.distinct
            |> Array.sort
        let score (knot: float) =
            let twiceRank =
                Vectors.sum sorted.Length (fun i -> float (1 + compare knot sorted[i]))
            0.5 * StandardNormal.quantile ((twiceRank + 1.0) / float (2 * sorted.Length + 2))
            + 0.5 * Math.Clamp((knot - mean) / deviation, -Furthest, Furthest)
        {
            Knots = knots
            Scores = if knots.Length = 1 then [| 0.0 |] else Array.map score knots
            Mean = mean
            Deviation = if knots.Length = 1 then 1.0 else deviation
        }

    let private known: Runtime.CompilerServices.ConditionalWeakTable<float[], Score> =
        Runtime.CompilerServices.ConditionalWeakTable()

    /// The score of a column of the data. A model is laid out many times, so it is kept as long as the column is.
    let ofValues (values: float[]) : Score = known.GetValue(values, tabulate)

    let at (score: Score) (values: float[]) : float[] =
        Jit.optimizeNow ()
        let knots, scores = score.Knots, score.Scores
        Vectors.init values.Length (fun i ->
            match Array.BinarySearch(knots, values[i]) with
            | found when found >= 0 -> scores[found]
            | missed when ~~~missed = 0 -> scores[0]
            | missed when ~~~missed = knots.Length -> scores[knots.Length - 1]
            | missed ->
                let above = ~~~missed
                let share = (values[i] - knots[above - 1]) / (knots[above] - knots[above - 1])
                scores[above - 1] + share * (scores[above] - scores[above - 1]))

    /// The standardized covariate itself, held within the range of the data, times a factor.
    let line (name: string) (factor: float) (score: Score) : Basis =
        let lowest, highest = score.Knots[0], Array.last score.Knots
        Basis.ofCovariate name 1 (fun values ->
            [|
                Vectors.init values.Length (fun i ->
                    factor * (Math.Clamp(values[i], lowest, highest) - score.Mean) / score.Deviation)
            |])

    /// Up to `most` cosines of the score, whose sum with standard normal weights is a smooth curve of variance 1. Their
    /// sizes follow the Matérn spectrum (Solin and Särkkä 2020).
    let curves (name: string) (most: int) (data: float[]) : Basis =
        let score = ofValues data
        let count, lowest, width =
            min most (score.Knots.Length - 1), score.Scores[0], Array.last score.Scores - score.Scores[0]
        let columns (values: float[]) =
            let scores = at score values
            Array.init count (fun j ->
                let frequency = Math.PI * float (j + 1) / width
                let size = 1.0 / (Decay * Decay + frequency * frequency)
                Vectors.init scores.Length (fun i -> size * cos (frequency * (scores[i] - lowest))))
        Basis.ofCovariate name count (Basis.standardized 1.0 (Basis.sampled data) columns)
