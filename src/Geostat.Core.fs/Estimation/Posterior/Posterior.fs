namespace Geostat.Core

/// A prior that was used, and what it is a prior of.
[<Sealed>]
type NamedPrior internal (name: string, subject: string, prior: Prior) =
    /// The name by which `PosteriorOptions.withPrior` replaces it.
    member _.Name: string = name
    /// The quantity that has this distribution, in a few words.
    member _.Subject: string = subject
    /// The distribution. It is cut off at the quantity's bounds.
    member _.Prior: Prior = prior

/// The posterior median of a parameter, and its central 95% interval. That of an angle runs on through 0 or 180
/// degrees. Under a Box-Cox transform, variances are on the scale of the estimated power.
[<Sealed>]
type PosteriorInterval internal (name: string, median: float, lower: float, upper: float) =
    /// The parameter.
    member _.Name: string = name
    /// Half of the posterior lies below this.
    member _.Median: float = median
    /// 2.5% of it lies below this.
    member _.Lower: float = lower
    /// 2.5% of it lies above this.
    member _.Upper: float = upper

/// One value of the parameters. Where the sill is integrated out, its variances are at their REML scale.
[<NoEquality; NoComparison>]
type internal ParameterDraw =
    {
        /// The value of every slot.
        Values: float[]
        /// The power of each response's Box-Cox transform, or 1.
        Powers: float[]
    }

/// What the data and the priors say of a fit's parameters, with the draws that its predictions average over.
[<Sealed>]
type Posterior
    internal
    (
        options: PosteriorOptions,
        priors: NamedPrior list,
        intervals: PosteriorInterval list,
        effective: float option,
        kept: ParameterDraw[]
    ) =
    /// The priors that were used.
    member _.Priors: NamedPrior list = priors
    /// One for each free parameter.
    member _.Intervals: PosteriorInterval list = intervals
    /// The number of independent draws that the weighted sample is worth. None where nothing had to be weighted: the
    /// posterior is known in closed form, or the survey is so large that its log-likelihood was taken to be quadratic.
    member _.EffectiveDraws: float option = effective
    /// The number of draws that predictions average over.
    member _.Draws: int = kept.Length
    member internal _.Options: PosteriorOptions = options
    /// They have equal weights.
    member internal _.Kept: ParameterDraw[] = kept
