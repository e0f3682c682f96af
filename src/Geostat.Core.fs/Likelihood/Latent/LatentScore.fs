/// The derivatives of a latent likelihood along the coordinates of its covariance, and the summary that carries them.
[<RequireQualifiedAccess>]
module internal Geostat.Core.LatentScore

open System

/// The information only guides steps, so its solves can be rough.
[<Literal>]
let private Rough = 1e-2

let nuggets (problem: Problem) (kernel: Kernel) : float[] =
    Array.init problem.Points.Count (fun i -> Noise.nugget kernel.Fields[problem.Points.Group i] problem.Points i)

/// A noise variance below this share of the data's is computed as this, which is the limit to eight digits.
[<Literal>]
let private LeastNoise = 1e-9

/// The variance of the noise on each Gaussian value.
let noises (problem: Problem) (nuggets: float[]) : float[] =
    Vectors.init nuggets.Length (fun i ->
        max (LeastNoise * problem.Variances[problem.Points.Response i]) (nuggets[i] + Noise.known problem.Points i))

/// An inner iteration ends when it expects to gain less than this, which is far below what a fit asks of its climb.
let tolerance (problem: Problem) : float =
    Math.Clamp(1e-15 * float problem.SiteCount ** 3.0, 1e-10, 1e-5)

/// The score, and Vᵢ times the weighted residuals. `variances` are those of the signal. `adjoint` is what the effects
/// change by under the derivative of the log-determinant by η, which gives the term from the moving of the mode
/// (Rasmussen and Williams 2006, section 5.5.1).
let ofCovariance
    (problem: Problem)
    (kernel: Kernel)
    (model: WorkingModel, variances: float[])
    (effects: LatentEffects)
    (adjoint: LatentEffects option)
    : float[] * float[][] =
    Jit.optimizeNow ()
    let roots =
        if problem.Method = Method.Reml && model.Columns.Length > 0 then
            Semidefinite.rootOfRounded Execution.single (Matrix.copy model.TrendCovariance)
            |> SurfaceVector.combine (model.Columns |> Array.map _.Surface)
        else
            [||]
    let along (read: LatentEffects -> float[]) =
        adjoint |> Option.fold (fun sum other -> Vectors.plus 2.0 (read other) sum) (read effects)
    let bySite, byRow = along _.Surface.Dual, along _.Weighted
    let score, derivativeProducts =
        model.System.Differentiate roots effects.Surface
        |> Array.map (fun (trace, image) ->
            0.5 * (Vectors.inner bySite image - trace), Vectors.pick model.Sites.SiteOf image)
        |> Array.unzip
    for i in 0 .. variances.Length - 1 do
        let weighted, precision = effects.Weighted[i], model.Precisions[i]
        Noise.forChanges kernel.Fields[problem.Points.Group i] problem.Points i (fun k change ->
            score[k] <- score[k] + 0.5 * change * (byRow[i] * weighted - precision * (1.0 - precision * variances[i]))
            derivativeProducts[k][i] <- derivativeProducts[k][i] + change * weighted)
    score, derivativeProducts

/// The average information of the pseudo-data, ½ (VᵢPz)′P(VⱼPz).
let information (execution: Execution) (model: WorkingModel) (derivativeProducts: float[][]) : Matrix =
    let weighted =
        Workers.init (Exact.sharing model.SitePrecisions.Length execution) derivativeProducts.Length (fun k ->
            (WorkingModel.fit model Rough derivativeProducts[k]).Weighted)
    Matrix.init derivativeProducts.Length derivativeProducts.Length (fun i j ->
        0.25
        * (Vectors.inner derivativeProducts[i] weighted[j] + Vectors.inner derivativeProducts[j] weighted[i]))

/// The summary that `Criterion` turns back into this value, trend, score and information. So every search, profile and
/// posterior takes a latent likelihood as it takes a Gaussian one.
let summary
    (problem: Problem)
    (model: WorkingModel)
    (value: float)
    (shift: float[])
    (derivatives: (float[] * Matrix) option)
    : Summary =
    let p, weighted = shift.Length, Matrix.apply model.TrendInformation shift
    let cross =
        Matrix.init (p + 1) (p + 1) (fun i j ->
            if max i j < p then model.TrendInformation[i, j]
            elif i = j then Vectors.inner weighted shift
            else weighted[min i j])
    let bare = Sample.crossOnly problem.Points cross
    let restriction =
        if problem.Method = Method.Reml then model.TrendLogDeterminant else 0.0
    let pull (score: float[], information: Matrix) (_: ScoreWeights) : Pullback =
        {
            Gradient = score |> Array.map ((*) -2.0)
            Curvature = Matrix.add information information
            WithTrend = Matrix(score.Length, p)
            Kind = InformationKind.Rough
        }
    { bare with
        LogDeterminant = -2.0 * value - Criterion.freedom problem.Method bare * log (2.0 * Math.PI) - restriction
        Pull = Option.map pull derivatives
    }
