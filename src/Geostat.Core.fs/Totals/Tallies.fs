namespace Geostat.Core

open System

/// An expected value with its uncertainty.
[<RequireQualifiedAccess>]
type Uncertain =
    {
        /// The expected value.
        Expected: float
        /// The standard deviation about it.
        StandardError: float
        /// The lower end of its interval.
        Lower: float
        /// The upper end.
        Upper: float
    }

/// What lies above a cut-off in one zone.
[<RequireQualifiedAccess>]
type AboveCutoff =
    {
        /// The cut-off, in the data's own units.
        Cutoff: float
        /// The weight of the targets above it: their area, people or tonnes.
        Weight: Uncertain
        /// Their weighted total.
        Total: Uncertain
        /// Their weighted mean, unless hardly any simulation has a target above the cut-off.
        Mean: Uncertain option
    }

/// The quantities over the targets of one zone, in the data's own units.
[<RequireQualifiedAccess>]
type ZoneTotals =
    {
        /// Its name.
        Zone: string
        /// The sum of its targets' weights.
        Weight: float
        /// The sum of each weight times the value.
        Total: Uncertain
        /// The total over the weight, unless that is zero.
        Mean: Uncertain option
        /// One for each cut-off.
        Above: AboveCutoff list
    }

/// Sums over the targets of each zone. A zone has its total, and then for each cut-off the weight and the total above it.
[<NoEquality; NoComparison>]
type internal Tallies =
    {
        ZoneWeights: float[]
        Limits: float[]
        /// The expected sums, if they are known without simulations.
        Known: float[] option
        /// The sums in each simulation.
        Drawn: float[][]
    }

[<RequireQualifiedAccess>]
module internal Tallies =
    let width (cutoffs: float[]) : int = 1 + 2 * cutoffs.Length

    /// The sums of some values, which start at `first`.
    let ofValues (cutoffs: float[]) (zones: Factor, weights: float[]) (first: int) (values: float[]) : float[] =
        Jit.optimizeNow ()
        let sums = Array.zeroCreate (zones.Levels.Length * width cutoffs)
        for i in 0 .. weights.Length - 1 do
            let at, value = zones.Codes[i] * width cutoffs, values[first + i]
            sums[at] <- sums[at] + weights[i] * value
            for c in 0 .. cutoffs.Length - 1 do
                if value > cutoffs[c] then
                    sums[at + 1 + 2 * c] <- sums[at + 1 + 2 * c] + weights[i]
                    sums[at + 2 + 2 * c] <- sums[at + 2 + 2 * c] + weights[i] * value
        sums

    /// The weight of each of so many classes within each zone, from the position of each target's class.
    let ofClasses (classes: int) (zones: Factor, weights: float[]) (drawn: float[]) : float[] =
        let sums = Array.zeroCreate (zones.Levels.Length * classes)
        for i in 0 .. weights.Length - 1 do
            let at = zones.Codes[i] * classes + int drawn[i]
            sums[at] <- sums[at] + weights[i]
        sums

    /// The k-th of n draws in order has the share k/(n + 1) below it, so few draws give intervals that are wide enough.
    let private uncertain (level: float) (expected: float) (draws: float[]) : Uncertain =
        let sorted, mean = Array.sort draws, Array.average draws
        let at (share: float) =
            let position =
                Math.Clamp(share * float (sorted.Length + 1) - 1.0, 0.0, float (sorted.Length - 1))
            Double.Lerp(sorted[int position], sorted[int (ceil position)], position - floor position)
        {
            Uncertain.Expected = expected
            StandardError =
                sqrt ((draws |> Array.sumBy (fun draw -> pown (draw - mean) 2)) / float (max 1 (draws.Length - 1)))
            Lower = at (0.5 - 0.5 * level)
            Upper = at (0.5 + 0.5 * level)
        }

    /// The estimates and their intervals.
    let summarize (level: float) (names: string[]) (tallies: Tallies) : ZoneTotals list =
        let drawn (k: int) =
            tallies.Drawn |> Array.map (fun sums -> sums[k])
        let expected (k: int) =
            match tallies.Known with
            | Some sums -> sums[k]
            | None -> Array.average (drawn k)
        let sum (k: int) = uncertain level (expected k) (drawn k)

        let above (at: int) (cutoff: float) : AboveCutoff =
            let ratios =
                [|
                    for weight, total in Array.zip (drawn at) (drawn (at + 1)) do
                        if weight > 0.0 then
                            total / weight
                |]
            {
                Cutoff = cutoff
                Weight = sum at
                Total = sum (at + 1)
                Mean =
                    if ratios.Length > 1 && expected at > 0.0 then
                        Some(uncertain level (expected (at + 1) / expected at) ratios)
                    else
                        None
            }

        List.init names.Length (fun zone ->
            let at, weight = zone * width tallies.Limits, tallies.ZoneWeights[zone]
            {
                ZoneTotals.Zone = names[zone]
                Weight = weight
                Total = sum at
                Mean =
                    if weight > 0.0 then
                        Some(
                            uncertain
                                level
                                (expected at / weight)
                                (drawn at |> Array.map (fun total -> total / weight))
                        )
                    else
                        None
                Above = [ for c, cutoff in Array.indexed tallies.Limits -> above (at + 1 + 2 * c) cutoff ]
            })
