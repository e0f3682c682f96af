namespace Geostat.IO.CoordinateSystems;

/// <summary>
/// A datum shift of seven parameters in the position vector convention (EPSG method 9606), as in TOWGS84:
/// metres, seconds of arc and parts per million.
/// </summary>
internal sealed record Helmert(double X, double Y, double Z, double TurnX, double TurnY, double TurnZ, double Ppm)
{
    private const double Second = Math.PI / 180 / 3600;

    public double[] Values => [X, Y, Z, TurnX, TurnY, TurnZ, Ppm];

    public bool IsZero => X == 0 && Y == 0 && Z == 0 && TurnX == 0 && TurnY == 0 && TurnZ == 0 && Ppm == 0;

    /// <summary>From three values or seven.</summary>
    public static Helmert From(IReadOnlyList<double> values) => values.Count switch
    {
        3 => new(values[0], values[1], values[2], 0, 0, 0, 0),
        7 => new(values[0], values[1], values[2], values[3], values[4], values[5], values[6]),
        _ => throw new FormatException("its datum shift has neither 3 nor 7 numbers"),
    };

    /// <summary>Whether the two differ only as rounding would make them.</summary>
    public bool IsNear(Helmert other) => Values.Zip(other.Values).All(pair => Math.Abs(pair.First - pair.Second) < 0.006);

    /// <summary>Moves a point on one ellipsoid, in degrees, to the other.</summary>
    public (double Longitude, double Latitude) Apply(double longitude, double latitude, Ellipsoid from, Ellipsoid to, bool reversed)
    {
        var (x, y, z) = Geocentric(longitude, latitude, from);
        var scale = 1 + (Ppm * 1e-6);
        if (reversed)
        {
            (x, y, z) = Turn((x - X) / scale, (y - Y) / scale, (z - Z) / scale, -Second);
            return Geodetic(x, y, z, to);
        }

        (x, y, z) = Turn(x, y, z, Second);
        return Geodetic(X + (scale * x), Y + (scale * y), Z + (scale * z), to);
    }

    private (double X, double Y, double Z) Turn(double x, double y, double z, double unit) =>
        (x + (unit * ((TurnY * z) - (TurnZ * y))), y + (unit * ((TurnZ * x) - (TurnX * z))), z + (unit * ((TurnX * y) - (TurnY * x))));

    private static (double X, double Y, double Z) Geocentric(double longitude, double latitude, Ellipsoid ellipsoid)
    {
        var (sinLongitude, cosLongitude) = Math.SinCos(double.DegreesToRadians(longitude));
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(latitude));
        var e2 = ellipsoid.EccentricitySquared;
        var radius = ellipsoid.SemiMajorAxis / Math.Sqrt(1 - (e2 * sin * sin));
        return (radius * cos * cosLongitude, radius * cos * sinLongitude, radius * (1 - e2) * sin);
    }

    /// <summary>Bowring's formula, which is exact to far below a millimetre near the surface.</summary>
    private static (double Longitude, double Latitude) Geodetic(double x, double y, double z, Ellipsoid ellipsoid)
    {
        var (a, b, e2) = (ellipsoid.SemiMajorAxis, ellipsoid.SemiMinorAxis, ellipsoid.EccentricitySquared);
        var p = Math.Sqrt((x * x) + (y * y));
        var length = Math.Sqrt((z * a * z * a) + (p * b * p * b));
        var (sin, cos) = (z * a / length, p * b / length);
        var latitude = Math.Atan2(z + (e2 / (1 - e2) * b * sin * sin * sin), p - (e2 * a * cos * cos * cos));
        return (double.RadiansToDegrees(Math.Atan2(y, x)), double.RadiansToDegrees(latitude));
    }
}
