namespace Geostat.IO.CoordinateSystems;

/// <summary>
/// The formulas of a projection, between degrees from its central meridian and metres from its origin.
/// A point that the projection does not cover gives NaN.
/// </summary>
internal abstract class Projector
{
    public static Projector Of(Projection projection, Ellipsoid ellipsoid) => projection.Method switch
    {
        Method.TransverseMercator => new TransverseMercator(projection, ellipsoid),
        Method.PolarStereographic => new PolarStereographic(projection, ellipsoid),
        Method.CylindricalEqualArea => new CylindricalEqualArea(projection, ellipsoid),
        Method.HotineCentre or Method.HotineNaturalOrigin => new ObliqueMercator(projection, ellipsoid),
        _ => new ProjNetProjector(projection, ellipsoid),
    };

    public abstract (double X, double Y) Forward(double longitude, double latitude);

    public abstract (double Longitude, double Latitude) Inverse(double x, double y);
}
