/// The search for the highest of several maxima: scan the profile over range, the directions of anisotropy and the
/// shape, and climb from the best few peaks of each scan.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Search

open System

/// A peak of a scan is climbed only if it is within this of the scan's best. A climb seldom makes up more.
[<Literal>]
let private Promising = 8.0

/// A scan over the range stops once it has fallen this far, since it does not rise as far again.
[<Literal>]
let private Hopeless = 50.0

/// The steps of a fine scan over the range. The maxima of the spherical family are about twice as far apart.
[<Literal>]
let private FineStep = 1.06

/// That many fine steps double a range.
[<Literal>]
let private FineSteps = 12

/// The most steps of a coarse scan in one direction, which is a factor of a million.
[<Literal>]
let private MostDoublings = 20

/// The peaks of a scan over the range that are climbed, and one more for a rugged likelihood. Each costs a climb.
[<Literal>]
let private RangePeaks = 3

/// The peaks of a scan over directions that are climbed, and twice as many for a rugged likelihood.
[<Literal>]
let private DirectionPeaks = 4

/// Mild, clear and strong anisotropy. Thinner ellipses are reached by climbing from the last.
let private scannedRatios: float[] = [| 0.6; 0.3; 0.12 |]

/// The random starts of a survey of up to `MostForRandomStarts` observations. Larger ones seldom need any.
[<Literal>]
let private RandomStarts = 12

/// Up to this size a climb takes milliseconds.
[<Literal>]
let private MostForRandomStarts = 300

/// The scans are repeated from a new best top this many times at most, while it gains `Worthwhile`.
[<Literal>]
let private Rounds = 3

/// A smaller gain is the same top, reached again.
[<Literal>]
let private Worthwhile = 0.01

/// Two points are on one top within this squared distance in standard errors, and this difference in height.
[<Literal>]
let private SameTop = 0.02

/// Enough to rank the tops. The best few are climbed again to the fit's own tolerance.
[<Literal>]
let private ClimbTolerance = 1e-4

/// The tolerance and the steps for the variances at each range of a scan, which only has to show where the peaks are.
let private scanEffort: float * int = 0.05, 2

let private height (point: LikelihoodIterate) : float = point.Height

/// The best few local maxima of a scan, of which `isBeside` says which entries are neighbours.
let private peaksOf
    (count: int)
    (isBeside: int -> int -> bool)
    (scan: LikelihoodIterate option[])
    : LikelihoodIterate list =
    let heights = scan |> Array.map (Option.map height >> Option.defaultValue -infinity)
    let isBeaten (i: int) (j: int) =
        isBeside i j && (heights[j] > heights[i] + 1e-9 || (j < i && heights[j] >= heights[i] - 1e-9))
    let all = List.init scan.Length id
    all
    |> List.filter (fun i -> heights[i] > Array.max heights - Promising && not (List.exists (isBeaten i) all))
    |> List.sortBy (fun i -> -heights[i])
    |> List.truncate count
    |> List.map (fun i -> scan[i].Value)

let private inLine (i: int) (j: int) : bool = abs (i - j) = 1

let private probe (objective: Objective) (values: float[]) : LikelihoodIterate option =
    Objective.near objective Detail.Value (Objective.locate objective.Problem values) |> Result.toOption

/// The profile over the scale of some surfaces in steps of two, with the variances roughly at their best, outward in
/// both directions from `values`.
let private profile (objective: Objective) (surfaces: int[]) (values: float[]) : LikelihoodIterate list =
    let problem = objective.Problem
    let settle (values: float[]) =
        Objective.settleVariances objective scanEffort (Objective.locate problem values) |> Result.toOption
    let rec walk (factor: float) (steps: int) (top: float) (values: float[]) =
        let moved = Restarts.stretch problem.Layout surfaces factor values
        match if steps > 0 then settle moved else None with
        | Some point when height point > top - Hopeless ->
            point
            :: walk factor (steps - 1) (max top (height point)) (problem.Parameterization.Values point.Coordinates)
        | Some point -> [ point ]
        | None -> if steps > 0 && factor < 1.0 then walk factor (steps - 1) top moved else []
    // From below the spacing of the sites to beyond their extent, outside which the profile is flat.
    let reach = Restarts.reach problem.Layout surfaces values
    let steps (ratio: float) =
        Math.Clamp(int (ceil (Math.Log2 ratio)), 1, MostDoublings)
    let longer =
        walk
            2.0
            (steps (4.0 * problem.Spread.Extent / reach) + 1)
            -infinity
            (Restarts.stretch problem.Layout surfaces 0.5 values)
    let top = longer |> List.fold (fun top point -> max top (height point)) -infinity
    List.rev (walk 0.5 (steps (1.5 * reach / problem.Spread.Spacing)) top values) @ longer

/// Fills in a profile where it is near its top, in steps of about 6%.
let private refine (objective: Objective) (coarse: LikelihoodIterate list) : LikelihoodIterate option[] =
    let top = coarse |> List.fold (fun top point -> max top (height point)) -infinity
    let between (a: LikelihoodIterate, b: LikelihoodIterate) =
        let parts = if max (height a) (height b) > top - Promising then FineSteps else 1
        let blend (part: int) =
            Array.map2 (fun x y -> x + (y - x) * float part / float parts) a.Coordinates b.Coordinates
        [
            for part in 1 .. parts - 1 -> Objective.near objective Detail.Value (blend part) |> Result.toOption
        ]
        @ [ Some b ]
    List.map Some (List.truncate 1 coarse) @ List.collect between (List.pairwise coarse) |> Array.ofList

/// The best few peaks of the profile over the scale of some surfaces.
let rangePeaks (objective: Objective) (surfaces: int[]) (values: float[]) : LikelihoodIterate list =
    let coarse = profile objective surfaces values
    if Surrogate.isRugged objective.Problem then
        peaksOf (RangePeaks + 1) inLine (refine objective coarse)
    else
        peaksOf RangePeaks inLine (coarse |> List.map Some |> Array.ofList)

let private directionPeaks (objective: Objective) (values: float[]) : LikelihoodIterate list =
    let layout = objective.Problem.Layout
    let scan (ratios: float[]) (values: float[]) (surface: SurfaceLayout, azimuths: float[]) =
        let count = azimuths.Length
        let isBeside (i: int) (j: int) =
            if count > 2 then
                i / count = j / count && List.contains (abs (i - j)) [ 1; count - 1 ]
            else
                abs (i - j) = count
        Array.allPairs ratios azimuths
        |> Array.map (fun (ratio, azimuth) -> probe objective (Restarts.turn layout surface ratio azimuth values))
        |> peaksOf (if Surrogate.isRugged objective.Problem then 2 * DirectionPeaks else DirectionPeaks) isBeside
    match Restarts.turnable layout with
    | [||] -> []
    | [| only |] -> scan scannedRatios values only
    | several ->
        // Each direction in turn is set at its best, given the others.
        let improve (values: float[]) turnable =
            match scan scannedRatios[..0] values turnable with
            | best :: _ -> objective.Problem.Parameterization.Values best.Coordinates
            | [] -> values
        Array.fold improve values several |> probe objective |> Option.toList

/// How far up its logarithmic bounds a shape starts, and the factor on the nugget: rough with hardly any, and smooth.
let private shapeTrials: (float * float) list = [ 0.2, 0.01; 0.8, 1.0 ]

let private shapeStarts (problem: Problem) (values: float[]) : float[] list =
    [
        for k in 0 .. problem.Parameterization.Free.Length - 1 do
            let slot = problem.Layout.Slots[problem.Parameterization.Free[k]]
            if slot.Label.Quantity.IsShape && slot.Group <= 0 then
                // A rough surface can stand in for the nugget, which makes a maximum of its own.
                for share, noise in shapeTrials do
                    let shape =
                        exp (
                            problem.Parameterization.Lower[k]
                            + share * (problem.Parameterization.Upper[k] - problem.Parameterization.Lower[k])
                        )
                    Restarts.reshape problem.Layout slot.Label.Surface shape values
                    |> Array.map2
                        (fun (other: Slot) x -> if other.Role.IsNugget then noise * x else x)
                        problem.Layout.Slots
                    |> Objective.locate problem
    ]

/// The peaks of a scan over the ranges in time, from below the interval between rounds to beyond their whole duration.
let private timePeaks (objective: Objective) (values: float[]) : LikelihoodIterate list =
    let problem = objective.Problem
    let isScanned (slot: Slot) = slot.IsFree && slot.Role.IsTimeRange

    match problem.Spread.InTime, Array.tryFindIndex isScanned problem.Layout.Slots with
    | Some inTime, Some first ->
        let step = if Surrogate.isRugged problem then FineStep * FineStep else 2.0

        let at (range: float) =
            (problem.Layout.Slots, values)
            ||> Array.map2 (fun slot value -> if isScanned slot then value * range / values[first] else value)
            |> probe objective

        Array.init (2 + int (log (4.0 * inTime.Duration / inTime.Interval) / log step)) (fun k ->
            at (0.5 * inTime.Interval * step ** float k))
        |> peaksOf RangePeaks inLine
    | _ -> []

/// In a small survey, maxima that differ in range, anisotropy and nugget at once are common, and no scan along one of
/// them leads there. Climbs are cheap at that size.
let private scatteredStarts (problem: Problem) (values: float[]) : float[] list =
    let random = RandomStream.create 0 0
    let hasRoom =
        (Restarts.turnable problem.Layout).Length > 0 || (Restarts.stretchable problem.Layout).Length > 1
    List.init (if hasRoom && problem.Points.Count <= MostForRandomStarts then RandomStarts else 0) (fun _ ->
        Objective.locate problem (Restarts.scatter problem random values))

/// Whether a point is on the same top as a maximum: as high, and within a fraction of a standard error.
let isBeside (maximum: LocalMaximum) (point: LikelihoodIterate) : bool =
    let gap = Array.map2 (-) point.Coordinates maximum.Iterate.Coordinates
    Symmetric.form maximum.Iterate.Information gap < SameTop
    && abs (height point - height maximum.Iterate) < SameTop

/// Whether a point is just below one of these tops.
let isKnown (found: LocalMaximum list) (point: LikelihoodIterate) : bool =
    found |> List.exists (fun known -> isBeside known point && height point <= height known.Iterate)

/// Adds a top, if it is new, to a list that is kept highest first.
let add (maximum: LocalMaximum) (found: LocalMaximum list) : LocalMaximum list =
    if isKnown found maximum.Iterate then
        found
    else
        maximum :: List.filter (fun known -> not (isBeside known maximum.Iterate)) found
        |> List.sortBy (fun top -> -(height top.Iterate))

/// Climbs from a start, and gives up on nearing a top that is known.
let private climbFrom
    (objective: Objective)
    (iterations: int)
    (found: LocalMaximum list)
    (start: float[])
    : LocalMaximum option =
    let plan =
        { Scoring.options ClimbTolerance iterations with
            Continue = fun point _ -> not (isKnown found point)
        }
    Objective.near objective Detail.Scoring start
    |> Result.toOption
    |> Option.map (Objective.climb objective plan)

/// Climbs from each start, and adds the new tops to those that are known.
let climbAll
    (objective: Objective)
    (iterations: int)
    (starts: float[] list)
    (found: LocalMaximum list)
    : LocalMaximum list =
    (found, starts)
    ||> List.fold (fun found start -> Option.foldBack add (climbFrom objective iterations found start) found)

/// The same on several threads. A climb knows only of the tops that were found before any of them began.
let private climbTogether
    (execution: Execution)
    (objective: Objective)
    (iterations: int)
    (starts: float[] list)
    (found: LocalMaximum list)
    : LocalMaximum list =
    Workers.init execution starts.Length (fun k -> climbFrom objective iterations found starts[k])
    |> Array.fold (fun found top -> Option.foldBack add top found) found

/// Looks for a higher top beside the best one, along each range in small steps.
let alongRanges (objective: Objective) (iterations: int) (found: LocalMaximum list) : LocalMaximum list =
    let problem = objective.Problem
    let inTime =
        timePeaks objective (problem.Parameterization.Values found.Head.Iterate.Coordinates)

    (climbAll objective iterations (inTime |> List.map _.Coordinates) found, Restarts.stretchable problem.Layout)
    ||> Array.fold (fun found surface ->
        let values = problem.Parameterization.Values found.Head.Iterate.Coordinates
        let scan =
            Array.init (2 * FineSteps + 1) (fun i ->
                probe
                    objective
                    (Restarts.stretch problem.Layout [| surface |] (FineStep ** float (i - FineSteps)) values))
        climbAll objective iterations (peaksOf RangePeaks inLine scan |> List.map _.Coordinates) found)

/// The tops that were found, highest first. There are none if the likelihood could not be evaluated anywhere.
/// `isShared` says whether threads may evaluate it side by side.
let maxima
    (execution: Execution, isShared: bool)
    (objective: Objective)
    (iterations: int)
    (starts: float[] list)
    : LocalMaximum list =
    let problem = objective.Problem
    let layout, surfaces = problem.Layout, Restarts.stretchable problem.Layout
    let climbAll = if isShared then climbTogether execution else climbAll
    let locations (points: LikelihoodIterate list) = points |> List.map _.Coordinates
    let fromBest (fraction: float) (propose: float[] -> float[] list) (found: LocalMaximum list) =
        Execution.report "Searching for the highest maximum" fraction execution
        match found with
        | best :: _ ->
            climbAll objective iterations (propose (problem.Parameterization.Values best.Iterate.Coordinates)) found
        | [] -> []
    let first =
        let given =
            if surfaces.Length = 0 || layout.Slots |> Array.exists _.Setting.IsStartAt then
                starts
            else
                []
        let scanned =
            if surfaces.Length = 0 then [] else List.collect (rangePeaks objective surfaces) starts
        climbAll objective iterations (List.map (Objective.locate problem) given @ locations scanned) []
    let isSimple =
        problem.Parameterization.Free
        |> Array.filter (fun i -> not layout.Slots[i].Role.IsLinear)
        |> Array.length
        <= 1
    let rec widen (rounds: int) (found: LocalMaximum list) =
        let wider =
            found
            |> fromBest 0.2 (timePeaks objective >> locations)
            |> fromBest 0.3 (directionPeaks objective >> locations)
            |> fromBest 0.6 (shapeStarts problem)
            |> fromBest 0.8 (fun values ->
                [
                    for s in surfaces do
                        yield! locations (rangePeaks objective [| s |] values)
                ])
        if rounds > 1 && height wider.Head.Iterate > height found.Head.Iterate + Worthwhile then
            widen (rounds - 1) wider
        else
            wider
    if first.IsEmpty || (isSimple && surfaces.Length > 0) then
        first
    else
        first |> widen Rounds |> fromBest 0.9 (scatteredStarts problem)
