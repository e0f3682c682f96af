namespace Geostat.IO.CoordinateSystems;

/// <summary>A unit and its size: in metres for a length, and in degrees for an angle.</summary>
internal sealed record Unit(string Name, double Size)
{
    public static Unit Metre { get; } = new("metre", 1);

    public static Unit Degree { get; } = new("degree", 1);

    public static Unit Foot { get; } = new("foot", 0.3048);

    public static Unit SurveyFoot { get; } = new("US survey foot", 1200.0 / 3937);

    /// <summary>The common unit of this size under its usual name and exact size, or else this one.</summary>
    public Unit Tidy(params Unit[] common) =>
        Size > 0 ? common.FirstOrDefault(IsSameAs) ?? this : throw new FormatException($"its unit {Name} has no size above zero");

    public bool IsSameAs(Unit other) => Math.Abs((Size / other.Size) - 1) < 1e-8;
}

/// <summary>What a coordinate system is made of. A geographic one has no projection.</summary>
internal sealed record Definition(string Name, Datum Datum, Unit Unit, Projection? Projection = null)
{
    public int? Code { get; init; }

    public string? EsriName { get; init; }

    /// <summary>The geographic system that is projected.</summary>
    public Definition? Base { get; init; }

    public bool IsSupported => Projection is not { Method: Method.Unsupported };

    /// <summary>Whether a point has the same coordinates in both.</summary>
    public bool IsSameAs(Definition other) => Datum.HasSameFrame(other.Datum) && HasSameFormulas(other);

    /// <summary>Whether the two differ at most in their datum's position.</summary>
    public bool HasSameFormulas(Definition other) =>
        Unit.IsSameAs(other.Unit) && Datum.HasSameMeridian(other.Datum) && Datum.Ellipsoid.IsSameAs(other.Datum.Ellipsoid)
        && (Projection is null ? other.Projection is null : other.Projection is not null && Projection.IsSameAs(other.Projection));
}
