using System.IO.Compression;
using Geostat.IO;

namespace Geostat.Tests;

/// <summary>Families, limits and averaging through the tool, on simulated data. In a line of options, a semicolon separates the words.</summary>
public sealed class ResponseCommandTests : IDisposable
{
    private const string Counts = "count ~ offset(log(time));--family;poisson", Shares = "successes ~ 1;--family;binomial;--trials;trials", Limits = "log(lab) ~ 1;--censored";

    private static readonly Table Data = SimulatedResponses.Table;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(Counts)]
    [InlineData(Shares + ";--engine;vecchia;--neighbours;10")]
    [InlineData("present ~ 1;--family;binomial")]
    [InlineData("catch ~ 1;--family;tweedie")]
    [InlineData(Limits)]
    [InlineData("amount ~ 1;--bayesian;--draws;6;--transform;box-cox;--outliers;downweight")]
    public void EveryVerbTakesTheSavedModelAndItsMapFollowsTheSimulatedSurface(string options)
    {
        var (model, output) = (Saved(options), scratch["out.csv"]);
        Table Written(params string[] arguments)
        {
            Assert.Equal(0, Tool.Run([.. arguments, "--out", output]).Status);
            var table = TableFile.Read(output);
            Assert.All(table.ColumnNames, name => Assert.All(table.NumbersArray(name), value => Assert.True(double.IsFinite(value), name)));
            return table;
        }

        var map = Written("predict", model, "--cell", "10", "--threshold", "0.5");
        var truth = map.NumbersArray("x").Zip(map.NumbersArray("y"), (x, y) => Math.Sin(x / 15) + Math.Cos(y / 20));
        Assert.InRange(MathNet.Numerics.Statistics.Correlation.Spearman(truth, map.NumbersArray("prediction")), 0.6, 1);
        Assert.All(Written("predict", model, "--cell", "40", "--block", "40x40").NumbersArray(map.Has("back_mean") ? "area_mean" : "prediction"), mean => Assert.True(mean > 0));
        Assert.All(Written("simulate", model, "--cell", "25", "--back-transform").NumbersArray("simulation_1"), value => Assert.True(value >= 0));
        Assert.Equal(SimulatedResponses.Rows, Written("validate", model, "--leave-out", "zone").NumbersArray("standardized_error").Length);
        Assert.InRange(Tool.Run("validate", model, "--json").Number("coverage"), 0.85, 1);
    }

    [Fact]
    public void ANewCountHasWholeLimitsAndItsOwnExposure()
    {
        var targets = scratch.Write("targets.csv", "x,y,time\n20,20,1\n20,20,10\n");

        Assert.Equal(0, Tool.Run("predict", Saved(Counts), "--at", targets, "--target", "measurement", "--out", scratch["out.csv"]).Status);

        var table = TableFile.Read(scratch["out.csv"]);
        Assert.Equal(10, table.Numbers("observation_mean")[1] / table.Numbers("observation_mean")[0], 1e-3);
        Assert.All(table.NumbersArray("observation_upper"), limit => Assert.True(double.IsInteger(limit) && limit > 0));
    }

    [Fact]
    public void RefittingAFoldIsFittingTheOtherRowsAndTestingOnIt()
    {
        var blind = Tool.Run("validate", Saved("log(amount) ~ 1"), "--leave-out", "zone", "--refit", "--json");

        var squares = Enumerable.Range(0, 4).Average(zone =>
        {
            Table Rows(bool inside) => Data.Select([.. Enumerable.Range(0, Data.RowCount).Where(row => (row % 4 == zone) == inside)]);
            return Math.Pow(SimulatedResponses.Model("log(amount) ~ 1").Fit(Survey.FromTable(Rows(false))).Validate(Rows(true)).Rmse, 2);
        });
        Assert.Equal(Math.Sqrt(squares), blind.Number("rmse"), 1e-3);
    }

    [Fact]
    public void CompactFoldsAreHarderThanRandomOnes()
    {
        var model = Saved("log(amount) ~ 1");

        Assert.True(Tool.Run("validate", model, "--spatial-folds", "4", "--json").Number("rmse") > Tool.Run("validate", model, "--folds", "4", "--json").Number("rmse"));
        Tool.Run("validate", model, "--folds", "4", "--spatial-folds", "4").Refuses("--folds and --spatial-folds");
    }

    [Fact]
    public void AveragingKeepsTheEstimatesAndAddsTheirIntervals()
    {
        var (plain, averaged) = (Fit("log(amount) ~ 1;--json"), Fit("log(amount) ~ 1;--json;--bayesian;--draws;5;--prior;nugget=beta(2,2)"));

        Assert.Equal(plain.Number("parameters", "range", "estimate"), averaged.Number("parameters", "range", "estimate"));
        Assert.InRange(averaged.Number("posterior", "range", "median"), averaged.Number("posterior", "range", "lower"), averaged.Number("posterior", "range", "upper"));
        Assert.Equal((5, "beta(2, 2)"), (averaged.Number("draws"), averaged.Json.GetProperty("priors").GetProperty("nugget").GetProperty("prior").GetString()));
    }

    [Fact]
    public void LimitsAreReadFromAEuropeanTableAndAWorkbook()
    {
        var expected = Fit($"{Limits};--json").Number("logLikelihood");
        string[] lines = File.ReadAllLines(scratch["data.csv"]);
        var european = scratch.Write("european.csv", string.Join('\n', lines).Replace(',', ';').Replace('.', ','));

        Assert.Equal(expected, Fit($"{Limits};--json", european).Number("logLikelihood"));
        Assert.Equal(expected, Fit($"{Limits};--json", Workbook(lines)).Number("logLikelihood"));
    }

    [Theory]
    [InlineData(';', "0,5", ">1,250", 1.25)]
    [InlineData(';', "0,5", ">1.250", null)]
    [InlineData('\t', "0.5", ">1.250", 1.25)]
    [InlineData('\t', "0.5", ">1,250", null)]
    public void ALimitHasTheDecimalMarkOfItsColumn(char separator, string half, string limit, double? meant)
    {
        var file = scratch.Write("marks.csv", $"x y lab\n0 0 {half}\n1 0 {limit}\n0 1 1\n2 2 2\n3 1 1\n".Replace(' ', separator));

        var run = Tool.Run("fit", file, "--censored", "--model", "none", "--save", scratch["model.json"]);

        if (meant is { } value)
        {
            Assert.Equal(value, ModelFile.Read(scratch["model.json"]).Binding.CoreSurvey.Values[1]);
        }
        else
        {
            run.Refuses("Row 3", "no mark for thousands");
        }
    }

    [Theory]
    [InlineData(Counts + ";--outliers;downweight", "cannot go with downweighting outliers")]
    [InlineData("amount ~ 1;--bayesian;--engine;pooled", "Averaging over the parameters cannot go with the pooled engine")]
    public void AnAnalysisRefusesWhatItWasAskedForAndCannotDo(string options, string cause) =>
        Tool.Run(["analyze", SimulatedResponses.Write(scratch), "--out", scratch["report"], "--formula", .. options.Split(';')]).Refuses(cause);

    [Theory]
    [InlineData(Counts, "count", -1, "-1 in row 6", "whole number")]
    [InlineData(Counts, "count", 1.5, "1.5 in row 6", "whole number")]
    [InlineData(Counts, "time", 0, "row 6", "offset must be finite")]
    [InlineData(Shares, "successes", 99, "row 6", "more successes than its trials")]
    [InlineData(Shares, "trials", 0, "row 6", "above zero")]
    [InlineData("amount ~ 1;--family;gamma", "amount", 0, "row 6", "tweedie")]
    public void ABadEntryIsNamedByItsRow(string options, string column, double entry, string where, string why)
    {
        var table = Data.With(column, [.. Data.NumbersArray(column).Select((value, row) => row == 4 ? entry : value)]);

        Fit(options, SimulatedResponses.Write(scratch, table)).Refuses(where, why);
    }

    [Theory]
    [InlineData("none ~ 1;--family;poisson", "Every value is zero")]
    [InlineData("below ~ 1;--censored", "Every value is censored")]
    [InlineData("present ~ tell;--family;binomial", "'tell' separates")]
    [InlineData("zone ~ 1;--family;binomial", "two levels")]
    [InlineData("word ~ 1", "--family binomial")]
    [InlineData("lab ~ 1", "--censored")]
    [InlineData("amount ~ offset(log(time));--transform;box-cox", "cannot go with an offset")]
    [InlineData("count ~ 1;--trials;trials", "binomial family")]
    [InlineData("log(amount) ~ 1;--family;gamma", "a transformed response")]
    [InlineData("lab ~ 1;--family;gamma;--censored", "censored values")]
    [InlineData(Counts + ";--transform;box-cox", "Box-Cox")]
    [InlineData(Counts + ";--error;amount", "known errors")]
    [InlineData(Counts + ";--outliers;downweight", "cannot go with downweighting outliers")]
    [InlineData(Counts + ";--engine;pooled", "pooled engine")]
    [InlineData(Counts + ";--information;expected", "expected information")]
    [InlineData(Limits + ";--terms;kenward-roger", "Kenward-Roger adjustment cannot go with censored values")]
    [InlineData("amount ~ 1;--bayesian;--engine;pooled", "Averaging over the parameters cannot go with the pooled engine")]
    [InlineData("amount ~ 1;--draws;5", "--bayesian")]
    [InlineData("amount ~ 1;--bayesian;--prior;rnge=uniform(1,2)", "no prior 'rnge'")]
    public void WhatCannotBeFittedIsRefusedByNameAndNothingIsSaved(string options, string cause)
    {
        var present = Data.NumbersArray("present");
        var table = Data.With("none", new double[Data.RowCount]).With("below", present.Select(_ => "<1")).With("word", present.Select(value => value == 1 ? "yes" : "no"))
            .With("tell", [.. present.Select((value, row) => value + (row / 200.0))]);

        Fit($"{options};--save;{scratch["model.json"]}", SimulatedResponses.Write(scratch, table)).Refuses(cause);

        Assert.False(File.Exists(scratch["model.json"]));
    }

    [Fact]
    public void AThresholdForAShareMustBeAProbability()
    {
        Tool.Run("predict", Saved(Shares), "--cell", "25", "--threshold", "20", "--out", scratch["out.csv"]).Refuses("0.2 for 20%");
        Tool.Run(["analyze", scratch["data.csv"], "--formula", .. Shares.Split(';'), "--threshold", "20", "--out", scratch["report"]]).Refuses("0.2 for 20%");
    }

    [Fact]
    public void ATestOnALatticeRefusesAFamily() =>
        Tool.Run("test", "isotropy", Files.Sample("lattice-10x10.csv"), "--statistic", "arcsine", "--family", "poisson").Refuses("A statistic for lattices cannot go with a response family");

    [Fact]
    public void CensoringWithNoLimitsSaysSo() => Assert.Contains("No entry of 'amount' is a limit", Fit("amount ~ 1;--censored").Error, StringComparison.Ordinal);

    private ToolRun Fit(string options, string? file = null) =>
        Tool.Run(["fit", file ?? SimulatedResponses.Write(scratch), "--model", "exponential", "--anisotropy", "none", "--formula", .. options.Split(';')]);

    private string Saved(string options)
    {
        var run = Fit($"{options};--save;{scratch["model.json"]}");
        Assert.True(run.Status == 0, run.Error);
        return scratch["model.json"];
    }

    /// <summary>The least workbook that holds these lines, with numbers as numbers and the rest as text.</summary>
    private string Workbook(string[] lines)
    {
        const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"", Office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Cell(string text) => char.IsDigit(text[^1]) && text[0] is '-' or (>= '0' and <= '9')
            ? $"<c><v>{text}</v></c>"
            : $"<c t=\"inlineStr\"><is><t>{System.Net.WebUtility.HtmlEncode(text)}</t></is></c>";
        using var zip = ZipFile.Open(scratch["data.xlsx"], ZipArchiveMode.Create);
        void Add(string name, string xml)
        {
            using var writer = new StreamWriter(zip.CreateEntry(name).Open());
            writer.Write(xml);
        }

        Add("xl/workbook.xml", $"<workbook {Main} xmlns:r=\"{Office}\"><sheets><sheet name=\"data\" sheetId=\"1\" r:id=\"r1\"/></sheets></workbook>");
        Add("xl/_rels/workbook.xml.rels", "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
            + $"<Relationship Id=\"r1\" Type=\"{Office}/worksheet\" Target=\"worksheets/sheet1.xml\"/></Relationships>");
        Add("xl/worksheets/sheet1.xml", $"<worksheet {Main}><sheetData>{string.Concat(lines.Select(line => $"<row>{string.Concat(line.Split(',').Select(Cell))}</row>"))}</sheetData></worksheet>");
        return scratch["data.xlsx"];
    }
}
