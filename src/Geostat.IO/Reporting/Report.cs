using Geostat.Analyses;
using Geostat.IO.Reporting;

namespace Geostat.IO;

/// <summary>
/// An analysis as a folder: <c>report.html</c>, <c>model.json</c>, <c>predictions.csv</c> and <c>map.tif</c>. They appear together or not
/// at all, and the page opens offline. Only the files of an earlier report are replaced or removed, and never one that is an input.
/// </summary>
/// <example><code>Report report = Report.Write("results", Analysis.Of(survey), new() { Threshold = 150 });</code></example>
public sealed class Report
{
    internal const string PageName = "report.html", ModelName = "model.json";

    private Report(Analysis analysis, KrigedMap map, string folder, IEnumerable<string> strangers, Func<string, string> wording, TermEffects[] effects)
    {
        (Answers, Effects, Level) = ([.. map.Figures.Select(each => $"{each.Name}: {each.Figure}.")], effects, map.Level);
        (Analysis, Threshold) = (analysis, map.Threshold);
        Choices = [.. analysis.Choices.Select(wording)];
        Findings = [.. analysis.Findings.Append(map.Finding).Select(wording)];
        Omissions = [.. analysis.Omissions.Concat(map.Omissions).Select(wording)];
        var stale = strangers.Select(name => $"The {name} in this folder was there before, and does not belong to these results.");
        Warnings = [.. analysis.Warnings.Union(map.Warnings).Concat(stale).Select(wording)];
        string[] names = [PageName, ModelName, .. map.Files];
        Files = [.. names.Select(name => Path.Combine(folder, name))];
    }

    /// <summary>The results.</summary>
    public Analysis Analysis { get; }

    /// <summary>The figures that the report opens with, each with its interval: the mean over the map, and how much of it exceeds the threshold.</summary>
    public IReadOnlyList<string> Answers { get; }

    /// <summary>The level of the intervals.</summary>
    public double Level { get; }

    /// <summary>One for each of <see cref="ReportOptions.Means"/>.</summary>
    public IReadOnlyList<TermEffects> Effects { get; }

    /// <summary>What was chosen for the map and why.</summary>
    public IReadOnlyList<string> Choices { get; }

    /// <summary>The findings of the analysis, and that of the map.</summary>
    public IReadOnlyList<string> Findings { get; }

    /// <summary>Each step or file that was left out or replaced, and why.</summary>
    public IReadOnlyList<string> Omissions { get; }

    /// <summary>What a user should know before relying on the results.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The value whose probability of being exceeded was mapped, in the data's own units. It is 0 for classes.</summary>
    public double Threshold { get; }

    /// <summary>The paths of the files that were written. There is no raster unless the targets lie on a regular grid.</summary>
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
        model = (model ?? new(Covariance.Matern())).ForAnalysis(survey);
        Analysis Run() => Analysis.Of(survey, model, analysisOptions, progress, cancellationToken);
        return Write(folder, model, model.Bind(survey), Run, options ?? new(), progress, cancellationToken);
    }

    /// <summary>A line for each finding and file.</summary>
    public override string ToString() => Phrases.Lines([.. Findings, .. Files]);

    private static Report Write(
        string folder,
        SpatialModel model,
        Binding binding,
        Func<Analysis> analyze,
        ReportOptions options,
        IProgress<ProgressReport>? progress,
        CancellationToken cancellation)
    {
        using var inputs = (options.Map with { At = options.Targets ?? options.Map.At }).Protect(binding.Survey);
        using var staged = new StagedFiles(folder);
        var (page, saved) = (staged.PathOf(PageName), staged.PathOf(ModelName));
        using var plan = new MapPlan(model, binding, options, cancellation);
        string[] names = [PageName, ModelName, .. plan.Files];
        Array.ForEach(names, name => staged.PathOf(name));
        Array.ForEach(names, new EarlierReport(folder).EnsureReplaceable);
        if (options.Means.FirstOrDefault(term => binding.VariablesOf(term) is [] && !model.BoundBy(binding).RandomEffects.Contains(binding.RandomName(term))) is { } stranger)
        {
            throw new GeostatException($"'{stranger}' (ReportOptions.Means) is no term of the model. Add it to the formula (Trend.Formula).");
        }

        var analysis = analyze();
        TermEffects[] effects = [.. options.Means.Select(term => (analysis.Fit.PartFits is [.., var last] && analysis.Fit.Classes is [] ? last : analysis.Fit).Effects(term, options.Level, cancellationToken: cancellation))];
        ModelFile.Write(saved, analysis.MapFit, cancellation);
        var map = new KrigedMap(analysis.MapFit, plan, options, staged, progress, cancellation);

        // The folder may have changed during a long analysis.
        var earlier = new EarlierReport(folder);
        Array.ForEach(names, earlier.EnsureReplaceable);
        var outdated = earlier.Outdated(names);
        Array.ForEach(outdated, staged.Outdate);
        var report = new Report(analysis, map, folder, earlier.LookAlikes().Except([.. names, .. outdated]).Take(3), options.Wording, effects);
        progress?.Report(new("Drawing the report", 0));
        var source = binding.Survey.Table.Source is { } path ? $" in {Path.GetFileName(path)}" : "";
        var title = options.Title ?? $"Spatial analysis of {Phrases.Measured(analysis.Fit)}{source}";
        AtomicFile.WriteAllText(page, new ReportPage(report, map, title, EarlierReport.Listing(names.Skip(1).Select(staged.PathOf)), options.Command).Html());
        cancellation.ThrowIfCancellationRequested();
        staged.Publish();
        return report;
    }
}
