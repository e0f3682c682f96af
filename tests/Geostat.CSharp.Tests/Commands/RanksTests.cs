using System.Text.Json;
using Geostat.IO;

namespace Geostat.Tests;

public sealed class RanksTests : IDisposable
{
    private static readonly string[] Meuse = [Files.Sample("meuse.csv"), "--formula", "log(zinc) ~ 1", "--json"];
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void SwitzersTableGivesHisRegion()
    {
        var run = Tool.Run("intervals", "--pairs", Files.Sample("switzer-pairs.csv"), "--level", "0.8", "--json");

        Assert.Equal(1.0 / 3, run.Number("nuggetRatio", "lower"), 1e-4);
        Assert.Equal(3, run.Number("nuggetRatio", "upper"), 1e-4);
        Assert.Equal([1.0, 2, 3, 4, 5], run.Json.GetProperty("bands").EnumerateArray().Select(band => band.GetProperty("distance").GetDouble()));
    }

    [Fact]
    public void AnEmptyRegionIsAResult()
    {
        var rows = string.Concat(Enumerable.Range(1, 20).Select(h => $"{h},{h * h * h}\n"));
        var run = Tool.Run("intervals", "--pairs", scratch.Write("pairs.csv", $"distance,half_squared_difference\n{rows}"), "--json");

        Assert.True(run.Json.GetProperty("empty").GetBoolean());
        Assert.Equal(JsonValueKind.Null, run.Json.GetProperty("scale").GetProperty("lower").ValueKind);
        Assert.Contains("empty", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void AtTheDataSitesTheKrigingVarianceIsBelowTheNugget()
    {
        var run = Tool.Run(["intervals", .. Meuse, "--contrasts", "whitened", "--at", Meuse[0], "--neighbours", "8", "--out", scratch["bounds.csv"]]);
        var bounds = TableFile.Read(scratch["bounds.csv"]);

        Assert.Equal(155, bounds.RowCount);
        Assert.All(bounds.Numbers("variance_upper").ToArray(), upper => Assert.InRange(upper, 1e-6, run.Number("nugget", "upper")));
    }

    [Theory]
    [InlineData(ContrastChoice.Pairs)]
    [InlineData(ContrastChoice.Whitened)]
    public void RepeatedSitesRuleOutAZeroRatioAndAreWarnedOf(ContrastChoice contrasts)
    {
        var meuse = TableFile.Read(Meuse[0]);
        double[] Twice(string name, double step) => [.. meuse.Numbers(name), .. meuse.Numbers(name)[..9].ToArray().Select(value => value + step)];
        var survey = Survey.FromXY(Twice("x", 0), Twice("y", 0), Twice("zinc", 50));
        var region = RankRegion.Of(survey, new() { Contrasts = contrasts });

        Assert.True(region.NuggetRatio!.Value.Lower > 0);
        Assert.Contains(region.Warnings, warning => warning.Contains("repeated", StringComparison.Ordinal));
        Assert.Equal(region.Pieces, RankRegion.Of(survey, new() { Contrasts = contrasts, Threads = 1 }).Pieces);
    }

    [Fact]
    public void ZincIsNotRandom() => Assert.InRange(Tool.Run(["test", "randomness", .. Meuse]).Number("statistic"), 2, 9);

    [Fact]
    public void BadInputIsRefused()
    {
        Tool.Run("intervals").Refuses("DATA", "--pairs");
        Tool.Run("intervals", "--pairs", scratch.Write("few.csv", "distance,half_squared_difference\n1,1\n2,3\n")).Refuses("too few", "profile");
        Tool.Run(["intervals", .. Meuse, "--model", "exponential"]).Refuses("range", "nugget ratio");
        Tool.Run(["intervals", .. Meuse, "--level", "95"]).Refuses("level");
        Tool.Run(["test", "randomness", .. Meuse, "--beyond", "1500"]).Refuses("too few", "shorter");
    }
}
