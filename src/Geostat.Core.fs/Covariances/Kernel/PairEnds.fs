namespace Geostat.Core

/// The points at the two ends of each pair of a batch, for the factors that depend on more than the lags. A batch has
/// far fewer points than pairs, so each is listed once, as an entry.
[<Sealed>]
type internal PairEnds(pairs: int) =
    let room = pairs + Lanewise.Count
    let members: int[] = Array.zeroCreate room
    let mutable sets: Points[] = [||]
    let mutable split = 0
    let mutable count = 0

    /// The entry at one end of each pair, and at the other.
    member val Firsts: int[] = Array.zeroCreate pairs
    member val Seconds: int[] = Array.zeroCreate pairs

    /// Room for a number at each entry.
    member val Gathered: float[] = Array.zeroCreate room
    member val Sums: float[] = Array.zeroCreate room

    /// The position of each entry among its points.
    member _.Members: int[] = members

    /// The number of entries. It is zero in a batch that was given lags alone.
    member _.Count: int = count

    /// Says that the entries are so many of one set of points, and then so many of another.
    member _.List(first: Points, firstCount: int, second: Points, secondCount: int) : unit =
        sets <- [| first; second |]
        split <- firstCount
        count <- firstCount + secondCount

    /// Writes a column of the points, at each entry, to `Gathered`.
    member this.Gather(read: Points -> float[]) : unit =
        Jit.optimizeNow ()
        let first, second, target = read sets[0], read sets[1], this.Gathered
        for entry in 0 .. split - 1 do
            target[entry] <- first[members[entry]]
        for entry in split .. count - 1 do
            target[entry] <- second[members[entry]]
