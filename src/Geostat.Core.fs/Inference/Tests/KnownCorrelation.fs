namespace Geostat.Core

open System
open MathNet.Numerics.LinearAlgebra
open Geostat.Core

/// The sill and the nugget of a surface whose correlation is known (Mardia 1980, section 2).
type KnownCorrelation =
    {
        /// The maximum likelihood estimate of σ², the variance and the nugget together.
        Sill: float
        /// That of ε², the nugget's share of the sill.
        NuggetShare: float
        /// That of the nugget, σ²ε².
        Nugget: float
        /// The large-sample variance of `Sill`.
        SillVariance: float
        /// The large-sample variance of `NuggetShare`.
        NuggetShareVariance: float
        /// The large-sample covariance of the two.
        SillShareCovariance: float
        /// The large-sample variance of `Nugget`.
        NuggetVariance: float
        /// The unbiased estimate of the sill.
        UnbiasedSill: float
        /// The unbiased estimate of the nugget, which can be negative.
        UnbiasedNugget: float
        /// Wald's test of no nugget. It is one-sided, so its p-value is half the tail of χ².
        NuggetTest: TestResult
    }

/// <summary>
/// Mardia's estimators. One eigendecomposition makes each evaluation of the likelihood linear in the number of sites.
/// The paper has a known mean; with an estimated trend, its formulae are applied to the contrasts,
/// which gives REML.
/// </summary>
/// <example><code>
/// let share = (fit |> KnownCorrelation.ofFit |> orFail).NuggetShare
/// </code></example>
[<RequireQualifiedAccess>]
module KnownCorrelation =
    /// The eigendecomposition is not blocked, and takes about a minute at this size.
    [<Literal>]
    let private MostSites = 2000

    /// The eigenvalues λ of the correlation matrix, for which Mardia's γ is 1 − 1/λ, and the squared data u² in its axes.
    [<NoEquality; NoComparison>]
    type private Spectrum = { Roots: float[]; Squares: float[] }

    let private spectrumOf (execution: Execution) (fit: Fit) : Spectrum =
        let problem, kernel = fit.Problem, fit.Kernel
        let n, p, data = problem.Survey.Count, problem.Design.Rank, problem.Design.Data
        let correlation =
            Small.ofSquare (Assembly.between execution kernel problem.Points problem.Points)
            / kernel.Fields[0].Sill
        let ofContrasts () =
            // The directions of the trend get the eigenvalue −1, so they sort first.
            let q = Small.ofRows (Array.init p (fun j -> Matrix.row j data))
            let left = correlation - q.TransposeThisAndMultiply(q * correlation)
            left - (left.TransposeAndMultiply q + q.Transpose()) * q
        let eigen =
            (if p = 0 then correlation else ofContrasts ()).Evd Symmetricity.Symmetric
        let rotated =
            eigen.EigenVectors.TransposeThisAndMultiply(CreateVector.Dense problem.Design.Residuals)
        let roots, squares =
            Array.init n (fun i -> eigen.EigenValues[i].Real, rotated[i] * rotated[i])
            |> Array.sortBy fst
            |> Array.skip p
            |> Array.unzip
        { Roots = roots; Squares = squares }

    let private variances (spectrum: Spectrum) (share: float) : float[] =
        spectrum.Roots |> Array.map (fun root -> (1.0 - share) * root + share)

    /// γ/(1 − ε²γ)
    let private sensitivities (spectrum: Spectrum) (share: float) : float[] =
        (spectrum.Roots, variances spectrum share)
        ||> Array.map2 (fun root variance -> (root - 1.0) / variance)

    /// Equation 2.5.
    let private sillAt (spectrum: Spectrum) (share: float) : float =
        Array.map2 (/) spectrum.Squares (variances spectrum share) |> Array.average

    /// The highest of the bounds and the roots of equation 2.7.
    let private bestShare (spectrum: Spectrum) : float =
        let deviance (share: float) =
            float spectrum.Roots.Length * log (sillAt spectrum share)
            + Array.sumBy log (variances spectrum share)
        let score (share: float) =
            let a = sensitivities spectrum share
            Array.sum a
            - Vectors.inner a (Array.map2 (/) spectrum.Squares (variances spectrum share)) / sillAt spectrum share
        [ 0.0; yield! [ for logit in -30.0 .. 0.5..10.0 -> 1.0 / (1.0 + exp -logit) ]; 1.0 ]
        |> List.map (fun share -> share, score share)
        |> List.pairwise
        |> List.filter (fun ((_, before), (_, after)) -> before > 0.0 && after <= 0.0)
        |> List.map (fun ((lower, _), (upper, _)) ->
            snd (MathNet.Numerics.RootFinding.Brent.TryFindRoot(Func<float, float> score, lower, upper, 1e-12, 200)))
        |> List.append [ 0.0; 1.0 ]
        |> List.minBy deviance

    /// τ(ε) of equation 2.8, with the two traces that it is made of.
    let private traces (spectrum: Spectrum) (share: float) : float * float * float =
        let a = sensitivities spectrum share
        let first, second = Array.sum a, Vectors.inner a a
        float a.Length * second - first * first, first, second

    let private ofSpectrum (warnings: string list) (spectrum: Spectrum) : KnownCorrelation =
        let n, share = float spectrum.Roots.Length, bestShare spectrum
        let sill, (tau, first, second), (nullTau, _, _) =
            sillAt spectrum share, traces spectrum share, traces spectrum 0.0
        let ofSill, ofShare, ofBoth =
            2.0 * sill * sill * second / tau, 2.0 * n / tau, 2.0 * sill * first / tau
        // The moments z′z and z′R⁻¹z. For a known mean tr R = n, and these are z′z/n and z′Dz/tr D.
        let plain, whitened = Array.average spectrum.Squares, sillAt spectrum 0.0
        let mean, harmonic =
            Array.average spectrum.Roots, spectrum.Roots |> Array.averageBy (fun root -> 1.0 / root)
        let nugget = (mean * whitened - plain) / (mean * harmonic - 1.0)
        let statistic = share * share * nullTau / (2.0 * n)
        {
            Sill = sill
            NuggetShare = share
            Nugget = sill * share
            SillVariance = ofSill
            NuggetShareVariance = ofShare
            SillShareCovariance = ofBoth
            NuggetVariance = sill * sill * ofShare + share * share * ofSill + 2.0 * sill * share * ofBoth
            UnbiasedSill = (plain - nugget) / mean + nugget
            UnbiasedNugget = nugget
            NuggetTest =
                {
                    Test = "no nugget (Wald)"
                    Statistic = statistic
                    DegreesOfFreedom = Some 1
                    PValue = LikelihoodRatio.mixture 1 1 statistic
                    AsymptoticPValue = None
                    Simulations = 0
                    Estimates = [ "sill", sill; "nuggetShare", share; "nugget", sill * share ]
                    Warnings = warnings
                }
        }

    let private check (fit: Fit) : Result<unit, GeostatError> =
        let layout, n = fit.Problem.Layout, fit.Problem.Survey.Count
        let remedy =
            "Fit the model with its range fixed, and use the likelihood ratio test of no nugget."
        result {
            do! Likelihood.allows [ Feature.KnownCorrelation ] fit.Likelihood
            do!
                Require.suitable
                    (layout.Grouping.IsNone
                     && layout.Effects.Length = 0
                     && not layout.IsIntrinsic
                     && not (Noise.varies fit.Problem.Points))
                    "The estimators for a known correlation take no groups, random effects, known errors or unbounded variograms."
                    remedy
            do!
                Require.suitable
                    (fit.Kernel.Fields[0].Sill > 0.0)
                    "The fit has no surface, or one of no variance, and so no correlation."
                    "Choose a covariance family, and fix its variance and range."
            return!
                Require.suitable
                    (n <= MostSites)
                    $"The eigenvalue form takes up to {MostSites} observations, and there are {n}."
                    remedy
        }

    /// The estimators, taking the correlation of the fit's surface as known.
    let ofFitWith (execution: Execution) (fit: Fit) : Result<KnownCorrelation, GeostatError> =
        let estimated =
            fit.Problem.Layout.Slots
            |> Array.filter (fun slot -> slot.IsFree && not slot.Role.IsLinear)
            |> Array.map _.Name
        let warnings =
            [
                if estimated.Length > 0 then
                    $"The correlation is taken as known, but the fit estimated {Text.list estimated}, "
                    + "so the p-value and the variances are too small."
            ]
        result {
            do! check fit
            let spectrum = spectrumOf execution fit
            let least, most = Array.min spectrum.Roots, Array.max spectrum.Roots
            do!
                Require.suitable
                    (least > 1e-12 * most)
                    "The correlation matrix is singular, from repeated sites or a very smooth model, so it has no inverse."
                    "Use the likelihood ratio test, or a rougher family."
            do!
                Require.suitable
                    (most - least > 1e-6 * most && Array.sum spectrum.Squares > 0.0)
                    ("The sites are uncorrelated at this range, or the values do not vary, "
                     + "so the nugget cannot be told from the surface.")
                    "Check the range and the values."
            return ofSpectrum warnings spectrum
        }

    /// The estimators, taking the correlation of the fit's surface as known. Fix its range to say what that is.
    let ofFit (fit: Fit) : Result<KnownCorrelation, GeostatError> = ofFitWith Execution.standard fit
