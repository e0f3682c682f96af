using System.CommandLine;
using Geostat.Cli.Options;

namespace Geostat.Cli.Commands;

internal sealed class NuggetCommand : Verb
{
    private readonly Argument<string> path;
    private readonly Option<Statistic?> statistic;
    private readonly Option<int?> simulations;
    private readonly DataOptions data;
    private readonly ModelOptions model;

    public NuggetCommand()
        : base("test nugget", "Test whether the nugget is zero.", "meuse.csv --formula 'log(zinc) ~ sqrt(dist)' --model exponential")
    {
        path = Command.Operand<string>("DATA", DataOptions.Help);
        statistic = Command.Choice<Statistic>("--statistic", "The test; likelihood-ratio by default. Mardia's wald takes the correlation as known.");
        simulations = RatioTests.Simulations(Command);
        (data, model) = (new(Command), new(Command));
    }

    private enum Statistic
    {
        LikelihoodRatio,
        Wald,
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var specified = model.Model(parsed, data.Trend(parsed), Threads(parsed));
        var survey = data.Survey(parsed, parsed.GetRequiredValue(path));
        var (count, stop) = (parsed.GetValue(simulations), terminal.Cancellation);
        return terminal.Compute(progress => parsed.GetValue(statistic) switch
        {
            Statistic.Wald when count is not (null or 0) => throw new GeostatException("--simulations goes with the likelihood ratio. Leave out one of the two."),
            Statistic.Wald => Outcome.Of(specified.Fit(survey, progress, stop).KnownCorrelation(stop).NuggetTest),
            _ => RatioTests.OutcomeOf(specified.Fit(survey, progress, stop).TestNugget(count, Seed(parsed), progress, stop)),
        });
    }
}
