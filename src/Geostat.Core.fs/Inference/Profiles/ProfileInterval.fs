namespace Geostat.Core

/// A point of a profile likelihood.
type ProfilePoint =
    {
        /// The value at which the parameter is held.
        Value: float
        /// The log-likelihood, maximized over the other parameters.
        LogLikelihood: float
        /// Whether that maximum was reached.
        Converged: bool
    }

/// A profile-likelihood confidence interval. That of an angle runs on through 0 or 180 degrees, as in −12 to 25.
type ProfileInterval =
    {
        /// The parameter.
        Name: string
        /// Its estimate.
        Estimate: float
        /// The confidence level.
        Level: float
        /// The lower end.
        Lower: IntervalEnd
        /// The upper end.
        Upper: IntervalEnd
        /// The log-likelihood at which the interval ends.
        Cutoff: float
        /// The points that were computed on the way, the estimate among them, in order of value.
        Points: ProfilePoint list
        /// What a user should know before relying on the interval.
        Warnings: string list
    }
