/// Linear algebra on `Count` small systems side by side, one in each vector lane. Entry e of system s is at
/// e·Count + s, and a triangular matrix is packed by rows.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Lanewise

/// The number of systems.
[<Literal>]
let Count = Lanes.Padding

/// Where a row of a packed triangle starts.
let inline rowStart (row: int) : int = row * (row + 1) / 2 * Count

let inline private rowDot (zero: ^V) (x: float[]) (xAt: int) (y: float[]) (yAt: int) (entries: int) : ^V =
    let mutable even = zero
    let mutable odd = zero
    let mutable i = 0
    while i + Count < entries * Count do
        even <- Lanes.fma (Lanes.load zero x (xAt + i)) (Lanes.load zero y (yAt + i)) even
        odd <- Lanes.fma (Lanes.load zero x (xAt + i + Count)) (Lanes.load zero y (yAt + i + Count)) odd
        i <- i + 2 * Count
    if i < entries * Count then
        even <- Lanes.fma (Lanes.load zero x (xAt + i)) (Lanes.load zero y (yAt + i)) even
    even + odd

/// y ← y + a·x
let inline private rowAdd (a: ^V) (x: float[]) (xAt: int) (y: float[]) (yAt: int) (entries: int) : unit =
    let mutable i = 0
    while i < entries * Count do
        Lanes.store y (yAt + i) (Lanes.fma a (Lanes.load a x (xAt + i)) (Lanes.load a y (yAt + i)))
        i <- i + Count

let inline private finish (matrix: float[]) (at: int) (sum: ^V) (reciprocal: ^V) : unit =
    Lanes.store matrix at ((Lanes.load sum matrix at - sum: ^V) * reciprocal: ^V)

/// One column of four rows of the factor, which share the loads of the pivot row.
let inline private fourRows (zero: ^V) (matrix: float[]) (lane: int) (row: int) (column: int) (reciprocal: ^V) : unit =
    let pivotRow = rowStart column + lane
    let r0 = rowStart row + lane
    let r1 = r0 + (row + 1) * Count
    let r2 = r1 + (row + 2) * Count
    let r3 = r2 + (row + 3) * Count
    let mutable s0 = zero
    let mutable s1 = zero
    let mutable s2 = zero
    let mutable s3 = zero
    let mutable i = 0
    while i < column * Count do
        let shared = Lanes.load zero matrix (pivotRow + i)
        s0 <- Lanes.fma shared (Lanes.load zero matrix (r0 + i)) s0
        s1 <- Lanes.fma shared (Lanes.load zero matrix (r1 + i)) s1
        s2 <- Lanes.fma shared (Lanes.load zero matrix (r2 + i)) s2
        s3 <- Lanes.fma shared (Lanes.load zero matrix (r3 + i)) s3
        i <- i + Count
    finish matrix (r0 + i) s0 reciprocal
    finish matrix (r1 + i) s1 reciprocal
    finish matrix (r2 + i) s2 reciprocal
    finish matrix (r3 + i) s3 reciprocal

let inline private factorIn (zero: ^V) (floor: float) (size: int) (matrix: float[]) (pivots: float[]) : unit =
    Lanes.over zero Count (fun lane ->
        for column in 0 .. size - 1 do
            let start = rowStart column + lane
            let diagonal = start + column * Count
            let pivot: ^V =
                Lanes.load zero matrix diagonal - rowDot zero matrix start matrix start column
            let reciprocal =
                Lanes.whereBelow (Lanes.splat zero floor) pivot (Lanes.splat zero 1.0 / Lanes.sqrt pivot: ^V)
            Lanes.store pivots (column * Count + lane) pivot
            Lanes.store matrix diagonal reciprocal
            let mutable row = column + 1
            while row + 4 <= size do
                fourRows zero matrix lane row column reciprocal
                row <- row + 4
            while row < size do
                let own = rowStart row + lane
                finish matrix (own + column * Count) (rowDot zero matrix own matrix start column) reciprocal
                row <- row + 1)

/// Replaces each matrix by its Cholesky factor, with the reciprocals on the diagonal, and writes the squares of
/// the true diagonal to `pivots`. An entry whose pivot is not above `floor` follows from those before it, and the
/// solves give it no weight.
let factor (floor: float) (size: int) (matrix: float[]) (pivots: float[]) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange matrix 0 (rowStart size)
    Lanes.checkRange pivots 0 (size * Count)
    if Simd.IsWide then
        factorIn Simd.Wide floor size matrix pivots
    else
        factorIn Simd.Portable floor size matrix pivots

let inline private solveLowerIn (zero: ^V) (size: int) (lower: float[]) (x: float[]) : unit =
    Lanes.over zero Count (fun lane ->
        for row in 0 .. size - 1 do
            let start = rowStart row + lane
            finish
                x
                (row * Count + lane)
                (rowDot zero lower start x lane row)
                (Lanes.load zero lower (start + row * Count)))

/// x ← L⁻¹x
let solveLower (size: int) (lower: float[]) (x: float[]) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange lower 0 (rowStart size)
    Lanes.checkRange x 0 (size * Count)
    if Simd.IsWide then
        solveLowerIn Simd.Wide size lower x
    else
        solveLowerIn Simd.Portable size lower x

let inline private solveFourIn
    (zero: ^V)
    (size: int)
    (lower: float[])
    (a: float[], b: float[], c: float[], d: float[])
    : unit =
    Lanes.over zero Count (fun lane ->
        for row in 0 .. size - 1 do
            let start, stop = rowStart row, row * Count + lane
            let mutable s0 = zero
            let mutable s1 = zero
            let mutable s2 = zero
            let mutable s3 = zero
            let mutable i = lane

            while i < stop do
                let shared = Lanes.load zero lower (start + i)
                s0 <- Lanes.fma shared (Lanes.load zero a i) s0
                s1 <- Lanes.fma shared (Lanes.load zero b i) s1
                s2 <- Lanes.fma shared (Lanes.load zero c i) s2
                s3 <- Lanes.fma shared (Lanes.load zero d i) s3
                i <- i + Count

            let reciprocal = Lanes.load zero lower (start + stop)
            finish a stop s0 reciprocal
            finish b stop s1 reciprocal
            finish c stop s2 reciprocal
            finish d stop s3 reciprocal)

/// `solveLower` for several vectors. Four at a time share the loads of L.
let solveLowerAll (size: int) (lower: float[]) (vectors: float[][]) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange lower 0 (rowStart size)

    for x in vectors do
        Lanes.checkRange x 0 (size * Count)

    for first in 0..4 .. vectors.Length - 4 do
        let a, b, c, d =
            vectors[first], vectors[first + 1], vectors[first + 2], vectors[first + 3]
        if Simd.IsWide then
            solveFourIn Simd.Wide size lower (a, b, c, d)
        else
            solveFourIn Simd.Portable size lower (a, b, c, d)

    for rest in vectors.Length / 4 * 4 .. vectors.Length - 1 do
        solveLower size lower vectors[rest]

let inline private solveUpperIn (zero: ^V) (size: int) (lower: float[]) (x: float[]) : unit =
    Lanes.over zero Count (fun lane ->
        for row in size - 1 .. -1 .. 0 do
            let start = rowStart row + lane
            let value: ^V =
                Lanes.load zero x (row * Count + lane) * Lanes.load zero lower (start + row * Count)
            Lanes.store x (row * Count + lane) value
            rowAdd (zero - value: ^V) lower start x lane row)

/// x ← L⁻ᵀx, for the leading `size` rows of L.
let solveUpper (size: int) (lower: float[]) (x: float[]) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange lower 0 (rowStart size)
    Lanes.checkRange x 0 (size * Count)
    if Simd.IsWide then
        solveUpperIn Simd.Wide size lower x
    else
        solveUpperIn Simd.Portable size lower x

let inline private multiplyIn (zero: ^V) (size: int) (symmetric: float[]) (x: float[]) (y: float[]) : unit =
    Lanes.over zero Count (fun lane ->
        for row in 0 .. size - 1 do
            let start = rowStart row + lane
            Lanes.store y (row * Count + lane) (rowDot zero symmetric start x lane (row + 1))
            rowAdd (Lanes.load zero x (row * Count + lane)) symmetric start y lane row)

/// y ← Sx, from the lower triangle of S.
let multiply (size: int) (symmetric: float[]) (x: float[]) (y: float[]) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange symmetric 0 (rowStart size)
    Lanes.checkRange x 0 (size * Count)
    Lanes.checkRange y 0 (size * Count)
    if Simd.IsWide then
        multiplyIn Simd.Wide size symmetric x y
    else
        multiplyIn Simd.Portable size symmetric x y

let inline private dotIn (zero: ^V) (size: int) (x: float[]) (y: float[]) (target: float[]) (at: int) : unit =
    Lanes.over zero Count (fun lane -> Lanes.store target (at + lane) (rowDot zero x lane y lane size))

/// Writes each system's x·y from `at` on.
let dot (size: int) (x: float[]) (y: float[]) (target: float[]) (at: int) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange x 0 (size * Count)
    Lanes.checkRange y 0 (size * Count)
    Lanes.checkRange target at Count
    if Simd.IsWide then
        dotIn Simd.Wide size x y target at
    else
        dotIn Simd.Portable size x y target at

let inline private differencesIn (zero: ^V) (size: int) (x: float[]) (matrix: float[]) : unit =
    Lanes.over zero Count (fun lane ->
        for row in 0 .. size - 1 do
            let own = Lanes.load zero x (row * Count + lane)
            let start = rowStart row + lane
            for column in 0..row do
                Lanes.store matrix (start + column * Count) (own - Lanes.load zero x (column * Count + lane): ^V))

/// Fills the lower triangle with xᵢ − xⱼ.
let differences (size: int) (x: float[]) (matrix: float[]) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange x 0 (size * Count)
    Lanes.checkRange matrix 0 (rowStart size)
    if Simd.IsWide then
        differencesIn Simd.Wide size x matrix
    else
        differencesIn Simd.Portable size x matrix

let inline private outerIn (zero: ^V) (size: int) (x: float[]) (y: float[]) (matrix: float[]) : unit =
    Lanes.over zero Count (fun lane ->
        for row in 0 .. size - 1 do
            let own, start = row * Count + lane, rowStart row + lane
            let a, b = Lanes.load zero x own, Lanes.load zero y own
            for column in 0 .. row - 1 do
                let at = column * Count + lane
                Lanes.store
                    matrix
                    (start + column * Count)
                    (Lanes.fma a (Lanes.load zero y at) (b * Lanes.load zero x at))
            Lanes.store matrix (start + row * Count) (a * b: ^V))

/// Fills the lower triangle with the weights that x′Sy gives the entries of a symmetric S.
let outer (size: int) (x: float[]) (y: float[]) (matrix: float[]) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange x 0 (size * Count)
    Lanes.checkRange y 0 (size * Count)
    Lanes.checkRange matrix 0 (rowStart size)
    if Simd.IsWide then
        outerIn Simd.Wide size x y matrix
    else
        outerIn Simd.Portable size x y matrix
