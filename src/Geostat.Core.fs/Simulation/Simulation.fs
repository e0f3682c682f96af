namespace Geostat.Core

open System

/// Seeded simulation of Gaussian surfaces, as in
/// `fit |> Simulation.conditional { SimulationOptions.standard with Draws = 100 } (SimulationDomain.Cells grid)`.
[<RequireQualifiedAccess>]
module Simulation =
    /// The most points in a group that `Automatic` gives to Cholesky's method.
    [<Literal>]
    let private CholeskyLimit = 5000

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

    /// Targets that share a new level of a random effect share its draw.
    let private pointsOf (frame: Frame) (layout: ParameterLayout) (sites: Sites) : Result<Points, GeostatError> =
        let number (effect: Classifier, _: int) (levels: int[]) =
            levels
            |> Array.mapi (fun i level ->
                if level = Points.NewLevel then
                    effect.Levels.Length + sites.Factors[effect.Factor].Codes[i]
                else
                    level)
        Points.ofSites frame layout sites
        |> Result.map (fun points -> { points with Levels = Array.map2 number layout.Effects points.Levels })

    let private join (first: Points) (second: Points) : Points =
        { first with
            Axes = Array.map2 Array.append first.Axes second.Axes
            Groups = Array.append first.Groups second.Groups
            Levels = Array.map2 Array.append first.Levels second.Levels
            KnownVariances =
                if Noise.varies first then
                    Array.append first.KnownVariances (Array.zeroCreate second.Count)
                else
                    [||]
        }

    /// The surfaces at points, of which the first `observations` are data sites and the rest may be cells of a grid.
    let private surfaces
        (options: SimulationOptions)
        (layout: ParameterLayout, values: float[])
        (grid: Grid option)
        (observations: int)
        (points: Points)
        : Result<SimulationMethod * Sampler, GeostatError> =
        let execution = options.Execution
        let kernel =
            Kernel.ofValues layout (if layout.IsIntrinsic then (Spread.ofAxes points.Axes).Extent else 1.0) values
        let mesh =
            grid
            |> Option.filter (fun _ -> layout.Space <> Space.Globe && layout.Grouping.IsNone && not layout.IsIntrinsic)
            |> Option.map (fun grid -> Circulant.mesh grid points.Axes)
        let suits (mesh: Mesh) =
            Circulant.cellCount mesh.CellCounts <= max 1e6 (8.0 * float points.Count)
            && Circulant.isShortRange kernel.Fields[0] mesh
        let largest =
            if layout.Grouping.IsNone then
                points.Count
            else
                points.Groups |> Array.countBy id |> Array.map snd |> Array.max
        let method =
            match options.Sampling with
            | SimulationMethod.Automatic when largest <= CholeskyLimit -> SimulationMethod.Cholesky
            | SimulationMethod.Automatic when Option.exists suits mesh -> SimulationMethod.Circulant
            | SimulationMethod.Automatic -> SimulationMethod.Sequential
            | chosen -> chosen
        let ofGroup (group: int) (axes: float[][]) =
            match kernel.Fields[group] with
            | field when field.Sill = 0.0 -> Ok(Samplers.flat axes[0].Length)
            | field when method.IsCholesky -> Samplers.cholesky execution field axes
            | field -> Ok(Samplers.sequential execution options.Predecessors field axes)
        match method, mesh with
        | SimulationMethod.Circulant, Some mesh ->
            let sites, centres =
                points.Axes |> Array.map (Array.splitAt observations) |> Array.unzip
            Circulant.sampler execution options.Predecessors kernel.Fields[0] mesh sites centres
        | SimulationMethod.Circulant, None ->
            Error(
                GeostatError.Unsuitable(
                    "Circulant embedding needs a grid of cells in flat coordinates, and a model with a sill and no groups.",
                    "Use the cholesky or the sequential method."
                )
            )
        | _ -> Samplers.byGroup kernel points ofGroup
        |> Result.map (fun sampler -> method, sampler)

    /// The streams from −1 down are for what is added to the surfaces, one for each simulation.
    let private addEffectsAndNoise
        (options: SimulationOptions)
        (kernel: Kernel)
        (observations: int)
        (points: Points)
        (draws: float[][])
        : unit =
        let noisy = if options.Target.IsSignal then observations else points.Count
        Workers.forEach options.Execution draws.Length (fun r ->
            Samplers.addEffectsAndNoise kernel points noisy (RandomStream.create options.Seed (~~~r)) draws[r])

    let private zeroMean
        (options: SimulationOptions)
        (layout: ParameterLayout, values: float[])
        (grid: Grid option)
        (observations: int)
        (points: Points)
        : Result<SimulationMethod * float[][], GeostatError> =
        result {
            do!
                Require.suitable
                    (observations > 0 || not layout.IsIntrinsic)
                    "A linear or power variogram leaves the level of the surface unknown, so it cannot be simulated without data."
                    "Simulate conditionally, or use a family with a sill."
            let! method, sampler = surfaces options (layout, values) grid observations points
            let draws = Samplers.draws options.Execution options.Seed options.Draws sampler
            addEffectsAndNoise options (Kernel.ofValues layout 1.0 values) observations points draws
            return method, draws
        }

    let private finish
        (sites: Sites)
        (scale: ResponseScale)
        (method: SimulationMethod, draws: float[][])
        : Result<Simulations, GeostatError> =
        draws
        |> Require.all (fun values ->
            if Double.IsFinite(Vectors.inner values values) then
                Ok()
            else
                Sites.checkColumn sites "simulation" values)
        |> Result.map (fun () -> Simulations(sites, draws, method, scale))

    let private place
        (options: SimulationOptions)
        (problem: Problem)
        (sites: Sites)
        : Result<Points * Matrix, GeostatError> =
        result {
            do! check options sites.Count problem.Survey.Count
            do! Frame.admit problem.Frame sites
            let! points = pointsOf problem.Frame problem.Layout sites
            let! rows = Design.rowsAt options.Execution problem.Design sites
            return points, rows
        }

    let private honour (problem: Problem) (targets: Points) (draws: float[][]) : unit =
        let observed = Kriging.observed problem
        for i in 0 .. targets.Count - 1 do
            match observed.TryGetValue(Points.place targets i) with
            | true, value -> draws |> Array.iter (fun values -> values[i] <- value)
            | _ -> ()

    let private givenData
        (options: SimulationOptions)
        (fit: Fit)
        (grid: Grid option)
        (targets: Points, rows: Matrix)
        : Result<SimulationMethod * float[][], GeostatError> =
        let problem, execution = fit.Problem, options.Execution
        result {
            match Kriging.neighbourhood KrigingOptions.standard fit, options.Sampling with
            | Neighbourhood.Joint _, (SimulationMethod.Automatic | SimulationMethod.Sequential) ->
                let! sampler = Conditional.sequential execution options.Predecessors fit (targets, rows)
                let draws = Samplers.draws execution options.Seed options.Draws sampler
                addEffectsAndNoise options fit.Kernel 0 targets draws
                return SimulationMethod.Sequential, draws
            | _ ->
                do! GlobalKriging.checkRoom "Conditioning on all data" "Use the sequential method." problem
                let! system = GlobalKriging.system execution fit
                let! method, draws =
                    join problem.Points targets
                    |> zeroMean options (problem.Layout, fit.Results.Values) grid problem.Survey.Count
                Conditional.byKriging execution problem.Design system (targets, rows) draws
                return method, draws
        }

    let internal ofFit
        (isConditional: bool)
        (options: SimulationOptions)
        (fit: Fit)
        ((sites, grid): Targets)
        : Result<Simulations, GeostatError> =
        result {
            let problem = fit.Problem
            let! targets, rows = place options problem sites
            let! method, draws =
                if isConditional then
                    givenData options fit grid (targets, rows)
                else
                    zeroMean options (problem.Layout, fit.Results.Values) grid 0 targets
            do
                if not isConditional then
                    draws |> Array.iter (Conditional.addTrend problem.Design rows fit.Results.Trend.Shift)
                elif options.Target.IsExact then
                    honour problem targets draws
            return! finish sites problem.Survey.Scale (method, draws)
        }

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
            let! layout = ParameterLayout.create sites model
            let! values = ParameterLayout.givenValues layout
            let! points = pointsOf (Frame.ofSites sites) layout sites
            let! method, draws = zeroMean options (layout, values) grid 0 points
            return! finish sites ResponseScale.identity (method, draws |> Array.map (Array.map (fun x -> x + mean)))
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
        let design, n, groups = problem.Design, problem.Survey.Count, problem.Groups
        let trend = Array.zeroCreate n
        Conditional.addTrend
            design
            (Matrix.init n design.Rank (fun i j -> design.Data[j, i]))
            fit.Results.Trend.Shift
            trend
        let replicate (sampler: Sampler) (r: int) : Survey =
            let random = RandomStream.create seed r
            let values = sampler.DrawBatch (Execution.serial execution) random 0
            if problem.Layout.IsIntrinsic then
                for members in groups do
                    let level = members |> Array.averageBy (fun i -> values[i])
                    members |> Array.iter (fun i -> values[i] <- values[i] - level)
            Samplers.addEffectsAndNoise kernel problem.Points n random values
            Vectors.addScaled 1.0 trend 0 values 0 n
            { problem.Survey with Response = values }
        let options = { SimulationOptions.standard with Execution = execution }
        surfaces options (problem.Layout, fit.Results.Values) None n problem.Points
        |> Result.map (snd >> replicate)
