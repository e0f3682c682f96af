/// The covariance of the trend's coefficients, as Vecchia's approximation estimates them.
///
/// Neighbours miss a little of what a whole region shares, above all in noisy data and through time. Every observation
/// then seems to say something new of the mean, and G = (X′Q X)⁻¹ can be many times too small. The estimates are A′y with
/// A = QXG, so their covariance is really A′VA. What is missed is smooth, and shows in their covariance with a few
/// witnesses w among the observations: that is V_w A, where the approximation has X_w G. So the part of G that the
/// witnesses explain is replaced by its true value, and the rest is kept. If Q is V⁻¹, nothing changes.
[<RequireQualifiedAccess>]
module internal Geostat.Core.VecchiaTrend

open System
open System.Collections.Generic

type private CreateMatrix = MathNet.Numerics.LinearAlgebra.CreateMatrix
type private Symmetricity = MathNet.Numerics.LinearAlgebra.Symmetricity

/// With this many, standard errors came within 7% of those from 3,000, where G had made them up to ten times too small.
[<Literal>]
let private MostWitnesses = 512

/// Among more of the observations than one in this many, the approximation is itself too rough.
[<Literal>]
let private RowsPerWitness = 4

/// A is a sum over the neighbourhoods, of which a sample is enough: the first `Early` in the order, then ever fewer, and
/// `Late` more from all over.
[<Literal>]
let private Early = 512.0

[<Literal>]
let private Late = 3000.0

/// A witness that has less than this share of its variance to itself would bring only rounding errors.
[<Literal>]
let private LeastOwnVariance = 1e-8

/// The witnesses that a thread takes at a time.
[<Literal>]
let private Band = 16

/// A rank for each observation of a group, such that the first few are spread over all of it. Stations are ordered by
/// time, so they are shuffled.
let private ranksOf (problem: Problem) (group: Conditioning) : int[] =
    if problem.Spread.InTime |> Option.exists _.HasStations then
        let ranks = Array.copy group.Positions
        RandomStream.shuffle ranks (RandomStream.create 0 group.Group)
        ranks
    else
        group.Positions

/// A systematic sample of a group's neighbourhoods, each with the number that it stands for.
let private sampleOf (total: int) (ranks: int[]) : (int * float)[] =
    Jit.optimizeNow ()
    let chosen, early =
        ResizeArray(), max 1.0 (Early * float ranks.Length / float total)
    let mutable due = 0.5
    for slot in 0 .. ranks.Length - 1 do
        let chance = min 1.0 (early / float (ranks[slot] + 1) + Late / float total)
        due <- due + chance
        if due >= 1.0 then
            due <- due - 1.0
            chosen.Add(slot, 1.0 / chance)
    chosen.ToArray()

/// The members of some neighbourhoods, each with its entry in that row of the inverse factor.
let private rowsOf (execution: Execution) (kernel: Kernel) (group: Conditioning) (slots: int[]) : (int[] * float[])[] =
    let found = Array.zeroCreate slots.Length
    let fill (rows: VecchiaRows) (first: int) (count: int) =
        Jit.optimizeNow ()
        for at in first .. Lanewise.Count .. first + count - 1 do
            let filled = min Lanewise.Count (first + count - at)
            VecchiaRows.solve (ReadOnlySpan(slots, at, filled)) rows
            for lane in 0 .. filled - 1 do
                let members, entries =
                    Array.zeroCreate rows.Batch.Size, Array.zeroCreate rows.Batch.Size
                for entry in 0 .. members.Length - 1 do
                    let other = rows.Batch.Members[entry * Lanewise.Count + lane]
                    members[entry] <- if other < 0 then slots[at + lane] else other
                    entries[entry] <- if other < 0 then 0.0 else rows.Weights[entry * Lanewise.Count + lane]
                found[at + lane] <- members, entries
    Vecchia.forRuns execution group slots.Length (fun _ -> VecchiaRows(group, kernel)) fill |> ignore
    found

/// K⁻¹x for each of `columns` over a group, from a sample of its neighbourhoods. It is zero but at the observations that
/// are given with it, by their places in the whole sample. `value` reads a column at a place in the group.
let private solved
    (execution: Execution)
    (kernel: Kernel, group: Conditioning)
    (sample: (int * float)[])
    (columns: int, value: int -> int -> float)
    : int[] * Matrix =
    Jit.optimizeNow ()
    let rows, places, slots =
        rowsOf execution kernel group (Array.map fst sample), Dictionary<int, int>(), ResizeArray<int>()
    for members, _ in rows do
        for entry in 0 .. members.Length - 1 do
            if places.TryAdd(members[entry], slots.Count) then
                slots.Add members[entry]
            members[entry] <- places[members[entry]]
    let result = Matrix(columns, slots.Count)
    Workers.forEach execution columns (fun c ->
        Jit.optimizeNow ()
        let x, start = Vectors.init slots.Count (fun k -> value c slots[k]), result.Start c
        for k in 0 .. rows.Length - 1 do
            let members, entries = rows[k]
            let amount =
                snd sample[k] * Vectors.sum members.Length (fun entry -> entries[entry] * x[members[entry]])
            for entry in 0 .. members.Length - 1 do
                result.Data[start + members[entry]] <- result.Data[start + members[entry]] + amount * entries[entry])
    Vectors.pickWhole (slots.ToArray()) group.Source, result

/// Adds xV_w′ to `target`, for an x that has a column for each of some observations.
let private addCovariances
    (execution: Execution)
    (kernel: Kernel, points: Points)
    (witnesses: int[])
    (observations: int[], x: Matrix)
    (target: Matrix)
    : unit =
    let seen, others = Points.select witnesses points, Points.select observations points
    let pieces =
        [|
            for first in 0 .. Assembly.Stretch .. x.Columns - 1 ->
                let count = min Assembly.Stretch (x.Columns - first)
                first,
                count,
                Matrix.init x.Rows Assembly.Stretch (fun c j -> if j < count then x[c, first + j] else 0.0)
        |]
    let room () =
        Assembly.plainWorkspace (), Matrix(Band, Assembly.Stretch)
    Workers.forEachWith execution ((witnesses.Length + Band - 1) / Band) room (fun (lags, covariances) item ->
        Jit.optimizeNow ()
        let top, sums = item * Band, Matrix(x.Rows, Band)
        let last = min witnesses.Length (top + Band) - 1
        Array.Clear covariances.Data
        for first, count, piece in pieces do
            for k in top..last do
                Assembly.stretch kernel seen k others first count lags
                Array.Copy(lags.Value, 0, covariances.Data, covariances.Start(k - top), count)
            Product.addTransposed Execution.single 1.0 piece covariances sums
        for k in top..last do
            let own, noise =
                Array.IndexOf(observations, witnesses[k]), Noise.ofObservation kernel.Fields[seen.Group k] seen k
            for c in 0 .. x.Rows - 1 do
                target[c, k] <- target[c, k] + sums[c, k - top] + (if own < 0 then 0.0 else noise * x[c, own]))

/// As many of some observations, from the first on, as are well apart, and the Cholesky factor of their covariance.
let rec private distinct (execution: Execution) (kernel: Kernel, points: Points) (candidates: int[]) : int[] * Matrix =
    let lower = Matrix(candidates.Length, candidates.Length)
    Assembly.fill execution kernel (Points.select candidates points) lower
    let variances = Array.init lower.Rows (fun k -> lower[k, k])
    let spoilt =
        match Cholesky.factor execution lower with
        | Error k -> Some k
        | Ok() ->
            Seq.init lower.Rows id
            |> Seq.tryFind (fun k -> lower[k, k] ** 2.0 < LeastOwnVariance * variances[k])
    match spoilt with
    | Some k -> distinct execution (kernel, points) (Array.take k candidates)
    | None -> candidates, lower

/// The kernel that the neighbours approximate, and for each group the columns that its inverse takes to V⁻¹X.
let private localPart
    (execution: Execution)
    (problem: Problem, kernel: Kernel)
    (groups: Conditioning[])
    : Result<Kernel * (int -> int -> int -> float), GeostatError> =
    match problem.Layout.LevelCounts, SharedTerms.ofGroups problem.Layout groups with
    | [||], [||] -> Ok(kernel, fun g c slot -> groups[g].Sample.Data[c, slot])
    | counts, terms ->
        let listed = Woodbury.listed counts terms groups
        Woodbury.solve execution listed kernel
        |> Result.map (fun solution ->
            SharedTerms.remainder terms kernel, fun g c slot -> solution.Remainders[listed.Pattern.Starts[g] + slot, c])

/// The witnesses, from the first of each group, and the Cholesky factor of their covariance.
let private witnessesOf
    (execution: Execution)
    (kernel: Kernel, points: Points)
    (groups: Conditioning[], ranks: int[][])
    : int[] * Matrix =
    [|
        for group, own in Seq.zip groups ranks do
            let share =
                1
                + min (own.Length / RowsPerWitness) (int (int64 MostWitnesses * int64 own.Length / int64 points.Count))
            for slot in 0 .. own.Length - 1 do
                if own[slot] < share then
                    float own[slot] / float share, group.Source[slot]
    |]
    |> Array.sort
    |> Array.truncate MostWitnesses
    |> Array.map snd
    |> distinct execution (kernel, points)

/// G − G·I·G, for the information I of the witnesses. With few neighbours, they can know more of some combination than the
/// approximation makes of all the data, and then nothing of it is left.
let private unexplained (claimed: Matrix) (information: Matrix) : Matrix =
    let p, explained = claimed.Rows, Symmetric.sandwich claimed information
    let rest = Matrix.init p p (fun i j -> claimed[i, j] - explained[i, j])
    match Symmetric.factor rest, Symmetric.factor claimed with
    | None, Some lower ->
        let root = Matrix.init p p (fun i j -> if j <= i then lower[i, j] else 0.0)
        let shares =
            (CreateMatrix.DenseOfRowArrays(Matrix.toRows (Symmetric.sandwich (Matrix.transpose root) information))).Evd
                Symmetricity.Symmetric
        Matrix.init p p (fun k j -> shares.EigenVectors[j, k] * sqrt (max 0.0 (1.0 - shares.D[k, k])))
        |> Product.transposed Execution.single root
        |> Product.gram Execution.single
    | _ -> rest

/// The covariance at some values of the parameters, where `claimed` is G.
let covariance
    (execution: Execution)
    (groups: Conditioning[])
    (problem: Problem)
    (values: float[])
    (claimed: Matrix)
    : Result<Matrix, GeostatError> =
    let kernel, points, p =
        Kernel.valuesOnly (problem.Kernel values), problem.Points, claimed.Rows
    let ranks = Array.map (ranksOf problem) groups
    let witnesses, lower = witnessesOf execution (kernel, points) (groups, ranks)
    // rows·V_ww⁻¹·rows′
    let weighed (rows: Matrix) =
        Triangular.solveLower execution lower rows
        Product.gram execution rows
    localPart execution (problem, kernel) groups
    |> Result.map (fun (local, value) ->
        let real = Matrix(p, witnesses.Length)
        for g, group in Array.indexed groups do
            let found =
                solved execution (local, group) (sampleOf points.Count ranks[g]) (p, value g)
            addCovariances execution (kernel, points) witnesses found real
        let total =
            Matrix.init p witnesses.Length (fun c k -> problem.Design.Data[c, witnesses[k]])
            |> weighed
            |> unexplained claimed
            |> Matrix.add (Symmetric.sandwich claimed (weighed real))
        Symmetric.mirror execution total
        total)
