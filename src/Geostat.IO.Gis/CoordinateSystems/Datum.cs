namespace Geostat.IO.CoordinateSystems;

/// <summary>The figure of the Earth, in metres. A sphere has an inverse flattening of zero.</summary>
internal sealed record Ellipsoid(string Name, double SemiMajorAxis, double InverseFlattening)
{
    public double Flattening => InverseFlattening == 0 ? 0 : 1 / InverseFlattening;

    public double SemiMinorAxis => SemiMajorAxis * (1 - Flattening);

    public double EccentricitySquared => Flattening * (2 - Flattening);

    /// <summary>Whether the axes agree to 5 cm, which allows for the rounding in files.</summary>
    public bool IsSameAs(Ellipsoid other) =>
        Math.Abs(SemiMajorAxis - other.SemiMajorAxis) < 0.05 && Math.Abs(SemiMinorAxis - other.SemiMinorAxis) < 0.05;

    /// <summary>The radius of the parallel at a latitude in radians, as a share of the equator's.</summary>
    public double ParallelRadius(double latitude) => Math.Cos(latitude) / Math.Sqrt(1 - (EccentricitySquared * Math.Pow(Math.Sin(latitude), 2)));
}

/// <summary>A geodetic datum, with its prime meridian in degrees east of Greenwich.</summary>
internal sealed record Datum(string Name, Ellipsoid Ellipsoid, string MeridianName, double Meridian)
{
    public const int Wgs84 = 6326;

    /// <summary>How programs begin the name of a datum when they know only its ellipsoid.</summary>
    private static readonly string[] NoNames = ["unknown", "unnamed", "notspecified", "userdefined", "custom", "sphere"];

    public int? Code { get; init; }

    /// <summary>The code of the datum that differs from this one at most in counting longitude from Greenwich.</summary>
    public int? Frame { get; init; }

    public string? EsriName { get; init; }

    /// <summary>The shift to WGS 84 that a file states, where the EPSG dataset does not have it.</summary>
    public Helmert? StatedShift { get; init; }

    public bool HasSameMeridian(Datum other) => Math.Abs(Meridian - other.Meridian) < 1e-7;

    /// <summary>Whether no shift lies between the two. Datums without a code must agree in all that is said of them.</summary>
    public bool HasSameFrame(Datum other) => (Frame is not null || other.Frame is not null
        ? Frame == other.Frame
        : Ellipsoid.IsSameAs(other.Ellipsoid) && StatedShift == other.StatedShift && WktNode.DatumKey(Name) == WktNode.DatumKey(other.Name))
        || YieldsTo(other) || other.YieldsTo(this);

    /// <summary>An ellipsoid with no datum is taken to be on any datum of that ellipsoid. Maps on a sphere use the degrees of WGS 84.</summary>
    private bool YieldsTo(Datum other) => StatedShift is null && (Ellipsoid.IsSameAs(other.Ellipsoid) || (Ellipsoid.Flattening == 0 && other.Frame == Wgs84))
        && WktNode.DatumKey(Name) is var key && (key == "" || Array.Exists(NoNames, start => key.StartsWith(start, StringComparison.Ordinal)));
}
