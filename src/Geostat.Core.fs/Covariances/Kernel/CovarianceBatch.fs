namespace Geostat.Core

/// A batch of pairs of points, and the covariances of them. Every engine gets its covariances from one. It has
/// derivatives along so many coordinates, which may be none, and serves one thread.
[<Sealed>]
type internal CovarianceBatch(capacity: int, coordinates: int, allocate: int -> float[]) =
    let length = Lanes.padded capacity
    let lags, spares, rooms, indices =
        ResizeArray<float[]>(), ResizeArray<float[]>(), ResizeArray<CorrelationBatch>(), ResizeArray<int[]>()
    let ones, ends = lazy (Array.create length 1.0), lazy (PairEnds length)

    // Most models need few of these, so each is made when it is first asked for.
    let item (make: int -> 'T[]) (items: ResizeArray<'T[]>) (index: int) : 'T[] =
        while items.Count <= index do
            items.Add(make (max length PairTable.Length))
        items[index]

    new(capacity: int, coordinates: int) = CovarianceBatch(capacity, coordinates, Array.zeroCreate)

    /// In: the lags along x, y and z. Those beyond the sites' dimension stay zero.
    member val Axes: float[][] = Array.init 3 (fun _ -> allocate length)

    /// In: the lags in time, as input 0, and then in each of the points' columns.
    member _.Lags(input: int) : float[] = item allocate lags input

    /// In: the place of each pair in a `PairTable`.
    member _.Pairs: int[] = item Array.zeroCreate indices 0

    /// In, if the points have bases: which of them each pair is of.
    member _.Ends: PairEnds = ends.Value

    /// Out: the covariance of the surfaces, without the nugget.
    member val Value: float[] = allocate length

    /// Out: its derivative along each of `Field.Coordinates`. The other arrays are left as they were.
    member val Derivatives: float[][] = Array.init coordinates (fun _ -> allocate length)

    /// What a factor keeps between its value and its derivatives. Factor f has rooms 2f and 2f + 1.
    member _.Room(index: int) : CorrelationBatch =
        while rooms.Count <= index do
            rooms.Add(Unchecked.defaultof<CorrelationBatch>)
        if obj.ReferenceEquals(rooms[index], null) then
            rooms[index] <- CorrelationBatch(capacity, allocate)
        rooms[index]

    /// Room for the length of one call. A factor may use spares 0 and 1, and the terms use the rest.
    member _.Spare(index: int) : float[] = item allocate spares index

    /// The same for positions.
    member _.Positions(index: int) : int[] =
        item Array.zeroCreate indices (index + 1)

    member _.Ones: float[] = ones.Value

/// The shapes in which engines ask for pairs. Only here is it known what points consist of.
[<RequireQualifiedAccess>]
module internal Pairs =
    /// Puts into the third lag the length of it and of the next one together.
    let private fold (next: float[]) (third: float[]) (count: int) : unit =
        Jit.optimizeNow ()
        for i in 0 .. count - 1 do
            third[i] <- sqrt (third[i] * third[i] + next[i] * next[i])

    /// Calls `subtract` with each column of the two sets of points, and the `count` lags that it is for. Within a shore
    /// there are more than three coordinates, and only the distance counts.
    let inline private forLags
        (count: int)
        (first: Points)
        (second: Points)
        (batch: CovarianceBatch)
        ([<InlineIfLambda>] subtract: float[] -> float[] -> float[] -> unit)
        : unit =
        for axis in 0 .. first.Axes.Length - 1 do
            subtract first.Axes[axis] second.Axes[axis] (if axis < 3 then batch.Axes[axis] else batch.Spare 1)
            if axis >= 3 then
                fold (batch.Spare 1) batch.Axes[2] count
        if first.Times.Length > 0 then
            subtract first.Times second.Times (batch.Lags 0)
        for column in 0 .. first.Columns.Length - 1 do
            subtract first.Columns[column] second.Columns[column] (batch.Lags(column + 1))

    /// One point with each of `count` others, from `first` on.
    let ofRow (rows: Points) (row: int) (columns: Points) (first: int) (count: int) (batch: CovarianceBatch) : unit =
        Jit.optimizeNow ()
        forLags count rows columns batch (fun own others lags -> Vectors.subtract others first own[row] lags count)
        if rows.Bases.Length > 0 then
            let ends = batch.Ends
            ends.List(rows, 1, columns, count)
            ends.Members[0] <- row
            for j in 0 .. count - 1 do
                ends.Members[j + 1] <- first + j
                ends.Firsts[j] <- 0
                ends.Seconds[j] <- j + 1
        if rows.Stack.IsSome then
            let own, others, pairs = rows.Stack.Value, columns.Stack.Value, batch.Pairs
            for j in 0 .. count - 1 do
                pairs[j] <- Points.pair own row others (first + j)

    /// The lower triangles of `Lanewise.Count` sets side by side. A member below zero is absent.
    let within (points: Points) (members: int[]) (batch: CovarianceBatch) : unit =
        Jit.optimizeNow ()
        let size, gathered = members.Length / Lanewise.Count, batch.Spare 0
        forLags (Lanewise.rowStart size) points points batch (fun column _ lags ->
            Vectors.gather members column 0 gathered
            Lanewise.differences size gathered lags)
        if points.Bases.Length > 0 then
            let ends = batch.Ends
            ends.List(points, members.Length, points, 0)
            for own in 0 .. members.Length - 1 do
                let start, firsts, seconds =
                    Lanewise.rowStart (own / Lanewise.Count), ends.Firsts, ends.Seconds
                ends.Members[own] <- max 0 members[own]
                for other in own % Lanewise.Count .. Lanewise.Count .. own do
                    firsts[start + other] <- own
                    seconds[start + other] <- other
        if points.Stack.IsSome then
            let stack, pairs, responses, samples =
                points.Stack.Value, batch.Pairs, batch.Positions 0, batch.Positions 1
            for i in 0 .. members.Length - 1 do
                responses[i] <- stack.ResponseOf[max 0 members[i]]
                samples[i] <- stack.SampleOf[max 0 members[i]]
            for own in 0 .. members.Length - 1 do
                let start, response = Lanewise.rowStart (own / Lanewise.Count), responses[own]
                let sample = if samples[own] < 0 then System.Int32.MinValue else samples[own]
                for other in own % Lanewise.Count .. Lanewise.Count .. own do
                    pairs[start + other] <- PairTable.index response responses[other] (sample = samples[other])

    /// Each member of such sets with the target of its lane.
    let withTargets (points: Points) (members: int[]) (targets: Points) (lanes: int[]) (batch: CovarianceBatch) : unit =
        Jit.optimizeNow ()
        forLags members.Length points targets batch (fun column origins lags ->
            Vectors.gather members column 0 lags
            for lane in 0 .. Lanewise.Count - 1 do
                let origin = origins[lanes[lane]]
                for entry in 0 .. members.Length / Lanewise.Count - 1 do
                    lags[entry * Lanewise.Count + lane] <- lags[entry * Lanewise.Count + lane] - origin)
        if points.Bases.Length > 0 then
            let ends = batch.Ends
            ends.List(points, members.Length, targets, Lanewise.Count)
            System.Array.Copy(lanes, 0, ends.Members, members.Length, Lanewise.Count)
            for i in 0 .. members.Length - 1 do
                ends.Members[i] <- max 0 members[i]
                ends.Firsts[i] <- i
                ends.Seconds[i] <- members.Length + (i &&& (Lanewise.Count - 1))
        if points.Stack.IsSome then
            let pairs = batch.Pairs
            for i in 0 .. members.Length - 1 do
                pairs[i] <-
                    Points.pair
                        points.Stack.Value
                        (max 0 members[i])
                        targets.Stack.Value
                        lanes[i &&& (Lanewise.Count - 1)]
