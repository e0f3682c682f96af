using System.Text.Json;
using Geostat.Tables;

namespace Geostat;

/// <summary>Writes the saved model. The format is described in docs/saved-models.md; changing it needs a new version.</summary>
internal static class SavedModelWriter
{
    /// <summary>The newest version. A model that an earlier one can hold is written in that, so that earlier releases open it.</summary>
    public const int FormatVersion = 2;

    public static void Write(Stream stream, FittedModel fit)
    {
        using var json = new Utf8JsonWriter(stream, new() { Indented = true, NewLine = "\n" });
        json.WriteStartObject();
        json.WriteNumber("formatVersion", NeedsVersion2(fit) ? 2 : 1);
        WriteModel(json, fit);
        WriteResults(json, fit);
        WriteData(json, fit.Survey, fit.Binding.Categories());
        json.WriteEndObject();
    }

    private static bool NeedsVersion2(FittedModel fit) =>
        fit.Model.ErrorColumn is not null || fit.Posterior is not null || SavedResponse.IsNeeded(fit) || SavedGeoreference.IsNeeded(fit.Survey);

    private static void WriteModel(Utf8JsonWriter json, FittedModel fit)
    {
        var model = fit.Model;
        json.WriteStartObject("model");
        json.WriteString("formula", fit.Formula);
        if (model.Trend.Mean is { } mean)
        {
            json.WriteNumber("knownMean", mean);
        }

        json.WriteTexts("covariance", model.Covariance.Parts.Select(part => part.Name));
        json.WriteChoice("anisotropy", model.Anisotropy);
        json.WriteNumber("metric", model.Metric.Exponent);
        json.WriteChoice("method", model.Method);
        json.WriteChoice("engine", model.Engine);
        json.WriteNumber("neighbours", model.Neighbours);
        json.WriteNumber("subsetSize", model.SubsetSize);
        json.WriteChoice("spectralForm", model.SpectralForm);
        json.WriteChoice("spectralTrend", model.SpectralTrend);
        json.WriteValues("fixed", fit.Parameters.Values.Where(p => p.IsFixed).Select(p => KeyValuePair.Create(p.Name, p.Estimate)));
        json.WriteValues("start", model.Start);
        json.WriteString("group", model.Group);
        json.WriteTexts("separate", model.Separate);
        json.WriteTexts("randomEffects", model.RandomEffects);
        json.WriteChoice("information", model.Information);
        json.WriteNumber("maxIterations", model.MaxIterations);
        if (model.ErrorColumn is { } errors)
        {
            json.WriteString("errorColumn", errors);
        }

        SavedResponse.WriteModel(json, model);
        SavedPosterior.WriteModel(json, model);

        json.WriteEndObject();
    }

    private static void WriteResults(Utf8JsonWriter json, FittedModel fit)
    {
        var results = fit.Fit.Results;
        string[] names = [.. fit.Fit.Problem.Layout.Slots.Select(slot => slot.Name)];
        json.WriteStartObject("fit");
        json.WriteChoice("engine", fit.Engine);
        json.WriteNumber("logLikelihood", fit.LogLikelihood);
        json.WriteBoolean("converged", fit.Converged);
        json.WriteNumber("iterations", fit.Iterations);
        json.WriteValues("parameters", names.Zip(results.Values, KeyValuePair.Create));
        json.WriteTexts("atBound", names.Where((_, i) => results.AtBound[i]));
        json.WriteChoice("information", fit.Information);
        json.WriteTexts("uncertain", results.Uncertainty.Slots.Select(slot => names[slot]));
        json.WriteRows("parameterCovariance", Core.MatrixModule.toRows(results.Uncertainty.Covariance));
        json.WriteNumbers("trendShift", fit.Fit.SavedShift);
        json.WriteRows("trendCovariance", Core.MatrixModule.toRows(results.Trend.Covariance));
        json.WriteRows("neighbourMetric", fit.Fit.Likelihood.Metric?.Value ?? []);
        json.WriteTexts("dataWarnings", fit.DataWarnings);
        json.WriteTexts("warnings", results.Warnings);
        if (SavedDiagnostics.Codes(results) is { } codes)
        {
            json.WriteTexts("diagnostics", codes);
        }

        SavedResponse.WriteResults(json, fit.Fit);
        SavedPosterior.WriteResults(json, fit);

        json.WriteEndObject();
    }

    private static void WriteData(Utf8JsonWriter json, Survey survey, IReadOnlyList<Column> categories)
    {
        var table = survey.Table;
        json.WriteStartObject("data");
        json.WriteTexts("coordinates", survey.Coordinates);
        json.WriteBoolean("lonLat", survey.IsLonLat);
        SavedGeoreference.Write(json, survey);
        json.WriteNumbers("rowNumbers", [.. Enumerable.Range(0, table.RowCount).Select(row => (double)table.RowNumber(row))]);
        WriteColumns(json, "columns", table.Columns);
        if (categories.Count > 0)
        {
            WriteColumns(json, "otherColumns", categories);
        }

        json.WriteEndObject();
    }

    private static void WriteColumns(Utf8JsonWriter json, string name, IEnumerable<Column> columns)
    {
        json.WriteStartArray(name);
        foreach (var column in columns)
        {
            json.WriteStartObject();
            json.WriteString("name", column.Name);
            if (column.IsNumeric)
            {
                json.WriteNumbers("numbers", column.Numbers!);
            }

            if (column.Text is not null)
            {
                json.WriteTexts("labels", column.Text!);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
