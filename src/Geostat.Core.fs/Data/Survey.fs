namespace Geostat.Core

open System

/// The scale on which values are modelled.
[<RequireQualifiedAccess>]
type Transform =
    /// As measured.
    | Identity
    /// The natural logarithm.
    | Log
    /// The logarithm to base ten.
    | Log10
    /// The square root.
    | SquareRoot

[<RequireQualifiedAccess>]
module internal Transforms =
    /// A value below the transform's domain goes to minus infinity.
    let forward (transform: Transform) (value: float) : float =
        match transform with
        | Transform.Identity -> value
        | _ when value < 0.0 -> -infinity
        | Transform.Log -> log value
        | Transform.Log10 -> log10 value
        | Transform.SquareRoot -> sqrt value

    let back (transform: Transform) (value: float) : float =
        match transform with
        | Transform.Identity -> value
        | Transform.Log -> exp value
        | Transform.Log10 -> 10.0 ** value
        | Transform.SquareRoot -> max value 0.0 * max value 0.0

    /// The mean, in the data's units, of a normal variable on the model's scale.
    let backMean (transform: Transform) (mean: float) (deviation: float) : float =
        match transform with
        | Transform.Identity -> mean
        | Transform.Log -> exp (mean + 0.5 * deviation * deviation)
        | Transform.Log10 -> 10.0 ** (mean + 0.5 * log 10.0 * deviation * deviation)
        | Transform.SquareRoot -> mean * mean + deviation * deviation

/// One measured value at each of some sites.
[<NoEquality; NoComparison>]
type Survey =
    internal
        {
            Places: Sites
            /// The values on the model's scale.
            Response: float[]
            Scale: Transform
        }

    /// Where the values were measured.
    member this.Sites: Sites = this.Places
    /// The number of observations.
    member this.Count: int = this.Response.Length
    /// A copy of the values, on the model's scale.
    member this.Values: float[] = Array.copy this.Response
    /// The scale on which the values are modelled.
    member this.Transform: Transform = this.Scale

/// Making surveys.
[<RequireQualifiedAccess>]
module Survey =
    /// A survey that is modelled on another scale, from values in the data's own units.
    let transformed (transform: Transform) (sites: Sites) (values: seq<float>) : Result<Survey, GeostatError> =
        result {
            let values = Array.ofSeq values
            do! Sites.check sites
            do! Sites.checkColumn sites "value" values
            let response = Array.map (Transforms.forward transform) values
            match response |> Array.tryFindIndex Double.IsInfinity with
            | Some i ->
                let requirement =
                    "a logarithm needs values above zero, and a square root none below. Add a constant"
                return! Error(GeostatError.OutOfRange("value", sites.Row i, values[i], requirement))
            | None -> return { Places = sites; Response = response; Scale = transform }
        }

    /// A survey, once its coordinates, columns and values are found to be finite and of one length.
    let create (sites: Sites) (values: seq<float>) : Result<Survey, GeostatError> =
        transformed Transform.Identity sites values

    /// The observations at these positions, which count from 0.
    let select (indices: int[]) (survey: Survey) : Survey =
        { survey with
            Places = Sites.select indices survey.Places
            Response = indices |> Array.map (fun i -> survey.Response[i])
        }
