using Geostat.IO;

namespace Geostat.Tests.Commands;

/// <summary>A <c>cbind()</c> formula, through the tool and the facade.</summary>
public sealed class SeveralResponsesTests : IDisposable
{
    private const string Formula = "cbind(log(lead), sqrt(zinc)) ~ sqrt(dist)";

    private static readonly string Data = Files.Sample("meuse-gaps.csv");
    private static readonly Table Meuse = TableFile.Read(Data);
    private static readonly Table Targets = TableFile.Read(Files.Sample("meuse-grid.csv")).Slice(1000, 6);
    private static readonly SpatialModel Plain = new(Covariance.Exponential(), Anisotropy.None);
    private static readonly FittedModel Joint = Given(0.9).Fit(Survey.FromTable(Meuse));

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("lead", "log(lead)", 0.2, 0.03)]
    [InlineData("zinc", "sqrt(zinc)", 16, 4)]
    public void UnrelatedResponsesArePredictedAsTheyWouldBeAlone(string name, string response, double variance, double nugget)
    {
        var alone = (Plain with { Trend = Trend.Formula($"{response} ~ sqrt(dist)") }).Fix("range", 300).Fix("variance", variance).Fix("nugget", nugget).Fit(Survey.FromTable(Meuse));

        var joint = Given(0).Fit(Survey.FromTable(Meuse)).ForResponse(name);

        Assert.Equal(alone.Predict(Targets).BackMean(), joint.Predict(Targets).BackMean(), Near);
        Assert.Equal(alone.LeaveOneOut().Crps, joint.LeaveOneOut().Crps, Near);
        Assert.Equal(alone.Validate(Meuse).Rmse, joint.Validate(Meuse).Rmse, Near);
    }

    [Fact]
    public void OnlyARowWithNoResponseIsLeftOutAndThatIsSaid()
    {
        var gaps = Meuse.With("zinc", [.. Meuse.NumbersArray("zinc").Select((zinc, row) => row < 2 ? double.NaN : zinc)]);

        var fit = Given(0.9).Fit(Survey.FromTable(gaps));

        Assert.Equal((154, 39, 153), (fit.Survey.Count, fit.LeaveOneOut().Count, fit.ForResponse("zinc").LeaveOneOut().Count));
        Assert.Equal("Left out 1 of 155 rows for missing values (every response in 1): row 3.", Assert.Single(fit.Warnings));
    }

    [Fact]
    public void ASavedModelKeepsItsBlanksAndItsChosenResponse()
    {
        var zinc = Joint.ForResponse("zinc");

        var loaded = FittedModel.FromJson(zinc.ToJson());

        Assert.Equal(("zinc", zinc.Summary()), (loaded.Response, loaded.Summary()));
        Assert.Equal(Meuse.NumbersArray("lead"), loaded.Survey.Table.NumbersArray("lead"));
        Assert.Equal(zinc.Predict(Targets).Mean, loaded.Predict(Targets).Mean);
    }

    [Fact]
    public void LeavingOutWholeRowsIsHarderAndALabelOfEachRowDoesTheSame()
    {
        var labelled = Given(0.9).Fit(Survey.FromTable(Meuse.With("id", Enumerable.Range(0, Meuse.RowCount).Select(row => $"site {row}"))));

        var (value, row) = (Tool.Run("validate", Saved(), "--json"), Tool.Run("validate", Saved(), "--whole-rows", "--json"));

        Assert.True(value.Number("rmse") < 0.9 * row.Number("rmse"));
        Assert.Equal(row.Number("rmse"), labelled.CrossValidate(Folds.ByColumn("id"), new() { WholeRows = true }).Rmse, Near);
    }

    [Fact]
    public void ResponsesAreSimulatedTogetherUnlessOneIsNamed()
    {
        TableFile.Write(scratch["at.csv"], [Targets]);
        string[] Columns(params string[] more)
        {
            Assert.Equal(0, Tool.Run(["simulate", Saved(), "--at", scratch["at.csv"], "--out", scratch["out.csv"], .. more]).Status);
            return [.. TableFile.Read(scratch["out.csv"]).ColumnNames];
        }

        var drawn = Joint.Simulate(Targets.Slice(0, 1), new() { Count = 400, Unconditional = true });
        double[] Of(string name) => [.. Enumerable.Range(0, drawn.Count).Select(index => drawn.ForResponse(name)[index][0])];

        Assert.Equal(["x", "y", "lead_simulation_1", "zinc_simulation_1"], Columns());
        Assert.Equal(["x", "y", "simulation_1"], Columns("--response", "zinc"));
        Assert.InRange(MathNet.Numerics.Statistics.Correlation.Pearson(Of("lead"), Of("zinc")), 0.86, 0.94);
    }

    [Fact]
    public void TheVariogramHasEachResponseAndEachPair()
    {
        var bins = Tool.Run("variogram", Data, "--formula", Formula, "--cutoff", "900", "--width", "900", "--json").Json.GetProperty("bins").EnumerateArray()
            .ToDictionary(bin => $"{bin.GetProperty("first")},{bin.GetProperty("second")}", bin => bin.GetProperty("semivariance").GetDouble());
        var alone = Variogram.Of(Survey.FromTable(Meuse), new() { Trend = Trend.Formula("sqrt(zinc) ~ sqrt(dist)"), Cutoff = 900, Width = 900 });

        Assert.Equal(["lead,lead", "lead,zinc", "zinc,zinc"], bins.Keys.Order());
        Assert.Equal(alone.Bins[0].Semivariance, bins["zinc,zinc"], Near);
        Assert.Equal(0.9 * ((Math.Sqrt(0.2 * 16) * (1 - Math.Exp(-1))) + Math.Sqrt(0.03 * 4)), Joint.CrossSemivariance("lead", "zinc", [300])[0], Near);
    }

    [Fact]
    public void LeadAndZincAreNotIndependent()
    {
        var test = Tool.Run("test", "independence", Data, "--formula", Formula, "--model", "exponential", "--anisotropy", "none", "--json");

        Assert.Equal(2, test.Number("degreesOfFreedom"));
        Assert.InRange(test.Number("pValue"), 0, 1e-6);
    }

    [Theory]
    [InlineData("variogram", "--model spherical", "--model")]
    [InlineData("intervals", "--level 0.9", "rank-based")]
    [InlineData("test randomness", "--beyond 10", "randomness")]
    [InlineData("test isotropy", "--statistic omnibus", "statistic for lattices")]
    public void WhatDoesNotCombineIsRefusedByName(string verb, string options, string words) =>
        Tool.Run([.. verb.Split(' '), Data, "--formula", Formula, .. options.Split(' ')]).Refuses("everal responses", words);

    [Fact]
    public void AnUnknownResponseIsRefusedWithTheKnownOnes() => Tool.Run("validate", Saved(), "--response", "tin").Refuses("'tin'", "'lead', 'zinc'");

    private static bool Near(double expected, double actual) => Math.Abs(expected - actual) <= 1e-8 * Math.Abs(expected);

    private static SpatialModel Given(double correlation) => (Plain with { Trend = Trend.Formula(Formula) })
        .Fix("range", 300).Fix("variance[lead]", 0.2).Fix("variance[zinc]", 16).Fix("nugget[lead]", 0.03).Fix("nugget[zinc]", 4)
        .Fix("correlation[lead,zinc]", correlation).Fix("nuggetCorrelation[lead,zinc]", correlation);

    private string Saved() => scratch.Write("model.json", Joint.ToJson());
}
