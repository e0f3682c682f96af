namespace Geostat.IO.CoordinateSystems;

/// <summary>Longitudes, and the auxiliary latitude of conformal projections.</summary>
internal static class Angles
{
    /// <summary>The same direction within ±180 degrees.</summary>
    public static double Wrap(double degrees) => Math.Abs(degrees) <= 180 ? degrees : degrees - (360 * Math.Round(degrees / 360));

    /// <summary>The tangent of the conformal latitude from that of the latitude, for an eccentricity e.</summary>
    public static double ToConformal(double tangent, double e)
    {
        var secant = Math.Sqrt(1 + (tangent * tangent));
        var sigma = Math.Sinh(e * Math.Atanh(e * tangent / secant));
        return (tangent * Math.Sqrt(1 + (sigma * sigma))) - (sigma * secant);
    }

    /// <summary>The inverse of <see cref="ToConformal"/>. One step of Newton's method from this start is good to a micrometre on the Earth.</summary>
    public static double FromConformal(double conformal, double e)
    {
        var squashed = 1 - (e * e);
        var tangent = conformal / squashed;
        var found = ToConformal(tangent, e);
        var slope = squashed * Math.Sqrt((1 + (found * found)) * (1 + (tangent * tangent))) / (1 + (squashed * tangent * tangent));
        return tangent + ((conformal - found) / slope);
    }
}
