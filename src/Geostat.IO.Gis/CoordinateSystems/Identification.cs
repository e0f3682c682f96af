namespace Geostat.IO.CoordinateSystems;

/// <summary>Finds what a file describes in the EPSG dataset. A code or name is believed only if the numbers beside it agree.</summary>
internal static class Identification
{
    public static Datum Of(Datum read, int? claimed)
    {
        var known = Candidates(read, claimed).FirstOrDefault(datum => datum.Ellipsoid.IsSameAs(read.Ellipsoid));
        if (known is null)
        {
            return read;
        }

        // ESRI gives a datum the same name whichever meridian it counts from.
        known = known.HasSameMeridian(read)
            ? known
            : EpsgTable.DatumsIn(known.Frame!.Value).FirstOrDefault(read.HasSameMeridian) ?? known with { Code = null, MeridianName = read.MeridianName, Meridian = read.Meridian };
        var isOwn = read.StatedShift is { } stated && known.Frame != Datum.Wgs84
            && !EpsgTable.Shifts(known.Frame!.Value, Datum.Wgs84).Any(shift => shift.Helmert.IsNear(stated));
        return isOwn ? known with { StatedShift = read.StatedShift } : known;
    }

    /// <summary>The dataset's system if there is one, and otherwise the one that was read.</summary>
    public static Definition Of(Definition read, int? claimed)
    {
        if (claimed is { } code && EpsgTable.SystemOf(code) is { } system && Fits(read, system))
        {
            return system;
        }

        if (read.Datum is not { Code: { } datum, StatedShift: null })
        {
            return read;
        }

        var name = WktNode.Key(read.Name);
        bool IsNamed(Definition other) => WktNode.Key(other.Name) == name || (other.EsriName is { } esri && WktNode.Key(esri) == name);
        return EpsgTable.SystemsOn(datum)
            .Where(other => read.IsSameAs(other) || (!read.IsSupported && !other.IsSupported && IsNamed(other) && Fits(read, other)))
            .OrderBy(other => !IsNamed(other))
            .FirstOrDefault() ?? read;
    }

    private static IEnumerable<Datum> Candidates(Datum read, int? claimed) =>
        claimed is { } code && EpsgTable.DatumOf(code) is { } datum
            ? [datum]
            : EpsgTable.DatumsNamed(read.Name).OrderBy(named => (!named.HasSameMeridian(read), named.EsriName != read.Name && WktNode.DatumKey(named.Name) != WktNode.DatumKey(read.Name)));

    /// <summary>Whether nothing that was read contradicts the system.</summary>
    private static bool Fits(Definition read, Definition system) =>
        (read.Datum.Frame is null || read.Datum.HasSameFrame(system.Datum))
        && (system.IsSupported ? read.HasSameFormulas(system) : read.Projection is not null && read.Unit.IsSameAs(system.Unit));
}
