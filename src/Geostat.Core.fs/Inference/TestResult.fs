namespace Geostat.Core

/// The outcome of a hypothesis test.
type TestResult =
    {
        /// What was tested and how, such as `isotropy (likelihood ratio)`.
        Test: string
        /// The test statistic.
        Statistic: float
        /// Those of its χ² distribution, if it is compared with one.
        DegreesOfFreedom: int option
        /// The p-value to go by: from simulation if there was any.
        PValue: float
        /// The large-sample p-value, which a likelihood ratio always has, and other tests where they simulate.
        AsymptoticPValue: float option
        /// The number of simulated data sets behind `PValue`, or 0.
        Simulations: int
        /// The estimates that the test rests on, by name.
        Estimates: (string * float) list
        /// What a user should know before relying on the test.
        Warnings: string list
    }

/// P-values.
[<RequireQualifiedAccess>]
module internal PValues =
    /// The upper tail of χ².
    let chiSquared (freedom: int) (statistic: float) : float =
        MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(0.5 * float freedom, 0.5 * max 0.0 statistic)

    /// The upper tail of F, for a statistic that is not yet divided by its `freedom`.
    let fisher (freedom: int) (denominator: float) (statistic: float) : float =
        MathNet.Numerics.SpecialFunctions.BetaRegularized(
            0.5 * denominator,
            0.5 * float freedom,
            denominator / (denominator + max 0.0 statistic)
        )

    /// Both tails of the standard normal.
    let twoSided (z: float) : float =
        MathNet.Numerics.SpecialFunctions.Erfc(abs z / sqrt 2.0)

    /// The share of statistics at least as large, counting the observed one, which makes the test exact.
    let simulated (simulations: float[]) (statistic: float) : float =
        float (1 + (simulations |> Array.filter (fun other -> other >= statistic)).Length)
        / float (1 + simulations.Length)
