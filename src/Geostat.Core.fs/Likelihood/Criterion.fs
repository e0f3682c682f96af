namespace Geostat.Core

open System

/// What a fit maximizes.
[<RequireQualifiedAccess>]
type Method =
    /// The likelihood of the data.
    | Ml
    /// The restricted likelihood, that of the contrasts which no trend affects.
    | Reml

/// The generalized least-squares fit of a summary's last column on the others.
[<NoEquality; NoComparison>]
type internal Gls =
    {
        Coefficients: float[]
        /// (X′V⁻¹X)⁻¹
        Covariance: Matrix
        /// log|X′V⁻¹X|
        LogDeterminant: float
        /// w′V⁻¹w, for the residuals w.
        Quadratic: float
    }

    /// (−β, 1), which turns [X y] into the residuals.
    member this.Contrast: float[] =
        Array.append (Array.map (~-) this.Coefficients) [| 1.0 |]

/// The first and second derivatives of a log-likelihood.
[<NoEquality; NoComparison>]
type internal Slopes = { FirstDerivatives: float[]; Fisher: Matrix; FisherKind: InformationKind }

/// ML and REML, written once over the summary (Mardia and Marshall 1984, section 2; Haskard et al. 2007, section 4).
/// `scale` multiplies the covariance matrix that was summarized.
[<RequireQualifiedAccess>]
module internal Criterion =
    let gls (summary: Summary) : Result<Gls, GeostatError> =
        let p = summary.Cross.Rows - 1
        match Symmetric.factor (Symmetric.select (Array.init p id) summary.Cross) with
        | Some lower when Double.IsFinite summary.LogDeterminant ->
            let right = summary.Cross.Row(p).Slice(0, p).ToArray()
            let coefficients = Symmetric.solveFactored lower right
            Ok
                {
                    Coefficients = coefficients
                    Covariance = Symmetric.invertFactored lower
                    LogDeterminant = Cholesky.logDeterminant lower
                    Quadratic = summary.Cross[p, p] - Vectors.inner coefficients right
                }
        | _ -> Error(GeostatError.NotPositiveDefinite(snd summary.SmallestPivot))

    /// The number of independent observations or contrasts.
    let freedom (method: Method) (summary: Summary) : float =
        float (if method = Method.Reml then summary.Count - summary.Cross.Rows + 1 else summary.Count)

    let logLikelihood (method: Method) (scale: float) (summary: Summary) (gls: Gls) : float =
        let restriction = if method = Method.Reml then gls.LogDeterminant else 0.0
        -0.5
        * (freedom method summary * log (2.0 * Math.PI * scale)
           + summary.LogDeterminant
           + restriction
           + gls.Quadratic / scale)

    /// tr(C·B), for the symmetric C = (X′V⁻¹X)⁻¹ and the block B of `matrix` at a corner.
    let private traceWith (gls: Gls) (matrix: Matrix) (row: int) (column: int) : float =
        let p, c = gls.Coefficients.Length, gls.Covariance
        let mutable total = 0.0
        for i in 0 .. p - 1 do
            total <- total + Vectors.dot c.Data (c.Start i) matrix.Data (matrix.Start(row + i) + column) p
        total

    let private score (method: Method) (scale: float) (derivatives: Derivatives) (gls: Gls) : float[] =
        let contrast = gls.Contrast
        (derivatives.LogDeterminant, derivatives.Cross)
        ||> Array.map2 (fun logDeterminant cross ->
            let restriction = if method = Method.Reml then traceWith gls cross 0 0 else 0.0
            -0.5 * (logDeterminant + restriction + Symmetric.form cross contrast / scale))

    /// ½ (VᵢPy)′P(VⱼPy)
    let private averageInformation (scale: float) (derivatives: Derivatives) (products: Matrix) (gls: Gls) : Matrix =
        let k, contrast = derivatives.Cross.Length, gls.Contrast
        let q = contrast.Length
        let along =
            derivatives.Cross |> Array.map (fun cross -> Matrix.apply cross contrast |> Array.take (q - 1))
        let solved = along |> Array.map (Matrix.apply gls.Covariance)
        Matrix.init k k (fun i j ->
            let i, j = max i j, min i j
            let mutable whole = 0.0
            for a in 0 .. q - 1 do
                whole <-
                    whole + contrast[a] * Vectors.dot products.Data (products.Start(i * q + a) + j * q) contrast 0 q
            0.5 * (whole - Vectors.inner along[i] solved[j]) / scale)

    /// ½ tr(QVᵢQVⱼ). Without `Products`, the ML form stands in for the REML one, from which it differs by O(p).
    let private expectedInformation (method: Method) (derivatives: Derivatives) (traces: Matrix) (gls: Gls) : Matrix =
        let k, p = derivatives.Cross.Length, gls.Coefficients.Length
        match method, derivatives.Products with
        | Method.Reml, Some products ->
            let leading =
                derivatives.Cross
                |> Array.map (Symmetric.select (Array.init p id) >> Symmetric.sandwich gls.Covariance)
            Matrix.init k k (fun i j ->
                let i, j = max i j, min i j
                let twice = traceWith { gls with Covariance = leading[i] } derivatives.Cross[j] 0 0
                0.5 * (traces[i, j] + twice) - traceWith gls products (i * (p + 1)) (j * (p + 1)))
        | _ -> Matrix.init k k (fun i j -> 0.5 * traces[i, j])

    let private weights (method: Method) (scale: float) (gls: Gls) : ScoreWeights =
        let p, contrast = gls.Coefficients.Length, gls.Contrast
        let root =
            if method = Method.Reml && p > 0 then
                Semidefinite.rootOfRounded Execution.single (Matrix.copy gls.Covariance)
            else
                Matrix(p, 0)
        {
            Roots =
                Matrix.init (root.Columns + 1) (p + 1) (fun r j ->
                    if r = root.Columns then contrast[j] / sqrt scale
                    elif j < p then root[j, r]
                    else 0.0)
        }

    /// The score, with the expected information if the engine gave what it needs. A summary of values alone has neither.
    let slopes (method: Method) (scale: float) (summary: Summary) (gls: Gls) : Slopes =
        match summary.Derivatives, summary.Pull with
        | Some derivatives, _ ->
            let information, kind =
                match derivatives.Traces with
                | Some traces -> expectedInformation method derivatives traces gls, InformationKind.Expected
                | None -> averageInformation scale derivatives derivatives.Products.Value gls, InformationKind.Average
            {
                FirstDerivatives = score method scale derivatives gls
                Fisher = information
                FisherKind = kind
            }
        | None, Some pull ->
            let pulled = pull (weights method scale gls)
            let k, lost =
                pulled.Gradient.Length, Symmetric.sandwich pulled.WithTrend gls.Covariance
            {
                FirstDerivatives = pulled.Gradient |> Array.map ((*) -0.5)
                Fisher =
                    Matrix.init k k (fun i j -> 0.5 * (pulled.Curvature[max i j, min i j] - lost[max i j, min i j]))
                FisherKind = pulled.Kind
            }
        | None, None -> { FirstDerivatives = [||]; Fisher = Matrix(0, 0); FisherKind = InformationKind.Average }
