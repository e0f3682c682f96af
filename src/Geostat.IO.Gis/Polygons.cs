using Geostat.Analyses;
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

    /// <summary>A row for each feature. The first column is the features' identifier, if a GeoPackage or GeoJSON gives one.</summary>
    public Table Attributes { get; }

    /// <summary>The polygons of each feature, which are none if it has other geometry.</summary>
    internal MultiPolygon[] Shapes { get; }

    /// <summary>The coordinate system of the shapes.</summary>
    internal Georeference Place { get; }

    /// <summary>Reads a shapefile (also zipped), a GeoPackage, GeoJSON, or well-known text, alone or as a column of a table.</summary>
    /// <exception cref="GeostatException">The file cannot be read, or holds no polygon.</exception>
    public static Polygons Read(string path, TableOptions? options = null)
    {
        var builder = new TableBuilder(path, options) { IsForPolygons = true };
        Layer? Whole(byte[] bytes) => GisFormats.HoldsShapefile(path, bytes) ? VectorFile.Shapefile(path, bytes, ShapeKind.Polygons, builder)
            : TableFile.GeoJsonText(bytes, builder) is { } text ? GeoJson.Read(text, builder)
            : WktColumn.Find(TableFile.Parse(bytes, builder), ShapeKind.Polygons);
        var read = BadFileException.Naming(path, () => Of(VectorFile.InPieces(path, ForeignFormats.Screen(path), ShapeKind.Polygons, builder) ?? Whole(FileErrors.ReadAllBytes(path))));
        return new(read.Shapes, read.Attributes.WithDateOrder(options?.DateOrder).WithOrigin(new(FileErrors.FullPath(path))), read.Place);
    }

    /// <summary>The polygons of NetTopologySuite's geometries, such as a <see cref="Polygon"/> or a <see cref="MultiPolygon"/> for each feature.</summary>
    /// <param name="shapes">The features.</param>
    /// <param name="attributes">A row for each.</param>
    /// <param name="system">By default the EPSG code in the shapes' <see cref="Geometry.SRID"/>, if they have one.</param>
    /// <exception cref="GeostatException">There is no polygon, or the shapes have several systems or one that is not known.</exception>
    public static Polygons From(IEnumerable<Geometry?> shapes, Table? attributes = null, CoordinateSystem? system = null) => GeometryTable.Read(shapes, attributes, system, Of);

    /// <summary>The table of means and totals that <see cref="MapFile.Predict"/> would write, with its warnings in <see cref="Table.Warnings"/>.</summary>
    /// <exception cref="GeostatException">The model needs a column that the attributes lack, or no polygon can be predicted.</exception>
    public Table Predict(FittedModel fit, PredictionOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(fit);
        var targets = new MapTargets { Areas = this };
        using var inputs = new MapInputs(fit.Model, fit.Binding, targets);
        var results = new AreaJob(inputs, targets).Krige(fit, options, predictions => predictions.ToTable(), progress, cancellationToken);
        return results.Table.WithWarnings(results.Warnings);
    }

    /// <summary>Returns the features whose attributes pass every condition, as in <see cref="Table.Where"/>.</summary>
    /// <exception cref="GeostatException">A condition cannot be read, or no feature passes.</exception>
    public Polygons Where(params IEnumerable<string> conditions)
    {
        var shapes = Shapes.Index().ToDictionary(shape => Attributes.RowNumber(shape.Index), shape => shape.Item);
        var kept = Attributes.Where(conditions);
        return new([.. Enumerable.Range(0, kept.RowCount).Select(row => shapes[kept.RowNumber(row)])], kept, Place);
    }

    /// <summary>Their number, and the names of their attributes.</summary>
    public override string ToString() =>
        $"{Phrases.Counted(Shapes.Length, "feature")} with polygons, and the attributes {Settings.Show(Attributes.ColumnNames)}";

    /// <summary>The x and the y of each ring in a survey's coordinates, with as much detail as a page can show.</summary>
    internal IEnumerable<double[][]> Outlines(Survey survey)
    {
        var (shapes, tolerance) = (InSystemOf(survey).Shapes, MapArea.LongerSide(survey.Outline()) / 1000);
        return shapes.SelectMany(shape => NetTopologySuite.Geometries.Utilities.LineStringExtracter.GetLines(shape.Boundary))
            .Where(ring => ring.EnvelopeInternal.Diameter > 2 * tolerance)
            .Select(ring => NetTopologySuite.Simplify.DouglasPeuckerLineSimplifier.Simplify(ring.Coordinates, tolerance))
            .Select(ring => new[] { Array.ConvertAll(ring, corner => corner.X), Array.ConvertAll(ring, corner => corner.Y) });
    }

    /// <summary>The shapes in a survey's coordinates, and what a user should know of how they got there.</summary>
    internal (MultiPolygon[] Shapes, string[] Warnings) InSystemOf(Survey survey)
    {
        // GeoJSON that names no system may just as well be in a survey's own small coordinates.
        var isUnlabelled = Place.System is null && Georeferencing.SystemOf(survey) is null;
        var change = Reprojection.ToSurvey(isUnlabelled ? Place with { IsGeographic = false } : Place, survey, Attributes.Source);
        var (meant, doubts) = (Place.IsGeographic && !isUnlabelled) || (Place.System is null && survey.IsLonLat) ? AcrossDateLine(survey) : (Shapes, []);
        var shapes = Array.ConvertAll(meant, change.Apply);
        return (survey.IsLonLat ? DateLine.Joined(shapes, survey) : shapes, [.. Attributes.Warnings, .. doubts, .. change.Warnings]);
    }

    private static Polygons Of(Layer? layer)
    {
        var shapes = Array.ConvertAll(layer?.Shapes ?? [], shape =>
            new MultiPolygon(shape is null ? [] : [.. PolygonExtracter.GetPolygons(shape).Cast<Polygon>().Where(polygon => !polygon.IsEmpty)]));
        if (layer is null || Array.TrueForAll(shapes, shape => shape.IsEmpty))
        {
            throw new BadFileException("it holds no polygon. Give features of type Polygon or MultiPolygon.");
        }

        if (Array.FindIndex(shapes, shape => !Array.TrueForAll(shape.Coordinates, corner => Math.Abs(corner.X) + Math.Abs(corner.Y) < 1e15)) is >= 0 and var row)
        {
            throw new BadFileException($"feature {layer.Attributes.RowNumber(row)} has a corner that is not a place. Correct or remove it.");
        }

        // The edge of a map of the world may pass a pole by a rounding error.
        var box = new GeometryCollection([.. shapes]).EnvelopeInternal;
        var fitsDegrees = CoordinateColumns.CouldBeDegrees([box.MinX, box.MaxX], [box.MinY + 1e-6, box.MaxY - 1e-6]);
        var (place, warnings) = DeclaredSystem.Of(layer.System, layer.PresumesDegrees, fitsDegrees, layer.Attributes.Source);
        return new(shapes, layer.Identified().With(null).WithWarnings(warnings), place);
    }

    /// <summary>An edge from 175° to -175° goes the short way, unless the sites are spread widely and only the long way reaches their longitudes.</summary>
    private (MultiPolygon[] Shapes, string[] Warnings) AcrossDateLine(Survey survey)
    {
        var shapes = Array.ConvertAll(Shapes, DateLine.ShortWay);
        var crossing = Enumerable.Range(0, shapes.Length).Where(row => !ReferenceEquals(shapes[row], Shapes[row])).Select(row => $"{Attributes.RowNumber(row)}").ToList();
        if (crossing is [])
        {
            return (Shapes, []);
        }

        var (lon, lat) = (survey.Table.Numbers(survey.Coordinates[0]).ToArray(), survey.Table.Numbers(survey.Coordinates[1]).ToArray());
        new Reprojection(Georeferencing.SystemOf(survey), Reprojection.SystemOf(Place, Attributes.Source), Attributes.Source).ApplyOrMissing(lon, lat);
        bool HoldSites(MultiPolygon[] all) => all.SelectMany(shape => shape.Geometries).Select(part => part.EnvelopeInternal)
            .Any(box => Array.Exists(lon, site => Math.Abs(DateLine.Nearest(site, box.Centre.X) - box.Centre.X) <= box.Width / 2));
        bool SpanGlobe() => lon.Where(double.IsFinite).Select(site => Math.Floor(CoordinateSystems.Angles.Wrap(site) / 30)).Distinct().Count() > 2;
        return !HoldSites(shapes) && SpanGlobe() && HoldSites(Shapes) ? (Shapes, []) : (shapes,
            [$"Some polygons{Attributes.OfSource} have an edge of over 180° of longitude, which is taken the short way round the globe: feature {Names.List(crossing, crossing.Count, 8)}. "
                + "If the long way is meant, add a corner halfway."]);
    }
}
