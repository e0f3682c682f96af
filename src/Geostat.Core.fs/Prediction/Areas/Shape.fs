namespace Geostat.Core

open System

/// A corner of a polygon, or a pair of lengths along the axes.
[<Struct>]
type internal Corner(x: float, y: float) =
    member _.X: float = x
    member _.Y: float = y

/// A part of the plane, by its centroid and its area.
[<Struct>]
type internal Piece(centroid: Corner, area: float) =
    member _.Centroid: Corner = centroid
    member _.Area: float = area

/// Rings that do not repeat their first corner. Outer ones run anticlockwise and holes clockwise, so that signed areas
/// add up to the shape's own in any part of the plane.
type internal Shape = Corner[][]

[<RequireQualifiedAccess>]
module internal Shape =
    /// The shoelace formulae, A = ½Σcᵢ and centroid = Σ(pᵢ + pᵢ₊₁)cᵢ/6A with cᵢ = pᵢ × pᵢ₊₁. The corners are taken from
    /// a nearby point, so that little cancels.
    let measure (near: Corner) (shape: Shape) : Piece =
        let mutable twice = 0.0
        let mutable x = 0.0
        let mutable y = 0.0
        for ring in shape do
            let mutable previous = ring[ring.Length - 1]
            for corner in ring do
                let ax, ay, bx, by =
                    previous.X - near.X, previous.Y - near.Y, corner.X - near.X, corner.Y - near.Y
                let cross = ax * by - bx * ay
                twice <- twice + cross
                x <- x + (ax + bx) * cross
                y <- y + (ay + by) * cross
                previous <- corner
        Piece(Corner(near.X + x / (3.0 * twice), near.Y + y / (3.0 * twice)), twice / 2.0)

    let area (shape: Shape) : float =
        shape |> Array.sumBy (fun ring -> (measure ring[0] [| ring |]).Area)

    /// A ring as a shape has it, from corners in either direction.
    let ring (isOuter: bool) (corners: Corner[]) : Corner[] =
        let turned =
            if (area [| corners |] > 0.0) = isOuter then corners else Array.rev corners
        if turned.Length > 1 && turned[0] = Array.last turned then
            turned[.. turned.Length - 2]
        else
            turned

    /// The least and the greatest of each coordinate.
    let bounds (shape: Shape) : Corner * Corner =
        let mutable low = shape[0][0]
        let mutable high = low
        for ring in shape do
            for corner in ring do
                low <- Corner(Math.Min(low.X, corner.X), Math.Min(low.Y, corner.Y))
                high <- Corner(Math.Max(high.X, corner.X), Math.Max(high.Y, corner.Y))
        low, high

    let edges (shape: Shape) : seq<Corner * Corner> =
        shape
        |> Seq.collect (fun ring -> ring |> Seq.mapi (fun i corner -> corner, ring[(i + 1) % ring.Length]))

    let perimeter (shape: Shape) : float =
        edges shape |> Seq.sumBy (fun (a, b) -> Double.Hypot(b.X - a.X, b.Y - a.Y))

    /// An area of less than this share of the bounding box is rounding error.
    [<Literal>]
    let private Rounding = 1e-9

    /// A place that the rings wind about neither once nor not at all, if there is one: they cross or overlap there, or
    /// a hole is outside. Between the heights of two successive corners, edges that do not cross keep their order.
    let tangle (shape: Shape) : Corner option =
        let low, high = bounds shape
        let negligible = Rounding * (high.X - low.X) * (high.Y - low.Y)
        let at (y: float) (a: Corner, b: Corner) =
            Double.Lerp(a.X, b.X, (y - a.Y) / (b.Y - a.Y))
        let starting =
            Linq.Enumerable.ToLookup(edges shape, (fun (a: Corner, b: Corner) -> min a.Y b.Y))
        let active = ResizeArray<Corner * Corner>()
        let inSlab (south: float, north: float) =
            active.AddRange starting[south]
            active.RemoveAll(fun (a, b) -> max a.Y b.Y <= south) |> ignore
            let ordered =
                active.ToArray() |> Array.sortBy (fun edge -> at south edge + at north edge)
            let windings =
                (0, ordered) ||> Array.scan (fun sum (a, b) -> sum + sign (a.Y - b.Y))
            Array.pairwise ordered
            |> Array.indexed
            |> Array.tryPick (fun (k, (west, east)) ->
                let below, above = at south east - at south west, at north east - at north west
                let wrong =
                    if windings[k + 1] = 0 || windings[k + 1] = 1 then -(min below above) else max below above
                let y = 0.5 * (south + north)
                if wrong * (north - south) > negligible then Some(Corner(at y west, y)) else None)
        Array.concat shape
        |> Array.map _.Y
        |> Array.distinct
        |> Array.sort
        |> Seq.pairwise
        |> Seq.tryPick inSlab
