using System.Numerics;
using Geostat.IO.CoordinateSystems;

namespace Geostat.IO.Mapping;

/// <summary>Turns areas on a projected map into those on the ground, in the square of the map's own unit.</summary>
internal sealed class GroundScale
{
    /// <summary>Where a map is off by less, as UTM and national grids are, its areas stand. They are those that a GIS and a land register give.</summary>
    private const double Negligible = 0.01;

    /// <summary>The side, in metres of the map, of the square that the scale is measured on.</summary>
    private const double Step = 100;

    private readonly CoordinateTransform toDegrees;
    private readonly Ellipsoid ellipsoid;
    private readonly double step;

    private GroundScale(CoordinateSystem system) =>
        (toDegrees, ellipsoid, step) = (CoordinateTransform.Between(system, system.Unprojected), system.Definition.Datum.Ellipsoid, Step / system.MetresPerUnit!.Value);

    /// <summary>Null for degrees, for an unknown system, and for a projection that is not supported.</summary>
    public static GroundScale? Of(CoordinateSystem? system) => system is { IsGeographic: false, Definition.IsSupported: true } ? new(system) : null;

    /// <summary>The pieces of a polygon with their areas on the ground, or the same array if the map is true enough all over it.</summary>
    public Core.Piece[] Corrected(Core.Piece[] pieces)
    {
        var factors = Array.ConvertAll(pieces, piece => Factor(piece.Centroid.X, piece.Centroid.Y));
        return factors.All(double.IsFinite) && factors.Any(factor => Math.Abs((1 / factor) - 1) > Negligible)
            ? [.. pieces.Zip(factors, (piece, factor) => new Core.Piece(piece.Centroid, piece.Area * factor))]
            : pieces;
    }

    /// <summary>
    /// The area on the ground of a unit of area on the map: |∂r/∂x × ∂r/∂y|, where r is the place on the ellipsoid in three dimensions,
    /// which has no break at a pole or the date line. It is NaN off the earth.
    /// </summary>
    private double Factor(double x, double y)
    {
        Span<double> east = [x - (step / 2), x + (step / 2), x, x], north = [y, y, y - (step / 2), y + (step / 2)];
        toDegrees.ApplyOrMissing(east, north);
        return Vector3.Cross(Chord(east[0], north[0], east[1], north[1]), Chord(east[2], north[2], east[3], north[3])).Length() / (Step * Step);
    }

    private Vector3 Chord(double fromLon, double fromLat, double toLon, double toLat)
    {
        var (from, to) = (Place(fromLon, fromLat), Place(toLon, toLat));
        return new((float)(to.X - from.X), (float)(to.Y - from.Y), (float)(to.Z - from.Z));
    }

    /// <summary>r = N·(cos φ cos λ, cos φ sin λ, (1 − e²) sin φ), with N = a / √(1 − e² sin² φ).</summary>
    private (double X, double Y, double Z) Place(double longitude, double latitude)
    {
        var ((sinLon, cosLon), (sinLat, cosLat)) = (double.SinCosPi(longitude / 180), double.SinCosPi(latitude / 180));
        var normal = ellipsoid.SemiMajorAxis / Math.Sqrt(1 - (ellipsoid.EccentricitySquared * sinLat * sinLat));
        return (normal * cosLat * cosLon, normal * cosLat * sinLon, normal * (1 - ellipsoid.EccentricitySquared) * sinLat);
    }
}
