/// Likelihoods whose observations are not the Gaussian values themselves: a response family, or censored values.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Latent

/// The engine for a problem's latent surface. Only Vecchia's uses the metric.
let surfaceEngine (execution: Execution) (problem: Problem) (metric: float[][]) (engine: Engine) : SurfaceEngine =
    let sites = problem.Latent.Value.Distinct
    match engine with
    | _ when problem.Layout.Surfaces.Length + problem.Layout.Effects.Length = 0 -> SurfaceEngine.absent
    | Engine.Vecchia neighbours -> SparseSurface.engine execution neighbours metric sites
    | _ -> DenseSurface.engine execution sites (Points.independentParts problem.Layout sites)

/// The function that finds the mode at a kernel. It serves one thread.
let modes
    (execution: Execution)
    (engine: SurfaceEngine)
    (problem: Problem)
    : Kernel -> Detail -> Result<LatentMode, GeostatError> =
    match problem.Response.Family with
    | Some family -> Laplace.evaluator execution engine family problem
    | None -> Propagation.evaluator execution engine problem

let evaluator (execution: Execution) (engine: SurfaceEngine) (problem: Problem) : Evaluator =
    let modeAt = modes execution engine problem
    fun kernel detail -> modeAt kernel detail |> Result.map _.Summary

/// The pseudo-data of the posterior's mean at a kernel, to one of `Variational`'s tolerances. Expectation propagation
/// has them already. Each call starts afresh, so its result does not depend on what the thread did before.
let means
    (execution: Execution)
    (tolerance: float)
    (engine: SurfaceEngine)
    (problem: Problem)
    (kernel: Kernel)
    : Result<LatentMode, GeostatError> =
    result {
        let! systemOf = engine kernel
        let! mode = modes execution (fun _ -> Ok systemOf) problem kernel Detail.Value
        match problem.Response.Family with
        | Some family ->
            let law = family.Law(kernel.Response |> Array.map _.Variance)
            return! Variational.settle execution tolerance problem law systemOf mode
        | None -> return mode
    }

/// The evaluator for the posterior of a REML problem's parameters. Its values are from the posterior's mean. Its
/// derivatives, and the values beside them, are Laplace's, which only lead to the neighbourhood of the mode.
let forPosterior (execution: Execution) (engine: SurfaceEngine) (problem: Problem) : Evaluator =
    let laplace, meanAt =
        evaluator execution engine problem, means execution Variational.ForLikelihood engine problem
    fun kernel detail ->
        if detail = Detail.Value then
            meanAt kernel |> Result.map _.Summary
        else
            laplace kernel detail

/// The Gaussian problem of a mode's pseudo-data, which predictions are made from. It has no likelihood of its own.
let working (problem: Problem) (mode: LatentMode) : Problem =
    { problem with
        Survey =
            { problem.Survey with
                Response = mode.Pseudo
                Errors = Array.map sqrt mode.Known
                Limits = [||]
            }
        Design = Design.withResponse mode.Pseudo problem.Design
        Points = { problem.Points with KnownVariances = mode.Known }
    }

/// Newton's method on a trend that has a finite maximum is there well within this many steps.
[<Literal>]
let private SeparationSteps = 18

/// Refuses a trend that has no finite estimate, because some combination of its columns tells the zeros, or the
/// successes, from the rest without fail. Newton's method then moves η by about one at every step, for ever.
let checkSeparation (execution: Execution) (family: ResponseFamily) (problem: Problem) : Result<unit, GeostatError> =
    let design, observed = problem.Design, problem.Observed
    let outcomes =
        Laplace.outcomes problem (family.Law(Response.initial observed.Response problem.Response.Distribution))
    let zeros = Array.zeroCreate observed.Count
    let systemOf =
        orFail (SurfaceEngine.absent { Coordinates = 0; Fields = [||]; Effects = [||]; Response = [||] })
    let rec runaway (steps: int) (point: LatentPoint) =
        match WorkingModel.create execution problem systemOf 0.0 (zeros, LaplaceMode.precisions zeros point.Terms) with
        | Error _ -> None
        | Ok model ->
            let step =
                LaplaceMode.heldStep model point |> LaplaceMode.towards model (Array.zeroCreate design.Rank) point
            let longest = step.LinearChange |> Array.map abs |> Array.max
            if longest < 0.1 then
                None
            elif steps >= SeparationSteps && (step.Decrement < 0.01 || steps = 3 * SeparationSteps) then
                Some step
            else
                runaway
                    (steps + 1)
                    (LaplaceMode.climb outcomes model (Array.zeroCreate design.Rank) infinity step point)
    let origin =
        {
            Shift = Array.zeroCreate design.Rank
            Surface = SurfaceVector.zero problem.SiteCount
            Weighted = zeros
        }
    match
        if design.Columns |> Array.forall _.Factors.IsEmpty then
            None
        else
            runaway 0 (LaplaceMode.pointAt outcomes zeros origin zeros)
    with
    | None -> Ok()
    | Some step ->
        let coefficients = Matrix.apply (Design.centredContrasts design) step.Change.Shift
        let sizes =
            Array.init design.Rank (fun j ->
                if design.Columns[j].Factors.IsEmpty then
                    0.0
                else
                    abs coefficients[j]
                    * sqrt (Vectors.inner (Matrix.row j design.Scaling) (Matrix.row j design.Scaling)))
        let terms =
            [
                for j in 0 .. design.Rank - 1 do
                    if sizes[j] > 0.3 * Array.max sizes then
                        $"'{design.Columns[j].Term}'"
            ]
        let row =
            problem.Points.Row(step.LinearChange |> Array.map abs |> Array.indexed |> Array.maxBy snd |> fst)
        let what =
            if family.HasTrials then
                "the successes from the failures"
            else
                "some zeros from all other values"
        Error(
            GeostatError.Unsuitable(
                $"{Text.list (List.distinct terms)} separates {what} perfectly (row {row} is one), so its coefficient has no finite estimate.",
                "Leave the term out or, for a factor, merge the level with another."
            )
        )
