namespace Geostat.IO.CoordinateSystems;

/// <summary>The projections that can be computed. Variants that differ only in how they state their parameters are one method.</summary>
internal enum Method
{
    Unsupported,
    TransverseMercator,
    LambertConic,
    Albers,
    LambertAzimuthal,
    CylindricalEqualArea,
    PolarStereographic,
    ObliqueStereographic,
    Mercator,
    WebMercator,
    HotineNaturalOrigin,
    HotineCentre,
    Cassini,
    Polyconic,
    Krovak,
}

/// <summary>The parameters of a projection, in degrees and metres.</summary>
internal enum Parameter
{
    Latitude,
    Longitude,
    Parallel1,
    Parallel2,
    Scale,
    Azimuth,
    GridAngle,
    FalseEasting,
    FalseNorthing,
}

/// <summary>A map projection in one standard form, so that the many ways of writing the same one compare equal.</summary>
internal sealed class Projection
{
    private double[] values = new double[Enum.GetValues<Parameter>().Length];

    /// <summary>From a method's name in any dialect. A parameter that is not given takes its usual default.</summary>
    public Projection(string name, IReadOnlyDictionary<Parameter, double> given, Ellipsoid ellipsoid)
    {
        var key = WktNode.Key(name);
        (Name, Method) = (name, ProjectionNames.MethodOf(key));
        this[Parameter.Scale] = 1;
        foreach (var (parameter, value) in given)
        {
            this[parameter] = value;
        }

        var parallel = given.GetValueOrDefault(Parameter.Parallel1, this[Parameter.Latitude]);
        switch (Method)
        {
            case Method.TransverseMercator when key.EndsWith("southorientated", StringComparison.Ordinal):
                this[Parameter.Scale] *= -1;
                break;
            case Method.CylindricalEqualArea when key == "behrmann":
                this[Parameter.Parallel1] = given.GetValueOrDefault(Parameter.Parallel1, 30);
                break;
            case Method.LambertConic or Method.Albers:
                var second = given.GetValueOrDefault(Parameter.Parallel2, parallel);
                (this[Parameter.Parallel1], this[Parameter.Parallel2]) = (Math.Min(parallel, second), Math.Max(parallel, second));
                break;
            case Method.PolarStereographic when key == "stereographic" && Math.Abs(parallel) != 90:
            case Method.Mercator when this[Parameter.Latitude] != 0:
                Method = Method.Unsupported;
                break;
            case Method.PolarStereographic:
                (this[Parameter.Latitude], this[Parameter.Parallel1]) = (parallel, 0);
                break;
            case Method.Mercator:
                this[Parameter.Scale] *= ellipsoid.ParallelRadius(double.DegreesToRadians(parallel));
                this[Parameter.Parallel1] = 0;
                break;
            case Method.HotineCentre or Method.HotineNaturalOrigin:
                this[Parameter.GridAngle] = Angles.Wrap(given.GetValueOrDefault(Parameter.GridAngle, this[Parameter.Azimuth]));
                this[Parameter.Azimuth] = Angles.Wrap(this[Parameter.Azimuth]);
                break;
        }
    }

    /// <summary>The method's name as it was given.</summary>
    public string Name { get; }

    public Method Method { get; }

    /// <summary>Whatever else a file says of a method that is not supported, in one spelling.</summary>
    public string Extras { get; init; } = "";

    /// <summary>A transverse Mercator with a negative scale counts westward and southward. A polar stereographic is true to scale at its latitude.</summary>
    public double this[Parameter parameter]
    {
        get => values[(int)parameter];
        private set => values[(int)parameter] = value;
    }

    /// <summary>The same with its false origin moved by some metres.</summary>
    public Projection Shifted(double east, double north)
    {
        var moved = (Projection)MemberwiseClone();
        moved.values = [.. values];
        moved[Parameter.FalseEasting] += east;
        moved[Parameter.FalseNorthing] += north;
        return moved;
    }

    /// <summary>Whether both agree to about a centimetre on the ground. Methods that cannot be computed are told apart by their names.</summary>
    public bool IsSameAs(Projection other) =>
        Method == other.Method && (Method != Method.Unsupported || (ProjectionNames.Usual(Name), Extras) == (ProjectionNames.Usual(other.Name), other.Extras))
        && Enum.GetValues<Parameter>().All(parameter =>
            Math.Abs(this[parameter] - other[parameter]) < parameter switch
            {
                Parameter.FalseEasting or Parameter.FalseNorthing => 0.01,
                Parameter.Scale => 2e-9,
                _ => 1e-7,
            });
}
