/// Likelihoods whose observations are not all the Gaussian values themselves. Each row is a value, an interval or an
/// observation of a family. Expectation propagation makes values of the intervals, and Laplace's method takes the rest.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Latent

/// The engine for a problem's latent surface. Only Vecchia's uses the metric.
let surfaceEngine (execution: Execution) (problem: Problem) (metric: float[][]) (engine: Engine) : SurfaceEngine =
    let sites = problem.Latent.Value.Distinct
    let withEffects (inner: SurfaceEngine) =
        if problem.Layout.Effects.Length = 0 then
            inner
        else
            LowRankSurface.engine execution problem.Layout.LevelCounts sites inner
    match engine with
    | _ when not problem.Layout.HasField && (engine.IsVecchia || problem.Layout.Effects.Length = 0) ->
        withEffects SurfaceEngine.absent
    | Engine.Vecchia neighbours -> withEffects (SparseSurface.engine execution neighbours metric sites)
    | _ -> DenseSurface.engine execution sites (Points.independentParts problem.Layout sites)

/// The fit of values that are all Gaussian, less their trend, with a variance added to each one's noise.
let private ofValues
    (execution: Execution)
    (problem: Problem)
    (kernel: Kernel, detail: Detail)
    (systemOf: float[] -> Result<SurfaceSystem, GeostatError>)
    (nuggets: float[], noise: float[])
    (data: float[], added: float[])
    : Result<PseudoFit, GeostatError> =
    let n = data.Length
    WorkingModel.create
        execution
        problem
        systemOf
        WorkingModel.Precise
        (nuggets, Vectors.init n (fun i -> 1.0 / (noise[i] + added[i])))
    |> Result.map (fun model ->
        let effects, variances =
            WorkingModel.fit model WorkingModel.Precise data, WorkingModel.signalVariances model problem.Method.IsReml
        let slopes () =
            let score, derivativeProducts =
                LatentScore.ofCovariance problem kernel (model, variances) effects None
            score, LatentScore.information execution model derivativeProducts
        let complete (ofLimits: float) =
            let deviance =
                Vectors.sum n (fun i ->
                    log (2.0 * System.Math.PI / model.Precisions[i]) + data[i] * effects.Weighted[i])
                + model.System.LogDeterminant
            let value =
                ofLimits - 0.5 * deviance + WorkingModel.restriction problem.Method model
            {
                Summary =
                    LatentScore.summary
                        problem
                        model
                        value
                        effects.Shift
                        (if detail.IsValue then None else Some(slopes ()))
                Model = model
                Pseudo = Vectors.plus 1.0 (Vectors.plus -1.0 problem.Design.Residuals data) problem.Survey.Response
                Known = Vectors.init n (fun i -> Noise.known problem.Points i + added[i])
                Seen = None
                OfLimits = ofLimits
            }
        { Cavities = lazy (WorkingModel.cavities model variances effects); Complete = complete })

/// The cavities at a mode. The derivatives of Laplace's likelihood by a Gaussian row's value and variance are those of a
/// posterior with the mean m + δ and the variance v − δ², for the adjoint δ. Matching those keeps the score exact.
let private cavitiesAt (method: Method) (mode: SettledMode) : float[] * float[] =
    let own, adjoint = mode.Current.Effects, LaplaceScore.adjoint method mode
    let shifts = WorkingModel.signal mode.Model adjoint
    WorkingModel.cavities
        mode.Model
        (Vectors.plus -1.0 (Vectors.times shifts shifts) mode.Variances)
        {
            Shift = Vectors.plus 1.0 adjoint.Shift own.Shift
            Surface = SurfaceVector.plus 1.0 adjoint.Surface own.Surface
            Weighted = Vectors.plus 1.0 adjoint.Weighted own.Weighted
        }

/// The function that finds the mode at a kernel. It serves one thread.
let modes
    (execution: Execution)
    (engine: SurfaceEngine)
    (problem: Problem)
    : Kernel -> Detail -> Result<LatentMode, GeostatError> =
    let propagate, findMode =
        Propagation.solver problem, Laplace.solver execution problem
    fun kernel detail ->
        let nuggets = LatentScore.nuggets problem kernel
        let noise, laws =
            LatentScore.noises problem nuggets, Array.init problem.Variances.Length (fun r -> problem.Law(kernel, r))
        // Only several responses mix values with a family, and their nugget is part of the surface.
        let withFamily (systemOf: float[] -> Result<SurfaceSystem, GeostatError>) (data: float[], added: float[]) =
            let values =
                Vectors.plus 1.0 (Vectors.plus -1.0 problem.Design.Residuals data) problem.Survey.Response
            let rows = Laplace.rowsOf problem laws (values, Vectors.plus 1.0 added noise)
            findMode systemOf rows nuggets
            |> Result.map (fun mode ->
                {
                    Cavities = lazy (cavitiesAt problem.Method mode)
                    Complete = Laplace.finish execution problem (kernel, detail) (rows, mode)
                })
        engine kernel
        |> Result.bind (fun systemOf ->
            propagate
                noise
                (if problem.Response.HasFamily then
                     withFamily systemOf
                 else
                     ofValues execution problem (kernel, detail) systemOf (nuggets, noise)))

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
        return!
            if mode.Seen.IsSome then
                Variational.settle execution tolerance problem systemOf mode
            else
                Ok mode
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
