using System.CommandLine;
using System.Text.Json;

namespace Geostat.Tests.Commands;

public sealed class OptionTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void NoNumericOptionTakesAComma()
    {
        static IEnumerable<(Command Command, Option Option)> All(Command command) =>
            command.Options.Select(option => (command, option)).Concat(command.Subcommands.SelectMany(All));
        var numeric = All(Cli.Program.Commands(new(TextWriter.Null, TextWriter.Null, false, default)))
            .Where(found => (Nullable.GetUnderlyingType(found.Option.ValueType) ?? found.Option.ValueType).Name is "Double" or "Int32").ToList();
        Assert.True(numeric.Count > 40);
        foreach (var (command, option) in numeric)
        {
            Assert.Contains(command.Parse([option.Name, "20,5"]).Errors, error => error.Message.Contains("'20,5'"));
            Assert.DoesNotContain(command.Parse([option.Name, "205"]).Errors, error => error.Message.Contains("205"));
        }
    }

    [Theory]
    [InlineData("--mean", "20,5")]
    [InlineData("--fix", "range=20,5")]
    [InlineData("--start", "range=20,5")]
    [InlineData("--metric", "20,5")]
    public void ADecimalCommaIsRefusedWithItsRemedy(string option, string value) =>
        Tool.Run("fit", Files.Sample("topo.csv"), option, value).Refuses(option, "'20,5'", "decimal point");

    [Fact]
    public void TheHelpNamesTheToolAsItIsTyped()
    {
        Assert.Matches(@"Usage:\s+geostat \[command\]", Tool.Run("--help").Output);
        Assert.Matches(@"Usage:\s+geostat test nugget <DATA>", Tool.Run("test", "nugget", "--help").Output);
    }

    [Fact]
    public void AToleranceWithoutDirectionsIsPointedOut() =>
        Assert.Contains("--tolerance had no effect", Tool.Run("variogram", Files.Sample("topo.csv"), "--tolerance", "10").Error);

    [Fact]
    public void AccentsHaveOneFormUnderTheToolsInvariantGlobalization()
    {
        var rows = Enumerable.Range(0, 12).Select(row => $"{row},{row * 7 % 5},{new[] { "l\u00F6ss", "lo\u0308ss", "clay" }[row % 3]}\n");
        var path = scratch.Write("a.csv", "x,h\u00F6he,bo\u0308den\n" + string.Concat(rows));
        using var tool = Tool.Start("fit", path, "--coords", "x", "--formula", "ho\u0308he ~ b\u00F6den", "--model", "none", "--json");
        Assert.Equal(2, JsonDocument.Parse(tool.StandardOutput.ReadToEnd()).RootElement.GetProperty("coefficients").EnumerateObject().Count());
    }
}
