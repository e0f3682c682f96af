using Geostat.IO.Reading;
using Geostat.Tables;
using NetTopologySuite.Geometries;

namespace Geostat.IO.Vectors;

/// <summary>The kind of geometry that a reader is asked for.</summary>
internal enum ShapeKind
{
    Points,
    Polygons,
}

/// <summary>The features of a GIS file, whatever its format.</summary>
/// <param name="Shapes">A geometry for each row of the attributes, or null where it has none.</param>
/// <param name="Attributes">The other fields.</param>
/// <param name="System">The coordinate system as the file words it, or null if it names none.</param>
internal sealed record Layer(Geometry?[] Shapes, Table Attributes, string? System)
{
    /// <summary>Whether the format says that coordinates with no system are degrees.</summary>
    public bool PresumesDegrees { get; init; }

    /// <summary>The features' own identifiers, where the format keeps them apart from the attributes.</summary>
    public (string Name, List<object?> Values)? Identifiers { get; init; }

    /// <summary>The attributes of a format that stores each value's type.</summary>
    public static Table Typed(IEnumerable<(string Name, List<object?> Values)> fields, int[] rowNumbers, TableBuilder builder) =>
        new([.. fields.Select((field, index) => Typed(FieldName(field.Name, index), field.Values, builder))], rowNumbers.Length, rowNumbers, builder.Source);

    public static string FieldName(string stored, int index) => CellText.Clean(stored.Trim()) is { Length: > 0 } name ? name : $"column{index + 1}";

    /// <summary>One such attribute.</summary>
    public static Column Typed(string name, IEnumerable<object?> values, TableBuilder builder)
    {
        var noData = builder.Options.NoData is { } stated ? CellText.Clean(stated.Trim()) : null;
        var code = NumberText.Parse(noData, out _);
        object? Cleaned(object? value) => value switch
        {
            string text => UnicodeForm.Compose(text.Trim().Trim('\0')) is var label
                && (label == "" || label.Equals(noData, StringComparison.OrdinalIgnoreCase)) ? null : label,
            double number when NoDataCode.Matches(number, code) => null,
            long whole when whole == code => null,
            _ => value,
        };
        return TypedColumn.Of(name, [.. values.Select(Cleaned)]);
    }

    /// <summary>The one layer that is named, or else the only one that holds what is wanted.</summary>
    public static T Choose<T>(IReadOnlyList<T> layers, Func<T, string> nameOf, Func<T, bool> suits, ShapeKind kind, string? wanted)
    {
        string List(IReadOnlyList<T> some) => Names.List(some.Select(layer => Names.Quote(nameOf(layer))), some.Count, 12);
        var found = wanted is null ? layers.Where(suits).ToList()
            : layers.Where(layer => nameOf(layer) == wanted).ToList() is [_] exact ? exact
            : layers.Where(layer => Names.Fold(nameOf(layer)) == Names.Fold(wanted)).ToList();
        var shapes = kind == ShapeKind.Points ? "points" : "polygons";
        return found switch
        {
            [var only] => only,
            [] when wanted is not null => throw new BadFileException($"it has no layer {Names.Quote(wanted)}. Choose one of {List(layers)}."),
            [] when layers is [var only] => only,
            [] => throw new BadFileException($"none of its layers holds {shapes}: {List(layers)}. Give a file that does."),
            _ => throw new BadFileException($"several layers hold {shapes}: {List(found)}. State the layer to read (TableOptions.Layer)."),
        };
    }

    /// <summary>The attributes after the identifiers, by which results are joined back. An attribute of the same name keeps its name.</summary>
    public Table Identified()
    {
        if (Identifiers is not var (name, values) || values.TrueForAll(value => value is null))
        {
            return Attributes;
        }

        var column = TypedColumn.Of(Attributes.Has(name) ? "feature_" + name : name, values);
        var isRepeated = Attributes.Has(name) && (Attributes.Has(column.Name) || Attributes.Labels(name).SequenceEqual(column.Labels));
        return isRepeated ? Attributes : Attributes.WithColumns([column, .. Attributes.Columns]);
    }

    /// <summary>A table of the points and their attributes.</summary>
    public Table ToPoints()
    {
        var points = Shapes.Select((shape, row) => shape switch
        {
            null or { IsEmpty: true, Dimension: <= Dimension.Point } => null,
            { NumPoints: 1 } => shape.Coordinate,
            _ => throw new BadFileException(
                $"feature {Attributes.RowNumber(row)} is not a single point (its type is {shape.GeometryType}). Export points, such as centroids."),
        }).ToArray();
        double[] Axis(Func<Coordinate, double> value) => Array.ConvertAll(points, point => point is null ? double.NaN : value(point));

        // Many programs give flat points a height of zero.
        var heights = Axis(point => point.Z);
        var hasHeights = Array.Exists(heights, height => double.IsFinite(height) && height != 0);
        return PointTable.Of([Axis(point => point.X), Axis(point => point.Y), .. hasHeights ? [heights] : Array.Empty<double[]>()], Attributes, System, PresumesDegrees);
    }
}
