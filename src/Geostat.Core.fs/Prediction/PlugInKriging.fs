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
        ConditionedField.ofFit options fit
        |> Result.map (fun field execution shared ->
            let query = Query.under fit.Problem fit.Kernel shared
            ConditionedField.smooth field execution query
            |> Result.map (fun smoothed ->
                let means, variances = Query.finish fit.Problem.Design field.Trend query smoothed
                {
                    Means = means
                    SignalVariances = variances
                    NoiseVariances = Array.init means.Length (Noise.ofMeasurement fit.Kernel query.Centres)
                }))
