namespace Geostat.IO.CoordinateSystems;

/// <summary>A shift, its accuracy in metres, and the box of degrees in which it holds.</summary>
internal sealed record AreaShift(Helmert Helmert, double Accuracy, double West, double South, double East, double North, bool Reversed = false)
{
    /// <summary>How many degrees the point lies outside the box, which may cross the date line.</summary>
    public double Excess(double longitude, double latitude)
    {
        var width = East >= West ? East - West : East - West + 360;
        var fromCentre = Math.Abs(Angles.Wrap(longitude - West - (width / 2)));
        return Math.Max(Math.Max(fromCentre - (width / 2), 0), Math.Max(South - latitude, latitude - North));
    }
}

/// <summary>Takes each point from one datum to another by the most accurate shift that holds there: a direct one, or two through WGS 84.</summary>
internal sealed class DatumShift
{
    /// <summary>A shift still serves this many degrees outside its area, where the corners of a map may lie.</summary>
    private const double Margin = 1;

    /// <summary>The table has no shift that is less accurate, in metres, and no more is claimed for one outside its area.</summary>
    private const double WorstAccuracy = 10;

    private readonly Leg direct, toWgs84, fromWgs84;

    private DatumShift(Datum source, Datum target)
    {
        var hub = EpsgTable.DatumOf(Datum.Wgs84)!;
        (direct, toWgs84, fromWgs84) = (new(source, target), new(source, hub), new(hub, target));
    }

    /// <summary>Null where no shift is known anywhere.</summary>
    public static DatumShift? Between(Datum source, Datum target) =>
        new DatumShift(source, target) is var shift && (shift.direct.Exists || (shift.toWgs84.Exists && shift.fromWgs84.Exists)) ? shift : null;

    /// <summary>Moves a point in degrees from Greenwich. Returns the accuracy in metres, or NaN where no shift holds.</summary>
    public double Apply(ref double longitude, ref double latitude)
    {
        var accuracy = direct.Apply(ref longitude, ref latitude);
        return double.IsNaN(accuracy) ? toWgs84.Apply(ref longitude, ref latitude) + fromWgs84.Apply(ref longitude, ref latitude) : accuracy;
    }

    private sealed class Leg
    {
        private readonly Ellipsoid from, to;
        private readonly AreaShift[] shifts;
        private readonly AreaShift? everywhere;

        public Leg(Datum source, Datum target)
        {
            (from, to) = (source.Ellipsoid, source.HasSameFrame(target) ? source.Ellipsoid : target.Ellipsoid);

            // Shifts are published in either direction. Their order must not depend on ours, or a round trip would not close.
            shifts = source.HasSameFrame(target)
                ? [Worldwide(Helmert.From([0, 0, 0]))]
                : [.. Known(source, target).Concat(Known(target, source).Select(shift => shift with { Reversed = true }))
                    .OrderBy(shift => shift.Reversed == (source.Frame < target.Frame))];

            // A modern datum that coincides with WGS 84 in its own area does so outside it as well.
            everywhere = source.Frame == Datum.Wgs84 || target.Frame == Datum.Wgs84
                ? shifts.FirstOrDefault(shift => shift.Helmert.IsZero && from.IsSameAs(to))
                : null;
        }

        public bool Exists => shifts.Length > 0;

        public double Apply(ref double longitude, ref double latitude)
        {
            var (shift, accuracy) = Choose(longitude, latitude);
            if (shift is { Helmert.IsZero: false } || (shift is not null && !from.IsSameAs(to)))
            {
                (longitude, latitude) = shift.Helmert.Apply(longitude, latitude, from, to, shift.Reversed);
            }

            return accuracy;
        }

        private static AreaShift Worldwide(Helmert helmert) => new(helmert, 0, -180, -90, 180, 90);

        private static IEnumerable<AreaShift> Known(Datum source, Datum target) => (source, target) switch
        {
            ({ StatedShift: { } stated }, { Frame: Datum.Wgs84 }) => [Worldwide(stated)],
            ({ Frame: { } first, StatedShift: null }, { Frame: { } second, StatedShift: null }) => EpsgTable.Shifts(first, second),
            _ => [],
        };

        private (AreaShift? Shift, double Accuracy) Choose(double longitude, double latitude)
        {
            var (nearest, least) = (default(AreaShift), Margin);
            foreach (var shift in shifts)
            {
                var excess = shift.Excess(longitude, latitude);
                if (excess <= 0)
                {
                    return (shift, shift.Accuracy);
                }

                (nearest, least) = excess < least ? (shift, excess) : (nearest, least);
            }

            return everywhere is not null ? (everywhere, everywhere.Accuracy) : (nearest, nearest is null ? double.NaN : WorstAccuracy);
        }
    }
}
