using Geostat.Tables;

namespace Geostat;

/// <summary>Writes the saved model. The format is described in docs/saved-models.md; changing it needs a new version.</summary>
internal static class SavedModelWriter
{
    /// <summary>The only version that is written. <see cref="EarlierFormats"/> has what is needed to read the others.</summary>
    public const int FormatVersion = 3;

    /// <summary>The document, which either form can write.</summary>
    public static object Document(FittedModel fit)
    {
        var writer = new SavedWriter();
        writer.WriteNumber("formatVersion", FormatVersion);
        WriteModel(writer, fit);
        if (fit.PartFits is [])
        {
            WriteResults(writer, fit);
        }
        else
        {
            writer.WriteTexts("dataWarnings", fit.DataWarnings);
            writer.WriteStartArray("parts");
            foreach (var part in fit.PartFits)
            {
                writer.WriteStartObject();
                WriteModel(writer, part);
                WriteResults(writer, part);
                writer.WriteEnd();
            }

            writer.WriteEnd();
        }

        WriteData(writer, fit.Binding);
        return writer.Document;
    }

    private static void WriteModel(SavedWriter writer, FittedModel fit)
    {
        var model = fit.Model;
        writer.WriteStartObject("model");
        writer.WriteString("formula", fit.Formula);
        if (model.Trend.Mean is { } mean)
        {
            writer.WriteNumber("knownMean", mean);
        }

        writer.WriteTexts("covariance", model.Covariance.Parts.Select(part => part.Name));
        writer.WriteChoice("anisotropy", model.Anisotropy);
        writer.WriteNumber("metric", model.Metric.Exponent);
        writer.WriteChoice("method", model.Method);
        writer.WriteChoice("engine", model.Engine);
        writer.WriteNumber("neighbours", model.Neighbours);
        writer.WriteNumber("subsetSize", model.SubsetSize);
        writer.WriteChoice("spectralForm", model.SpectralForm);
        writer.WriteChoice("spectralTrend", model.SpectralTrend);
        writer.WriteValues("fixed", fit.Parameters.Values.Where(p => p.IsFixed).Select(p => KeyValuePair.Create(p.Name, p.Estimate)));
        writer.WriteValues("start", model.Start);
        writer.WriteString("group", model.Group);
        writer.WriteTexts("separate", model.Separate);
        writer.WriteTexts("randomEffects", model.RandomEffects);
        writer.WriteChoice("information", model.Information);
        writer.WriteNumber("maxIterations", model.MaxIterations);
        if (model.ErrorColumn is { } errors)
        {
            writer.WriteString("errorColumn", errors);
        }

        SavedResponse.WriteModel(writer, model);
        SavedPosterior.WriteModel(writer, model);
        SavedJointModel.WriteModel(writer, fit);
        SavedCovariates.WriteModel(writer, model);
        SavedStructure.Write(writer, fit);

        writer.WriteEnd();
    }

    private static void WriteResults(SavedWriter writer, FittedModel fit)
    {
        var results = fit.Fit.Results;
        string[] names = [.. fit.Fit.Problem.Layout.Slots.Select(slot => slot.Name)];
        writer.WriteStartObject("fit");
        writer.WriteChoice("engine", fit.Engine);
        writer.WriteNumber("logLikelihood", fit.LogLikelihood);
        if (fit.Fit.Results.Penalty?.Value is { } penalty)
        {
            writer.WriteNumbers(fit.Fit.Likelihood.Penalties.IsEmpty ? "prior" : "penalty", [penalty.Amount, penalty.Shrinkage]);
        }

        writer.WriteBoolean("converged", fit.Converged);
        writer.WriteNumber("iterations", fit.Iterations);
        writer.WriteValues("parameters", names.Zip(results.Values, KeyValuePair.Create));
        writer.WriteTexts("atBound", names.Where((_, i) => results.AtBound[i]));
        writer.WriteChoice("information", fit.Information);
        writer.WriteTexts("uncertain", results.Uncertainty.Slots.Select(slot => names[slot]));
        writer.WriteRows("parameterCovariance", Core.MatrixModule.toRows(results.Uncertainty.Covariance));
        writer.WriteNumbers("trendShift", fit.Fit.SavedShift);
        writer.WriteRows("trendCovariance", Core.MatrixModule.toRows(results.Trend.Covariance));
        writer.WriteRows("neighbourMetric", fit.Fit.Likelihood.Metric?.Value ?? []);
        writer.WriteTexts("dataWarnings", fit.DataWarnings);
        writer.WriteTexts("warnings", results.Warnings);
        writer.WriteTexts("diagnostics", SavedDiagnostics.Codes(results));
        SavedResponse.WriteResults(writer, fit.Fit);
        SavedPosterior.WriteResults(writer, fit);
        SavedCovariates.WriteResults(writer, fit);

        writer.WriteEnd();
    }

    private static void WriteData(SavedWriter writer, Binding binding)
    {
        var (survey, table, time) = (binding.Survey, binding.Survey.Table, binding.Time);
        writer.WriteStartObject("data");
        writer.WriteTexts("coordinates", survey.Coordinates);
        writer.WriteBoolean("lonLat", survey.IsLonLat);
        SavedGeoreference.Write(writer, survey);
        if (survey.Shore is { } shore)
        {
            writer.WriteStartObject("shore");
            writer.WriteBoolean("inside", shore.IsInside);
            writer.WriteNumber("precision", shore.Precision);
            writer.WriteNumber("sites", shore.Sites ?? survey.Count);
            writer.WriteRows("rings", shore.Rings);
            writer.WriteEnd();
        }

        writer.WriteNumbers("rowNumbers", [.. Enumerable.Range(0, table.RowCount).Select(row => (double)table.RowNumber(row))]);
        if (time is not null && table.DateOrder is { } order)
        {
            writer.WriteChoice("dateOrder", order);
        }

        WriteColumns(writer, (time is null ? table : table.WithColumn(time.AsGiven(table))).Columns);
        SavedGroupings.Write(writer, binding);
        writer.WriteEnd();
    }

    private static void WriteColumns(SavedWriter writer, IEnumerable<Column> columns)
    {
        writer.WriteStartArray("columns");
        foreach (var column in columns)
        {
            writer.WriteStartObject();
            writer.WriteString("name", column.Name);

            // Only what belongs to one of several responses can have blanks.
            var hasBlanks = column.IsNumeric ? column.Numbers.Contains(double.NaN) : column.Text!.Contains(null);
            if (column.IsNumeric)
            {
                writer.WriteNumbers("numbers", hasBlanks ? Array.ConvertAll(column.Numbers!, number => double.IsNaN(number) ? 0 : number) : column.Numbers!);
            }

            if (column.Text is not null && !(hasBlanks && column.IsNumeric))
            {
                writer.WriteTexts("labels", column.Text.Select(label => label ?? ""));
            }

            if (hasBlanks)
            {
                writer.WriteNumbers("blank", [.. Enumerable.Range(0, column.Length).Where(column.IsMissing)]);
            }

            writer.WriteEnd();
        }

        writer.WriteEnd();
    }
}
