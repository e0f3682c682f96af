namespace Geostat.FSharp

open Geostat.Core
open Geostat.FSharp.Errors

[<RequireQualifiedAccess>]
module internal Locations =
    let ofSites (sites: Sites) : Table =
        sites.Times
        |> Option.fold (fun (table: Table) times -> table.WithOwned("time", times)) (Geostat.Columns.Of sites)

/// Predictions as tables.
[<RequireQualifiedAccess>]
module Predictions =
    /// The coordinates, any time, `prediction`, `standard_error`, and the 95% interval from `lower` to `upper`. Under a
    /// transform or a link, the columns that start with `back_` are in the data's own units.
    let toTable (predictions: Predictions) : Result<Table, GeostatError> =
        attempt (fun () -> Geostat.PredictionSet(predictions, Locations.ofSites predictions.Sites).ToTable())

/// Validations as tables.
[<RequireQualifiedAccess>]
module Validation =
    let internal wrap (validation: Validation) : Geostat.Validation =
        Geostat.Validation(validation, null, Table.empty, [||])

    /// The coordinates, `observed`, `prediction`, `standard_error`, `standardized_error` and any time.
    let toTable (validation: Validation) : Table =
        validation.Predictions.Sites.Times
        |> Option.fold (fun (table: Table) times -> table.WithOwned("time", times)) ((wrap validation).ToTable())
