namespace Geostat.Core

/// How much is asked of an engine.
[<RequireQualifiedAccess>]
type internal Detail =
    /// No derivatives.
    | Value
    /// Derivatives, with whichever information is cheapest.
    | Scoring
    /// Derivatives, with the expected information.
    | Expected

/// The derivatives of a summary along the k coordinates of a parameterization. With Z = [X y], of q columns, and Vᵢ = ∂V/∂θᵢ:
[<NoEquality; NoComparison>]
type internal Derivatives =
    {
        /// tr(V⁻¹Vᵢ)
        LogDeterminant: float[]
        /// −Z′V⁻¹VᵢV⁻¹Z
        Cross: Matrix[]
        /// tr(V⁻¹VᵢV⁻¹Vⱼ), k×k. An engine gives this or `Products`, or both.
        Traces: Matrix option
        /// Z′V⁻¹VᵢV⁻¹VⱼV⁻¹Z, as k×k blocks of q×q.
        Products: Matrix option
        /// The variance of the score, where the approximation makes it differ from the information.
        Variability: Matrix option
    }

/// What stands for minus the second derivatives of a log-likelihood.
[<RequireQualifiedAccess>]
type internal InformationKind =
    | Average
    | Expected
    /// An estimate from a sample, which only guides a climb.
    | Rough

/// The matrix M that ML or REML weighs a change of Z′V⁻¹Z by, as a sum of the outer products of its rows. The last is
/// the contrast c = (−β̂, 1), over the root of any factor on V. REML's others make up (X′V⁻¹X)⁻¹.
[<NoEquality; NoComparison>]
type internal ScoreWeights =
    {
        Roots: Matrix
    }

    member this.Contrast: float[] = Matrix.row (this.Roots.Rows - 1) this.Roots

/// What an engine pulls those weights back to. With U = V⁻¹Z:
[<NoEquality; NoComparison>]
type internal Pullback =
    {
        /// Σ (V⁻¹ − UMU′) ∘ Vₖ, which is the gradient of −2 log L.
        Gradient: float[]
        /// Twice the information with the trend known. The average one is (VₖUc)′V⁻¹(VₗUc).
        Curvature: Matrix
        /// X′V⁻¹VₖUc in row k, or zeros if the information makes no allowance for the trend.
        WithTrend: Matrix
        Kind: InformationKind
    }

/// What every engine reduces the data to. Summaries of independent parts add.
[<NoEquality; NoComparison>]
type internal Summary =
    {
        Count: int
        /// log|V|
        LogDeterminant: float
        /// [X y]′V⁻¹[X y]
        Cross: Matrix
        /// The least share of an observation's variance that is left, given those before it, and that observation's
        /// row. Near the precision of the arithmetic, the rest is noise.
        SmallestPivot: float * int
        /// An engine differentiates in one of two ways. These cost as the square of the columns, for each coordinate.
        Derivatives: Derivatives option
        /// This does not. It may use the engine's buffers, so it is called before the engine is used again.
        Pull: (ScoreWeights -> Pullback) option
    }

/// An engine, set up for some data. It may keep buffers between calls, and then serves one thread.
type internal Evaluator = Kernel -> Detail -> Result<Summary, GeostatError>

[<RequireQualifiedAccess>]
module internal Summary =
    let private addDerivatives (a: Derivatives) (b: Derivatives) : Derivatives =
        {
            LogDeterminant = Array.map2 (+) a.LogDeterminant b.LogDeterminant
            Cross = Array.map2 Matrix.add a.Cross b.Cross
            Traces = Option.map2 Matrix.add a.Traces b.Traces
            Products = Option.map2 Matrix.add a.Products b.Products
            Variability = Option.map2 Matrix.add a.Variability b.Variability
        }

    let add (a: Summary) (b: Summary) : Summary =
        {
            Count = a.Count + b.Count
            LogDeterminant = a.LogDeterminant + b.LogDeterminant
            Cross = Matrix.add a.Cross b.Cross
            SmallestPivot = if fst b.SmallestPivot < fst a.SmallestPivot then b.SmallestPivot else a.SmallestPivot
            Derivatives = Option.map2 addDerivatives a.Derivatives b.Derivatives
            Pull = None
        }

    let addPullbacks (a: Pullback) (b: Pullback) : Pullback =
        { a with
            Gradient = Vectors.plus 1.0 a.Gradient b.Gradient
            Curvature = Matrix.add a.Curvature b.Curvature
            WithTrend = Matrix.add a.WithTrend b.WithTrend
        }

    /// What a sample of independent parts says of `count` such observations.
    let standFor (count: int) (sample: Summary) : Summary =
        let factor = float count / float sample.Count
        let scale (matrix: Matrix) =
            Matrix.init matrix.Rows matrix.Columns (fun i j -> factor * matrix[i, j])

        let scaled (derivatives: Derivatives) =
            { derivatives with
                LogDeterminant = derivatives.LogDeterminant |> Array.map ((*) factor)
                Cross = Array.map scale derivatives.Cross
                Traces = Option.map scale derivatives.Traces
                Products = Option.map scale derivatives.Products
            }

        { sample with
            Count = count
            LogDeterminant = factor * sample.LogDeterminant
            Cross = scale sample.Cross
            Derivatives = Option.map scaled sample.Derivatives
        }

    /// The sum of the parts in order, or the first error.
    let total (parts: seq<Result<Summary, GeostatError>>) : Result<Summary, GeostatError> =
        Require.each id parts |> Result.map (Array.reduce add)

/// Observations as an engine takes them: their points, and the rows of [X y]′.
[<NoEquality; NoComparison>]
type internal Sample = { Points: Points; Data: Matrix }

[<RequireQualifiedAccess>]
module internal Sample =
    /// The summary of [X y]′V⁻¹[X y] alone, from which the trend can be estimated.
    let crossOnly (points: Points) (cross: Matrix) : Summary =
        {
            Count = points.Count
            LogDeterminant = 0.0
            Cross = cross
            SmallestPivot = 1.0, points.Row 0
            Derivatives = None
            Pull = None
        }

    let select (indices: int[]) (sample: Sample) : Sample =
        Jit.optimizeNow ()

        {
            Points = Points.select indices sample.Points
            Data = Matrix.init sample.Data.Rows indices.Length (fun row i -> sample.Data[row, indices[i]])
        }
