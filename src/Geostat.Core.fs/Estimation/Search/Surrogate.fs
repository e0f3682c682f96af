/// A cheap stand-in for a likelihood, on which the search for its highest maximum runs.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Surrogate

open System

[<Literal>]
let private MostPoints = 2400

[<Literal>]
let private Neighbours = 14

/// A trend with more columns than this is taken off beforehand.
[<Literal>]
let private MostColumns = 12

/// Whether the likelihood is known to have many small local maxima in the range, as the spherical family's has.
let isRugged (problem: Problem) : bool =
    problem.Layout.Surfaces
    |> Array.exists (fun surface ->
        match surface.Part with
        | Spatial(_, (Spherical | Custom _), _) -> true
        | _ -> false)

/// Whether an engine is cheap enough to be searched itself.
let isNeedless (problem: Problem) (engine: Engine) : bool =
    let work (parts: int[][]) =
        parts |> Array.sumBy (fun part -> float part.Length ** 3.0) |> Math.Cbrt
    match engine with
    | Engine.Exact -> work (Engines.independentParts problem) <= (if isRugged problem then 600.0 else 300.0)
    | Engine.Spectral _ -> problem.Points.Count <= MostPoints
    | _ -> problem.Points.Count <= 300

/// Some members from all over, for the long range, and whole patches of them, for the short.
let private subset (budget: int) (axes: float[][]) (members: int[]) : int[] =
    if members.Length <= budget then
        members
    else
        let random = RandomStream.create 0 0
        let shuffled = Array.copy members
        RandomStream.shuffle shuffled random
        let patches =
            Partition.blocks (max 50 (budget / 24)) (Ordering.arrange members axes)
        RandomStream.shuffle patches random
        let close =
            patches |> Seq.concat |> Seq.truncate (2 * budget / 3) |> Seq.map (fun i -> members[i])
        Seq.append (Seq.truncate (budget / 3) shuffled) close |> Seq.distinct |> Array.ofSeq |> Array.sort

/// The observations that the surrogate and the starting values look at.
let sample (problem: Problem) : Sample =
    let groups, p = problem.Groups, problem.Design.Rank
    let chosen =
        groups |> Array.collect (subset (max 100 (MostPoints / groups.Length)) problem.Points.Axes)
    if chosen.Length = problem.Points.Count && p <= MostColumns then
        problem.Sample
    else
        {
            Points = Points.select chosen problem.Points
            Data =
                Matrix.init (min p 1 + 1) chosen.Length (fun row i ->
                    if row < min p 1 then 1.0 else problem.Design.Data[p, chosen[i]])
        }

/// Vecchia's approximation with few neighbours, on a sample of the data.
let objective (execution: Execution) (problem: Problem) (sample: Sample) : Objective =
    let groups =
        Engines.conditionings execution sample Neighbours (NeighbourMetric.isotropic problem.Layout)
    { Problem = problem; Evaluator = Vecchia.evaluator execution groups }
