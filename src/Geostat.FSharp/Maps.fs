namespace Geostat.FSharp

open Geostat.Core
open Geostat.FSharp.Errors

/// Where to map a fit, and what to give there. With no table, cell, polygons or rasters, the cells cover the sites.
[<NoEquality; NoComparison>]
type MapTargets =
    {
        /// A table with the coordinates and the model's other columns. It is reprojected if its file names another system.
        At: Table option
        /// The side of a cell, or a side for each coordinate.
        Cell: float list
        /// The least x and y of the cells, and then the greatest.
        Bounds: float list
        /// A file of polygons. Only the cells inside them are kept.
        Mask: string option
        /// A file of polygons to give a mean and a total for.
        Areas: string option
        /// The name and the file of each covariate that comes from a raster.
        Rasters: (string * string) list
        /// For a model with times, those at which every target is predicted, written as the data have them.
        Times: string list
        /// The signal, or a new measurement.
        Target: Target
        /// A value in the data's own units whose probability of being exceeded is mapped.
        Threshold: float option
        /// The level of the intervals.
        Level: float
    }

/// Options for maps.
[<RequireQualifiedAccess>]
module MapTargets =
    /// The signal with 95% intervals, on cells of a round size around the sites.
    let standard: MapTargets =
        {
            At = None
            Cell = []
            Bounds = []
            Mask = None
            Areas = None
            Rasters = []
            Times = []
            Target = Target.Signal
            Threshold = None
            Level = 0.95
        }

    let internal places (targets: MapTargets) : Geostat.IO.MapTargets =
        let stated (numbers: float list) : float[] | null =
            if numbers.IsEmpty then null else Array.ofList numbers
        Geostat.IO.MapTargets(
            At = Option.toObj targets.At,
            Cell = stated targets.Cell,
            Bounds = stated targets.Bounds,
            Mask = Option.toObj (Option.map Geostat.IO.PolygonMask.Read targets.Mask),
            Areas = Option.toObj (Option.map Geostat.IO.Polygons.Read targets.Areas),
            Rasters = [| for name, path in targets.Rasters -> Geostat.IO.RasterCovariate(name, path) |],
            Times = Array.ofList targets.Times
        )

    let internal kriging (targets: MapTargets) : Geostat.PredictionOptions =
        Geostat.PredictionOptions(
            Target =
                match targets.Target with
                | Target.Signal -> Geostat.Target.Signal
                | Target.Measurement -> Geostat.Target.Measurement
                | Target.Exact -> Geostat.Target.Exact
        )

/// What a map or a report has left on the disk.
type Written =
    {
        /// The paths of the files.
        Files: string list
        /// What a user should know before relying on them.
        Warnings: string list
    }

/// Maps as GIS files and tables.
[<RequireQualifiedAccess>]
module MapFile =
    /// Kriges into a `.tif`, `.asc`, `.gpkg`, `.geojson`, `.csv`, `.parquet`, `.gslib` or `.vti` file, a batch at a time.
    /// It has the coordinate system of the fit's table, and appears whole or not at all.
    let write (path: string) (targets: MapTargets) (fit: Fit) : Result<Written, GeostatError> =
        let columns (batch: Geostat.PredictionSet) =
            batch.ToTable(targets.Level, Option.toNullable targets.Threshold)
        let isOpen =
            targets.At.IsNone && targets.Cell.IsEmpty && targets.Areas.IsNone && targets.Rasters.IsEmpty
        Origin.modelOf fit
        |> Result.bind (fun model ->
            attempt (fun () ->
                let chosen =
                    if isOpen then
                        { targets with Cell = [ Geostat.IO.MapArea.CellSize model.Survey ] }
                    else
                        targets
                let map =
                    Geostat.IO.MapFile.Predict(
                        path,
                        model,
                        MapTargets.places chosen,
                        MapTargets.kriging targets,
                        columns
                    )
                {
                    Files = List.ofSeq map.Files
                    Warnings = [ for warning in map.Warnings -> reworded warning ]
                }))

/// An analysis as a folder: `report.html`, `model.json`, `predictions.csv` and, on a regular grid, `map.tif`. They appear
/// together or not at all. For the report of a fit, use `Analysis.ofFit`.
[<RequireQualifiedAccess>]
module Report =
    /// Writes the folder, with the map at these targets.
    let writeWith (targets: MapTargets) (folder: string) (analysis: Analysis) : Result<Written, GeostatError> =
        Analysis.toFacade analysis
        |> Result.bind (fun told ->
            attempt (fun () ->
                let options =
                    Geostat.IO.ReportOptions(
                        Map = MapTargets.places targets,
                        Prediction = MapTargets.kriging targets,
                        Level = targets.Level,
                        Threshold = Option.toNullable targets.Threshold,
                        Wording = reworded
                    )
                let report = Geostat.IO.Report.Write(folder, told, options)
                { Files = List.ofSeq report.Files; Warnings = List.ofSeq report.Warnings }))

    /// Writes the folder, with the map on cells around the sites.
    let write (folder: string) (analysis: Analysis) : Result<Written, GeostatError> =
        writeWith MapTargets.standard folder analysis
