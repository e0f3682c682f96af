using Geostat.IO;

namespace Geostat.Tests;

public sealed class VariogramTests : IDisposable
{
    private static readonly string[] Meuse = ["variogram", Files.Sample("meuse.csv"), "--formula", "log(zinc) ~ 1"];
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void BinsAndFitAgreeWithGstat()
    {
        // gstat's default cutoff is 0.33333 of the diagonal.
        var run = Tool.Run([.. Meuse, "--cutoff", "1596.6066", "--model", "spherical", "--out", scratch["bins.csv"], "--json"]);
        var bins = TableFile.Read(scratch["bins.csv"]);

        Assert.Equal(["azimuth", "pairs", "distance", "semivariance"], bins.ColumnNames);
        Assert.Equal((15, 299), (bins.RowCount, bins.Numbers("pairs")[1]));
        Assert.Equal(163.9736656, bins.Numbers("distance")[1], 1e-6);
        Assert.Equal(0.216218485, bins.Numbers("semivariance")[1], 1e-8);
        Assert.Equal(897.04, run.Number("fit", "parameters", "range"), 0.5);
        Assert.Equal(0.050665, run.Number("fit", "parameters", "nugget"), 1e-4);
        Assert.InRange(run.Number("fit", "sumOfSquares"), 9.01e-6, 9.011195e-6);
    }

    [Fact]
    public void TheRobustEstimatorAgreesWithGstat() => Assert.Equal(
        0.0989035403, Tool.Run([.. Meuse, "--estimator", "cressie", "--json"]).Json.GetProperty("bins")[0].GetProperty("semivariance").GetDouble(), 1e-9);

    [Fact]
    public void GroupsAndDipsChooseThePairs()
    {
        var holes = Survey.FromXYZ([0, 0, 0, 1], [0, 0, 0, 0], [0, 1, 2, 0], [1, 2, 7, 4]).WithFactor("layer", ["a", "a", "b", "a"]);
        var options = new VariogramOptions { Cutoff = 3, Azimuths = [0, 90], Dips = [90, 0], Group = "layer" };

        Assert.Equal([(90.0, 0.5), (0.0, 4.5)], Variogram.Of(holes, options).Bins.Select(bin => (bin.Dip!.Value, bin.Semivariance)));
    }

    [Fact]
    public void ALeastSquaresFitCanBeKrigedWith()
    {
        var (survey, trend) = (Survey.FromTable(TableFile.Read(Files.Sample("meuse.csv"))), Trend.Formula("log(zinc) ~ 1"));
        var model = new SpatialModel(Covariance.Spherical()) { Trend = trend };
        var classical = Variogram.Of(survey, new() { Trend = trend, Azimuths = [0, 45, 90, 135] }).Fit(model);
        var fit = (model with { Fixed = classical.Parameters }).Fit(survey);

        Assert.InRange(classical.Parameters["azimuth"], 20, 50);
        Assert.Equal(classical.Semivariance([0, 300], azimuth: 70), fit.Semivariance([0, 300], azimuth: 70));
    }

    [Fact]
    public void BadOptionsAreRefused()
    {
        Tool.Run([.. Meuse, "--width", "-1"]).Refuses("width");
        Tool.Run([.. Meuse, "--dips", "10"]).Refuses("azimuths");
        Tool.Run([.. Meuse, "--fix", "nugget=0"]).Refuses("--model");
        Tool.Run([.. Meuse, "--out", scratch["bins.tif"]]).Refuses(".csv");
    }
}
