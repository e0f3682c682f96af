using Geostat.IO.Reading;
using Geostat.IO.Vectors;
using NetTopologySuite.Geometries;

namespace Geostat.IO;

/// <summary>Tables from the points of NetTopologySuite, as Entity Framework and PostGIS give them.</summary>
public static class GeometryTable
{
    private const string Source = "the geometries";

    /// <summary>A table of the coordinates, as <c>x</c> and <c>y</c> or for degrees <c>lon</c> and <c>lat</c>, any heights as <c>z</c>, and then the attributes.</summary>
    /// <param name="points">One that is null or empty has missing coordinates.</param>
    /// <param name="attributes">A row for each point.</param>
    /// <param name="system">By default the EPSG code in the points' <see cref="Geometry.SRID"/>, if they have one.</param>
    /// <example><code>var table = GeometryTable.From(samples.Select(s => s.Location), Table.From(samples));</code></example>
    /// <exception cref="GeostatException">The points have several systems, or one that is not known.</exception>
    public static Table From(IEnumerable<Point?> points, Table? attributes = null, CoordinateSystem? system = null) => Read(points, attributes, system, layer => layer.ToPoints());

    /// <summary>Reads geometries as the layer of a file is read. They are copied, since their owner can change them.</summary>
    internal static T Read<T>(IEnumerable<Geometry?> geometries, Table? attributes, CoordinateSystem? system, Func<Layer, T> read)
    {
        Geometry?[] shapes = [.. geometries.Select(shape => shape?.Copy())];
        if (attributes is not null && attributes.RowCount != shapes.Length)
        {
            throw new ArgumentException($"There are {shapes.Length} geometries and {attributes.RowCount} rows of attributes. Give one row for each.", nameof(attributes));
        }

        system ??= shapes.OfType<Geometry>().Where(shape => !shape.IsEmpty).Select(shape => Math.Max(0, shape.SRID)).Distinct().ToArray() switch
        {
            [] or [0] => null,
            [var code] => CoordinateSystem.FromEpsg(code),
            var codes => throw new GeostatException($"The geometries have several values of SRID: {string.Join(", ", codes)}. Bring them into one system, or state it if they are in one."),
        };
        var table = new Table([.. attributes?.Columns ?? []], shapes.Length, null, Source).WithWarnings(attributes?.Warnings ?? []).WithDateOrder(attributes?.DateOrder);
        try
        {
            return read(new(shapes, table.WithOrigin(attributes?.Origin ?? new()), system?.ToString()));
        }
        catch (BadFileException fault)
        {
            throw new GeostatException(GeostatErrorKind.InvalidValue, $"The list of geometries cannot be used: {fault.Message}");
        }
    }
}
