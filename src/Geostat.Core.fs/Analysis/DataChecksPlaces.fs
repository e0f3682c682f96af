namespace Geostat.Core

open System

/// What is wrong with the places of some targets. Positions count from 0, and distances on the globe are in km.
[<RequireQualifiedAccess>]
type TargetFinding =
    /// They miss the data, and would lie among them with their first two coordinates exchanged.
    | Swapped
    /// These are further from the data than the data spread, and the furthest is at this distance.
    | FarOutside of positions: int[] * furthest: float * extent: float

/// Sites and targets that lie far from the data.
[<RequireQualifiedAccess>]
module internal Remoteness =
    /// Among fewer sites than this, chance alone often leaves one far out.
    [<Literal>]
    let private LeastSites = 10

    /// A stray is this many times as far from the centre as any other site. Less would catch the thinning edges of
    /// real surveys, and more would miss a mistyped digit.
    [<Literal>]
    let private StrayFactor = 4.0

    /// Strays are at most this share of the rows, which allows for many rows with one placeholder such as (0, 0).
    [<Literal>]
    let private MostStrayRows = 0.15

    /// They are at up to three places, or this share of the sites. More are a second part of the survey.
    [<Literal>]
    let private MostStrayPlaces = 0.02

    /// The centre and the radius of the bulk come from this many evenly chosen sites.
    [<Literal>]
    let private SampleSize = 2001

    /// A target is among the data if it is within this share of their extent from the box around them.
    [<Literal>]
    let private Margin = 0.1

    /// Targets are swapped if under half of them fit the data, and at least this share would when exchanged.
    [<Literal>]
    let private MostFit = 0.9

    let private quantile (share: float) (values: float[]) : float =
        let count = min SampleSize values.Length
        let sample =
            Array.init count (fun s -> values[int (int64 s * int64 values.Length / int64 count)])
        Array.Sort sample
        sample[int (share * float (count - 1))]

    /// Each point's distance from a box, given as its two ends along each axis.
    let private distancesFrom (box: (float * float)[]) (axes: float[][]) : float[] =
        Jit.optimizeNow ()
        let distances = Array.zeroCreate axes[0].Length
        for a in 0 .. axes.Length - 1 do
            let (low, high), axis = box[a], axes[a]
            for i in 0 .. axis.Length - 1 do
                let beyond = Math.Max(0.0, Math.Max(low - axis[i], axis[i] - high))
                distances[i] <- distances[i] + beyond * beyond
        for i in 0 .. distances.Length - 1 do
            distances[i] <- sqrt distances[i]
        distances

    let private beyond (limit: float) (distances: float[]) : int[] =
        Jit.optimizeNow ()
        let found = ResizeArray()
        for i in 0 .. distances.Length - 1 do
            if distances[i] > limit then
                found.Add i
        found.ToArray()

    /// The few sites that lie far from all others: their positions, the distance of the nearest of them from the
    /// centre, and the radius that holds the rest.
    let strays (sites: Sites) : (int[] * float * float) option =
        if sites.Count < LeastSites then
            None
        else
            let axes = Frame.straight (Frame.ofSites sites) sites
            let distances =
                distancesFrom (axes |> Array.map (quantile 0.5 >> fun centre -> centre, centre)) axes
            let bulk = quantile (1.0 - MostStrayRows) distances
            let outer =
                if bulk > 0.0 && (beyond (StrayFactor * bulk) distances).Length > 0 then
                    beyond bulk distances |> Array.sortByDescending (fun i -> distances[i])
                else
                    [||]
            let radius (k: int) =
                if k < outer.Length then distances[outer[k]] else bulk
            let areFew (count: int) =
                let places =
                    outer[.. count - 1] |> Array.distinctBy (fun i -> axes |> Array.map (fun axis -> axis[i]))
                float places.Length <= max 3.0 (MostStrayPlaces * float sites.Count)
            seq { outer.Length .. -1 .. 1 }
            |> Seq.tryFind (fun count -> radius (count - 1) > StrayFactor * radius count && areFew count)
            |> Option.map (fun count -> Array.sort outer[.. count - 1], radius (count - 1), radius count)

    /// Targets in another kind of space are left to the prediction, which refuses them.
    let ofTargets (targets: Sites) (data: Sites) : TargetFinding option =
        if targets.Count = 0 || data.Count = 0 || Frame.spaceOf targets <> Frame.spaceOf data then
            None
        else
            let frame = Frame.ofSites data
            let box =
                Frame.straight frame data |> Array.map (fun axis -> Array.min axis, Array.max axis)
            let extent =
                sqrt (box |> Array.sumBy (fun (low, high) -> (high - low) * (high - low)))
            let given = distancesFrom box (Frame.straight frame targets)
            let exchanged =
                lazy
                    (let axes = Array.append [| targets.Axes[1]; targets.Axes[0] |] targets.Axes[2..]
                     distancesFrom box (Frame.straight frame { targets with Axes = axes }))
            let shareWithin (limit: float) (distances: float[]) =
                1.0 - float (beyond limit distances).Length / float distances.Length
            let fitsOnlyExchanged (limit: float) =
                shareWithin limit given < 0.5 && shareWithin limit exchanged.Value >= MostFit
            let canExchange () =
                targets.Dimension > 1
                && not (targets.IsLonLat && targets.Axes[0] |> Array.exists (fun x -> abs x > 90.0))
            match beyond extent given with
            | _ when extent = 0.0 -> None
            | _ when canExchange () && List.exists fitsOnlyExchanged [ Margin * extent; extent ] ->
                Some TargetFinding.Swapped
            | [||] -> None
            | far -> Some(TargetFinding.FarOutside(far, far |> Seq.map (fun i -> given[i]) |> Seq.max, extent))
