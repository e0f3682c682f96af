using Geostat.IO.Mapping;

namespace Geostat.IO;

/// <summary>Totals and plans for new sites, over the same targets as <see cref="MapFile.Predict"/> takes.</summary>
/// <example><code>Totals totals = MapSummary.Summarize(fit, new() { Cell = [5] }, new() { Above = [150] });</code></example>
public static class MapSummary
{
    /// <summary>
    /// Adds up the values at some targets. A cell weighs its size, and a polygon its area; each polygon is a zone unless <see cref="TotalsOptions.By"/>
    /// names others. A raster of weights gives the amount in each of its cells, and a polygon's attribute the amount in the whole polygon.
    /// </summary>
    /// <exception cref="GeostatException">The targets, their weights or their zones are unfit.</exception>
    public static Totals Summarize(FittedModel fit, MapTargets targets, TotalsOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        options ??= new();
        using var files = MapFile.Protect(fit, targets);
        using var inputs = new MapInputs(fit.Model, fit.Binding, targets);
        fit = MapJob.WithGiven(fit, inputs, targets, cancellationToken);
        var found = WeightedTargets.Of(fit, inputs, targets, options.Weight, options.By, cancellationToken);
        return options.Block is not null && targets.Areas is not null
            ? throw new GeostatException("The targets are polygons (MapTargets.Areas), so they cannot be blocks too (TotalsOptions.Block). Leave out the one or the other.")
            : fit.Summarize(found.Rows, found.Weights, found.Grid, options with { By = found.By }, fit.Execution(progress, cancellationToken)).WithWarnings(found.Warnings);
    }

    /// <summary>Chooses so many new sites that serve some targets best.</summary>
    /// <exception cref="GeostatException">The targets or the candidates are unfit, or there are too few candidates.</exception>
    public static SitePlan PlanSites(FittedModel fit, MapTargets targets, int count, PlanOptions? options = null, CancellationToken cancellationToken = default)
    {
        options ??= new();
        using var files = MapFile.Protect(fit, targets);
        using var inputs = new MapInputs(fit.Model, fit.Binding, targets);
        var found = WeightedTargets.Of(fit, inputs, targets, options.Weight, [], cancellationToken);
        var candidates = options.Candidates is { } given ? Georeferencing.Align(given, inputs.Survey, targets.Rasters) : null;
        return fit.PlanSites(found.Rows, count, options with { Candidates = candidates }, () => found.Weights, cancellationToken).WithWarnings(found.Warnings);
    }

    /// <summary>Lays out a first survey from an assumed covariance, at the rows of a table, or on cells within a mask or bounds.</summary>
    /// <exception cref="GeostatException">There is no region, or there are too few candidates.</exception>
    public static SitePlan PlanSites(SpatialModel model, MapTargets targets, int count, PlanOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(targets);
        var region = targets.At is { } table ? Georeferencing.Survey(table.Where(targets.Where), new() { System = targets.System }) : Cells(targets);
        return model.PlanSites(region, count, options?.Candidates is { } given ? options with { Candidates = Georeferencing.Align(given, region) } : options, cancellationToken);
    }

    private static Survey Cells(MapTargets targets)
    {
        var mask = targets.Mask is null ? null : PolygonMask.Of(targets.Mask.Source.Where(targets.Where));
        var (x, y) = (targets.Cell, targets.Bounds, mask) switch
        {
            (not null, [var west, var south, var east, var north], _) => ([west, east], [south, north]),
            (not null, null, not null) => ((double[])[mask.West, mask.East], (double[])[mask.South, mask.North]),
            _ => throw new GeostatException("A first survey needs a region. Give a table of places (MapTargets.At), or a cell size (MapTargets.Cell) with a mask (MapTargets.Mask) or bounds (MapTargets.Bounds)."),
        };
        var stated = mask?.Source.Place is { System: not null } place && !(place.IsGeographic && y.Max(Math.Abs) > 90) ? Reprojection.SystemOf(place, null) : null;
        var corners = Georeferencing.Survey(Columns.Of(["x", "y"], [x, y]), new() { System = targets.System ?? stated });
        var places = new CellPlan(corners, targets, mask?.InSystemOf(corners)).Cells(targets.Cell!);
        FittedModel.CheckSimulationSize(places.Count);
        return corners.With(Table.Concat([.. places.Batches(1 << 16)]).With(corners.Table.Georeference));
    }
}
