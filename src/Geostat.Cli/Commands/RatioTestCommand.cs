using System.CommandLine;
using Geostat.Cli.Options;

namespace Geostat.Cli.Commands;

/// <summary>A command that fits a model, and tests a special case of it by their likelihood ratio.</summary>
internal abstract class RatioTestCommand : Verb
{
    private readonly Argument<string> path;
    private readonly Option<int?> simulations;
    private readonly DataOptions data;
    private readonly ModelOptions model;

    protected RatioTestCommand(string name, string description, string example)
        : base(name, description, example)
    {
        path = Command.Operand<string>("DATA", DataOptions.Help);
        simulations = RatioTests.Simulations(Command);
        (data, model) = (new(Command), new(Command));
    }

    /// <summary>The model to fit. One that has nothing to test is refused.</summary>
    protected abstract SpatialModel Fuller(SpatialModel specified);

    protected abstract RatioTest Test(FittedModel fit, int? simulations, int seed, IProgress<ProgressReport>? progress, CancellationToken cancellation);

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var fuller = Fuller(model.Model(parsed, data.Trend(parsed), Threads(parsed)));
        var (survey, count, stop) = (data.Survey(parsed, parsed.GetRequiredValue(path)), parsed.GetValue(simulations), terminal.Cancellation);
        return RatioTests.OutcomeOf(terminal.Compute(progress => Test(fuller.Fit(survey, progress, stop), count, Seed(parsed), progress, stop)));
    }
}
