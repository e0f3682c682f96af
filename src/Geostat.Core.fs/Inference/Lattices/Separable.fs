namespace Geostat.Core

open System
open MathNet.Numerics.RootFinding

/// The doubly geometric likelihood at two correlations, with the trend and the variance at their best.
[<NoEquality; NoComparison>]
type internal SeparablePoint =
    {
        Lambda: float
        Nu: float
        LogLikelihood: float
        /// The derivatives of the log-likelihood by λ and ν.
        Score: float * float
        Gls: Gls
    }

/// The exact likelihood of the doubly geometric scheme. Its inverse covariance is A(λ) ⊗ A(ν) over the innovation
/// variance, and the tridiagonal A(λ) is λ·D′D + (1 − λ)²·I + λ(1 − λ)·E, where D takes differences and E picks the
/// two ends. So nine sums of products hold all that the data say, and none cancels another as λ nears 1.
[<RequireQualifiedAccess>]
module internal Separable =
    /// The correlations are sought within this bound.
    [<Literal>]
    let Limit = 0.999999

    /// The cells that a thread takes at a time: few enough to stay in its cache.
    [<Literal>]
    let private BandCells = 16384

    /// The cells of a line that D, I and E take, and whether the cell before is subtracted from each.
    let private operators (size: int) : (int[] * bool)[] =
        [| [| 1 .. size - 1 |], true; [| 0 .. size - 1 |], false; [| 0; size - 1 |], false |]

    let private applyTo
        (grid: float[], width: int)
        (columns: int[], acrossX: bool)
        (row: int, acrossY: bool)
        (target: float[], at: int)
        : unit =
        Jit.optimizeNow ()
        let inline along (cell: int) =
            if acrossX then grid[cell] - grid[cell - 1] else grid[cell]
        for i in 0 .. columns.Length - 1 do
            let cell = row * width + columns[i]
            target[at + i] <- if acrossY then along cell - along (cell - width) else along cell

    /// The nine matrices of sums of products of [X y], with the operator along x running slowest.
    let sums (execution: Execution) (plane: PlaneLattice) : Matrix[] =
        let mesh, data = plane.Mesh, plane.Design.Data
        let grids =
            Array.init data.Rows (fun row -> Torus.spread mesh.Count mesh.Cells (Matrix.row row data))
        Array.allPairs (operators mesh.Sizes[0]) (operators mesh.Sizes[1])
        |> Array.map (fun ((columns, acrossX), (rows, acrossY)) ->
            let band = max 1 (BandCells / columns.Length)
            let bands = Array.chunkBySize band rows
            Workers.init execution bands.Length (fun item ->
                let taken = Matrix(grids.Length, bands[item].Length * columns.Length)
                for g in 0 .. grids.Length - 1 do
                    for j in 0 .. bands[item].Length - 1 do
                        let target = taken.Data, taken.Start g + j * columns.Length
                        applyTo (grids[g], mesh.Sizes[0]) (columns, acrossX) (bands[item][j], acrossY) target
                Product.gram (Execution.serial execution) taken)
            |> Array.reduce Matrix.add)

    let private weights (r: float) : float[] =
        [| r; (1.0 - r) * (1.0 - r); r * (1.0 - r) |]
    let private weightDerivatives (r: float) : float[] =
        [| 1.0; 2.0 * (r - 1.0); 1.0 - 2.0 * r |]

    let private outer (x: float[]) (y: float[]) : float[] =
        Array.init 9 (fun e -> x[e / 3] * y[e % 3])

    let at (mesh: LatticeMesh) (sums: Matrix[]) (lambda: float) (nu: float) : SeparablePoint option =
        let m, n = float mesh.Sizes[0], float mesh.Sizes[1]
        let cross = Matrix(sums[0].Rows, sums[0].Rows)
        outer (weights lambda) (weights nu)
        |> Array.iteri (fun e weight -> Vectors.addScaled weight sums[e].Data 0 cross.Data 0 cross.Data.Length)
        let summary =
            {
                Count = mesh.Count
                LogDeterminant = -n * log (1.0 - lambda * lambda) - m * log (1.0 - nu * nu)
                Cross = cross
                Pull = None
                SmallestPivot = 1.0, 1
                Derivatives = None
            }
        match Criterion.gls summary with
        | Ok gls when gls.Quadratic > 0.0 ->
            let variance, contrast = gls.Quadratic / (m * n), gls.Contrast
            let forms = sums |> Array.map (fun sum -> Symmetric.form sum contrast)
            let score (lines: float) (r: float) (change: float[]) =
                -lines * r / (1.0 - r * r) - 0.5 * Vectors.inner change forms / variance
            Some
                {
                    Lambda = lambda
                    Nu = nu
                    LogLikelihood = Criterion.logLikelihood Method.Ml variance summary gls
                    Score =
                        score n lambda (outer (weightDerivatives lambda) (weights nu)),
                        score m nu (outer (weights lambda) (weightDerivatives nu))
                    Gls = gls
                }
        | _ -> None

    /// The highest point of a path over the correlations, which gives each point with the slope along the path. It is
    /// sought in each of `pieces` stretches over which the slope turns downward, and at the two ends.
    let private highest (pieces: int) (path: float -> (SeparablePoint * float) option) : SeparablePoint option =
        let slope (t: float) =
            path (tanh t) |> Option.map snd |> Option.defaultValue -t
        let knots =
            Array.init (pieces + 1) (fun i -> Math.Atanh Limit * (2.0 * float i / float pieces - 1.0))
        let rises = knots |> Array.map (fun t -> slope t > 0.0)
        [
            if not rises[0] then
                knots[0]
            if rises[pieces] then
                knots[pieces]
            for i in 1..pieces do
                if rises[i - 1] && not rises[i] then
                    snd (Brent.TryFindRoot(Func<float, float> slope, knots[i - 1], knots[i], 1e-9, 100))
        ]
        |> List.choose (tanh >> path >> Option.map fst)
        |> List.sortBy (fun point -> -point.LogLikelihood)
        |> List.tryHead

    let maximum (mesh: LatticeMesh) (sums: Matrix[]) : SeparablePoint option =
        highest 4 (fun nu ->
            highest 4 (fun lambda -> at mesh sums lambda nu |> Option.map (fun point -> point, fst point.Score))
            |> Option.map (fun point -> point, snd point.Score))

    /// The correlation over `units` steps, when that over one is r, and its derivative. The sign is kept.
    let over (units: float) (r: float) : float * float =
        Math.CopySign(abs r ** units, r), units * abs r ** (units - 1.0)

    /// The maximum when the correlation over a given distance is the same along both axes.
    let isotropicMaximum (plane: PlaneLattice) (sums: Matrix[]) : SeparablePoint option =
        highest 60 (fun r ->
            let (lambda, byX), (nu, byY) = over plane.Units[0] r, over plane.Units[1] r
            at plane.Mesh sums lambda nu
            |> Option.map (fun point -> point, byX * fst point.Score + byY * snd point.Score))

    /// The expected information on λ, ν and the logarithm of the innovation variance.
    let information (mesh: LatticeMesh) (lambda: float) (nu: float) : Matrix =
        let m, n = float mesh.Sizes[0], float mesh.Sizes[1]
        let trace (r: float) = 2.0 * r / (1.0 - r * r)
        let ofLine (size: float) (r: float) =
            (size - 1.0) / (1.0 - r * r) + 0.5 * trace r * trace r
        let x, y = trace lambda, trace nu
        [|
            [| n * ofLine m lambda; 0.5 * x * y; 0.5 * n * x |]
            [| 0.5 * x * y; m * ofLine n nu; 0.5 * m * y |]
            [| 0.5 * n * x; 0.5 * m * y; 0.5 * m * n |]
        |]
        |> Matrix.ofRows 3
