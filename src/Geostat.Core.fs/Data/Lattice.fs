namespace Geostat.Core

open System
open System.Collections.Generic

/// A box of cells, always with three axes. The first runs fastest: cell (i, j, k) is i + Sizes[0]·(j + Sizes[1]·k).
[<NoEquality; NoComparison>]
type internal LatticeMesh =
    {
        Sizes: int[]
        Steps: float[]
        /// The coordinate that each axis runs along.
        Directions: int[]
        /// The cell of each site.
        Cells: int[]
    }

    member this.Count: int = this.Sizes[0] * this.Sizes[1] * this.Sizes[2]
    member this.Missing: int = this.Count - this.Cells.Length

/// Equally spaced levels of one coordinate.
type internal LatticeAxis = { Origin: float; Step: float; CellCount: int }

/// The rectangular lattice that some sites lie on, with at most one site in a cell.
[<Sealed>]
type Lattice internal (latticeAxes: LatticeAxis[], mesh: LatticeMesh) =
    /// The number of cells along each coordinate.
    member _.Sizes: int[] = latticeAxes |> Array.map _.CellCount
    /// The distance between cells along each coordinate, which is 1 where there is only one cell.
    member _.Spacings: float[] = latticeAxes |> Array.map _.Step
    /// The coordinates of the first cell.
    member _.Origin: float[] = latticeAxes |> Array.map _.Origin
    /// The number of cells without a site.
    member _.MissingCells: int = mesh.Missing
    member internal _.Mesh: LatticeMesh = mesh

/// <summary>Recognizing a lattice, and making a survey from an array.</summary>
/// <example><code>
/// let trial = array2D [ [ 3.6; 4.1; 4.0 ]; [ 3.9; nan; 4.4 ] ] |> Lattice.survey 2.5 3.3 |> orFail
/// let missing = (Lattice.ofSites trial.Sites |> orFail).MissingCells
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Lattice =
    /// How far a rounded coordinate may be from its cell, in spacings.
    [<Literal>]
    let private Tolerance = 0.05

    /// Scattered sites with rounded coordinates lie on a fine lattice too, but fill less than this share of it.
    [<Literal>]
    let private LeastFill = 0.05

    /// A lattice has fewer cells than this, so that its lags, of which there are up to eight times as many, can be
    /// numbered.
    [<Literal>]
    let private MostCells = 2e8

    let private levelsOf (coordinates: float[]) : float[] =
        Jit.optimizeNow ()
        let seen = HashSet<float>()
        for x in coordinates do
            seen.Add x |> ignore
        let levels = Array.zeroCreate seen.Count
        seen.CopyTo levels
        Array.Sort levels
        levels

    /// The axis whose step is near the gap `least`, fitted to the levels by least squares, if they all lie on it.
    let private axisNear (levels: float[]) (gaps: float[]) (least: float) : LatticeAxis option =
        let rough =
            gaps |> Array.filter (fun gap -> gap >= least && gap < 1.5 * least) |> Array.average
        let indices =
            gaps |> Array.scan (fun index gap -> index + Math.Round(gap / rough)) 0.0
        let offsets = levels |> Array.map (fun level -> level - levels[0])
        let middle, centre = Array.average indices, Array.average offsets
        let centred = indices |> Array.map (fun index -> index - middle)
        let step = Vectors.inner centred offsets / Vectors.inner centred centred
        let start, count = centre - step * middle, Array.last indices + 1.0
        let isNear (index: float) (offset: float) =
            abs (offset - start - step * index) <= Tolerance * step
        if float levels.Length >= 2.0 * LeastFill * count && Array.forall2 isNear indices offsets then
            Some { Origin = levels[0] + start; Step = step; CellCount = int count }
        else
            None

    /// Gaps much shorter than the step are rounding, so each jump in the sorted gaps is tried as the step.
    let private axisOf (coordinates: float[]) : LatticeAxis option =
        let levels = levelsOf coordinates
        let gaps = Array.init (levels.Length - 1) (fun i -> levels[i + 1] - levels[i])
        let sorted = Array.sort gaps
        if Array.last levels - levels[0] <= 1e-13 * abs levels[0] then
            Some { Origin = levels[0]; Step = 1.0; CellCount = 1 }
        else
            seq { 0 .. gaps.Length - 1 }
            |> Seq.filter (fun i -> i = 0 || sorted[i] > 5.0 * sorted[i - 1])
            |> Seq.tryPick (fun i -> axisNear levels gaps sorted[i])

    let private cellsOf (latticeAxes: LatticeAxis[]) (axes: float[][]) : int[] =
        Jit.optimizeNow ()
        let cells = Array.zeroCreate<int> axes[0].Length
        for a = latticeAxes.Length - 1 downto 0 do
            let axis, coordinates = latticeAxes[a], axes[a]
            for i in 0 .. cells.Length - 1 do
                cells[i] <- cells[i] * axis.CellCount + int ((coordinates[i] - axis.Origin) / axis.Step + 0.5)
        cells

    /// The first two sites that share a cell.
    let private firstClash (mesh: LatticeMesh) : (int * int) option =
        Jit.optimizeNow ()
        let taken, cells = Array.zeroCreate<bool> mesh.Count, mesh.Cells
        let mutable i = 0
        while i < cells.Length && not taken[cells[i]] do
            taken[cells[i]] <- true
            i <- i + 1
        if i < cells.Length then Some(Array.IndexOf(cells, cells[i]), i) else None

    let private shape (sizes: seq<int>) : string = String.Join(" by ", sizes)

    /// The lattice of some sites. `otherwise` names a method for sites that have none.
    let internal recognize (otherwise: string) (sites: Sites) : Result<Lattice, GeostatError> =
        let refuse (cause: string) =
            GeostatError.Unsuitable(cause, otherwise)
        let alongCoordinate (name: string, coordinates: float[]) =
            match axisOf coordinates with
            | Some found -> Ok found
            | None -> Error(refuse $"The sites are not on a lattice: the values of '{name}' are not equally spaced.")
        result {
            do! Require.that (sites.Count >= 2) (fun () -> GeostatError.TooFewObservations(sites.Count, 2))
            do!
                Require.suitable
                    (not sites.IsLonLat)
                    "Longitude and latitude do not form a lattice, because a degree of longitude varies in length."
                    ("Project the coordinates. " + otherwise)
            let! latticeAxes = Array.zip sites.AxisNames sites.Axes |> Require.each alongCoordinate
            let count =
                latticeAxes |> Array.fold (fun count axis -> count * float axis.CellCount) 1.0
            do!
                Require.that (float sites.Count >= LeastFill * count && count < MostCells) (fun () ->
                    refuse (
                        $"The sites are not on a lattice: they fill only {sites.Count} cells of the "
                        + $"{shape (latticeAxes |> Seq.map _.CellCount)} that their coordinates suggest."
                    ))
            let mesh =
                {
                    Sizes = Array.init 3 (fun a -> if a < latticeAxes.Length then latticeAxes[a].CellCount else 1)
                    Steps = Array.init 3 (fun a -> if a < latticeAxes.Length then latticeAxes[a].Step else 1.0)
                    Directions = [| 0; 1; 2 |]
                    Cells = cellsOf latticeAxes sites.Axes
                }
            match firstClash mesh with
            | Some(first, second) ->
                let cause =
                    $"Rows {sites.Row first} and {sites.Row second} are in one cell of the lattice."
                return! Error(GeostatError.Unsuitable(cause, "Average them. " + otherwise))
            | None -> return Lattice(latticeAxes, mesh)
        }

    /// The lattice that sites lie on, in any order, with its rows along the coordinates. Cells may be missing, as
    /// long as one in twenty is filled, and a coordinate may be rounded by up to a twentieth of the spacing.
    let ofSites (sites: Sites) : Result<Lattice, GeostatError> =
        Sites.check sites
        |> Result.bind (fun () -> recognize "The exact and vecchia engines take any sites." sites)

    /// A survey with `values[row, column]` at x = column·spacingX and y = row·spacingY. NaN indices a missing cell.
    let survey (spacingX: float) (spacingY: float) (values: float[,]) : Result<Survey, GeostatError> =
        let columns, top, left =
            Array2D.length2 values, Array2D.base1 values, Array2D.base2 values
        let at (cell: int) =
            values[top + cell / columns, left + cell % columns]
        let cells = Array.init values.Length id |> Array.filter (at >> Double.IsNaN >> not)
        let x = cells |> Array.map (fun cell -> float (cell % columns) * spacingX)
        let y = cells |> Array.map (fun cell -> float (cell / columns) * spacingY)
        result {
            do! Require.positive "The spacing along x" spacingX
            do! Require.positive "The spacing along y" spacingY
            return! Survey.create (Sites.ofAxes [| x; y |]) (Array.map at cells)
        }

    /// Refuses missing cells on behalf of `method`.
    let internal requireFull (method: string) (otherwise: string) (lattice: Lattice) : Result<unit, GeostatError> =
        Require.that (lattice.MissingCells = 0) (fun () ->
            GeostatError.Unsuitable(
                $"{method} needs a full lattice, and this one of {shape lattice.Sizes} has missing cells "
                + $"({lattice.MissingCells}).",
                otherwise
            ))
