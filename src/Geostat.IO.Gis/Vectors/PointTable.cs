using Geostat.Tables;

namespace Geostat.IO.Vectors;

/// <summary>Points as a table that knows its coordinate system: the coordinates, then the attributes.</summary>
internal static class PointTable
{
    /// <summary>The coordinates are named lon and lat if they are degrees, and otherwise x and y.</summary>
    /// <param name="axes">Two or three coordinates.</param>
    /// <param name="attributes">The other columns.</param>
    /// <param name="system">The system as the file words it.</param>
    /// <param name="presumesDegrees">Whether the format says that coordinates with no system are degrees.</param>
    public static Table Of(double[][] axes, Table attributes, string? system, bool presumesDegrees = false)
    {
        var (place, warnings) = DeclaredSystem.Of(system, presumesDegrees, CoordinateColumns.CouldBeDegrees(axes[0], axes[1]), attributes.Source);
        var coordinates = axes.Zip([place.X, place.Y, "z"], (axis, name) => new Column(name, axis, null)).ToList();
        var others = attributes.Columns.Select(attribute => Beside(coordinates, attribute)).OfType<Column>();
        return attributes.WithColumns([.. coordinates, .. others]).With(place).WithWarnings(warnings);
    }

    /// <summary>An attribute with a coordinate's name is dropped if it only repeats the coordinate, and renamed if not.</summary>
    private static Column? Beside(List<Column> coordinates, Column attribute) =>
        coordinates.Find(coordinate => Names.Fold(coordinate.Name) == Names.Fold(attribute.Name)) is not { } namesake ? attribute
        : attribute.IsNumeric && attribute.Numbers.AsSpan().SequenceEqual(namesake.Numbers) ? null
        : attribute.Renamed(attribute.Name + "_property");
}
