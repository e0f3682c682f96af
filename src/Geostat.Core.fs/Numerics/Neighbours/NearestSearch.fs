namespace Geostat.Core

open System
open System.Runtime.Intrinsics
open System.Runtime.Intrinsics.X86
open FSharp.NativeInterop

#nowarn "9" // stackalloc

/// One thread's state for queries of a `KdTree`. A query's answer is in `Indices` and `Squared` until the next one.
[<NoEquality; NoComparison>]
type internal NearestSearch =
    {
        Tree: KdTree
        /// How many neighbours to find.
        Wanted: int
        /// The neighbours, nearest first, and in order of index where distances tie.
        Indices: int[]
        /// Their squared distances.
        Squared: float[]
        /// The squared distances of the points met so far that may be neighbours.
        Candidates: float[]
        CandidateNumbers: float[]
        /// For each candidate, how many others it beats.
        Beaten: float[]
        /// The last query, which suggests how far the next must look.
        mutable Last: NumberedPoint
        /// The distance to its farthest neighbour.
        mutable LastRadius: float
    }

/// Exact nearest neighbours without allocation. A query gathers the points within a guessed radius and then ranks
/// them, both without branches. The guess only affects the speed, which is best when successive queries are close.
[<RequireQualifiedAccess>]
module internal NearestSearch =
    /// A query first looks this much further than the last one had to. More gathers needless candidates, and less
    /// makes it search again more often.
    [<Literal>]
    let private RadiusMargin = 1.2

    /// A search for the `wanted` nearest points, or all of them if there are fewer.
    let create (wanted: int) (tree: KdTree) : NearestSearch =
        ArgumentOutOfRangeException.ThrowIfLessThan(wanted, 0)
        let most = min wanted tree.Count
        let buffer () =
            Array.zeroCreate (2 * most + KdTree.LeafSize + Lanes.Padding)
        {
            Tree = tree
            Wanted = most
            Indices = Array.zeroCreate most
            Squared = Array.zeroCreate most
            Candidates = buffer ()
            CandidateNumbers = buffer ()
            Beaten = buffer ()
            Last = Unchecked.defaultof<NumberedPoint>
            LastRadius = infinity
        }

    let inline private countBeatenIn (zero: ^V) (search: NearestSearch) (count: int) : unit =
        let squared, numbers, one =
            search.Candidates, search.CandidateNumbers, Lanes.splat zero 1.0
        Lanes.over zero count (fun i ->
            let own, ownNumber = Lanes.load zero squared i, Lanes.load zero numbers i
            let mutable beaten = zero
            for j in 0 .. count - 1 do
                // A higher number moves a rival to the next float, which breaks a tie and nothing else.
                let rival = Lanes.load 0.0 squared j
                let next =
                    Lanes.splat zero (BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits rival + 1L))
                let moved =
                    Lanes.whereBelow ownNumber (Lanes.splat zero (Lanes.load 0.0 numbers j)) next
                beaten <- beaten + Lanes.whereBelow own (Lanes.max (Lanes.splat zero rival) moved) one
            Lanes.store search.Beaten i beaten)

    /// Writes the best of `count` candidates to the answer, in order, and leaves only those as candidates.
    let private keepBest (search: NearestSearch) (count: int) : int =
        Jit.optimizeNow ()
        if Simd.IsWide then
            countBeatenIn Simd.Wide search count
        else
            countBeatenIn Simd.Portable search count
        let kept = Math.Min(count, search.Wanted)
        let {
                Candidates = candidates
                CandidateNumbers = numbers
                Squared = squared
                Indices = indices
            } =
            search
        for i in 0 .. count - 1 do
            let rank = count - 1 - Double.ConvertToIntegerNative<int> search.Beaten[i]
            if rank < kept then
                squared[rank] <- candidates[i]
                indices[rank] <- Double.ConvertToIntegerNative<int> numbers[i]
        for rank in 0 .. kept - 1 do
            candidates[rank] <- squared[rank]
            numbers[rank] <- float indices[rank]
        kept

    /// Adds a leaf's points that are within `bound` and numbered below `limit` to `count` candidates.
    let inline private gatherLeaf
        (search: NearestSearch)
        (start: int)
        (x: float, y: float, z: float, w: float)
        (bound: float, limit: float)
        (count: int)
        : int =
        let tree = search.Tree
        let mutable total = count
        if Simd.IsWide && Avx512F.IsSupported then
            for vector in 0 .. KdTree.LeafSize / 8 - 1 do
                let at = start + 8 * vector
                let squared =
                    KdTree.distances
                        tree
                        at
                        (Vector512.Create x, Vector512.Create y, Vector512.Create z, Vector512.Create w)
                let numbers = Lanes.load Simd.Wide tree.Numbers at
                let taken =
                    Vector512.LessThanOrEqual(squared, Vector512.Create bound)
                    &&& Vector512.LessThan(numbers, Vector512.Create limit)
                Lanes.store search.Candidates total (Avx512F.Compress(Simd.Wide, taken, squared))
                Lanes.store search.CandidateNumbers total (Avx512F.Compress(Simd.Wide, taken, numbers))
                total <- total + Numerics.BitOperations.PopCount(Vector512.ExtractMostSignificantBits taken)
        else
            for at in start .. start + KdTree.LeafSize - 1 do
                let squared, number =
                    KdTree.distances tree at (x, y, z, w), Lanes.load 0.0 tree.Numbers at
                Lanes.store search.Candidates total squared
                Lanes.store search.CandidateNumbers total number
                let inline bit (flag: bool) =
                    int (Runtime.CompilerServices.Unsafe.BitCast<bool, byte> flag)
                total <- total + (bit (squared <= bound) &&& bit (number < limit))
        total

    /// Answers a query from the points whose squared distance is at most `radius`, and returns how many it found.
    let private within (search: NearestSearch) (limit: int) (radius: float) (place: NumberedPoint) : int =
        let tree, x, y, z, w = search.Tree, place.X, place.Y, place.Z, float place.W
        let nodes, gaps = NativePtr.stackalloc<int> 32, NativePtr.stackalloc<float> 32
        let mutable bound = radius
        let mutable lastIndex = Int32.MaxValue
        let mutable count = 0
        let mutable pending = 1
        NativePtr.set nodes 0 1
        NativePtr.set gaps 0 0.0
        while pending > 0 do
            pending <- pending - 1
            let node, gap = NativePtr.get nodes pending, NativePtr.get gaps pending
            let least = tree.Boxes[node].Low.Number
            if least < limit && (gap < bound || gap = bound && least < lastIndex) then
                if node >>> tree.Depth = 0 then
                    let left, right =
                        KdTree.boxDistance tree (2 * node) (x, y, z, w),
                        KdTree.boxDistance tree (2 * node + 1) (x, y, z, w)
                    let near =
                        if left < right || left = right && tree.Boxes[2 * node].Low.Number = least then
                            2 * node
                        else
                            2 * node + 1
                    NativePtr.set nodes pending (near ^^^ 1)
                    NativePtr.set gaps pending (Double.MaxNative(left, right))
                    NativePtr.set nodes (pending + 1) near
                    NativePtr.set gaps (pending + 1) (Double.MinNative(left, right))
                    pending <- pending + 2
                else
                    // In a leaf that can at best tie, only a lower index is of use.
                    let below = if gap = bound then Math.Min(limit, lastIndex) else limit
                    count <- gatherLeaf search (KdTree.leafStart tree node) (x, y, z, w) (bound, float below) count
                    if
                        count
                        >= (if bound = infinity || bound = 0.0 && lastIndex = Int32.MaxValue then
                                search.Wanted
                            else
                                2 * search.Wanted)
                    then
                        count <- keepBest search count
                        bound <- search.Squared[count - 1]
                        lastIndex <- search.Indices[count - 1]
        keepBest search count

    /// Finds the nearest among the points with an index below `limit`, and returns how many there are.
    let findBefore (search: NearestSearch) (limit: int) (place: NumberedPoint) : int =
        if not (Partition.isMeasurable place) then
            invalidArg (nameof place) "Coordinates must be finite and under 1e150."
        let eligible = Math.Min(limit, search.Tree.Count)
        let expected = Math.Min(search.Wanted, eligible)
        if expected <= 0 then
            0
        else
            // Allow for a lower density of points, but no more than the triangle inequality does.
            let last = search.Last
            let dx, dy, dz, dw =
                place.X - last.X, place.Y - last.Y, place.Z - last.Z, float (place.W - last.W)
            let step = sqrt (dx * dx + dy * dy + dz * dz + dw * dw)
            let guess =
                if eligible = last.Number then
                    Math.Min(RadiusMargin * search.LastRadius, 1.000001 * search.LastRadius + step)
                else
                    RadiusMargin * search.LastRadius * sqrt (float (last.Number + 1) / float eligible)
            if within search eligible (guess * guess) place < expected then
                within search eligible infinity place |> ignore
            search.Last <- { place with Number = eligible }
            search.LastRadius <- sqrt search.Squared[expected - 1]
            expected

    /// Finds the points nearest to a place, and returns how many there are.
    let find (search: NearestSearch) (place: NumberedPoint) : int = findBefore search Int32.MaxValue place

    /// `find` for the place at an index of `axes`.
    let findAt (search: NearestSearch) (axes: float[][]) (index: int) : int =
        find search (Partition.point axes index)
