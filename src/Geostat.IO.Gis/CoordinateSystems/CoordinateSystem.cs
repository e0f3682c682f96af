using System.Globalization;
using System.Text.RegularExpressions;
using Geostat.IO.CoordinateSystems;

namespace Geostat.IO;

/// <summary>A horizontal coordinate reference system. Whatever order its authority gives the axes, x is the easting or longitude.</summary>
/// <example><c>CoordinateSystem.Wgs84.Transform(CoordinateSystem.Parse("EPSG:28992"), longitudes, latitudes);</c></example>
public sealed partial class CoordinateSystem
{
    /// <summary>The well-known text that was read, for a system without a code.</summary>
    private readonly string? text;

    private CoordinateSystem(Definition definition, string? text = null) => (Definition, this.text) = (definition, text);

    /// <summary>Longitude and latitude on WGS 84, EPSG:4326.</summary>
    public static CoordinateSystem Wgs84 => FromEpsg(4326);

    /// <summary>The EPSG code, or null for a system that has none.</summary>
    public int? Epsg => Definition.Code;

    /// <summary>The name, such as "WGS 84 / UTM zone 33N".</summary>
    public string Name => Definition.Name;

    /// <summary>Whether the coordinates are longitude and latitude.</summary>
    public bool IsGeographic => Definition.Projection is null;

    /// <summary>The unit of the coordinates, such as "metre", "US survey foot" or "degree".</summary>
    internal string Unit => Definition.Unit.Name;

    /// <summary>The length of the unit in metres, or null for a geographic system.</summary>
    internal double? MetresPerUnit => IsGeographic ? null : Definition.Unit.Size;

    internal Definition Definition { get; }

    /// <summary>Degrees on the system's own datum.</summary>
    internal CoordinateSystem Unprojected => new(new($"{Name}, in degrees", Definition.Datum, CoordinateSystems.Unit.Degree), $"{Name}, in degrees");

    /// <summary>How messages name the system.</summary>
    internal string Label => Epsg is null ? $"\"{Name}\"" : $"{this} ({Name})";

    /// <summary>False for the codes of projections that are not supported, which are known only by number and name.</summary>
    internal bool HasWkt => Definition.IsSupported || text is not null;

    /// <summary>The system with an EPSG code. A compound system gives its horizontal part.</summary>
    /// <exception cref="GeostatException">No horizontal system has this code.</exception>
    public static CoordinateSystem FromEpsg(int code) => new(EpsgTable.SystemOf(code) ?? throw new GeostatException(
        EpsgTable.OtherSystemOf(code) is var (name, kind)
            ? $"EPSG:{code} ({name}) is a {kind} system, which cannot place a map. Give a geographic or projected one, such as 4326 or 32631."
            : $"{code} is not the EPSG code of a coordinate system in version {EpsgTable.Version} of the dataset. "
                + "Give one such as 4326 or 32631, or the well-known text of a newer system."));

    /// <summary>Reads "EPSG:N", "ESRI:N", an OGC URN or address, or well-known text: WKT 1, WKT 2 or the content of a .prj file.</summary>
    /// <remarks>Well-known text gets the EPSG code of the system that it describes, if there is one.</remarks>
    /// <exception cref="GeostatException">The text describes no horizontal system.</exception>
    public static CoordinateSystem Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        text = text.Trim().Trim('\uFEFF', '\0').Trim();
        if (EpsgName().Match(text) is { Success: true } match)
        {
            // Web Mercator went by other numbers before it had its own.
            var code = int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
            return code is 900913 or 102100 ? FromEpsg(3857)
                : text.Contains("ESRI", StringComparison.OrdinalIgnoreCase) && EpsgTable.EsriText(code) is { } esri ? Parse(esri)
                : FromEpsg(code);
        }

        if (OgcName().Match(text) is { Success: true } ogc)
        {
            return FromEpsg(ogc.Groups[1].Value switch { "83" => 4269, "27" => 4267, _ => 4326 });
        }

        var start = text.Length > 40 ? text[..40] + "..." : text;
        try
        {
            text = ArcInfoPrj.Recognizes(text) ? ArcInfoPrj.ToWkt(text) : text;
            return text.AsSpan().ContainsAny('[', '(') ? new(WktReader.Read(text), text) : throw new FormatException("it is neither an EPSG code nor well-known text");
        }
        catch (FormatException fault)
        {
            throw new GeostatException(
                $"Cannot read the coordinate system '{start.ReplaceLineEndings(" ")}': {fault.Message}. Give a code such as EPSG:32631, or the text that gdalsrsinfo -o wkt1 prints.", fault);
        }
    }

    /// <summary>The UTM zone on WGS 84 that holds a point. Zones are six degrees wide everywhere.</summary>
    /// <exception cref="GeostatException">The point is not between 80° S and 84° N.</exception>
    internal static CoordinateSystem Utm(double longitude, double latitude)
    {
        if (!(Math.Abs(longitude) <= 360 && latitude is >= -80 and <= 84))
        {
            throw new GeostatException(
                FormattableString.Invariant($"No UTM zone holds longitude {longitude:G8}, latitude {latitude:G8}: the zones run from 80° S to 84° N. ")
                + "Near a pole use a polar system, such as EPSG:3413 in the north or EPSG:3031 in the south.");
        }

        var zone = Math.Min((int)Math.Floor((Angles.Wrap(longitude) + 180) / 6) + 1, 60);
        return FromEpsg((latitude >= 0 ? 32600 : 32700) + zone);
    }

    /// <summary>Whether every point has the same coordinates in both systems, whatever their names and codes.</summary>
    public bool IsSameAs(CoordinateSystem other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return ToString() == other.ToString() || Definition.IsSameAs(other.Definition);
    }

    /// <summary>Replaces coordinates in this system by those of the same points in another.</summary>
    /// <exception cref="GeostatException">
    /// A projection is not supported, no datum shift is known, or a point lies outside either system. No coordinate is changed then.
    /// </exception>
    public void Transform(CoordinateSystem target, Span<double> x, Span<double> y)
    {
        ArgumentNullException.ThrowIfNull(target);
        var (east, north) = (x.ToArray(), y.ToArray());
        CoordinateTransform.Between(this, target).Apply(east, north);
        east.CopyTo(x);
        north.CopyTo(y);
    }

    /// <summary>The system as OGC's well-known text, as a GeoPackage holds it.</summary>
    /// <exception cref="GeostatException">The system was given by the code of a projection that is not supported.</exception>
    public string ToWkt() => Wkt(esri: false);

    /// <summary>The system as a .prj file holds it.</summary>
    /// <exception cref="GeostatException">The system was given by the code of a projection that is not supported.</exception>
    internal string ToEsriWkt() => Wkt(esri: true);

    /// <summary>"EPSG:N", or well-known text for a system without a code. <see cref="Parse"/> reads it back.</summary>
    public override string ToString() => Epsg is { } code ? FormattableString.Invariant($"EPSG:{code}") : text!;

    /// <summary>Says that two columns are in this system.</summary>
    internal Tables.Georeference Of(string x, string y) =>
        new(x, y, ToString(), IsGeographic) { Units = MetresPerUnit switch { 1 => "metres", 1000 => "km", > 0.304 and < 0.305 => "feet", _ => null } };

    /// <summary>The UTM zone of a point on this system's own datum, so that no shift is needed, or on WGS 84 if EPSG has none.</summary>
    internal CoordinateSystem UtmAt(double longitude, double latitude)
    {
        var zone = Utm(longitude, latitude);
        var own = Definition.Datum.Code is { } datum and not Datum.Wgs84
            ? EpsgTable.SystemsOn(datum).FirstOrDefault(system => system is { Unit.Size: 1, Projection: { } projection } && projection.IsSameAs(zone.Definition.Projection!))
            : null;
        return own is null ? zone : new(own);
    }

    private string Wkt(bool esri) => Definition.IsSupported
        ? WktWriter.Write(Definition, esri)
        : text ?? throw new GeostatException(
            $"Cannot write {Label} as well-known text: its projection, {Definition.Projection!.Name}, is not supported. "
            + $"Write a GeoTIFF, which needs only the code, or give the system as the text that gdalsrsinfo -o wkt1 {this} prints.");

    /// <summary>N, EPSG:N, EPSG:N+VERTICAL, urn:ogc:def:crs:EPSG:VERSION:N and the addresses at opengis.net, and the same with ESRI.</summary>
    [GeneratedRegex(@"^(?:(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/(?:def/crs|gml/srs)/)?(?:EPSG|ESRI)(?:\.xml#|[:/][0-9.]*[:/]|\s*:?\s*))?([0-9]{1,9})(?:\+[0-9]+)?$", RegexOptions.IgnoreCase)]
    private static partial Regex EpsgName();

    [GeneratedRegex(@"^(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?(?:OGC[:/](?:[0-9.]*[:/])?)?CRS:?(84|83|27)h?$", RegexOptions.IgnoreCase)]
    private static partial Regex OgcName();
}
