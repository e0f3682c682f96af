/// The variances of what the spectral engine estimates, under the true covariance V of the sites. The frequencies of a
/// finite lattice are not independent, so the information alone would make the standard errors too small.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Sandwich

/// Probes come in pairs, which share a transform. More make the standard errors less noisy, and cost in proportion.
[<Literal>]
let private UsualPairs = 32

/// A small lattice gets more pairs, up to this many cells in all.
[<Literal>]
let private LeastProbedCells = 16_000

/// A large one gets fewer, down to a single pair, to stay within this many cells in all.
[<Literal>]
let private MostProbedCells = 400_000

/// Multiplies rows by V, on a doubled torus.
let private covariance
    (execution: Execution)
    (mesh: LatticeMesh)
    (wide: Convolution)
    (field: Field)
    : Matrix -> Matrix =
    let table =
        Convolution.covariances execution mesh wide.Plan (Field.valuesOnly field) 0
    System.Array.Clear wide.Work.Imaginary
    Fourier.forward execution wide.Plan table[0] wide.Work.Imaginary
    Convolution.apply execution wide table[0]

/// Random signs, a row for each probe. The error of a trace falls with the cells as it does with the probes.
let private probes (count: int) : Matrix =
    let random = RandomStream.create 0 0
    let pairs =
        System.Math.Clamp(MostProbedCells / count, 1, max UsualPairs (LeastProbedCells / count))
    Matrix.init (2 * pairs) count (fun _ _ -> float (2 * RandomStream.below 2 random - 1))

/// The variance of the score, which is half a quadratic form y′Aᵢy less a constant: ½ tr(V·Aᵢ·V·Aⱼ). The trace is
/// estimated from seeded probes (Hutchinson 1989). Dividing them by the root of the spectrum on one side, and
/// multiplying on the other, leaves the matrix between them nearly diagonal, and the estimate nearly exact.
let scoreVariance (execution: Execution) (data: Periodogram) (field: Field) (spectra: float[][]) : Matrix =
    let mesh, f, k = data.Mesh, spectra[0], spectra.Length - 1
    let narrow, wide =
        Convolution.create data.Plan mesh, Convolution.create (Torus.doubled mesh.Sizes) mesh
    let byCovariance = covariance execution mesh wide field
    let weighting (derivative: float[]) =
        let weights = Array.map2 (fun change level -> change / (level * level)) derivative f
        if data.Form.IsGuyon then
            Fourier.inverse execution data.Plan weights (Array.zeroCreate mesh.Count)
            let byLag =
                Array.map2 (/) (Torus.gather (Torus.lags mesh.Sizes mesh.Sizes) weights) data.Overlap
            let table =
                Torus.spread wide.Plan.Count (Torus.lags mesh.Sizes wide.Plan.Sizes) byLag
            Convolution.apply execution wide (Torus.transform execution wide.Plan table).Real
        else
            Convolution.apply execution narrow weights
    let signs, everyCell =
        probes mesh.Count, { narrow with Positions = Array.init mesh.Count id }
    let coloured (scale: float -> float) =
        Convolution.between execution everyCell narrow (Array.map scale f) signs
    let left, right =
        byCovariance (coloured (fun level -> 1.0 / sqrt level)), coloured sqrt
    let weightings = Array.map weighting spectra[1..]
    let lefts = weightings |> Array.map (fun weigh -> weigh left)
    let traces =
        weightings
        |> Array.map (fun weigh ->
            let product = byCovariance (weigh right)
            lefts |> Array.map (fun other -> Vectors.inner other.Data product.Data))
    Matrix.init k k (fun i j -> 0.25 * (traces[i][j] + traces[j][i]) / float signs.Rows)

/// X′WX and X′WVWX, for the weights W of the trend's estimate: the identity, or the inverse spectrum.
let trendMoments
    (execution: Execution)
    (part: LatticePart)
    (field: Field)
    (spectrum: float[] option)
    : Matrix * Matrix =
    let mesh, data = part.Lattice.Mesh, part.Sample.Data
    let columns =
        Matrix.ofRows data.Columns (Array.init (data.Rows - 1) (fun row -> Matrix.row row data))
    let weighted =
        match spectrum with
        | Some f ->
            Convolution.apply
                execution
                (Convolution.create (Fourier.plan mesh.Sizes) mesh)
                (Array.map ((/) 1.0) f)
                columns
        | None -> columns
    let byCovariance =
        covariance execution mesh (Convolution.create (Torus.doubled mesh.Sizes) mesh) field
    Product.transposed execution columns weighted, Product.transposed execution weighted (byCovariance weighted)
