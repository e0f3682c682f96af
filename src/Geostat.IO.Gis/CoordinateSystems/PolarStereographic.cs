namespace Geostat.IO.CoordinateSystems;

/// <summary>The polar stereographic projection (EPSG methods 9810 and 9829), which ProjNET lacks.</summary>
internal sealed class PolarStereographic : Projector
{
    private readonly double e, pole, radius;

    public PolarStereographic(Projection projection, Ellipsoid ellipsoid)
    {
        e = Math.Sqrt(ellipsoid.EccentricitySquared);
        pole = projection[Parameter.Latitude] < 0 ? -1 : 1;
        var parallel = Math.Abs(projection[Parameter.Latitude]);
        radius = projection[Parameter.Scale] * ellipsoid.SemiMajorAxis * (parallel > 90 - 1e-8
            ? 2 / Math.Sqrt(Math.Pow(1 + e, 1 + e) * Math.Pow(1 - e, 1 - e))
            : ellipsoid.ParallelRadius(double.DegreesToRadians(parallel)) / HalfColatitudeTangent(parallel));
    }

    public override (double X, double Y) Forward(double longitude, double latitude)
    {
        var distance = pole * latitude > -89 ? radius * HalfColatitudeTangent(pole * latitude) : double.NaN;
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(longitude));
        return (distance * sin, -pole * distance * cos);
    }

    public override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        var t = Math.Max(double.Hypot(x, y) / radius, 1e-30);
        var latitude = Math.Atan(Angles.FromConformal(((1 / t) - t) / 2, e));
        return (double.RadiansToDegrees(Math.Atan2(x, -pole * y)), pole * double.RadiansToDegrees(latitude));
    }

    private double HalfColatitudeTangent(double latitude) => Math.Exp(-Math.Asinh(Angles.ToConformal(Math.Tan(double.DegreesToRadians(latitude)), e)));
}
