using Geostat.Analyses;
using Geostat.IO.Writing;

namespace Geostat.IO.Mapping;

/// <summary>Lays cells or blocks over a survey, a mask or some bounds.</summary>
internal sealed class CellPlan
{
    private const double MostCells = 1e9;

    private readonly Survey survey;
    private readonly MapTargets targets;
    private readonly PolygonMask? mask;

    /// <summary>West, south, east and north, if the bounds or the mask give them.</summary>
    private readonly double[]? box;

    public CellPlan(Survey survey, MapTargets targets, PolygonMask? mask)
    {
        (this.survey, this.targets, this.mask) = (survey, targets, mask);
        box = targets.Bounds switch
        {
            null => mask is null ? null : [mask.West, mask.South, mask.East, mask.North],
            [var west, var south, var east, var north] => [west, south, survey.IsLonLat && east < west ? east + 360 : east, north],
            [var west, var south, _, var east, var north, _] when survey.Coordinates.Count == 3 => [west, south, east, north],
            _ => throw new GeostatException(
                $"There are {targets.Bounds.Count} bounds (MapTargets.Bounds). Give XMIN,YMIN,XMAX,YMAX, or for three coordinates XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX."),
        };
    }

    /// <summary>Null if there is no mask.</summary>
    private Func<double, double, bool>? InMask => mask is null ? null
        : survey.IsLonLat ? (x, y) => mask.Contains(x, y) || mask.Contains(x - 360, y) || mask.Contains(x + 360, y)
        : mask.Contains;

    /// <summary>Cells with one side for all coordinates, or one for each.</summary>
    public Places Cells(IReadOnlyList<double> sides)
    {
        var dimension = survey.Coordinates.Count;
        double[] sizes = sides.Count == 1 || sides.Count == dimension
            ? [.. Enumerable.Range(0, dimension).Select(axis => sides[axis % sides.Count])]
            : throw new GeostatException($"The cell has {sides.Count} sides (MapTargets.Cell), and the survey has {dimension} coordinates. Give one side, or one for each.");
        RefuseMetresOnDegrees(sizes.Max());
        if (dimension < 3 && sizes.Distinct().Count() == 1)
        {
            var grid = box is null ? MapArea.Around(survey, sizes[0]) : Grid.Within(survey, sizes[0], box[0], box[1], box[2], box[3]);
            return Places.Of((InMask is { } inMask ? grid.Where(inMask) : grid).Strip(targets.Tile.Strip, targets.Tile.Strips), survey);
        }

        var (lower, upper, keeps) = Extent(sizes);
        var counts = Counts([.. sizes.Select((size, axis) => Math.Max(1, Math.Ceiling(((upper[axis] - lower[axis]) / size) - 1e-9)))]);
        if (dimension == 2)
        {
            return Rectangles(new(counts[0], counts[1], sizes[0], lower[0], upper[1]) { CellHeight = sizes[1] }, null, keeps);
        }

        var (skipped, rows) = Rows(counts[1]);
        var blocks = new BlockGrid([counts[0], rows, counts[2]], sizes, [lower[0], lower[1] + ((counts[1] - skipped - rows) * sizes[1]), lower[2]]);
        IEnumerable<Table> Batches(int size) =>
            Runs(blocks.Count, size).Select(run => Places.Kept(Columns.Of(survey.Coordinates, blocks.Centres(run.First, run.Count)), keeps));
        return new(blocks.Count, Batches, new(3, Georeferencing.SystemOf(survey), Blocks: blocks)) { Axes = [.. blocks.Counts.Zip(sizes)] };
    }

    /// <summary>A raster's own cells, in its own system, cut down to the bounds or the mask.</summary>
    public Places CellsOf(RasterFile raster)
    {
        if (survey.Coordinates.Count == 3)
        {
            throw new GeostatException("A raster's cells are flat, and the survey has three coordinates. Give the sides of a block (MapTargets.Cell).");
        }

        var (cells, system) = (raster.Geometry, Georeferencing.SystemOf(survey));
        var (west, south, east, north) = box is null ? (cells.West, cells.South, cells.East, cells.North) : Window(raster, new(system, raster.System, raster.Path));
        static (int First, int Count) Span(double from, double to, int count) =>
            (int)Math.Clamp(Math.Floor(from + 1e-9), 0, count - 1) is var first ? (first, (int)Math.Clamp(Math.Ceiling(to - 1e-9) - first, 1, count - first)) : default;
        var (left, columns) = Span((west - cells.West) / cells.CellWidth, (east - cells.West) / cells.CellWidth, cells.Columns);
        var (top, rows) = Span((cells.North - north) / cells.CellHeight, (cells.North - south) / cells.CellHeight, cells.Rows);
        Counts([columns, rows]);
        var grid = new RasterGrid(columns, rows, cells.CellWidth, cells.West + (left * cells.CellWidth), cells.North - (top * cells.CellHeight)) { CellHeight = cells.CellHeight };
        var inMask = InMask;
        bool InBounds(double x, double y) =>
            (survey.IsLonLat ? DateLine.Nearest(x, (box[0] + box[2]) / 2) : x) is var at && at >= box[0] && at <= box[2] && y >= box[1] && y <= box[3];
        return Rectangles(grid, raster, box is null ? null : (x, y) => InBounds(x, y) && inMask?.Invoke(x, y) != false);
    }

    private static IEnumerable<(long First, int Count)> Runs(long count, int size) =>
        Enumerable.Range(0, (int)((count + size - 1) / size)).Select(run => ((long)run * size, (int)Math.Min(size, count - ((long)run * size))));

    private static int[] Counts(double[] counts) => counts.Aggregate((a, b) => a * b) is var cells && cells <= MostCells
        ? Array.ConvertAll(counts, count => (int)count)
        : throw new GeostatException(
            $"The map would have {Phrases.Number(cells)} cells, and the limit is a billion. Use a larger cell size (MapTargets.Cell) or smaller bounds (MapTargets.Bounds).");

    private (int First, int Count) Rows(int rows) => targets.Tile.Strips <= rows
        ? Places.Strip(rows, targets.Tile)
        : throw new GeostatException($"The grid has only {rows} rows, so it cannot be made in {targets.Tile.Strips} strips (MapTargets.Tile). Use fewer.");

    private void RefuseMetresOnDegrees(double size)
    {
        if (survey.IsLonLat && size >= 2 && (box is null ? MapArea.LongerSide(survey.Outline()) : Math.Max(box[2] - box[0], box[3] - box[1])) is var span
            && size > Math.Min(span, 90))
        {
            const double metresInDegree = 111_195;
            throw new GeostatException(
                $"The cell size is {Phrases.Number(size, 6)} degrees (MapTargets.Cell), and the map spans only {Phrases.Number(span)}. "
                + $"For that many metres give about {Phrases.Number(size / metresInDegree, 2)}, or fit in metres (SurveyOptions.ProjectToUtm).");
        }
    }

    /// <summary>The outer edges along each coordinate, and which cells to keep. Edges that come from the sites are multiples of the sides.</summary>
    private (double[] Lower, double[] Upper, Func<double, double, bool>? Keeps) Extent(double[] sizes)
    {
        if (!Array.TrueForAll(sizes, size => double.IsFinite(size) && size > 0))
        {
            throw new GeostatException("Each side of the cell size (MapTargets.Cell) must be above zero.");
        }

        var axes = survey.Outline();
        var margin = MapArea.Margin(axes, Math.Max(sizes[0], sizes[1]));
        double[] lower = [.. axes.Select((axis, k) => Math.Floor((axis.Min() - (k < 2 ? margin : 0)) / sizes[k]) * sizes[k])];
        double[] upper = [.. axes.Select((axis, k) => Math.Ceiling((axis.Max() + (k < 2 ? margin : 0)) / sizes[k]) * sizes[k])];
        (lower[1], upper[1]) = survey.IsLonLat ? (Math.Max(lower[1], -90), Math.Min(upper[1], 90)) : (lower[1], upper[1]);
        (lower, upper) = targets.Bounds is { Count: 6 } bounds ? ([.. bounds.Take(3)], [.. bounds.Skip(3)])
            : box is null ? (lower, upper)
            : ((double[])[box[0], box[1], .. lower[2..]], (double[])[box[2], box[3], .. upper[2..]]);
        return lower.Zip(upper).All(ends => ends.First <= ends.Second)
            ? (lower, upper, box is null ? new Footprint(axes).Near(Math.Max(sizes[0], sizes[1])) : InMask)
            : throw new GeostatException("The bounds (MapTargets.Bounds) are not in order. Give the least of each coordinate, and then the greatest of each.");
    }

    /// <summary>The box in a raster's system that holds the bounds. It is found from a mesh of points, as edges bend.</summary>
    private (double West, double South, double East, double North) Window(RasterFile raster, Reprojection toRaster)
    {
        const int steps = 64;
        var mesh = Enumerable.Range(0, (steps + 1) * (steps + 1)).ToArray();
        var x = Array.ConvertAll(mesh, i => double.Lerp(box![0], box[2], i % (steps + 1) / (double)steps));
        var y = Array.ConvertAll(mesh, i => double.Lerp(box![1], box[3], i / (steps + 1) / (double)steps));
        toRaster.ApplyOrMissing(x, y);
        var (cells, inDegrees) = (raster.Geometry, raster.System?.IsGeographic ?? survey.IsLonLat);
        x = [.. x.Where(double.IsFinite).Select(at => inDegrees ? RasterCovariates.OnRaster(at, cells) : at).DefaultIfEmpty(cells.West)];
        y = [.. y.Where(double.IsFinite).DefaultIfEmpty(cells.North)];

        // Bounds across the seam of a raster of the world need both of its ends.
        return inDegrees && x.Max() - x.Min() > 300 ? (cells.West, y.Min(), cells.East, y.Max()) : (x.Min(), y.Min(), x.Max(), y.Max());
    }

    private Places Rectangles(RasterGrid whole, RasterFile? raster, Func<double, double, bool>? keeps)
    {
        var (system, (top, rows)) = (Georeferencing.SystemOf(survey), Rows(whole.Rows));
        var (grid, toSurvey) = (whole with { Rows = rows, North = whole.North - (top * whole.CellHeight) }, new Reprojection(raster?.System, system, raster?.Path));
        Table Batch((long First, int Count) run)
        {
            var (x, y) = (new double[run.Count], new double[run.Count]);
            for (var i = 0; i < run.Count; i++)
            {
                var (row, column) = Math.DivRem(run.First + i, grid.Columns);
                (x[i], y[i]) = (whole.West + ((column + 0.5) * whole.CellSize), whole.North - ((top + row + 0.5) * whole.CellHeight));
            }

            if (toSurvey.IsIdentity)
            {
                return Places.Kept(Columns.Of(survey.Coordinates, [x, y]), keeps);
            }

            double[][] own = [[.. x], [.. y]];
            toSurvey.ApplyOrMissing(x, y);
            return Places.Kept(Columns.Of([.. survey.Coordinates, .. Places.OwnCentres], [x, y, .. own]), (a, b) => double.IsFinite(a + b) && keeps?.Invoke(a, b) != false);
        }

        var count = (long)grid.Columns * rows;
        var isSquare = toSurvey.IsIdentity && !survey.IsLonLat && Math.Abs(grid.CellSize - grid.CellHeight) < 1e-9 * grid.CellSize;
        return new(count, size => Runs(count, size).Select(Batch), new(2, system ?? raster?.System, grid))
        {
            Axes = [(grid.Columns, grid.CellSize), (rows, grid.CellHeight)],
            OwnSystem = toSurvey.IsIdentity ? null : raster!.System,
            Grid = isSquare ? Grid.Within(survey, grid.CellSize, grid.West, grid.South, grid.West + (grid.Columns * grid.CellSize), grid.North) : null,
        };
    }
}
