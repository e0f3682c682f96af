namespace Geostat.FSharp

open Geostat.Core
open Geostat.FSharp.Errors

/// Saving fits, and passing them to and from C#.
[<RequireQualifiedAccess>]
module Fit =
    /// The fit as the C# library has one. Nothing is estimated again. What a saved model could not hold is refused.
    let toFittedModel (fit: Fit) : Result<Geostat.FittedModel, GeostatError> = Origin.modelOf fit

    /// The fit within a fitted model of the C# library.
    let ofFittedModel (model: Geostat.FittedModel) : Fit = Origin.fitOf model

    /// Saves a fit with its data, for F#, C# or the tool: in the binary form if the name ends in `.geostat`, and
    /// otherwise as JSON. The file appears whole or not at all, and never replaces that of the data.
    let save (path: string) (fit: Fit) : Result<unit, GeostatError> =
        toFittedModel fit
        |> Result.bind (fun model -> attempt (fun () -> Geostat.IO.ModelFile.Write(path, model)))

    /// Opens a saved model that uses these surfaces of `Covariance.custom`, of which only the names are saved.
    let loadWith (customs: Covariance list) (path: string) : Result<Fit, GeostatError> =
        attempt (fun () ->
            ofFittedModel (Geostat.IO.ModelFile.Read(path, List.map Geostat.Covariance.FamilyOf customs)))

    /// Opens a model that F#, C# or the tool saved, in this release or an earlier one.
    let load (path: string) : Result<Fit, GeostatError> = loadWith [] path
