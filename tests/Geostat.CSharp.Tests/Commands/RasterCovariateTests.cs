using Geostat.IO;

namespace Geostat.Tests.Commands;

public sealed class RasterCovariateTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void NoDataAppliesToRastersInEveryVerb()
    {
        var (raster, sites) = (Grid("1 2 3 4 -32768 6"), scratch.Write("a.csv", "x,y,v\n5,5,2.1\n15,5,3.9\n25,5,6\n35,5,8.1\n45,5,99\n55,5,11.9\n"));
        string[] options = ["--raster", raster, "--no-data", "-32768", "--json"];
        Assert.Equal(5, Tool.Run(["fit", sites, "--formula", "v ~ c", "--model", "none", "--save", scratch["m.json"], .. options]).Number("observations"));
        Assert.Equal(1, Tool.Run(["predict", scratch["m.json"], "--out", scratch["map.tif"], .. options]).Number("missing"));
        Assert.Equal(5, Tool.Run(["validate", scratch["m.json"], "--test", sites, .. options]).Number("count"));
    }

    [Fact]
    public void ARastersCodesStandForCodesInTextButNotForWords()
    {
        Tool.Run("predict", Model("wood", "field"), "--raster", Grid("1 2"), "--out", scratch["out.csv"]).Refuses("c.asc holds numbers", "'field', 'wood'", "factor(c)");
        var model = Model("01", "02");
        Assert.Equal(1, Tool.Run("predict", model, "--raster", Grid("2 1 3"), "--out", scratch["out.csv"], "--json").Number("missing"));
        Assert.Equal([11, 2], TableFile.Read(scratch["out.csv"]).NumbersArray("prediction"), (a, b) => Math.Abs(a - b) < 1e-9);
        var field = scratch.Write("field.wkt", "POLYGON ((0 0,20 0,20 10,0 10,0 0))");
        Assert.Equal(0, Tool.Run("predict", model, "--raster", Grid("2 1 3"), "--areas", field, "--out", scratch["out.csv"]).Status);
        Assert.Equal(6.5, TableFile.Read(scratch["out.csv"]).Numbers("prediction")[0], 1e-9);
    }

    [Theory]
    [InlineData("map.tif", "map.tif")]
    [InlineData("map.asc", "map_standard_error.asc")]
    public void ANewMapTakesAwayWhatAGisDerivedFromTheOldOne(string name, string described)
    {
        string[] command = ["predict", Model("01", "02"), "--raster", Grid("2 1"), "--out", scratch[name]];
        Assert.Equal(0, Tool.Run(command).Status);
        string[] stale = [scratch.Write(described + ".ovr", "old"), scratch.Write(described + ".aux.xml", "old")];
        var other = scratch.Write("other.tif.ovr", "kept");
        Assert.Equal(0, Tool.Run(command).Status);
        Assert.Equal([other], stale.Append(other).Where(File.Exists));
        scratch.Write(described + ".msk", "the user's");
        Tool.Run(command).Refuses(".msk would hide");
    }

    private string Grid(string cells) => "c=" + scratch.Write("c.asc", $"ncols {cells.Split(' ').Length}\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 10\n{cells}\n");

    /// <summary>A model in which the first level has a mean of 2, and the second of 11.</summary>
    private string Model(string first, string second)
    {
        var sites = new Table().With("x", [1.0, 9, 12, 18]).With("y", [1.0, 8, 3, 6]).With("v", [1.0, 3, 10, 12]).WithCategories("c", [first, first, second, second]);
        ModelFile.Write(scratch["m.json"], new SpatialModel(Covariance.Parse("none"), Anisotropy.None) { Trend = Trend.Formula("v ~ c") }.Fit(Survey.FromTable(sites)));
        return scratch["m.json"];
    }
}
