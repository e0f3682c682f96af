/// A lattice laid on a torus, where sums over pairs of cells become products of Fourier transforms. On a torus of
/// twice the lattice's size nothing wraps round, and the sums are exact.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Torus

open System

/// With fewer lags than this, waking a thread costs more than it saves.
[<Literal>]
let private LeastSharedLags = 2e4

let private modulo (size: int) (index: int) : int = (index % size + size) % size

/// Where each cell of a box lies on a torus, when the box starts at `first`.
let private positionsFrom (first: int[]) (sizes: int[]) (torus: int[]) : int[] =
    Jit.optimizeNow ()
    let along = Array.init sizes[0] (fun i -> modulo torus[0] (first[0] + i))
    let positions = Array.zeroCreate (sizes[0] * sizes[1] * sizes[2])
    for line in 0 .. sizes[1] * sizes[2] - 1 do
        let y, z =
            modulo torus[1] (first[1] + line % sizes[1]), modulo torus[2] (first[2] + line / sizes[1])
        for i in 0 .. along.Length - 1 do
            positions[line * along.Length + i] <- along[i] + torus[0] * (y + torus[1] * z)
    positions

/// Where each cell of a lattice lies on a torus.
let cells (sizes: int[]) (torus: int[]) : int[] = positionsFrom [| 0; 0; 0 |] sizes torus

/// The longest lag of a lattice along each axis. A box of lags runs from minus that to plus, first axis fastest.
let maxLagsOf (sizes: int[]) : int[] =
    sizes |> Array.map (fun size -> size - 1)

/// Where each lag of a lattice lies on a torus.
let lags (sizes: int[]) (torus: int[]) : int[] =
    positionsFrom (maxLagsOf sizes |> Array.map (~-)) (sizes |> Array.map (fun size -> 2 * size - 1)) torus

/// A torus on which the lags of a lattice stay apart.
let doubled (sizes: int[]) : FourierPlan =
    sizes |> Array.map (fun size -> Fourier.friendlySize (2 * size - 1)) |> Fourier.plan

/// target[positions[i]] += values[at + i]
let scatter (positions: int[]) (values: float[]) (at: int) (target: float[]) : unit =
    Jit.optimizeNow ()
    for i in 0 .. positions.Length - 1 do
        target[positions[i]] <- target[positions[i]] + values[at + i]

/// `count` zeros, with each value added at its position.
let spread (count: int) (positions: int[]) (values: float[]) : float[] =
    let target = Array.zeroCreate count
    scatter positions values 0 target
    target

/// target[at + i] ← source[positions[i]]
let gatherInto (positions: int[]) (source: float[]) (target: float[]) (at: int) : unit =
    Jit.optimizeNow ()
    for i in 0 .. positions.Length - 1 do
        target[at + i] <- source[positions[i]]

let gather (positions: int[]) (source: float[]) : float[] =
    let target = Array.zeroCreate positions.Length
    gatherInto positions source target 0
    target

/// values ← values·factors, element by element.
let multiply (factors: float[]) (values: float[]) : unit =
    Jit.optimizeNow ()
    for i in 0 .. values.Length - 1 do
        values[i] <- values[i] * factors[i]

/// The transform of real values, which become its real part.
let transform (execution: Execution) (plan: FourierPlan) (values: float[]) : SplitComplex =
    let imaginary = Array.zeroCreate plan.Count
    Fourier.forward execution plan values imaginary
    { Real = values; Imaginary = imaginary }

/// Replaces real values by the squared modulus of their transform.
let power (execution: Execution) (plan: FourierPlan) (values: float[]) : unit =
    Jit.optimizeNow ()
    let imaginary = (transform execution plan values).Imaginary
    for i in 0 .. values.Length - 1 do
        values[i] <- values[i] * values[i] + imaginary[i] * imaginary[i]

/// Replaces even functions by their transforms. These are real, so one complex transform does two.
let transformEven (execution: Execution) (plan: FourierPlan) (functions: float[][]) : unit =
    // Both parts are brought to one size, or the rounding of the larger would swamp the smaller.
    let rescale (factor: float) (values: float[]) =
        Vectors.addScaled (factor - 1.0) values 0 values 0 values.Length
    for pair in Array.chunkBySize 2 functions do
        let sizes = pair |> Array.map (fun values -> sqrt (Vectors.inner values values))
        if pair.Length = 2 && Array.min sizes > 1e-8 * Array.max sizes then
            let factor = Math.ScaleB(1.0, Math.ILogB(sizes[0] / sizes[1]))
            rescale factor pair[1]
            Fourier.forward execution plan pair[0] pair[1]
            rescale (1.0 / factor) pair[1]
        else
            pair |> Array.iter (transform execution plan >> ignore)

/// Σ v(s)·v(s + h) at each lag h of a lattice, from a value for each cell.
let autocorrelation (execution: Execution) (sizes: int[]) (values: float[]) : float[] =
    let plan = doubled sizes
    let work = spread plan.Count (cells sizes plan.Sizes) values
    power execution plan work
    Fourier.inverse execution plan work (Array.zeroCreate plan.Count)
    gather (lags sizes plan.Sizes) work

/// Adds `count` values, each times its weight if there are weights, round and round a line of the torus.
let private addRound
    (values: float[], count: int)
    (weights: float[], at: int)
    (target: float[], line: int, length: int)
    (first: int)
    : unit =
    Jit.optimizeNow ()
    let mutable x = modulo length first
    for i in 0 .. count - 1 do
        target[line + x] <- target[line + x] + (if weights.Length = 0 then values[i] else values[i] * weights[at + i])
        x <- if x + 1 = length then 0 else x + 1

/// The covariance of a field and its derivatives, summed over the lags within `maxLags` that fall on each cell of a
/// torus. `weights` is a box of lags that is even and 1 at zero, or is empty. `targets` holds the covariance, nugget
/// included, and then the derivative along each coordinate of the kernel, if they are wanted.
let wrap
    (execution: Execution)
    (mesh: LatticeMesh)
    (torus: int[], maxLags: int[], weights: float[])
    (field: Field)
    (targets: float[][])
    : unit =
    let length, width = torus[0], 2 * maxLags[0] + 1
    let images (axis: int) (index: int) =
        [| modulo torus[axis] (index + maxLags[axis]) - maxLags[axis] .. torus[axis] .. maxLags[axis] |]
    let addLine (batch: CovarianceBatch) (line: int) (y: int) (z: int) =
        Jit.optimizeNow ()
        Array.Fill(batch.Axes[mesh.Directions[1]], float y * mesh.Steps[1])
        Array.Fill(batch.Axes[mesh.Directions[2]], float z * mesh.Steps[2])
        let along, row =
            batch.Axes[mesh.Directions[0]], y + maxLags[1] + (2 * maxLags[1] + 1) * (z + maxLags[2])
        for first in 0 .. Assembly.Stretch .. width - 1 do
            let count = min Assembly.Stretch (width - first)
            for i in 0 .. count - 1 do
                along[i] <- float (first + i - maxLags[0]) * mesh.Steps[0]
            PairKernel.fill field batch count
            let add (values: float[]) (target: float[]) =
                addRound
                    (values, count)
                    (weights, row * width + first)
                    (target, line * length, length)
                    (first - maxLags[0])
            add batch.Value targets[0]
            for coordinate in field.Coordinates do
                add batch.Derivatives[coordinate] targets[1 + coordinate]
    let mirror (line: int) (opposite: int) (target: float[]) =
        Array.Copy(target, line * length, target, opposite * length, length)
        Array.Reverse(target, opposite * length + 1, length - 1)
    for target in targets do
        Array.Clear target
    let execution =
        if float width * float (maxLags[1] + 1) * float (maxLags[2] + 1) < LeastSharedLags then
            Execution.serial execution
        else
            execution
    let workspace () =
        CovarianceBatch(Assembly.Stretch, targets.Length - 1)
    Workers.forEachWith execution (torus[1] * torus[2]) workspace (fun batch line ->
        let y, z = line % torus[1], line / torus[1]
        let opposite = modulo torus[1] -y + torus[1] * modulo torus[2] -z
        if line <= opposite then
            for imageZ in images 2 z do
                for imageY in images 1 y do
                    addLine batch line imageY imageZ
        if line < opposite then
            Array.iter (mirror line opposite) targets)
    targets[0][0] <- targets[0][0] + field.Nugget.Variance
    if field.Nugget.Coordinate >= 0 then
        targets[1 + field.Nugget.Coordinate][0] <- targets[1 + field.Nugget.Coordinate][0] + field.Nugget.Derivative
