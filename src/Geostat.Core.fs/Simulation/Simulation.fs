namespace Geostat.Core

open System

/// <summary>
/// Seeded simulation of surfaces. Where a fit's predictions average over its parameters, each simulation has its own.
/// </summary>
/// <example><code>
/// let options = { SimulationOptions.standard with Draws = 100 }
/// let surfaces = fit |> Simulation.conditional options (SimulationDomain.Cells grid) |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Simulation =


    /// Targets, with the grid that they are cells of, if any.
    type internal Targets = Sites * Grid option

    let private targetsOf (domain: SimulationDomain) : Targets =
        match domain with
        | SimulationDomain.Points sites -> sites, None
        | SimulationDomain.Cells grid -> Grid.sites grid, Some grid

    let private check (options: SimulationOptions) (targets: int) (observations: int) : Result<unit, GeostatError> =
        result {
            do!
                Require.parameter
                    (options.Draws >= 1)
                    "The number of simulations"
                    (float options.Draws)
                    "it must be at least 1"
            do! Engines.checkNeighbours options.Predecessors
            do!
                Require.suitable
                    (targets > 0)
                    "There are no targets to simulate at."
                    "Check that the table has rows, and that a mask or bounds are in the data's coordinates."
            return!
                Require.memory
                    "Holding the simulations"
                    options.Draws
                    (float targets + 2.0 * float observations + 8.0)
                    "Make fewer at a time, with different seeds, or use fewer targets."
        }

    /// Checks the size of a grid before its cells are listed.
    let internal checkCells (grid: Grid) : Result<unit, GeostatError> =
        Require.memory "Simulating the grid" 24 (float grid.Count) "Use larger cells or smaller bounds."

    let private resolve (domain: SimulationDomain) : Result<Targets, GeostatError> =
        match domain with
        | SimulationDomain.Cells grid -> checkCells grid |> Result.map (fun () -> targetsOf domain)
        | SimulationDomain.Points _ -> Ok(targetsOf domain)

    let private finish
        (sites: Sites)
        (scale: ResponseScale, back: int -> int -> float -> float)
        (method: SimulationMethod, draws: float[][])
        : Result<Simulations, GeostatError> =
        draws
        |> Require.all (fun values ->
            if Double.IsFinite(Vectors.inner values values) then
                Ok()
            else
                Sites.checkColumn sites "simulation" values)
        |> Result.map (fun () -> Simulations(sites, draws, method, scale, back))

    let private place
        (options: SimulationOptions)
        (problem: Problem)
        (sites: Sites)
        : Result<Points * Matrix, GeostatError> =
        result {
            do! check options sites.Count problem.Survey.Count
            do! Frame.admit problem.Frame sites
            let! points = GaussianFields.pointsOf problem.Frame problem.Layout sites
            let! rows = Design.rowsAt options.Execution problem.Design sites
            return points, rows
        }

    let private honour (problem: Problem) (targets: Points) (draws: float[][]) : unit =
        let observed = PlugInKriging.observed problem
        for i in 0 .. targets.Count - 1 do
            match observed.TryGetValue(Points.place targets i) with
            | true, value -> draws |> Array.iter (fun values -> values[i] <- value)
            | _ -> ()

    /// The simulations that each member of an ensemble makes: dealt in turn, in a random order of the members.
    let private deal (options: SimulationOptions) (members: int) : (int * int[])[] =
        let order = Array.init members id
        RandomStream.shuffle order (RandomStream.create options.Seed Int32.MinValue)
        Array.init (min members options.Draws) (fun turn -> order[turn], [| turn..members .. options.Draws - 1 |])

    /// The seeds of the members are this far apart, so that runs with neighbouring seeds share none.
    [<Literal>]
    let private SeedStride = 1_000_003

    /// Some simulations from one member, on the formula's scale. Where the sill is integrated out, each draws its own.
    let private ofMember
        (isConditional: bool)
        (options: SimulationOptions)
        (ensemble: Ensemble)
        (grid: Grid option)
        (targets: Points, rows: Matrix)
        (index: int, count: int)
        : Result<SimulationMethod * float[][], GeostatError> =
        let own, freedom = ensemble.Members[index], ensemble.Errors.Freedom
        let options =
            { options with Draws = count; Seed = options.Seed + index * SeedStride }
        let random = RandomStream.create options.Seed (Int32.MinValue + 1)
        let factor (_: int) =
            sqrt (PosteriorSummary.sillFactor freedom (Math.Clamp(RandomStream.uniform random, 1e-9, 1.0 - 1e-9)))
        let factors = Array.init (if freedom < infinity then count else 0) factor
        let back (draws: float[][]) =
            let byResponse = own.ByResponse
            let images =
                Array.init targets.Count (fun i ->
                    let own = byResponse[targets.Response i]
                    if options.Target.IsSignal then
                        own.Signal(Noise.ofMeasurement own.Fit.Kernel targets i)
                    else
                        own.Measured)
            Workers.init options.Execution count (fun r ->
                (images, draws[r]) ||> Array.map2 (fun image value -> image.Back value))
        (if isConditional then GaussianFields.givenData else GaussianFields.aboutTrend)
            options
            factors
            own.Fit
            grid
            (targets, rows)
        |> Result.map (fun (method, draws) ->
            method, (if own.Fit.Problem.Response.HasBoxCox then back draws else draws))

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

    /// The function that takes a member's value at a target from the formula's scale to the data's units.
    let private toDataUnits
        (options: SimulationOptions)
        (targets: Points)
        (scale: ResponseScale)
        (own: EnsembleMember)
        (target: int)
        (value: float)
        : float =
        if options.Target.IsSignal then
            let noise = Noise.ofMeasurement own.Fit.Kernel targets target
            let struct (signal, _) = (own.Signal noise).Forward value
            own.MeanGiven (scale, noise) signal
        else
            ResponseScale.back scale value

    /// The method, the draws, the placed targets, and the member that made each draw.
    let private draw
        (isConditional: bool)
        (options: SimulationOptions)
        (fit: Fit)
        ((sites, grid): Targets)
        : Result<SimulationMethod * float[][] * Points * (int -> EnsembleMember), GeostatError> =
        result {
            let problem, execution = fit.Problem, options.Execution
            let! placed = place options problem sites
            let! offsets = Query.offsetsAt problem sites
            let! ensemble = Ensemble.ofFit execution fit
            let shares, draws =
                deal options ensemble.Members.Length, Array.zeroCreate options.Draws
            let inner =
                if shares.Length > 1 then
                    { options with Execution = Execution.quiet execution }
                else
                    options
            let simulate (turn: int, (index: int, positions: int[])) =
                Execution.report "Simulating" (float turn / float shares.Length) execution
                ofMember isConditional inner ensemble grid placed (index, positions.Length)
                |> Result.map (fun (method, own) ->
                    Array.iter2 (Array.set draws) positions own
                    method)
            let! methods = Array.indexed shares |> Require.each simulate
            do
                if Sites.hasOffset sites then
                    draws |> Array.iter (fun values -> Vectors.addScaled 1.0 offsets 0 values 0 offsets.Length)
                if isConditional && options.Target.IsExact then
                    honour problem (fst placed) draws
            // If any member needed the approximate method, the whole is approximate.
            let method =
                if Array.contains SimulationMethod.Sequential methods then
                    SimulationMethod.Sequential
                else
                    methods[0]
            return method, draws, fst placed, (fun index -> ensemble.Members[fst shares[index % shares.Length]])
        }

    /// The simulations of each response, or of the only one.
    let internal ofResponses
        (isConditional: bool)
        (options: SimulationOptions)
        (fit: Fit)
        ((sites, grid): Targets)
        : Result<Simulations[], GeostatError> =
        let problem = fit.Problem

        result {
            do! Frame.admit problem.Frame sites
            let all =
                if problem.Layout.IsJoint then everyResponse options problem sites else sites
            let! method, draws, targets, makerOf = draw isConditional options fit (all, grid)

            let own (response: int) =
                if problem.Layout.IsJoint then
                    draws |> Array.map (fun values -> Array.sub values (response * sites.Count) sites.Count)
                else
                    draws

            return!
                Array.indexed problem.Survey.Scales
                |> Require.each (fun (response, scale) ->
                    let back (index: int) (i: int) =
                        toDataUnits
                            options
                            targets
                            scale
                            (makerOf index).ByResponse[response]
                            (response * sites.Count + i)
                    finish sites (scale, back) (method, own response))
        }

    let internal ofFit
        (isConditional: bool)
        (options: SimulationOptions)
        (fit: Fit)
        (targets: Targets)
        : Result<Simulations, GeostatError> =
        ofResponses isConditional options fit targets
        |> Result.map (fun all -> all[fit.Problem.Survey.Focus])

    let internal ofFixedModel
        (options: SimulationOptions)
        (mean: float)
        (model: Covariance)
        ((sites, grid): Targets)
        : Result<Simulations, GeostatError> =
        result {
            do! check options sites.Count 0
            do! Require.parameter (Double.IsFinite mean) "The mean" mean "it must be a finite number"
            do! Sites.check sites
            do!
                Require.suitable
                    sites.Stack.IsNone
                    "The sites are those of several responses."
                    "Simulate from their fit."
            let! layout = Layout.create sites model
            let! values = ParameterLayout.givenValues layout
            let! points = GaussianFields.pointsOf (Frame.ofSites sites) layout sites
            let! method, draws = GaussianFields.zeroMean options (layout, values) grid 0 points
            return!
                finish
                    sites
                    (ResponseScale.identity, fun _ _ -> id)
                    (method, draws |> Array.map (Array.map (fun x -> x + mean)))
        }

    /// Simulations given the data. Their mean and variance are those of kriging, the trend's uncertainty included.
    let conditional
        (options: SimulationOptions)
        (domain: SimulationDomain)
        (fit: Fit)
        : Result<Simulations, GeostatError> =
        resolve domain |> Result.bind (ofFit true options fit)

    /// New surfaces about the estimated trend, which ignore the data.
    let unconditional
        (options: SimulationOptions)
        (domain: SimulationDomain)
        (fit: Fit)
        : Result<Simulations, GeostatError> =
        resolve domain |> Result.bind (ofFit false options fit)

    let private ofJointFit
        (isConditional: bool)
        (options: SimulationOptions)
        (domain: SimulationDomain)
        (fit: Fit)
        : Result<(string * Simulations) list, GeostatError> =
        Require.suitable
            fit.Problem.Layout.IsJoint
            "The fit has one response."
            "Use Simulation.conditional or Simulation.unconditional."
        |> Result.bind (fun () -> resolve domain)
        |> Result.bind (ofResponses isConditional options fit)
        |> Result.map (List.ofArray >> List.zip fit.Problem.Survey.Responses)

    /// Simulations of every response of a joint fit, by name, given the data. Those at one position in each list belong
    /// together, and have the fitted correlations.
    let jointConditional
        (options: SimulationOptions)
        (domain: SimulationDomain)
        (fit: Fit)
        : Result<(string * Simulations) list, GeostatError> =
        ofJointFit true options domain fit

    /// The same as `jointConditional`, from the fitted model and trends alone.
    let jointUnconditional
        (options: SimulationOptions)
        (domain: SimulationDomain)
        (fit: Fit)
        : Result<(string * Simulations) list, GeostatError> =
        ofJointFit false options domain fit

    /// Simulations with a mean of zero, from a model in which every parameter has a value.
    let ofModel
        (options: SimulationOptions)
        (domain: SimulationDomain)
        (model: Covariance)
        : Result<Simulations, GeostatError> =
        resolve domain |> Result.bind (ofFixedModel options 0.0 model)

    /// The function that gives replicate r of a fit's survey, as a parametric bootstrap needs: new measurements at the
    /// same sites, about the estimated trend. It can be called from several threads. A linear or power variogram has
    /// no level, so its surfaces are centred.
    let surveys (execution: Execution) (seed: int) (fit: Fit) : Result<int -> Survey, GeostatError> =
        let problem, kernel = fit.Problem, fit.Kernel
        let design, n, groups =
            problem.Design, problem.Survey.Count, Points.cells problem.Points
        let trend = Array.zeroCreate n
        Conditional.addTrend
            design
            (Matrix.init n design.Rank (fun i j -> design.Data[j, i]))
            fit.Results.Trend.Shift
            trend
        Vectors.addScaled 1.0 design.Offsets 0 trend 0 design.Offsets.Length
        let laws, trials =
            Array.init problem.Variances.Length (fun own -> problem.Law(kernel, own)),
            Sites.trials problem.Observed.Sites
        let observe (random: RandomStream) (values: float[]) =
            let source = StreamRandom random
            values
            |> Array.mapi (fun i value ->
                match laws[problem.Points.Response i], problem.Transforms[problem.Points.Response i] with
                | Some law, _ -> law.Draw(source, trials[i], value)
                | None, Some boxCox -> BoxCox.back boxCox value
                | None, None -> value)
        let points =
            { problem.Points with
                KnownVariances =
                    problem.Points.KnownVariances
                    |> Array.mapi (fun i own -> if laws[problem.Points.Response i].IsSome then 0.0 else own)
            }
        let replicate (sampler: Sampler) (r: int) : Survey =
            let random = RandomStream.create seed r
            let values = sampler.DrawBatch (Execution.serial execution) random 0
            if problem.Layout.IsIntrinsic then
                for members in groups do
                    let level = members |> Array.averageBy (fun i -> values[i])
                    members |> Array.iter (fun i -> values[i] <- values[i] - level)
            Samplers.addEffectsAndNoise kernel points n random values
            Vectors.addScaled 1.0 trend 0 values 0 n
            { problem.Observed with Response = observe random values }
        let options = { SimulationOptions.standard with Execution = execution }
        Require.suitable
            (problem.Observed.Limits.Length = 0)
            "A survey with censored values cannot be replicated, as the limits of its other rows are not known."
            "Use the large-sample p-value."
        |> Result.bind (fun () ->
            GaussianFields.surfaces options (problem.Layout, fit.Results.Values) None n problem.Points)
        |> Result.map (snd >> replicate)
