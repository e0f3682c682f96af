using Geostat.Tables;
using NetTopologySuite.Geometries;

namespace Geostat.IO.Writing;

/// <summary>Shapes with their attributes, a batch at a time, on their way to a GIS file.</summary>
/// <param name="Type">The geometry's name in a GeoPackage.</param>
/// <param name="Fields">The attributes of the first batch.</param>
/// <param name="System">The coordinate system, if it is known.</param>
/// <param name="Batches">Each has its attributes, its number of rows, and a function that gives a new geometry for a row.</param>
internal sealed record Features(
    string Type, Column[] Fields, CoordinateSystem? System, IEnumerable<(Column[] Columns, int Count, Func<int, Geometry> ShapeAt)> Batches)
{
    public bool HasHeights { get; private init; }

    /// <summary>Whether a field is known to hold only whole numbers, as an identifier does.</summary>
    public Func<Column, bool> IsWhole { get; private init; } = _ => false;

    /// <summary>A point for each row, from the leading columns.</summary>
    public static Features Points(Batches batches, int coordinateCount, CoordinateSystem? system)
    {
        Func<int, Geometry> PointAt(double[][] axes) =>
            row => axes.Length == 2 ? new Point(axes[0][row], axes[1][row]) : new Point(axes[0][row], axes[1][row], axes[2][row]);
        Column[] Fields(Table batch) => [.. batch.Columns.Skip(coordinateCount)];
        var parts = batches.All().Select(batch => (Fields(batch), batch.RowCount, PointAt(Positions(batch, coordinateCount, system?.IsGeographic == true))));
        return new("POINT", Fields(batches.First), system, parts) { HasHeights = coordinateCount == 3 };
    }

    /// <summary>A polygon for each row. The table's first <paramref name="copied"/> columns came with the polygons.</summary>
    public static Features Polygons(Table table, int copied, MultiPolygon[] shapes, CoordinateSystem? system) =>
        new("MULTIPOLYGON", [.. table.Columns], system, [([.. table.Columns], table.RowCount, row => shapes[row].Copy())])
        {
            IsWhole = field => table.Columns.Take(copied).Contains(field)
                && Array.TrueForAll(field.Numbers!, value => double.IsNaN(value) || (double.IsInteger(value) && Math.Abs(value) < 1e15)),
        };

    /// <summary>The leading columns of a batch. A grid across the date line runs on past 180 degrees, and a GIS expects -180 to 180.</summary>
    public static double[][] Positions(Table batch, int coordinateCount, bool inDegrees)
    {
        if (coordinateCount < 2 || batch.ColumnNames.Count < coordinateCount)
        {
            throw new GeostatException("The points of a GIS file need two or three coordinate columns. Write a .csv file instead.");
        }

        var axes = batch.ColumnNames.Take(coordinateCount).Select(name =>
            batch.NumbersArray(name) is var values && Array.FindIndex(values, value => !double.IsFinite(value)) is var row && row < 0
                ? values
                : throw GeostatException.AtEntry(batch, name, row, $"Row {batch.RowNumber(row)} has no {Names.Quote(name)}, which a point needs. Fill it in or remove the row.")).ToArray();
        axes[0] = inDegrees ? Array.ConvertAll(axes[0], CoordinateSystems.Angles.Wrap) : axes[0];
        return axes;
    }
}
