/// A cheap stand-in for a likelihood, on which the search for its highest maximum runs.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Surrogate

open System

/// Enough observations to place the maxima, and few enough for some hundreds of evaluations to take a second.
[<Literal>]
let MostPoints = 2400

/// Fewer neighbours move the maxima of a smooth model; more cost as their square.
[<Literal>]
let private Neighbours = 14

/// A trend with more columns than this is taken off beforehand, as each column costs as much as the response.
[<Literal>]
let private MostColumns = 12

/// The fewest observations that are taken from a group, which should still show its range.
[<Literal>]
let private LeastInGroup = 100

/// The sample has about this many patches of close sites, of at least `LeastPatch` each.
[<Literal>]
let private Patches = 24

/// A smaller patch has few sites whose neighbours are all in it.
[<Literal>]
let private LeastPatch = 50

/// Up to this size the exact likelihood costs no more than the surrogate. A rugged one is searched itself up to twice
/// the size, as the surrogate's small maxima are not its own.
[<Literal>]
let private CheapEnough = 300

/// A latent likelihood is searched itself up to this cost, which is about 130 sites under a response family. The
/// surrogate of a dearer one takes what each observation suggests by itself as Gaussian.
[<Literal>]
let private CheapLatent = 0.12

/// Whether the likelihood is known to have many small local maxima in the range, as the spherical family's has.
let isRugged (problem: Problem) : bool =
    problem.Layout.Fields[0].Surfaces
    |> Array.exists (fun surface -> surface.Family.IsRugged || surface.InTime |> Option.exists (snd >> _.IsRugged))

/// Whether an engine is cheap enough to be searched itself.
let isNeedless (problem: Problem) (engine: Engine) : bool =
    let work (parts: int[][]) =
        parts |> Array.sumBy (fun part -> float part.Length ** 3.0) |> Math.Cbrt
    match engine with
    | _ when problem.Latent.IsSome -> CostModel.value problem engine <= CheapLatent
    | Engine.Exact ->
        work (Engines.independentParts problem)
        <= float (if isRugged problem then 2 * CheapEnough else CheapEnough)
    | Engine.Spectral _ -> problem.Points.Count <= MostPoints
    | _ -> problem.Points.Count <= CheapEnough

/// Cutting more members than this into patches would take longer than the search.
[<Literal>]
let private MostPartitioned = 50_000

/// The `size` members that are nearest to each of some centres, in one pass for each.
let private nearestTo (centres: int[]) (size: int) (axes: float[][]) (members: int[]) : seq<int> =
    let own =
        if members.Length = axes[0].Length then axes else Ordering.arrange members axes
    Spread.nearest size own (Ordering.arrange centres axes) false
    |> Seq.collect (Seq.map (fun (_, i) -> members[i]))

/// Some members from all over, for the long range, and whole patches of them, for the short.
let private subset (budget: int) (axes: float[][]) (members: int[]) : int[] =
    if members.Length <= budget then
        members
    else
        let random = RandomStream.create 0 0
        let shuffled = Array.copy members
        RandomStream.shuffle shuffled random
        let size = max LeastPatch (budget / Patches)

        let close =
            if members.Length > MostPartitioned then
                nearestTo (Array.take (2 * budget / (3 * size)) shuffled) size axes members
            else
                let patches = Partition.blocks size (Ordering.arrange members axes)
                RandomStream.shuffle patches random
                patches |> Seq.concat |> Seq.truncate (2 * budget / 3) |> Seq.map (fun i -> members[i])
        Seq.append (Seq.truncate (budget / 3) shuffled) close |> Seq.distinct |> Array.ofSeq |> Array.sort

/// Each evaluation costs the cube of the levels of the random effects, so a sample has this many of each at most.
[<Literal>]
let private MostLevels = 120

/// The members whose levels are among some that are drawn at random.
let private ofFewLevels (problem: Problem) : int[] -> int[] =
    let isKept (count: int) =
        let shuffled = Array.init count id
        RandomStream.shuffle shuffled (RandomStream.create 0 count)
        shuffled |> Array.map (fun rank -> rank < MostLevels)

    // Only the effect with the most levels is thinned, since few observations would be left by several.
    match Array.zip problem.Layout.LevelCounts problem.Points.Levels |> Array.sortBy fst |> Array.tryLast with
    | Some(count, levels) ->
        let kept = isKept count
        Array.filter (fun i -> kept[levels[i]])
    | None -> id

/// Whole samples of several responses, with some of each however sparse it is.
let private ofSamples (most: int) (few: int[] -> int[]) (axes: float[][]) (stack: Stack) : int[] =
    let firsts, sampleOf = Repeats.kinds [| Array.map float stack.SampleOf |]
    let isChosen = Array.zeroCreate firsts.Length

    for i in subset (most / 2) axes (few firsts) do
        isChosen[sampleOf[i]] <- true

    for response in 0 .. stack.Responses.Length - 1 do
        let own = Stack.positions response stack

        if own |> Array.sumBy (fun i -> if isChosen[sampleOf[i]] then 1 else 0) < 3 * LeastInGroup then
            for i in subset (3 * LeastInGroup) axes (few own) do
                isChosen[sampleOf[i]] <- true

    Array.init sampleOf.Length id |> Array.filter (fun i -> isChosen[sampleOf[i]])

/// The positions of about `most` of a problem's observations.
let positions (most: int) (problem: Problem) : int[] =
    let groups = problem.Groups
    let budget = max LeastInGroup (most / groups.Length)
    // Groups that share every parameter are replicates, so some of them will do.
    let stride =
        if problem.Layout.GroupsDiffer then
            1
        else
            max 1 (Array.sumBy (fun (group: int[]) -> min budget group.Length) groups / most)
    let axes =
        if problem.Layout.Form.IsSome then
            Proximity.place (Proximity.even problem.Spread) problem.Points
        else
            problem.Points.Axes

    match problem.Points.Stack with
    | Some stack -> ofSamples most (ofFewLevels problem) axes stack
    | None ->
        [| 0..stride .. groups.Length - 1 |]
        |> Array.collect (Array.get groups >> ofFewLevels problem >> subset budget axes)

/// Those observations, from all of them with some values less their trend.
let private thinned (most: int) (problem: Problem) (whole: Sample) : Sample =
    let chosen, p = positions most problem, problem.Design.Rank
    let means = min p problem.Variances.Length
    if chosen.Length = problem.Points.Count && p <= MostColumns then
        whole
    else
        {
            Points = Points.select chosen whole.Points
            Data =
                Matrix.init (means + 1) chosen.Length (fun row i ->
                    if row = means then whole.Data[p, chosen[i]]
                    elif row = problem.Points.Response chosen[i] then 1.0
                    else 0.0)
        }

/// About `most` observations, for a surrogate.
let sampleOf (most: int) (problem: Problem) : Sample = thinned most problem problem.Sample

/// The observations that the search and the starting values look at.
let sample (problem: Problem) : Sample = sampleOf MostPoints problem

/// Whether what each observation of a family suggests by itself varies less than its own error, and so shows no
/// surface. That is so for rare presences and sparse counts.
let isSwamped (problem: Problem) : bool =
    problem.Response.HasFamily
    && not problem.Layout.IsJoint
    && problem.Variance < Array.average problem.Points.KnownVariances

/// The sample of a family as the pseudo-data of Laplace's approximation, at the mode of a model in which
/// each has a wide effect of its own and there is no surface. A large count then stands for its logarithm, and a
/// presence for its score about the trend.
let pseudoSample (execution: Execution) (problem: Problem) (values: float[]) : Sample option =
    let kernel, design = problem.Kernel values, problem.Design
    let own = { Variance = max 1.0 problem.Variance; Coordinate = -1; Derivative = 0.0 }
    result {
        let! mode =
            Latent.modes
                execution
                SurfaceEngine.absent
                { problem with Method = Method.Reml }
                { kernel with
                    Fields = kernel.Fields |> Array.map (fun field -> { field with Nugget = own; Varying = None })
                }
                Detail.Value
        let! trend = Criterion.gls mode.Summary
        let data = Matrix.copy design.Data
        let add (amount: float) (source: float[]) (start: int) =
            Vectors.addScaled amount source start data.Data (data.Start design.Rank) data.Columns
        add 1.0 mode.Pseudo 0
        add -1.0 problem.Survey.Response 0
        trend.Coefficients |> Array.iteri (fun j amount -> add -amount data.Data (data.Start j))
        return thinned MostPoints problem { Points = { problem.Points with KnownVariances = mode.Known }; Data = data }
    }
    |> Result.toOption

/// Vecchia's approximation with few neighbours, on a sample of the data.
let objective (execution: Execution) (problem: Problem) (sample: Sample) : Objective =
    let isPlain = not problem.Layout.IsJoint && problem.Layout.Form.IsNone
    let neighbours = if isPlain then Neighbours else Neighbours + Neighbours / 2

    // The levels that the sample has are numbered afresh.
    let kinds =
        sample.Points.Levels |> Array.map (fun levels -> Repeats.kinds [| Array.map float levels |])
    let own =
        { sample with Points = { sample.Points with Levels = Array.map snd kinds } }
    let groups =
        Conditioning.ofSample execution own neighbours (NeighbourMetric.isotropic problem)

    {
        Problem = problem
        Evaluator = WoodburyScore.evaluator execution (kinds |> Array.map (fst >> Array.length)) [||] groups
    }
