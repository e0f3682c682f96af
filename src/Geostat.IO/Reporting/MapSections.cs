using Geostat.Analyses;
using static Geostat.Analyses.Phrases;

namespace Geostat.IO.Reporting;

/// <summary>The maps of a report, which are in the data's own units whatever the formula's scale.</summary>
internal sealed class MapSections(Page page, FittedModel fit, KrigedMap map)
{
    private readonly bool hasAreaMeans = map.Shown.Has("area_mean");

    /// <summary>The map itself. A block model has its first slice here, and all of them further down.</summary>
    public void Lead()
    {
        var (column, title) = Predicted();
        var where = column == "back_median" ? $" The column back_mean has the mean, and prediction is {Response(fit)}."
            : column == "back_mean" ? $" The column prediction is {Response(fit)}."
            : "";
        page.Figure(Views(title, column).First(), $"Kriged {map.Form}. See the column {column} in {Files()}.{where}");
    }

    /// <summary>The predictions at each of the times that are shown, in the same colours.</summary>
    public void ThroughTime()
    {
        if (map.Frames.Count < 2 || map.Slices.Count > 0)
        {
            return;
        }

        var (column, title) = Predicted();
        double[] scale = [.. map.Frames.SelectMany(frame => frame.Rows.NumbersArray(column))];
        page.Heading(2, "Through time")
            .Note($"{title}, in one scale of colours. Every time that was predicted is in {Files()}.")
            .Group("columns", () => Show(map.Frames.Select(frame => Plots.Map(fit, frame.Rows, frame.Rows.NumbersArray(column), When(frame), Shading.Amount, scale))));
    }

    public void Uncertainty()
    {
        if (map.Slices.Count > 1)
        {
            var (column, title) = Predicted();
            page.Heading(2, "Slices").Group("columns", () => Show(Views(title, column)));
        }

        // Only the limits of a block's arithmetic mean are in the data's units as they stand.
        var prefix = hasAreaMeans && fit.Parts is [] ? "area_" : map.Shown.Has("measurement_lower") ? "measurement_" : "";
        Func<double[], double[]>? back = prefix == "area_" ? null : values => PlotData.BackFromPredicted(fit, values);
        var level = $"{Number(100 * map.Level, 6)}%";
        page.Heading(2, "How sure the map is")
            .Note($"The {(fit.Binding.IsShare ? "chance" : "probability")} and the limits are for {map.Subject}. "
                + (PlotData.HasFamily(fit) && prefix == "measurement_"
                    ? "They allow for any nugget, but a single observation scatters more, by chance. "
                        + $"In {Files()} their columns start with measurement_, and the limits are on the scale of {Response(fit)}."
                    : prefix == "measurement_"
                    ? "The standard error is of the signal, without the nugget, so measurements scatter more than it says. "
                        + $"In {Files()}, the columns for a measurement start with measurement_"
                        + (map.Shown.Has("back_median") ? $", and their limits are on the scale of {Response(fit)}." : ".")
                    : $"The values are in {Files()}."))
            .Group("columns", () =>
            {
                Show(Views($"{(fit.Binding.IsShare ? "Chance" : "Probability")} that {map.Event}", KrigedMap.ProbabilityIn(map.Shown)));
                Show(hasAreaMeans ? Views($"Standard error of {map.Subject}", "area_standard_error") : Views($"Standard error of {Response(fit)}", "standard_error"));

                // Each further map of a block model would add four more figures.
                Show(Views($"Lower limit of the {level} interval for {map.Subject}{map.Units}", $"{prefix}lower", back).Take(1));
                Show(Views($"Upper limit of the {level} interval for {map.Subject}{map.Units}", $"{prefix}upper", back).Take(1));
                foreach (var plot in map.Shown.Has(PredictionSet.NoveltyName) && fit.ReadsCovariates ? Views("Novelty of the covariates", PredictionSet.NoveltyName).Take(1) : [])
                {
                    page.Figure(plot, "Above 1, in red, the covariates are unlike any in the data. The validation does not speak for those places.");
                }
            });
    }

    private (string Column, string Title) Predicted() => Quantity() is var (column, title) ? (column, title + map.Units) : default;

    private (string Column, string Title) Quantity() =>
        hasAreaMeans ? ("area_mean", $"Predicted block means of {(PlotData.HasFamily(fit) ? "the " : "")}{map.Quantity}")
        : PlotData.HasFamily(fit) ? ("back_mean", $"Predicted {map.Quantity}")
        : map.Shown.Has("back_median") ? ("back_median", $"Predicted {Measured(fit)} (median)")
        : ("prediction", $"Predicted {Measured(fit)}");

    private string Files() => map.Files.Except(KrigedMap.AreaNames).ToArray() switch
    {
        [var table, _, _, ..] => $"{table} and the map of each {(fit.Model.Time is null ? "level" : fit.Model.Group is null ? "time" : "time and level")}",
        var few => string.Join(" and ", few),
    };

    private string When(Frame frame) => fit.Binding.Time!.AreDates ? frame.Time : $"{fit.Binding.Time.Name} {frame.Time}";

    private void Show(IEnumerable<Plot> plots) => plots.ToList().ForEach(plot => page.Figure(plot));

    /// <summary>The map of a column, or for a block model each of its slices.</summary>
    private IEnumerable<Plot> Views(string title, string column, Func<double[], double[]>? convert = null)
    {
        double[] Values(Table rows) => convert is null ? rows.NumbersArray(column) : convert(rows.NumbersArray(column));
        title = map.Frames is [.., var last] ? $"{title}, {When(last)}" : title;
        return map.Slices is []
            ? [Plots.Map(fit, map.Shown, Values(map.Shown), title, Plots.ShadingOf(column), outlines: map.Outlines)]
            : map.Slices.Select(slice => MapFigure.Of(
                $"{title}, at {slice.Title}", Survey.Exactly(slice.Rows, slice.Axes, false), Values(slice.Rows), Plots.ShadingOf(column), scale: Values(map.Shown)));
    }
}
