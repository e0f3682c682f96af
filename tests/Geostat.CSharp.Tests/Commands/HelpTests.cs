using System.CommandLine;
using System.Text.RegularExpressions;
using Geostat.Cli;

namespace Geostat.Tests.Commands;

public sealed partial class HelpTests
{
    private static readonly Dictionary<string, Command> Verbs = Program.Commands(new(TextWriter.Null, TextWriter.Null, false, default)).Subcommands
        .SelectMany(command => command.Subcommands.Select(test => ($"{command.Name} {test.Name}", test)).DefaultIfEmpty((command.Name, command)))
        .ToDictionary();

    public static TheoryData<string> Names => [.. Verbs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void EveryOptionIsListedOnceAndTheEverydayOnesComeFirst(string name)
    {
        var help = Help(name);
        Assert.Equal(Verbs[name].Options.Select(option => option.Name).Order(), Listed(help).Order());
        var first = help.Split("\n\n").First(section => Listed(section).Length > 0);
        Assert.StartsWith("Everyday options:", first, StringComparison.Ordinal);
        Assert.Equal(HelpPage.Everyday[Verbs[name].Name], Listed(first));
    }

    [Fact]
    public void TheOtherOptionsStandUnderTheirSubject()
    {
        var sections = Help("fit").Split("\n\n");
        Assert.Equal(["--time", "--space-time", "--time-model"], Listed(sections.Single(section => section.StartsWith("Space and time:", StringComparison.Ordinal))));
        Assert.DoesNotContain(sections, section => section.StartsWith("Where to predict:", StringComparison.Ordinal));
    }

    [Fact]
    public void AGroupNamesOnlyOptionsThatExist() =>
        Assert.Empty(HelpPage.Groups.SelectMany(group => group.Options).Except(Verbs.Values.SelectMany(verb => verb.Options).Select(option => option.Name)));

    [Fact]
    public void TheHelpSaysWhatIsRequiredAndWhatAChoiceCanBe()
    {
        Assert.Matches(@"--out <FILE> +Required\.", Help("predict"));
        Assert.Contains("--anisotropy <none|axes|full>", Help("fit"), StringComparison.Ordinal);
    }

    private static string Help(string name) => Tool.Run([.. name.Split(' '), "--help"]).Output.ReplaceLineEndings("\n");

    private static string[] Listed(string text) => [.. OptionLine().Matches(text).Select(match => match.Groups[1].Value)];

    [GeneratedRegex(@"^  (--[a-z-]+)", RegexOptions.Multiline)]
    private static partial Regex OptionLine();
}
