namespace Geostat.IO.CoordinateSystems;

/// <summary>Lambert's cylindrical equal-area projection (EPSG method 9835), that of the global EASE grid, which ProjNET lacks.</summary>
internal sealed class CylindricalEqualArea(Projection projection, Ellipsoid ellipsoid) : Projector
{
    private readonly double a = ellipsoid.SemiMajorAxis, e2 = ellipsoid.EccentricitySquared;
    private readonly double scale = ellipsoid.ParallelRadius(double.DegreesToRadians(projection[Parameter.Parallel1]));

    public override (double X, double Y) Forward(double longitude, double latitude) =>
        (a * scale * double.DegreesToRadians(longitude), a * Area(Math.Sin(double.DegreesToRadians(latitude))) / scale);

    /// <summary>Newton's method on the sine of the latitude, in which the area is nearly linear.</summary>
    public override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        var area = y * scale / a;
        var sin = area;
        for (var step = 0; step < 3; step++)
        {
            sin -= (Area(sin) - area) * Math.Pow(1 - (e2 * sin * sin), 2) / (1 - e2);
        }

        var longitude = double.RadiansToDegrees(x / (a * scale));
        return (Math.Abs(longitude) <= 360 ? longitude : double.NaN, double.RadiansToDegrees(Math.Asin(sin)));
    }

    /// <summary>The area between the equator and a parallel, for one radian of an ellipsoid of radius one.</summary>
    private double Area(double sin) => e2 == 0 ? sin : (1 - e2) / 2 * ((sin / (1 - (e2 * sin * sin))) + (Math.Atanh(Math.Sqrt(e2) * sin) / Math.Sqrt(e2)));
}
