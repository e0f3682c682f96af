namespace Geostat.Core

/// A covariance parameter of a fit.
type Estimate =
    {
        /// `range`, `variance2`, `variance[A3]` and so on.
        Name: string
        /// The estimate, or the value at which it was fixed.
        Value: float
        /// None if it was fixed, is on a bound, or is not determined by the data.
        StandardError: float option
        /// Whether the model fixed it.
        IsFixed: bool
        /// Whether the estimate is on a bound, such as a nugget of exactly zero.
        AtBound: bool
    }

/// A coefficient of the trend.
type Coefficient =
    {
        /// The name of its column, as R would give it.
        Name: string
        /// The generalized least-squares estimate.
        Value: float
        /// None for the level of an intrinsic surface, which has no variance.
        StandardError: float option
    }

/// What the summary of a fit tells. It comes before `Fit`, so that a fit can print itself.
[<NoEquality; NoComparison>]
type internal FitFacts =
    {
        Likelihood: Likelihood
        Problem: Problem
        Parameters: Estimate list
        PracticalRanges: (string * float) list
        Uncertainty: Uncertainty
        Correlation: string * string -> float option
        Coefficients: Coefficient list
        LogLikelihood: float
        IsPenalized: bool
        Aic: float
        Bic: float
        Converged: bool
        Iterations: int
        Posterior: Posterior option
    }
