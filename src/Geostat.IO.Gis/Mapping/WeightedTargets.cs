using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat.IO.Mapping;

/// <summary>All targets of a map at once, each with its weight.</summary>
/// <param name="Rows">Those that have every covariate, a weight and a zone.</param>
/// <param name="Weights">One for each.</param>
/// <param name="By">The columns of their zones.</param>
/// <param name="Grid">The grid that they are cells of, if any.</param>
/// <param name="Warnings">Says which were left out.</param>
internal sealed record WeightedTargets(Table Rows, double[] Weights, IReadOnlyList<string> By, Grid? Grid, string[] Warnings)
{
    /// <summary>The column of the polygons' numbers, unless they have one of that name.</summary>
    public const string Feature = "feature";

    public static WeightedTargets Of(FittedModel fit, MapInputs inputs, MapTargets targets, string? weight, IReadOnlyList<string> by, CancellationToken cancellation)
    {
        var found = targets.Areas is null ? OfMap(fit, new(inputs, targets), by) : new AreaJob(inputs, targets).Pieces(fit, weight, by, cancellation);
        // A raster is bound to have gaps. A table's can be filled in.
        int[] lacking = [.. by.Append(weight).OfType<string>().Where(inputs.Rasters.Gives).SelectMany(found.Rows.MissingRows).Distinct()];
        int[] kept = [.. Enumerable.Range(0, found.Rows.RowCount).Except(lacking)];
        var (rows, sizes) = lacking is [] ? (found.Rows, found.Weights) : (found.Rows.Select(kept), Core.Vectors.pick(kept, found.Weights));
        var weights = weight is null ? sizes : FittedModel.WeightsOf(rows, weight);
        if (weight is not null && targets.At is null && inputs.Rasters.CellsOf(weight) is var (cells, isOwnSystem) && !(targets is { Cell: null, Areas: null } && cells == inputs.Rasters.First!.Geometry))
        {
            var each = isOwnSystem ? Sizes([.. inputs.Survey.Coordinates.Take(2).Select(rows.NumbersArray)], Georeferencing.SystemOf(inputs.Survey), inputs.Survey.IsLonLat, [cells.CellWidth, cells.CellHeight]) : throw new GeostatException(
                $"The weights in {Names.Quote(weight)} are amounts in cells of another coordinate system. Let those cells be the targets: give that raster first, with no cell size or polygons.");
            weights = [.. weights.Select((amount, row) => amount * sizes[row] / each[row])];
        }

        return found with
        {
            Rows = rows,
            Weights = weights,
            Warnings = [.. found.Warnings, .. lacking is [] ? [] : new[] { $"{Phrases.Count(lacking.Length)} of {Phrases.Count(found.Rows.RowCount)} targets have no weight or no zone in a raster, and are left out." }],
        };
    }

    /// <summary>The size of each of some targets: 1 for the row of a table, and a cell's length, area or volume. Areas are on the ground, and for degrees in km².</summary>
    public static double[] Sizes(MapJob job, Table rows) => Sizes(
        [.. (job.Places.OwnSystem is null ? job.Inputs.Survey.CoordinatesIn(rows) : Places.OwnCentres).Select(rows.NumbersArray)],
        job.Places.OwnSystem ?? Georeferencing.SystemOf(job.Inputs.Survey),
        job.Places.OwnSystem?.IsGeographic ?? job.Inputs.Survey.IsLonLat,
        Array.ConvertAll(job.Places.Axes, axis => axis.Size));

    private static double[] Sizes(double[][] axes, CoordinateSystem? system, bool inDegrees, double[] sides)
    {
        const double kilometresInDegree = 111.195;
        var size = sides.Aggregate(1.0, (product, side) => product * side);
        if (sides.Length < 2 || inDegrees || GroundScale.Of(system) is not { } ground)
        {
            return Array.ConvertAll(axes[^1], latitude => inDegrees && sides.Length > 1 ? size * kilometresInDegree * kilometresInDegree * double.CosPi(latitude / 180) : size);
        }

        // A few cells tell whether the map is true enough, which spares a transformation of each.
        Core.Piece[] pieces = [.. axes[0].Zip(axes[1], (x, y) => new Core.Piece(new(x, y), size))], some = [.. pieces.Where((_, index) => index % 97 == 0)];
        return Array.ConvertAll(ground.Corrected(some) == some ? pieces : ground.Corrected(pieces), piece => piece.Area);
    }

    private static WeightedTargets OfMap(FittedModel fit, MapJob job, IReadOnlyList<string> by)
    {
        FittedModel.CheckSimulationSize(job.Places.Count * job.Inputs.Levels.Length);
        var rows = Table.Concat([.. job.Targets(1 << 16)]);
        return new(rows, Sizes(job, rows), by, job.Places.Grid, [.. job.Warnings(fit), .. job.Inputs.Effort]);
    }
}
