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
        /// No number is in two of them, and together they have all from zero up.
        Trees: KdTree[]
        Total: int
        /// Whether the answer is in order. If not, only its farthest is sure to be last, which is quicker.
        IsSorted: bool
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
        /// The squared distances of one leaf.
        LeafSquared: float[]
        /// In: the query's coordinates beyond the fourth.
        Rest: float[]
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

    /// A search for the `wanted` nearest points in several trees, or all of them if there are fewer.
    let among (isSorted: bool) (wanted: int) (trees: KdTree[]) : NearestSearch =
        ArgumentOutOfRangeException.ThrowIfLessThan(wanted, 0)
        let total = trees |> Array.sumBy _.Count
        let most = min wanted total
        let buffer () =
            Array.zeroCreate (2 * most + KdTree.LeafSize + Lanes.Padding)
        {
            Trees = trees
            Total = total
            IsSorted = isSorted
            Wanted = most
            Indices = Array.zeroCreate most
            Squared = Array.zeroCreate most
            Candidates = buffer ()
            CandidateNumbers = buffer ()
            Beaten = buffer ()
            LeafSquared = Array.zeroCreate KdTree.LeafSize
            Rest = Array.zeroCreate (trees |> Array.fold (fun most tree -> max most tree.Rest.Length) 0)
            Last = Unchecked.defaultof<NumberedPoint>
            LastRadius = infinity
        }

    /// A search of one tree, with its answers in order.
    let create (wanted: int) (tree: KdTree) : NearestSearch = among true wanted [| tree |]

    /// Forgets the last query. The order of an answer that is not sorted depends on the queries since then.
    let restart (search: NearestSearch) : unit = search.LastRadius <- infinity

    let inline private bit (flag: bool) : int =
        int (Runtime.CompilerServices.Unsafe.BitCast<bool, byte> flag)

    let inline private countBelowIn (zero: ^V) (squared: float[]) (count: int) (limit: float) : int =
        let one, bound = Lanes.splat zero 1.0, Lanes.splat zero limit
        let mutable total = zero
        let mutable i = 0

        while i < count do
            total <- total + Lanes.whereBelow (Lanes.load zero squared i) bound one
            i <- i + Lanes.width zero

        Double.ConvertToIntegerNative<int>(Lanes.sum total)

    /// Ranking costs the square of the candidates, so a few counts first narrow down the distance of the last neighbour.
    /// Those that are sure to be nearer go to the answer, and those that are sure to be farther are dropped. It gives
    /// the numbers of the sure and of the rest, which are then the candidates.
    let private narrow (search: NearestSearch) (count: int) (bound: float) : struct (int * int) =
        Jit.optimizeNow ()
        let candidates, numbers, wanted =
            search.Candidates, search.CandidateNumbers, search.Wanted
        Span(candidates, count, Lanes.Padding).Fill infinity
        let mutable low = 0.0
        let mutable high = Math.BitIncrement bound
        let mutable fewer = 0
        let mutable enough = count

        for pass in 0..3 do
            // Points lie about evenly in the squared distance. Aim a little to each side of the last one in turn.
            let aim = float wanted + (if pass &&& 1 = 0 then -2.5 else 1.5)
            let trial =
                low + (high - low) * Math.Clamp((aim - float fewer) / float (enough - fewer), 0.1, 0.9)

            let found =
                if Simd.IsWide then
                    countBelowIn Simd.Wide candidates count trial
                else
                    countBelowIn Simd.Portable candidates count trial

            if found < wanted then
                low <- trial
                fewer <- found
            else
                high <- trial
                enough <- found

        let mutable sure = 0
        let mutable rest = 0

        for i in 0 .. count - 1 do
            let squared, number = candidates[i], numbers[i]
            search.Squared[sure] <- squared
            search.Indices[sure] <- Double.ConvertToIntegerNative<int> number
            candidates[rest] <- squared
            numbers[rest] <- number
            sure <- sure + bit (squared < low)
            rest <- rest + (bit (squared >= low) &&& bit (squared < high))

        struct (sure, rest)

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

    /// Writes the best of `all` candidates, none beyond `bound`, to the answer, and returns how many those are.
    let private keepBest (search: NearestSearch) (all: int) (bound: float) : int =
        Jit.optimizeNow ()
        let struct (sure, count) =
            if search.IsSorted || all < search.Wanted || bound = infinity then
                struct (0, all)
            else
                narrow search all bound
        if Simd.IsWide then
            countBeatenIn Simd.Wide search count
        else
            countBeatenIn Simd.Portable search count
        let kept = Math.Min(all, search.Wanted)

        for i in 0 .. count - 1 do
            let rank = sure + count - 1 - Double.ConvertToIntegerNative<int> search.Beaten[i]

            if rank < kept then
                search.Squared[rank] <- search.Candidates[i]
                search.Indices[rank] <- Double.ConvertToIntegerNative<int> search.CandidateNumbers[i]

        kept

    let inline private signBits (vector: Numerics.Vector<float>) : uint32 =
        if Numerics.Vector<float>.Count = 2 then
            Vector128.ExtractMostSignificantBits(vector.AsVector128())
        elif Numerics.Vector<float>.Count = 4 then
            Vector256.ExtractMostSignificantBits(vector.AsVector256())
        else
            uint32 (Vector512.ExtractMostSignificantBits(vector.AsVector512()))

    /// Adds a leaf's points that are within `bound` and numbered below `limit` to `count` candidates.
    let inline private gatherLeaf
        (search: NearestSearch)
        (tree: KdTree)
        (start: int)
        (x: float, y: float, z: float, w: float)
        (bound: float, limit: float)
        (count: int)
        : int =
        let mutable total = count
        if Simd.IsWide && Avx512F.IsSupported then
            for vector in 0 .. KdTree.LeafSize / 8 - 1 do
                let at = start + 8 * vector
                let squared =
                    KdTree.distances
                        tree
                        at
                        (Vector512.Create x, Vector512.Create y, Vector512.Create z, Vector512.Create w)
                        search.Rest
                let numbers = Lanes.load Simd.Wide tree.Numbers at
                let taken =
                    Vector512.LessThanOrEqual(squared, Vector512.Create bound)
                    &&& Vector512.LessThan(numbers, Vector512.Create limit)
                Lanes.store search.Candidates total (Avx512F.Compress(Simd.Wide, taken, squared))
                Lanes.store search.CandidateNumbers total (Avx512F.Compress(Simd.Wide, taken, numbers))
                total <- total + Numerics.BitOperations.PopCount(Vector512.ExtractMostSignificantBits taken)
        else
            let like, squares = Simd.Portable, search.LeafSquared
            let mutable taken = 0u

            for vector in 0 .. KdTree.LeafSize / Lanes.width like - 1 do
                let lane = vector * Lanes.width like
                let squared =
                    KdTree.distances
                        tree
                        (start + lane)
                        (Lanes.splat like x, Lanes.splat like y, Lanes.splat like z, Lanes.splat like w)
                        search.Rest
                Lanes.store squares lane squared

                let isTaken =
                    Numerics.Vector.LessThanOrEqual<float>(squared, Lanes.splat like bound)
                    &&& Numerics.Vector.LessThan<float>(
                        Lanes.load like tree.Numbers (start + lane),
                        Lanes.splat like limit
                    )

                taken <- taken ||| (signBits isTaken <<< lane)

            while taken <> 0u do
                let lane = Numerics.BitOperations.TrailingZeroCount taken
                Lanes.store search.Candidates total (Lanes.load 0.0 squares lane)
                Lanes.store search.CandidateNumbers total (Lanes.load 0.0 tree.Numbers (start + lane))
                total <- total + 1
                taken <- taken &&& (taken - 1u)
        total

    /// Answers a query from the points whose squared distance is at most `radius`, and returns how many it found.
    let private within (search: NearestSearch) (limit: int) (radius: float) (place: NumberedPoint) : int =
        let x, y, z, w = place.X, place.Y, place.Z, float place.W
        let nodes, gaps = NativePtr.stackalloc<int> 32, NativePtr.stackalloc<float> 32
        let mutable bound = radius
        let mutable lastIndex = Int32.MaxValue
        let mutable count = 0

        for tree in search.Trees do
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
                        count <-
                            gatherLeaf search tree (KdTree.leafStart tree node) (x, y, z, w) (bound, float below) count
                        if
                            count
                            >= (if bound = infinity || bound = 0.0 && lastIndex = Int32.MaxValue then
                                    search.Wanted
                                else
                                    2 * search.Wanted)
                        then
                            count <- keepBest search count bound
                            bound <- search.Squared[count - 1]
                            lastIndex <- search.Indices[count - 1]

                            for rank in 0 .. count - 1 do
                                search.Candidates[rank] <- search.Squared[rank]
                                search.CandidateNumbers[rank] <- float search.Indices[rank]

        keepBest search count bound

    /// Finds the nearest among the points with an index below `limit`, and returns how many there are.
    let findBefore (search: NearestSearch) (limit: int) (place: NumberedPoint) : int =
        if not (Partition.isMeasurable place) then
            invalidArg (nameof place) "Coordinates must be finite and under 1e150."
        let eligible = Math.Min(limit, search.Total)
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
            // A finite bound is much quicker than none, so a guess that falls short is first widened.
            if
                within search eligible (guess * guess) place < expected
                && within search eligible (2.0 * guess * guess) place < expected
            then
                within search eligible infinity place |> ignore
            search.Last <- { place with Number = eligible }
            search.LastRadius <- sqrt search.Squared[expected - 1]
            expected

    /// Finds the points nearest to a place, and returns how many there are.
    let find (search: NearestSearch) (place: NumberedPoint) : int = findBefore search Int32.MaxValue place

    /// `find` for the place at an index of `axes`.
    let findAt (search: NearestSearch) (axes: float[][]) (index: int) : int =
        for axis in 0 .. search.Rest.Length - 1 do
            search.Rest[axis] <- axes[4 + axis][index]
        find search (Partition.point axes index)
