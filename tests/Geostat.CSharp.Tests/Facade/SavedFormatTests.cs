using System.Text;
using System.Text.Json.Nodes;
using FsCheck;
using FsCheck.Fluent;
using Geostat.IO;

namespace Geostat.Tests;

public sealed class SavedFormatTests
{
    private static readonly Table Meuse = TableFile.Read(Files.Sample("meuse.csv")).Slice(60, 40)
        .With("sd", [.. Enumerable.Range(0, 40).Select(row => 0.1 * (row % 3))]).With("side", Enumerable.Range(0, 40).Select(row => row % 2 == 0 ? "left" : "right"));

    private static readonly Gen<Dictionary<string, double>> Settings =
        from names in Gen.SubListOf("variance", "variance[left]", "variance[right]", "nugget", "nugget[left]", "range")
        select names.ToDictionary(name => name, name => name == "range" ? 300 : 0.01 * name.Length);

    private static readonly Gen<(SpatialModel Model, Survey Survey)> Cases =
        from held in Settings
        from start in Settings
        from grouped in Gen.Elements(false, true, true)
        from errors in Gen.Elements(null, "sd")
        from anisotropy in Gen.Elements(Enum.GetValues<Anisotropy>())
        from engine in Gen.Elements(Engine.Auto, Engine.Vecchia)
        from averages in Gen.Choose(0, 9).Select(draw => draw == 0)
        from survey in Gen.Elements(Survey.FromTable(Meuse), Survey.FromTable(Meuse, ["x"]), Survey.FromTable(Meuse.With("y", Meuse.Numbers("x"))))
        let applies = (Func<KeyValuePair<string, double>, bool>)(setting => grouped || !setting.Key.Contains('['))
        select (new SpatialModel(Covariance.Exponential(), anisotropy)
        {
            Trend = Trend.Formula("log(zinc + 1) ~ 1"),
            Fixed = held.Where(applies).ToDictionary(),
            Start = start.Where(applies).Where(setting => !held.ContainsKey(setting.Key)).ToDictionary(),
            Group = grouped ? "side" : null,
            Separate = grouped ? ["variance", "nugget"] : [],
            ErrorColumn = errors,
            Engine = engine,
            Neighbours = 6,
            MaxIterations = 3,
            PlugIn = !averages,
        }, survey);

    [Fact]
    public void WhateverSavesLoads()
    {
        var saved = 0;
        Prop.ForAll(Cases.ToArbitrary(), each =>
        {
            FittedModel fit;
            try
            {
                fit = each.Model.Fit(each.Survey);
            }
            catch (GeostatException)
            {
                return;
            }

            var loaded = FittedModel.FromJson(fit.ToJson());
            Assert.Equal(fit.Summary(), loaded.Summary());
            Assert.Equal(fit.Predict(each.Survey.Table).StandardError, loaded.Predict(each.Survey.Table).StandardError);
            Assert.Equal(fit.Summary(), FittedModel.FromJson(loaded.ToJson()).Summary());
            Assert.Equal(3, (int)JsonNode.Parse(fit.ToJson())!["formatVersion"]!);
            saved++;
        }).Check(Config.QuickThrowOnFailure.WithMaxTest(120).WithReplay(20, 2027).WithQuietOnSuccess(true));

        Assert.InRange(saved, 90, 120);
    }

    [Fact]
    public void AnUnusedColumnIsSavedOnlyAsItsGroups()
    {
        var table = Meuse.With("owner", Enumerable.Range(0, 40).Select(row => $"Smith {9 - (row % 4)}")).With("telephone", [.. Enumerable.Range(0, 40).Select(row => 5550199.0 - (row / 8))]);
        var fit = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("log(zinc) ~ 1") }.Fit(Survey.FromTable(table));

        foreach (var saved in new[] { Encoding.UTF8.GetBytes(fit.ToJson()), SavedFormTests.Binary(fit) })
        {
            Assert.All([[.. "Smith"u8], [.. "555019"u8], BitConverter.GetBytes(5550199.0)], (byte[] secret) => Assert.Equal(-1, saved.AsSpan().IndexOf(secret)));
            var loaded = FittedModel.Load(new MemoryStream(saved));
            Assert.All(["owner", "telephone"], name => Assert.Equal(fit.CrossValidate(Folds.ByColumn(name)).Rmse, loaded.CrossValidate(Folds.ByColumn(name)).Rmse, 1e-12));
        }

        var owners = JsonNode.Parse(fit.ToJson())!["data"]!["groupings"]!.AsArray().Single(grouping => (string?)grouping!["name"] == "owner")!;
        Assert.Equal([1, 2, 3, 4, 1], owners["groups"]!.AsArray().Take(5).Select(group => (int)group!));
    }

    [Theory]
    [InlineData("owners", 1)]
    [InlineData("owners-projected", 2)]
    public void AnEarlierFormatLosesItsUnusedEntriesWhenItIsSavedAgain(string name, int version)
    {
        var json = File.ReadAllText(Files.Fixture($"models/{name}.json"));
        Assert.Equal(version, (int)JsonNode.Parse(json)!["formatVersion"]!);
        Assert.Contains("Farmer", json, StringComparison.Ordinal);
        var fit = FittedModel.FromJson(json);

        var again = fit.ToJson();

        Assert.DoesNotContain("Farmer", again, StringComparison.Ordinal);
        Assert.DoesNotContain("55501", again, StringComparison.Ordinal);
        Assert.Equal(fit.CrossValidate(Folds.ByColumn("owner")).Rmse, FittedModel.FromJson(again).CrossValidate(Folds.ByColumn("owner")).Rmse, 1e-12);
    }

    [Theory]
    [InlineData("detected", "not detected")]
    [InlineData("rotten", "sound")]
    public void InFormat2ThePresenceIsTheLabelThatComesLast(string first, string last)
    {
        var survey = Survey.FromTable(Meuse.With("state", Enumerable.Range(0, 40).Select(row => row % 4 == 0 ? last : first)));
        var model = new SpatialModel(Covariance.None()) { Trend = Trend.Formula("state ~ 1"), Family = Family.Binomial, Presence = last };
        var document = JsonNode.Parse(model.Fit(survey).ToJson())!;
        document["formatVersion"] = 2;
        document["model"]!.AsObject().Remove("presence");

        var savedAgain = FittedModel.FromJson(FittedModel.FromJson(document.ToJsonString()).ToJson());

        Assert.Equal(last, savedAgain.Model.Presence);
        Assert.Equal(0.25, savedAgain.Predict(Meuse).BackMean()[0], 0.02);
    }

    /// <summary>A family's coefficients are held as a difference from a start, in which these digits would be lost.</summary>
    [Fact]
    public void AStoredTrendIsWrittenBackToItsLastDigit()
    {
        var document = JsonNode.Parse(File.ReadAllText(Files.Fixture("models/simulated-poisson.json")))!;
        document["fit"]!["trendShift"]![0] = 1e-30;

        var again = JsonNode.Parse(FittedModel.FromJson(document.ToJsonString()).WithThreads(1).ToJson())!;

        Assert.Equal(1e-30, (double)again["fit"]!["trendShift"]![0]!);
    }

    /// <summary>The openings are those of release 1.0, whatever today's wording is.</summary>
    [Theory]
    [InlineData("The data show no spatial structure: independent noise about the trend fits about as well.", false, false)]
    [InlineData("The likelihood keeps rising until the covariance matrix is singular (at row 3), so the fit stopped there.", true, true)]
    [InlineData("The fit did not converge in 3 iterations.", true, false)]
    public void AFormat1WarningKeepsItsMeaning(string warning, bool hasStructure, bool endsSingular)
    {
        var document = JsonNode.Parse(File.ReadAllText(Files.Fixture("models/line.json")))!;
        document["fit"]!["warnings"] = new JsonArray(warning);

        var fit = FittedModel.FromJson(document.ToJsonString());

        Assert.Equal((hasStructure, endsSingular), Behaviour(fit));
        Assert.Equal((hasStructure, endsSingular), Behaviour(FittedModel.FromJson(fit.ToJson())));
    }

    [Theory]
    [InlineData("noStructure", false, false)]
    [InlineData("singular", true, true)]
    public void ACodeKeepsItsMeaningUnderAnyWording(string code, bool hasStructure, bool endsSingular)
    {
        var document = JsonNode.Parse(File.ReadAllText(Files.Fixture("models/line.json")))!;
        (document["fit"]!["warnings"], document["fit"]!["diagnostics"]) = (new JsonArray("In other words."), new JsonArray(code));

        var savedAgain = FittedModel.FromJson(FittedModel.FromJson(document.ToJsonString()).ToJson());

        Assert.Equal((hasStructure, endsSingular), Behaviour(savedAgain));
    }

    private static (bool HasStructure, bool EndsSingular) Behaviour(FittedModel fit) => (fit.Fit.HasSpatialStructure, fit.Fit.EndsSingular);
}
