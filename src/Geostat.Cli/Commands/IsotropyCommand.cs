using System.CommandLine;
using Geostat.Cli.Options;

namespace Geostat.Cli.Commands;

internal sealed class IsotropyCommand : Verb
{
    private readonly Argument<string> path;
    private readonly Option<string?> statistic;
    private readonly Option<int?> simulations;
    private readonly LatticeStatistics lattice;
    private readonly DataOptions data;
    private readonly ModelOptions model;

    public IsotropyCommand()
        : base("test isotropy", "Test whether the range is the same in every direction.", "meuse.csv --formula 'log(zinc) ~ sqrt(dist)'")
    {
        path = Command.Operand<string>("DATA", DataOptions.Help);
        statistic = LatticeStatistics.Statistic(Command, "The test; likelihood-ratio by default. score is quicker. These two and one-step fit a model; the others need data on a regular grid.");
        simulations = RatioTests.Simulations(Command);
        (lattice, data, model) = (new(Command), new(Command), new(Command));
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var specified = model.Model(parsed, data.Trend(parsed), Threads(parsed));
        var chosen = LatticeStatistics.Named(parsed.GetValue(statistic));
        if (chosen is not (IsotropyStatistic.LikelihoodRatio or IsotropyStatistic.Score))
        {
            specified.Allow(chosen is IsotropyStatistic.OneStep ? Core.Feature.OneStep : Core.Feature.LatticeMethod);
        }

        var survey = data.Survey(parsed, parsed.GetRequiredValue(path));
        var (count, seed, stop) = (parsed.GetValue(simulations), Seed(parsed), terminal.Cancellation);
        if (lattice.Run(parsed, terminal, chosen, survey, specified.Trend, (count, seed, Threads(parsed))) is { } onLattice)
        {
            return Outcome.Of(onLattice) with { Warnings = [.. onLattice.Warnings, .. model.Unused(parsed)] };
        }

        var isotropic = model.HasAnisotropy(parsed) ? specified : specified with { Anisotropy = Anisotropy.None };
        return terminal.Compute(progress => chosen switch
        {
            IsotropyStatistic.Score => Outcome.Of(isotropic.Fit(survey, progress, stop).TestIsotropyByScore(count, seed, progress, stop)),
            IsotropyStatistic.OneStep => Outcome.Of(isotropic.Fit(survey, progress, stop).TestIsotropyInOneStep(count, seed, progress, stop)),
            _ => RatioTests.OutcomeOf(specified.Fit(survey, progress, stop).TestIsotropy(count, seed, progress, stop)),
        });
    }
}
