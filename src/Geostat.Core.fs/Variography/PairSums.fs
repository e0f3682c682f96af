namespace Geostat.Core

open System

/// A small block of nearby observations, padded to whole vectors.
[<NoEquality; NoComparison>]
type internal Patch =
    {
        SiteCount: int
        /// x, y, z, the value, and what is added to a distance to keep the padding out of every bin.
        Padded: float[][]
        /// The centre and radius of a ball that holds the sites.
        Middle: NumberedPoint
        Radius: float
    }

/// The lags within an angle of a line.
type internal Cone =
    {
        Heading: float[]
        /// In radians. A right angle takes every lag.
        HalfAngle: float
        /// Whether the third coordinate plays no part in the angle, as on the globe.
        IsFlat: bool
    }

/// Sums over all pairs of observations by distance and direction, in memory that is linear in their number. Pairs are
/// taken a patch against a patch, which can only reach a few bins, and mostly none.
[<RequireQualifiedAccess>]
module internal PairSums =
    /// Larger patches are skipped less often, and smaller ones waste the vector lanes.
    [<Literal>]
    let private PatchSize = 48

    /// A distance beyond every bin.
    [<Literal>]
    let private Far = 1e200

    /// The number of pairs, the sum of their distances, and the sum of their squared (or root) differences.
    [<Literal>]
    let PerBin = 3

    /// More would keep more threads busy, and each has its own sums.
    [<Literal>]
    let private WorkItems = 64

    let private patch (axes: float[][]) (values: float[]) (members: int[]) : Patch =
        Jit.optimizeNow ()
        let padded = Array.init 5 (fun _ -> Array.zeroCreate (Lanes.padded members.Length))
        let middle, extent = Array.zeroCreate 3, Array.zeroCreate 3
        for a in 0 .. axes.Length - 1 do
            let mutable low = infinity
            let mutable high = -infinity
            for k in 0 .. members.Length - 1 do
                let x = axes[a][members[k]]
                padded[a][k] <- x
                low <- min low x
                high <- max high x
            middle[a] <- 0.5 * (low + high)
            extent[a] <- max (high - middle[a]) (middle[a] - low)
        for k in 0 .. members.Length - 1 do
            padded[3][k] <- values[members[k]]
        Array.Fill(padded[4], Far, members.Length, padded[4].Length - members.Length)
        {
            SiteCount = members.Length
            Padded = padded
            Middle = { X = middle[0]; Y = middle[1]; Z = middle[2]; W = 0.0f; Number = 0 }
            Radius = sqrt (Vectors.inner extent extent)
        }

    let patches (axes: float[][]) (values: float[]) : Patch[] =
        Partition.blocks PatchSize axes |> Array.map (patch axes values)

    let inline private fillIn
        (zero: ^V)
        (cone: Cone)
        (robust: bool)
        (a: Patch)
        (b: Patch)
        (distances: float[])
        (terms: float[])
        : unit =
        let xs, ys, zs, values, padding =
            b.Padded[0], b.Padded[1], b.Padded[2], b.Padded[3], b.Padded[4]
        let isDirected, cosine = cone.HalfAngle < 0.5 * Math.PI, cos cone.HalfAngle
        let least, depth, far =
            Lanes.splat zero (cosine * cosine - 1e-12),
            Lanes.splat zero (if cone.IsFlat then 0.0 else 1.0),
            Lanes.splat zero Far
        let ux, uy, uz =
            Lanes.splat zero cone.Heading[0], Lanes.splat zero cone.Heading[1], Lanes.splat zero cone.Heading[2]
        for i in 0 .. a.SiteCount - 1 do
            let x, y, z, value =
                Lanes.splat zero (a.Padded[0][i]),
                Lanes.splat zero (a.Padded[1][i]),
                Lanes.splat zero (a.Padded[2][i]),
                Lanes.splat zero (a.Padded[3][i])
            Lanes.over zero xs.Length (fun j ->
                let dx: ^V = Lanes.load zero xs j - x
                let dy: ^V = Lanes.load zero ys j - y
                let dz: ^V = Lanes.load zero zs j - z
                let change: ^V = Lanes.load zero values j - value
                let flat = Lanes.fma dx dx (dy * dy)
                let along = Lanes.fma dx ux (Lanes.fma dy uy (dz * uz))
                let excluded =
                    if isDirected then
                        Lanes.whereBelow (along * along: ^V) (least * Lanes.fma (depth * dz: ^V) dz flat: ^V) far
                    else
                        zero
                let distance: ^V =
                    Lanes.sqrt (Lanes.fma dz dz flat) + (excluded + Lanes.load zero padding j: ^V)
                Lanes.store distances (i * xs.Length + j) distance
                Lanes.store
                    terms
                    (i * xs.Length + j)
                    (if robust then Lanes.sqrt (Lanes.abs change) else change * change))

    /// Writes the distance and the term of every pair of two patches. A pair outside the cone is far.
    let private fill (cone: Cone) (robust: bool) (a: Patch) (b: Patch) (distances: float[]) (terms: float[]) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            fillIn Simd.Wide cone robust a b distances terms
        else
            fillIn Simd.Portable cone robust a b distances terms
        if obj.ReferenceEquals(a, b) then
            for i in 0 .. a.SiteCount - 1 do
                Array.Fill(distances, Far, i * b.Padded[0].Length, i + 1)

    let inline private sweepIn
        (zero: ^V)
        (low: float)
        (high: float)
        (distances: float[])
        (terms: float[])
        (count: int)
        (sums: float[])
        (at: int)
        : unit =
        let above, below, one =
            Lanes.splat zero low, Lanes.splat zero (Math.BitIncrement high), Lanes.splat zero 1.0
        let mutable pairs = zero
        let mutable length = zero
        let mutable total = zero
        let mutable i = 0
        while i < count do
            let distance = Lanes.load zero distances i
            let inside = Lanes.whereBelow above distance (Lanes.whereBelow distance below one)
            pairs <- pairs + inside
            length <- Lanes.fma inside distance length
            total <- Lanes.fma inside (Lanes.load zero terms i) total
            i <- i + Lanes.width zero
        sums[at] <- sums[at] + Lanes.sum pairs
        sums[at + 1] <- sums[at + 1] + Lanes.sum length
        sums[at + 2] <- sums[at + 2] + Lanes.sum total

    /// The bin of a distance up to the last edge. All bins but the first and the last have one width.
    let inline private binOf (edges: float[]) (distance: float) : int =
        let mutable bin = int (distance / edges[2])
        while distance > edges[bin + 1] do
            bin <- bin + 1
        bin

    /// Adds the pairs to the bins from `first` to `last`: a few by a vector sweep for each, and many one pair at a time.
    let private gather
        (edges: float[], first: int, last: int)
        (distances: float[], terms: float[], count: int)
        (sums: float[])
        : unit =
        Jit.optimizeNow ()
        if last - first < 2 * (if Simd.IsWide then 8 else Lanes.width Simd.Portable) then
            for bin in first..last do
                if Simd.IsWide then
                    sweepIn Simd.Wide edges[bin] edges[bin + 1] distances terms count sums (bin * PerBin)
                else
                    sweepIn Simd.Portable edges[bin] edges[bin + 1] distances terms count sums (bin * PerBin)
        else
            for i in 0 .. count - 1 do
                if distances[i] <= edges[edges.Length - 1] then
                    let at = binOf edges distances[i] * PerBin
                    sums[at] <- sums[at] + 1.0
                    sums[at + 1] <- sums[at + 1] + distances[i]
                    sums[at + 2] <- sums[at + 2] + terms[i]

    /// Whether a lag within `slack` of this one can lie in the cone.
    let private mayHold (cone: Cone) (dx: float, dy: float, dz: float) (slack: float) : bool =
        let length = sqrt (dx * dx + dy * dy + (if cone.IsFlat then 0.0 else dz * dz))
        let along = abs (dx * cone.Heading[0] + dy * cone.Heading[1] + dz * cone.Heading[2])
        cone.HalfAngle >= 0.5 * Math.PI
        || slack >= length
        || acos (min 1.0 (along / length)) <= cone.HalfAngle + asin (slack / length) + 1e-5

    /// The pairs of one patch with itself and with the later ones of its group.
    let private addPatch
        (edges: float[], cones: Cone[], robust: bool)
        (group: Patch[], index: int)
        (distances: float[], terms: float[])
        (sums: float[][])
        : unit =
        Jit.optimizeNow ()
        let a, cutoff = group[index], edges[edges.Length - 1]
        for other in index .. group.Length - 1 do
            let b = group[other]
            let dx, dy, dz =
                b.Middle.X - a.Middle.X, b.Middle.Y - a.Middle.Y, b.Middle.Z - a.Middle.Z
            let apart = sqrt (dx * dx + dy * dy + dz * dz)
            let slack = a.Radius + b.Radius + 1e-9 * (apart + a.Radius + b.Radius)
            if apart - slack <= cutoff then
                let first, last =
                    binOf edges (max 0.0 (apart - slack)), binOf edges (min cutoff (apart + slack))
                for c in 0 .. cones.Length - 1 do
                    if mayHold cones[c] (dx, dy, dz) slack then
                        fill cones[c] robust a b distances terms
                        gather (edges, first, last) (distances, terms, a.SiteCount * b.Padded[0].Length) sums[c]

    /// For each cone, the sums of each bin over the pairs within each group. Bin k is from above `edges[k]` up to
    /// `edges[k + 1]`, and the edges start −1, 0: bin 0 has the pairs at one place.
    let compute (execution: Execution) (edges: float[]) (cones: Cone[]) (robust: bool) (groups: Patch[][]) : float[][] =
        let rows =
            groups |> Array.collect (fun group -> Array.init group.Length (fun index -> group, index))
        let items, reporter = min WorkItems rows.Length, Environment.CurrentManagedThreadId
        let empty () =
            cones |> Array.map (fun _ -> Array.zeroCreate ((edges.Length - 1) * PerBin))
        let parts =
            Workers.init execution items (fun item ->
                if Environment.CurrentManagedThreadId = reporter then
                    Execution.report "Summing over pairs" (float item / float items) execution
                let sums, room =
                    empty (), (Array.zeroCreate (PatchSize * PatchSize), Array.zeroCreate (PatchSize * PatchSize))
                for row in item..items .. rows.Length - 1 do
                    execution.Cancellation.ThrowIfCancellationRequested()
                    addPatch (edges, cones, robust) rows[row] room sums
                sums)
        parts |> Array.fold (Array.map2 (Array.map2 (+))) (empty ())
