using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class ValidateCommand : Verb
{
    private readonly Argument<string> model;
    private readonly Option<string?> test;
    private readonly Option<int?> folds;
    private readonly Option<int?> neighbours;
    private readonly Option<string?> output;
    private readonly GisOptions gis;
    private readonly ReadingOptions reading;

    public ValidateCommand()
        : base("validate", "Check a saved model's predictions and their error bars; leave-one-out by default.", "model.json --folds 10")
    {
        model = Command.Operand<string>("MODEL", "A model saved by fit or analyze.");
        test = Command.Flag<string?>("--test", "TABLE", "Predict the observations of this table.");
        folds = Command.Flag<int?>("--folds", "K", "Predict each of K random folds from the others.");
        neighbours = Command.Flag<int?>("--neighbours", "M", "Krige each observation from its M nearest data.");
        output = Command.Flag<string?>("--out", "FILE", "Also write each observation's prediction and error, as .csv, .geojson or .gpkg.");
        (gis, reading) = (new(Command, "rows of the test table"), new(Command));
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (fit, nearest) = (Load(parsed, parsed.GetRequiredValue(model)), parsed.GetValue(neighbours));
        var survey = Georeferencing.Label(fit.Survey, gis.System(parsed));
        var table = parsed.GetValue(test) is { } path ? Georeferencing.Align(reading.Read(parsed, path).Where(gis.Conditions(parsed)), survey, gis.Rasters(parsed)) : null;
        var (scheme, result) = terminal.Compute(progress => (table, parsed.GetValue(folds)) switch
        {
            (null, null) => ("Leave-one-out", fit.LeaveOneOut(nearest, terminal.Cancellation)),
            (null, { } k) => ($"{k}-fold cross-validation", fit.CrossValidate(k, Seed(parsed), nearest, progress, terminal.Cancellation)),
            (not null, null) => ("Test table", fit.Validate(table, nearest, progress, terminal.Cancellation)),
            _ => throw new GeostatException("--test and --folds cannot go together. Use one or the other."),
        });
        if (parsed.GetValue(output) is { } file)
        {
            TableFile.WritePoints(file, [result.ToTable()], survey, terminal.Cancellation);
        }

        return new(
            () => $"""
                {scheme}: {result.Count:N0} observations, on the scale of {fit.Formula}
                  root mean squared error           {result.Rmse:G5}
                  mean absolute error               {result.Mae:G5}
                  bias (predicted - observed)       {result.Bias:G5}
                  CRPS                              {result.Crps:G5}
                  coverage of 95% intervals         {result.Coverage:P1}
                  mean squared standardized error   {result.MeanSquaredStandardizedError:G4} (1 is honest)
                """,
            () => Json.Of(result),
            [.. survey.Table.Warnings, .. table?.Warnings ?? [], .. result.Warnings, .. gis.Ignored(parsed, table is null, "--test")]);
    }
}
