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

let inline private finish (matrix: float[]) (at: int) (sum: ^V) (reciprocal: ^V) : unit =
    Lanes.store matrix at ((Lanes.load sum matrix at - sum: ^V) * reciprocal: ^V)

/// Solves for two successive entries of x, from what those before them add to each. `link` is the factor's entry between
/// the two, and the others are its reciprocals.
let inline private finishTwo (x: float[]) (at: int) (upper: ^V, lower: ^V) (first: ^V, link: ^V, second: ^V) : unit =
    let solved: ^V = (Lanes.load upper x at - upper: ^V) * first
    Lanes.store x at solved
    finish x (at + Count) (Lanes.fma solved link lower) second

/// Forward substitution through two rows of a factor, from `row` on, for four vectors that start at these places.
/// The eight sums share six loads.
let inline private twoByFour
    (zero: ^V)
    (factor: float[], lane: int, row: int)
    (a: float[], b: float[], c: float[], d: float[])
    (aAt: int, bAt: int, cAt: int, dAt: int)
    : unit =
    let upper, stop = rowStart row + lane, row * Count
    let lower = upper + stop + Count
    let mutable a0 = zero
    let mutable a1 = zero
    let mutable b0 = zero
    let mutable b1 = zero
    let mutable c0 = zero
    let mutable c1 = zero
    let mutable d0 = zero
    let mutable d1 = zero
    let mutable i = 0
    while i < stop do
        let p, q = Lanes.load zero factor (upper + i), Lanes.load zero factor (lower + i)
        let x = Lanes.load zero a (aAt + i)
        a0 <- Lanes.fma p x a0
        a1 <- Lanes.fma q x a1
        let x = Lanes.load zero b (bAt + i)
        b0 <- Lanes.fma p x b0
        b1 <- Lanes.fma q x b1
        let x = Lanes.load zero c (cAt + i)
        c0 <- Lanes.fma p x c0
        c1 <- Lanes.fma q x c1
        let x = Lanes.load zero d (dAt + i)
        d0 <- Lanes.fma p x d0
        d1 <- Lanes.fma q x d1
        i <- i + Count
    let first, link, second =
        Lanes.load zero factor (upper + stop),
        Lanes.load zero factor (lower + stop),
        Lanes.load zero factor (lower + stop + Count)
    finishTwo a (aAt + stop) (a0, a1) (first, link, second)
    finishTwo b (bAt + stop) (b0, b1) (first, link, second)
    finishTwo c (cAt + stop) (c0, c1) (first, link, second)
    finishTwo d (dAt + stop) (d0, d1) (first, link, second)

/// The same for one vector.
let inline private twoByOne (zero: ^V) (factor: float[], lane: int, row: int) (x: float[]) (at: int) : unit =
    let upper, stop = rowStart row + lane, row * Count
    let lower = upper + stop + Count
    let mutable s0 = zero
    let mutable s1 = zero
    let mutable i = 0
    while i < stop do
        let own = Lanes.load zero x (at + i)
        s0 <- Lanes.fma (Lanes.load zero factor (upper + i)) own s0
        s1 <- Lanes.fma (Lanes.load zero factor (lower + i)) own s1
        i <- i + Count
    finishTwo
        x
        (at + stop)
        (s0, s1)
        (Lanes.load zero factor (upper + stop),
         Lanes.load zero factor (lower + stop),
         Lanes.load zero factor (lower + stop + Count))

/// Forward substitution through one row.
let inline private oneByOne (zero: ^V) (factor: float[], lane: int, row: int) (x: float[]) (at: int) : unit =
    let start = rowStart row + lane
    finish x (at + row * Count) (rowDot zero factor start x at row) (Lanes.load zero factor (start + row * Count))

let inline private factorIn (zero: ^V) (floor: float) (size: int) (matrix: float[]) (pivots: float[]) : unit =
    Lanes.over zero Count (fun lane ->
        let inline start (row: int) = rowStart row + lane
        let inline pivotOf (column: int) =
            let diagonal = start column + column * Count
            let pivot: ^V =
                Lanes.load zero matrix diagonal - rowDot zero matrix (start column) matrix (start column) column
            Lanes.store pivots (column * Count + lane) pivot
            Lanes.store
                matrix
                diagonal
                (Lanes.whereBelow (Lanes.splat zero floor) pivot (Lanes.splat zero 1.0 / Lanes.sqrt pivot: ^V))
        for pair in 0 .. size / 2 - 1 do
            let column = 2 * pair
            pivotOf column
            oneByOne zero (matrix, lane, column) matrix (start (column + 1))
            pivotOf (column + 1)
            let mutable row = column + 2
            while row + 4 <= size do
                twoByFour
                    zero
                    (matrix, lane, column)
                    (matrix, matrix, matrix, matrix)
                    (start row, start (row + 1), start (row + 2), start (row + 3))
                row <- row + 4
            while row < size do
                twoByOne zero (matrix, lane, column) matrix (start row)
                row <- row + 1
        if size % 2 = 1 then
            pivotOf (size - 1))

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
        for pair in 0 .. size / 2 - 1 do
            twoByOne zero (lower, lane, 2 * pair) x lane
        if size % 2 = 1 then
            oneByOne zero (lower, lane, size - 1) x lane)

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
        for pair in 0 .. size / 2 - 1 do
            twoByFour zero (lower, lane, 2 * pair) (a, b, c, d) (lane, lane, lane, lane)
        if size % 2 = 1 then
            oneByOne zero (lower, lane, size - 1) a lane
            oneByOne zero (lower, lane, size - 1) b lane
            oneByOne zero (lower, lane, size - 1) c lane
            oneByOne zero (lower, lane, size - 1) d lane)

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
        let mutable row = size - 2
        while row >= 0 do
            let own, above, below = row * Count + lane, rowStart row, rowStart (row + 1)
            let second: ^V =
                Lanes.load zero x (own + Count) * Lanes.load zero lower (below + own + Count)
            let first: ^V =
                (Lanes.load zero x own - (second * Lanes.load zero lower (below + own): ^V): ^V)
                * Lanes.load zero lower (above + own)
            Lanes.store x (own + Count) second
            Lanes.store x own first
            let mutable i = own - Count
            while i >= 0 do
                let taken =
                    Lanes.fma first (Lanes.load zero lower (above + i)) (second * Lanes.load zero lower (below + i))
                Lanes.store x i (Lanes.load zero x i - taken: ^V)
                i <- i - Count
            row <- row - 2
        if size % 2 = 1 then
            finish x lane zero (Lanes.load zero lower lane))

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
        let inline entry (at: int) = Lanes.load zero symmetric at
        Lanes.store y lane (entry lane * Lanes.load zero x lane: ^V)
        let mutable row = size % 2
        while row < size do
            let own, above, below = row * Count + lane, rowStart row, rowStart (row + 1)
            let first, second = Lanes.load zero x own, Lanes.load zero x (own + Count)
            let mutable s0 =
                Lanes.fma (entry (above + own)) first (entry (below + own) * second)
            let mutable s1 =
                Lanes.fma (entry (below + own)) first (entry (below + own + Count) * second)
            let mutable i = lane
            while i < own do
                let p, q, other = entry (above + i), entry (below + i), Lanes.load zero x i
                s0 <- Lanes.fma p other s0
                s1 <- Lanes.fma q other s1
                Lanes.store y i (Lanes.fma p first (Lanes.fma q second (Lanes.load zero y i)))
                i <- i + Count
            Lanes.store y own s0
            Lanes.store y (own + Count) s1
            row <- row + 2)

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

let inline private dotsIn
    (zero: ^V)
    (size: int)
    (x: float[])
    (a: float[], b: float[], c: float[], d: float[])
    (target: float[], at: int, stride: int)
    : unit =
    Lanes.over zero Count (fun lane ->
        let mutable s0 = zero
        let mutable s1 = zero
        let mutable s2 = zero
        let mutable s3 = zero
        let mutable i = lane
        while i < size * Count do
            let shared = Lanes.load zero x i
            s0 <- Lanes.fma shared (Lanes.load zero a i) s0
            s1 <- Lanes.fma shared (Lanes.load zero b i) s1
            s2 <- Lanes.fma shared (Lanes.load zero c i) s2
            s3 <- Lanes.fma shared (Lanes.load zero d i) s3
            i <- i + Count
        Lanes.store target (at + lane) s0
        Lanes.store target (at + stride + lane) s1
        Lanes.store target (at + 2 * stride + lane) s2
        Lanes.store target (at + 3 * stride + lane) s3)

/// `dot` of x with the first `count` of some vectors, whose results are `stride` apart. Four at a time share the loads of x.
let dots (size: int) (x: float[]) (others: float[][], count: int) (target: float[]) (at: int) (stride: int) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange x 0 (size * Count)
    for k in 0 .. count - 1 do
        Lanes.checkRange others[k] 0 (size * Count)
        Lanes.checkRange target (at + k * stride) Count
    for four in 0 .. count / 4 - 1 do
        let k = 4 * four
        let a, b, c, d = others[k], others[k + 1], others[k + 2], others[k + 3]
        if Simd.IsWide then
            dotsIn Simd.Wide size x (a, b, c, d) (target, at + k * stride, stride)
        else
            dotsIn Simd.Portable size x (a, b, c, d) (target, at + k * stride, stride)
    for k in count / 4 * 4 .. count - 1 do
        dot size x others[k] target (at + k * stride)

let inline private addDiagonalIn (zero: ^V) (size: int) (x: float[]) (matrix: float[]) (diagonal: float[]) : unit =
    Lanes.over zero (size * Count) (fun own ->
        let at = rowStart (own / Count) + own
        let sum: ^V = Lanes.load zero matrix at + Lanes.load zero x own
        Lanes.store matrix at sum
        Lanes.store diagonal own sum)

/// Adds x to the diagonal, and writes what that then is.
let addDiagonal (size: int) (x: float[]) (matrix: float[]) (diagonal: float[]) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange x 0 (size * Count)
    Lanes.checkRange diagonal 0 (size * Count)
    Lanes.checkRange matrix 0 (rowStart size)
    if Simd.IsWide then
        addDiagonalIn Simd.Wide size x matrix diagonal
    else
        addDiagonalIn Simd.Portable size x matrix diagonal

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
