namespace Geostat.Core

open MathNet.Numerics
open Geostat.Core

/// The statistic and the standard errors of a test of the trend.
[<RequireQualifiedAccess>]
type TermMethod =
    /// Wald's χ² and the plain standard errors, for any fit.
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
        /// The p-value to go by: from simulation if there was any, and otherwise from an F distribution.
        PValue: float
        /// The method's textbook p-value: from χ² for Wald, and from F for Kenward and Roger.
        AsymptoticPValue: float
        /// The number of simulated data sets behind `PValue`, or 0.
        Simulations: int
    }

/// The coefficients of a fit's orthonormal columns, with the covariance that a method gives them.
[<NoEquality; NoComparison>]
type internal Coefficients =
    {
        Estimates: float[]
        Dispersion: Small
        Adjustment: KenwardRoger option
        Statistic: TermMethod
        /// What a squared error is multiplied by for its bias: n/(n − p) under ML, and otherwise 1.
        Unbiasing: float
    }

/// Linear hypotheses about the trend.
[<RequireQualifiedAccess>]
module internal Hypothesis =
    /// The expected information of more observations takes longer than their fit.
    [<Literal>]
    let private MostForDefault = 1500

    /// Kenward and Roger's method where it applies and is quick, and otherwise Wald's.
    let bestMethod (fit: Fit) : TermMethod =
        let problem, engine = fit.Problem, fit.Likelihood.Engine
        if
            problem.Latent.IsNone
            && problem.Method = Method.Reml
            && (engine.IsExact || engine.IsLattice)
            && problem.Parameterization.Free.Length > 0
            && problem.Survey.Count <= MostForDefault
        then
            TermMethod.KenwardRoger
        else
            TermMethod.Wald

    let estimates (fit: Fit) : float[] =
        Array.map2 (+) fit.Problem.Design.LeastSquares fit.Results.Trend.Shift

    let coefficients (execution: Execution) (method: TermMethod) (fit: Fit) : Result<Coefficients, GeostatError> =
        let n, isMl = float fit.Problem.Survey.Count, fit.Problem.Method = Method.Ml
        let create (dispersion: Small) (adjustment: KenwardRoger option) =
            {
                Estimates = estimates fit
                Dispersion = dispersion
                Adjustment = adjustment
                Statistic = method
                Unbiasing = if isMl && adjustment.IsSome then n / (n - float fit.Problem.Design.Rank) else 1.0
            }
        match method with
        | TermMethod.Wald ->
            // A fit at the edge of what can be evaluated has no derivatives, and is left to χ² or to simulation.
            KenwardRoger.uninflated execution fit
            |> Result.defaultValue None
            |> create (Small.ofSquare fit.Results.Trend.Covariance)
            |> Ok
        | TermMethod.KenwardRoger ->
            KenwardRoger.ofFit execution fit
            |> Result.map (fun adjustment -> create adjustment.Adjusted (Some adjustment))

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

    /// Orthonormal rows, which state the same hypothesis whatever the units of the covariates.
    let orthonormal (combinations: float[][]) : Small =
        (Small.ofRows combinations).NormalizeRows(2.0).Transpose().QR().Q.Transpose()

    /// The denominator degrees of freedom, in the form that always exists.
    let freedom (coefficients: Coefficients) (rows: Small) : float =
        coefficients.Adjustment
        |> Option.fold (fun _ adjustment -> KenwardRoger.freedom adjustment rows) KenwardRoger.MostFreedom

    let private wald (coefficients: Coefficients) (rows: Small) : float =
        let values = rows * LinearAlgebra.CreateVector.Dense coefficients.Estimates
        max 0.0 (values.DotProduct((Small.sandwich rows coefficients.Dispersion).Solve values))

    /// The p-value of the plain F test. It changes smoothly with the data, and so suits a bootstrap.
    let plainPValue (rows: Small) (coefficients: Coefficients) : float =
        PValues.fisher rows.RowCount (freedom coefficients rows) (wald coefficients rows / coefficients.Unbiasing)

    /// The test with no simulation.
    let test (coefficients: Coefficients) (name: string) (rows: Small) : TermTest =
        let count, wald = rows.RowCount, wald coefficients rows
        let statistic, denominator, pValue, textbook =
            match coefficients.Statistic, coefficients.Adjustment with
            | TermMethod.KenwardRoger, Some adjustment ->
                let scale, freedom = KenwardRoger.moments adjustment rows
                let tail = PValues.fisher count freedom (scale * wald)
                scale * wald / float count, Some freedom, tail, tail
            | _, Some _ -> wald, None, plainPValue rows coefficients, PValues.chiSquared count wald
            | _, None -> wald, None, PValues.chiSquared count wald, PValues.chiSquared count wald
        {
            Name = name
            Statistic = statistic
            DegreesOfFreedom = count
            DenominatorDegreesOfFreedom = denominator
            PValue = pValue
            AsymptoticPValue = textbook
            Simulations = 0
        }
