namespace Geostat.IO.CoordinateSystems;

/// <summary>
/// Hotine's oblique Mercator (EPSG methods 9812 and 9815), in the letters of IOGP's Guidance Note 7-2. ProjNET's is kilometres
/// off where the central line runs due east, as in the Swiss and Hungarian grids.
/// </summary>
internal sealed class ObliqueMercator : Projector
{
    private readonly double e, a, b, logH, lambda0, uCentre;
    private readonly (double Sin, double Cos) gamma0, grid;

    public ObliqueMercator(Projection projection, Ellipsoid ellipsoid)
    {
        var (latitude, azimuth) = (double.DegreesToRadians(projection[Parameter.Latitude]), double.DegreesToRadians(projection[Parameter.Azimuth]));
        var (e2, (sin, cos)) = (ellipsoid.EccentricitySquared, Math.SinCos(latitude));
        e = Math.Sqrt(e2);
        b = Math.Sqrt(1 + (e2 * Math.Pow(cos, 4) / (1 - e2)));
        a = ellipsoid.SemiMajorAxis * b * projection[Parameter.Scale] * Math.Sqrt(1 - e2) / (1 - (e2 * sin * sin));
        var d = Math.Max(b * Math.Sqrt(1 - e2) / (cos * Math.Sqrt(1 - (e2 * sin * sin))), 1);
        var g = Math.CopySign(Math.Sqrt((d * d) - 1), latitude);
        logH = Math.Asinh(g) - (b * Isometric(latitude));
        gamma0 = Math.SinCos(Math.Asin(Math.Sin(azimuth) / d));
        grid = Math.SinCos(double.DegreesToRadians(projection[Parameter.GridAngle]));

        // The note's arcsine of G tan(gamma0), as an arctangent, which stays exact at an azimuth of 90 degrees.
        lambda0 = -Math.Atan2(g * Math.Sin(azimuth), d * Math.Abs(Math.Cos(azimuth))) / b;
        uCentre = projection.Method == Method.HotineCentre ? a / b * Math.Atan2(g, Math.Abs(Math.Cos(azimuth))) : 0;
    }

    public override (double X, double Y) Forward(double longitude, double latitude)
    {
        var s = Math.Sinh(logH + (b * Isometric(double.DegreesToRadians(latitude))));
        var (sin, cos) = Math.SinCos(b * (double.DegreesToRadians(longitude) - lambda0));
        var v = -a / b * Math.Atanh(((s * gamma0.Sin) - (sin * gamma0.Cos)) / Math.Sqrt(1 + (s * s)));
        var u = (a / b * Math.Atan2((s * gamma0.Cos) + (sin * gamma0.Sin), cos)) - uCentre;
        return Math.Abs(longitude) < 80 ? ((v * grid.Cos) + (u * grid.Sin), (u * grid.Cos) - (v * grid.Sin)) : (double.NaN, double.NaN);
    }

    public override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        var (v, u) = ((x * grid.Cos) - (y * grid.Sin), (y * grid.Cos) + (x * grid.Sin) + uCentre);
        var s = Math.Sinh(-b * v / a);
        var (sin, cos) = Math.SinCos(b * u / a);
        var isometric = (Math.Atanh(((sin * gamma0.Cos) + (s * gamma0.Sin)) / Math.Sqrt(1 + (s * s))) - logH) / b;
        var longitude = double.RadiansToDegrees(lambda0 - (Math.Atan2((s * gamma0.Cos) - (sin * gamma0.Sin), cos) / b));
        return Math.Abs(longitude) < 80 && Math.Abs(b * u / a) <= Math.PI
            ? (longitude, double.RadiansToDegrees(Math.Atan(Angles.FromConformal(Math.Sinh(isometric), e))))
            : (double.NaN, double.NaN);
    }

    private double Isometric(double latitude) => Math.Asinh(Angles.ToConformal(Math.Tan(latitude), e));
}
