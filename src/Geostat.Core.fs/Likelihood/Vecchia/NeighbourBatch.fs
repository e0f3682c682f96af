namespace Geostat.Core

open System

/// Room for `Lanewise.Count` neighbourhoods side by side. Each has `Size` entries.
[<Sealed>]
type internal NeighbourBatch(size: int, coordinates: int, allocate: int -> float[]) =
    let vector () : float[] = allocate (size * Lanewise.Count)
    let columns = ResizeArray<float[]>()

    member _.Size: int = size
    /// Where the last entry starts.
    member _.Last: int = (size - 1) * Lanewise.Count
    /// In: the position of each entry among the points, or -1 where a neighbourhood is short.
    member val Members: int[] = Array.zeroCreate (size * Lanewise.Count)
    /// In: what is added to the variance of each entry.
    member val Noise: float[] = vector ()
    /// Out: the variance of each entry.
    member val Variances: float[] = vector ()
    /// Out: the variance of each entry, given those before it.
    member val Pivots: float[] = vector ()
    /// Out: the factors, in `Value`.
    member val Covariances: CovarianceBatch = CovarianceBatch(Lanewise.rowStart size, coordinates, allocate)

    /// The entries, each paired with a target.
    member val WithTargets: CovarianceBatch = CovarianceBatch(size * Lanewise.Count, 0, allocate)

    member val Plain: PlainSurfaces = PlainSurfaces(size, allocate)
    member val Scratch: float[] = vector ()

    /// Room for a weight on each entry.
    member val Weights: float[] = vector ()

    /// Room for a vector along each coordinate.
    member val Products: float[][] = Array.init coordinates (fun _ -> vector ())

    /// Room for some columns of data.
    member _.Columns(count: int) : float[][] =
        while columns.Count < count do
            columns.Add(vector ())
        columns.GetRange(0, count).ToArray()

[<RequireQualifiedAccess>]
module internal NeighbourBatch =
    /// A thread keeps a batch whose matrices have up to this many numbers, which is two megabytes.
    [<Literal>]
    let private MostKept = 262_144

    /// A fit goes back and forth between values and scores, and between its search and its climb.
    [<Literal>]
    let private KindsKept = 4

    let private kept: Threading.ThreadLocal<(int * NeighbourBatch) list> =
        new Threading.ThreadLocal<_>(fun () -> [])

    /// The calling thread's batch for neighbourhoods among some points. It holds whatever its last user left.
    let room (size: int) (coordinates: int) (points: Points) : NeighbourBatch =
        let suits (dimension: int, batch: NeighbourBatch) =
            dimension = points.Axes.Length && batch.Size = size && batch.Products.Length = coordinates
        match List.tryFind suits kept.Value with
        | Some(_, batch) -> batch
        | None when int64 (Lanewise.rowStart size) * int64 (coordinates + 8) > MostKept ->
            NeighbourBatch(size, coordinates, Array.zeroCreate)
        | None ->
            let batch = NeighbourBatch(size, coordinates, Aligned.create)
            kept.Value <- (points.Axes.Length, batch) :: List.truncate (KindsKept - 1) kept.Value
            batch

    /// Puts `count` neighbours, which start at `at`, in the first entries of one lane.
    let load (neighbours: int[]) (at: int) (count: int) (lane: int) (batch: NeighbourBatch) : unit =
        Jit.optimizeNow ()
        let members = batch.Members
        for entry in 0 .. count - 1 do
            members[entry * Lanewise.Count + lane] <- neighbours[at + entry]

    /// Empties a lane.
    let unload (lane: int) (batch: NeighbourBatch) : unit =
        for entry in 0 .. batch.Size - 1 do
            batch.Members[entry * Lanewise.Count + lane] <- -1

    /// Zeroes the row and column of an entry in one lane.
    let private blank (size: int) (entry: int) (lane: int) (matrix: float[]) : unit =
        Jit.optimizeNow ()
        for other in 0 .. size - 1 do
            matrix[Lanewise.rowStart (max entry other) + min entry other * Lanewise.Count + lane] <- 0.0

    /// Builds and factorizes the covariance matrices. An absent entry is independent of the rest, with variance 1.
    let factor (floor: float) (field: Field) (points: Points) (batch: NeighbourBatch) : unit =
        Jit.optimizeNow ()
        let size, matrix, members, noise, variances =
            batch.Size, batch.Covariances.Value, batch.Members, batch.Noise, batch.Variances

        if field.IsPlain && points.Axes.Length <= 3 then
            for axis in 0 .. points.Axes.Length - 1 do
                Vectors.gather members points.Axes[axis] 0 batch.Plain.Axes[axis]

            PlainSurfaces.fill field points.Axes.Length batch.Plain matrix
        else
            Pairs.within points members batch.Covariances
            PairKernel.values field batch.Covariances (Lanewise.rowStart size)
        Lanewise.addDiagonal size noise matrix variances
        if ReadOnlySpan(members).Contains -1 then
            for i in 0 .. members.Length - 1 do
                if members[i] < 0 then
                    blank size (i / Lanewise.Count) (i % Lanewise.Count) matrix
                    matrix[Lanewise.rowStart (i / Lanewise.Count) + i] <- 1.0
        Lanewise.factor floor size matrix batch.Pivots

    /// After `factor`, writes Vₖx to the target of each of the field's `Coordinates`. At an absent entry x must be zero.
    let derivativeProducts
        (field: Field)
        (points: Points)
        (batch: NeighbourBatch)
        (x: float[])
        (targets: float[][])
        : unit =
        Jit.optimizeNow ()

        if field.IsPlain && points.Axes.Length <= 3 && field.Coordinates.Length > 0 then
            for k in field.Coordinates do
                Array.Clear targets[k]

            PlainSurfaces.addImages field points.Axes.Length batch.Plain x targets
        else
            PairKernel.push field batch.Covariances (Lanewise.rowStart batch.Size)
            for k in field.Coordinates do
                Lanewise.multiply batch.Size batch.Covariances.Derivatives[k] x targets[k]

        if ReadOnlySpan(batch.Members).Contains -1 then
            for k in field.Coordinates do
                for i in 0 .. x.Length - 1 do
                    if batch.Members[i] < 0 then
                        targets[k][i] <- 0.0

    /// The least pivot, as a share of its variance, and the member that has it. One that is not a number counts as zero.
    let weakest (batch: NeighbourBatch) : struct (float * int) =
        Jit.optimizeNow ()
        let pivots, variances, members = batch.Pivots, batch.Variances, batch.Members
        let mutable least = 2.0
        let mutable owner = -1
        for i in 0 .. members.Length - 1 do
            if not (pivots[i] > least * variances[i]) && members[i] >= 0 && least > 0.0 then
                least <- if pivots[i] > 0.0 then pivots[i] / variances[i] else 0.0
                owner <- members[i]
        struct (least, owner)

    /// Below this share of the variance, a pivot is rounding error.
    [<Literal>]
    let LeastPivot = 1e-14
