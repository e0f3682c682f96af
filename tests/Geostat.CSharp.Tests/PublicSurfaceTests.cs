using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using PublicApiGenerator;

namespace Geostat.Tests;

/// <summary>The public surface is a promise. After adding to it on purpose, run the tests with UPDATE_SURFACE=1 and commit the lists.</summary>
public sealed class PublicSurfaceTests
{
    public static TheoryData<string> FacadePackages => ["Geostat", "Geostat.IO.Tables", "Geostat.IO.Gis", "Geostat.IO.Plots", "Geostat.IO"];

    [Theory]
    [MemberData(nameof(FacadePackages))]
    [InlineData("Geostat.Core")]
    [InlineData("Geostat.FSharp")]
    public void TheSurfaceIsTheListedOne(string package) => Matches($"{package}.txt", Surface(package));

    [Fact]
    public void TheCommandLineIsTheListedOne()
    {
        static IEnumerable<string> Lines(System.CommandLine.Command command, string path) =>
            command.Options.Select(option => $"{path} {option.Name}\n").Concat(command.Subcommands.SelectMany(sub => Lines(sub, $"{path} {sub.Name}")));

        Matches("geostat-tool.txt", string.Concat(Lines(Cli.Program.Commands(new(TextWriter.Null, TextWriter.Null, false, default)), "geostat").Order(StringComparer.Ordinal)));
    }

    [Theory]
    [MemberData(nameof(FacadePackages))]
    public void TheFacadeShowsNoFSharpType(string package) => Assert.DoesNotMatch(@"Microsoft\.FSharp|Geostat\.Core", Surface(package));

    /// <summary>A collection expression of an F# list or set calls a class that the FSharp.Core of F# Interactive lacks.</summary>
    [Theory]
    [MemberData(nameof(FacadePackages))]
    public void TheFacadeLoadsInFSharpInteractive(string package)
    {
        using var file = new PEReader(File.OpenRead(Assembly.Load(package).Location));
        var metadata = file.GetMetadataReader();

        Assert.DoesNotContain(metadata.TypeReferences.Select(type => metadata.GetString(metadata.GetTypeReference(type).Name)), name => name is "FSharpList" or "FSharpSet");
    }

    private static void Matches(string name, string actual)
    {
        var path = Path.Combine(Files.Fixture("surface"), name);
        if (Environment.GetEnvironmentVariable("UPDATE_SURFACE") == "1")
        {
            File.WriteAllText(path, actual);
        }

        Assert.Equal(File.ReadAllText(path), actual, ignoreLineEndingDifferences: true);
    }

    private static string Surface(string package)
    {
        var api = Assembly.Load(package).GeneratePublicApi(new()
        {
            IncludeAssemblyAttributes = false,
            ExcludeAttributes = ["Microsoft.FSharp.Core.CompilationMappingAttribute", "Microsoft.FSharp.Core.CompilationArgumentCountsAttribute", "System.SerializableAttribute"],
        });

        // The equality and ordering that the F# compiler adds to records and unions would drown the rest.
        string[] generated = ["CompareTo(", "GetHashCode(", " Equals("];
        return string.Concat(api.ReplaceLineEndings("\n").Split('\n').Where(line => !generated.Any(line.Contains)).Select(line => line + "\n"));
    }
}
