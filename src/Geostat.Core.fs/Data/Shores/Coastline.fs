namespace Geostat.Core

open System

/// The edges of some rings in the plane, in a grid for quick searches. The water is inside them by the even-odd rule, or
/// else outside.
[<Sealed>]
type internal Coastline(rings: (float * float)[][], isInside: bool) =
    let edges =
        rings
        |> Array.collect (fun ring -> ring |> Array.mapi (fun i corner -> corner, ring[(i + 1) % ring.Length]))
    let ax, ay = edges |> Array.map fst |> Array.unzip
    let bx, by = edges |> Array.map snd |> Array.unzip
    let west, south = Array.min ax, Array.min ay
    let extent = max (Array.max ax - west) (Array.max ay - south)
    let side = max 4 (int (sqrt (float edges.Length)))
    let scale = float side / extent
    let cellOf (offset: float) =
        int (Math.Clamp(offset * scale, 0.0, float (side - 1)))

    /// The first cell, from the segment's start on, for which `test` gives a number of zero or more; or −1.
    let walk (x0: float, y0: float) (x1: float, y1: float) (test: int -> int) : int =
        let first, last, slope =
            cellOf (x0 - west), cellOf (x1 - west), (y1 - y0) / (x1 - x0)
        let step, margin = (if last < first then -1 else 1), 1e-9 * extent
        let mutable column = first
        let mutable from = y0
        let mutable found = -1
        while found < 0 && column <> last + step do
            let until =
                if column = last then
                    y1
                else
                    y0 + slope * (west + float (column + max 0 step) / scale - x0)
            let mutable row = cellOf (min from until - margin - south)
            let top = cellOf (max from until + margin - south)
            while found < 0 && row <= top do
                found <- test (column * side + row)
                row <- row + 1
            from <- until
            column <- column + step
        found

    let cells =
        let lists = Array.init (side * side) (fun _ -> ResizeArray())
        for e in 0 .. edges.Length - 1 do
            walk (ax[e], ay[e]) (bx[e], by[e]) (fun cell ->
                lists[cell].Add e
                -1)
            |> ignore
        lists |> Array.map _.ToArray()

    let byRow =
        Array.init side (fun row ->
            Array.init edges.Length id
            |> Array.filter (fun e ->
                cellOf (min ay[e] by[e] - south) <= row && row <= cellOf (max ay[e] by[e] - south)))

    /// How far into the water a point on the shore is put.
    member _.Clearance: float = 1e-7 * extent

    member _.IsWater(x: float, y: float) : bool =
        let mutable isOdd = false
        for e in byRow[cellOf (y - south)] do
            if (ay[e] > y) <> (by[e] > y) && x < ax[e] + (y - ay[e]) / (by[e] - ay[e]) * (bx[e] - ax[e]) then
                isOdd <- not isOdd
        isOdd = isInside

    /// Whether an edge cuts or touches a segment.
    member _.Blocks(e: int, x0: float, y0: float, x1: float, y1: float) : bool =
        let dx, dy, ex, ey = x1 - x0, y1 - y0, bx[e] - ax[e], by[e] - ay[e]
        (dx * (ay[e] - y0) - dy * (ax[e] - x0)) * (dx * (by[e] - y0) - dy * (bx[e] - x0)) <= 0.0
        && (ex * (y0 - ay[e]) - ey * (x0 - ax[e])) * (ex * (y1 - ay[e]) - ey * (x1 - ax[e])) < 0.0

    /// An edge that is in the way between two points, or −1.
    member this.Blocker(x0: float, y0: float, x1: float, y1: float) : int =
        walk (x0, y0) (x1, y1) (fun cell ->
            let own = cells[cell]
            let mutable k = 0
            while k < own.Length && not (this.Blocks(own[k], x0, y0, x1, y1)) do
                k <- k + 1
            if k < own.Length then own[k] else -1)

    /// The nearest point of the water that is clear of the shore, and how far a point on land is from it.
    member this.Afloat(x: float, y: float) : (float * float) * float =
        let clearance = this.Clearance
        let around (px: float, py: float) =
            [ px + clearance, py; px - clearance, py; px, py + clearance; px, py - clearance ]

        if List.forall this.IsWater (around (x, y)) then
            (x, y), 0.0
        else
            let foot (e: int) =
                let ex, ey = bx[e] - ax[e], by[e] - ay[e]
                let t =
                    Math.Clamp(((x - ax[e]) * ex + (y - ay[e]) * ey) / max 1e-300 (ex * ex + ey * ey), 0.0, 1.0)
                struct (ax[e] + t * ex, ay[e] + t * ey)
            let gap (e: int) =
                let struct (px, py) = foot e
                (px - x) * (px - x) + (py - y) * (py - y)
            let mutable nearest = 0
            for e in 1 .. edges.Length - 1 do
                if gap e < gap nearest then
                    nearest <- e
            let struct (px, py) = foot nearest
            Seq.init 32 (fun k ->
                px + 8.0 * clearance * Double.CosPi((float k + 0.3) / 16.0),
                py + 8.0 * clearance * Double.SinPi((float k + 0.3) / 16.0))
            |> Seq.tryFind (around >> List.forall this.IsWater)
            |> Option.defaultValue (px, py),
            sqrt (gap nearest)

    /// The corners at which the land juts into the water: each just off its tip, with the directions of its two edges.
    member this.Capes: ((float * float) * float[])[] =
        [|
            for ring in rings do
                for i in 0 .. ring.Length - 1 do
                    let x, y = ring[i]
                    let towards (px: float, py: float) =
                        [| (px - x) / Double.Hypot(px - x, py - y); (py - y) / Double.Hypot(px - x, py - y) |]
                    let sides =
                        Array.append
                            (towards ring[(i + ring.Length - 1) % ring.Length])
                            (towards ring[(i + 1) % ring.Length])
                    let bend = Double.Hypot(sides[0] + sides[2], sides[1] + sides[3])
                    let off =
                        x - this.Clearance * (sides[0] + sides[2]) / bend,
                        y - this.Clearance * (sides[1] + sides[3]) / bend
                    if bend > 1e-6 && this.IsWater off then
                        off, sides
        |]
