using System.CommandLine;
using Geostat.Cli.Options;

namespace Geostat.Cli;

/// <summary>What the commands that make likelihood ratio tests share.</summary>
internal static class RatioTests
{
    public static Option<int?> Simulations(Command command) =>
        command.Flag<int?>("--simulations", "K", "Take p-values from K data sets simulated under the null hypothesis, such as 999. By default, as many as are needed; 0 for none.");

    public static Outcome OutcomeOf(RatioTest test) => Outcome.Of(test.Result) with
    {
        Warnings = [.. test.Result.Warnings.Union(test.Fuller.Warnings)],
        Status = Math.Max(Status.Of(test.Simpler), Status.Of(test.Fuller)),
    };
}
