using Geostat.IO;

namespace Geostat.Tests;

public sealed class SimulateTests : IDisposable
{
    private readonly Scratch scratch = new();

    public SimulateTests() => Assert.Equal(0, Tool.Run(
        "fit", Files.Sample("meuse.csv"), "--formula", "log(zinc) ~ 1", "--model", "spherical", "--anisotropy", "none",
        "--fix", "range=900", "--save", scratch["model.json"]).Status);

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void WritesAColumnForEachSimulationOnEitherScale()
    {
        string[] options = ["--at", Files.Sample("meuse.csv"), "--count", "2"];
        Assert.Equal("cholesky", Simulate("log.csv", options).Json.GetProperty("method").GetString());
        Simulate("log.csv", [.. options, "--target", "measurement"]);
        Simulate("back.csv", [.. options, "--target", "measurement", "--back-transform"]);
        Simulate("exact.csv", [.. options, "--back-transform", "--target", "exact"]);

        Assert.Equal(["x", "y", "simulation_1", "simulation_2"], TableFile.Read(scratch["log.csv"]).ColumnNames);
        Assert.Equal(Second("log.csv").Select(Math.Exp), Second("back.csv"));
        Assert.Equal(TableFile.Read(Files.Sample("meuse.csv")).Numbers("zinc").ToArray(), Second("exact.csv").Select(value => Math.Round(value, 6)));
    }

    [Fact]
    public void AMaskedGridIsEmbeddedAndFollowsKrigingForAnyThreads()
    {
        string[] options = ["--cell", "30", "--count", "40"];
        Assert.Equal("circulant", Simulate("two.csv", options).Json.GetProperty("method").GetString());
        Simulate("one.csv", [.. options, "--threads", "1"]);
        Tool.Run("predict", scratch["model.json"], "--cell", "30", "--out", scratch["map.csv"]);
        var (map, drawn) = (TableFile.Read(scratch["map.csv"]), TableFile.Read(scratch["two.csv"]));
        var squares = drawn.ColumnNames.Skip(2).SelectMany(name => Enumerable.Range(0, map.RowCount)
            .Select(i => Math.Pow((drawn.Numbers(name)[i] - map.Numbers("prediction")[i]) / map.Numbers("standard_error")[i], 2)));

        Assert.Equal(File.ReadAllBytes(scratch["two.csv"]), File.ReadAllBytes(scratch["one.csv"]));
        Assert.Equal(1, squares.Average(), 0.06);
    }

    [Fact]
    public void RefusalsLeaveNoFile()
    {
        Simulate("a.csv", "--at", Files.Sample("meuse.csv"), "--method", "circulant").Refuses("grid", "sequential");
        Simulate("a.tif", "--cell", "100", "--count", "0").Refuses("at least 1");
        Simulate("a.tif", "--cell", "1", "--count", "2000000", "--bounds", "0,0,100,1000").Refuses("memory", "fewer");

        Assert.Single(Directory.GetFiles(scratch.Folder));
    }

    [Fact]
    public void AModelWithoutDataIsSimulatedAboutItsMean()
    {
        var line = Survey.FromTable(new Table().With("x", [0.0, 1]), ["x"]);
        var model = new SpatialModel(Covariance.Exponential()) { Trend = Trend.KnownMean(7) }.Fix("variance", 4).Fix("range", 1).Fix("nugget", 5);
        var drawn = model.Simulate(Grid.Within(line, 1, 0, 0, 20000, 0), new() { Target = Target.Measurement });

        Assert.Equal(SimulationMethod.Circulant, drawn.Method);
        Assert.Equal(7, drawn[0].Average(), 0.15);
        Assert.Equal(9, drawn[0].Average(value => (value - 7) * (value - 7)), 0.4);
        Assert.Equal(2, model.Simulate(line).Locations.RowCount);
    }

    private ToolRun Simulate(string file, params string[] options) => Tool.Run(["simulate", scratch["model.json"], "--out", scratch[file], "--json", .. options]);

    private double[] Second(string file) => TableFile.Read(scratch[file]).Numbers("simulation_2").ToArray();
}
