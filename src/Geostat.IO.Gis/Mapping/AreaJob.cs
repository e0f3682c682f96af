using Geostat.Analyses;
using Geostat.Tables;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace Geostat.IO.Mapping;

/// <summary>Means and totals over polygons: a row for each, or for each at every time and level of a group.</summary>
internal sealed class AreaJob
{
    private readonly MapInputs inputs;
    private readonly Polygons polygons;
    private readonly MultiPolygon[] shapes;
    private readonly int[] features;
    private readonly int? statedPoints;
    private readonly List<string> warnings;

    public AreaJob(MapInputs inputs, MapTargets targets)
    {
        if (inputs.Survey.Coordinates.Count != 2 || targets.AreaPoints is < 1 or > Core.Areas.MostPoints)
        {
            throw new GeostatException(inputs.Survey.Coordinates.Count != 2
                ? $"Polygons (MapTargets.Areas) are flat, and the survey has {inputs.Survey.Coordinates.Count} coordinates. Predict the means of blocks instead."
                : $"An area cannot have {targets.AreaPoints} points (MapTargets.AreaPoints). Give from 1 to {Phrases.Count(Core.Areas.MostPoints)}.");
        }

        inputs.RefuseLacking("the polygons do not have as attributes", "add it to the attributes if it is constant over each polygon");
        (this.inputs, polygons, statedPoints) = (inputs, targets.Areas!.Where(inputs.Conditions), targets.AreaPoints);
        var (first, count) = Places.Strip(polygons.Shapes.Length, targets.Tile);
        var (moved, notes) = polygons.InSystemOf(inputs.Survey);
        (features, shapes) = ([.. Enumerable.Range(first, count)], Array.ConvertAll(moved, Valid));
        warnings = [.. notes, .. inputs.Rasters.Replaced(polygons.Attributes)];
        Warn(features.Where(feature => Math.Abs(shapes[feature].Area - moved[feature].Area) > 1e-6 * shapes[feature].Area),
            "cross or overlap themselves, and were mended. Check their areas");
        Warn(features.Where(feature => shapes[feature].IsEmpty), "have no area, and get no data");
    }

    public AreaResults Krige(
        FittedModel fit, PredictionOptions? options, Func<PredictionSet, Table> columns, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var rows = Rows(fit, cancellation);
        var usable = rows.FindAll(row => row.Points.RowCount > 0);
        var predictions = fit.PredictMeans(usable.Select(row => (row.Points, row.Weights)), options, progress, cancellation);
        var means = columns(predictions).Columns.Skip(predictions.Locations.ColumnNames.Count).ToList();

        // A total is of the values in the data's own units.
        double[] Total(string name, string transformed) =>
            [.. (means.Find(column => column.Name == transformed) ?? means.Find(column => column.Name == name))?.Numbers!.Zip(usable, (mean, row) => mean * row.Covered) ?? []];
        Column[] totals = [new("total", Total("prediction", "area_mean"), null), new("total_standard_error", Total("standard_error", "area_standard_error"), null)];
        return Results(fit, rows, [.. means, .. totals.Where(total => total.Length == usable.Count)]);
    }

    /// <summary>Each simulation's mean over each polygon.</summary>
    public AreaResults Simulate(FittedModel fit, SimulationOptions options, bool backTransform, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var rows = fit.Classes.Count > 0 ? throw new GeostatException("A polygon has no one class. Simulate at cells, or summarize the polygons for each class's area.")
            : options.Block is null ? Rows(fit, cancellation) : throw new GeostatException("An area cannot be a block as well. Leave the block out.");
        var usable = rows.FindAll(row => row.Points.RowCount > 0);
        var drawn = fit.SimulateAt(Table.Concat([.. usable.Select(row => row.Points)]), null, options, progress, cancellation);
        double[] Means(double[] values)
        {
            var next = 0;
            return [.. usable.Select(row => row.Weights.Sum(weight => weight * values[next++]))];
        }

        var means = drawn.ToTable(backTransform).Columns.Skip(drawn.Locations.ColumnNames.Count).Select(column => new Column(column.Name, Means(column.Numbers!), null));
        return Results(fit, rows, [.. means]) with { Method = drawn.Method };
    }

    /// <summary>The pieces of all polygons, each with its area. A weight among the attributes is shared out by area.</summary>
    public WeightedTargets Pieces(FittedModel fit, string? weight, IReadOnlyList<string> by, CancellationToken cancellation)
    {
        var (rows, attributes) = (Rows(fit, cancellation, merges: false).FindAll(row => row.Points.RowCount > 0), polygons.Attributes);
        attributes = attributes.Has(WeightedTargets.Feature) ? attributes
            : attributes.WithOwned(WeightedTargets.Feature, [.. Enumerable.Range(0, attributes.RowCount).Select(row => (double)attributes.RowNumber(row))]);
        by = by is [] ? [WeightedTargets.Feature, .. attributes.Columns.Where(column => !column.IsNumeric && attributes.MissingRows(column.Name) is []).Take(1).Select(column => column.Name)] : by;
        var (points, owners) = (Table.Concat([.. rows.Select(row => row.Points)]), attributes.Select([.. rows.SelectMany(row => row.Weights, (row, _) => row.Feature)]));
        points = by.Where(name => !points.Has(name)).Aggregate(points, (table, name) => table.WithColumn(owners.Usable(name)));
        points = weight is null || inputs.Rasters.Gives(weight) ? points
            : points.WithOwned(weight, [.. FittedModel.WeightsOf(owners, weight).Zip(rows.SelectMany(row => row.Weights), (whole, share) => whole * share)]);
        return new(points, [.. rows.SelectMany(row => row.Weights, (row, share) => share * row.Covered)], by, null, [.. inputs.Warnings, .. warnings]);
    }

    private static MultiPolygon Valid(MultiPolygon shape) => shape.IsValid
        ? shape
        : new([.. PolygonExtracter.GetPolygons(GeometryFixer.Fix(shape)).Cast<Polygon>().Where(polygon => !polygon.IsEmpty)]);

    private void Warn(IEnumerable<int> which, string problem)
    {
        var numbers = which.Distinct().Select(feature => Phrases.Count(polygons.Attributes.RowNumber(feature))).ToList();
        warnings.AddRange(numbers is [] ? [] : [$"Some polygons{polygons.Attributes.OfSource} {problem}: feature {Names.List(numbers, numbers.Count, 8)}."]);
    }

    private List<Row> Rows(FittedModel fit, CancellationToken cancellation, bool merges = true)
    {
        var (rule, merger) = (AreaMesh.Rule(fit, inputs.Rasters, statedPoints, cancellation), new PieceMerger(inputs.Binding, inputs.Rasters));
        var (screen, rows) = (inputs.Screen(), new List<Row>());
        var constants = inputs.Timed(polygons.Attributes).Only(inputs.Binding.TargetColumns.Where(name => polygons.Attributes.Has(name) && !inputs.Rasters.Gives(name)));
        var (coarse, distorted, system) = (new List<int>(), new List<int>(), Georeferencing.SystemOf(inputs.Survey));
        var ground = GroundScale.Of(system);
        warnings.AddRange(system is { Definition.IsSupported: false }
            ? [$"The projection of {system.Label} is not supported, so areas and totals are those on its map. Unless it keeps areas true, reproject the data with ogr2ogr."]
            : []);
        foreach (var feature in features)
        {
            cancellation.ThrowIfCancellationRequested();
            var mesh = Core.QuadratureModule.mesh(rule, AreaMesh.Rings(shapes[feature]));
            var pieces = ground?.Corrected(mesh.Pieces) ?? mesh.Pieces;
            distorted.AddRange(pieces == mesh.Pieces ? [] : [feature]);
            coarse.AddRange(mesh.IsCoarse ? [feature] : []);
            var places = inputs.Rasters.AddTo(constants.Select([.. Enumerable.Repeat(feature, pieces.Length)])
                .WithOwned(inputs.Survey.Coordinates[0], [.. pieces.Select(piece => piece.Centroid.X)])
                .WithOwned(inputs.Survey.Coordinates[1], [.. pieces.Select(piece => piece.Centroid.Y)]));
            foreach (var level in inputs.Levels)
            {
                var points = inputs.WithLevel(places, level);
                var kept = screen.Usable(points) ?? [.. Enumerable.Range(0, pieces.Length)];
                var covered = kept.Sum(index => pieces[index].Area);
                var shares = Array.ConvertAll(kept, index => pieces[index].Area / covered);
                var (merged, weights) = merges ? merger.Merge(points.Select(kept), shares, mesh, kept, rule.MostPieces) : (points.Select(kept), shares);
                rows.Add(new(feature, level, pieces.Sum(piece => piece.Area), covered, merged, weights));
            }
        }

        if (screen.Count == 0)
        {
            throw new GeostatException(screen.Missing == 0
                ? "There are no polygons with an area. Check the file, or use fewer strips."
                : $"No polygon can be predicted: of their points, {screen.Causes}. {inputs.Rasters.Extents ?? "Fill in the attributes."}");
        }

        Warn(distorted, $"have another size in {system?.Label} than on the ground, and their areas and totals are those on the ground");
        Warn(coarse, "are so large that their standard errors may be overstated");
        Warn(rows.Where(row => row.Covered == 0 && row.Area > 0).Select(row => row.Feature), "lack a covariate throughout, and get no data");
        Warn(rows.Where(row => row.Covered > 0 && row.Covered < row.Area).Select(row => row.Feature),
            "lack a covariate in part, so that the mean and the total are only of the rest, which is covered_area");
        warnings.AddRange(screen.Doubts);
        return rows;
    }

    private AreaResults Results(FittedModel fit, List<Row> rows, List<Column> values)
    {
        int[] usable = [.. Enumerable.Range(0, rows.Count).Where(row => rows[row].Points.RowCount > 0)];
        List<Column> results =
        [
            .. inputs.LevelColumn is { } name ? [new Column(name, null, [.. rows.Select(row => row.Level.Group)])] : Array.Empty<Column>(),
            .. inputs.Times is [] ? [] : new[] { inputs.Binding.Time!.AsGiven(inputs.TimesOf(rows.Select(row => row.Level))) },
            new("area", [.. rows.Select(row => row.Area)], null),
            .. values.Select(column => Columns.Spread(column, usable, rows.Count)),
            .. inputs.Rasters.First is null ? [] : new[] { new Column("covered_area", [.. rows.Select(row => row.Covered)], null) },
        ];

        // Text stays text, even where it spells numbers. With no attributes, the rows need something to tell them apart.
        var attributes = polygons.Attributes.Select([.. rows.Select(row => row.Feature)]);
        Column Copied(Column attribute) => new(
            results.Exists(result => Names.Fold(result.Name) == Names.Fold(attribute.Name)) ? attribute.Name + "_property" : attribute.Name,
            attribute.Text is null ? attribute.Numbers : null,
            attribute.Text);
        Column[] copied = attributes.Columns.Count > 0
            ? [.. attributes.Columns.Select(Copied)]
            : [new("feature", [.. Enumerable.Range(0, rows.Count).Select(row => (double)attributes.RowNumber(row))], null)];
        var centres = Table.Concat([.. usable.DistinctBy(row => rows[row].Feature).Select(row => rows[row].Points.Slice(rows[row].Points.RowCount / 2, 1))]);
        var system = polygons.Place.System is null && Georeferencing.SystemOf(inputs.Survey) is null ? null
            : Reprojection.SystemOf(polygons.Place, attributes.Source) ?? Georeferencing.SystemOf(inputs.Survey);
        return new(attributes.WithColumns([.. copied, .. results]), copied.Length, [.. rows.Select(row => polygons.Shapes[row.Feature])], system, usable.Length,
            [.. inputs.Warnings, .. warnings, .. fit.Remoteness(inputs.Times is [] ? centres : centres.Only(inputs.Survey.Coordinates))]);
    }

    /// <summary>A polygon at one level. Its points and their weights stand for the part that has every covariate.</summary>
    private sealed record Row(int Feature, MapLevel Level, double Area, double Covered, Table Points, double[] Weights);
}
