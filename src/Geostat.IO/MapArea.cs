using NetTopologySuite.Algorithm;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;

namespace Geostat.IO;

/// <summary>What to map when nobody has said.</summary>
public static class MapArea
{
    /// <summary>A round cell size that gives 100 to 250 cells along the longer side of a survey.</summary>
    public static double CellSize(Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        var largest = Math.Max(LongerSide(survey.Outline()) / 100, double.Epsilon);
        var decade = Math.Pow(10, Math.Floor(Math.Log10(largest)));
        return decade * (largest >= 5 * decade ? 5 : largest >= 2 * decade ? 2 : 1);
    }

    /// <summary>The cells inside the convex hull of a survey's sites or within a margin of it: 3% of its longer side, or a cell if that is more.</summary>
    /// <exception cref="GeostatException">The cell size is not above zero, or there would be more than a billion cells.</exception>
    public static Grid Around(Survey survey, double cellSize)
    {
        ArgumentNullException.ThrowIfNull(survey);
        var axes = survey.Outline();
        var margin = Margin(axes, cellSize);
        var grid = Grid.Covering(survey, cellSize, margin);
        return axes.Length == 1 ? grid : grid.Where(Footprint(axes, margin));
    }

    internal static double Margin(double[][] axes, double cellSize) => cellSize > 0.03 * LongerSide(axes) ? cellSize : 0.03 * LongerSide(axes);

    /// <summary>A test of whether a place is within a margin of the convex hull of some sites, seen from above.</summary>
    internal static Func<double, double, bool> Footprint(double[][] axes, double margin)
    {
        var hull = new ConvexHull(axes[0].Zip(axes[1], (x, y) => new Coordinate(x, y)), GeometryFactory.Default).GetConvexHull();
        var locator = new IndexedPointInAreaLocator(hull.Buffer(margin));

        // The first query builds the index, which must happen before threads share it.
        locator.Locate(hull.Coordinate);
        return (x, y) => locator.Locate(new(x, y)) != Location.Exterior;
    }

    internal static double LongerSide(double[][] axes) => axes.Take(2).Max(axis => axis.Max() - axis.Min());
}
