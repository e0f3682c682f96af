using System.Globalization;
using Geostat.IO;

namespace Geostat.Tests.Commands;

/// <summary>Models with times, through the tool and the facade.</summary>
public sealed class SpaceTimeTests : IDisposable
{
    private static readonly string Data = Files.Sample("stations-simulated.csv");
    private static readonly Table Stations = TableFile.Read(Data);

    private static readonly SpatialModel Given = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("ozone ~ 1"), Time = "date" }
        .Fix("variance", 150).Fix("range", 60).Fix("timeRange", 5).Fix("nugget", 4);

    private static readonly FittedModel Fit = Given.Fit(Survey.FromTable(Stations));

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void DatesInAnySpellingAreTheDaysThatTheyCountInTheTrendToo()
    {
        double[] days = [.. Stations.Labels("date").Select(date => (double)Parse(date).DayNumber - new DateOnly(1970, 1, 1).DayNumber)];
        var byHand = Stations.With("date", days).With("wave", [.. days.Select(day => Math.Sin(2 * Math.PI * day / 7))]);
        var expected = (Given with { Trend = Trend.Formula("ozone ~ date + wave") }).Fit(Survey.FromTable(byHand));
        var spelt = Stations.With("date", Stations.Labels("date").Select(date => Parse(date).ToString("d/M/yyyy", CultureInfo.InvariantCulture)));

        var fit = FittedModel.FromJson((Given with { Trend = Trend.Formula("ozone ~ date + sin(2 * pi * date / 7)") }).Fit(Survey.FromTable(spelt)).ToJson());

        Assert.Empty(fit.Warnings);
        Assert.Equal(expected.LogLikelihood, fit.LogLikelihood, 1e-8);
        Assert.Equal(expected.Predict(byHand.Slice(30, 1)).Mean[0], fit.Predict(spelt.Slice(30, 1)).Mean[0], 1e-8);
    }

    [Fact]
    public void TargetsKeepTheirRowsAndTheSpellingOfTheirTimes()
    {
        var targets = scratch.Write("at.csv", "x,y,date\n50,40,15 June 2024\n50,40,\n50,40,2024-06-15T00:00\n");

        var run = Tool.Run("predict", Saved(), "--at", targets, "--out", scratch["out.csv"]);

        var written = TableFile.Read(scratch["out.csv"]);
        Assert.Equal(["15 June 2024", null, "2024-06-15T00:00"], written.Labels("date"));
        Assert.Equal([At("2024-06-15"), double.NaN, At("2024-06-15")], written.NumbersArray("prediction"));
        Assert.Contains("1 have no 'date'", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ADateIsOneLevelOfAFactorHoweverItIsSpelt()
    {
        var fit = (Given with { Trend = Trend.Formula("ozone ~ factor(date)") }).Fit(Survey.FromTable(Stations));

        var predicted = fit.Predict(new Table().With("x", [50, 50]).With("y", [40, 40]).With("date", ["2024-06-03", "3 Jun 2024"]));

        Assert.Equal(predicted.Mean[0], predicted.Mean[1]);
        Assert.Equal(["2024-06-03", "3 Jun 2024"], predicted.Locations.Labels("date"));
    }

    [Fact]
    public void EachListedTimeHasItsRaster()
    {
        string[] times = ["2024-06-03", "2024-06-16"];

        var run = Tool.Run("predict", Saved(), "--cell", "20", "--bounds", "40,30,80,70", "--times", string.Join(',', times), "--out", scratch["map.tif"], "--json");

        Assert.Equal(8, run.Number("count"));
        Assert.All(times, time =>
        {
            var sampled = Georeferencing.Align(new Table().With("x", [50.0]).With("y", [40.0]), Fit.Survey, new RasterCovariate("mapped", scratch[$"map_{time}.tif"]) { Band = 1 });
            Assert.Equal(At(time), sampled.Numbers("mapped")[0], 1e-4);
        });
    }

    [Theory]
    [InlineData("predict", "prediction")]
    [InlineData("simulate", "simulation_1")]
    public void PolygonsHaveARowForEachTime(string verb, string column)
    {
        var square = scratch.Write("square.csv", "name,wkt\nsmall,\"POLYGON ((49.99 39.99, 50.01 39.99, 50.01 40.01, 49.99 40.01, 49.99 39.99))\"\n");

        var run = Tool.Run(verb, Saved(), "--areas", square, "--area-points", "4", "--times", "2024-06-03,2024-06-12", "--out", scratch["out.csv"]);

        var written = TableFile.Read(scratch["out.csv"]);
        Assert.Equal((0, "name date area " + column), (run.Status, string.Join(' ', written.ColumnNames.Take(4))));
        Assert.Equal(["2024-06-03", "2024-06-12"], written.Labels("date"));
        Assert.Equal(At("2024-06-12"), written.Numbers(column)[1], verb == "predict" ? 1e-3 : 20);
    }

    [Fact]
    public void AForecastIsThePredictionOfTheLastDaysFromTheEarlierOnes()
    {
        var expected = Given.Fit(Survey.FromTable(Stations.Where("date<2024-06-13"))).Validate(Stations.Where("date>=2024-06-13"));

        var run = Tool.Run("validate", Saved(), "--forecast", "2", "--out", scratch["errors.csv"], "--json");

        Assert.Equal(expected.Rmse, run.Number("rmse"), 1e-8);
        Assert.Equal(expected.ToTable().Labels("date"), TableFile.Read(scratch["errors.csv"]).Labels("date"));
    }

    [Fact]
    public void ASavedModelCanLeaveOutEachStation() =>
        Assert.Equal(Fit.CrossValidate(Folds.ByColumn("station")).Rmse, Tool.Run("validate", Saved(), "--leave-out", "station", "--json").Number("rmse"));

    [Theory]
    [InlineData("matern", SpaceTimeForm.Metric)]
    [InlineData("none", SpaceTimeForm.Auto)]
    public void AVecchiaFitIsSavedWithItsTimes(string family, SpaceTimeForm form)
    {
        var model = new SpatialModel(Covariance.Parse(family)) { Trend = Trend.Formula("ozone ~ date"), Time = "date", SpaceTime = form, Engine = Engine.Vecchia, Neighbours = 6, MaxIterations = 2 };
        var fit = model.Fit(Survey.FromTable(Stations));

        var loaded = FittedModel.FromJson(fit.ToJson());

        Assert.Equal(fit.Summary(), loaded.Summary());
        Assert.Equal(fit.Predict(Stations.Slice(0, 30)).Mean, loaded.Predict(Stations.Slice(0, 30)).Mean);
    }

    [Theory]
    [InlineData("foo", 8, "no prior 'foo'")]
    [InlineData("timeRange", 0, "number of draws")]
    public void AWrongPriorOrNumberOfDrawsIsRefusedBeforeAnyFit(string name, int draws, string words)
    {
        var model = new SpatialModel(Covariance.Matern()) { Time = "date", Bayesian = true, Draws = draws }.WithPrior(name, Prior.Exponential(5));
        var stages = new Stages();

        Assert.Contains(words, Assert.Throws<GeostatException>(() => model.Fit(Survey.FromTable(Stations), stages)).Message, StringComparison.Ordinal);
        Assert.Contains(words, Assert.Throws<GeostatException>(() => Analysis.Of(Survey.FromTable(Stations), model, progress: stages)).Message, StringComparison.Ordinal);
        Assert.Empty(stages);
    }

    [Fact]
    public void TheVariogramAtOneTimeIsThatWithinEachDay()
    {
        var options = new VariogramOptions { Trend = Given.Trend, Cutoff = 40, Width = 10 };

        var bins = Variogram.Of(Survey.FromTable(Stations), options with { Time = "date" }).Bins.Where(bin => bin.TimeLag == 0);

        Assert.Equal(Variogram.Of(Survey.FromTable(Stations), options with { Group = "date" }).Bins.Select(bin => Math.Round(bin.Semivariance, 8)), bins.Select(bin => Math.Round(bin.Semivariance, 8)));
        Assert.Equal(4 + (150 * (1 - Math.Exp(-2))), Fit.SemivarianceAtTimeLag(5, [60])[0], 1e-9);
    }

    [Fact]
    public void SeparabilityIsTestedAgainstTheSeparableFit()
    {
        double Of(string member, params string[] words) =>
            Tool.Run([.. words, Data, "--time", "date", "--model", "exponential", "--anisotropy", "none", "--json"]).Number(member);

        var gain = Of("logLikelihood", "fit", "--space-time", "product-sum") - Of("logLikelihood", "fit");

        Assert.Equal(2 * gain, Of("statistic", "test", "separability", "--space-time", "product-sum", "--simulations", "0"), 1e-3);
    }

    [Theory]
    [InlineData("--model spherical --space-time metric")]
    [InlineData("--model exponential --time-model spherical")]
    public void ASphericalRangeInTimeClimbsBeyondOneRound(string options)
    {
        var run = Tool.Run(["fit", Data, "--time", "date", "--anisotropy", "none", "--json", .. options.Split(' ')]);

        Assert.InRange(run.Number("parameters", "timeRange", "estimate"), 2, 14);
        Assert.DoesNotContain("say nothing of timeRange", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void TimesFarFromTheDataAreDoubted() => Assert.Contains(
        "as far as 2025-06-01", Tool.Run("predict", Saved(), "--cell", "50", "--times", "2025-06-01", "--out", scratch["map.csv"]).Error, StringComparison.Ordinal);

    [Theory]
    [InlineData("--cell 50", "--times", "2024-06-14")]
    [InlineData("--cell 50 --times 3", "'3' is not a time", "2024-06-14")]
    [InlineData("--cell 50 --times 03/06/2024", "'03/06/2024' is not a time", "--times")]
    [InlineData("--cell 50 --times 2024-06-03,2024-06-03T00:00", "twice", "--times")]
    [InlineData("--at DATA --times 2024-06-03", "their own times", "--times")]
    public void TargetsNeedOneClearTime(string options, params string[] words) =>
        Tool.Run(["predict", Saved(), "--out", scratch["map.csv"], .. options.Split(' ').Select(word => word == "DATA" ? Data : word)]).Refuses(words);

    [Theory]
    [InlineData("fit", "--space-time metric", "--time")]
    [InlineData("fit", "--time x", "also a coordinate")]
    [InlineData("fit", "--time station", "'S01' in row 2")]
    [InlineData("fit", "--time date --time-model linear", "--time-model")]
    [InlineData("test separability", "--time date --space-time metric", "gneiting or product-sum")]
    [InlineData("test isotropy", "--time date --statistic omnibus", "cannot go with time")]
    [InlineData("variogram", "--time date --model spherical", "--time")]
    public void WhatDoesNotCombineIsRefusedByName(string verb, string options, string words) =>
        Tool.Run([.. verb.Split(' '), Data, "--formula", "ozone ~ 1", .. options.Split(' ')]).Refuses(words);

    private static DateOnly Parse(string? date) => DateOnly.Parse(date!, CultureInfo.InvariantCulture);

    private static double At(string time) => Fit.Predict(new Table().With("x", [50.0]).With("y", [40.0]).With("date", [time])).Mean[0];

    private string Saved() => scratch.Write("model.json", Fit.ToJson());

    private sealed class Stages : List<string>, IProgress<ProgressReport>
    {
        public void Report(ProgressReport value) => Add(value.Stage);
    }
}
