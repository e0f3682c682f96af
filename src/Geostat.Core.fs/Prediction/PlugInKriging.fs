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

    /// The results at some of the targets.
    member this.At(positions: int[]) : Kriged =
        {
            Means = Vectors.pick positions this.Means
            SignalVariances = Vectors.pick positions this.SignalVariances
            NoiseVariances = Vectors.pick positions this.NoiseVariances
        }

/// Kriging at one value of the parameters.
[<RequireQualifiedAccess>]
module internal PlugInKriging =
    /// Other targets take up part of a target's neighbourhood, so it is half as large again as an observation's.
    let forTargets (neighbours: int) : int =
        min Engines.MostNeighbours (neighbours + neighbours / 2)

    /// The neighbourhood that some options come to for a fit. It is never `Automatic`.
    let neighbourhood (options: KrigingOptions) (fit: Fit) : Neighbourhood =
        let engine =
            match fit.GeneralEngine with
            | Engine.Exact
            | Engine.Vecchia _ as own -> own
            | _ -> Engines.chooseDense fit.Problem Engines.UsualNeighbours

        match options.Neighbourhood, engine with
        // On a network there are no gaps to carry information across, and earlier targets would displace stations.
        | Neighbourhood.Automatic, Engine.Vecchia count when fit.Problem.Spread.InTime |> Option.exists _.HasStations ->
            Neighbourhood.Nearest(forTargets count)
        | Neighbourhood.Automatic, Engine.Vecchia count -> Neighbourhood.Joint(forTargets count)
        | Neighbourhood.Automatic, _ -> Neighbourhood.All
        | chosen, _ -> chosen

    /// The form that some options come to, unless they krige from all data. A number of nearest data that is asked for
    /// is taken at its word.
    let sparseForm (options: KrigingOptions) (fit: Fit) : SparseForm option =
        let reduction =
            if options.Neighbourhood.IsNearest then Reduction.Observations else Reduction.AsNeeded
        match neighbourhood options fit with
        | Neighbourhood.Nearest count -> Some { Neighbours = count; IsJoint = false; Reduction = reduction }
        | Neighbourhood.Joint count -> Some { Neighbours = count; IsJoint = true; Reduction = reduction }
        | Neighbourhood.All
        | Neighbourhood.Automatic -> None

    let ofField (fit: Fit) (field: SparseField) : Predictor =
        { Trend = fit.Results.Trend; Smooth = SparseKriging.smooth field }

    let private predictor (options: KrigingOptions) (fit: Fit) : Result<Predictor, GeostatError> =
        let execution = options.Execution
        match sparseForm options fit with
        | Some form when form.Reduction.IsObservations ->
            Engines.checkNeighbours form.Neighbours
            |> Result.bind (fun () ->
                LocalKriging.predictor execution form.Neighbours LocalKriging.Withheld.Nothing fit fit.Problem.Sample)
        | Some form -> SparseField.ofFit execution form fit |> Result.map (ofField fit)
        | None -> GlobalKriging.predictor execution fit

    /// The mean observation at each place, on the formula's scale. A limit, or one with an error of its own, is not
    /// taken as exact, and is not counted.
    let observed (problem: Problem) : Dictionary<struct (float * float * float * float * int), float> =
        Array.init problem.Survey.Count id
        |> Seq.filter (fun i ->
            Noise.known problem.Points i = 0.0
            && (problem.Response.Family(problem.Points.Response i)).IsNone
            && (problem.Observed.Limits.Length = 0 || problem.Observed.Limits[i] = 0.0))
        |> Seq.groupBy (Points.place problem.Points)
        |> Seq.map (fun (place, rows) ->
            KeyValuePair(place, rows |> Seq.averageBy (fun i -> problem.Observed.Response[i])))
        |> Dictionary

    /// Does the work that all targets share, and gives the function that kriges a query. A query does not depend on
    /// the values or the parameters, apart from its `Prior`.
    let prepare
        (options: KrigingOptions)
        (fit: Fit)
        : Result<Execution -> Query -> Result<Kriged, GeostatError>, GeostatError> =
        predictor options fit
        |> Result.map (fun predictor execution shared ->
            let query = Query.under fit.Problem fit.Kernel shared
            predictor.Smooth execution query
            |> Result.map (fun smoothed ->
                let means, variances =
                    Query.finish fit.Problem.Design predictor.Trend query smoothed
                {
                    Means = means
                    SignalVariances = variances
                    NoiseVariances = Array.init means.Length (Noise.ofMeasurement fit.Kernel query.Centres)
                }))
