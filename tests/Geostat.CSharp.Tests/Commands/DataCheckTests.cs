using Geostat.IO;

namespace Geostat.Tests.Commands;

/// <summary>The checks of the data as a user meets them, on a simulated plot with one thing wrong. Line 1 is the header.</summary>
public sealed class DataCheckTests : IDisposable
{
    private static readonly string[] Given = ["--model", "exponential", "--anisotropy", "none", "--fix", "variance=1", "--fix", "range=30", "--fix", "nugget=0.1"];
    private static readonly (int X, int Y, int V)[] Plot = [.. Enumerable.Range(0, 40).Select(i => (5000 + (i * 37 % 100), 90000 + (i * i * 13 % 97), 20 + (i * 7 % 11)))];
    private static readonly string[] Rows = [.. Plot.Select(row => $"{row.X},{row.Y},{row.V}")];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ACleanPlotHasNoWarningAndItsSummaryNamesTheCoordinates()
    {
        var run = Fit("easting,northing,v", Rows);

        Assert.Equal("", run.Error);
        Assert.Contains("Coordinates: easting, northing", run.Output);
    }

    [Fact]
    public void ACopyIsNamedByItsLinesAndCountedOnceAndTheWarningIsSaved()
    {
        var run = Fit("x,y,v", ["5001,90001,", .. Rows, Rows[5]]);

        Assert.Contains("Rows 8 and 43 have the same site and value", run.Error);
        Assert.Contains("40 observations", run.Output);
        Assert.Contains(ModelFile.Read(scratch["model.json"]).Warnings, warning => warning.StartsWith("Rows 8 and 43", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("fit", "--formula", "v ~ 1")]
    [InlineData("fit", "--formula", "v ~ 1", "--family", "poisson")]
    [InlineData("fit", "--formula", "v ~ 1", "--family", "gamma")]
    [InlineData("fit", "--formula", "cbind(v, w) ~ 1")]
    [InlineData("test", "nugget", "--formula", "v ~ 1", "--simulations", "19")]
    [InlineData("variogram", "--formula", "v ~ 1")]
    public void AFileWithEveryRowTwiceGivesWhatTheCleanOneDoes(params string[] command)
    {
        string[] rows = [.. Rows.Select((row, i) => $"{row},{(i % 5 == 0 ? "" : $"{i * i % 7}")}")];
        string Result(string[] lines)
        {
            var run = Tool.Run([.. command, Write("data.csv", "x,y,v,w", lines), "--model", "exponential", "--json"]);
            var document = System.Text.Json.Nodes.JsonNode.Parse(run.Output)!.AsObject();
            Assert.Equal(lines.Length > rows.Length, run.Error.Contains("counted once", StringComparison.Ordinal));
            document.Remove("warnings");
            return document.ToJsonString();
        }

        Assert.Equal(Result(rows), Result([.. rows, .. rows]));
    }

    [Theory]
    [InlineData("0")]
    [InlineData("<1", "--censored")]
    public void AResponseThatIsCopiedBesideTrueRepeatsOfAnotherCountsOnce(string least, params string[] options)
    {
        string Second(int i) => i % 7 == 0 ? least : $"{i * i % 7}";
        string Result(bool isCopied)
        {
            var lines = Rows.Select((row, i) => $"{row},{Second(i)}")
                .Concat(Rows.Take(8).Select((row, i) => $"{row[..row.LastIndexOf(',')]},{40 + i},{(isCopied ? Second(i) : "")}"));
            var run = Tool.Run(["fit", Write("data.csv", "x,y,v,w", [.. lines]), "--formula", "cbind(v, w) ~ 1", "--model", "exponential", "--json", .. options]);
            var document = System.Text.Json.Nodes.JsonNode.Parse(run.Output)!.AsObject();
            Assert.Equal(isCopied, run.Error.Contains("For 'w' alone: 8 rows look like copies", StringComparison.Ordinal));
            document.Remove("warnings");
            return document.ToJsonString();
        }

        Assert.Equal(Result(false), Result(true));
    }

    [Fact]
    public void AFewEqualCountsAtOneSiteAreNoCopies() =>
        Assert.Contains("42 observations", Fit("x,y,v", [.. Rows, .. Rows[..2]], "--family", "poisson").Output);

    [Fact]
    public void ACodeIsRefusedUntilItIsNamedOrDenied()
    {
        string[] coded = [.. Rows[..3], "5001,90001,-9999", .. Rows[3..]];
        var data = Write("data.csv", "x,y,v", coded);
        Assert.Contains("40 observations", Fit("x,y,v", coded, "--no-data", "-9999").Output);
        string[][] commands =
        [
            ["fit", data], ["fit", data, "--censored"], ["analyze", data, "--out", scratch["out"]], ["test", "isotropy", data], ["variogram", data], ["intervals", data],
            ["validate", scratch["model.json"], "--test", data],
        ];

        Assert.All(commands, command => Tool.Run(command).Refuses("'v' is -9999 in row 5", "(--no-data -9999)", "(--no-data none)"));
        Tool.Run("fit", data, "--formula", "log(v) ~ 1").Refuses("row 5", "(--no-data -9999)");
        Tool.Run("fit", data, "--no-data", "-99").Refuses("(--where 'v!=-9999')");
        Assert.Contains("41 observations", Fit("x,y,v", coded, "--no-data", "none").Output);
        Assert.Equal(41, ModelFile.Read(scratch["model.json"]).LeaveOneOut().Count);
    }

    [Fact]
    public void DenyingACodeLeavesALevelCalledNone() =>
        Assert.Contains("40 observations", Fit("x,y,v,dose", Rows.Select((row, i) => $"{row},{(i % 2 == 0 ? "none" : "high")}"), "--formula", "v ~ dose", "--no-data", "none").Output);

    [Fact]
    public void ArraysAreScreenedToo()
    {
        var (survey, model) = (Survey.FromX([1, 2, 3, 4, 5], [3, 4, -9999, 5, 4]), new SpatialModel(Covariance.None()));

        Assert.Contains("Survey.TakingCodesAsNumbers", Assert.Throws<GeostatException>(() => model.Fit(survey)).Message);
        Assert.Equal(5, model.Fit(survey.TakingCodesAsNumbers()).ObservationCount);
    }

    [Fact]
    public void ACodeIsFoundInACovariateAsItIsWrittenAndNotInAFactorOrAnUnusedColumn()
    {
        string[] rows = [.. Rows.Select((row, i) => $"{row},{(i < 2 ? 9999 : i % 3)}")];

        Tool.Run("fit", Write("data.csv", "x,y,v,w", rows), "--formula", "v ~ sqrt(w)").Refuses("'w' is 9999 in rows 2, 3");
        Tool.Run("fit", scratch["data.csv"], "--formula", "v ~ 1", "--error", "w").Refuses("'w' is 9999 in rows 2, 3");
        Assert.Equal("", Fit("x,y,v,w", rows, "--formula", "v ~ factor(w)").Error);
        Assert.Equal("", Fit("x,y,v,w", rows, "--formula", "v ~ 1").Error);
    }

    [Fact]
    public void AStraySiteIsNamed() => Assert.Contains("The site in row 42 lies far from all others", Fit("x,y,v", [.. Rows, "0,0,21"]).Error);

    [Theory]
    [InlineData("z", "0.5", "1.5", "--coords", "x,y,z")]
    [InlineData("SampleDepth", "10", "30", "--coords", "x,y,SampleDepth")]
    [InlineData("year", "2019", "2020", "--group", "year")]
    [InlineData("visited", "2024-03-01", "2024-06-01", "--group", "visited")]
    public void AnUnusedDepthOrDateIsNamedWithTheOptionThatCuresIt(string column, string first, string second, string flag, string value)
    {
        string[] rows = [$"5001,90001,,{second}", .. Rows.Select(row => $"{row},{first}"), .. Plot.Select(row => $"{row.X},{row.Y},{row.V + 1},{second}")];

        Assert.Matches($@"40 rows repeat a site with another '{column}', as rows 3 and 43 do.*\({flag} {value}\)", Fit($"x,y,v,{column}", rows, "--formula", "v ~ 1").Error);
        Assert.DoesNotContain("repeat", Fit($"x,y,v,{column}", rows, "--formula", "v ~ 1", flag, value).Error);
        Assert.DoesNotContain("repeat", Fit("x,y,v,plant_height", rows.Select(row => row.Replace("-", "")), "--formula", "v ~ 1").Error);
    }

    [Theory]
    [InlineData("y,x,v", 0, "swapped")]
    [InlineData("x,y,v", 7000, @"1 of 41 targets .* far outside the data \(row 42\)")]
    [InlineData("x,y,v", 0, null)]
    public void EveryCommandChecksItsTargets(string header, int shift, string? expected)
    {
        Fit("x,y,v", Rows);
        var (model, targets) = (scratch["model.json"], Write("targets.csv", header, [.. Rows, $"{5050 + shift},90050,22"]));
        string[][] commands =
        [
            ["predict", model, "--at", targets, "--out", scratch["map.csv"]],
            ["simulate", model, "--at", targets, "--out", scratch["draws.csv"]],
            ["validate", model, "--test", targets],
            ["analyze", scratch["data.csv"], .. Given, "--at", targets, "--out", scratch["analysis"]],
        ];

        Assert.All(commands.Select(Tool.Run), run =>
        {
            Assert.Equal(0, run.Status);
            Assert.Matches(expected ?? @"\A(?!(?s:.*)(swapped|far outside))", run.Error);
        });
    }

    [Theory]
    [InlineData("90000,5000,90100,5100", "swapped")]
    [InlineData("0,0,100,100", "Most of the grid lies far outside")]
    public void AGridIsCheckedToo(string bounds, string expected)
    {
        Fit("x,y,v", Rows);

        Assert.Contains(expected, Tool.Run("predict", scratch["model.json"], "--cell", "20", "--bounds", bounds, "--out", scratch["map.csv"]).Error);
    }

    [Theory]
    [InlineData("meuse.csv", "zinc ~ dist + elev")]
    [InlineData("topo.csv", "z ~ 1")]
    [InlineData("nebraska-wheat.csv", "yield ~ 1")]
    [InlineData("mercer-hall-wheat.csv", "yield ~ 1")]
    public void ARealSurveyRaisesNoAlarm(string file, string formula)
    {
        var model = new SpatialModel(Covariance.None()) { Trend = Trend.Formula(formula) };

        Assert.Empty(model.Fit(Survey.FromTable(TableFile.Read(Files.Sample(file)))).Warnings);
    }

    private string Write(string name, string header, IEnumerable<string> rows) =>
        scratch.Write(name, $"{header}\n{string.Join('\n', rows)}\n");

    private ToolRun Fit(string header, IEnumerable<string> rows, params string[] options)
    {
        var run = Tool.Run(["fit", Write("data.csv", header, rows), .. Given, .. options, "--save", scratch["model.json"]]);
        Assert.True(run.Status == 0, run.Error);
        return run;
    }
}
