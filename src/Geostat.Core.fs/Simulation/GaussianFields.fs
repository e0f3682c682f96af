/// Gaussian fields of mean zero, at one value of the parameters.
[<RequireQualifiedAccess>]
module internal Geostat.Core.GaussianFields

/// The most points in a group that `Automatic` gives to Cholesky's method.
[<Literal>]
let private CholeskyLimit = 5000

/// Targets that share a new level of a random effect share its draw.
let pointsOf (frame: Frame) (layout: ParameterLayout) (sites: Sites) : Result<Points, GeostatError> =
    let number (effect: EffectLayout) (levels: int[]) =
        levels
        |> Array.mapi (fun i level ->
            if level = Points.NewLevel then
                effect.Over.Value.Levels.Length + sites.Factors[effect.Over.Value.Factor].Codes[i]
            else
                level)
    Points.ofSites frame layout sites
    |> Result.map (fun points -> { points with Levels = Array.map2 number layout.Effects points.Levels })

/// The surfaces at points, of which the first `observations` are data sites and the rest may be cells of a grid.
let surfaces
    (options: SimulationOptions)
    (layout: ParameterLayout, values: float[])
    (grid: Grid option)
    (observations: int)
    (points: Points)
    : Result<SimulationMethod * Sampler, GeostatError> =
    let execution = options.Execution
    let kernel =
        Lowering.ofValues layout (if layout.IsIntrinsic then (Spread.ofAxes points.Axes).Extent else 1.0) values
    let mesh =
        grid
        |> Option.filter (fun _ ->
            layout.Space <> Space.Globe
            && points.Axes.Length <= 3
            && layout.Grouping.IsNone
            && not layout.IsIntrinsic)
        |> Option.filter (fun _ ->
            not layout.IsJoint && layout.Form.IsNone && layout.Columns.Length + layout.Bases.Length = 0)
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
    let ofGroup (group: int) (own: Points) =
        match kernel.Fields[group] with
        | field when field.Sill = 0.0 -> Ok(Samplers.flat own.Count)
        | field when method.IsCholesky -> Samplers.cholesky execution field own
        | field -> Samplers.sequential execution options.Predecessors field own
    match method, mesh with
    | SimulationMethod.Circulant, Some mesh ->
        let sites, centres =
            points.Axes |> Array.map (Array.splitAt observations) |> Array.unzip
        Circulant.sampler execution options.Predecessors kernel.Fields[0] mesh sites centres
    | SimulationMethod.Circulant, None ->
        Error(
            GeostatError.Unsuitable(
                "Circulant embedding needs a grid of cells in flat coordinates, and a model with a sill, one response, and no groups, time, shore or surface that depends on covariates.",
                "Use the cholesky or the sequential method."
            )
        )
    | _ -> Samplers.byGroup kernel points ofGroup
    |> Result.map (fun sampler -> method, sampler)

/// The streams from −1 down are for what is added to the surfaces, one for each simulation.
let addEffectsAndNoise
    (options: SimulationOptions)
    (kernel: Kernel)
    (observations: int)
    (points: Points)
    (first: int)
    (draws: float[][])
    : unit =
    let noisy = if options.Target.IsSignal then observations else points.Count
    Workers.forEach options.Execution draws.Length (fun r ->
        Samplers.addEffectsAndNoise kernel points noisy (RandomStream.create options.Seed (~~~(first + r))) draws[r])

/// The drawer whose draws are then changed in place, by a function that is told the number of the first.
let private andThen (change: int -> float[][] -> unit) (draw: Drawer<float[]>) : Drawer<float[]> =
    fun first count ->
        let draws = draw first count
        change first draws
        draws

let zeroMean
    (options: SimulationOptions)
    (layout: ParameterLayout, values: float[])
    (grid: Grid option)
    (observations: int)
    (points: Points)
    : Result<SimulationMethod * Drawer<float[]>, GeostatError> =
    result {
        do!
            Require.suitable
                (observations > 0 || not layout.IsIntrinsic)
                "A linear or power variogram leaves the level of the surface unknown, so it cannot be simulated without data."
                "Simulate conditionally, or use a family with a sill."
        let! method, sampler = surfaces options (layout, values) grid observations points
        let kernel = Lowering.ofValues layout 1.0 values
        return
            method,
            Samplers.draws options.Execution options.Seed sampler
            |> andThen (addEffectsAndNoise options kernel observations points)
    }

/// Multiplies each draw's distance from a mean by its own factor. No factors leave the draws as they are.
let private widen (factors: float[]) (mean: Lazy<float[]>) (first: int) (draws: float[][]) : unit =
    for r in 0 .. min factors.Length draws.Length - 1 do
        draws[r] <- Array.map2 (fun value centre -> centre + factors[first + r] * (value - centre)) draws[r] mean.Value

/// New fields about a plug-in fit's trend. `factors` are as for `givenData`.
let aboutTrend
    (options: SimulationOptions)
    (factors: float[])
    (fit: Fit)
    (grid: Grid option)
    (targets: Points, rows: Matrix)
    : Result<SimulationMethod * Drawer<float[]>, GeostatError> =
    zeroMean options (fit.Problem.Layout, fit.Results.Values) grid 0 targets
    |> Result.map (fun (method, draw) ->
        method,
        draw
        |> andThen (widen factors (lazy (Array.zeroCreate targets.Count)))
        |> andThen (fun _ -> Array.iter (Conditional.addTrend fit.Problem.Design rows fit.Results.Trend.Shift)))

/// Fields that agree with a plug-in fit's data. `factors` is empty, or has for each draw the square root of a factor
/// on the whole covariance matrix.
let givenData
    (options: SimulationOptions)
    (factors: float[])
    (fit: Fit)
    (grid: Grid option)
    (targets: Points, rows: Matrix)
    : Result<SimulationMethod * Drawer<float[]>, GeostatError> =
    let problem, execution = fit.Problem, options.Execution
    result {
        let! conditioned =
            match ConditionedField.sparseForm KrigingOptions.standard fit, options.Sampling with
            | Some _, (SimulationMethod.Automatic | SimulationMethod.Sequential) ->
                ConditionedField.ofFit { KrigingOptions.standard with Execution = execution } fit
            | _ ->
                GlobalKriging.checkRoom "Conditioning on all data" "Use the sequential method." problem
                |> Result.bind (fun () -> GlobalKriging.system execution fit)
                |> Result.map ConditionedField.Dense
        match conditioned with
        | ConditionedField.Sparse field ->
            let! sampler, mean =
                SparseDraws.sampler
                    execution
                    (ConditionedField.forTargets options.Predecessors)
                    (fit, field)
                    (targets, rows)
            // The draws have the effects of the data's levels already.
            let unseen (count: int) =
                Array.map (fun level -> if level >= 0 && level < count then Points.NewLevel else level)
            let others =
                { targets with Levels = Array.map2 unseen problem.Layout.LevelCounts targets.Levels }
            return
                SimulationMethod.Sequential,
                Samplers.draws execution options.Seed sampler
                |> andThen (addEffectsAndNoise options fit.Kernel 0 others)
                |> andThen (widen factors mean)
        | ConditionedField.Dense system ->
            let all = Points.append problem.Points targets
            let! method, draw = zeroMean options (problem.Layout, fit.Results.Values) grid problem.Survey.Count all
            return
                method,
                draw
                |> andThen (widen factors (lazy (Array.zeroCreate all.Count)))
                |> andThen (fun _ -> Conditional.byKriging execution problem.Design system (targets, rows))
    }
