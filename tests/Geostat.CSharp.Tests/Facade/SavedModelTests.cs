using System.Text;
using System.Text.Json.Nodes;
using FsCheck;
using FsCheck.Fluent;
using Geostat.IO;

namespace Geostat.Tests;

public sealed class SavedModelTests
{
    private static readonly Table Meuse = TableFile.Read(Files.Sample("meuse.csv")).Slice(60, 60);

    private static readonly Gen<SpatialModel> Models =
        from covariance in Gen.Elements("exponential", "matern", "spherical+gaussian", "none", "power")
        from anisotropy in Gen.Elements(Enum.GetValues<Anisotropy>())
        from formula in Gen.Elements("log(zinc) ~ sqrt(dist) + factor(lime)", "sqrt(zinc) ~ lime + trend(1)")
        from engine in Gen.Elements(covariance == "power" ? [Engine.Auto] : new[] { Engine.Auto, Engine.Vecchia, Engine.Pooled })
        from grouped in Gen.Elements(false, true)
        from averages in Gen.Choose(0, 4).Select(draw => draw == 0)
        select new SpatialModel(Covariance.Parse(covariance), anisotropy)
        {
            Trend = Trend.Formula(formula),
            Engine = engine,
            Neighbours = 8,
            SubsetSize = 20,
            PlugIn = !averages,
            Group = grouped ? "lime" : null,
            Separate = grouped ? ["nugget"] : [],
            RandomEffects = engine == Engine.Auto && !grouped ? ["soil"] : [],
        };

    /// <summary>Models saved by released versions. They are never written again: a new format adds its own beside them.</summary>
    public static TheoryData<string> Released => [.. Directory.GetFiles(Files.Fixture("models"), "*.json").Select(file => Path.GetFileNameWithoutExtension(file))];

    [Theory]
    [MemberData(nameof(Released))]
    public void AReleasedModelOpensWholeAndPredictsTheSame(string name)
    {
        var path = Path.Combine(Files.Fixture("models"), name);
        var cauchy = Covariance.Custom("cauchy", r => 1 / (1 + (r * r)));
        var fit = ModelFile.Read($"{path}.json", cauchy);
        var expected = TableFile.Read($"{path}.csv");

        var actual = fit.Predict(expected);

        if (fit.Model.Family != Family.Gaussian)
        {
            // The release predicted from the posterior's mode, and today's mean is a fraction of a standard error from that.
            foreach (var (row, error) in expected.NumbersArray("standard_error").Index())
            {
                Assert.Equal(expected.Numbers("prediction")[row], actual.Mean[row], 0.3 * error);
                Assert.Equal(error, actual.StandardError[row], 0.05 * error);
            }
        }
        else if (name == "vecchia")
        {
            Assert.Equal(expected.Numbers("prediction").ToArray(), actual.Mean, Agree);

            // The release's joint standard errors had up to 3% of noise. Today's must be nearer to those from all of the data.
            var exact = fit.Predict(expected, new PredictionOptions { Neighbours = 500 }).StandardError;
            double Worst(IEnumerable<double> errors) => errors.Zip(exact, (found, right) => Math.Abs((found / right) - 1)).Max();
            Assert.InRange(Worst(actual.StandardError), 0, Worst(expected.Numbers("standard_error").ToArray()));
        }
        else
        {
            Assert.Equal(expected.Numbers("prediction").ToArray(), actual.Mean, Agree);
            Assert.Equal(expected.Numbers("standard_error").ToArray(), actual.StandardError, Agree);
        }

        AssertKept(JsonNode.Parse(File.ReadAllText($"{path}.json")), JsonNode.Parse(fit.ToJson()));
        Assert.Equal(fit.ToJson(), FittedModel.Load(new MemoryStream(SavedFormTests.Binary(fit)), cauchy).ToJson());
    }

    [Fact]
    public void ASavedModelReportsAndPredictsTheSame() => Holds(25, Models, model =>
    {
        var fit = model.Fit(Survey.FromTable(Meuse));

        var loaded = FittedModel.FromJson(fit.ToJson());

        Assert.Equal(fit.Summary(), loaded.Summary());
        Assert.Equal(fit.ToJson(), loaded.ToJson());
        Assert.Equal(fit.Predict(Meuse).Mean, loaded.Predict(Meuse).Mean);
        Assert.Equal(fit.LeaveOneOut().Crps, loaded.LeaveOneOut().Crps);
    });

    [Fact]
    public void ADamagedModelFailsOnlyWithOurOwnError()
    {
        var model = new SpatialModel(Covariance.Matern()) { Trend = Trend.Formula("log(zinc) ~ dist"), Group = "lime", Separate = ["nugget"], Engine = Engine.Vecchia };
        var json = model.Fit(Survey.FromTable(Meuse.Slice(0, 30))).ToJson();
        string[] splices = ["", "0", "-1", "1e308", "null", "\"", "[]", "{}", "\"\\ud800\"", "\"x\"", "99999999999", "true", "\"\""];
        var values = System.Text.RegularExpressions.Regex.Matches(json, """(?<=[:,\[]\s*)("[^"]*"|[-\d.E]+|\[[^\[\]]*\])""");
        var spliced =
            from value in Gen.Elements(values.AsEnumerable())
            from splice in Gen.Elements(splices)
            select string.Concat(json.AsSpan(0, value.Index), splice, json.AsSpan(value.Index + value.Length));
        var refused = 0;

        Holds(1200, Gen.OneOf(spliced, spliced, spliced, Gen.Choose(0, json.Length - 1).Select(length => json[..length])), damaged =>
        {
            try
            {
                var fit = FittedModel.FromJson(damaged);
                Assert.DoesNotContain("NaN", fit.Summary(), StringComparison.Ordinal);
                Assert.All(fit.Predict(Meuse.Slice(0, 5)).Mean, mean => Assert.True(double.IsFinite(mean)));
            }
            catch (GeostatException)
            {
                refused++;
            }
        });

        Assert.InRange(refused, 900, 1199);
    }

    [Fact]
    public void AModelSavedAgainAsUtf16Opens()
    {
        using var scratch = new Scratch();
        var original = Path.Combine(Files.Fixture("models"), "groups.json");
        File.WriteAllText(scratch["model.json"], File.ReadAllText(original), Encoding.Unicode);

        Assert.Equal(ModelFile.Read(original).Summary(), ModelFile.Read(scratch["model.json"]).Summary());
    }

    [Fact]
    public void ANewerFormatAsksForAnUpdate()
    {
        var refusal = Assert.Throws<GeostatException>(() => FittedModel.Load(new MemoryStream(Encoding.UTF8.GetBytes("""{"formatVersion": 99}"""))));

        Assert.Contains("Update Geostat", refusal.Message, StringComparison.Ordinal);
    }

    /// <summary>Every member of a released model is saved again as it was, except its version and the entries of its unused columns.</summary>
    private static void AssertKept(JsonNode? released, JsonNode? again)
    {
        if (released is not JsonObject members)
        {
            Assert.True(JsonNode.DeepEquals(released, again), $"{released?.GetPath()} has changed.");
            return;
        }

        Assert.All(members.Where(member => member.Key is not ("formatVersion" or "otherColumns")),
            member => AssertKept(member.Value, member.Key is "lambda" or "lambdaError" && again![member.Key + "s"] is JsonArray each ? each.Single() : again![member.Key]));
        if (members["otherColumns"] is JsonArray unused)
        {
            Assert.Equal(unused.Select(column => (string?)column!["name"]), again!["groupings"]!.AsArray().Select(grouping => (string?)grouping!["name"]));
        }
    }

    private static bool Agree(double expected, double actual) => Math.Abs(expected - actual) <= 1e-8 * Math.Max(1, Math.Abs(expected));

    private static void Holds<T>(int cases, Gen<T> generator, Action<T> body) =>
        Prop.ForAll(generator.ToArbitrary(), body).Check(Config.QuickThrowOnFailure.WithMaxTest(cases).WithReplay(20, 2027).WithQuietOnSuccess(true));
}
