using ProjNet.CoordinateSystems;
using ProjNet.CoordinateSystems.Transformations;

namespace Geostat.IO.CoordinateSystems;

/// <summary>
/// A projection computed by ProjNET. Outside a projection's domain ProjNET may return a plausible wrong point,
/// so every result is taken back the other way and must return to its start.
/// </summary>
internal sealed class ProjNetProjector : Projector
{
    private const double ToleranceMetres = 0.1, MetresInDegree = 111_000;

    private readonly MathTransform forward, inverse;

    public ProjNetProjector(Projection projection, Ellipsoid ellipsoid)
    {
        var (method, stated) = ProjectionNames.Ogc(projection);
        var values = stated.ToDictionary(entry => entry.Name.Replace("latitude_of_center", "latitude_of_origin", StringComparison.Ordinal), entry => entry.Value);
        values.Remove("longitude_of_center");
        values.TryAdd("latitude_of_origin", 0);
        values.TryAdd("scale_factor", 1);
        (values["central_meridian"], values["false_easting"], values["false_northing"]) = (0, 0, 0);
        var (major, minor) = (ellipsoid.SemiMajorAxis, projection.Method == Method.WebMercator ? ellipsoid.SemiMajorAxis : ellipsoid.SemiMinorAxis);
        if (projection.Method == Method.LambertConic)
        {
            // ProjNET has only the form with two parallels and no scale factor. Scaling the ellipsoid has the same effect.
            (values["standard_parallel_1"], values["standard_parallel_2"]) = (projection[Parameter.Parallel1], projection[Parameter.Parallel2]);
            (method, major, minor) = ("Lambert_Conformal_Conic_2SP", major * values["scale_factor"], minor * values["scale_factor"]);
            values["scale_factor"] = 1;
        }

        var (east, north) = (new AxisInfo("x", AxisOrientationEnum.East), new AxisInfo("y", AxisOrientationEnum.North));
        var factory = new CoordinateSystemFactory();
        var datum = factory.CreateHorizontalDatum("datum", DatumType.HD_Geocentric, factory.CreateEllipsoid("ellipsoid", major, minor, LinearUnit.Metre), null);
        var geographic = factory.CreateGeographicCoordinateSystem("degrees", AngularUnit.Degrees, datum, PrimeMeridian.Greenwich, east, north);
        var formulas = factory.CreateProjection(method, method, [.. values.Select(entry => new ProjectionParameter(entry.Key, entry.Value))]);
        var projected = factory.CreateProjectedCoordinateSystem("metres", geographic, formulas, LinearUnit.Metre, east, north);
        var transforms = new CoordinateTransformationFactory();
        forward = transforms.CreateFromCoordinateSystems(geographic, projected).MathTransform;
        inverse = transforms.CreateFromCoordinateSystems(projected, geographic).MathTransform;
    }

    public override (double X, double Y) Forward(double longitude, double latitude)
    {
        var (x, y) = Apply(forward, longitude, latitude);
        var back = Apply(inverse, x, y);
        var east = Angles.Wrap(back.X - longitude) * Math.Cos(double.DegreesToRadians(latitude));
        return IsSmall(east * MetresInDegree, (back.Y - latitude) * MetresInDegree) ? (x, y) : (double.NaN, double.NaN);
    }

    public override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        var (longitude, latitude) = Apply(inverse, x, y);
        var back = Apply(forward, longitude, latitude);
        return IsSmall(back.X - x, back.Y - y) ? (longitude, latitude) : (double.NaN, double.NaN);
    }

    private static bool IsSmall(double east, double north) => Math.Abs(east) < ToleranceMetres && Math.Abs(north) < ToleranceMetres;

    private static (double X, double Y) Apply(MathTransform transform, double x, double y)
    {
        try
        {
            return double.IsFinite(x + y) ? transform.Transform(x, y) : (double.NaN, double.NaN);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // ProjNET throws exceptions of several types, the base type among them, where an iteration fails.
            return (double.NaN, double.NaN);
        }
    }
}
