using System.CommandLine;
using Geostat.Cli.Options;

namespace Geostat.Cli.Commands;

internal sealed class RandomnessCommand : Verb
{
    private readonly Argument<string> file;
    private readonly DataOptions data;
    private readonly Option<double> beyond;

    public RandomnessCommand()
        : base("test randomness", "Test by ranks that sites beyond a distance are uncorrelated.", "meuse.csv --formula 'log(zinc) ~ 1' --beyond 200")
    {
        file = Command.Operand<string>("DATA", DataOptions.Help);
        data = new(Command);
        beyond = Command.Flag<double>("--beyond", "DISTANCE", "Keep only sites that are at least this far apart; all of them by default.");
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal) => Outcome.Of(Randomness.Test(
        data.Survey(parsed, parsed.GetRequiredValue(file)), parsed.GetValue(beyond), data.Trend(parsed), Threads(parsed), terminal.Cancellation));
}
