using System.Text;
using Geostat.Tables;

namespace Geostat.Tests.Tables;

public sealed class SpellingTests
{
    private const string Composed = "l\u00F6ss", Split = "lo\u0308ss";

    [SkippableFact]
    public void TheComposedFormIsThatOfTheRuntime()
    {
        Skip.If(Split.Normalize() == Split, "This runtime has invariant globalization.");
        (int First, int Last)[] blocks =
            [(0x41, 0x7A), (0xC0, 0x24F), (0x300, 0x36F), (0x300, 0x36F), (0x391, 0x4FF), (0x915, 0x95F), (0x1100, 0x11C2), (0x1E00, 0x1EF9),
                (0x2126, 0x212B), (0x304B, 0x309A), (0xAC00, 0xAC40), (0xF900, 0xF910), (0x1D15E, 0x1D172)];
        var random = new Random(1);
        for (var trial = 0; trial < 30_000; trial++)
        {
            var text = string.Concat(random.GetItems(blocks, 5).Select(block => char.ConvertFromUtf32(random.Next(block.First, block.Last + 1))));
            Assert.Equal(text.Normalize(), UnicodeForm.Compose(text));
            Assert.Equal(text.Normalize(), UnicodeForm.Compose(text.Normalize(NormalizationForm.FormD)));
        }
    }

    [Theory]
    [InlineData(Composed, Split)]
    [InlineData(Split, Composed)]
    public void EitherFormNamesAColumnALevelOrAParameter(string own, string other)
    {
        var survey = Plots().WithFactor($"{own}type", Enumerable.Range(0, 12).Select(row => row % 2 == 1 ? "clay" : row < 6 ? own : other));
        var fit = Fixed($"value ~ {other}type").Fix($"variance[{other}]", 3) with { Group = $"{other}type", Separate = ["variance"] };
        var fitted = fit.Fit(survey);
        Assert.Equal((2, 3), (fitted.Coefficients.Count, fitted.Parameters[$"variance[{own}]"].Estimate));
        Assert.Equal(2, fitted.AdjustedMeans($"{own}type").Means.Count);
        double At(string level) => fitted.Predict(new Table().With("x", [2.5]).With($"{other}type", [level])).Mean[0];
        Assert.Equal(At(own), At(other));
    }

    [Theory]
    [InlineData("Clay", true)]
    [InlineData("clay.", true)]
    [InlineData("clays", false)]
    public void LevelsThatLookAlikeAreKeptApartAndWarnedOf(string second, bool warns)
    {
        var fit = Fixed("value ~ soil").Fit(Plots().WithFactor("soil", Enumerable.Range(0, 12).Select(row => row % 2 == 0 ? "clay" : second)));
        Assert.Equal((2, warns), (fit.Coefficients.Count, fit.Warnings.Any(warning => warning.Contains($"'clay' and '{second}'"))));
    }

    [Theory]
    [InlineData("clay", "Clay", 1)]
    [InlineData("clay", "CLAY.", 2)]
    [InlineData("clay", "ｃｌａｙ", 3)]
    [InlineData("クレイ ガ", "ｸﾚｲ　ｶﾞ", 3)]
    public void AStraySpellingIsTheUsualLevel(string usual, string stray, int rows)
    {
        FittedModel Fit(string other) => (Fixed("value ~ soil").Fix("variance", 1) with { Group = "soil" })
            .Fit(Plots().WithFactor("soil", Enumerable.Range(0, 12).Select(row => row % 2 == 1 ? "sand" : row >= 12 - (2 * rows) ? other : usual)));
        var (clean, fit) = (Fit(usual), FittedModel.FromJson(Fit(stray).ToJson()));
        Table At(string level) => new Table().With("x", [2.5]).With("value", [4.0]).With("soil", [level]);

        Assert.Equal(clean.Coefficients.Keys, fit.Coefficients.Keys);
        Assert.Equal(clean.LogLikelihood, fit.LogLikelihood);
        Assert.Contains(fit.Warnings, warning => warning.Contains($"'{stray}' as '{usual}'"));
        Assert.Equal(clean.Predict(At(usual)).Mean, clean.Predict(At(stray)).Mean);
        Assert.Equal(clean.Validate(At(usual)).Rmse, clean.Validate(At(stray)).Rmse);
    }

    [Fact]
    public void ACodeMatchesWithoutItsLeadingZeros()
    {
        var fit = Fixed("value ~ zone").Fit(Plots().WithFactor("zone", Enumerable.Range(0, 12).Select(row => $"0{row % 3}")));
        var place = new Table().With("x", [2.5]);

        Assert.Equal(fit.Predict(place.With("zone", ["02"])).Mean, fit.Predict(place.With("zone", [2.0])).Mean);
    }

    [Fact]
    public void AConditionTakesAllSpellingsOfALevel() =>
        Assert.Equal(3, new Table().With("soil", ["clay", "Clay", "sand", "clay"]).Where("soil=CLAY").RowCount);

    private static Survey Plots() => Survey.FromX([.. Enumerable.Range(0, 12).Select(row => (double)row)], [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]);

    private static SpatialModel Fixed(string formula) =>
        new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula(formula) }.Fix("range", 2).Fix("nugget", 1);
}
