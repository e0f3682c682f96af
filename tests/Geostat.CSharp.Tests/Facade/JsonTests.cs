using System.Text.Json;
using System.Text.Json.Serialization;

namespace Geostat.Tests;

public sealed partial class JsonTests
{
    private static readonly SpatialModel Plain = new(Covariance.Exponential());

    [Fact]
    public void EverySettingOfAModelSurvivesJsonAndCountsInItsEquality()
    {
        foreach (var setting in Settings.Of<SpatialModel>())
        {
            var (changed, alike) = (Plain with { }, Plain with { });
            setting.SetValue(changed, Another(setting.PropertyType, setting.GetValue(Plain)));
            setting.SetValue(alike, Another(setting.PropertyType, setting.GetValue(Plain)));
            var read = JsonSerializer.Deserialize(JsonSerializer.Serialize(changed, Generated.Default.SpatialModel), Generated.Default.SpatialModel)!;

            Assert.True(changed != Plain && changed == alike && changed == read, setting.Name);
            Assert.Equal(changed.GetHashCode(), read.GetHashCode());
            Assert.Equivalent(Settings.Show(setting.GetValue(changed)), Settings.Show(setting.GetValue(read)));
        }
    }

    [Fact]
    public void AModelIsReadFromTheFewSettingsThatAPersonWrites()
    {
        var read = JsonSerializer.Deserialize<SpatialModel>("""
            {"covariance": "matern(1.5) + spherical", "anisotropy": "none", "trend": "log(zinc) ~ dist", "plug_in": true, "fixed": {"nugget": 0, "range1": 3}}
            """)!;
        var written = new SpatialModel(Covariance.Matern(1.5) + Covariance.Spherical(), Anisotropy.None) { Trend = Trend.Formula("log(zinc) ~ dist"), PlugIn = true };

        Assert.Equal(written.Fix("range1", 3).Fix("nugget", 0), read);
        Assert.NotEqual(read, read with { Covariance = Covariance.Matern(2.5) + Covariance.Spherical() });
        Assert.Equal(
            "SpatialModel { Covariance = matern(1.5)+spherical, Anisotropy = None, Fixed = { nugget = 0, range1 = 3 } }",
            (read with { Trend = Trend.Constant, PlugIn = false }).ToString());
    }

    [Theory]
    [InlineData("""{"covariance": "matern", "trned": "~ x"}""", "'trned'|Trend")]
    [InlineData("""{"trend": "~ x"}""", "needs a covariance")]
    [InlineData("""{"covariance": "cauchy"}""", "'cauchy'|exponential")]
    [InlineData("""{"covariance": "spherical(2)"}""", "spherical(2)")]
    [InlineData("""{"covariance": "matern", "family": "poison"}""", "Family|Poisson")]
    [InlineData("""{"covariance": "matern", "neighbours": 2.5}""", "Neighbours|2.5")]
    [InlineData("""{"covariance": "matern", "randomEffects": [null]}""", "RandomEffects")]
    [InlineData("""{"covariance": "matern", "trend": "~ x +"}""", "formula")]
    public void ABadModelIsAJsonError(string json, string words)
    {
        var message = Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<SpatialModel>(json)).Message;
        Assert.All(words.Split('|'), word => Assert.Contains(word, message));
    }

    [Fact]
    public void ATableIsAnArrayOfRowsInWhichTextStaysText()
    {
        const string Rows = """[{"x":0.1,"id":"007","Wet":null},{"x":null,"id":"8","Wet":"TRUE"}]""";
        var table = JsonSerializer.Deserialize("""[{"x": 0.1, "id": "007"}, {"id": "8", "Wet": true}]""", Generated.Default.Table)!;

        Assert.Equal([0.1, double.NaN], table.NumbersArray("x"));
        Assert.Equal(Rows, JsonSerializer.Serialize(table, JsonSerializerOptions.Web));
        Assert.All(["{}", "[1]", """[{"x": [1]}]""", """[{"x": 1, "x": 2}]""", """[{"": 1}]"""], json => Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<Table>(json)));
    }

    private static object Another(Type declared, object? usual) => (Nullable.GetUnderlyingType(declared) ?? declared) switch
    {
        { IsEnum: true } type => Enum.GetValues(type).Cast<object>().First(value => !value.Equals(usual)),
        var type when type == typeof(bool) => !(usual is true),
        var type => new object[]
        {
            "a \"name\"", 12_345, 0.1 + 0.2, Covariance.Matern(1.0 / 3) + Covariance.Power(1.5), Trend.Formula("log(v) ~ 1").WithKnownMean(0.3), Metric.Minkowski(1.5),
            Tuple.Create(0.0, 0.5), new[] { "b", "a" }, new[] { Family.Gaussian, Family.Poisson }, new Dictionary<string, double> { ["variance[A3]"] = 1e-20 }, new Dictionary<string, Prior> { ["range"] = Prior.LogNormal(1.0 / 3, 2) },
        }.First(type.IsInstanceOfType),
    };

    [JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
    [JsonSerializable(typeof(SpatialModel))]
    [JsonSerializable(typeof(Table))]
    private sealed partial class Generated : JsonSerializerContext;
}
