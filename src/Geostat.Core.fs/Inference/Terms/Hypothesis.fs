namespace Geostat.Core

open MathNet.Numerics
open Geostat.Core

/// How tests and standard errors for the trend allow for estimated covariance parameters.
[<RequireQualifiedAccess>]
type TermMethod =
    /// Not at all: χ² tests, for any engine. They reject too often in small samples.
    | Wald
    /// F tests with the adjustments of Kenward and Roger (1997), for exact REML fits.
    | KenwardRoger

/// The test that some combinations of the trend's coefficients are zero.
type TermTest =
    {
        /// What is tested: a term's label, or a difference such as `B - A`.
        Name: string
        /// Wald's χ², or Kenward and Roger's F.
        Statistic: float
        /// The number of combinations.
        DegreesOfFreedom: int
        /// Those of the F test's denominator.
        DenominatorDegreesOfFreedom: float option
        /// The p-value.
        PValue: float
    }

/// The coefficients of a fit's orthonormal columns, with the covariance that a method gives them.
[<NoEquality; NoComparison>]
type internal Coefficients = { Estimates: float[]; Dispersion: Small; Adjustment: KenwardRoger option }

/// Linear hypotheses about the trend.
[<RequireQualifiedAccess>]
module internal Hypothesis =
    let coefficients (execution: Execution) (method: TermMethod) (fit: Fit) : Result<Coefficients, GeostatError> =
        let estimates =
            Array.map2 (+) fit.Problem.Design.LeastSquares fit.Results.Trend.Shift
        match method with
        | TermMethod.Wald ->
            Ok
                {
                    Estimates = estimates
                    Dispersion = Small.ofSquare fit.Results.Trend.Covariance
                    Adjustment = None
                }
        | TermMethod.KenwardRoger ->
            KenwardRoger.ofFit execution fit
            |> Result.map (fun adjustment ->
                { Estimates = estimates; Dispersion = adjustment.Adjusted; Adjustment = Some adjustment })

    /// Whether a combination has a variance. One that includes the level of an intrinsic surface has none.
    let hasVariance (problem: Problem) : float[] -> bool =
        let level (members: int[]) =
            Array.init problem.Design.Rank (fun j -> members |> Array.sumBy (fun i -> problem.Design.Data[j, i]))
        let levels =
            if problem.Layout.IsIntrinsic then Array.map level problem.Groups else [||]
        fun combination ->
            levels
            |> Array.forall (fun level ->
                Vectors.inner combination level ** 2.0
                <= 1e-14 * Vectors.inner combination combination * Vectors.inner level level)

    let standardError (coefficients: Coefficients) (combination: float[]) : float =
        sqrt (max 0.0 (Small.sandwich (Small.ofRows [| combination |]) coefficients.Dispersion).[0, 0])

    let test (coefficients: Coefficients) (name: string) (combinations: float[][]) : Result<TermTest, GeostatError> =
        // Orthonormal rows state the same hypothesis, whatever the units of the covariates.
        let rows, count =
            (Small.ofRows combinations).NormalizeRows(2.0).Transpose().QR().Q.Transpose(), combinations.Length
        let values = rows * LinearAlgebra.CreateVector.Dense coefficients.Estimates
        let wald =
            values.DotProduct((Small.sandwich rows coefficients.Dispersion).Solve values)
        let outcome (statistic: float) (denominator: float option) (pValue: float) : TermTest =
            {
                Name = name
                Statistic = statistic
                DegreesOfFreedom = count
                DenominatorDegreesOfFreedom = denominator
                PValue = pValue
            }
        match coefficients.Adjustment |> Option.map (fun adjustment -> KenwardRoger.moments adjustment rows) with
        | None -> Ok(outcome wald None (PValues.chiSquared count wald))
        | Some(Some(scale, freedom)) when wald >= 0.0 ->
            let tail =
                SpecialFunctions.BetaRegularized(0.5 * freedom, 0.5 * float count, freedom / (freedom + scale * wald))
            Ok(outcome (scale * wald / float count) (Some freedom) tail)
        | Some _ ->
            Error(
                GeostatError.Unsuitable(
                    $"The Kenward-Roger approximation breaks down for '{name}': "
                    + "the data say too little of the covariance parameters.",
                    "Use a simpler covariance model, or Wald tests."
                )
            )
