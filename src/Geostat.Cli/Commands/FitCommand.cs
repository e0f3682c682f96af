using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class FitCommand : Verb
{
    private readonly Argument<string> path;
    private readonly Option<string?> save;
    private readonly Option<bool> plugIn;
    private readonly DataOptions data;
    private readonly ModelOptions model;
    private readonly PosteriorOptions posterior;
    private readonly InferenceOptions inference;

    public FitCommand()
        : base("fit", "Estimate the covariance and the trend of a model that you choose.", "meuse.csv --formula 'log(zinc) ~ sqrt(dist)' --save model.json")
    {
        path = Command.Operand<string>("DATA", DataOptions.Help);
        save = Command.Flag<string?>("--save", "MODEL", "Save the fitted model here: as JSON, or in binary if the name ends in .geostat.");
        plugIn = Command.Flag<bool>("--plug-in", "", "Let predictions take the estimates as known. By default they allow for their uncertainty, wherever that matters.");
        (data, model, posterior, inference) = (new(Command), new(Command), new(Command), new(Command));
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var specified = posterior.AppliedTo(model.Model(parsed, data.Trend(parsed), Threads(parsed)), parsed, Seed(parsed)) with { PlugIn = parsed.GetValue(plugIn) };
        inference.Check(parsed, specified);
        var (survey, destination) = (terminal.Compute(_ => data.Survey(parsed, parsed.GetRequiredValue(path))), parsed.GetValue(save));
        if (destination is not null)
        {
            AtomicFile.EnsureWritable(destination);
        }

        var fit = terminal.Compute(progress => specified.Fit(survey, progress, terminal.Cancellation));
        (fit, var sections) = terminal.Compute(progress => inference.Sections(parsed, fit, Seed(parsed), progress, terminal.Cancellation));
        if (destination is not null)
        {
            terminal.Compute(progress => fit.SampleParameters(progress, terminal.Cancellation));
            ModelFile.Write(destination, fit, terminal.Cancellation);
        }

        JsonObject Document()
        {
            var document = Json.Of(fit);
            sections.ForEach(section => section.AddTo(document));
            return document;
        }

        return new(
            () => TextTable.Paragraphs([fit.Summary(withWarnings: false), .. FitSection.Importance(fit), .. sections.Select(section => section.Text())]),
            Document,
            [.. fit.Warnings.Union(sections.SelectMany(section => section.Warnings)), .. model.Warnings(parsed, fit), .. data.Gis.Unused(parsed, fit)],
            Status.Of(fit));
    }
}
