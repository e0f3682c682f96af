using System.Buffers;
using System.Text.Json;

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
        WriteData(json, fit.Survey);
        json.WriteEndObject();
    }

    private static bool NeedsVersion2(FittedModel fit) => fit.Model.ErrorColumn is not null || SavedGeoreference.IsNeeded(fit.Survey);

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

        json.WriteEndObject();
    }

    private static void WriteResults(Utf8JsonWriter json, FittedModel fit)
    {
        var results = fit.Fit.Results;
        string[] names = [.. fit.Parameters.Keys];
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
        json.WriteNumbers("trendShift", results.Trend.Shift);
        json.WriteRows("trendCovariance", Core.MatrixModule.toRows(results.Trend.Covariance));
        json.WriteRows("neighbourMetric", fit.Fit.Likelihood.Metric?.Value ?? []);
        json.WriteTexts("dataWarnings", fit.DataWarnings);
        json.WriteTexts("warnings", results.Warnings);
        if (SavedDiagnostics.Codes(results) is { } codes)
        {
            json.WriteTexts("diagnostics", codes);
        }

        json.WriteEndObject();
    }

    private static void WriteData(Utf8JsonWriter json, Survey survey)
    {
        var table = survey.Table;
        json.WriteStartObject("data");
        json.WriteTexts("coordinates", survey.Coordinates);
        json.WriteBoolean("lonLat", survey.IsLonLat);
        SavedGeoreference.Write(json, survey);
        json.WriteNumbers("rowNumbers", [.. Enumerable.Range(0, table.RowCount).Select(row => (double)table.RowNumber(row))]);
        json.WriteStartArray("columns");
        foreach (var column in table.Columns)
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
        json.WriteEndObject();
    }

    private static void WriteChoice(this Utf8JsonWriter json, string name, Enum value) =>
        json.WriteString(name, JsonNamingPolicy.CamelCase.ConvertName(value.ToString()));

    private static void WriteValues(this Utf8JsonWriter json, string name, IEnumerable<KeyValuePair<string, double>> values)
    {
        json.WriteStartObject(name);
        foreach (var (key, value) in values)
        {
            json.WriteNumber(key, value);
        }

        json.WriteEndObject();
    }

    private static void WriteNumbers(this Utf8JsonWriter json, string name, double[] values) => json.WriteOneLine(name, line => line.WriteArray(values));

    private static void WriteRows(this Utf8JsonWriter json, string name, double[][] rows) => json.WriteOneLine(name, line =>
    {
        line.WriteStartArray();
        Array.ForEach(rows, line.WriteArray);
        line.WriteEndArray();
    });

    private static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<string> texts) => json.WriteOneLine(name, line =>
    {
        line.WriteStartArray();
        foreach (var text in texts)
        {
            line.WriteStringValue(text);
        }

        line.WriteEndArray();
    });

    private static void WriteArray(this Utf8JsonWriter json, double[] values)
    {
        json.WriteStartArray();
        Array.ForEach(values, json.WriteNumberValue);
        json.WriteEndArray();
    }

    private static void WriteOneLine(this Utf8JsonWriter json, string name, Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var line = new Utf8JsonWriter(buffer))
        {
            write(line);
        }

        json.WritePropertyName(name);
        json.WriteRawValue(buffer.WrittenSpan, skipInputValidation: true);
        json.Flush();
    }
}
