using Geostat.IO;

namespace Geostat.Tests;

/// <summary>A lasting effect of each place, set beside that of a column which names the stations.</summary>
public sealed class PlaceEffectTests
{
    private static readonly Table Stations = TableFile.Read(Files.Sample("stations-simulated.csv")).Where("date<2024-06-06");

    private static readonly SpatialModel Plain = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("ozone ~ 1"), Time = "date", SpaceTime = SpaceTimeForm.Separable }
        .Fix("variance", 150).Fix("range", 60).Fix("timeRange", 5).Fix("nugget", 4);

    /// <summary>Two days at a new place, and a day at a station.</summary>
    private static readonly Table Targets = new Table().With("x", [50, 50, Stations.Numbers("x")[0]]).With("y", [40, 40, Stations.Numbers("y")[0]])
        .With("date", ["2024-06-02", "2024-06-04", "2024-06-07"]);

    [Theory]
    [InlineData(Engine.Exact)]
    [InlineData(Engine.Vecchia)]
    public void ItBelongsToAMeasurementAndNotToTheSignal(Engine engine)
    {
        FittedModel With(string effect) => (Plain with { RandomEffects = [effect], Engine = engine }).Fix($"random[{effect}]", 30).Fit(Survey.FromTable(Stations));
        var (places, named) = (FittedModel.FromJson(With("place").ToJson()), With("station"));
        var (labelled, measurement) = (Targets.With("station", ["new", "new", Stations.Labels("station")[0]]), new PredictionOptions { Target = Target.Measurement });

        Assert.Equal(named.LogLikelihood, places.LogLikelihood, 1e-8);
        AssertSame(named.Predict(Targets), places.Predict(Targets));
        AssertSame(named.Predict(labelled, measurement), places.Predict(Targets, measurement));
        AssertSame(named.Predict(labelled, measurement), places.PredictBatches(Targets, measurement).Single());
        Assert.Equal(named.Validate(Stations).Crps, places.Validate(Stations).Crps, 1e-8);
    }

    [Fact]
    public void SimulatedMeasurementsAtANewPlaceShareItThroughTime()
    {
        var fit = (Plain with { RandomEffects = ["place"] }).Fix("random[place]", 2500).Fit(Survey.FromTable(Stations));
        double Spread(Target target, double sign) => Math.Sqrt(fit.Simulate(Targets, new() { Count = 400, Target = target }).ToTable().Columns.Skip(3)
            .Select(draw => draw.Numbers![0] + (sign * draw.Numbers[1])).ToArray() is var sums && sums.Average() is var mean ? sums.Average(sum => (sum - mean) * (sum - mean)) : 0);

        Assert.InRange(Spread(Target.Measurement, 1), 90, 120);
        Assert.InRange(Spread(Target.Measurement, -1), 0, 15);
        Assert.InRange(Spread(Target.Signal, 1), 0, 40);
    }

    [Theory]
    [InlineData("station", null, "place")]
    [InlineData("place", null, "place'")]
    [InlineData("station", "station", "station")]
    public void AnAnalysisAddsItWhereTheModelHasNone(string column, string? given, string expected)
    {
        var survey = Survey.FromTable(Stations.Without("station").With(column, Stations.Labels("station")));

        var map = Analysis.Of(survey, Plain with { RandomEffects = given is null ? [] : [given] }, new() { PlugIn = true }).MapFit;

        Assert.Equal([$"random[{expected}]"], map.Parameters.Keys.Where(name => name.StartsWith("random", StringComparison.Ordinal)));
        AssertSame(map.Predict(Targets), FittedModel.FromJson(map.ToJson()).Predict(Targets));
    }

    [Fact]
    public void PlacesThatDoNotRepeatGetNone()
    {
        var moving = Stations.With("x", [.. Stations.NumbersArray("x").Select((x, row) => x + (0.01 * row))]);

        Assert.Empty(Analysis.Of(Survey.FromTable(moving), Plain, new() { PlugIn = true }).MapFit.Model.RandomEffects);
    }

    [Fact]
    public void CountsUnderVecchiaGetItToo()
    {
        var counts = Survey.FromTable(Stations.With("ozone", [.. Stations.NumbersArray("ozone").Select(value => Math.Round(value))]).Where("x<40"));
        var model = (Plain with { Family = Family.Poisson, Engine = Engine.Vecchia }).Fix("variance", 0.1).Fix("nugget", 0) with { Neighbours = 8, MaxIterations = 2 };

        Assert.Contains("random[place]", Analysis.Of(counts, model, new() { PlugIn = true }).Fit.Parameters.Keys);
    }

    private static void AssertSame(PredictionSet expected, PredictionSet actual) =>
        Assert.Equal([.. expected.Mean, .. expected.StandardError], (double[])[.. actual.Mean, .. actual.StandardError], (a, b) => Math.Abs(a - b) < 1e-8);
}
