/// Vector arithmetic on stretches of arrays, each given as the array and an offset.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Vectors

let inline private dotIn (zero: ^V) (x: float[]) (xAt: int) (y: float[]) (yAt: int) (count: int) : float =
    let width = Lanes.width zero
    let mutable even = zero
    let mutable odd = zero
    let mutable i = 0
    while i + 2 * width <= count do
        even <- Lanes.fma (Lanes.load zero x (xAt + i)) (Lanes.load zero y (yAt + i)) even
        odd <- Lanes.fma (Lanes.load zero x (xAt + i + width)) (Lanes.load zero y (yAt + i + width)) odd
        i <- i + 2 * width
    if i + width <= count then
        even <- Lanes.fma (Lanes.load zero x (xAt + i)) (Lanes.load zero y (yAt + i)) even
        i <- i + width
    let mutable total = Lanes.sum (even + odd: ^V)
    for j in i .. count - 1 do
        total <- total + x[xAt + j] * y[yAt + j]
    total

/// Σ x·y
let dot (x: float[]) (xAt: int) (y: float[]) (yAt: int) (count: int) : float =
    Jit.optimizeNow ()
    Lanes.checkRange x xAt count
    Lanes.checkRange y yAt count
    if Simd.IsWide then
        dotIn Simd.Wide x xAt y yAt count
    else
        dotIn Simd.Portable x xAt y yAt count

let inline private addScaledIn
    (zero: ^V)
    (a: float)
    (x: float[])
    (xAt: int)
    (y: float[])
    (yAt: int)
    (count: int)
    : unit =
    let whole = count - count % Lanes.width zero
    let factor = Lanes.splat zero a
    Lanes.over zero whole (fun i ->
        Lanes.store y (yAt + i) (Lanes.fma factor (Lanes.load zero x (xAt + i)) (Lanes.load zero y (yAt + i))))
    for j in whole .. count - 1 do
        y[yAt + j] <- y[yAt + j] + a * x[xAt + j]

/// y ← y + a·x
let addScaled (a: float) (x: float[]) (xAt: int) (y: float[]) (yAt: int) (count: int) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange x xAt count
    Lanes.checkRange y yAt count
    if Simd.IsWide then
        addScaledIn Simd.Wide a x xAt y yAt count
    else
        addScaledIn Simd.Portable a x xAt y yAt count

/// The inner product of two whole arrays.
let inner (x: float[]) (y: float[]) : float = dot x 0 y 0 x.Length

let inline private subtractIn (zero: ^V) (x: float[]) (xAt: int) (origin: float) (y: float[]) (count: int) : unit =
    let whole = count - count % Lanes.width zero
    let shift = Lanes.splat zero origin
    Lanes.over zero whole (fun i -> Lanes.store y i (Lanes.load zero x (xAt + i) - shift: ^V))
    for j in whole .. count - 1 do
        y[j] <- x[xAt + j] - origin

/// y ← x − origin, from the start of y.
let subtract (x: float[]) (xAt: int) (origin: float) (y: float[]) (count: int) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange x xAt count
    Lanes.checkRange y 0 count
    if Simd.IsWide then
        subtractIn Simd.Wide x xAt origin y count
    else
        subtractIn Simd.Portable x xAt origin y count

let inline private addProductIn (zero: ^V) (a: float) (x: float[]) (y: float[]) (z: float[]) (count: int) : unit =
    let factor = Lanes.splat zero a

    Lanes.over zero count (fun i ->
        Lanes.store z i (Lanes.fma (factor * Lanes.load zero x i: ^V) (Lanes.load zero y i) (Lanes.load zero z i)))

/// z ← z + a·x·y, over the first `count` elements of padded buffers.
let addProduct (a: float) (x: float[]) (y: float[]) (z: float[]) (count: int) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange x 0 (Lanes.padded count)
    Lanes.checkRange y 0 (Lanes.padded count)
    Lanes.checkRange z 0 (Lanes.padded count)

    if a <> 0.0 then
        if Simd.IsWide then
            addProductIn Simd.Wide a x y z count
        else
            addProductIn Simd.Portable a x y z count

let inline private multiplyIn (zero: ^V) (x: float[]) (y: float[]) (count: int) : unit =
    Lanes.over zero count (fun i -> Lanes.store y i (Lanes.load zero x i * Lanes.load zero y i: ^V))

/// y ← x·y, over the first `count` elements of padded buffers.
let multiply (x: float[]) (y: float[]) (count: int) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange x 0 (Lanes.padded count)
    Lanes.checkRange y 0 (Lanes.padded count)
    if Simd.IsWide then multiplyIn Simd.Wide x y count else multiplyIn Simd.Portable x y count

/// `Array.init` for numbers, compiled into its caller.
let inline init (count: int) ([<InlineIfLambda>] element: int -> float) : float[] =
    let values = Array.zeroCreate count
    for i in 0 .. count - 1 do
        values[i] <- element i
    values

/// The sum of some terms, compiled into its caller.
let inline sum (count: int) ([<InlineIfLambda>] term: int -> float) : float =
    let mutable total = 0.0
    for i in 0 .. count - 1 do
        total <- total + term i
    total

/// y + a·x, as a new array.
let plus (a: float) (x: float[]) (y: float[]) : float[] =
    let total = Array.copy y
    addScaled a x 0 total 0 total.Length
    total

/// The products of the elements.
let times (x: float[]) (y: float[]) : float[] =
    Jit.optimizeNow ()
    init x.Length (fun i -> x[i] * y[i])

/// The values at some positions.
let pick (positions: int[]) (values: float[]) : float[] =
    Jit.optimizeNow ()
    init positions.Length (fun i -> values[positions[i]])

/// Writes the values at some positions after `at`, and zero for a position that is negative or past the end.
let gather (positions: int[]) (values: float[]) (at: int) (target: float[]) : unit =
    Jit.optimizeNow ()
    Lanes.checkRange values at 0
    Lanes.checkRange target 0 positions.Length
    let length = uint32 (values.Length - at)
    for i in 0 .. positions.Length - 1 do
        let position = positions[i]
        Lanes.store target i (if uint32 position < length then Lanes.load 0.0 values (at + position) else 0.0)

/// `pick` for whole numbers.
let pickWhole (positions: int[]) (values: int[]) : int[] =
    Jit.optimizeNow ()
    let picked = Array.zeroCreate positions.Length

    for i in 0 .. positions.Length - 1 do
        picked[i] <- values[positions[i]]

    picked

/// The position of the first value whose size is above a limit, or that is not a number. The sum of the squares mostly
/// shows at once that there is none.
let tryFindBeyond (limit: float) (values: float[]) : int option =
    if sqrt (inner values values) <= limit then
        None
    else
        values |> Array.tryFindIndex (fun value -> not (abs value <= limit))
