using System.Diagnostics;
using System.Text.Json;
using Geostat.Cli;

namespace Geostat.Tests;

/// <summary>What a run of the command-line tool left.</summary>
internal sealed record ToolRun(int Status, string Output, string Error)
{
    public JsonElement Json
    {
        get
        {
            Assert.True(Status == 0, Error);
            return JsonDocument.Parse(Output).RootElement;
        }
    }

    public double Number(params string[] path) => path.Aggregate(Json, (element, name) => element.GetProperty(name)).GetDouble();

    /// <summary>Asserts status 2 and a one-line message with all of these words.</summary>
    public void Refuses(params string[] words)
    {
        Assert.Equal((2, ""), (Status, Output));
        Assert.Single(Error.TrimEnd().Split('\n'));
        Assert.All(words, word => Assert.Contains(word, Error, StringComparison.Ordinal));
    }
}

/// <summary>Runs the command-line tool.</summary>
internal static class Tool
{
    public static ToolRun Run(params string[] arguments) => Run(arguments, showsProgress: false, CancellationToken.None);

    public static ToolRun Run(string[] arguments, bool showsProgress, CancellationToken cancellation)
    {
        using StringWriter output = new(), error = new();
        return new(Program.Run(arguments, new(output, error, showsProgress, cancellation)), output.ToString(), error.ToString());
    }

    /// <summary>Starts the tool as a process of its own.</summary>
    public static Process Start(params string[] arguments) => Process.Start(
        new ProcessStartInfo("dotnet", [typeof(Program).Assembly.Location, .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
}
