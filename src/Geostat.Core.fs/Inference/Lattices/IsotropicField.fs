namespace Geostat.Core

open System

/// A correlation that is the same along x as along y, by the sizes of a lag's components in the shorter spacing.
[<NoEquality; NoComparison>]
type internal IsotropicShape =
    {
        At: float -> float -> float
        /// The distance beyond which it is zero, or as good as zero if it is separable.
        Support: float
        IsSeparable: bool
    }

/// A Gaussian field on a torus that holds a lattice.
[<NoEquality; NoComparison>]
type internal IsotropicField =
    {
        Plan: FourierPlan
        /// The standard deviation at each frequency.
        Amplitudes: float[]
        /// Where each site lies on the torus.
        Positions: int[]
    }

/// The model under which the variogram tests are simulated. Their size depends on the nugget, the smoothness and the
/// range, and on whether the field is round or separable, so no one family would do. It is a sum, with weights not
/// below zero, of a nugget and of spherical, Wendland and doubly geometric correlations of many ranges, fitted by the
/// debiased spectral likelihood. Each of them has an exact circulant embedding, and so has their sum.
[<RequireQualifiedAccess>]
module internal IsotropicField =
    /// With fewer cells than this, waking a thread costs more than it saves.
    [<Literal>]
    let private LeastSharedCells = 10_000

    /// Each step goes half of the way, so these leave a negligible part of the start.
    [<Literal>]
    let private ScoringSteps = 16

    /// Sweeps of coordinate descent in a step. Each step starts from the last, so none need be solved exactly.
    [<Literal>]
    let private Sweeps = 40

    let private radial (correlation: float -> float) (range: float) : IsotropicShape =
        {
            At = fun x y -> correlation (min 1.0 (sqrt (x * x + y * y) / range))
            Support = range
            IsSeparable = false
        }

    let private geometric (r: float) : IsotropicShape =
        { At = (fun x y -> r ** (x + y)); Support = -12.0 / log (abs r); IsSeparable = true }

    /// The nugget comes first.
    let private shapesFor (plane: PlaneLattice) : IsotropicShape[] =
        let sides =
            plane.Units |> Array.mapi (fun axis unit -> unit * float plane.Mesh.Sizes[axis])
        let longest =
            min (min (2.0 * Array.max sides) (3.0 * Array.min sides)) (100.0 * Array.max plane.Units)
        let ranges (first: float) (factor: float) (last: float) =
            Array.init (int (log (last / first) / log factor) + 1) (fun i -> first * factor ** float i)
        let spherical (r: float) = 1.0 - r * (1.5 - 0.5 * r * r)
        let smooth (r: float) = pown (1.0 - r) 4 * (1.0 + 4.0 * r)
        let smoother (r: float) =
            pown (1.0 - r) 8 * (1.0 + r * (8.0 + r * (25.0 + 32.0 * r)))
        Array.concat
            [
                [| radial spherical 1.0 |]
                ranges 1.5 1.4 longest |> Array.map (radial spherical)
                ranges 2.5 1.6 longest |> Array.map (radial smooth)
                ranges 4.0 1.6 longest |> Array.map (radial smoother)
                ranges 0.55 1.6 (0.5 * longest) |> Array.map (Conversions.toAutocorrelation 1.0 >> geometric)
                if plane.IsSquare then
                    Array.map geometric [| -0.15; -0.35; -0.6; -0.85 |]
            ]

    /// A split cosine bell, which keeps the power of long waves from leaking over the short ones.
    let private taper (size: int) : float[] =
        let edge = 0.125 * float size
        Array.init size (fun i ->
            let inward = float (min i (size - 1 - i)) + 0.5
            if inward < edge then 0.5 - 0.5 * cos (Math.PI * inward / edge) else 1.0)

    /// Frequencies are pooled with their mirror images, and beyond the lowest few in bands that widen.
    let private bandsOf (size: int) : int[] =
        Array.init size (fun i ->
            let k = min i (size - i)
            if k < 12 then k else 12 + int (log (float k / 12.0) / log 1.1))

    /// The expected periodogram of a shape, from the weight of each lag.
    let private expected
        (plane: PlaneLattice)
        (plan: FourierPlan)
        (weights: float[])
        (shape: IsotropicShape)
        : float[] =
        Jit.optimizeNow ()
        let m, n = plan.Sizes[0], plan.Sizes[1]
        let folded = Array.zeroCreate plan.Count
        let inline add (x: int) (y: int) (value: float) =
            let cell = (x + m) % m + m * ((y + n) % n)
            folded[cell] <- folded[cell] + value * weights[x + m - 1 + (2 * m - 1) * (y + n - 1)]
        for y in 0 .. min (n - 1) (int (2.0 * shape.Support)) do
            for x in 0 .. min (m - 1) (int (2.0 * shape.Support)) do
                let share = (if x = 0 then 0.5 else 1.0) * (if y = 0 then 0.5 else 1.0)
                let value =
                    2.0 * share * shape.At (float x * plane.Units[0]) (float y * plane.Units[1])
                // The lags with y below zero mirror these, and the real part of the transform counts them.
                add x y value
                add -x y value
        (Torus.transform Execution.single plan folded).Real

    /// Sums over bands of frequencies: their number, the periodogram, and the expected periodogram of each shape.
    [<NoEquality; NoComparison>]
    type private Bands = { Frequencies: float[]; Observed: float[]; Expected: float[][] }

    /// A frequency counts for less the more of it the trend has taken.
    let private pooled (execution: Execution) (plane: PlaneLattice) (shapes: IsotropicShape[]) : Bands =
        let mesh, design = plane.Mesh, plane.Design
        let m, plan = mesh.Sizes[0], Fourier.plan mesh.Sizes
        let alongX, alongY = taper m, taper mesh.Sizes[1]
        let bell = mesh.Cells |> Array.map (fun cell -> alongX[cell % m] * alongY[cell / m])
        let size = sqrt (Vectors.inner bell bell)
        let window =
            bell |> Array.map (fun x -> x / size) |> Torus.spread mesh.Count mesh.Cells
        let periodogram (row: int) =
            let values = Torus.spread mesh.Count mesh.Cells (Matrix.row row design.Data)
            Torus.multiply window values
            Torus.power execution plan values
            values
        let left = Array.create mesh.Count 1.0
        for row in 0 .. design.Rank - 1 do
            Vectors.addScaled -1.0 (periodogram row) 0 left 0 mesh.Count
        let kept = left |> Array.map (fun share -> if share > 0.3 then share else 0.0)
        let bandsX, bandsY = bandsOf m, bandsOf mesh.Sizes[1]
        let across = Array.max bandsX + 1
        let bands =
            Array.init mesh.Count (fun cell -> bandsX[cell % m] + across * bandsY[cell / m])
        let pool (factors: float[]) (values: float[]) =
            Torus.multiply factors values
            Torus.spread (across * (Array.max bandsY + 1)) bands values
        let weights = Torus.autocorrelation execution mesh.Sizes window
        let counts = pool kept (Array.create mesh.Count 1.0)
        let used =
            Array.init counts.Length id |> Array.filter (fun band -> counts[band] > 0.0)
        {
            Frequencies = Torus.gather used counts
            Observed =
                periodogram design.Rank
                |> pool (kept |> Array.map (fun share -> float (sign share)))
                |> Torus.gather used
            Expected =
                Workers.init execution shapes.Length (fun k ->
                    expected plane plan weights shapes[k] |> pool kept |> Torus.gather used)
        }

    /// Improves weights, none below zero, for the least-squares problem whose sums of products are `gram`.
    let private descend (gram: Matrix) (weights: float[]) : unit =
        Jit.optimizeNow ()
        let count = weights.Length
        for _ in 1..Sweeps do
            for k in 0 .. count - 1 do
                let excess = gram[k, count] - Vectors.dot gram.Data (gram.Start k) weights 0 count
                weights[k] <- if gram[k, k] > 0.0 then max 0.0 (weights[k] + excess / gram[k, k]) else 0.0

    /// The weight of each spectrum, and minus twice the log-likelihood. Scoring is reweighted least squares, and half
    /// steps keep the sum above zero.
    let private weigh (steps: int) (bands: Bands) (spectra: float[][]) : float[] * float =
        Jit.optimizeNow ()
        let count, counts, observed = spectra.Length, bands.Frequencies, bands.Observed
        let rows, gram = Array.append spectra [| observed |], Matrix(count, count + 1)
        let level = Array.sum observed / Array.sum bands.Expected[0]
        let weights, current =
            Array.zeroCreate count, bands.Expected[0] |> Array.map ((*) level)
        let scaled = Array.zeroCreate<float> counts.Length
        for _ in 1..steps do
            for k in 0 .. count - 1 do
                for band in 0 .. counts.Length - 1 do
                    scaled[band] <- spectra[k][band] * counts[band] / (current[band] * current[band])
                for other in 0..count do
                    gram[k, other] <- Vectors.inner scaled rows[other]
            descend gram weights
            Vectors.addScaled -0.5 current 0 current 0 current.Length
            for k in 0 .. count - 1 do
                Vectors.addScaled (0.5 * weights[k]) spectra[k] 0 current 0 current.Length
        weights, Vectors.inner counts (Array.map2 (fun f periodogram -> log f + periodogram / f) current observed)

    /// The best, by Akaike's criterion, of a nugget alone, a nugget with two neighbouring shapes, and all the shapes,
    /// which count as six parameters. Always taking them all would follow the very differences that are being tested,
    /// and make the tests too cautious.
    let private choose (bands: Bands) (shapes: IsotropicShape[]) : (IsotropicShape * float)[] =
        let fitted (penalty: float) (chosen: int[]) =
            let weights, deviance =
                weigh ScoringSteps bands (chosen |> Array.map (fun k -> bands.Expected[k]))
            Array.zip (chosen |> Array.map (fun k -> shapes[k])) weights, deviance + penalty
        [|
            fitted 12.0 (Array.init shapes.Length id)
            fitted 0.0 [| 0 |]
            for k in 2 .. shapes.Length - 1 do
                fitted 4.0 [| 0; k - 1; k |]
        |]
        |> Array.minBy snd
        |> fst
        |> Array.filter (fun (_, weight) -> weight > 0.0)

    /// A round shape is wrapped round the torus. A separable one goes the shorter way, which is valid as it is convex.
    let private onTorus
        (units: float[])
        (sizes: int[])
        (covariance: float[])
        (shape: IsotropicShape, weight: float)
        : unit =
        Jit.optimizeNow ()
        for j in 0 .. sizes[1] - 1 do
            for i in 0 .. sizes[0] - 1 do
                let x, otherX = float i * units[0], float (sizes[0] - i) * units[0]
                let y, otherY = float j * units[1], float (sizes[1] - j) * units[1]
                let value =
                    if shape.IsSeparable then shape.At (min x otherX) (min y otherY)
                    elif min x otherX >= shape.Support || min y otherY >= shape.Support then 0.0
                    else shape.At x y + shape.At otherX y + shape.At x otherY + shape.At otherX otherY
                covariance[i + sizes[0] * j] <- covariance[i + sizes[0] * j] + weight * value

    /// The field that is the sum of some shapes, each with its variance.
    let private ofShapes
        (execution: Execution)
        (plane: PlaneLattice)
        (parts: (IsotropicShape * float)[])
        : IsotropicField =
        let sizeAlong (axis: int) =
            let size = plane.Mesh.Sizes[axis]
            let margin (shape: IsotropicShape, _) =
                let cells = int (ceil (shape.Support / plane.Units[axis]))
                if shape.IsSeparable then min cells size else cells
            2 * Fourier.friendlySize ((size + Array.max (Array.map margin parts) + 1) / 2)
        let plan = Fourier.plan [| sizeAlong 0; sizeAlong 1; 1 |]
        let covariance = Array.zeroCreate plan.Count
        parts |> Array.iter (onTorus plane.Units plan.Sizes covariance)
        let spectrum, cells =
            (Torus.transform execution plan covariance).Real, Torus.cells plane.Mesh.Sizes plan.Sizes
        {
            Plan = plan
            // Only rounding can take an eigenvalue below zero.
            Amplitudes = spectrum |> Array.map (fun value -> sqrt (max 0.0 value / float plan.Count))
            Positions = plane.Mesh.Cells |> Array.map (fun cell -> cells[cell])
        }

    let fit (execution: Execution) (plane: PlaneLattice) : IsotropicField =
        let execution =
            if plane.Mesh.Count < LeastSharedCells then Execution.serial execution else execution
        let shapes = shapesFor plane
        let bands = pooled execution plane shapes
        // Where the trend leaves no frequency to go by, the field is noise.
        let parts =
            if Array.sum bands.Observed > 0.0 then choose bands shapes else [| shapes[0], 1.0 |]
        ofShapes execution plane parts

    /// Fills the two parts of `work` with independent simulations on the torus.
    let simulate (execution: Execution) (field: IsotropicField) (random: RandomStream) (work: SplitComplex) : unit =
        for part in [| work.Real; work.Imaginary |] do
            RandomStream.fillNormal part random
            Torus.multiply field.Amplitudes part
        Fourier.forward execution field.Plan work.Real work.Imaginary
