namespace Geostat.Core

/// The data of a lattice in the frequency domain. Missing cells count as zero.
[<NoEquality; NoComparison>]
type internal Periodogram =
    {
        Form: SpectralForm
        Mesh: LatticeMesh
        Plan: FourierPlan
        /// The orthonormal Hartley transform of each row of [X y]′. Summed with even weights, their products are those
        /// of the Fourier transforms.
        Hartley: float[][]
        /// The periodogram of the residuals. In Guyon's form it can be negative.
        Ordinates: float[]
        /// The pairs of sites at each lag, over the number of sites. The plain form needs none.
        Overlap: float[]
    }

[<RequireQualifiedAccess>]
module internal Periodogram =
    /// A covariance is summed round the torus until its correlation is below this.
    [<Literal>]
    let private Negligible = 1e-9

    /// The most lags in that sum, unless the lattice is large.
    [<Literal>]
    let private MostLags = 2e7

    let private hartley (execution: Execution) (plan: FourierPlan) (values: float[]) : float[] =
        let transformed, result =
            Torus.transform execution plan values, Array.zeroCreate plan.Count
        for part in [| transformed.Real; transformed.Imaginary |] do
            Vectors.addScaled (1.0 / sqrt (float plan.Count)) part 0 result 0 plan.Count
        result

    /// Π(1 − |h|/n) over the axes, at each lag h of a full lattice.
    let private fullOverlap (sizes: int[]) : float[] =
        let shares =
            sizes
            |> Array.map (fun n -> Array.init (2 * n - 1) (fun i -> float (n - abs (i + 1 - n)) / float n))
        let width, height = shares[0].Length, shares[1].Length
        let box = Array.zeroCreate (width * height * shares[2].Length)
        for line in 0 .. box.Length / width - 1 do
            Vectors.addScaled
                (shares[1].[line % height] * shares[2].[line / height])
                shares[0]
                0
                box
                (line * width)
                width
        box

    let create (execution: Execution) (form: SpectralForm) (part: LatticePart) : Periodogram =
        let mesh, data = part.Lattice.Mesh, part.Sample.Data
        let plan, n = Fourier.plan mesh.Sizes, float data.Columns
        let onCells (values: float[]) =
            Torus.spread mesh.Count mesh.Cells values
        let transforms =
            Array.init data.Rows (fun row -> hartley execution plan (onCells (Matrix.row row data)))
        let overlap =
            if form.IsPlain then
                [||]
            elif mesh.Missing = 0 then
                fullOverlap mesh.Sizes
            else
                Torus.autocorrelation execution mesh.Sizes (onCells (Array.create data.Columns (1.0 / sqrt n)))
        let ordinates =
            if form.IsGuyon then
                let sums =
                    Torus.autocorrelation execution mesh.Sizes (onCells (Matrix.row (data.Rows - 1) data))
                let unbiased = Array.map2 (fun sum share -> sum / (share * n)) sums overlap
                (Torus.transform execution plan (Torus.spread mesh.Count (Torus.lags mesh.Sizes mesh.Sizes) unbiased))
                    .Real
            else
                Array.last transforms |> Array.map (fun x -> x * x)
        {
            Form = form
            Mesh = mesh
            Plan = plan
            Hartley = transforms
            Ordinates = ordinates
            Overlap = overlap
        }

    /// The cells along each axis beyond which every surface of a field has a negligible correlation.
    let private supportOf (mesh: LatticeMesh) (field: Field) : float[] =
        let along (axis: int) (reach: Reach) =
            let map = reach.SpaceMap
            let cofactor (row: int) =
                let at (i: int) (j: int) =
                    map[3 * ((row + i) % 3) + (axis + j) % 3]
                at 1 1 * at 2 2 - at 1 2 * at 2 1
            let cofactors = Array.init 3 cofactor
            let determinant =
                Vectors.inner cofactors [| map[axis]; map[3 + axis]; map[6 + axis] |]
            (CorrelationFunction.distanceTo Negligible reach.Decay |> Option.defaultValue infinity)
            * sqrt (Vectors.inner cofactors cofactors)
            / (abs determinant * mesh.Steps[axis])
        Array.init 3 (fun axis ->
            if mesh.Sizes[axis] = 1 then
                0.0
            else
                field.Reaches |> Array.fold (fun far s -> max far (ceil (along axis s))) 0.0)

    /// Writes the spectrum that the periodogram is compared with, and then its derivatives: the expected periodogram
    /// in the debiased form, and otherwise the density with its aliases (Mardia and Marshall 1984, equation 6.3).
    let spectra
        (execution: Execution)
        (data: Periodogram)
        (field: Field)
        (targets: float[][])
        : Result<unit, GeostatError> =
        let mesh = data.Mesh
        let maxLags, weights =
            if data.Form.IsDebiased then
                Array.map float (Torus.maxLagsOf mesh.Sizes), data.Overlap
            else
                supportOf mesh field, [||]
        Require.suitable
            (Array.fold (fun count far -> count * (2.0 * far + 1.0)) 1.0 maxLags
             <= max MostLags (16.0 * float mesh.Count))
            "The range is too long for the covariance to be wrapped round the lattice."
            "Use the debiased spectral form, or the lattice engine."
        |> Result.map (fun () ->
            Torus.wrap execution mesh (mesh.Sizes, Array.map int maxLags, weights) field targets
            Torus.transformEven execution data.Plan targets)
