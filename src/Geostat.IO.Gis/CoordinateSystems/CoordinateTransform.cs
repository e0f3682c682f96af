using System.Reflection;
using Geostat.IO.CoordinateSystems;

namespace Geostat.IO;

/// <summary>Takes points from one system to another: off the map, across datums and onto the other map. It may be shared between threads.</summary>
internal sealed class CoordinateTransform
{
    private readonly CoordinateSystem source, target;
    private readonly End? from, to;
    private readonly DatumShift? shift;
    private readonly Lock gate = new();

    private CoordinateTransform(CoordinateSystem source, CoordinateSystem target)
    {
        (this.source, this.target) = (source, target);
        if (source.IsSameAs(target))
        {
            return;
        }

        (from, to) = (EndOf(source.Definition), EndOf(target.Definition));
        var (first, second) = (source.Definition.Datum, target.Definition.Datum);
        shift = first.HasSameFrame(second) ? null : DatumShift.Between(first, second) ?? throw Refusal(
            $"no shift that is good to 10 m is known between their datums, {first.Name} and {second.Name}, and without one points can be hundreds of metres off");
    }

    public bool IsIdentity => from is null;

    /// <summary>The accuracy in metres that the EPSG dataset states for the worst datum shift used so far, or zero.</summary>
    public double DatumAccuracy { get; private set; }

    public static CoordinateTransform Between(CoordinateSystem source, CoordinateSystem target) => new(source, target);

    /// <summary>Transforms in place, or throws at the first point that cannot be transformed.</summary>
    public void Apply(Span<double> x, Span<double> y) => Apply(x, y, mustSucceed: true);

    /// <summary>Transforms in place. Points that cannot be transformed become NaN, and their number is returned.</summary>
    public int ApplyOrMissing(Span<double> x, Span<double> y) => Apply(x, y, mustSucceed: false);

    private int Apply(Span<double> x, Span<double> y, bool mustSucceed)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, x.Length);
        var (failures, worst) = (0, 0.0);
        for (var i = 0; i < x.Length && from is not null && to is not null; i++)
        {
            var (longitude, latitude) = from.ToDegrees(x[i], y[i]);
            var isOnEarth = double.IsFinite(longitude + latitude);
            var accuracy = isOnEarth ? shift?.Apply(ref longitude, ref latitude) ?? 0 : double.NaN;
            var (east, north) = double.IsNaN(accuracy) ? (double.NaN, double.NaN) : to.FromDegrees(longitude, latitude);
            if (double.IsFinite(east + north))
            {
                (x[i], y[i], worst) = (east, north, Math.Max(worst, accuracy));
            }
            else
            {
                (x[i], y[i]) = mustSucceed ? throw Failure(x[i], y[i], isOnEarth, !double.IsNaN(accuracy)) : (double.NaN, double.NaN);
                failures++;
            }
        }

        lock (gate)
        {
            DatumAccuracy = Math.Max(DatumAccuracy, worst);
        }

        return failures;
    }

    private End EndOf(Definition system)
    {
        try
        {
            return system.IsSupported ? new End(system) : throw Refusal($"the projection of {system.Name}, {system.Projection!.Name}, is not supported");
        }
        catch (Exception failure) when (failure is ArgumentException or TargetInvocationException)
        {
            throw Refusal($"the parameters of the projection of {system.Name} are impossible");
        }
    }

    private GeostatException Refusal(string cause) => new(
        $"Cannot transform from {source.Label} to {target.Label}: {cause}. Bring the files into one system first, with ogr2ogr -t_srs or gdalwarp -t_srs.");

    private GeostatException Failure(double x, double y, bool isOnEarth, bool isShifted)
    {
        var cause = !isOnEarth ? source.IsGeographic ? "it is not a longitude and a latitude" : "it lies outside the area that the first system can map"
            : !isShifted ? "no shift between their datums that is good to 10 m is known at that place"
            : "it lies outside the area that the second system can map";
        return new(FormattableString.Invariant($"Cannot transform the point ({x:G10}, {y:G10}) from {source.Label} to {target.Label}: {cause}. ")
            + "Check that the coordinates are in the first system, with east before north, or reproject the file with ogr2ogr or gdalwarp.");
    }

    /// <summary>Converts between one system's coordinates and degrees from Greenwich on its own datum.</summary>
    private sealed class End(Definition system)
    {
        private readonly Projector? projector = system.Projection is { } projection ? Projector.Of(projection, system.Datum.Ellipsoid) : null;
        private readonly double unit = system.Unit.Size, meridian = system.Datum.Meridian + (system.Projection?[Parameter.Longitude] ?? 0);
        private readonly double easting = system.Projection?[Parameter.FalseEasting] ?? 0, northing = system.Projection?[Parameter.FalseNorthing] ?? 0;

        public (double Longitude, double Latitude) ToDegrees(double x, double y)
        {
            var (longitude, latitude) = projector?.Inverse((x * unit) - easting, (y * unit) - northing) ?? (x * unit, y * unit);
            return Math.Abs(longitude) <= 360 && Math.Abs(latitude) <= 90 ? (longitude + meridian, latitude) : (double.NaN, double.NaN);
        }

        public (double X, double Y) FromDegrees(double longitude, double latitude)
        {
            longitude = Angles.Wrap(longitude - meridian);
            var (x, y) = projector?.Forward(longitude, latitude) ?? (longitude, latitude);
            return ((x + easting) / unit, (y + northing) / unit);
        }
    }
}
