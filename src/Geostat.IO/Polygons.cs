using Geostat.IO.Mapping;
using Geostat.IO.Reading;
using Geostat.IO.Vectors;
using Geostat.Tables;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace Geostat.IO;

/// <summary>Polygons with their attributes, such as fields or districts. Immutable.</summary>
public sealed class Polygons
{
    private Polygons(MultiPolygon[] shapes, Table attributes, Georeference place) => (Shapes, Attributes, Place) = (shapes, attributes, place);

    /// <summary>A row for each feature of the file. It has no columns if the features have no attributes.</summary>
    public Table Attributes { get; }

    /// <summary>The polygons of each feature, which are none if it has other geometry.</summary>
    internal MultiPolygon[] Shapes { get; }

    /// <summary>The coordinate system of the shapes.</summary>
    internal Georeference Place { get; }

    /// <summary>Reads a shapefile (also zipped), a GeoPackage, GeoJSON, or a table with a column of well-known text.</summary>
    /// <exception cref="GeostatException">The file cannot be read, or holds no polygon.</exception>
    public static Polygons Read(string path, TableOptions? options = null)
    {
        var builder = new TableBuilder(path, options) { IsForPolygons = true };
        var read = VectorFile.Read(path, ShapeKind.Polygons, builder, layer => Of(layer, false), bytes =>
            TableFile.GeoJsonText(bytes, builder) is { } text
                ? GeoJson.Read(text, root => Of(GeoJsonShapes.Read(root, builder), GeoJson.PresumesDegrees(root)))
                : Of(WktColumn.Find(TableFile.Parse(bytes, builder), ShapeKind.Polygons), false));
        return new(read.Shapes, read.Attributes.WithDateOrder(options?.DateOrder).WithOrigin(new(FileErrors.FullPath(path))), read.Place);
    }

    /// <summary>Returns the features whose attributes pass every condition, as in <see cref="Table.Where"/>.</summary>
    /// <exception cref="GeostatException">A condition cannot be read, or no feature passes.</exception>
    public Polygons Where(params IEnumerable<string> conditions)
    {
        var shapes = Shapes.Index().ToDictionary(shape => Attributes.RowNumber(shape.Index), shape => shape.Item);
        var kept = Attributes.Where(conditions);
        return new([.. Enumerable.Range(0, kept.RowCount).Select(row => shapes[kept.RowNumber(row)])], kept, Place);
    }

    /// <summary>The shapes in a survey's coordinates, and what a user should know of how they got there.</summary>
    internal (MultiPolygon[] Shapes, string[] Warnings) InSystemOf(Survey survey)
    {
        // GeoJSON that names no system may just as well be in a survey's own small coordinates.
        var isUnlabelled = Place.System is null && Georeferencing.SystemOf(survey) is null;
        var change = Reprojection.ToSurvey(isUnlabelled ? Place with { IsGeographic = false } : Place, survey, Attributes.Source);
        var shapes = Array.ConvertAll(Shapes, change.Apply);
        return (survey.IsLonLat ? DateLine.Joined(shapes, survey) : shapes, [.. Attributes.Warnings, .. change.Warnings]);
    }

    private static Polygons Of(Layer? layer, bool presumesDegrees)
    {
        var shapes = Array.ConvertAll(layer?.Shapes ?? [], shape =>
            new MultiPolygon(shape is null ? [] : [.. PolygonExtracter.GetPolygons(shape).Cast<Polygon>().Where(polygon => !polygon.IsEmpty)]));
        if (layer is null || Array.TrueForAll(shapes, shape => shape.IsEmpty))
        {
            throw new BadFileException("it holds no polygon. Give a file with features of type Polygon or MultiPolygon.");
        }

        if (Array.FindIndex(shapes, shape => !Array.TrueForAll(shape.Coordinates, corner => Math.Abs(corner.X) + Math.Abs(corner.Y) < 1e15)) is >= 0 and var row)
        {
            throw new BadFileException($"feature {layer.Attributes.RowNumber(row)} has a corner that is not a place. Correct or remove it.");
        }

        // The edge of a map of the world may pass a pole by a rounding error.
        var box = new GeometryCollection([.. shapes]).EnvelopeInternal;
        var fitsDegrees = CoordinateColumns.CouldBeDegrees([box.MinX, box.MaxX], [box.MinY + 1e-6, box.MaxY - 1e-6]);
        var (place, warnings) = DeclaredSystem.Of(layer.System, presumesDegrees, fitsDegrees, layer.Attributes.Source);
        return new(shapes, layer.Attributes.With(null).WithWarnings(warnings), place);
    }
}
