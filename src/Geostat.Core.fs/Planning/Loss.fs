namespace Geostat.Core

open System

/// What new sites are to lower, over some targets. A measurement is known by its covariances with the targets' errors, and
/// by its own variance.
[<NoEquality; NoComparison>]
type internal Loss =
    {
        /// Its value before any new site.
        Initial: float
        /// What a measurement would take off it. It can be called from several threads.
        Gain: float[] -> float -> float
        /// Notes a measurement or, with a negative variance, that it is taken back.
        Note: float[] -> float -> unit
    }

/// Each is for the first so many sites of an outlook.
[<RequireQualifiedAccess>]
module internal Loss =
    /// The sum of the kriging variances.
    let ofMap (count: int) (outlook: Outlook) : Loss =
        {
            Initial = Vectors.sum count (fun t -> outlook.Joint[t, t])
            Gain = fun row variance -> Vectors.dot row 0 row 0 count / variance
            Note = fun _ _ -> ()
        }

    /// The variance of a weighted total in the data's units, to first order.
    let ofTotal (inUnits: float -> float) (weights: float[]) (outlook: Outlook) : Loss =
        let slopes =
            weights
            |> Array.mapi (fun t weight ->
                let mean, deviation = outlook.Centres[t], sqrt (max 1e-200 outlook.Joint[t, t])
                weight * (inUnits (mean + deviation) - inUnits (mean - deviation)) / (2.0 * deviation))
        let along (values: float[]) (start: int) =
            Vectors.dot slopes 0 values start slopes.Length
        {
            Initial = Vectors.sum slopes.Length (fun t -> slopes[t] * along outlook.Joint.Data (outlook.Joint.Start t))
            Gain = fun row variance -> pown (along row 0) 2 / variance
            Note = fun _ _ -> ()
        }

    /// The chance of the wrong side is tabulated at this many steps of ρ.
    [<Literal>]
    let private Steps = 64

    /// A target this many standard errors from the threshold is in no doubt.
    [<Literal>]
    let private Certain = 4.5

    /// The chance that a target at the score h ends on the wrong side, once its prediction has the correlation ρ with its
    /// value: (1/π)∫exp(−h²/(2cos²θ))dθ from 0 to arccos ρ, which is twice Owen's function.
    let private chances (score: float) : float[] =
        let height (angle: float) =
            exp (-0.5 * score * score / max 1e-300 (pown (cos angle) 2)) / Math.PI
        let angleAt (k: int) = acos (float k / float Steps)
        ([| 0 .. Steps - 1 |], 0.0)
        ||> Array.scanBack (fun k total ->
            let high, low = angleAt k, angleAt (k + 1)
            total + (high - low) * (height low + 4.0 * height (0.5 * (low + high)) + height high) / 6.0)

    /// The expected number of targets on the wrong side of a limit on the Gaussian scale.
    let ofThreshold (limit: float) (count: int) (outlook: Outlook) : Loss =
        let scoreAt (t: int) =
            abs (outlook.Centres[t] - limit) / sqrt (max 1e-300 outlook.Joint[t, t])
        let doubtful = Array.init count id |> Array.filter (fun t -> scoreAt t < Certain)
        let tables, precisions =
            doubtful |> Array.map (scoreAt >> chances),
            doubtful |> Array.map (fun t -> 1.0 / max 1e-300 outlook.Joint[t, t])
        let explained, current =
            Array.zeroCreate doubtful.Length, tables |> Array.map Array.head

        let chance (k: int) (share: float) =
            let position = float Steps * sqrt (Math.Clamp(share, 0.0, 1.0))
            let cell = min (Steps - 1) (int position)
            tables[k][cell] + (position - float cell) * (tables[k][cell + 1] - tables[k][cell])

        let after (row: float[]) (variance: float) (k: int) =
            explained[k] + row[doubtful[k]] * row[doubtful[k]] * precisions[k] / variance

        {
            Initial = Array.sum current
            Gain =
                fun row variance -> Vectors.sum doubtful.Length (fun k -> current[k] - chance k (after row variance k))
            Note =
                fun row variance ->
                    for k in 0 .. doubtful.Length - 1 do
                        explained[k] <- after row variance k
                        current[k] <- chance k explained[k]
        }
