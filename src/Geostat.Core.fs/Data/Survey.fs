namespace Geostat.Core

open System

/// How a recorded value stands to the true one.
[<RequireQualifiedAccess>]
type Censoring =
    /// It is the value.
    | Measured
    /// The value is below it, as below a limit of detection.
    | Below
    /// The value is above it.
    | Above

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
            /// −1 where the value is below the one recorded, 1 where it is above, and otherwise 0. Empty if all are 0.
            Limits: float[]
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
    /// What an error calls the values.
    [<Literal>]
    let internal ResponseName = "response"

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
            | None -> return { Places = sites; Response = response; Scale = scale; Errors = [||]; Limits = [||] }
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

    /// Says of each value whether it is only a limit. Those enter a Gaussian likelihood as the probability of that side.
    let withCensoring (censoring: seq<Censoring>) (survey: Survey) : Result<Survey, GeostatError> =
        let side (each: Censoring) =
            match each with
            | Censoring.Measured -> 0.0
            | Censoring.Below -> -(float (sign survey.Scale.Multiplier))
            | Censoring.Above -> float (sign survey.Scale.Multiplier)
        let sides = censoring |> Seq.map side |> Array.ofSeq
        Sites.checkColumn survey.Sites "censoring" sides
        |> Result.map (fun () -> { survey with Limits = if Array.exists ((<>) 0.0) sides then sides else [||] })

    /// The observations at these positions, which count from 0.
    let select (indices: int[]) (survey: Survey) : Survey =
        let pick (column: float[]) =
            if column.Length = 0 then column else Vectors.pick indices column
        { survey with
            Places = Sites.select indices survey.Places
            Response = pick survey.Response
            Errors = pick survey.Errors
            Limits = pick survey.Limits
        }
