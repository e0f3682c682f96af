/// The derivatives of a block Toeplitz likelihood, without the inverse. By the formula of Gohberg and Semencul,
/// V⁻¹ = Σ ± g·g′ over 2m generators g, each shifted by every number of blocks and cut off at the end of the lattice.
/// Products with V⁻¹, and its sums by lag, are then convolutions.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ToeplitzDerivatives

open System

/// The generators are shared among this many work items. More would use more threads, and each has its own sums.
[<Literal>]
let private WorkItems = 4

/// The first m are the columns of the filter, with the sign +. The others are those reversed and shifted by a block.
let private generator (filter: Matrix) (index: int) : float * float[] =
    let m, count = filter.Columns, filter.Rows
    if index < m then
        1.0, Array.init count (fun s -> filter[s, index])
    else
        -1.0, Array.init count (fun s -> if s < m then 0.0 else filter[count - 1 - s + m, index - m])

/// target += sign·conj(g)·w, with each `run` of elements summed into one.
let private addConjugate (sign: float) (g: SplitComplex) (w: SplitComplex) (run: int) (target: SplitComplex) : unit =
    Jit.optimizeNow ()
    let gRe, gIm, wRe, wIm = g.Real, g.Imaginary, w.Real, w.Imaginary
    for t in 0 .. target.Real.Length - 1 do
        let mutable re = 0.0
        let mutable im = 0.0
        for i in t * run .. (t + 1) * run - 1 do
            re <- re + (gRe[i] * wRe[i] + gIm[i] * wIm[i])
            im <- im + (gRe[i] * wIm[i] - gIm[i] * wRe[i])
        target.Real[t] <- target.Real[t] + sign * re
        target.Imaginary[t] <- target.Imaginary[t] + sign * im

/// target += sign·g·y, with each element of y serving a run of those of g.
let private addProduct (sign: float) (g: SplitComplex) (y: SplitComplex) (target: SplitComplex) : unit =
    Jit.optimizeNow ()
    let run = g.Real.Length / y.Real.Length
    for t in 0 .. y.Real.Length - 1 do
        let re, im = sign * y.Real[t], sign * y.Imaginary[t]
        for i in t * run .. (t + 1) * run - 1 do
            target.Real[i] <- target.Real[i] + re * g.Real[i] - im * g.Imaginary[i]
            target.Imaginary[i] <- target.Imaginary[i] + re * g.Imaginary[i] + im * g.Real[i]

let private addInto (target: SplitComplex) (other: SplitComplex) : SplitComplex =
    Vectors.addScaled 1.0 other.Real 0 target.Real 0 other.Real.Length
    Vectors.addScaled 1.0 other.Imaginary 0 target.Imaginary 0 other.Real.Length
    target

/// The filter, the lattice's torus, and that of its blocks alone.
[<NoEquality; NoComparison>]
type private Inverse = { Filter: Matrix; Torus: Convolution; Line: FourierPlan; Blocks: int }

let private transformInto (execution: Execution) (inverse: Inverse) (values: float[]) (work: SplitComplex) : unit =
    Convolution.forward execution inverse.Torus (Matrix.ofRows values.Length [| values |]) 0 work

/// Runs `body state sign generator transform` for every generator, and returns the state of each work item.
let private overGenerators
    (execution: Execution)
    (inverse: Inverse)
    (create: unit -> 'State)
    (body: 'State -> float -> float[] -> SplitComplex -> unit)
    : 'State[] =
    let count = 2 * inverse.Filter.Columns
    Workers.init execution (min WorkItems count) (fun item ->
        let state, transformed = create (), Convolution.room inverse.Torus.Plan
        for index in item..WorkItems .. count - 1 do
            let sign, g = generator inverse.Filter index
            transformInto (Execution.serial execution) inverse g transformed
            body state sign g transformed
        state)

let private transforms (execution: Execution) (torus: Convolution) (rows: Matrix) : SplitComplex[] =
    Workers.init execution (Convolution.pairs rows) (fun pair ->
        let work = Convolution.room torus.Plan
        Convolution.forward (Execution.serial execution) torus rows pair work
        work)

/// The inner products of two rows with each shift of a generator, from the transforms of both.
let private projections (serial: Execution) (inverse: Inverse) (g: SplitComplex) (rows: SplitComplex) : SplitComplex =
    let line, run =
        Convolution.room inverse.Line, inverse.Torus.Plan.Count / inverse.Line.Count
    addConjugate (1.0 / float run) g rows run line
    Fourier.inverse serial inverse.Line line.Real line.Imaginary
    Array.Clear(line.Real, inverse.Blocks, inverse.Line.Count - inverse.Blocks)
    Array.Clear(line.Imaginary, inverse.Blocks, inverse.Line.Count - inverse.Blocks)
    line

/// Each row times V⁻¹.
let private solve (execution: Execution) (inverse: Inverse) (rows: Matrix) : Matrix =
    let serial, given =
        Execution.serial execution, transforms execution inverse.Torus rows
    let create () =
        given |> Array.map (fun _ -> Convolution.room inverse.Torus.Plan)
    let solved = Matrix(rows.Rows, rows.Columns)
    overGenerators execution inverse create (fun totals sign _ g ->
        for pair in 0 .. given.Length - 1 do
            let line = projections serial inverse g given[pair]
            Fourier.forward serial inverse.Line line.Real line.Imaginary
            addProduct sign g line totals[pair])
    |> Array.reduce (Array.map2 addInto)
    |> Array.iteri (Convolution.back execution inverse.Torus solved)
    solved

/// rows·V⁻¹·rows′
let private forms (execution: Execution) (inverse: Inverse) (rows: Matrix) : Matrix =
    let serial, given =
        Execution.serial execution, transforms execution inverse.Torus rows
    overGenerators execution inverse (fun () -> Matrix(rows.Rows, rows.Rows)) (fun total sign _ g ->
        let parts =
            given
            |> Array.map (projections serial inverse g)
            |> Array.collect (fun line -> [| line.Real; line.Imaginary |])
        let projected = Matrix.ofRows inverse.Blocks (Array.take rows.Rows parts)
        Product.addTransposed serial sign projected projected total)
    |> Array.reduce Matrix.add

/// The sum of the elements of V⁻¹ at each lag, with those that point back along the blocks added to their opposites.
/// Two cells of a generator stay on the lattice for as many shifts as there are blocks from the later one on.
let private sumsByLag (execution: Execution) (inverse: Inverse) : float[] =
    let plan, m = inverse.Torus.Plan, inverse.Filter.Columns
    let shifts =
        Array.init inverse.Filter.Rows (fun s -> float (inverse.Blocks - s / m))
    let create () =
        Convolution.room plan, Convolution.room plan
    let sums =
        overGenerators execution inverse create (fun (total, work) sign values g ->
            Torus.multiply shifts values
            transformInto (Execution.serial execution) inverse values work
            addConjugate sign g work 1 total)
        |> Array.map fst
        |> Array.reduce addInto
    Fourier.inverse execution plan sums.Real sums.Imaginary
    let run = plan.Count / inverse.Line.Count
    sums.Real
    |> Array.mapi (fun cell sum ->
        if cell < run then sum
        elif cell / run < inverse.Blocks then 2.0 * sum
        else 0.0)

/// The derivatives, with what the average information needs. `tables` are those of the covariance on the torus,
/// and are overwritten. The data and the positions of the torus are in the order of the cells.
let derivatives
    (execution: Execution)
    (torus: Convolution)
    (filter: Matrix)
    (tables: float[][])
    (data: Matrix)
    : Derivatives =
    let inverse: Inverse =
        {
            Filter = filter
            Torus = torus
            Line = Fourier.plan [| torus.Plan.Sizes[2] |]
            Blocks = filter.Rows / filter.Columns
        }
    let traces = Array.map (Vectors.inner (sumsByLag execution inverse)) tables
    let solved = solve execution inverse data
    Torus.transformEven execution torus.Plan tables
    let products =
        tables |> Array.map (fun spectrum -> Convolution.apply execution torus spectrum solved)
    let cross (product: Matrix) =
        let total = Matrix(data.Rows, data.Rows)
        Product.addTransposed execution -1.0 solved product total
        total
    {
        LogDeterminant = traces
        Cross = Array.map cross products
        Traces = None
        Products = Some(forms execution inverse (Matrix.ofRows data.Columns (Array.collect Matrix.toRows products)))
        Variability = None
    }
