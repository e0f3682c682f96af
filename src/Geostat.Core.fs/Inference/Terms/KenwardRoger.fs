namespace Geostat.Core

open MathNet.Numerics.LinearAlgebra
open Geostat.Core

/// A small matrix, for formulae that are clearest in matrix algebra.
type internal Small = Matrix<float>

[<RequireQualifiedAccess>]
module internal Small =
    /// The square block of this order at a corner.
    let block (order: int) (row: int) (column: int) (matrix: Geostat.Core.Matrix) : Small =
        CreateMatrix.Dense(order, order, fun i j -> matrix[row + i, column + j])

    let ofSquare (matrix: Geostat.Core.Matrix) : Small = block matrix.Rows 0 0 matrix

    let ofRows (rows: float[][]) : Small = CreateMatrix.DenseOfRowArrays rows

    /// L·matrix·L′
    let sandwich (l: Small) (matrix: Small) : Small = (l * matrix).TransposeAndMultiply l

/// What the small-sample tests of Kenward and Roger (1997) need of a REML fit. With Φ = (X′V⁻¹X)⁻¹:
[<NoEquality; NoComparison>]
type internal KenwardRoger =
    {
        /// Φ
        Plain: Small
        /// Φ, inflated for the error in the covariance parameters.
        Adjusted: Small
        /// ΦPᵢΦ, for Pᵢ = −X′V⁻¹VᵢV⁻¹X.
        Derivatives: Small[]
        /// W, the inverse of the expected information.
        Weights: Small
    }

/// The term in the second derivatives of V is left out, so that nothing depends on how V is parameterized.
[<RequireQualifiedAccess>]
module internal KenwardRoger =
    /// The coordinates that are uncertain, and the inverse of their information. A variance of zero is still uncertain.
    /// A range or a shape at its limit counts as known.
    let private uncertain (problem: Problem) (point: LikelihoodIterate) : int[] * Small =
        let isUncertain (k: int) =
            (Objective.roleOf problem k).IsLinear
            || not (Uncertainty.isAtBound problem.Parameterization point.Coordinates k)
        let kept, inverse, _ =
            Array.init point.Coordinates.Length id
            |> Array.filter isUncertain
            |> Uncertainty.invert point.Information
        kept, Small.ofSquare inverse

    let private ofPoint (problem: Problem) (point: LikelihoodIterate) : KenwardRoger =
        let p, derivatives = problem.Design.Rank, point.State.Summary.Derivatives.Value
        let kept, weights = uncertain problem point
        let phi = Small.ofSquare point.State.Gls.Covariance
        let byParameter =
            kept |> Array.map (fun k -> Small.block p 0 0 derivatives.Cross[k])
        let mutable inflation = phi * 0.0
        for i in 0 .. kept.Length - 1 do
            let mutable weighted = phi * 0.0
            for j in 0 .. kept.Length - 1 do
                let q =
                    Small.block p (kept[i] * (p + 1)) (kept[j] * (p + 1)) derivatives.Products.Value
                inflation <- inflation + weights[i, j] * q
                weighted <- weighted + weights[i, j] * byParameter[j]
            inflation <- inflation - byParameter[i] * phi * weighted
        {
            Plain = phi
            Adjusted = phi + 2.0 * Small.sandwich phi inflation
            Derivatives = byParameter |> Array.map (Small.sandwich phi)
            Weights = weights
        }

    let ofFit (execution: Execution) (fit: Fit) : Result<KenwardRoger, GeostatError> =
        let problem, engine = fit.Problem, fit.Likelihood.Engine
        result {
            do! Likelihood.allows [ Feature.KenwardRoger ] fit.Likelihood
            // Mixed models are what the adjustment is for, so one that was too large for an exact fit still gets it, from
            // one exact evaluation at its estimates.
            do!
                Require.suitable
                    (engine.IsExact
                     || engine.IsLattice
                     || problem.Layout.Effects.Length > 0
                     || problem.Layout.IsIntrinsic)
                    $"The Kenward-Roger adjustment needs the exact likelihood, and this fit used the {engine.Name} engine."
                    "Use Wald tests, which differ little with many observations, or fit with the exact engine."
            do!
                Require.suitable
                    (problem.Parameterization.Free.Length > 0)
                    "Every covariance parameter is fixed, so there is no error in them to adjust for."
                    "Use Wald tests, which are then exact."
            do! Engines.check problem Detail.Expected Engine.Exact
            let! evaluator = Engines.evaluator execution problem [||] Engine.Exact
            let! point =
                problem.Parameterization.Coordinates fit.Results.Values
                |> Objective.at { Problem = problem; Evaluator = evaluator } Detail.Expected
            return ofPoint problem point
        }

    /// The step in a coordinate over which Φ is differenced.
    [<Literal>]
    let private Step = 1e-3

    /// The same with no inflation, which is Satterthwaite's (1946) method. It takes differences of Φ, and so serves
    /// every engine and family. None where there is nothing to allow for, or Φ is not that of least squares.
    let uninflated (execution: Execution) (fit: Fit) : Result<KenwardRoger option, GeostatError> =
        let problem = fit.Problem
        let at = Objective.locate problem fit.Results.Values
        if at.Length = 0 || fit.Likelihood.Engine.IsSpectral then
            Ok None
        else
            result {
                let! evaluator = Refit.evaluator execution fit
                let objective = { Problem = problem; Evaluator = evaluator }
                let! point = Objective.at objective Detail.Scoring at
                let phi, (kept, weights) =
                    Small.ofSquare point.State.Gls.Covariance, uncertain problem point
                let derivative (k: int) =
                    let moved (step: float) =
                        Objective.at objective Detail.Value (Array.updateAt k (at[k] + step) at)
                        |> Result.map (fun other -> (Small.ofSquare other.State.Gls.Covariance - phi) / step)
                    let step = if at[k] + Step > problem.Parameterization.Upper[k] then -Step else Step
                    // At the edge of the valid correlations, only one way is open.
                    match moved step with
                    | Error _ -> moved -step
                    | found -> found
                let! derivatives = Require.each derivative kept
                return Some { Plain = phi; Adjusted = phi; Derivatives = derivatives; Weights = weights }
            }

    /// Their A₁ and A₂ for the hypothesis Lβ = 0.
    let private sums (adjustment: KenwardRoger) (hypothesis: Small) : float * float =
        let inverse = (Small.sandwich hypothesis adjustment.Plain).Inverse()
        let parts =
            adjustment.Derivatives
            |> Array.map (fun derivative -> inverse * Small.sandwich hypothesis derivative)
        let weighted (term: Small -> Small -> float) =
            Array.sum
                [|
                    for i in 0 .. parts.Length - 1 do
                        for j in 0 .. parts.Length - 1 -> adjustment.Weights[i, j] * term parts[i] parts[j]
                |]
        weighted (fun a b -> a.Trace() * b.Trace()),
        weighted (fun a b -> a.PointwiseMultiply(b.Transpose()).RowSums().Sum())

    /// More degrees of freedom than this are as good as infinite.
    [<Literal>]
    let MostFreedom = 1e6

    let private balanced (l: float) (a2: float) : float =
        if a2 > 2.0 * l / MostFreedom then max 0.1 (2.0 * l / a2) else MostFreedom

    /// The denominator degrees of freedom 2l/A₂, which are exact for a balanced design and always exist.
    let freedom (adjustment: KenwardRoger) (hypothesis: Small) : float =
        balanced (float hypothesis.RowCount) (snd (sums adjustment hypothesis))

    /// For the hypothesis Lβ = 0, the factor on its F statistic and the denominator degrees of freedom. Where matching
    /// the moments gives no F distribution, they are those of a balanced design.
    let moments (adjustment: KenwardRoger) (hypothesis: Small) : float * float =
        let l, (a1, a2) = float hypothesis.RowCount, sums adjustment hypothesis
        let scale, freedom =
            // So it is for one contrast, and in a balanced design. The general form has the same limit.
            if abs (a1 - l * a2) <= 1e-9 * a1 then
                1.0, balanced l a2
            else
                let b, g =
                    (a1 + 6.0 * a2) / (2.0 * l), ((l + 1.0) * a1 - (l + 4.0) * a2) / ((l + 2.0) * a2)
                let share (c: float) = c * b / (3.0 * l + 2.0 * (1.0 - g))
                let mean = 1.0 / (1.0 - a2 / l)
                let variance =
                    2.0 / l * (1.0 + share g) / ((1.0 - share (l - g)) ** 2.0 * (1.0 - share (l + 2.0 - g)))
                let m = 4.0 + (l + 2.0) / (l * variance / (2.0 * mean * mean) - 1.0)
                m / (mean * (m - 2.0)), m
        if scale > 0.0 && freedom > 0.0 && System.Double.IsFinite(scale + freedom) then
            scale, freedom
        else
            1.0, balanced l a2
