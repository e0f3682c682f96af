using Geostat.Formulas;

namespace Geostat.Tests.Formulas;

public class FormulaTests
{
    private static readonly Table Data = new Table()
        .With("a", [1.0, 4, 0]).With("b", [2.0, 3, -1]).With("gap", [1, double.NaN, 2])
        .With("soil", ["clay", "sand", "clay"]).With("lead", ["1.5", "<0.5", "2"]).WithRowNumbers([11, 12, 13]);

    [Theory]
    [InlineData("z ~ 1", "1")]
    [InlineData("~ trend( 2 )", "1 trend(2)")]
    [InlineData("z ~ a*b*c", "1 a b c a:b a:c b:c a:b:c")]
    [InlineData("z ~ b:a + a + a:b + a:a", "1 a b:a")]
    [InlineData("z ~ (a + b):c - 1", "a:c b:c")]
    [InlineData("z ~ 0 + a*b - a:b", "a b")]
    [InlineData("z ~ -1 + a + 1", "1 a")]
    [InlineData("z ~ (a + b + c)^2", "1 a b c a:b a:c b:c")]
    [InlineData("z ~ I( x ^ 2 ) + log(a+1.0) + I(a*b/2) + factor(`soil`)", "1 I(x^2) log(a + 1) I(a * b/2) factor(soil)")]
    [InlineData("z ~ `pH (water)` + sqrt(`2 m`)", "1 pH (water) sqrt(`2 m`)")]
    public void TermsExpandAsInR(string text, string expected)
    {
        var formula = Formula.Parse(text);
        Assert.Equal(expected, string.Join(' ', formula.Terms.Select(term => string.Join(':', term)).Prepend(formula.HasIntercept ? "1" : "")).Trim());
    }

    [Theory]
    [InlineData("log(zinc + 1) ~ a", "log", "zinc")]
    [InlineData("sqrt(zinc) ~ a", "sqrt", "zinc")]
    [InlineData("log(zinc)/2 ~ a", null, "log(zinc)/2")]
    public void OnlyAnOutermostCallIsATransform(string text, string? transform, string inner)
    {
        var formula = Formula.Parse(text);
        Assert.Equal((transform, inner), (formula.ResponseTransform, formula.UntransformedResponse!.Label));
        Assert.Equal(["zinc", "a"], formula.Columns);
        Assert.Equal(["a"], formula.TermColumns);
    }

    [Theory]
    [InlineData("I(-b^2)", -4)]
    [InlineData("I(b^3^2)", 512)]
    [InlineData("I(a - b - 3)", -4)]
    [InlineData("I(a/b*4 + b^-1)", 2.5)]
    [InlineData("I((a + b) * 1e-1)", 0.3)]
    [InlineData("log10(abs(b) * 50)", 2)]
    [InlineData("log(exp(B))", 2)]
    [InlineData("I(sin(pi / b) + cos(abs(pi)))", 0)]
    public void ArithmeticHasItsUsualPrecedence(string text, double first) => Assert.Equal(first, Term(text).Numbers(Data)[0], 12);

    [Theory]
    [InlineData("log(a)", "row 13, where 'a' is 0.*add a constant")]
    [InlineData("exp(log(a))", "row 13, where 'a' is 0")]
    [InlineData("sqrt(b)", "row 13, where 'b' is -1")]
    [InlineData("I(b/a)", "row 13.*not a finite number")]
    [InlineData("I(gap^0)", "'gap' has no value in row 12")]
    [InlineData("log(soil)", "'soil' holds text")]
    [InlineData("lead", @"row 12 has '<0.5'.*SpatialModel.Censored")]
    public void BadValuesAreNamedWithTheirRow(string text, string message) =>
        Assert.Matches(message, Assert.Throws<GeostatException>(() => Term(text).Numbers(Data)).Message);

    [Fact]
    public void PiIsAColumnExceptInAnAngle() => Assert.Equal(["pi", "t"], Formula.Parse("z ~ log(pi) + sin(pi * t)").TermColumns);

    [Fact]
    public void SeveralResponsesAreNamedByTheirColumns() =>
        Assert.Equal(["lead", "zinc (ppm)", "a/b"], Trend.Formula("cbind(log(lead + 1), `zinc (ppm)`, a / b) ~ 1").Responses);

    [Fact]
    public void SpoiltNumbersAreAFactorOnlyOnRequest()
    {
        Assert.True(Term("soil").IsFactor(Data));
        Assert.False(Term("a").IsFactor(Data));
        Assert.Throws<GeostatException>(() => Term("lead").IsFactor(Data));
        Assert.True(Term("factor(lead)").IsFactor(Data));
        Assert.Equal(["1.5", "<0.5", "2"], Term("factor(lead)").Labels(Data));
        Assert.Equal(["2", "3", "-1"], Term("factor(b)").Labels(Data));
    }

    [Theory]
    [InlineData("zinc", "position 5: '~' is expected")]
    [InlineData("z ~ a +", "position 8: a column name")]
    [InlineData("z ~ ln(a)", "position 5: 'ln' is not one of")]
    [InlineData("z ~ a^2", @"position 6: write a power as I\(x\^2\)")]
    [InlineData("z ~ soil type", "position 10.*backquotes")]
    [InlineData("z ~ trend(1.5)", "whole degree")]
    [InlineData("z ~ a + z", "response")]
    [InlineData("cbind(a, z) ~ z", "response")]
    [InlineData("cbind(z, log(Z)) ~ 1", "position 10.*'Z' twice")]
    [InlineData("log(cbind(a, b)) ~ 1", "transform each response inside")]
    [InlineData("cbind(a b) ~ 1", "position 9: ',' or")]
    [InlineData("cbind(a, b, c, d, e, f, g, h, i) ~ 1", "at most 8")]
    public void MistakesArePointedAt(string text, string message) =>
        Assert.Matches(message, Assert.Throws<GeostatException>(() => Formula.Parse(text)).Message);

    [Theory]
    [InlineData("(", 5000, "nested")]
    [InlineData("log(", 100_000, "nested")]
    [InlineData("I(-", 3000, "nested")]
    [InlineData("v#*", 40, "too many terms")]
    public void AbsurdFormulasAreRefused(string piece, int count, string message)
    {
        var text = "z ~ " + string.Concat(Enumerable.Range(0, count).Select(index => piece.Replace("#", $"{index}"))) + "a";
        Assert.Contains(message, Assert.Throws<GeostatException>(() => Formula.Parse(text)).Message);
    }

    [Theory]
    [InlineData("zinc")]
    [InlineData("2nd crop")]
    [InlineData("a`b\\")]
    [InlineData(".")]
    public void QuotedNamesParseBack(string name) => Assert.Equal([name], Term(Formula.Quote(name)).Columns);

    [Fact]
    public void RandomTextFailsOnlyWithOurOwnError()
    {
        string[] pieces = ["a", "b", "a", "b", "soil", "gap", "+", "+", "-", "*", ":", "^", "/", "(", ")", ")", "log(", "I(", "factor(", "trend(", "0", "1", "2", "1e", ".", "`", "\\", " ", "~", ",", "\0", "é"];
        var random = new Random(1);
        var accepted = 0;
        for (var trial = 0; trial < 20_000; trial++)
        {
            var text = (trial % 4 == 0 ? "" : "z ~ ") + string.Concat(random.GetItems(pieces, random.Next(8)));
            var failure = Record.Exception(() =>
            {
                foreach (var variable in Formula.Parse(text).WithDots(["a"]).Terms.SelectMany(term => term).Where(variable => variable.TrendDegree is null))
                {
                    Assert.Equal(variable.Label, Term(variable.Text).Label);
                    Assert.True(variable.IsFactor(Data) ? variable.Labels(Data).Length == 3 : variable.Numbers(Data).All(double.IsFinite));
                }
            });
            Assert.True(failure is null or GeostatException, $"{text}: {failure}");
            accepted += failure is null ? 1 : 0;
        }

        Assert.InRange(accepted, 200, 10_000);
    }

    private static Variable Term(string text) => Formula.Parse("~" + text).Terms[0][0];
}
