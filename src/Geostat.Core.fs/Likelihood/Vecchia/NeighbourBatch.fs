namespace Geostat.Core

open System

/// Room for `Lanewise.Count` neighbourhoods side by side. Each has `Size` entries.
[<Sealed>]
type internal NeighbourBatch(size: int, coordinates: int) =
    let vector () : float[] =
        Array.zeroCreate (size * Lanewise.Count)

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
    member val Covariances: CovarianceBatch = CovarianceBatch(Lanewise.rowStart size, coordinates)
    member val Plain: PlainSurfaces = PlainSurfaces size
    member val Scratch: float[] = vector ()

[<RequireQualifiedAccess>]
module internal NeighbourBatch =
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

    /// The members' values in a column that starts at `at`, and zero for the absent.
    let gather (batch: NeighbourBatch) (column: float[]) (at: int) (target: float[]) : unit =
        Jit.optimizeNow ()
        let members = batch.Members
        for i in 0 .. members.Length - 1 do
            let position = members[i]
            target[i] <- if position < 0 then 0.0 else column[at + position]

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
                gather batch points.Axes[axis] 0 batch.Plain.Axes[axis]

            PlainSurfaces.fill field points.Axes.Length batch.Plain matrix
        else
            Pairs.within points members batch.Covariances
            PairKernel.values field batch.Covariances (Lanewise.rowStart size)
        for entry in 0 .. size - 1 do
            let diagonal, first =
                Lanewise.rowStart entry + entry * Lanewise.Count, entry * Lanewise.Count
            for lane in 0 .. Lanewise.Count - 1 do
                if members[first + lane] >= 0 then
                    matrix[diagonal + lane] <- matrix[diagonal + lane] + noise[first + lane]
                    variances[first + lane] <- matrix[diagonal + lane]
                else
                    blank size entry lane matrix
                    matrix[diagonal + lane] <- 1.0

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
