/// The exact likelihood of a stationary model on a full lattice, whose covariance matrix is block Toeplitz (Mardia and
/// Marshall 1984, section 2.2).
[<RequireQualifiedAccess>]
module internal Geostat.Core.Toeplitz

/// With fewer cells than this, waking a thread costs more than it saves.
[<Literal>]
let private LeastSharedCells = 500

let check (part: LatticePart) : Result<unit, GeostatError> =
    let mesh = part.Lattice.Mesh
    let block = mesh.Count / Array.max mesh.Sizes
    // The recursion has four matrices of a block by the lattice, and the rest is for the transforms.
    let numbersPerCell = block + 100 + 20 * part.Sample.Data.Rows
    part.Lattice
    |> Lattice.requireFull "The lattice engine" "Use the exact or vecchia engine, or the debiased spectral one."
    |> Result.bind (fun () ->
        Require.memory
            "The lattice engine"
            4
            (float mesh.Count * float numbersPerCell)
            "Use the vecchia or spectral engine.")

/// The lattice with its longest axis last, which makes the blocks smallest, and the site in each of its cells.
let private withLongestAxisLast (mesh: LatticeMesh) : LatticeMesh * int[] =
    let order = Array.init 3 id
    System.Array.Sort(Array.copy mesh.Sizes, order)
    let sizes = order |> Array.map (fun axis -> mesh.Sizes[axis])
    let strides =
        order |> Array.map (Array.get [| 1; mesh.Sizes[0]; mesh.Sizes[0] * mesh.Sizes[1] |])
    let sites = Array.zeroCreate mesh.Count
    mesh.Cells |> Array.iteri (fun site cell -> sites[cell] <- site)
    let siteIn (cell: int) : int =
        let i, j, k =
            cell % sizes[0], cell / sizes[0] % sizes[1], cell / (sizes[0] * sizes[1])
        sites[i * strides[0] + j * strides[1] + k * strides[2]]
    {
        Sizes = sizes
        Steps = order |> Array.map (fun axis -> mesh.Steps[axis])
        Directions = order
        Cells = Array.init mesh.Count id
    },
    Array.init mesh.Count siteIn

let private setUp (execution: Execution) (part: LatticePart) : Field * int -> Detail -> Result<Summary, GeostatError> =
    let mesh, sites = withLongestAxisLast part.Lattice.Mesh
    let execution =
        if mesh.Count < LeastSharedCells then Execution.serial execution else execution
    let sample, plan = Sample.select sites part.Sample, Torus.doubled mesh.Sizes
    let torus, lags =
        lazy (Convolution.create plan mesh), Torus.lags mesh.Sizes plan.Sizes
    fun (field, coordinates) detail ->
        let tables = Convolution.covariances execution mesh plan field coordinates
        match Levinson.run execution mesh.Sizes (Torus.gather lags tables[0]) sample.Data with
        | Error cell -> Error(GeostatError.NotPositiveDefinite(sample.Points.Row cell))
        | Ok found ->
            Ok
                {
                    Count = mesh.Count
                    LogDeterminant = found.LogVolume
                    Cross = Product.gram execution found.Whitened
                    Pull = None
                    SmallestPivot = fst found.LeastPivot, sample.Points.Row(snd found.LeastPivot)
                    Derivatives =
                        if detail = Detail.Value then
                            None
                        else
                            Some(
                                ToeplitzDerivatives.derivatives
                                    execution
                                    torus.Value
                                    found.Filter.Value
                                    tables[1..]
                                    sample.Data
                            )
                }

/// The recursion gives the average information. The expected one needs the dense matrix, so the exact engine, whose
/// likelihood is the same, is asked for that.
let evaluator (execution: Execution) (problem: Problem) (parts: LatticePart[]) : Evaluator =
    let recursive = LatticePart.evaluator (setUp execution) parts
    let dense = lazy (Exact.prepare execution problem.Groups problem.Sample)
    fun kernel detail -> if detail = Detail.Expected then dense.Value kernel detail else recursive kernel detail
