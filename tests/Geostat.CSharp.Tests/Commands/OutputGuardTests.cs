using Geostat.Cli;
using Geostat.IO;

namespace Geostat.Tests.Commands;

/// <summary>No output replaces an input, and none removes a file that Geostat did not write.</summary>
public sealed class OutputGuardTests : IDisposable
{
    private const string Refusal = "would replace an input";
    private const string Field = "name,wkt\nnorth,\"POLYGON((500100 4500100,500600 4500100,500600 4500600,500100 4500100))\"\n";
    private const string Cells = "ncols 2\nnrows 2\nxllcorner 500000\nyllcorner 4500000\ncellsize 500\n1 2\n3 4\n";
    private static readonly string Plot = Files.Fixture("Gis/plot.csv");
    private static readonly string[] Held = ["--model", "exponential", "--anisotropy", "none", "--fix", "variance=9", "--fix", "range=250", "--fix", "nugget=1"];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("predictions.csv", "DATA")]
    [InlineData("predictions.csv", "--at")]
    [InlineData("areas.csv", "--areas")]
    [InlineData("predictions.csv", "--mask")]
    [InlineData("map.tif", "--raster")]
    public void AnAnalysisRefusesBeforeItsFitToReplaceAnInput(string name, string option)
    {
        var input = scratch.Write(name, option switch { "--areas" or "--mask" => Field, "--raster" => Cells, _ => File.ReadAllText(Plot) });
        string[] given = option switch { "DATA" => [input], "--raster" => [Plot, option, $"w={input}"], _ => [Plot, option, input] };

        // The fit would refuse its number of iterations, had it been reached.
        AssertSpared(["analyze", .. given, "--formula", "v ~ 1", "--max-iterations", "-1", "--out", scratch.Folder], name, Refusal);
    }

    [SkippableTheory]
    [InlineData("link.csv", "sites.csv")]
    [InlineData("sites.csv", "link.csv")]
    [InlineData("sites.csv", "folder/sites.csv")]
    [InlineData("hard.csv", "sites.csv")]
    public void ALinkDoesNotHideAnInput(string input, string output)
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege on Windows.");
        File.Copy(Plot, scratch["sites.csv"]);
        File.CreateSymbolicLink(scratch["link.csv"], "sites.csv");
        Directory.CreateSymbolicLink(scratch["folder"], scratch.Folder);
        using (var link = System.Diagnostics.Process.Start("ln", [scratch["sites.csv"], scratch["hard.csv"]]))
        {
            link.WaitForExit();
        }

        var (model, from, to) = (Model(), scratch[input], scratch[output]);
        string[][] commands =
        [
            ["fit", from, .. Held, "--save", to], ["variogram", from, "--out", to], ["predict", model, "--at", from, "--out", to],
            ["simulate", model, "--at", from, "--out", to], ["validate", model, "--test", from, "--out", to], ["intervals", Plot, "--at", from, "--out", to],
        ];

        Assert.All(commands, command => AssertSpared(command, Refusal));
    }

    [Fact]
    public void ADerivedNameOrASidecarIsSparedToo()
    {
        Array.ForEach([".shp", ".shx", ".dbf", ".prj"], part => File.Copy(Files.Fixture($"Gis/plot{part}"), scratch[$"plot{part}"]));
        File.Copy(scratch["plot.prj"], scratch["system.prj"]);
        var (model, raster) = (Model(), scratch.Write("r_lower.asc", Cells));
        scratch.Write("system.asc", Cells);

        AssertSpared(["predict", model, "--raster", $"w={raster}", "--out", scratch["r.asc"]], "r_lower.asc", Refusal);
        AssertSpared(["predict", model, "--cell", "500", "--crs", scratch["system.prj"], "--out", scratch["system.asc"]], "system.prj", Refusal);
        Assert.All([".shx", ".dbf", ".prj"], part => AssertSpared(["fit", scratch["plot.shp"], .. Held, "--save", scratch[$"plot{part}"]], Refusal));
    }

    [Fact]
    public void TheSystemOfAnotherFileIsNeitherReplacedNorRemoved()
    {
        var model = Model();
        scratch.Write("r.prj", CoordinateSystem.FromEpsg(27700).ToEsriWkt());

        AssertSpared(["predict", model, "--cell", "500", "--crs", "32633", "--out", scratch["r.asc"]], "r.prj", "another system");
    }

    [Fact]
    public void AnOutputThatIsNoInputIsReplaced()
    {
        string[] map = ["predict", Model(), "--cell", "500", "--crs", "32633", "--out"];

        Assert.All(["m.csv", "m.csv", "m.gpkg", "m.gpkg", "m.asc", "m.asc"], name => Assert.Equal(0, Tool.Run([.. map, scratch[name]]).Status));
    }

    [Fact]
    public void TheLibrarySparesWhatItsArgumentsWereReadFrom()
    {
        File.Copy(Plot, scratch["data.csv"]);
        File.Copy(Plot, scratch["predictions.csv"]);
        var (data, targets) = (TableFile.Read(scratch["data.csv"]), TableFile.Read(scratch["predictions.csv"]));
        var fit = new SpatialModel(Covariance.None()).Fit(Survey.FromTable(data));
        Action[] writes =
        [
            () => ModelFile.Write(scratch["data.csv"], fit),
            () => TableFile.Write(scratch["data.csv"], [data.Slice(0, 3)]),
            () => MapFile.Predict(scratch["data.csv"], fit, new() { Cell = [500] }),
            () => MapFile.Simulate(scratch["predictions.csv"], fit, new() { At = targets.Where("v>20") }),
            () => Report.Analyze(scratch.Folder, fit.Survey, options: new() { Targets = targets }),
            () =>
            {
                using var job = InputFiles.Protect();
                TableFile.Write(scratch["predictions.csv"], [fit.Predict(TableFile.Read(scratch["predictions.csv"])).ToTable()]);
            },
        ];

        Assert.All(writes, write => Assert.Contains(Refusal, Assert.Throws<GeostatException>(write).Message));
        Assert.All(Directory.GetFileSystemEntries(scratch.Folder), file => Assert.Equal(File.ReadAllText(Plot), File.ReadAllText(file)));
    }

    [Fact]
    public void ARepeatedAnalysisRemovesOnlyItsOwnUnchangedFiles()
    {
        string[] analyze = ["analyze", Plot, .. Held, "--plug-in", "--out", scratch["out"]];
        var scattered = scratch.Write("at.csv", "x,y\n500100,4500100\n500230,4500170\n500900,4500333\n");
        Assert.Equal(0, Tool.Run([.. analyze, "--cell", "200", "--areas", scratch.Write("fields.csv", Field)]).Status);
        scratch.Write("out/areas.csv", "mine");
        scratch.Write("out/map.tif.aux.xml", "<PAMDataset/>");

        var run = Tool.Run([.. analyze, "--at", scattered]);

        Assert.Equal(["areas.csv", "map.tif.aux.xml", "model.json", "predictions.csv", "report.html"], Directory.GetFiles(scratch["out"]).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        Assert.Contains("areas.csv in this folder was there before", run.Error);
        AssertSpared([.. analyze, "--areas", scratch["fields.csv"]], "areas.csv", "would be lost");
    }

    [Theory]
    [InlineData("report.html")]
    [InlineData("model.json")]
    [InlineData("map.tif")]
    public void AnAnalysisDoesNotReplaceAFileOfTheUsersOwn(string name)
    {
        scratch.Write(name, "mine");

        AssertSpared(["analyze", Plot, "--out", scratch.Folder], name, "would be lost");
    }

    [Theory]
    [InlineData("900000000", "o.tif", "cells wide")]
    [InlineData("900000000", "o.asc", "cells wide")]
    [InlineData("40000000", "o.tif", "bands")]
    public void ARasterThatIsTooWideIsRefused(string east, string name, string cause) =>
        AssertSpared(["predict", Model(), "--cell", "1", "--bounds", $"0,0,{east},1", "--out", scratch[name]], cause);

    [Theory]
    [InlineData("--json")]
    [InlineData("--help")]
    public void AFullDiskUnderTheStandardStreamsIsARefusal(string option)
    {
        using StringWriter error = new(), full = new FullDisk();
        string[] fit = ["fit", Plot, .. Held, option];

        Assert.Equal(2, Program.Run(fit, new(full, error, false, default)));
        Assert.Contains("Cannot print the results: No space", error.ToString());
        Assert.Equal(2, Program.Run(fit, new(full, full, false, default)));
    }

    private string Model()
    {
        Assert.Equal(0, Tool.Run(["fit", Plot, .. Held, "--save", scratch["saved.json"]]).Status);
        return scratch["saved.json"];
    }

    private void AssertSpared(string[] command, params string[] words)
    {
        string[] Contents() => [.. new[] { scratch.Folder, scratch["out"] }.Where(Directory.Exists).SelectMany(Directory.GetFiles).Order().Select(file => $"{file} {File.ReadAllText(file)}")];
        var before = Contents();

        Tool.Run(command).Refuses(words);

        Assert.Equal(before, Contents());
    }

    private sealed class FullDisk : StringWriter
    {
        public override void Write(char value) => throw new IOException("No space left on device");

        public override void Write(string? value) => Write(' ');
    }
}
