using System.CommandLine;

namespace Geostat.Cli.Options;

/// <summary>Whether predictions average over the parameters, and how.</summary>
internal sealed class PosteriorOptions(Command command)
{
    private readonly Option<bool> bayesian = command.Flag<bool>("--bayesian", "", "Report the posterior of the covariance parameters, and average predictions over it at any size.");
    private readonly Option<string[]> priors = command.Flag<string[]>(
        "--prior", "NAME=PRIOR", "Replace a prior that the summary lists, as in 'smoothness=lognormal(1.5,0.5)'; also uniform(A,B), beta(A,B) and exponential(MEAN). Repeatable.");

    private readonly Option<int?> draws = command.Flag<int?>("--draws", "N", "How many sets of parameters to average over; by default from 64 for a small survey down to 1 for a large one.");

    public SpatialModel AppliedTo(SpatialModel model, ParseResult parsed, int seed) => (parsed.GetValue(priors) ?? []).Aggregate(
        model with { Bayesian = parsed.GetValue(bayesian), Draws = parsed.GetValue(draws), Seed = seed },
        (sum, text) => text.Split('=') is [var name, var prior]
            ? sum.WithPrior(name.Trim(), Prior.Parse(prior))
            : throw new GeostatException($"{priors.Name} cannot take '{text}'. Write it as {priors.HelpName}."));
}
