namespace Geostat.Core

open System

/// One simulation at some targets. Those of several responses stand one after another.
[<NoEquality; NoComparison>]
type internal Realization =
    {
        OnScale: float[]
        /// The same in the data's own units.
        InUnits: unit -> float[]
    }

/// What makes a fit's simulations. They are dealt in turn among some sets of its parameters.
[<NoEquality; NoComparison>]
type internal RealizationSource =
    {
        /// The sets of parameters.
        Turns: int
        /// The numbers that are held for one simulation while it is made.
        Size: int
        /// The scale of each response.
        Scales: ResponseScale[]
        /// Sets up a turn that makes so many simulations.
        Begin: int -> int -> Result<SimulationMethod * Drawer<Realization>, GeostatError>
    }

/// Simulations as a stream, so that they can be added up without being held.
[<RequireQualifiedAccess>]
module internal Realizations =
    /// The seeds of the turns are this far apart, so that runs with neighbouring seeds share none.
    [<Literal>]
    let private SeedStride = 1_000_003

    /// The simulations that are made together hold about this many numbers.
    [<Literal>]
    let private MostHeld = 6e6

    /// Each response at each site. New measurements at a site are of one sample, which is none of the data's.
    let private everyResponse (options: SimulationOptions) (problem: Problem) (sites: Sites) : Sites =
        let names, count = problem.Layout.Responses, sites.Count
        let total = ArrayLength.product names.Length count
        { Sites.select (Array.init total (fun i -> i % count)) sites with
            Stack =
                Some
                    {
                        Responses = names
                        ResponseOf = Array.init total (fun i -> i / count)
                        SampleOf =
                            Array.init total (fun i ->
                                if options.Target.IsSignal then Stack.NoSample else problem.Survey.Count + i % count)
                    }
        }

    /// The function that takes simulation r of a member from the Gaussian scale, without offsets, to a realization.
    let private finisher
        (options: SimulationOptions, exact: (int * float)[])
        (sites: Sites, targets: Points, offsets: float[])
        (scales: ResponseScale[])
        (maker: EnsembleMember)
        : int -> float[] -> Realization =
        let fit, byResponse, trials = maker.Fit, maker.ByResponse, lazy (Sites.trials sites)
        let noises =
            lazy (Array.init targets.Count (Noise.ofMeasurement fit.Kernel targets))
        let laws =
            scales
            |> Array.mapi (fun r _ -> if options.Target.IsSignal then None else fit.Problem.Law(fit.Kernel, r))

        let image (i: int) =
            let own = byResponse[targets.Response i]
            if options.Target.IsSignal then own.Signal noises.Value[i] else own.Measured

        fun r gaussian ->
            Vectors.addScaled 1.0 offsets 0 gaussian 0 offsets.Length
            let values =
                if fit.Problem.Response.HasBoxCox then
                    gaussian |> Array.mapi (fun i value -> (image i).Back value)
                else
                    gaussian

            if Array.exists Option.isSome laws then
                let random = StreamRandom(RandomStream.create options.Seed (Int32.MinValue + 2 + r))
                for i in 0 .. values.Length - 1 do
                    for law in Option.toList laws[targets.Response i] do
                        values[i] <- law.Draw(random, trials.Value[i], values[i])

            for i, observed in exact do
                values[i] <- observed

            let back (i: int) =
                match scales[targets.Response i] with
                | scale when scale.IsPlain -> values[i]
                | scale when options.Target.IsSignal ->
                    byResponse[targets.Response i].MeanGiven (scale, noises.Value[i]) gaussian[i]
                | scale -> ResponseScale.back scale values[i]

            if scales |> Array.forall _.IsPlain then
                { OnScale = values; InUnits = fun () -> values }
            else
                { OnScale = values; InUnits = fun () -> Vectors.init values.Length back }

    /// The source at points, from at most so many of a fit's sets of parameters.
    let atPoints
        (isConditional: bool, mostTurns: int)
        (options: SimulationOptions)
        (fit: Fit)
        (given: Sites, grid: Grid option)
        : Result<RealizationSource, GeostatError> =
        result {
            let problem = fit.Problem
            do! Frame.admit problem.Frame given
            let sites =
                if problem.Layout.IsJoint then everyResponse options problem given else given
            let! targets = GaussianFields.pointsOf problem.Frame problem.Layout sites
            let! rows = Design.rowsAt options.Execution problem.Design sites
            let! offsets = Query.offsetsAt problem sites
            let! ensemble = Ensemble.ofFit options.Execution fit
            let members, freedom =
                Array.truncate mostTurns ensemble.Members, ensemble.Errors.Freedom
            RandomStream.shuffle members (RandomStream.create options.Seed Int32.MinValue)

            let scales =
                problem.Survey.Scales
                |> Array.mapi (fun r scale ->
                    if options.Target.IsSignal || (problem.Response.Family r).IsNone then
                        scale
                    else
                        ResponseScale.identity)

            let exact =
                [|
                    if isConditional && options.Target.IsExact then
                        let observed = PlugInKriging.observed problem
                        for i in 0 .. targets.Count - 1 do
                            match observed.TryGetValue(Points.place targets i) with
                            | true, value -> i, value
                            | _ -> ()
                |]

            let start (turn: int) (count: int) =
                let maker = members[turn % members.Length]
                let own =
                    { options with
                        Seed = options.Seed + turn * SeedStride
                        Execution = Execution.quiet options.Execution
                    }
                let random = RandomStream.create own.Seed (Int32.MinValue + 1)
                // Where the sill is integrated out, each simulation draws its own.
                let factor (_: int) =
                    sqrt (
                        PosteriorSummary.sillFactor freedom (Math.Clamp(RandomStream.uniform random, 1e-9, 1.0 - 1e-9))
                    )
                let finish = finisher (own, exact) (sites, targets, offsets) scales maker

                (if isConditional then GaussianFields.givenData else GaussianFields.aboutTrend)
                    own
                    (Array.init (if freedom < infinity then count else 0) factor)
                    maker.Fit
                    grid
                    (targets, rows)
                |> Result.map (fun (method, draw) ->
                    method,
                    fun first size ->
                        let draws = draw first size
                        Workers.init own.Execution size (fun k -> finish (first + k) draws[k]))

            return
                {
                    Turns = members.Length
                    Size = sites.Count + 2 * problem.Survey.Count
                    Scales = scales
                    Begin = start
                }
        }

    /// The points that stand for the block about each site, block after block.
    let private pointsOf (block: Block) (sites: Sites) : Sites =
        let moved = Query.spread block sites
        let each, total = moved.Length, ArrayLength.product moved.Length sites.Count
        { Sites.select (Array.init total (fun i -> i / each)) sites with
            Axes =
                Array.init sites.Dimension (fun axis ->
                    Vectors.init total (fun i -> moved[i % each].Axes[axis][i / each]))
        }

    /// The source at the support that the options ask for, given the function that makes one at points.
    let overSupport
        (options: SimulationOptions)
        (ofPoints: Sites * Grid option -> Result<RealizationSource, GeostatError>)
        (sites: Sites, grid: Grid option)
        : Result<RealizationSource, GeostatError> =
        match options.Block with
        | None -> ofPoints (sites, grid)
        | Some block ->
            result {
                do! Query.checkBlock sites.Dimension block
                do!
                    Require.suitable
                        options.Target.IsSignal
                        "The average over a block has no nugget."
                        "Use the signal as the target."
                let each = pown block.Points sites.Dimension
                do!
                    Require.memory
                        "Simulating the points of the blocks"
                        160
                        (float each * float sites.Count)
                        "Use fewer points along a block, or fewer blocks."
                let! source = ofPoints (pointsOf block sites, None)

                let means (values: float[]) =
                    Vectors.init (values.Length / each) (fun i ->
                        Vectors.sum each (fun k -> values[i * each + k]) / float each)

                let averaged (own: Realization) =
                    let inUnits = means (own.InUnits())
                    { OnScale = means own.OnScale; InUnits = fun () -> inUnits }

                let ofBlocks (method: SimulationMethod, draw: Drawer<Realization>) =
                    method,
                    fun first size ->
                        let points = draw first size
                        Workers.init options.Execution size (fun k -> averaged points[k])

                return { source with Begin = fun turn count -> source.Begin turn count |> Result.map ofBlocks }
            }

    /// The first simulation of the options' part, counted from 0, and the one after its last.
    let span (options: SimulationOptions) : int * int =
        let part, parts = options.Part
        int (int64 options.Draws * int64 (part - 1) / int64 parts), int (int64 options.Draws * int64 part / int64 parts)

    let check (options: SimulationOptions) (targets: int) : Result<unit, GeostatError> =
        let part, parts = options.Part
        result {
            do!
                Require.parameter
                    (options.Draws >= 1)
                    "The number of simulations"
                    (float options.Draws)
                    "it must be at least 1"
            do!
                Require.suitable
                    (part >= 1 && part <= parts && parts <= options.Draws)
                    $"There is no part {part} of {parts} among {options.Draws} simulations."
                    "Count the parts from 1, and give each at least one simulation."
            do! Engines.checkNeighbours options.Predecessors
            do!
                Require.suitable
                    (targets > 0)
                    "There are no targets to simulate at."
                    "Check that the table has rows, and that a mask or bounds are in the data's coordinates."
        }

    /// What `keep` makes of each simulation of the options' part, and the method. A simulation does not depend on which
    /// others are made. If any turn needed the approximate method, that is the method.
    let map
        (options: SimulationOptions)
        (keep: Realization -> 'T)
        (source: RealizationSource)
        : Result<SimulationMethod * 'T[], GeostatError> =
        let (first, stop), turns = span options, min source.Turns options.Draws
        let kept, chunk =
            Array.zeroCreate (stop - first), Chain.Draws * max 1 (int (MostHeld / float source.Size) / Chain.Draws)

        let before (limit: int) (turn: int) = (limit - turn + turns - 1) / turns

        let take (turn: int) =
            source.Begin turn (before options.Draws turn)
            |> Result.map (fun (method, draw) ->
                let low, high = before first turn, before stop turn
                for start in low - low % Chain.Draws .. chunk .. high - 1 do
                    Execution.report
                        "Simulating"
                        ((float turn + float start / float high) / float turns)
                        options.Execution
                    let made = draw start (min chunk (high - start))
                    Workers.forEach options.Execution made.Length (fun k ->
                        if start + k >= low then
                            kept[(start + k) * turns + turn - first] <- keep made[k])
                method)

        [ 0 .. turns - 1 ]
        |> List.filter (fun turn -> before stop turn > before first turn)
        |> Require.each take
        |> Result.map (fun methods ->
            (if Array.contains SimulationMethod.Sequential methods then
                 SimulationMethod.Sequential
             else
                 methods[0]),
            kept)
