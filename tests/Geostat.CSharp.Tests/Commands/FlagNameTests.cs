using System.CommandLine;
using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using Geostat.Cli;
using Geostat.IO;

namespace Geostat.Tests.Commands;

/// <summary>The library names its own options, and only the tool knows flags.</summary>
public sealed class FlagNameTests
{
    private static readonly HashSet<string> Flags = [.. FlagsOf(Program.Commands(new(TextWriter.Null, TextWriter.Null, false, default)))];

    [Theory]
    [InlineData("Geostat.Core", false)]
    [InlineData("Geostat", false)]
    [InlineData("Geostat.IO.Tables", false)]
    [InlineData("Geostat.IO.Gis", false)]
    [InlineData("Geostat.IO.Plots", false)]
    [InlineData("Geostat.IO", false)]
    [InlineData("Geostat.Cli", true)]
    public void OnlyTheToolsTextsHoldFlags(string assembly, bool holdsAny)
    {
        var found = Literals(Assembly.Load(assembly)).Where(text => Regex.Matches(text, "--[a-z][a-z-]*").Any(flag => Flags.Contains(flag.Value))).ToList();

        Assert.True(found.Count > 0 == holdsAny, string.Join('\n', found));
    }

    [Fact]
    public void EachEntryNamesARealMemberAndARealFlag() => Assert.All(FlagNames.ByOption, entry =>
    {
        var (owner, member) = (entry.Key.Split('.')[0], entry.Key.Split('.')[1]);
        var types = new[] { typeof(Survey), typeof(TableFile), typeof(MapFile), typeof(Report) }.SelectMany(type => type.Assembly.ExportedTypes);
        Assert.Contains(types, type => type.Name == owner && type.GetMember(member).Length > 0);
        Assert.Contains(entry.Value.Split(' ')[0], Flags);
    });

    [Fact]
    public void TheToolShowsAnOptionAsItsFlag() =>
        Tool.Run("fit", Files.Sample("topo.csv"), "--separate", "variance").Refuses("(--group)");

    private static IEnumerable<string> FlagsOf(Command command) => command.Options.Select(option => option.Name).Concat(command.Subcommands.SelectMany(FlagsOf));

    private static IEnumerable<string> Literals(Assembly assembly)
    {
        using var file = new PEReader(File.OpenRead(assembly.Location));
        var metadata = file.GetMetadataReader();
        for (var text = MetadataTokens.UserStringHandle(1); !text.IsNil; text = metadata.GetNextHandle(text))
        {
            yield return metadata.GetUserString(text);
        }
    }
}
