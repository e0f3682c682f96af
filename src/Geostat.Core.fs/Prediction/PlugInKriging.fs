namespace Geostat.Core

open System.Collections.Generic

/// Kriging results on the Gaussian scale.
[<NoEquality; NoComparison>]
type internal Kriged =
    {
        Means: float[]
        /// The variance of the signal's error.
        SignalVariances: float[]
        /// What a measurement adds to it.
        NoiseVariances: float[]
    }

/// Kriging at one value of the parameters.
[<RequireQualifiedAccess>]
module internal PlugInKriging =
    /// The neighbourhood that some options come to for a fit. It is never `Automatic`.
    let neighbourhood (options: KrigingOptions) (fit: Fit) : Neighbourhood =
        let engine =
            match fit.GeneralEngine with
            | Engine.Exact
            | Engine.Vecchia _ as own -> own
            | _ -> Engines.chooseDense fit.Problem Engines.UsualNeighbours

        match options.Neighbourhood, engine with
        | Neighbourhood.Automatic, Engine.Vecchia count when options.Block.IsSome -> Neighbourhood.Nearest count
        // On a network there are no gaps to carry information across, and earlier targets would displace stations.
        | Neighbourhood.Automatic, Engine.Vecchia count when
            fit.Problem.Layout.Effects.Length > 0
            || (fit.Problem.Latent.IsNone && fit.Problem.Spread.InTime |> Option.exists _.HasStations)
            ->
            Neighbourhood.Nearest(min Engines.MostNeighbours (count + count / 2))
        | Neighbourhood.Automatic, Engine.Vecchia count ->
            // Other targets take up part of a neighbourhood, so it is half as large again as the fit's.
            Neighbourhood.Joint(min Engines.MostNeighbours (count + count / 2))
        | Neighbourhood.Automatic, _ -> Neighbourhood.All
        | chosen, _ -> chosen

    /// Joint prediction from some of a fit's observations.
    let joint (execution: Execution) (count: int) (fit: Fit) (sample: Sample) : Result<Predictor, GeostatError> =
        Require.suitable
            (fit.Problem.Layout.Effects.Length = 0)
            "A model with random effects cannot be predicted jointly."
            "Krige each target from its nearest data."
        |> Result.map (fun () -> JointKriging.predictor execution count fit sample)

    let private predictor (options: KrigingOptions) (fit: Fit) : Result<Predictor, GeostatError> =
        result {
            let sample, execution = fit.Problem.Sample, options.Execution

            match neighbourhood options fit with
            | Neighbourhood.Nearest count ->
                do! Engines.checkNeighbours count
                return! LocalKriging.predictor execution count LocalKriging.Withheld.Nothing fit sample
            | Neighbourhood.Joint count ->
                do! Engines.checkNeighbours count
                do!
                    Require.suitable
                        options.Block.IsNone
                        "Blocks cannot be predicted jointly."
                        "Krige them from their nearest data."

                match fit.Results.Mode |> Option.map (fun mode -> mode.Model, mode.Model.System.Draws) with
                | Some(model, Some draws) when fit.Problem.Response.Family.IsSome ->
                    return! LatentKriging.predictor execution count fit model draws.Value
                | _ -> return! joint execution count fit sample
            | Neighbourhood.All
            | Neighbourhood.Automatic -> return! GlobalKriging.predictor execution fit
        }

    /// The mean observation at each place, on the formula's scale. A limit, or one with an error of its own, is not
    /// taken as exact, and is not counted.
    let observed (problem: Problem) : Dictionary<struct (float * float * float * float * int), float> =
        Array.init problem.Survey.Count id
        |> Seq.filter (fun i ->
            Noise.known problem.Points i = 0.0
            && (problem.Observed.Limits.Length = 0 || problem.Observed.Limits[i] = 0.0))
        |> Seq.groupBy (Points.place problem.Points)
        |> Seq.map (fun (place, rows) ->
            KeyValuePair(place, rows |> Seq.averageBy (fun i -> problem.Observed.Response[i])))
        |> Dictionary

    /// Does the work that all targets share, and gives the function that kriges a query. A query does not depend on
    /// the values or the parameters, apart from its `Prior`.
    let prepare (options: KrigingOptions) (fit: Fit) : Result<Execution -> Query -> Kriged, GeostatError> =
        predictor options fit
        |> Result.map (fun predictor execution shared ->
            let query = Query.under fit.Problem fit.Kernel shared
            let means, variances =
                predictor.Smooth execution query |> Query.finish fit.Problem.Design predictor.Trend query
            {
                Means = means
                SignalVariances = variances
                NoiseVariances = Array.init means.Length (Noise.ofMeasurement fit.Kernel query.Centres)
            })
