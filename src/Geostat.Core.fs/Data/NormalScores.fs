namespace Geostat.Core

open System

/// A rising map between values and normal scores, straight between knots. The first and the last knot are bounds, a
/// little beyond the data.
type internal NormalScores = { Knots: float[]; Scores: float[] }

[<RequireQualifiedAccess>]
module internal NormalScores =
    /// A bound lies beyond the most extreme value by this share of its distance from the median.
    [<Literal>]
    let private Room = 0.1

    /// It is reached this far beyond that value's score.
    [<Literal>]
    let private Tail = 1.5

    /// The map that makes the declustered values standard normal. They must not all be the same.
    let create (axes: float[][]) (values: float[]) : NormalScores =
        let count, quantile =
            float values.Length, Declustering.quantile (Declustering.weights axes) values
        let reach = StandardNormal.quantile (1.0 - 0.5 / count)
        // Knots that few values lie between would follow their chance gaps.
        let steps = max 1 (int (reach / max 0.25 (5.0 / sqrt count)))
        let lowest, highest, median = Array.min values, Array.max values, quantile 0.5

        let knots, scores =
            [| -steps .. steps |]
            |> Array.map (fun k ->
                let score = reach * float k / float steps
                (if k = -steps then lowest
                 elif k = steps then highest
                 else quantile (StandardNormal.below score)),
                score)
            |> Array.groupBy fst
            |> Array.map (fun (value, same) ->
                // Tied values take the score at the middle of their share.
                let ends =
                    StandardNormal.below (snd same[0]) + StandardNormal.below (snd (Array.last same))
                value, StandardNormal.quantile (0.5 * ends))
            |> Array.unzip

        let floor =
            max (lowest - Room * (median - lowest)) (if lowest >= 0.0 then 0.0 else -infinity)

        {
            Knots = Array.concat [ [| floor |]; knots; [| highest + Room * (highest - median) |] ]
            Scores = Array.concat [ [| scores[0] - Tail |]; scores; [| Array.last scores + Tail |] ]
        }

    /// The stretch between two knots that holds a number, leaving out so many at each end.
    let private stretch (spared: int) (ends: float[]) (x: float) : int =
        let found = Array.BinarySearch(ends, 1, ends.Length - 2, x)
        Math.Clamp((if found < 0 then ~~~found - 1 else min found (ends.Length - 3)), spared, ends.Length - 2 - spared)

    let private along (from: float[]) (onto: float[]) (x: float) : float =
        let k = stretch 0 from x
        if x <= from[k] then onto[k]
        elif x >= from[k + 1] then onto[k + 1]
        else onto[k] + (x - from[k]) / (from[k + 1] - from[k]) * (onto[k + 1] - onto[k])

    /// A value beyond a bound has that bound's score.
    let forward (map: NormalScores) (value: float) : float = along map.Knots map.Scores value

    let back (map: NormalScores) (score: float) : float = along map.Scores map.Knots score

    /// The derivative of the score by the value.
    let slope (map: NormalScores) (value: float) : float =
        let own = stretch 0 map.Knots value
        let k =
            if map.Knots[own + 1] > map.Knots[own] then own else stretch 1 map.Knots value
        (map.Scores[k + 1] - map.Scores[k]) / (map.Knots[k + 1] - map.Knots[k])

    /// The mean and the variance of the value whose score is normal, stretch by stretch.
    let moments (map: NormalScores) (mean: float) (deviation: float) : struct (float * float) =
        Jit.optimizeNow ()
        let centre, last = back map mean, map.Knots.Length - 1
        let mutable first = 0.0
        let mutable second = 0.0

        if deviation > 0.0 then
            let mutable a = (map.Scores[0] - mean) / deviation
            let mutable belowA = StandardNormal.below a
            let mutable atA = StandardNormal.density a
            first <- belowA * (map.Knots[0] - centre)
            second <- belowA * pown (map.Knots[0] - centre) 2

            for k in 0 .. last - 1 do
                let b = (map.Scores[k + 1] - mean) / deviation
                let belowB, atB = StandardNormal.below b, StandardNormal.density b
                let rise = (map.Knots[k + 1] - map.Knots[k]) / (b - a)
                let level, mass, tilt = map.Knots[k] - centre - rise * a, belowB - belowA, atA - atB
                first <- first + level * mass + rise * tilt
                second <- second + level * (level * mass + 2.0 * rise * tilt) + rise * rise * (mass + a * atA - b * atB)
                a <- b
                belowA <- belowB
                atA <- atB

            first <- first + (1.0 - belowA) * (map.Knots[last] - centre)
            second <- second + (1.0 - belowA) * pown (map.Knots[last] - centre) 2

        struct (centre + first, max 0.0 (second - first * first))
