using Geostat.Analyses;
using Geostat.IO.Reporting;

namespace Geostat.IO;

/// <summary>
/// An analysis as a folder: <c>report.html</c>, <c>model.json</c>, <c>predictions.csv</c> and <c>map.tif</c>. They appear together or not
/// at all, and the page opens offline.
/// </summary>
/// <example><code>Report report = Report.Write("results", Analysis.Of(survey), new() { Threshold = 150 });</code></example>
public sealed class Report
{
    private const string PageName = "report.html", ModelName = "model.json", TableName = "predictions.csv", RasterName = "map.tif";

    private Report(Analysis analysis, KrigedMap map, string folder, bool keepsOldRaster, Func<string, string> wording)
    {
        (Analysis, Threshold) = (analysis, map.Threshold);
        Findings = [.. analysis.Findings.Append(map.Finding).Select(wording)];
        Omissions = [.. analysis.Omissions.Concat(map.Omissions).Select(wording)];
        string[] stale = keepsOldRaster ? [$"The {RasterName} in this folder was there before, and does not belong to these results."] : [];
        Warnings = [.. analysis.Warnings.Concat(stale).Select(wording)];
        string[] names = map.HasRaster ? [PageName, ModelName, TableName, RasterName] : [PageName, ModelName, TableName];
        Files = [.. names.Select(name => Path.Combine(folder, name))];
    }

    /// <summary>The results.</summary>
    public Analysis Analysis { get; }

    /// <summary>The findings of the analysis, and that of the map.</summary>
    public IReadOnlyList<string> Findings { get; }

    /// <summary>Each step or file that was left out or replaced, and why.</summary>
    public IReadOnlyList<string> Omissions { get; }

    /// <summary>What a user should know before relying on the results.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The value whose probability of being exceeded was mapped, in the data's own units.</summary>
    public double Threshold { get; }

    /// <summary>The paths of the files that were written. There is no raster unless the targets lie on a square grid.</summary>
    public IReadOnlyList<string> Files { get; }

    /// <summary>Kriges the map of an analysis, and writes the folder.</summary>
    /// <exception cref="GeostatException">
    /// The folder cannot be written, or the targets cannot be predicted. Earlier files are untouched.
    /// </exception>
    public static Report Write(
        string folder,
        Analysis analysis,
        ReportOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(analysis);
        return Write(folder, analysis.Fit.Model, analysis.Fit.Binding, () => analysis, options ?? new(), progress, cancellationToken);
    }

    /// <summary>Checks the folder and the targets, and only then analyses a survey and writes the folder.</summary>
    /// <exception cref="GeostatException">The folder, the targets, the data or the model are unfit. Earlier files are untouched.</exception>
    public static Report Analyze(
        string folder,
        Survey survey,
        SpatialModel? model = null,
        AnalysisOptions? analysisOptions = null,
        ReportOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        model ??= new(Covariance.Matern());
        Analysis Run() => Analysis.Of(survey, model, analysisOptions, progress, cancellationToken);
        return Write(folder, model, model.Bind(survey), Run, options ?? new(), progress, cancellationToken);
    }

    private static Report Write(
        string folder,
        SpatialModel model,
        Binding binding,
        Func<Analysis> analyze,
        ReportOptions options,
        IProgress<ProgressReport>? progress,
        CancellationToken cancellation)
    {
        using var staged = new StagedFiles(folder);
        var (page, saved, table, raster) =
            (staged.PathOf(PageName), staged.PathOf(ModelName), staged.PathOf(TableName), staged.PathOf(RasterName));
        var plan = new MapPlan(model, binding, options, cancellation);
        var analysis = analyze();
        ModelFile.Write(saved, analysis.Fit, cancellation);
        var map = new KrigedMap(analysis.Fit, plan, options, (table, raster), progress, cancellation);

        // A raster beside an earlier report is that report's. GIS programs keep its statistics in a file beside it.
        var replacesRaster = map.HasRaster || File.Exists(Path.Combine(folder, PageName));
        Array.ForEach<string>(replacesRaster ? [RasterName, $"{RasterName}.aux.xml"] : [], staged.Outdate);
        var report = new Report(analysis, map, folder, !replacesRaster && File.Exists(Path.Combine(folder, RasterName)), options.Wording);
        progress?.Report(new("Drawing the report", 0));
        var source = binding.Survey.Table.Source is { } path ? $" in {Path.GetFileName(path)}" : "";
        AtomicFile.WriteAllText(
            page, new ReportPage(report, map, options.Title ?? $"Spatial analysis of {Phrases.Measured(analysis.Fit)}{source}").Html());
        cancellation.ThrowIfCancellationRequested();
        staged.Publish();
        return report;
    }
}
