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
        Realizations.check options targets
        |> Result.bind (fun () ->
            let first, stop = Realizations.span options
            Require.memory
                "Holding the simulations"
                (stop - first)
                (float targets + 2.0 * float observations + 8.0)
                "Make them in parts, or use fewer targets.")

    /// Checks the size of a grid before its cells are listed.
    let internal checkCells (grid: Grid) : Result<unit, GeostatError> =
        Require.memory "Simulating the grid" 24 (float grid.Count) "Use larger cells or smaller bounds."

    let private resolve (domain: SimulationDomain) : Result<Targets, GeostatError> =
        match domain with
        | SimulationDomain.Cells grid -> checkCells grid |> Result.map (fun () -> targetsOf domain)
        | SimulationDomain.Points _ -> Ok(targetsOf domain)

    /// The simulations of each response that a source makes.
    let private collect
        (options: SimulationOptions)
        (sites: Sites)
        (source: RealizationSource)
        : Result<Simulations[], GeostatError> =
        result {
            let! method, made = Realizations.map options id source

            let ofResponse (response: int, scale: ResponseScale) =
                let own (values: float[]) =
                    if source.Scales.Length = 1 then
                        values
                    else
                        Array.sub values (response * sites.Count) sites.Count
                let draws = made |> Array.map (_.OnScale >> own)
                draws
                |> Require.all (fun values ->
                    Require.suitable
                        (Vectors.tryFindBeyond Double.MaxValue values).IsNone
                        "Some simulated values are too large for a number, as they can be under a Box-Cox power below zero."
                        "Check that the targets lie among the data, or fit on a logarithm or on normal scores.")
                |> Result.map (fun () ->
                    Simulations(sites, draws, method, scale, fun index -> own (made[index].InUnits())))

            return! Array.indexed source.Scales |> Require.each ofResponse
        }

    /// The simulations of each response, or of the only one.
    let internal ofResponses
        (isConditional: bool)
        (options: SimulationOptions)
        (model: Compound)
        ((sites, grid): Targets)
        : Result<Simulations[], GeostatError> =
        let fit = model.Fits[0]
        check options (sites.Count * fit.Problem.Variances.Length) fit.Problem.Survey.Count
        |> Result.bind (fun () -> Compound.source (isConditional, Int32.MaxValue) options model (sites, grid))
        |> Result.bind (collect options sites)

    let internal ofFit
        (isConditional: bool)
        (options: SimulationOptions)
        (fit: Fit)
        (targets: Targets)
        : Result<Simulations, GeostatError> =
        ofResponses isConditional options (Compound.Single fit) targets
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

            let about (draw: float[]) =
                let own = draw |> Array.map ((+) mean)
                { OnScale = own; InUnits = fun () -> own }

            let atPoints (places: Sites, cells: Grid option) =
                GaussianFields.pointsOf (Frame.ofSites sites) layout places
                |> Result.bind (GaussianFields.zeroMean options (layout, values) cells 0)
                |> Result.map (fun (method, draw) ->
                    {
                        Turns = 1
                        Size = places.Count
                        Scales = [| ResponseScale.identity |]
                        Begin = fun _ _ -> Ok(method, fun first count -> Array.map about (draw first count))
                    })

            let! source = Realizations.overSupport options atPoints (sites, grid)
            return! collect options sites source |> Result.map Array.head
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
        |> Result.bind (ofResponses isConditional options (Compound.Single fit))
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
