namespace Geostat.Core

open System

/// One measured value at each of some sites.
[<NoEquality; NoComparison>]
type Survey =
    internal
        {
            Places: Sites
            /// The values on the model's scale.
            Response: float[]
            Scale: ResponseScale
            /// The known standard error of each value on the model's scale. Empty if there are none.
            Errors: float[]
        }

    /// Where the values were measured.
    member this.Sites: Sites = this.Places
    /// The number of observations.
    member this.Count: int = this.Response.Length
    /// A copy of the values, on the model's scale.
    member this.Values: float[] = Array.copy this.Response
    /// The scale on which the values are modelled.
    member this.Transform: Transform = this.Scale.Outer

/// <summary>Making surveys.</summary>
/// <example><code>
/// let logarithms = Survey.transformed Transform.Log sites values |> orFail
/// let withinTenPercent = logarithms |> Survey.withErrors (Array.create sites.Count 0.1) |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Survey =
    let internal onScale (scale: ResponseScale) (sites: Sites) (values: seq<float>) : Result<Survey, GeostatError> =
        result {
            let values = Array.ofSeq values
            do! Sites.check sites
            do! Sites.checkColumn sites "value" values
            let response = Array.map (ResponseScale.forward scale) values
            match response |> Array.tryFindIndex Double.IsInfinity with
            | Some i ->
                let requirement =
                    "a logarithm needs values above zero, and a square root none below. Add a constant"
                return! Error(GeostatError.OutOfRange("value", sites.Row i, values[i], requirement))
            | None -> return { Places = sites; Response = response; Scale = scale; Errors = [||] }
        }

    /// A survey that is modelled on another scale, from values in the data's own units.
    let transformed (transform: Transform) (sites: Sites) (values: seq<float>) : Result<Survey, GeostatError> =
        onScale (ResponseScale.ofTransform transform) sites values

    /// A survey, once its coordinates, columns and values are found to be finite and of one length.
    let create (sites: Sites) (values: seq<float>) : Result<Survey, GeostatError> =
        transformed Transform.Identity sites values

    /// `withErrors`, for errors that messages call `name`.
    let internal withErrorsNamed (name: string) (errors: seq<float>) (survey: Survey) : Result<Survey, GeostatError> =
        result {
            let errors = Array.ofSeq errors
            do! Sites.checkColumn survey.Sites name errors
            match errors |> Array.tryFindIndex (fun error -> error < 0.0 || error > 1e100) with
            | Some i ->
                let requirement =
                    "a standard error lies between zero and 1e100. If it is a no-data code, remove the row"
                return! Error(GeostatError.OutOfRange(name, survey.Sites.Row i, errors[i], requirement))
            | None -> return { survey with Errors = errors }
        }

    /// Gives each observation a known standard error on the model's scale. Its square is added to the nugget.
    let withErrors (errors: seq<float>) (survey: Survey) : Result<Survey, GeostatError> =
        withErrorsNamed "error" errors survey

    /// The observations at these positions, which count from 0.
    let select (indices: int[]) (survey: Survey) : Survey =
        { survey with
            Places = Sites.select indices survey.Places
            Response = indices |> Array.map (fun i -> survey.Response[i])
            Errors =
                if survey.Errors.Length = 0 then
                    [||]
                else
                    indices |> Array.map (fun i -> survey.Errors[i])
        }
