using Geostat.IO;

namespace Geostat.Tests;

public sealed class LatticeTests
{
    private static readonly Survey Wheat = Survey.FromTable(TableFile.Read(Files.Sample("mercer-hall-wheat.csv")));

    [Fact]
    public void ALatticeIsFoundInATableOrAnArray()
    {
        Assert.Equal([25, 20], Lattice.Of(Wheat).Sizes);
        var lattice = Lattice.Of(Lattice.CreateSurvey(new[,] { { 1, double.NaN, 3 }, { 4, 5, 6 } }, 2, 5));
        Assert.Equal([2, 5], lattice.Spacings);
        Assert.Equal(1, lattice.MissingCells);
        Assert.Null(Lattice.Find(Survey.FromTable(TableFile.Read(Files.Sample("meuse.csv")))));
        Assert.Null(Lattice.Find(Survey.FromTable(TableFile.Read(Files.Sample("topo.csv")))));
    }

    // The figures are from dense calculations in R.
    [Fact]
    public void MercerAndHallsWheatIsAnisotropic()
    {
        var fit = DoublyGeometric.Fit(Wheat);
        Assert.Equal(0.230782, fit.Lambda.Estimate, 1e-4);
        Assert.Equal(18.494868, fit.TestLikelihoodRatio().Statistic, 1e-4);
        Assert.Equal(-4.714118, fit.TestArcsine().Statistic, 1e-3);
        var comparison = VariogramComparison.Of(Wheat, options: new() { Simulations = 99 });
        Assert.Equal(41.0955393, comparison.Test(VariogramStatistic.S).Statistic, 1e-6);
        Assert.True(comparison.LogRatios[0].Value > comparison.LogRatios[0].Upper);
        Assert.Distinct(Enum.GetValues<VariogramStatistic>().Select(statistic => comparison.Test(statistic).Test));
    }

    [Fact]
    public void ARowWithoutAValueIsAMissingCell()
    {
        var yields = Wheat.Table.Numbers("yield").ToArray();
        yields[40] = double.NaN;
        var survey = Survey.FromTable(Wheat.Table.With("gappy", yields));
        var test = VariogramComparison.Of(survey, Trend.Formula("gappy ~ 1"), new() { Simulations = 19 }).Test(VariogramStatistic.LogRatio);
        Assert.Contains("Left out 1 of 500", Assert.Single(test.Warnings), StringComparison.Ordinal);
        var refusal = Assert.Throws<GeostatException>(() => DoublyGeometric.Fit(survey, Trend.Formula("gappy ~ 1")));
        Assert.Contains("missing cells", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TheCommandRunsEveryLatticeStatistic()
    {
        static ToolRun Run(string file, params string[] options) => Tool.Run(["test", "isotropy", Files.Sample(file), "--json", "--statistic", .. options]);
        const string Plots = "mercer-hall-wheat.csv";
        Assert.Equal(0.50642, Run(Plots, "doubly-geometric").Number("estimates", "nu"), 1e-4);
        foreach (var statistic in Enum.GetValues<VariogramStatistic>())
        {
            var expected = VariogramComparison.Of(Wheat, options: new() { Lags = 4, Simulations = 39, Seed = 3 }).Test(statistic);
            var run = Run(Plots, Cli.Json.Word(statistic), "--lags", "4", "--simulations", "39", "--seed", "3");
            Assert.Equal((expected.PValue, expected.AsymptoticPValue), (run.Number("pValue"), run.Number("asymptoticPValue")));
        }

        Run(Plots, "s", "--lags", "20").Refuses("holds 19 lags");
        Run(Plots, "arcsine", "--lags", "2").Refuses("--lags");
        Run("topo.csv", "omnibus").Refuses("not on a lattice", "likelihood-ratio");
    }
}
