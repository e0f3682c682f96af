/// Cuts a shape along a mesh, exactly, by halving it again and again (Sutherland and Hodgman 1974).
[<RequireQualifiedAccess>]
module internal Geostat.Core.Pieces

open System

/// Less than this share of a cell is rounding error.
[<Literal>]
let private Nothing = 1e-9

/// The part of a ring on one side of the line x = `at`, or of y = `at`. `kept` is room for it.
let private clip (kept: ResizeArray<Corner>) (isUpright: bool) (at: float) (side: float) (ring: Corner[]) : Corner[] =
    kept.Clear()
    let mutable previous = ring[ring.Length - 1]
    for corner in ring do
        let before = side * ((if isUpright then previous.X else previous.Y) - at)
        let now = side * ((if isUpright then corner.X else corner.Y) - at)
        if before * now < 0.0 then
            let share = before / (before - now)
            kept.Add(
                if isUpright then
                    Corner(at, Double.Lerp(previous.Y, corner.Y, share))
                else
                    Corner(Double.Lerp(previous.X, corner.X, share), at)
            )
        if now >= 0.0 then
            kept.Add corner
        previous <- corner
    kept.ToArray()

/// The pieces of a shape, for a mesh that has a corner at `origin` and cells with these sides.
let ofShape (origin: Corner) (cell: Corner) (shape: Shape) : Piece[] =
    // The work is done in cells, counted from the south-west corner of the first one that the shape can touch.
    let low, high = Shape.bounds shape
    let west = origin.X + floor ((low.X - origin.X) / cell.X) * cell.X
    let south = origin.Y + floor ((low.Y - origin.Y) / cell.Y) * cell.Y
    let inCells (corner: Corner) : Corner =
        Corner((corner.X - west) / cell.X, (corner.Y - south) / cell.Y)
    let pieces, kept = ResizeArray<Piece>(), ResizeArray<Corner>()
    let rec halve (rings: Shape) (first: Corner) (last: Corner) =
        let whole, width, height =
            Shape.measure first rings, last.X - first.X, last.Y - first.Y
        if whole.Area > Nothing && width <= 1.0 && height <= 1.0 then
            pieces.Add(
                Piece(
                    Corner(west + whole.Centroid.X * cell.X, south + whole.Centroid.Y * cell.Y),
                    whole.Area * cell.X * cell.Y
                )
            )
        elif whole.Area > Nothing then
            let isWide = width >= height
            let line =
                floor (if isWide then (first.X + last.X) / 2.0 else (first.Y + last.Y) / 2.0)
            let part (side: float) =
                rings |> Array.map (clip kept isWide line side) |> Array.filter (fun ring -> ring.Length > 2)
            halve (part -1.0) first (if isWide then Corner(line, last.Y) else Corner(last.X, line))
            halve (part 1.0) (if isWide then Corner(line, first.Y) else Corner(first.X, line)) last
    let far = inCells high
    halve (Array.map (Array.map inCells) shape) (Corner(0.0, 0.0)) (Corner(ceil far.X, ceil far.Y))
    pieces.ToArray()
