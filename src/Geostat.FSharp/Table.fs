namespace Geostat.FSharp

open Geostat.Core
open Geostat.FSharp.Errors

/// Named columns of numbers or text, all of one length.
type Table = Geostat.Table

/// Whether dates such as 03/04/2024 have the day or the month first.
type DateOrder = Geostat.DateOrder

/// What a file cannot tell about itself. Whatever is `None` is detected.
type TableOptions =
    {
        /// An entry that means "missing", such as `-999` or `lost`. With `none`, -9999 is a number like any other.
        NoData: string option
        /// The name of a workbook's sheet, or its position from 1.
        Sheet: string option
        /// The layer of a GeoPackage, or the shapefile of a zip.
        Layer: string option
        /// The character between cells.
        Separator: char option
        /// A point or a comma.
        DecimalMark: char option
        /// The name or code page of the encoding, such as `windows-1250`.
        Encoding: string option
        /// The order of the day and the month, where no entry tells.
        DateOrder: DateOrder option
    }

/// Options for reading a table.
[<RequireQualifiedAccess>]
module TableOptions =
    /// Detects everything.
    let standard: TableOptions =
        {
            NoData = None
            Sheet = None
            Layer = None
            Separator = None
            DecimalMark = None
            Encoding = None
            DateOrder = None
        }

/// Tables and GIS files. Where a function takes the names of the coordinates, an empty list finds them: those of a GIS
/// file's points, or else x and y, easting and northing, lon and lat, or col and row.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Table =
    /// Reads a table with these options.
    let readWith (options: TableOptions) (path: string) : Result<Table, GeostatError> =
        let stated =
            Geostat.IO.TableOptions(
                NoData = Option.toObj options.NoData,
                Sheet = Option.toObj options.Sheet,
                Layer = Option.toObj options.Layer,
                Separator = Option.toNullable options.Separator,
                DecimalMark = Option.toNullable options.DecimalMark,
                Encoding = Option.toObj options.Encoding,
                DateOrder = Option.toNullable options.DateOrder
            )
        attempt (fun () -> Geostat.IO.TableFile.Read(path, stated))

    /// Reads delimited text, a workbook, Parquet, GSLIB, an ASCII grid, or the points of a GIS file.
    let read (path: string) : Result<Table, GeostatError> = readWith TableOptions.standard path

    /// Writes a `.csv`, `.parquet` or `.gslib` file, whole or not at all. For a GIS file, use `MapFile.write`.
    let write (path: string) (table: Table) : Result<unit, GeostatError> =
        result {
            do!
                Require.suitable
                    (not (
                        List.contains
                            (Geostat.IO.TableFile.Extension path)
                            [ ".gpkg"; ".geojson"; ".tif"; ".tiff"; ".asc" ]
                    ))
                    $"Cannot write {path}: a table does not say which of its columns are places, or in what system."
                    "Write a .csv or .parquet file, or map a fit (MapFile.write)."
            return! attempt (fun () -> Geostat.IO.TableFile.Write(path, [ table ]))
        }

    /// A table with no columns.
    let empty: Table = Geostat.Table()

    let private withLength
        (name: string)
        (length: int)
        (table: Table)
        (add: unit -> Table)
        : Result<Table, GeostatError> =
        if table.ColumnNames.Count = 0 || length = table.RowCount then
            Ok(add ())
        else
            Error(GeostatError.LengthMismatch(name, table.RowCount, length))

    /// Adds a column of numbers, or replaces the one of that name. NaN is missing.
    let withNumbers (name: string) (values: seq<float>) (table: Table) : Result<Table, GeostatError> =
        let numbers = Array.ofSeq values
        withLength name numbers.Length table (fun () -> table.WithOwned(name, numbers))

    /// Adds a column of text, or replaces the one of that name.
    let withLabels (name: string) (labels: seq<string>) (table: Table) : Result<Table, GeostatError> =
        let text: (string | null)[] = [| for label in labels -> label |]
        withLength name text.Length table (fun () -> table.With(name, text))

    /// The names of the columns.
    let names (table: Table) : string list = List.ofSeq table.ColumnNames

    /// What a user should know of how the table was read or projected. A fit passes these on.
    let warnings (table: Table) : string list =
        [ for warning in table.Warnings -> reworded warning ]

    /// A column of numbers, with NaN where one is missing.
    let numbers (name: string) (table: Table) : Result<float[], GeostatError> =
        attempt (fun () -> Array.copy (table.NumbersArray name))

    /// A column as text, with `None` where an entry is missing.
    let labels (name: string) (table: Table) : Result<string option[], GeostatError> =
        attempt (fun () -> [| for label in table.Labels name -> Option.ofObj label |])

    /// The rows that pass a condition such as `soil=2` or `depth<30`.
    let where (condition: string) (table: Table) : Result<Table, GeostatError> =
        attempt (fun () -> table.Where [ condition ])

    /// The rows that have an entry in each of these columns.
    let complete (columns: string list) (table: Table) : Result<Table, GeostatError> =
        attempt (fun () -> Geostat.CompleteRows.Of(table, columns, []).Table)

    let internal stated (coordinates: string list) : string[] | null =
        if coordinates.IsEmpty then null else Array.ofList coordinates

    let internal located (coordinates: string list) (table: Table) : Geostat.Survey =
        Geostat.IO.Georeferencing.Survey(table, Geostat.IO.SurveyOptions(Coordinates = stated coordinates))

    /// The sites at these coordinates, which are on the globe if their names or their file say that they are degrees.
    /// The other columns come along: numbers as covariates, text as factors, and whole numbers as both. One with a gap
    /// does not, and a model that uses it is told where the gap is.
    let sites (coordinates: string list) (table: Table) : Result<Sites, GeostatError> =
        result {
            let! survey = attempt (fun () -> located coordinates table)
            let! places = attempt (fun () -> survey.SitesOf survey.Table)
            do! Sites.check places
            return Origin.withColumns survey.Table survey.Table.Warnings survey.Table places
        }

    /// The sites at which to predict from a fit: in its coordinate system, and with the terms of its formula.
    let targets (fit: Fit) (table: Table) : Result<Sites, GeostatError> =
        result {
            let! model = Origin.modelOf fit
            let! aligned = attempt (fun () -> Geostat.IO.Georeferencing.Align(table, model.Survey, []))
            return! attempt (fun () -> model.Binding.Targets aligned)
        }

    let private georeferenced (options: unit -> Geostat.IO.SurveyOptions) (table: Table) : Result<Table, GeostatError> =
        attempt (fun () -> Geostat.IO.Georeferencing.Survey(table, options ()).Table)

    /// States the system of the coordinates, such as `EPSG:28992`, where the file does not. Nothing is reprojected.
    let withSystem (coordinates: string list) (system: string) (table: Table) : Result<Table, GeostatError> =
        table
        |> georeferenced (fun () ->
            Geostat.IO.SurveyOptions(
                Coordinates = stated coordinates,
                System = Geostat.IO.CoordinateSystem.Parse system
            ))

    /// Projects the places to a system such as `EPSG:32631`. The new coordinates are x and y, unless those names are taken.
    let project (system: string) (table: Table) : Result<Table, GeostatError> =
        table
        |> georeferenced (fun () -> Geostat.IO.SurveyOptions(ProjectTo = Geostat.IO.CoordinateSystem.Parse system))

    /// Projects the places to the UTM zone of their centroid.
    let projectToUtm (table: Table) : Result<Table, GeostatError> =
        table |> georeferenced (fun () -> Geostat.IO.SurveyOptions(ProjectToUtm = true))

    /// Adds a column with the value of a GeoTIFF or an ASCII grid at each place.
    let withRaster (name: string) (path: string) (table: Table) : Result<Table, GeostatError> =
        table
        |> georeferenced (fun () -> Geostat.IO.SurveyOptions(Rasters = [| Geostat.IO.RasterCovariate(name, path) |]))
