using System.CommandLine;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class ValidateCommand : Verb
{
    private readonly Argument<string> model;
    private readonly Option<string?> test;
    private readonly Option<int?> folds;
    private readonly Option<int?> spatialFolds;
    private readonly Option<string?> leaveOut;
    private readonly Option<int?> forecast;
    private readonly Option<bool> wholeRows;
    private readonly Option<bool> refit;
    private readonly Option<int?> neighbours;
    private readonly Option<string?> output;
    private readonly ResponseOption response;
    private readonly GisOptions gis;
    private readonly ReadingOptions reading;

    public ValidateCommand()
        : base("validate", "Check a saved model's predictions and their error bars; leave-one-out by default.", "model.json --folds 10")
    {
        model = Command.Operand<string>("MODEL", "A model saved by fit or analyze.");
        test = Command.Flag<string?>("--test", "TABLE", "Predict the observations of this table.");
        folds = Command.Flag<int?>("--folds", "K", "Predict each of K random folds from the others.");
        spatialFolds = Command.Flag<int?>("--spatial-folds", "K", "Predict each of K compact folds from the others.");
        leaveOut = Command.Flag<string?>("--leave-out", "COLUMN", "Predict the rows of each level of a column, such as a station or a drill hole, from the others.");
        forecast = Command.Flag<int?>("--forecast", "K", "Predict the last K times from the earlier ones.");
        wholeRows = Command.Flag<bool>("--whole-rows", "", "With several responses, leave out the others in an observation's row as well.");
        response = new(Command);
        refit = Command.Flag<bool>("--refit", "", "Estimate the model again without each fold, so that nothing has seen what it predicts.");
        neighbours = Command.Flag<int?>("--neighbours", "M", "Krige each observation from its M nearest data.");
        output = Command.Flag<string?>("--out", "FILE", "Also write each observation's prediction and error, as .csv, .geojson or .gpkg.");
        (gis, reading) = (new(Command, "rows of the test table"), new(Command));
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (fit, nearest) = (response.Of(Load(parsed, parsed.GetRequiredValue(model)), parsed), parsed.GetValue(neighbours));
        var survey = Georeferencing.Label(fit.Survey, gis.System(parsed));
        var table = parsed.GetValue(test) is { } path ? Georeferencing.Align(reading.Read(parsed, path).Where(gis.Conditions(parsed)), survey, gis.Rasters(parsed, reading.Options(parsed))) : null;
        var (division, options) = (Division(parsed), new ValidationOptions { Refit = parsed.GetValue(refit), Neighbours = nearest, WholeRows = parsed.GetValue(wholeRows) && fit.Responses.Count > 0 });
        var scheme = table is not null ? "Test table" : $"{division}{(options.WholeRows ? " by whole rows" : "")}, {(options.Refit ? "fitting again without each fold" : "with the estimates held")}";
        CheckOutput(parsed.GetValue(output));
        string[] warnings =
        [
            .. survey.Table.Warnings, .. table?.Warnings ?? [], .. gis.Ignored(parsed, table is null, "--test"),
            .. parsed.Ignored(wholeRows, table is not null || fit.Responses.Count == 0, "folds of a model with several responses"),
        ];
        void Write(Func<Table> rows)
        {
            if (parsed.GetValue(output) is { } file)
            {
                TableFile.WritePoints(file, [rows()], survey, terminal.Cancellation);
            }
        }

        if (fit.Classes.Count > 0)
        {
            var classes = terminal.Compute(progress => table is null
                ? fit.CrossValidateClasses(division, options, progress, terminal.Cancellation)
                : fit.ValidateClasses(table, nearest, progress, terminal.Cancellation));
            Write(classes.ToTable);
            return new(() => TextTable.Paragraphs([$"{scheme}: {classes}.", TextTable.Of("Confusion table", classes.Confusion())]), () => Json.Of(classes), [.. warnings, .. classes.Warnings]);
        }

        var result = terminal.Compute(progress => table is null
            ? fit.CrossValidate(division, options, progress, terminal.Cancellation)
            : fit.Validate(table, nearest, progress, terminal.Cancellation));
        Write(result.ToTable);
        return new(
            () => $"""
                {scheme}: {result.Count:N0} observations{ResponseOption.InWords(fit)}, on the scale of {fit.Formula}
                  root mean squared error           {result.Rmse:G5}
                  mean absolute error               {result.Mae:G5}
                  bias (predicted - observed)       {result.Bias:G5}
                  CRPS                              {result.Crps:G5}
                  log score                         {result.LogScore:G5}
                  coverage of 95% intervals         {result.Coverage:P1}
                    misses below and above          {result.Calibration.Below:P1} and {result.Calibration.Above:P1}
                    of low and of high predictions  {result.Calibration.CoverageOfLow:P1} and {result.Calibration.CoverageOfHigh:P1}
                  mean squared standardized error   {result.MeanSquaredStandardizedError:G4} (1 is honest)
                """ + Presences(result),
            () => Json.Of(result),
            [.. warnings, .. result.Warnings]);
    }

    private static string Presences(Validation result) => result.BrierScore is null ? "" : $"""

          Brier score                       {result.BrierScore:G4}
          area under the ROC curve          {result.Auc:G4}
        """;

    private Folds Division(ParseResult parsed)
    {
        Option[] schemes = [.. new Option[] { test, folds, spatialFolds, leaveOut, forecast }.Where(parsed.Has)];
        if (schemes is [var first, var second, ..])
        {
            throw new GeostatException($"{first.Name} and {second.Name} cannot go together. Use one or the other.");
        }

        return parsed.Has(test) && parsed.GetValue(refit)
            ? throw new GeostatException("--refit is for folds: the model has not seen a test table. Leave it out.")
            : parsed.GetValue(folds) is { } random ? Folds.Random(random, Seed(parsed))
            : parsed.GetValue(spatialFolds) is { } compact ? Folds.Spatial(compact)
            : parsed.GetValue(leaveOut) is { } column ? Folds.ByColumn(column)
            : parsed.GetValue(forecast) is { } last ? Folds.Forecast(last)
            : Folds.EachAlone;
    }
}
