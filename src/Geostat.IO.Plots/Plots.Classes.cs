using Geostat.IO.Reporting;

namespace Geostat.IO;

public static partial class Plots
{
    /// <summary>A map of a column that has the classes of a model, such as <c>class</c> in <see cref="PredictionSet.ToTable"/>.</summary>
    /// <exception cref="GeostatException">The table is empty, or lacks a coordinate or the column.</exception>
    public static Plot Classes(FittedModel fit, Table table, string column = ClassProbabilities.ClassName, string? title = null) => Classes(fit, table, column, title, []);

    /// <summary>How often a class was found against the probability that it was given, over all classes.</summary>
    public static Plot Calibration(ClassValidation validation)
    {
        ArgumentNullException.ThrowIfNull(validation);
        var bins = validation.Predicted.Names.SelectMany(name => validation.Predicted[name].Zip(validation.Observed, (chance, found) => (Chance: chance, Found: found == name ? 1.0 : 0)))
            .GroupBy(each => Math.Min(9, (int)(10 * each.Chance))).OrderBy(bin => bin.Key).ToList();
        double[] given = [.. bins.Select(bin => bin.Average(each => each.Chance))];
        double[] margins = [.. bins.Zip(given, (bin, chance) => 2 * Math.Sqrt(chance * (1 - chance) / bin.Count()))];
        return new Figure().Band(given, given.Zip(margins, (chance, margin) => Math.Max(0, chance - margin)), given.Zip(margins, (chance, margin) => Math.Min(1, chance + margin)))
            .Line([0, 1], [0, 1], Figure.Grey, "dash").Points(given, bins.Select(bin => bin.Average(each => each.Found)), Json.Of(("color", Figure.Colours[0]), ("size", 8)))
            .Axis("xaxis", "predicted probability").Axis("yaxis", "share found").ToPlot("Calibration of the probabilities");
    }

    internal static Plot Classes(FittedModel fit, Table table, string column, string? title, double[][][] outlines)
    {
        ArgumentNullException.ThrowIfNull(fit);
        ArgumentNullException.ThrowIfNull(table);
        var names = fit.Binding.Classes ?? throw new GeostatException("The model has no classes. Map a column of numbers instead.");
        double[] codes = [.. table.Labels(column).Select(label => Array.FindIndex(names, name => name.Equals(label, StringComparison.OrdinalIgnoreCase)) is >= 0 and var code ? code : double.NaN)];
        var places = Survey.Exactly(table, fit.Survey.CoordinatesIn(table), fit.Survey.IsLonLat);
        return MapFigure.Of(title ?? column, places, codes, Shading.Amount, table.RowCount == fit.Survey.Count ? null : fit.Survey, furniture: new(outlines, fit.Survey.Georeference?.Units), classes: names);
    }
}
