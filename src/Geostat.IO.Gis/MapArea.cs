using Geostat.IO.Mapping;

namespace Geostat.IO;

/// <summary>What to map when nobody has said.</summary>
public static class MapArea
{
    /// <summary>A round cell size that gives 100 to 250 cells along the longer side of a survey. A narrow one gets 25 across, or else at least 1,000 along.</summary>
    public static double CellSize(Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        var axes = survey.Outline();
        var (length, width) = (LongerSide(axes), axes.Length > 1 ? new Footprint(axes).Width : null);
        var largest = Math.Max(Math.Clamp(width / 25 ?? length, length / 1000, length / 100), double.Epsilon);
        var decade = Math.Pow(10, Math.Floor(Math.Log10(largest)));
        return decade * (largest >= 5 * decade ? 5 : largest >= 2 * decade ? 2 : 1);
    }

    /// <summary>The cells inside the outline of a survey's sites or within a margin of it: 3% of their extent in that direction, or a cell if that is more.</summary>
    /// <exception cref="GeostatException">The cell size is not above zero, or there would be more than a billion cells.</exception>
    public static Grid Around(Survey survey, double cellSize)
    {
        ArgumentNullException.ThrowIfNull(survey);
        var axes = survey.Outline();
        var grid = Grid.Covering(survey, cellSize, Margin(axes, cellSize));
        return axes.Length == 1 ? grid : grid.Where(new Footprint(axes).Near(cellSize));
    }

    /// <summary>The margin of the rectangle that holds the cells.</summary>
    internal static double Margin(double[][] axes, double cellSize) => cellSize > Footprint.Margin * LongerSide(axes) ? cellSize : Footprint.Margin * LongerSide(axes);

    internal static double LongerSide(double[][] axes) => axes.Take(2).Max(axis => axis.Max() - axis.Min());
}
