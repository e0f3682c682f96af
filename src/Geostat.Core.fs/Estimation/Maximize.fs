namespace Geostat.Core

open System

/// What a fit that follows from another may leave out.
type internal Shortcuts =
    {
        /// A climb below this log-likelihood is of no use, and ends once it expects to gain little.
        Needed: float
        /// Whether it starts nearer to its maximum than a sample of the data could bring it.
        IsNear: bool
    }

    static member None: Shortcuts = { Needed = -infinity; IsNear = false }
    static member Near: Shortcuts = { Needed = -infinity; IsNear = true }

/// The stages of a fit: starting values, a search on a surrogate, and climbs on the likelihood itself.
[<RequireQualifiedAccess>]
module internal Maximize =
    /// A top of the surrogate is followed up if it is within this of the best. The surrogate's error in a difference
    /// is seldom more.
    [<Literal>]
    let private Margin = 3.0

    /// The most tops that are followed up, and one fewer for a large survey. Each costs a climb on all of the data.
    [<Literal>]
    let private TopsFollowed = 3

    /// A climb on the surrogate that takes more steps is crawling along a ridge, and the real one will finish it.
    [<Literal>]
    let private SurrogateSteps = 50

    /// A start with a singular matrix gets shorter ranges and ten times the nugget this many times, which takes the
    /// nugget from a billionth of the variance to more than all of it.
    [<Literal>]
    let private Retreats = 12

    /// Neighbours are chosen again when the fitted metric stretches some direction this much against theirs. Less
    /// makes no difference to the approximation.
    [<Literal>]
    let private MostDistortion = 1.25

    /// They are chosen again this many times at most, since each time costs an ordering and a climb.
    [<Literal>]
    let private MetricRounds = 2

    /// New neighbours move a large survey's likelihood by many times this, so a climb before them need come no nearer.
    [<Literal>]
    let private PassingGain = 1.0

    /// What a climb that is of no use may still expect when it ends.
    [<Literal>]
    let private LittleGain = 0.2

    /// A second maximum within this of the first is about as well supported: it lies inside a 95% profile interval.
    [<Literal>]
    let private RivalGap = 2.0

    let private startsOf (problem: Problem) (sample: Sample) : float[] list =
        let families =
            problem.Layout.Fields[0].Surfaces |> Array.map (fun s -> s.Family.Key, s.Slots.Count)
        [
            false
            if (Array.distinct families).Length > 1 then
                true
        ]
        |> List.map (Start.values problem sample)
        |> List.collect (fun values -> values :: Restarts.flattened problem values)

    /// A gain of g leaves the estimates √(2g) standard errors from the top. The tolerance grows with the cost of a step,
    /// from one that gives all the digits that are printed to one that gives a fiftieth of a standard error.
    let tolerance (problem: Problem) : float =
        Math.Clamp(1e-13 * float problem.Survey.Count ** 3.0, 1e-8, 2e-4)
        * (if problem.Survey.Count > Objective.LargeSurvey then 10.0 else 1.0)

    /// The first point that can be evaluated, with the ranges shortened as far as that takes.
    let rec private firstFeasible
        (objective: Objective)
        (attempts: int)
        (coordinates: float[])
        : Result<LikelihoodIterate, GeostatError> =
        let problem = objective.Problem
        match Objective.near objective Detail.Scoring coordinates with
        | Error _ when attempts > 0 && problem.Parameterization.Free.Length > 0 ->
            let values =
                Restarts.stretch
                    problem.Layout
                    (Restarts.stretchable problem.Layout)
                    0.7
                    (problem.Parameterization.Values coordinates)
            let raised =
                (problem.Layout.Slots, values)
                ||> Array.map2 (fun slot x ->
                    if slot.Role.IsNugget then max (10.0 * x) (1e-9 * problem.VarianceOf slot)
                    elif slot.IsFree && slot.Label.Quantity.IsCorrelation then 0.5 * x
                    else x)
            firstFeasible objective (attempts - 1) (Objective.locate problem raised)
        | outcome -> outcome

    /// Climbs from a start that has had some steps already, and gives up on nearing a top that is known. It also
    /// ends where a point and the gain ahead of it are `isEnough`.
    let private climb
        (options: FitOptions, isEnough: LikelihoodIterate -> float -> bool)
        (objective: Objective)
        (known: LocalMaximum list)
        (start: float[], taken: int)
        : Result<LocalMaximum, GeostatError> =
        let first, tolerance = ref None, tolerance objective.Problem
        let proceed (point: LikelihoodIterate) (ahead: float) =
            first.Value <- first.Value |> Option.orElse (Some ahead)
            let fraction =
                log (first.Value.Value / ahead) / log (2.0 * first.Value.Value / tolerance)
            Execution.report "Maximizing the likelihood" fraction options.Execution
            not (Search.isKnown known point || isEnough point ahead)
        firstFeasible objective Retreats start
        |> Result.map (
            Objective.climb
                objective
                { Scoring.options tolerance (options.MaxIterations - taken) with Continue = proceed }
        )
        |> Result.map (fun maximum -> { maximum with Iterations = maximum.Iterations + taken })

    /// Climbs from each start, and gives the tops highest first, or an error if there are none.
    let private polish
        (options: FitOptions * (LikelihoodIterate -> float -> bool))
        (objective: Objective)
        (starts: (float[] * int) list)
        : Result<LocalMaximum list, GeostatError> =
        (Result.map List.singleton (climb options objective [] starts.Head), starts.Tail)
        ||> List.fold (fun found start ->
            match climb options objective (Result.defaultValue [] found) start with
            | Ok maximum -> Ok(Search.add maximum (Result.defaultValue [] found))
            | Error _ -> found)

    /// The starts that a search leads to, each with the steps that it has had.
    let private searched
        (options: FitOptions, isShared: bool)
        (objective: Objective)
        (starts: float[] list)
        : (float[] * int) list =
        let maxima =
            if objective.Problem.Layout.IsJoint then
                JointSearch.maxima
            else
                Search.maxima (options.Execution, isShared)

        match maxima objective options.MaxIterations starts with
        | [] -> [ Objective.locate objective.Problem starts.Head, 0 ]
        | maxima ->
            maxima
            |> List.filter (fun maximum -> maximum.Iterate.Height > maxima.Head.Iterate.Height - Margin)
            |> List.truncate (
                if objective.Problem.Survey.Count > Objective.LargeSurvey then
                    TopsFollowed - 1
                else
                    TopsFollowed
            )
            |> List.map (fun maximum -> maximum.Iterate.Coordinates, maximum.Iterations)

    /// The outcome of maximizing: the engine as last set up, the metric of its neighbours, and the tops.
    [<NoEquality; NoComparison>]
    type Maximization =
        {
            Objective: Objective
            Prepared: Engines.Prepared
            Metric: float[][]
            Maxima: LocalMaximum list
            /// The best top with its free powers as last coordinates, once they have been climbed in.
            WithPowers: LikelihoodIterate option
        }

    /// The height by which outcomes with different neighbours are ranked. Neighbours alone move it by several units, so
    /// stripes have to win by more than the choice of their direction could gain.
    let private support (engine: Engine) (outcome: Maximization) : float =
        let problem, top = outcome.Objective.Problem, outcome.Maxima.Head.Iterate
        if engine.IsVecchia then
            top.Height - Stripes.handicap problem (problem.Parameterization.Values top.Coordinates)
        else
            top.Height

    /// An outcome, or that of a second attempt if one is made and has more support. The tops of both are kept if they
    /// are of one likelihood.
    let private orBetter
        (engine: Engine)
        (attempt: Maximization -> Result<Maximization, GeostatError> option)
        (first: Maximization)
        : Maximization =
        match attempt first with
        | Some(Ok second) when second.Metric = first.Metric ->
            { first with Maxima = List.foldBack Search.add second.Maxima first.Maxima }
        | Some(Ok second) when support engine second > support engine first -> second
        | _ -> first

    let run
        (options: FitOptions, shortcuts: Shortcuts)
        (likelihood: Likelihood)
        (problem: Problem)
        : Result<Maximization, GeostatError> =
        let execution, engine = options.Execution, likelihood.Engine
        let pinned = Likelihood.pinnedMetric problem likelihood
        let metricAt (coordinates: float[]) =
            pinned
            |> Option.defaultWith (fun () ->
                NeighbourMetric.ofValues problem (problem.Parameterization.Values coordinates))
        // The engine, and the function that brings starts closer to its maxima.
        let setUp (metric: float[][]) : Result<Maximization * (float[] list -> float[] list), GeostatError> =
            Execution.report "Preparing the data" 0.0 execution

            match engine with
            | Engine.Vecchia neighbours when problem.Latent.IsNone ->
                let groups = Conditioning.ofSample execution problem.Sample neighbours metric
                Ok(Engines.onNeighbours execution problem groups, Approach.bySamples execution problem groups)
            | _ ->
                Engines.prepare execution problem metric engine
                |> Result.map (fun prepared ->
                    prepared,
                    (if engine.IsExact && options.Search then Approach.byNeighbours execution problem else id))
            |> Result.map (fun (prepared, approach) ->
                {
                    Objective = { Problem = problem; Evaluator = prepared.EvaluatorOf problem }
                    Prepared = prepared
                    Metric = metric
                    Maxima = []
                    WithPowers = None
                },
                approach)

        let hasMoved (metric: float[][]) (coordinates: float[]) =
            engine.IsVecchia
            && Array.exists2
                (fun a b ->
                    a <> b && NeighbourMetric.distortion (min 3 problem.Points.Axes.Length) a b > MostDistortion)
                (metricAt coordinates)
                metric
        let sample = lazy (Surrogate.sample problem)
        let startingValues () =
            match ParameterLayout.givenValues problem.Layout with
            | Ok given -> Ok [ given ]
            | Error _ when problem.Layout.IsShrunk -> Ok [ problem.Parameterization.Values(Shrinkage.start problem) ]
            | Error _ when problem.Layout.IsJoint -> JointSearch.starts execution problem sample.Value
            | Error _ -> Ok(startsOf problem sample.Value)
        // Neighbours are chosen again if the fit has moved far from the metric that they were chosen in.
        let rec settle (rounds: int) (ready: Maximization) (starts: (float[] * int) list) =
            let isEnough (point: LikelihoodIterate) (ahead: float) =
                (ahead < LittleGain && point.Height < shortcuts.Needed)
                || (ahead < PassingGain
                    && rounds > 0
                    && Objective.isSteady problem point
                    && hasMoved ready.Metric point.Coordinates)
            let plan = options, isEnough
            result {
                let! maxima = polish plan ready.Objective starts
                let best = maxima.Head
                if rounds > 0 && hasMoved ready.Metric best.Iterate.Coordinates then
                    let! again, _ = setUp (metricAt best.Iterate.Coordinates)
                    return! settle (rounds - 1) again [ best.Iterate.Coordinates, best.Iterations ]
                else
                    let revivals =
                        if options.Search then JointSearch.revived problem best.Iterate.Coordinates else []
                    let! again = if revivals.IsEmpty then Ok [] else polish plan ready.Objective [ revivals.Head, 0 ]
                    return { ready with Maxima = List.foldBack Search.add again maxima }
            }
        // The same, with the early steps on the engine's stand-ins.
        let rec approach (rounds: int) (starts: float[] list) =
            result {
                let! ready, closer = setUp (metricAt starts.Head)
                let near = if shortcuts.IsNear then starts else closer starts

                if rounds > 0 && hasMoved ready.Metric near.Head then
                    return! approach (rounds - 1) near
                else
                    return! settle rounds ready [ for start in near -> start, 0 ]
            }

        // A sample of clustered sites, such as drill holes, can favour a needle that all of the data do not. Neighbours
        // that are chosen in a needle's metric then hold the climb there, or send it from one metric to the next.
        let fromCircle (surrogate: Objective) (outcome: Maximization) =
            let top = outcome.Maxima.Head.Iterate.Coordinates
            let values, surfaces =
                problem.Parameterization.Values top, Restarts.stretchable problem.Layout
            let isDoubtful =
                engine.IsVecchia
                && not problem.Layout.IsIsotropic
                && surfaces.Length > 0
                && (Stripes.areIn problem.Layout values || hasMoved outcome.Metric top)
            (if isDoubtful then
                 Search.rangePeaks surrogate surfaces (Restarts.rounded problem values)
             else
                 [])
            |> List.tryHead
            |> Option.map (fun peak ->
                setUp (metricAt peak.Coordinates)
                |> Result.bind (fun (ready, closer) ->
                    settle (MetricRounds + 1) ready [ (closer [ peak.Coordinates ]).Head, 0 ]))
        let secondAttempt (surrogate: Objective) (start: float[]) (outcome: Maximization) =
            let top = outcome.Maxima.Head.Iterate
            match WeakSearch.doubt outcome.Objective top with
            | Some flat ->
                WeakSearch.higher execution engine outcome.Objective (start, flat) top
                |> Option.map (List.singleton >> approach MetricRounds)
            | None -> fromCircle surrogate outcome

        result {
            let! starts = startingValues ()
            let start = Objective.locate problem starts.Head

            if options.MaxIterations = 0 || start.Length = 0 then
                let at = problem.Parameterization.Coordinates starts.Head
                let! ready, _ = setUp (metricAt at)
                let detail =
                    if at.Length = 0 then Detail.Value else Likelihood.detailOf options.Information
                let! point = Objective.at ready.Objective detail at
                return { ready with Maxima = [ { Iterate = point; Converged = at.Length = 0; Iterations = 0 } ] }
            elif not options.Search then
                return! approach MetricRounds [ start ]
            elif Surrogate.isNeedless problem engine then
                let! ready, _ = setUp (metricAt start)
                return!
                    settle
                        MetricRounds
                        ready
                        (searched (options, Engines.isShareable problem engine) ready.Objective starts)
            else
                let seen =
                    (if Surrogate.isSwamped problem then
                         Surrogate.pseudoSample execution problem starts.Head
                     else
                         None)
                    |> Option.defaultWith sample.Force
                let surrogate = Surrogate.objective execution problem seen
                let found =
                    searched ({ options with MaxIterations = SurrogateSteps }, false) surrogate starts
                let! outcome =
                    match WeakSearch.instead execution engine surrogate starts.Head (fst found.Head) with
                    | Some scanned -> approach MetricRounds [ scanned ]
                    | None ->
                        List.map fst found
                        |> Approach.forMetric execution problem engine
                        |> approach MetricRounds
                        |> Result.map (orBetter engine (secondAttempt surrogate starts.Head))
                if Surrogate.isRugged problem then
                    return
                        { outcome with
                            Maxima = Search.alongRanges outcome.Objective options.MaxIterations outcome.Maxima
                        }
                else
                    return outcome
        }

    /// The best other top within two units of the highest, if a dip lies between them.
    let rival (outcome: Maximization) : LocalMaximum option =
        let best = outcome.Maxima.Head
        let isApart (other: LocalMaximum) =
            let middle =
                Array.map2 (fun a b -> 0.5 * (a + b)) best.Iterate.Coordinates other.Iterate.Coordinates
            let resolution, steps = 1e-3, 3
            match Objective.settleVariances outcome.Objective (resolution, steps) middle with
            | Ok point -> point.Height < other.Iterate.Height - resolution
            | Error _ -> true
        outcome.Maxima.Tail
        |> List.tryFind (fun other ->
            other.Converged
            && other.Iterate.Height > best.Iterate.Height - RivalGap
            && not (Search.isBeside best other.Iterate)
            && isApart other)
