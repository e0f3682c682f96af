namespace Geostat.Core

open System

/// Square cells to predict at, in rows from north to south and from west to east within a row. Along a line there
/// is one row.
[<StructuredFormatDisplay("{Display}")>]
type Grid =
    internal
        {
            Left: float
            Top: float
            Size: float
            Width: int
            /// The rows of a strip keep their numbers in the whole grid, so their centres are the same to the last bit.
            FirstRow: int
            Height: int
            Space: Space
        }

    /// The outer edge of the first column.
    member this.West: float = this.Left
    /// The outer edge of the first row.
    member this.North: float = this.Top - float this.FirstRow * this.Size
    /// The side of a cell.
    member this.CellSize: float = this.Size
    /// The number of cells in a row.
    member this.Columns: int = this.Width
    /// The number of rows.
    member this.Rows: int = this.Height
    /// The number of cells.
    member this.Count: int = this.Width * this.Height

    member internal this.Display: string =
        $"{this.Columns} by {this.Rows} cells of side {Text.number this.CellSize}, "
        + $"with the north-west corner at {Figures.figure this.West}, {Figures.figure this.North}"

    /// Its size and its place, in a line.
    override this.ToString() : string = this.Display

/// <summary>Making grids.</summary>
/// <example><code>
/// let cells = Grid.covering 5.0 sites |> orFail
/// let map = fit |> Kriging.predict (Grid.sites cells) |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Grid =
    /// The most cells in a grid.
    [<Literal>]
    let MostCells = 1_000_000_000

    let private create
        (space: Space)
        (cellSize: float)
        (west: float, south: float, east: float, north: float)
        : Result<Grid, GeostatError> =
        // Bounds such as 175 to −175 span the date line.
        let east = if space = Space.Globe && east < west then east + 360.0 else east
        let cells (length: float) =
            max 1.0 (ceil (length / cellSize - 1e-9))
        let columns, rows =
            cells (east - west), (if space = Space.Line then 1.0 else cells (north - south))
        result {
            do! Require.positive "The cell size" cellSize
            do!
                Require.suitable
                    (space <> Space.Volume)
                    "A grid of cells is flat, and the sites have three coordinates."
                    "Give the targets as a table."
            do!
                Require.suitable
                    (Double.IsFinite(west + south + east + north) && west <= east && south <= north)
                    "The bounds of the grid are not in order."
                    "Give xmin, ymin, xmax and ymax."
            do!
                Require.suitable
                    (space <> Space.Globe || (south >= -90.0 && north <= 90.0))
                    "The bounds of the grid reach beyond a pole."
                    "Give longitude first, and latitudes from -90 to 90."
            do!
                Require.parameter
                    (columns * rows <= float MostCells)
                    "The cell size"
                    cellSize
                    $"that makes {Text.number (columns * rows)} cells, and the limit is a billion. Use larger cells (in degrees for longitude and latitude) or smaller bounds"
            return
                {
                    Left = west
                    Top = north
                    Size = cellSize
                    Width = int columns
                    FirstRow = 0
                    Height = int rows
                    Space = space
                }
        }

    /// Cells from the north-west corner of (west, south, east, north) until it is covered, in the kind of coordinates
    /// that the sites have.
    let within (cellSize: float) (bounds: float * float * float * float) (sites: Sites) : Result<Grid, GeostatError> =
        create (Frame.spaceOf sites) cellSize bounds

    /// The sites' coordinates, with longitudes in whichever convention keeps them together.
    let internal outline (sites: Sites) : float[][] =
        let span (axes: float[][]) = Array.max axes[0] - Array.min axes[0]
        let unwrapped = Frame.unwrapped (Frame.ofSites sites) sites
        if span unwrapped < 0.9 * span sites.Axes then unwrapped else sites.Axes

    /// Cells that cover the sites and a margin around them, with edges on multiples of the cell size.
    let around (margin: float) (cellSize: float) (sites: Sites) : Result<Grid, GeostatError> =
        result {
            do! Sites.check sites
            do! Require.that (sites.Count > 0) (fun () -> GeostatError.TooFewObservations(0, 1))
            do! Require.parameter (margin >= 0.0) "The margin" margin "it must be zero or more"
            let axes = outline sites
            let edges (axis: float[]) =
                floor ((Array.min axis - margin) / cellSize) * cellSize,
                ceil ((Array.max axis + margin) / cellSize) * cellSize
            let (west, east), (south, north) =
                edges axes[0], (if axes.Length > 1 then edges axes[1] else 0.0, 0.0)
            let pole = if sites.IsLonLat then floor (90.0 / cellSize) * cellSize else infinity
            return! within cellSize (west, max -pole south, east, min pole north) sites
        }

    /// Cells that cover the sites.
    let covering (cellSize: float) (sites: Sites) : Result<Grid, GeostatError> = around 0.0 cellSize sites

    /// The strip numbered `strip`, from 1 in the north, when the rows are shared among `strips`.
    let strip (strip: int) (strips: int) (grid: Grid) : Result<Grid, GeostatError> =
        result {
            do!
                Require.parameter
                    (strips >= 1 && strips <= grid.Rows)
                    "The number of strips"
                    (float strips)
                    $"it must be from 1 to the grid's {grid.Rows} rows"
            do!
                Require.parameter
                    (strip >= 1 && strip <= strips)
                    "The strip"
                    (float strip)
                    $"it must be from 1 to {strips}"
            let edge (k: int) =
                int (int64 grid.Rows * int64 k / int64 strips)
            return
                { grid with
                    FirstRow = grid.FirstRow + edge (strip - 1)
                    Height = edge strip - edge (strip - 1)
                }
        }

    let private centres (first: int) (count: int) (grid: Grid) : Sites =
        let x =
            Array.init count (fun i -> grid.Left + (float ((first + i) % grid.Width) + 0.5) * grid.Size)
        let y =
            Array.init count (fun i -> grid.Top - (float (grid.FirstRow + (first + i) / grid.Width) + 0.5) * grid.Size)
        match grid.Space with
        | Space.Line -> Sites.ofX x
        | Space.Globe -> Sites.ofLonLat x y
        | _ -> Sites.ofXY x y

    /// The centre of every cell.
    let sites (grid: Grid) : Sites = centres 0 grid.Count grid

    /// The centres of the cells, at most `size` at a time.
    let batches (size: int) (grid: Grid) : seq<Sites> =
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero size
        seq { for first in 0..size .. grid.Count - 1 -> centres first (min size (grid.Count - first)) grid }
