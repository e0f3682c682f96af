using Geostat.Analyses;
using Geostat.IO.Vectors;
using Geostat.Tables;
using NetTopologySuite.Geometries;

namespace Geostat.IO.Mapping;

/// <summary>The way from the system of a file to that of a survey, or back. Where either is unknown, they are taken to be the same.</summary>
internal sealed class Reprojection
{
    /// <summary>Shifts between datums that are stated to be at least this rough, in metres, are warned of.</summary>
    private const double RoughShift = 3;

    /// <summary>A straight edge bends in another system, so a polygon gets a corner at least this many times along its size.</summary>
    private const int CornersAlong = 200;

    private readonly CoordinateSystem? source;
    private readonly CoordinateSystem? target;
    private readonly CoordinateTransform? transform;
    private readonly string? file;

    public Reprojection(CoordinateSystem? source, CoordinateSystem? target, string? file)
    {
        (this.source, this.target, this.file) = (source, target, file);
        transform = source is null || target is null ? null : Named(() => CoordinateTransform.Between(source, target)) is { IsIdentity: false } found ? found : null;
    }

    public bool IsIdentity => transform is null;

    /// <summary>What a user should know of the places that have been transformed so far.</summary>
    public string[] Warnings => transform?.DatumAccuracy >= RoughShift
        ? [$"The shift from {source!.Label} to {target!.Label}{(file is null ? "" : $" for {file}")} is good only to about {Phrases.Number(transform.DatumAccuracy, 2)} m."]
        : [];

    public static Reprojection ToSurvey(Georeference place, Survey survey, string? file)
    {
        if (place.System is not null && place.System == survey.CoordinateSystem)
        {
            return new(null, null, file);
        }

        var source = SystemOf(place, file);
        return new(source, TargetFor(source, survey, file), file);
    }

    /// <summary>The system of a file's places, or null if they are flat and it names none.</summary>
    public static CoordinateSystem? SystemOf(Georeference place, string? file) => place.System is null
        ? place.IsGeographic ? CoordinateSystem.Wgs84 : null
        : DeclaredSystem.TryParse(place.System) ?? throw new GeostatException(
            $"The coordinate system of {file}, {Names.Quote(place.System)}, is not known. Convert the file with 'ogr2ogr -t_srs' to the system of the data.");

    /// <summary>The survey's system. Degrees cannot be related to flat coordinates in no known system.</summary>
    public static CoordinateSystem? TargetFor(CoordinateSystem? source, Survey survey, string? file) =>
        Georeferencing.SystemOf(survey) ?? (source is { IsGeographic: true } && survey.Coordinates is [var x, var y, ..] && !CoordinateColumns.CouldBeDegrees(survey.Table, x, y)
            ? throw new GeostatException(
                $"{file ?? "The table"} is in degrees, {source.Label}, and the data are in flat coordinates of no known system. State their system (SurveyOptions.System).")
            : null);

    /// <summary>The UTM zone of the centroid of a table's places.</summary>
    public static CoordinateSystem UtmZone(Table table, Georeference place)
    {
        var system = CoordinateSystem.Parse(place.System!);
        var (lon, lat) = new Reprojection(system, system.IsGeographic ? null : CoordinateSystem.Wgs84, table.Source).Apply(table, place);
        var known = lon.Zip(lat).Where(site => double.IsFinite(site.First + site.Second)).DefaultIfEmpty().ToList();

        // Longitudes are averaged as directions, since 179 and -179 are neighbours.
        var middle = 180 * double.Atan2Pi(known.Sum(site => double.SinPi(site.First / 180)), known.Sum(site => double.CosPi(site.First / 180)));
        return system.UtmAt(middle, known.Average(site => site.Second));
    }

    /// <summary>A warning if sites are so far from the zone's meridian that distances there are 1% too long.</summary>
    public static string[] UtmDistortion(double[] eastings, CoordinateSystem zone)
    {
        const double falseEasting = 500_000, earthRadius = 6_371_000;
        var stretch = eastings.Where(double.IsFinite).Select(easting => Math.Cosh((easting - falseEasting) / earthRadius) - 1).DefaultIfEmpty().Max();
        return stretch < 0.01 ? [] :
            [$"The sites reach far beyond {zone.Label}, where distances are up to {Phrases.Percent(stretch)} too long. Fit in degrees, or in a system made for the region."];
    }

    /// <summary>New arrays with the places of a table. A missing place stays missing.</summary>
    public (double[] X, double[] Y) Apply(Table table, Georeference place)
    {
        var (x, y) = (table.Numbers(place.X).ToArray(), table.Numbers(place.Y).ToArray());
        if (transform is null)
        {
            return (x, y);
        }

        var wasMissing = x.Zip(y, (east, north) => double.IsNaN(east + north)).ToArray();
        transform.ApplyOrMissing(x, y);
        if (Enumerable.Range(0, x.Length).FirstOrDefault(row => double.IsNaN(x[row] + y[row]) && !wasMissing[row], -1) is >= 0 and var failed)
        {
            // The transform itself says why.
            Named(() => Transformed([table.Numbers(place.X)[failed]], [table.Numbers(place.Y)[failed]]), $"Row {table.RowNumber(failed)}{table.OfSource}");
        }

        return (x, y);
    }

    /// <summary>Transforms in place. A point that has no place in the other system becomes NaN.</summary>
    public void ApplyOrMissing(double[] x, double[] y) => transform?.ApplyOrMissing(x, y);

    public MultiPolygon Apply(MultiPolygon shape)
    {
        if (transform is null || shape.IsEmpty)
        {
            return shape;
        }

        var step = Math.Max(shape.EnvelopeInternal.MaxExtent / CornersAlong, double.Epsilon);
        LinearRing Moved(LineString ring)
        {
            var corners = ring.Coordinates.Zip(ring.Coordinates.Skip(1), (from, to) => Along(from, to, step)).SelectMany(edge => edge).Append(ring.Coordinate).ToArray();
            var (x, y) = Named(() => Transformed(Array.ConvertAll(corners, corner => corner.X), Array.ConvertAll(corners, corner => corner.Y)));

            // Longitudes run on past 180 along a ring that crosses the date line.
            for (var i = 1; target!.IsGeographic && !source!.IsGeographic && i < x.Length; i++)
            {
                x[i] = DateLine.Nearest(x[i], x[i - 1]);
            }

            return Math.Abs(x[^1] - x[0]) < 180 || !target.IsGeographic
                ? new([.. x.Zip(y, (east, north) => new Coordinate(east, north)).SkipLast(1), new(x[0], y[0])])
                : throw new GeostatException($"A polygon of {file} goes round a pole, which degrees cannot follow. Fit in a polar system (SurveyOptions.ProjectTo).");
        }

        return new([.. shape.Geometries.Cast<Polygon>().Select(polygon => new Polygon(Moved(polygon.Shell), [.. polygon.Holes.Where(hole => !hole.IsEmpty).Select(Moved)]))]);
    }

    /// <summary>Evenly spaced corners from the start of an edge, without its end.</summary>
    private static IEnumerable<Coordinate> Along(Coordinate from, Coordinate to, double step)
    {
        var count = (int)Math.Clamp(Math.Ceiling(from.Distance(to) / step), 1, CornersAlong);
        return Enumerable.Range(0, count).Select(i => new Coordinate(double.Lerp(from.X, to.X, (double)i / count), double.Lerp(from.Y, to.Y, (double)i / count)));
    }

    private (double[] X, double[] Y) Transformed(double[] x, double[] y)
    {
        transform!.Apply(x, y);
        return (x, y);
    }

    private T Named<T>(Func<T> work, string? subject = null)
    {
        try
        {
            return work();
        }
        catch (GeostatException refusal) when ((subject ?? file) is not null)
        {
            throw new GeostatException($"{subject ?? file} cannot be reprojected. {refusal.Message}", refusal);
        }
    }
}
