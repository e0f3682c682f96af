namespace Geostat.Core

open System

/// The neighbourhoods of all groups as one list, in the order in which they are stored.
[<NoEquality; NoComparison>]
type internal FactorPattern =
    {
        Groups: Conditioning[]
        /// Where each group starts in the list.
        Starts: int[]
        /// The entries of a row.
        Width: int
        /// The observation at each entry. A row ends with its own, which also stands for an absent one.
        Members: int[]
        /// The rows in the order of the approximation.
        Order: int[]
    }

/// The sparse matrix U with K⁻¹ = U′U, for Vecchia's approximation K, in the entries of a `FactorPattern`.
[<NoEquality; NoComparison>]
type internal InverseFactor =
    {
        Entries: float[]
        /// The derivative of U along each coordinate. It is empty along one that does not move K.
        Changes: float[][]
        /// log|K|
        LogDeterminant: float
        SmallestPivot: float * int
    }

[<RequireQualifiedAccess>]
module internal InverseFactor =
    let pattern (groups: Conditioning[]) : FactorPattern =
        Jit.optimizeNow ()
        let starts = groups |> Array.scan (fun start group -> start + group.Source.Length) 0
        let width = 1 + (groups |> Array.map _.Size |> Array.max)
        let members, order =
            Array.zeroCreate (ArrayLength.product (Array.last starts) width), Array.zeroCreate (Array.last starts)

        for group, start in Seq.zip groups starts do
            for slot in 0 .. group.Source.Length - 1 do
                let row, position = start + slot, group.Positions[slot]
                order[start + position] <- row

                for entry in 0 .. width - 1 do
                    let other =
                        if entry < group.Size then group.Neighbours[position * group.Size + entry] else -1
                    members[row * width + entry] <- if other < 0 then row else start + other

        { Groups = groups; Starts = starts; Width = width; Members = members; Order = order }

    /// Copies `filled` lanes to their rows from `row` on.
    let private store (width: int) (row: int) (filled: int) (sign: float) (lanes: float[]) (table: float[]) : unit =
        Jit.optimizeNow ()
        let size = lanes.Length / Lanewise.Count

        for lane in 0 .. filled - 1 do
            for entry in 0 .. size - 1 do
                table[(row + lane) * width + (if entry = size - 1 then width - 1 else entry)] <-
                    sign * lanes[entry * Lanewise.Count + lane]

    let create (execution: Execution) (pattern: FactorPattern) (kernel: Kernel) : Result<InverseFactor, GeostatError> =
        let width, entries = pattern.Width, Array.zeroCreate pattern.Members.Length

        let changes =
            Array.init kernel.Coordinates (fun k ->
                if
                    kernel.Fields
                    |> Array.exists (fun field ->
                        Array.contains k field.NoiseCoordinates || Array.contains k field.Coordinates)
                then
                    Array.zeroCreate entries.Length
                else
                    [||])

        let fill (start: int) (rows: VecchiaRows) (first: int) (count: int) =
            let batch, slots = rows.Batch, Array.init count ((+) first)
            let mutable weakest = infinity, first

            for at in 0 .. Lanewise.Count .. count - 1 do
                let filled, row = min Lanewise.Count (count - at), start + first + at
                VecchiaRows.solve (ReadOnlySpan(slots, at, filled)) rows
                weakest <- min weakest ((NeighbourBatch.weakest batch).ToTuple())
                store width row filled 1.0 rows.Weights entries
                VecchiaRows.differentiate rows

                for k in rows.Coordinates do
                    Lanewise.solveLower batch.Size batch.Covariances.Value rows.DerivativeProducts[k]
                    VecchiaRows.halveLast batch rows.DerivativeProducts[k]
                    Lanewise.solveUpper batch.Size batch.Covariances.Value rows.DerivativeProducts[k]
                    store width row filled -1.0 rows.DerivativeProducts[k] changes[k]

            VecchiaRows.check rows.Conditioning weakest

        Seq.zip pattern.Groups pattern.Starts
        |> Seq.collect (fun (group, start) ->
            Vecchia.forRuns execution group group.Source.Length (fun _ -> VecchiaRows(group, kernel)) (fill start))
        |> Require.each id
        |> Result.map (fun weakest ->
            {
                Entries = entries
                Changes = changes
                LogDeterminant =
                    -2.0 * Vectors.sum pattern.Order.Length (fun row -> log entries[(row + 1) * width - 1])
                SmallestPivot = Array.min weakest
            })

    /// Ax, for the matrix A with these entries.
    let apply (pattern: FactorPattern) (entries: float[]) (x: float[]) : float[] =
        Jit.optimizeNow ()
        let width, members = pattern.Width, pattern.Members
        Vectors.init x.Length (fun row ->
            Vectors.sum width (fun entry -> entries[row * width + entry] * x[members[row * width + entry]]))

    /// Gives `body` each row, on several threads.
    let forRows (execution: Execution) (count: int) (body: int -> unit) : unit =
        let run = 1024
        Workers.forEach execution ((count + run - 1) / run) (fun item ->
            for row in item * run .. min count ((item + 1) * run) - 1 do
                body row)

    /// UX, where X has a row for each observation.
    let applyAll (execution: Execution) (pattern: FactorPattern) (factor: InverseFactor) (x: Matrix) : Matrix =
        let width, product = pattern.Width, Matrix(x.Rows, x.Columns)
        forRows execution x.Rows (fun row ->
            Jit.optimizeNow ()
            for at in row * width .. (row + 1) * width - 1 do
                Vectors.addScaled
                    factor.Entries[at]
                    x.Data
                    (x.Start pattern.Members[at])
                    product.Data
                    (product.Start row)
                    x.Stride)
        product

    /// A′x
    let applyTransposed (pattern: FactorPattern) (entries: float[]) (x: float[]) : float[] =
        Jit.optimizeNow ()
        let width, members, product =
            pattern.Width, pattern.Members, Array.zeroCreate x.Length

        for row in 0 .. x.Length - 1 do
            for at in row * width .. (row + 1) * width - 1 do
                product[members[at]] <- product[members[at]] + entries[at] * x[row]

        product

    /// x ← U⁻ᵀx
    let solveTransposed (pattern: FactorPattern) (factor: InverseFactor) (x: float[]) : unit =
        Jit.optimizeNow ()
        let width, members, entries = pattern.Width, pattern.Members, factor.Entries

        for position in x.Length - 1 .. -1 .. 0 do
            let row = pattern.Order[position]
            let own = x[row] / entries[(row + 1) * width - 1]

            for at in row * width .. (row + 1) * width - 2 do
                x[members[at]] <- x[members[at]] - entries[at] * own

            x[row] <- own
