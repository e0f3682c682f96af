using System.Numerics;

namespace Geostat.IO.CoordinateSystems;

/// <summary>
/// The transverse Mercator by Krüger's series in the third flattening n, to the fourth order (EPSG method 9807). ProjNET's series
/// in the longitude is 1.6 m off at 15 degrees from the central meridian at 60° N, and national grids reach that far.
/// </summary>
internal sealed class TransverseMercator : Projector
{
    /// <summary>The series are trusted to this distance from the central meridian, in radii of the Earth: about 50 degrees on the equator.</summary>
    private const double Reach = 1;

    private readonly double e, radius, originNorthing;
    private readonly double[] forward, inverse;

    public TransverseMercator(Projection projection, Ellipsoid ellipsoid)
    {
        var n = ellipsoid.Flattening / (2 - ellipsoid.Flattening);
        var (n2, n3, n4) = (n * n, n * n * n, n * n * n * n);
        e = Math.Sqrt(ellipsoid.EccentricitySquared);
        radius = projection[Parameter.Scale] * ellipsoid.SemiMajorAxis / (1 + n) * (1 + (n2 / 4) + (n4 / 64));
        forward =
        [
            (n / 2) - (2 * n2 / 3) + (5 * n3 / 16) + (41 * n4 / 180),
            (13 * n2 / 48) - (3 * n3 / 5) + (557 * n4 / 1440),
            (61 * n3 / 240) - (103 * n4 / 140),
            49561 * n4 / 161280,
        ];
        inverse =
        [
            (n / 2) - (2 * n2 / 3) + (37 * n3 / 96) - (n4 / 360),
            (n2 / 48) + (n3 / 15) - (437 * n4 / 1440),
            (17 * n3 / 480) - (37 * n4 / 840),
            4397 * n4 / 161280,
        ];
        originNorthing = Forward(0, projection[Parameter.Latitude]).Y;
    }

    public override (double X, double Y) Forward(double longitude, double latitude)
    {
        var conformal = Angles.ToConformal(Math.Tan(double.DegreesToRadians(latitude)), e);
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(longitude));
        var sphere = new Complex(Math.Atan2(conformal, cos), Math.Asinh(sin / Math.Sqrt((conformal * conformal) + (cos * cos))));
        var plane = sphere + SineSeries(forward, sphere);
        return Math.Abs(sphere.Imaginary) <= Reach ? (radius * plane.Imaginary, (radius * plane.Real) - originNorthing) : (double.NaN, double.NaN);
    }

    public override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        var plane = new Complex((y + originNorthing) / radius, x / radius);
        if (!(Math.Abs(plane.Imaginary) <= Reach && Math.Abs(plane.Real) <= Math.PI))
        {
            return (double.NaN, double.NaN);
        }

        var sphere = plane - SineSeries(inverse, plane);
        var (sin, cos) = Math.SinCos(sphere.Real);
        var sinh = Math.Sinh(sphere.Imaginary);
        var tangent = Angles.FromConformal(sin / Math.Sqrt((sinh * sinh) + (cos * cos)), e);
        return (double.RadiansToDegrees(Math.Atan2(sinh, cos)), double.RadiansToDegrees(Math.Atan(tangent)));
    }

    /// <summary>The sum of c[k] sin(2(k + 1)z), by Clenshaw's recurrence.</summary>
    private static Complex SineSeries(double[] c, Complex z)
    {
        var (sin, cos) = Math.SinCos(2 * z.Real);
        var growth = Math.Exp(2 * z.Imaginary);
        var (sinh, cosh) = ((growth - (1 / growth)) / 2, (growth + (1 / growth)) / 2);
        var twiceCosine = new Complex(2 * cos * cosh, -2 * sin * sinh);
        var (sum, previous) = (Complex.Zero, Complex.Zero);
        for (var k = c.Length - 1; k >= 0; k--)
        {
            (sum, previous) = (c[k] + (twiceCosine * sum) - previous, sum);
        }

        return sum * new Complex(sin * cosh, cos * sinh);
    }
}
