using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace Geostat.IO.Mapping;

/// <summary>Longitudes that differ by whole turns are one place.</summary>
internal static class DateLine
{
    /// <summary>The spelling of a longitude that is nearest to another.</summary>
    public static double Nearest(double longitude, double other) => longitude - (360 * Math.Round((longitude - other) / 360));

    /// <summary>The shape with longitudes that run on past 180 where an edge crosses the date line. It is the same object if none does.</summary>
    public static MultiPolygon ShortWay(MultiPolygon shape)
    {
        static Polygon Unwrapped(Polygon part)
        {
            if (part.EnvelopeInternal.Width <= 180 || Ring(part.Shell, part.Coordinate.X) is not { } shell || shell.EqualsExact(part.Shell))
            {
                return part;
            }

            var middle = shell.EnvelopeInternal.Centre.X;
            var whole = new Polygon(shell, [.. part.Holes.Select(hole => Ring(hole, middle) ?? hole)]);
            return (Polygon)AffineTransformation.TranslationInstance(Nearest(middle, 0) - middle, 0).Transform(whole);
        }

        var parts = Array.ConvertAll(shape.Geometries, part => Unwrapped((Polygon)part));
        return parts.SequenceEqual(shape.Geometries, ReferenceEqualityComparer.Instance) ? shape : new(parts);
    }

    /// <summary>The shape with its longitudes from -180 to 180, in pieces if it crosses the date line.</summary>
    public static MultiPolygon Cut(MultiPolygon shape)
    {
        if (shape.EnvelopeInternal is { MinX: >= -180, MaxX: <= 180 })
        {
            return shape;
        }

        var (whole, world) = (GeometryFixer.Fix(shape), shape.Factory.ToGeometry(new Envelope(-180, 180, -90, 90)));
        double[] turns = [-360, 0, 360];
        var pieces = turns.Select(turn => AffineTransformation.TranslationInstance(turn, 0).Transform(whole).Intersection(world));
        return new([.. pieces.SelectMany(PolygonExtracter.GetPolygons).Cast<Polygon>().Where(piece => !piece.IsEmpty)]);
    }

    /// <summary>Moves parts that were cut at the date line together again, on the survey's side, if that makes the whole narrower.</summary>
    public static MultiPolygon[] Joined(MultiPolygon[] shapes, Survey survey)
    {
        var site = survey.Table.NumbersArray(survey.Coordinates[0]).FirstOrDefault(double.IsFinite);
        Polygon Moved(Geometry part) =>
            (Polygon)AffineTransformation.TranslationInstance(Nearest(part.EnvelopeInternal.Centre.X, site) - part.EnvelopeInternal.Centre.X, 0).Transform(part);
        static double Width(MultiPolygon[] all) => new GeometryCollection([.. all]).EnvelopeInternal.Width;
        if (Width(shapes) <= 180)
        {
            return shapes;
        }

        var moved = Array.ConvertAll(shapes, shape => new MultiPolygon([.. shape.Geometries.Select(Moved)]));
        return Width(moved) < 0.9 * Width(shapes) ? moved : shapes;
    }

    /// <summary>Each longitude beside the one before. Null for a ring that goes round the globe, as the edge of a world map or of Antarctica does.</summary>
    private static LinearRing? Ring(LinearRing ring, double near)
    {
        var (corners, turns) = (ring.Copy().Coordinates, 0.0);
        foreach (var corner in corners)
        {
            turns += Math.Abs(corner.X - near) > 180 ? Math.Round((near - corner.X) / 360) : 0;
            (near, corner.X) = (corner.X, corner.X + (360 * turns));
        }

        return corners is [var first, .., var last] && first.Equals2D(last) && corners.Max(corner => corner.X) - corners.Min(corner => corner.X) > 1e-5 ? new(corners) : null;
    }
}
