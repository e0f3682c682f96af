namespace Geostat.Core

open System

/// The shore that the distances among some sites go around. A covariance of the shortest path through water need not be
/// positive definite, so each place is put in a space of six dimensions whose straight distances are near those paths. A
/// seventh keeps waters apart that are not connected.
[<Sealed>]
type internal Shore
    (
        rings: (float * float)[][],
        isInside: bool,
        precision: float,
        flatten: float[][] -> (float * float)[],
        data: float[][]
    ) =
    /// All waters have about this many landmarks together, and each at least `FewestLandmarks`.
    [<Literal>]
    let Landmarks = 200

    [<Literal>]
    let FewestLandmarks = 12

    /// They are chosen among this many sites, and as many points of a grid about those.
    [<Literal>]
    let Candidates = 1600

    /// Unconnected waters lie this far apart, which is beyond any range.
    [<Literal>]
    let Apart = 1e14

    /// The places of up to this many points are remembered.
    [<Literal>]
    let MostKept = 300_000

    let coast =
        Coastline(rings |> Array.map (fun ring -> flatten [| Array.map fst ring; Array.map snd ring |]), isInside)
    let kept =
        Collections.Concurrent.ConcurrentDictionary<struct (float * float), float[]>()
    let ways = lazy (Waterways(Execution.standard, coast))

    let vantages (places: (float * float)[]) =
        Workers.init Execution.standard ((places.Length + 255) / 256) (fun item ->
            let hints = ways.Value.Hints 0
            places[256 * item .. 256 * item + 255]
            |> Array.map (fun place -> ways.Value.Vantage(hints, fst (coast.Afloat place))))
        |> Array.concat

    let reachable (origin: Vantage) : Vantage -> bool =
        let toCapes, hints = ways.Value.ToCapes origin, ways.Value.Hints 1
        fun other -> ways.Value.Between(hints, 0, origin, toCapes, other) < infinity

    let unfold (total: int) (sites: Vantage[]) =
        let span (read: Vantage -> float) =
            Array.min (Array.map read sites), Array.max (Array.map read sites)
        let (west, east), (south, north), side =
            span _.East, span _.North, int (sqrt (float Candidates))
        let margin = max (0.15 * max (east - west) (north - south)) (1e4 * coast.Clearance)
        let along (low: float, high: float) (k: int) =
            low - margin + (high - low + 2.0 * margin) * (float k + 0.5) / float side
        let grid =
            Array.init (side * side) (fun k -> along (west, east) (k % side), along (south, north) (k / side))
            |> Array.filter coast.IsWater
        Array.append
            (Array.init (min Candidates sites.Length) (fun k -> sites[k * sites.Length / min Candidates sites.Length]))
            (vantages grid |> Array.filter (reachable sites[0]))
        |> Unfolding.create ways.Value (max FewestLandmarks (Landmarks * sites.Length / total))

    let waters =
        lazy
            (let all = flatten data |> Array.distinct |> Array.sort
             let sites =
                 vantages (
                     Array.init (min 20_000 all.Length) (fun k ->
                         all[int (int64 k * int64 all.Length / int64 (min 20_000 all.Length))])
                 )
             sites
             |> Array.unfold (fun left ->
                 if left.Length = 0 then None else Some(Array.partition (reachable left[0]) left))
             |> Array.map (unfold sites.Length))

    /// A water with no data, or too small for landmarks, keeps the plane's distances.
    let place (hints: int[]) (x: float, y: float) : float[] =
        let own = ways.Value.Vantage(hints, fst (coast.Afloat(x, y)))
        let lengthTo (water: Unfolding) (l: int) =
            ways.Value.Between(hints, l, fst water.Landmarks[l], snd water.Landmarks[l], own)
        match waters.Value |> Array.tryFindIndex (fun water -> lengthTo water 0 < infinity) with
        | Some k when waters.Value[k].Landmarks.Length > Unfolding.Dimensions ->
            Array.append
                (Unfolding.place
                    waters.Value[k]
                    (Vectors.init waters.Value[k].Landmarks.Length (lengthTo waters.Value[k])))
                [| Apart * float k |]
        | other -> [| x; y; 0.0; 0.0; 0.0; 0.0; Apart * float (defaultArg other -1) |]

    member _.Rings: (float * float)[][] = rings

    /// Whether the water is inside the rings.
    member _.IsInside: bool = isInside

    /// A site that is on land by no more than this is moved into the water.
    member _.Precision: float = precision

    /// How far from the water each of some places is.
    member _.Inland(axes: float[][]) : float[] =
        let places = flatten axes
        Workers.init Execution.standard places.Length (fun i -> snd (coast.Afloat places[i]))

    /// The seven coordinates of some places. One on land stands for the nearest point of the water.
    member _.Place(axes: float[][]) : float[][] =
        let places = flatten axes
        let found, room =
            Array.init (Unfolding.Dimensions + 1) (fun _ -> Array.zeroCreate places.Length),
            kept.Count + places.Length <= MostKept
        waters.Force() |> ignore
        Workers.forEachWith
            Execution.standard
            ((places.Length + 255) / 256)
            (fun () -> ways.Value.Hints Landmarks)
            (fun hints item ->
                for i in 256 * item .. min places.Length (256 * item + 256) - 1 do
                    let key = struct (fst places[i], snd places[i])
                    let own =
                        match kept.TryGetValue key with
                        | true, known -> known
                        | _ -> place hints places[i]
                    if room then
                        kept[key] <- own
                    own |> Array.iteri (fun a value -> found[a][i] <- value))
        found
