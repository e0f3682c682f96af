namespace Geostat.Core

open System

/// <summary>
/// Simple, ordinary and universal kriging, according to the trend of the fit.
/// </summary>
/// <example><code>
/// let map = fit |> Kriging.predict (Grid.sites grid) |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Kriging =
    /// The neighbourhood that these options come to for a fit. It is never `Automatic`.
    let neighbourhood (options: KrigingOptions) (fit: Fit) : Neighbourhood =
        ConditionedField.neighbourhood options fit

    /// Whether the targets are kriged from the surface at the data's sites, because their nearest data are too noisy.
    let internal conditionsOnSurface (options: KrigingOptions) (fit: Fit) : Result<bool, GeostatError> =
        match ConditionedField.sparseForm options fit with
        | Some form when form.Reduction.IsAsNeeded ->
            Ensemble.ofFit options.Execution fit
            |> Result.bind (fun ensemble -> SparseField.ofFit options.Execution form ensemble.Members[0].Fit)
            |> Result.map (fun field -> field.Groups |> Array.exists _.Anchors.Surface.IsSome)
        | _ -> Ok false

    /// Joint prediction carries information only within a batch, so its batches are as large as is cheap to hold.
    [<Literal>]
    let private JointBatch = 131072

    /// Blocks of more points than this come in smaller batches.
    [<Literal>]
    let private BlockPoints = 16.0

    /// Other batches hold about this many numbers for their trend and their blocks' points, within these bounds.
    [<Literal>]
    let private BatchNumbers = 2e6

    let private batchBounds: float * float = 256.0, 16384.0

    /// A good number of targets for a batch: enough for the joint form to span a gap, and little memory.
    let batchSize (options: KrigingOptions) (fit: Fit) : int =
        let support =
            options.Block
            |> Option.map (fun block -> pown (float (max 1 block.Points)) block.Size.Length)
            |> Option.defaultValue 1.0
        match neighbourhood options fit with
        | Neighbourhood.Joint _ ->
            max (int (fst batchBounds)) (int (float JointBatch / max 1.0 (support / BlockPoints)))
        | _ ->
            int (Math.Clamp(BatchNumbers / (support + float fit.Problem.Design.Rank), fst batchBounds, snd batchBounds))

    /// Puts the observed value, with no error, in place of the prediction at each data site.
    let private honour
        (observed: Collections.Generic.Dictionary<_, float>)
        (points: Points)
        (predictions: Predictions)
        : Predictions =
        let known =
            [| 0 .. points.Count - 1 |] |> Array.filter (Points.place points >> observed.ContainsKey)
        let values = known |> Array.map (fun i -> observed[Points.place points i])
        let exact =
            Predictions.normal
                (Predictions.predictive predictions).Units
                predictions.Sites
                values
                (Array.zeroCreate known.Length)
        let sources = Array.init points.Count (fun i -> struct (0, i))
        known |> Array.iteri (fun k i -> sources[i] <- struct (1, k))
        Predictions.gather predictions.Sites [| predictions; exact |] sources

    let private requireSignal (options: KrigingOptions) : Result<unit, GeostatError> =
        Require.suitable
            options.Target.IsSignal
            "The average over a block has no nugget."
            "Use the signal as the target."

    /// The function that gives each member's results at a batch of sites.
    let internal prepareMembers
        (options: KrigingOptions)
        (ensemble: Ensemble)
        : Result<Sites -> Result<Query * Kriged[], GeostatError>, GeostatError> =
        let execution, problem = options.Execution, ensemble.Members[0].Fit.Problem
        Ensemble.map execution ensemble.Members (fun execution own ->
            PlugInKriging.prepare { options with Execution = execution } own.Fit)
        |> Require.each id
        |> Result.map (fun krigers sites ->
            Query.create execution problem options.Block sites
            |> Result.bind (fun query ->
                Ensemble.map execution krigers (fun execution krige -> krige execution query)
                |> Require.each id
                |> Result.map (fun kriged -> query, kriged)))

    /// Does the work that all targets share, and gives the function that predicts a batch of them.
    let prepare
        (options: KrigingOptions)
        (fit: Fit)
        : Result<Sites -> Result<Predictions, GeostatError>, GeostatError> =
        let problem, execution = fit.Problem, options.Execution
        let observed () =
            fit.Kept.Find("observed", (fun _ -> true), (fun () -> Ok(PlugInKriging.observed problem))) |> orFail
        result {
            for block in Option.toList options.Block do
                do! Query.checkBlock problem.Survey.Sites.Dimension block
                do! requireSignal options
            let! ensemble = Ensemble.ofFit execution fit
            let! krige = prepareMembers options ensemble
            let areas = lazy (Areas.prepare options ensemble)
            let atPoints (sites: Sites) (query: Query, kriged: Kriged[]) =
                let predict (isSignal: bool) =
                    Ensemble.predictions execution ensemble sites isSignal kriged
                match options.Block, options.Target with
                | Some _, _ when problem.Survey.Scale.IsPlain && problem.BoxCox.IsNone -> Ok(predict true)
                | Some block, _ ->
                    areas.Value
                    |> Result.bind (fun krigerOf ->
                        Areas.predict execution ensemble (krigerOf (Areas.ofBlocks block sites)) sites (Some kriged))
                | None, Target.Signal ->
                    predict true
                    |> Predictions.amend (fun details -> { details with Measurement = Some(lazy (predict false)) })
                    |> Ok
                | None, Target.Measurement -> Ok(predict false)
                | None, Target.Exact when problem.Family.IsSome -> Ok(predict false)
                | None, Target.Exact -> Ok(predict false |> honour (observed ()) query.Centres)
            return
                fun (sites: Sites) ->
                    Frame.admitAfloat problem.Frame sites
                    |> Result.bind (fun () -> krige sites)
                    |> Result.bind (atPoints sites)
                    |> Result.bind Predictions.checkFinite
        }

    /// Predicts batch after batch, so that memory does not grow with the map.
    let stream (options: KrigingOptions) (batches: seq<Sites>) (fit: Fit) : seq<Result<Predictions, GeostatError>> =
        seq {
            match prepare options fit with
            | Ok predict -> yield! Seq.map predict batches
            | Error error -> yield Error error
        }

    /// Some sites in batches of a good size, with progress. No sites are one empty batch.
    let internal batchesOf (options: KrigingOptions) (sites: Sites) (fit: Fit) : seq<Sites> =
        let size = batchSize options fit
        seq {
            for first in 0..size .. max 0 (sites.Count - 1) do
                Execution.report "Kriging" (float first / float (max 1 sites.Count)) options.Execution
                if sites.Count <= size then
                    sites
                else
                    Sites.select (Array.init (min size (sites.Count - first)) ((+) first)) sites
        }

    /// Predicts at sites, which have the covariates and factors that the model uses.
    let predictWith (options: KrigingOptions) (sites: Sites) (fit: Fit) : Result<Predictions, GeostatError> =
        Frame.admit fit.Problem.Frame sites
        |> Result.bind (fun () -> stream options (batchesOf options sites fit) fit |> Require.each id)
        |> Result.map (Predictions.concat sites)

    /// Predicts the signal at sites.
    let predict (sites: Sites) (fit: Fit) : Result<Predictions, GeostatError> =
        predictWith KrigingOptions.standard sites fit

    /// Predicts the weighted mean of the signal over each of some areas, such as polygons. An area is up to 4,096 points,
    /// with the model's covariates and factors, and a weight for each. The predictions stand at their first points.
    let predictAreas
        (options: KrigingOptions)
        (areas: seq<Sites * float[]>)
        (fit: Fit)
        : Result<Predictions, GeostatError> =
        let areas, own = Array.ofSeq areas, fit.Problem.Survey.Sites
        result {
            do! Require.suitable options.Block.IsNone "An area cannot be a block as well." "Leave the block out."
            do! requireSignal options
            do! areas |> Require.all (fst >> Frame.admit fit.Problem.Frame)
            do!
                Require.suitable
                    (areas |> Array.forall (fun (points, _) -> points.Count > 0))
                    "An area has no points."
                    "Give it at least one."
            let axes =
                Array.init own.Dimension (fun axis -> areas |> Array.map (fun (points, _) -> points.Axes[axis][0]))
            let firsts = Sites.ofColumns own.AxisNames axes own.IsLonLat [| 1 .. areas.Length |]
            let! ensemble = Ensemble.ofFit options.Execution fit
            let! krigerOf = Areas.prepare options ensemble
            let! predictions = Areas.predict options.Execution ensemble (krigerOf (Array.get areas)) firsts None
            return! Predictions.checkFinite predictions
        }
