namespace Geostat.Core

/// How a posterior is sampled.
[<NoEquality; NoComparison>]
type PosteriorOptions =
    internal
        {
            GivenPriors: Map<string, Prior>
            /// None leaves the number to the size of the survey.
            KeptDraws: int option
            SamplerSeed: int
        }

/// <summary>
/// Options for a posterior.
/// </summary>
/// <example><code>
/// let options = PosteriorOptions.standard |> PosteriorOptions.withPrior "smoothness" (Prior.logNormal 1.5 0.5)
/// </code></example>
[<RequireQualifiedAccess>]
module PosteriorOptions =
    /// The usual priors, as many draws as the size of the survey calls for, and the seed 1.
    let standard: PosteriorOptions =
        { GivenPriors = Map.empty; KeptDraws = None; SamplerSeed = 1 }

    /// Replaces the prior of a name in `Posterior.Priors`, which also says what each is a prior of.
    let withPrior (name: string) (prior: Prior) (options: PosteriorOptions) : PosteriorOptions =
        { options with GivenPriors = options.GivenPriors.Add(name, prior) }

    /// Sets the number of draws that predictions average over. More than the usual number lengthen the sampling too.
    let withDraws (count: int) (options: PosteriorOptions) : PosteriorOptions = { options with KeptDraws = Some count }

    /// Sets the seed. The same seed gives the same draws for any number of threads.
    let withSeed (seed: int) (options: PosteriorOptions) : PosteriorOptions = { options with SamplerSeed = seed }
