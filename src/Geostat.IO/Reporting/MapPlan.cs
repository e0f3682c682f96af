using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat.IO.Reporting;

/// <summary>Where a report predicts: settled and checked before the model is fitted.</summary>
internal sealed class MapPlan
{
    public MapPlan(SpatialModel model, Binding binding, ReportOptions options, CancellationToken cancellation)
    {
        Epsg.Check(options.Epsg);
        TargetCheck.Options(binding, options.Prediction, options.Level, options.Threshold);
        var (survey, columns) = (binding.Survey, binding.TargetColumns.ToList());
        var needed = Names.List(columns.Select(Names.Quote), columns.Count, 10);
        Targets = options.Targets;
        if (Targets is not null)
        {
            Refuse(options.Grid is not null, "The report has both a table of targets and a grid. Give one or the other.");
            Refuse(Targets.RowCount == 0, "The table of targets has no rows. Give a row for each place to predict.");
            TargetCheck.Targets(model, binding, Targets, cancellation);
        }
        else if (options.Grid is { } grid)
        {
            Refuse(columns.Count > 0,
                $"The model needs {needed} at every target, which a grid of cells does not have. Give a table of targets (ReportOptions.Targets).");
            Refuse(
                grid.Batches(4096).All(batch => batch.RowCount == 0),
                "There are no cells to map. Check that the mask or the bounds are in the data's coordinates.");
        }
        else if (columns.Count > 0 || survey.Coordinates.Count == 3)
        {
            Targets = survey.Table;
            Omission = (columns.Count > 0 ? $"The model needs {needed} at every target" : "A map is flat and the sites have three coordinates")
                + ", so the predictions are at the sites of the data. For other places, give a table of targets (ReportOptions.Targets).";
        }
    }

    /// <summary>Null if the map is a grid.</summary>
    public Table? Targets { get; }

    /// <summary>Says why the targets are the sites of the data, if they are.</summary>
    public string? Omission { get; }

    private static void Refuse(bool condition, string message)
    {
        if (condition)
        {
            throw new GeostatException(message);
        }
    }
}
