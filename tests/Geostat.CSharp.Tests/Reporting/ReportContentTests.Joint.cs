using Geostat.IO;

namespace Geostat.Tests.Reporting;

public sealed partial class ReportContentTests
{
    [Fact]
    public void TheReportOfSeveralResponsesMapsTheChosenOneAndSaysWhatTheOthersAdd()
    {
        var model = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("cbind(log(zinc), log(lead)) ~ 1") };
        var survey = Survey.FromTable(TableFile.Read(Files.Sample("meuse-gaps.csv")).Slice(0, 80));

        var report = Report.Analyze(scratch.Folder, survey, model, new() { Response = "lead", KeepAnisotropy = true }, new() { Targets = Cells });

        var (figures, gain) = (Figures(File.ReadAllText(scratch["report.html"])), report.Analysis.CokrigingGains["lead"]);
        Assert.Equal(ModelFile.Read(scratch["model.json"]).ForResponse("lead").Predict(Cells).BackMedian(), Values(figures["Predicted lead (median)"]), Near);
        Assert.Equal(6, figures["Empirical and fitted variograms and cross-variograms"].GetProperty("data").GetArrayLength());
        Assert.Equal((20, gain.Joint.Rmse), (report.Analysis.Validation!.Count, report.Analysis.Validation.Rmse));
        Assert.True(gain.Joint.Rmse < gain.Alone.Rmse / 2);
        Assert.Contains(report.Findings, finding => finding.Contains("cut the typical error in log(lead)", StringComparison.Ordinal));
    }

    [Fact]
    public void TheReportOfTimesNamesItsFormAndMapsFromTheFirstTimeToTheLast()
    {
        var model = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("ozone ~ 1"), Time = "date" };
        var survey = Survey.FromTable(TableFile.Read(Files.Sample("stations-simulated.csv")).Where("date<=2024-06-07"));
        var cells = new Table().With("x", [20, 60, 20, 60]).With("y", [20, 20, 60, 60]);

        var report = Report.Analyze(scratch.Folder, survey, model, new() { PlugIn = true, KeepAnisotropy = true }, new() { Targets = cells });

        var (figures, analysis) = (Figures(File.ReadAllText(scratch["report.html"])), report.Analysis);
        Assert.Equal((4, analysis.Forms.MinBy(form => form.Value).Key), (analysis.Forms.Count, analysis.Fit.SpaceTime));
        Assert.Contains("lowest AIC of the 4", report.Choices[0], StringComparison.Ordinal);
        Assert.Equal(["map_2024-06-01.tif", "map_2024-06-03.tif", "map_2024-06-05.tif", "map_2024-06-07.tif"], report.Files.Skip(3).Select(Path.GetFileName));
        Assert.Equal(analysis.MapFit.Predict(cells.With("date", Enumerable.Repeat("2024-06-03", 4))).Mean, Values(figures["2024-06-03"]), Near);
        Assert.Contains("Empirical and fitted variograms at several lags in time (days)", figures.Keys);
        Assert.DoesNotContain(report.Warnings, warning => warning.Contains("repeat", StringComparison.Ordinal));
    }
}
