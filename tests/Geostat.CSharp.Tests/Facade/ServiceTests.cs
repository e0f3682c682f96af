using System.Data;
using System.Dynamic;
using System.Text.Json;

namespace Geostat.Tests;

/// <summary>What a program that wraps the library needs of it: rows in and out, errors that it can act on, and text for its logs.</summary>
public sealed class ServiceTests
{
    private static readonly Sample[] Samples =
        [.. Enumerable.Range(0, 40).Select(i => new Sample($"{i:000}", i % 7, i * 3 % 11, 3 + Math.Sin(i), i % 2 == 0 ? "clay" : "sand", [i]))];

    private static readonly Survey Data = Survey.FromTable(Table.From(Samples));

    private static readonly SpatialModel Model =
        new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("log(zinc) ~ soil"), PlugIn = true }.Fix("range", 2);

    private static readonly FittedModel Fit = Model.Fit(Data);

    [Fact]
    public void RecordsGiveAColumnForEachPlainProperty()
    {
        dynamic row = new ExpandoObject();
        (row.x, row.soil) = (1.5, "clay");

        Assert.Equal(["Id", "X", "Y", "Zinc", "Soil"], Data.Table.ColumnNames);
        Assert.Equal(Samples.Select(sample => sample.Zinc), Data.Table.NumbersArray("zinc"));
        Assert.Equal(["x", "soil"], Table.From(new object[] { row }).ColumnNames);
        Assert.Equal(["a"], Table.From(Samples.Take(0).Select(sample => new { a = sample.X })).ColumnNames);
        Assert.Throws<ArgumentException>(() => Table.From<object>(Samples));
        Assert.Throws<ArgumentException>(() => Table.From(["a", "b"]));
    }

    [Fact]
    public void PredictionsKeepTheirTargetsColumnsInEveryForm()
    {
        var targets = Table.From([new { id = "007", x = 1.5, y = 2.0, soil = "clay", Lower = (double?)null }, new { id = "008", x = 3.5, y = 4.0, soil = "sand", Lower = (double?)5 }]);
        var predicted = Fit.Predict(targets);
        var (table, row, loaded) = (predicted.ToTable(), predicted.Rows(0.9, threshold: 3)[1], new DataTable());
        loaded.Load(table.ToDataReader());
        var json = JsonSerializer.SerializeToElement(table)[1];

        Assert.Equal([.. predicted.ToTable(keepColumns: false).ColumnNames, "id", "soil", "Lower_property"], table.ColumnNames);
        Assert.Equal(table.ColumnNames, Fit.PredictBatches(targets).Single().ToTable().ColumnNames);
        Assert.Equal(("008", predicted.Mean[1]), (json.GetProperty("id").GetString(), json.GetProperty("prediction").GetDouble()));
        Assert.Equal(["007", predicted.Mean[0], DBNull.Value], [loaded.Rows[0]["id"], loaded.Rows[0]["prediction"], loaded.Rows[0]["Lower_property"]]);
        Assert.Equal(
            [predicted.Mean[1], predicted.StandardError[1], predicted.Interval(0.9).Lower[1], predicted.Interval(0.9).Upper[1], predicted.BackMedian()[1], predicted.BackMean()[1],
                predicted.BackInterval(0.9).Lower[1], predicted.BackInterval(0.9).Upper[1], predicted.ProbabilityAbove(3)[1]],
            new[] { row.Prediction, row.StandardError, row.Lower, row.Upper, row.BackMedian, row.BackMean, row.BackLower, row.BackUpper, row.ProbabilityAbove });
        Assert.StartsWith("""{"target":{"X":3.5,"Y":4,"id":"008","soil":"sand","Lower":5},"prediction":""", JsonSerializer.Serialize(row, JsonSerializerOptions.Web));
    }

    [Fact]
    public void AFitAsJsonHasItsEstimatesAndNoneOfItsData()
    {
        var json = JsonSerializer.SerializeToElement(Fit);
        Assert.Equal(2, json.GetProperty("Parameters").GetProperty("range").GetProperty("Estimate").GetDouble());
        Assert.DoesNotContain(JsonSerializer.Serialize(Samples[5].Zinc), json.GetRawText());
    }

    [Fact]
    public void AnErrorSaysWhatAndWhere()
    {
        static (GeostatErrorKind, int?, string?) Of(Func<object> job) => Assert.Throws<GeostatException>(job) is var error ? (error.Kind, error.Row, error.Column ?? error.Parameter) : default;
        var places = new Table().With("x", [1, 2]).With("y", [1, 2]);

        Assert.Equal((GeostatErrorKind.UnknownLevel, 2, "Soil"), Of(() => (Model with { Trend = Trend.Formula("zinc ~ Soil") }).Fit(Data).Predict(places.With("soil", ["clay", "peat"]))));
        Assert.Equal((GeostatErrorKind.UnknownColumn, null, "Soil"), Of(() => (Model with { Trend = Trend.Formula("zinc ~ Soil") }).Fit(Data).Predict(places)));
        Assert.Equal((GeostatErrorKind.InvalidValue, 2, "soil"), Of(() => Fit.Predict(places.With("soil", ["clay", null]))));
        Assert.Equal((GeostatErrorKind.InvalidValue, 2, "y"), Of(() => Fit.Predict(places.With("y", ["1", "n/a"]))));
        Assert.Equal((GeostatErrorKind.InvalidValue, 1, "X"), Of(() => (Model with { Trend = Trend.Formula("log(x) ~ 1") }).Fit(Data)));
        Assert.Equal((GeostatErrorKind.UnknownParameter, null, "rnage"), Of(() => Model.Fix("rnage", 1).Fit(Data)));
        Assert.Equal((GeostatErrorKind.InvalidParameter, null, "nugget"), Of(() => Model.Fix("nugget", -1).Fit(Data)));
        Assert.Equal((GeostatErrorKind.Syntax, null, null), Of(() => Trend.Formula("~ +")));
        Assert.Equal((GeostatErrorKind.File, null, null), Of(() => FittedModel.Load(new MemoryStream([1, 2]))));
        Assert.Equal((GeostatErrorKind.File, null, null), Of(() => Geostat.IO.TableFile.Read("no such file.csv")));
    }

    [Fact]
    public void AnUnknownNameIsAnsweredWithTheKnownOnes()
    {
        Assert.Contains("variance, range, nugget", Assert.Throws<KeyNotFoundException>(() => Fit.Parameters["rnage"]).Message);
        Assert.Contains("variance, range, nugget", Assert.Throws<KeyNotFoundException>(() => Fit.Correlation("variance", "rnage")).Message);
        Assert.Contains("(Intercept), soilsand", Assert.Throws<KeyNotFoundException>(() => Fit.Coefficients["soil"]).Message);
    }

    [Fact]
    public void EveryPublicTypeSaysWhatItHolds()
    {
        var types = Directory.GetFiles(AppContext.BaseDirectory, "Geostat.IO*.dll").Select(System.Reflection.Assembly.LoadFrom).Append(typeof(Table).Assembly)
            .SelectMany(assembly => assembly.GetExportedTypes()).Where(type => type is { IsAbstract: false, IsEnum: false } && type != typeof(Serialization.GeostatJsonConverter));

        Assert.Empty(types.Where(type => type.GetMethod("ToString", [])!.DeclaringType == typeof(object)).Select(type => type.Name));
        Assert.Equal("range = 2 (fixed)", Fit.Parameters["range"].ToString());
        Assert.Equal("PredictionOptions { Block = [10, 0.5] }", new PredictionOptions { Block = [10, 0.5] }.ToString());
        Assert.Equal("Table of 2 rows and 2 columns\n  x  soil\n0.5  clay\n NA  sand", new Table().With("x", [0.5, double.NaN]).With("soil", ["clay", "sand"]).ToString().ReplaceLineEndings("\n"));
    }

    private sealed record Sample(string Id, int X, decimal Y, double Zinc, string Soil, int[] Photos);
}
