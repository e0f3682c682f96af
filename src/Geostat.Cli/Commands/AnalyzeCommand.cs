using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class AnalyzeCommand : Verb
{
    private readonly Argument<string> path;
    private readonly Option<string?> output;
    private readonly Option<bool> thorough;
    private readonly Option<bool> plugIn;
    private readonly Option<string?> targetLayer;
    private readonly Option<string?> title;
    private readonly Option<string?> units;
    private readonly Option<string?> means;
    private readonly ResponseOption response;
    private readonly DataOptions data;
    private readonly ModelOptions model;
    private readonly PosteriorOptions posterior;
    private readonly TargetOptions targets;
    private readonly KrigingOptions kriging;

    public AnalyzeCommand()
        : base(
            "analyze",
            "The whole job: choose a model, test and validate it, and write report.html, model.json, predictions.csv and map.tif.",
            "meuse.csv --formula 'zinc ~ 1' --threshold 500 --out results")
    {
        path = Command.Operand<string>("DATA", DataOptions.Help);
        output = Command.Flag<string?>("--out", "DIR", "The folder for the results. By default it is named after the data: field-analysis for field.csv.");
        thorough = Command.Flag<bool>("--thorough", "",
            "Take every step in full, such as the profiles of a large survey, however long that takes.");
        plugIn = Command.Flag<bool>("--plug-in", "", "Map from the single best fit, with no averaging over parameters, no Box-Cox scale and no downweighting of outliers.");
        (data, model, posterior, targets, kriging) = (new(Command), new(Command), new(Command), new(Command), new(Command));
        response = new(Command);
        title = Command.Flag<string?>("--title", "TEXT", "The heading of the report.");
        units = Command.Flag<string?>("--units", "TEXT", "The units of the response, such as mg/kg, for the report's maps and figures.");
        means = Command.Flag<string?>("--means", "TERM,...", "Add to the report a factor's adjusted means in rank order, a covariate's curve, or a random effect's predictions.");
        targetLayer = Command.Flag<string?>("--target-layer", "NAME", "As --layer, for the file of --at, --mask or --areas.");
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var file = parsed.GetRequiredValue(path);
        var specified = posterior.AppliedTo(model.Model(parsed, data.Trend(parsed), Threads(parsed)), parsed, Seed(parsed));
        var choices = new AnalysisOptions
        {
            KeepAnisotropy = model.HasAnisotropy(parsed),
            KeepCovariance = model.HasCovariance(parsed),
            PlugIn = parsed.GetValue(plugIn),
            Thorough = parsed.GetValue(thorough),
            Response = response.Name(parsed),
            Seed = Seed(parsed),
        };
        var survey = data.Survey(parsed, file);
        var options = new ReportOptions
        {
            Map = targets.Targets(parsed, data.Gis, data.Reading.Options(parsed) with { Layer = parsed.GetValue(targetLayer) }) with { Where = [], System = null },
            Prediction = kriging.Options(parsed),
            Wording = FlagNames.In,
            Title = parsed.GetValue(title),
            Units = parsed.GetValue(units),
            Means = parsed.List(means) ?? [],
            Command = SuggestedCommand.ForReport(parsed),
            Level = kriging.Level(parsed),
            Threshold = kriging.Threshold(parsed),
        };
        var folder = parsed.GetValue(output) ?? $"{Path.GetFileNameWithoutExtension(file)}-analysis";
        var report = terminal.Track(progress => Report.Analyze(folder, survey, specified, choices, options, progress, terminal.Cancellation));
        return new(() => Text(report), () => Document(report), [.. report.Warnings, .. SuggestedCommand.For(parsed, report.Analysis), .. model.Warnings(parsed, report.Analysis.Fit), .. kriging.Warnings(parsed), .. data.Gis.Unused(parsed, report.Analysis.Fit)], Math.Max(Status.Of(report.Analysis.Fit), Status.Of(report.Analysis.MapFit)));
    }

    private static string Text(Report report)
    {
        static string[] List(string title, IReadOnlyList<string> items) =>
            items.Count == 0 ? [] : [string.Join(Environment.NewLine, items.Select(item => $"  - {item}").Prepend(title))];
        return TextTable.Paragraphs(
        [
            report.Analysis.MapFit.Summary(withWarnings: false),
            .. List($"The answer, with {Analyses.Phrases.Number(100 * report.Level, 6)}% intervals", report.Answers),
            .. List("Chosen for the map", report.Choices),
            .. List("Findings", report.Findings),
            .. List("Left out or replaced", report.Omissions),
            $"Wrote {string.Join(", ", report.Files)}.",
        ]);
    }

    private static JsonObject Document(Report report)
    {
        static JsonObject? Test(RatioTest? test) => test is null ? null : Json.Of(test.Result);
        var (analysis, document, written) = (report.Analysis, Json.Of(report.Analysis.MapFit), Json.Of(report.Analysis.Fit));
        FitSection.Of(analysis.MapProfiles, 0.95).AddTo(document);
        foreach (var (name, interval) in analysis.MapFit.Posterior?.Parameters.Where(each => !analysis.MapProfiles.ContainsKey(each.Key)) ?? [])
        {
            (document["parameters"]![name]!["lower"], document["parameters"]![name]!["upper"]) = (Json.Number(interval.Lower), Json.Number(interval.Upper));
        }

        FitSection.Of(analysis.Profiles, 0.95).AddTo(written);
        document["formulaFit"] = written;
        document["spatialStructure"] = analysis.HasSpatialStructure;
        document["tests"] = new JsonObject { ["isotropy"] = Test(analysis.Isotropy), ["nugget"] = Test(analysis.Nugget) };
        document["validation"] = analysis.ClassValidation is { } classes ? Json.Of(classes) : analysis.Validation is null ? null : Json.Of(analysis.Validation);
        document["map"] = Json.Of(analysis.MapFit);
        document["anisotropic"] = analysis.IsAnisotropic;
        document["tests"]!["decisiveIsotropy"] = analysis.DecisiveIsotropyTest is { } decisive ? Json.Of(decisive) : null;
        document["errorBars"] = analysis.Calibration is null ? null : Json.Of(analysis.Calibration);
        if (analysis.Fit.SpaceTime is not null)
        {
            document["forms"] = Json.Object(analysis.Forms.ToDictionary(form => Json.Word(form.Key), form => form.Value), aic => Json.Number(aic));
        }

        if (analysis.Fit.Responses.Count > 0)
        {
            (document["response"], document["tests"]!["independence"]) = (analysis.Fit.Response, Test(analysis.Independence));
            document["cokriging"] = Json.Object(analysis.CokrigingGains, gain => new JsonObject { ["alone"] = Json.Of(gain.Alone), ["joint"] = Json.Of(gain.Joint) });
        }

        document["answers"] = Json.Array(report.Answers);
        document["choices"] = Json.Array(report.Choices);
        document["threshold"] = analysis.ClassValidation is null ? report.Threshold : null;
        document["findings"] = Json.Array(report.Findings);
        document["omissions"] = Json.Array(report.Omissions);
        document["files"] = Json.Array(report.Files);
        return document;
    }
}
