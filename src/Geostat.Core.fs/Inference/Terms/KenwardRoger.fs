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
    let private ofPoint (problem: Problem) (point: Point) : KenwardRoger =
        let p, derivatives = problem.Design.Rank, point.State.Summary.Derivatives.Value
        // A variance of zero is still uncertain. A range or a shape at its limit counts as known.
        let isUncertain (k: int) =
            (Objective.roleOf problem k).IsLinear
            || not (Uncertainty.isAtBound problem.Parameterization point.Coordinates k)
        let kept, _ =
            Array.init point.Coordinates.Length id
            |> Array.filter isUncertain
            |> Uncertainty.separate point.Information
        let phi = Small.ofSquare point.State.Gls.Covariance
        let weights = (Small.ofSquare (Symmetric.select kept point.Information)).Inverse()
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
            do! Problem.requireGaussian "The Kenward-Roger adjustment" "Use Wald tests." problem
            do!
                Require.suitable
                    (problem.Method = Method.Reml)
                    "The Kenward-Roger adjustment is for REML estimates, and this fit is by ML."
                    "Fit by REML, or use Wald tests."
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

    /// For the hypothesis Lβ = 0, the factor on its F statistic and the denominator degrees of freedom. None where
    /// matching the moments gives no F distribution.
    let moments (adjustment: KenwardRoger) (hypothesis: Small) : (float * float) option =
        let l, inverse =
            float hypothesis.RowCount, (Small.sandwich hypothesis adjustment.Plain).Inverse()
        let parts =
            adjustment.Derivatives
            |> Array.map (fun derivative -> inverse * Small.sandwich hypothesis derivative)
        let weighted (term: Small -> Small -> float) =
            Array.sum
                [|
                    for i in 0 .. parts.Length - 1 do
                        for j in 0 .. parts.Length - 1 -> adjustment.Weights[i, j] * term parts[i] parts[j]
                |]
        let a1 = weighted (fun a b -> a.Trace() * b.Trace())
        let a2 = weighted (fun a b -> a.PointwiseMultiply(b.Transpose()).RowSums().Sum())
        let scale, freedom =
            // So it is for one contrast, and in a balanced design. The general form has the same limit.
            if abs (a1 - l * a2) <= 1e-9 * a1 then
                1.0, 2.0 * l / a2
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
            Some(scale, freedom)
        else
            None
