using Geostat.Analyses;
using Geostat.IO.Reporting;

namespace Geostat.IO;

/// <summary>The plots of the report, one at a time. Large data are averaged or thinned, and the title then says so.</summary>
/// <example><code>Plots.Map(fit, fit.Predict(grid).ToTable(), "standard_error").Save("error.html");</code></example>
public static partial class Plots
{
    /// <summary>The observations at their sites, on the formula's scale: under a family as rates or shares, and limits as triangles. With times, the mean at each place.</summary>
    public static Plot Data(FittedModel fit)
    {
        ArgumentNullException.ThrowIfNull(fit);
        var (name, values) = Observations(fit);
        return fit.Model.Time is null
            ? MapFigure.Of($"Observed {name}", PlotData.Sites(fit), values, Shading.Amount, sides: PlotData.Sides(fit))
            : MeansOverTime($"Observed {name}", fit.Survey, values, Shading.Amount);
    }

    internal static Plot MeansOverTime(string title, Survey survey, IReadOnlyList<double> values, Shading shading)
    {
        var (places, means) = PlaceMeans.Of(survey, values);
        return MapFigure.Of(title + (places.Count < survey.Count ? ", as the mean at each place" : ", at all times"), places, means, shading);
    }

    /// <summary>The distribution of the observations, on the formula's scale: under a family as rates or shares, and limits in another colour.</summary>
    public static Plot Histogram(FittedModel fit)
    {
        ArgumentNullException.ThrowIfNull(fit);
        var ((name, values), sides, figure) = (Observations(fit), PlotData.Sides(fit), new Figure());
        var (lowest, bins) = (values.Min(), (int)Math.Clamp(1.2 * Math.Sqrt(values.Length), 5, 50));
        var width = values.Max() > lowest ? (values.Max() - lowest) / bins : 1;
        foreach (var kind in values.Index().GroupBy(each => sides[each.Index] != 0, each => each.Item).OrderBy(kind => kind.Key))
        {
            var counts = new int[bins];
            kind.ToList().ForEach(value => counts[Math.Min(bins - 1, (int)((value - lowest) / width))]++);
            (kind.Key ? figure.Legend() : figure).Add(
                "bar", ("x0", lowest + (width / 2)), ("dx", width), ("y", counts), ("marker", Json.Of(("color", Figure.Colours[kind.Key ? 4 : 0]))),
                ("name", kind.Key ? "limits" : "measured"), ("hoverinfo", "x+y"));
        }

        return figure.Set("barmode", "stack").Set("bargap", 0.05).Axis("xaxis", name).Axis("yaxis", "observations").ToPlot($"Distribution of {name}");
    }

    private static (string Name, double[] Values) Observations(FittedModel fit) =>
        PlotData.HasFamily(fit) ? (Phrases.Level(fit), PlotData.Levels(fit)) : (Phrases.Observed(fit), PlotData.Values(fit));

    /// <summary>A map of one column of a table such as <see cref="PredictionSet.ToTable"/> gives, with the sites of a small survey.</summary>
    /// <param name="fit">The model whose coordinates the table has.</param>
    /// <param name="table">The places and their values.</param>
    /// <param name="column">The values to show.</param>
    /// <param name="title">By default the name of the column.</param>
    /// <exception cref="GeostatException">The table is empty, or lacks a coordinate or the column.</exception>
    public static Plot Map(FittedModel fit, Table table, string column = "prediction", string? title = null)
    {
        ArgumentNullException.ThrowIfNull(fit);
        ArgumentNullException.ThrowIfNull(table);
        return Map(fit, table, table.NumbersArray(column), title ?? column, ShadingOf(table.Resolve(column)));
    }

    internal static Plot Map(FittedModel fit, Table table, double[] values, string title, Shading shading, double[]? scale = null, double[][][]? outlines = null)
    {
        // Dots would hide values that are at the sites themselves, with or without the outliers.
        var places = Survey.Exactly(table, fit.Survey.CoordinatesIn(table), fit.Survey.IsLonLat);
        var sites = fit.Model.Time is null ? PlotData.Sites(fit) : PlaceMeans.Of(fit.Survey, PlotData.Values(fit)).Places;
        var isAtSites = table.RowCount == fit.Survey.Count || table.RowCount == sites.Count - fit.Outliers.Count
            || ((fit.Model.Time is not null || fit.Responses.Count > 0) && table.RowCount <= sites.Count);
        return MapFigure.Of(title, places, values, shading, isAtSites ? null : sites, scale, furniture: new(outlines ?? [], fit.Survey.Georeference?.Units));
    }

    internal static Shading ShadingOf(string column) => column switch
    {
        "standard_error" or "area_standard_error" => Shading.Uncertainty,
        "probability_above" or "measurement_probability_above" or "area_probability_above" => Shading.Probability,
        "standardized_error" or "quantile_residual" or "normal_score" => Shading.Signed,
        PredictionSet.NoveltyName => Shading.Novelty,
        _ => Shading.Amount,
    };

    /// <summary>The observations against their predictions.</summary>
    public static Plot Validation(Validation validation)
    {
        ArgumentNullException.ThrowIfNull(validation);
        var (observed, predicted) = (validation.Observed, validation.Predictions.Mean);
        var shown = MapFigure.Thin(validation.Count, MapFigure.MostMarkers);
        double[] ends = [Math.Min(observed.Min(), predicted.Min()), Math.Max(observed.Max(), predicted.Max())];
        var marker = Json.Of(("color", Figure.Colours[0]), ("size", shown.Length > 1000 ? 3 : 6), ("opacity", 0.6));
        return new Figure().Points(shown.Select(i => predicted[i]), shown.Select(i => observed[i]), marker)
            .Line(ends, ends, Figure.Grey, "dash")
            .Axis("xaxis", "predicted", ("constrain", "domain")).Axis("yaxis", "observed", ("scaleanchor", "x"), ("constrain", "domain"))
            .ToPlot("Observed against predicted" + (shown.Length < validation.Count ? $" ({Phrases.Count(shown.Length)} shown)" : ""));
    }

    /// <summary>How the predicted probabilities are spread among the absences, and among the presences.</summary>
    internal static Plot Presences(Validation validation)
    {
        var figure = new Figure().Legend();
        foreach (var (outcome, name) in new[] { (0, "absent"), (1, "present") })
        {
            var counts = new int[10];
            validation.Predictions.Mean.Where((_, i) => validation.Observed[i] == outcome).ToList().ForEach(p => counts[Math.Min(9, (int)(10 * p))]++);
            figure.Add("bar", ("x0", 0.05), ("dx", 0.1), ("y", counts), ("marker", Json.Of(("color", Figure.Colours[outcome]))), ("name", name), ("hoverinfo", "x+y"));
        }

        return figure.Axis("xaxis", "predicted probability").Axis("yaxis", "observations").ToPlot("Predicted probabilities of the absences and the presences", 340);
    }

    /// <summary>The <see cref="Geostat.Validation.NormalScores"/> of the observations against the quantiles of the normal distribution.</summary>
    public static Plot ErrorQuantiles(Validation validation)
    {
        const int Tail = 100;
        ArgumentNullException.ThrowIfNull(validation);
        double[] errors = [.. validation.NormalScores.Order()];
        var tails = Enumerable.Range(0, Math.Min(Tail, errors.Length)).SelectMany(i => new[] { i, errors.Length - 1 - i });
        int[] ranks = [.. MapFigure.Thin(errors.Length, 1000).Union(tails).Order()];
        var scores = Array.ConvertAll(ranks, rank => PlotData.NormalScore(rank, errors.Length));
        return new Figure().Points(scores, ranks.Select(rank => errors[rank]), Json.Of(("color", Figure.Colours[0]), ("size", 5)))
            .Line([scores[0], scores[^1]], [scores[0], scores[^1]], Figure.Grey, "dash")
            .Axis("xaxis", "normal quantile").Axis("yaxis", "normal score of the error")
            .ToPlot("Errors against the normal distribution");
    }
}
