namespace Geostat.Core

open System
open System.Collections.Generic

/// What is predicted.
[<RequireQualifiedAccess>]
type Target =
    /// The trend and the surface, without the nugget. It includes a random effect whose factor the targets have.
    | Signal
    /// A new observation, which has the nugget and every random effect.
    | Measurement
    /// As `Measurement`, but at a data site the (mean) observed value with no error.
    | Exact

/// Which data a target is kriged from.
[<RequireQualifiedAccess>]
type Neighbourhood =
    /// `All` after an exact fit or for a small survey, and otherwise `Joint` (for blocks, `Nearest`).
    | Automatic
    /// All of the data.
    | All
    /// This many of its nearest data, about the trend of the whole fit.
    | Nearest of count: int
    /// This many of the nearest among the data and the earlier targets of its batch, which carries information
    /// across wide gaps.
    | Joint of count: int

/// How to krige.
[<NoEquality; NoComparison>]
type KrigingOptions =
    {
        /// What is predicted.
        Target: Target
        /// The block to average the signal over, in place of a point.
        Block: Block option
        /// Which data are used.
        Neighbourhood: Neighbourhood
        /// Threads, cancellation and progress.
        Execution: Execution
    }

/// Options for kriging.
[<RequireQualifiedAccess>]
module KrigingOptions =
    /// The signal at points.
    let standard: KrigingOptions =
        {
            Target = Target.Signal
            Block = None
            Neighbourhood = Neighbourhood.Automatic
            Execution = Execution.standard
        }

/// Simple, ordinary and universal kriging, according to the trend of the fit.
[<RequireQualifiedAccess>]
module Kriging =
    /// The neighbourhood that these options come to for a fit. It is never `Automatic`.
    let neighbourhood (options: KrigingOptions) (fit: Fit) : Neighbourhood =
        let engine =
            if fit.Likelihood.Engine.IsExact || fit.Likelihood.Engine.IsVecchia then
                fit.Likelihood.Engine
            else
                Engine.Auto Engines.UsualNeighbours
        match options.Neighbourhood, Engines.choose fit.Problem engine with
        | Neighbourhood.Automatic, Engine.Vecchia count when options.Block.IsSome -> Neighbourhood.Nearest count
        | Neighbourhood.Automatic, Engine.Vecchia count ->
            // Other targets take up part of a neighbourhood, so it is half as large again as the fit's.
            Neighbourhood.Joint(min Engines.MostNeighbours (count + count / 2))
        | Neighbourhood.Automatic, _ -> Neighbourhood.All
        | chosen, _ -> chosen

    /// A good number of targets for a batch: enough for the joint form to span a gap, and little memory.
    let batchSize (options: KrigingOptions) (fit: Fit) : int =
        let support =
            options.Block
            |> Option.map (fun block -> pown (float (max 1 block.Points)) block.Size.Length)
            |> Option.defaultValue 1.0
        match neighbourhood options fit with
        | Neighbourhood.Joint _ -> 131072
        | _ -> int (Math.Clamp(2e6 / (support + float fit.Problem.Design.Rank), 256.0, 16384.0))

    let internal checkNeighbours (fit: Fit) (count: int) : Result<unit, GeostatError> =
        result {
            do! Engines.checkNeighbours count
            return!
                Require.suitable
                    (fit.Problem.Layout.Effects.Length = 0)
                    "A model with random effects is kriged from all data."
                    "Leave the number of neighbours out."
        }

    let private predictor (options: KrigingOptions) (fit: Fit) : Result<Predictor, GeostatError> =
        result {
            let sample = fit.Problem.Sample
            match neighbourhood options fit with
            | Neighbourhood.Nearest count ->
                do! checkNeighbours fit count
                return LocalKriging.predictor options.Execution count fit sample
            | Neighbourhood.Joint count ->
                do! checkNeighbours fit count
                do!
                    Require.suitable
                        options.Block.IsNone
                        "Blocks cannot be predicted jointly."
                        "Krige them from their nearest data."
                return JointKriging.predictor count fit sample
            | _ -> return! GlobalKriging.predictor options.Execution fit
        }

    /// The mean observation at each place. One with an error of its own is not taken as exact, and is not counted.
    let internal observed (problem: Problem) : Dictionary<struct (float * float * float * int), float> =
        Array.init problem.Survey.Count id
        |> Seq.filter (fun i -> Noise.known problem.Points i = 0.0)
        |> Seq.groupBy (Points.place problem.Points)
        |> Seq.map (fun (place, rows) ->
            KeyValuePair(place, rows |> Seq.averageBy (fun i -> problem.Survey.Response[i])))
        |> Dictionary



    /// Does the work that all targets share, and gives the function that predicts a batch of them.
    let prepare
        (options: KrigingOptions)
        (fit: Fit)
        : Result<Sites -> Result<Predictions, GeostatError>, GeostatError> =
        let problem, kernel, execution = fit.Problem, fit.Kernel, options.Execution
        let observed = lazy (observed problem)
        let predict (predictor: Predictor) (sites: Sites) (query: Query) =
            let mean, variance =
                predictor.Smooth execution query |> Query.finish problem.Design predictor.Trend query
            if not options.Target.IsSignal then
                for i in 0 .. mean.Length - 1 do
                    variance[i] <- variance[i] + Noise.ofMeasurement kernel query.Centres i
                    if options.Target.IsExact && observed.Value.ContainsKey(Points.place query.Centres i) then
                        mean[i] <- observed.Value[Points.place query.Centres i]
                        variance[i] <- 0.0
            match Array.map2 (+) mean variance |> Array.tryFindIndex (Double.IsFinite >> not) with
            | Some i -> Error(GeostatError.NotFinite("prediction", sites.Row i))
            | None -> Ok(Predictions.normal problem.Survey.Scale sites mean (Array.map sqrt variance))
        result {
            do! Option.toList options.Block |> Require.all (Query.checkBlock problem.Survey.Sites.Dimension)
            do!
                Require.suitable
                    (options.Block.IsNone || options.Target.IsSignal)
                    "The average over a block has no nugget."
                    "Use the signal as the target."
            let! predictor = predictor options fit
            return
                fun sites ->
                    Query.create execution problem kernel options.Block sites |> Result.bind (predict predictor sites)
        }

    /// Predicts batch after batch, so that memory does not grow with the map.
    let stream (options: KrigingOptions) (batches: seq<Sites>) (fit: Fit) : seq<Result<Predictions, GeostatError>> =
        seq {
            match prepare options fit with
            | Ok predict -> yield! Seq.map predict batches
            | Error error -> yield Error error
        }

    /// Predicts at sites, which have the covariates and factors that the model uses.
    let predictWith (options: KrigingOptions) (sites: Sites) (fit: Fit) : Result<Predictions, GeostatError> =
        result {
            do! Frame.admit fit.Problem.Frame sites
            let size = batchSize options fit
            let batch (first: int) =
                Execution.report "Kriging" (float first / float sites.Count) options.Execution
                if sites.Count <= size then
                    sites
                else
                    Sites.select (Array.init (min size (sites.Count - first)) ((+) first)) sites
            let! parts = stream options (Seq.map batch (seq { 0..size .. sites.Count - 1 })) fit |> Require.each id
            return
                Predictions.normal
                    fit.Problem.Survey.Scale
                    sites
                    (Array.collect _.Mean parts)
                    (Array.collect _.StandardError parts)
        }

    /// Predicts the signal at sites.
    let predict (sites: Sites) (fit: Fit) : Result<Predictions, GeostatError> =
        predictWith KrigingOptions.standard sites fit
