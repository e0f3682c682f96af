using Geostat.IO.CoordinateSystems;
using static Geostat.IO.CoordinateSystems.WktWriter;

namespace Geostat.IO;

/// <summary>The keys in which a GeoTIFF (OGC 19-008r4) states its coordinate system: the contents of tags 34735, 34736 and 34737.</summary>
internal sealed class GeoKeys
{
    private const int ModelType = 1024, RasterType = 1025, Citation = 1026, GeographicSystem = 2048, GeographicCitation = 2049, GeodeticDatum = 2050,
        AngularUnit = 2054, EllipsoidKey = 2056, SemiMajorAxis = 2057, SemiMinorAxis = 2058, InverseFlattening = 2059, PrimeMeridian = 2061, ToWgs84 = 2062,
        ProjectedSystem = 3072, ProjectedCitation = 3073, Conversion = 3074, MethodKey = 3075, LinearUnit = 3076, LinearUnitSize = 3077,
        VerticalSystem = 4096, VerticalDatum = 4098;

    private const int UserDefined = 32767, DoublesTag = 34736, TextTag = 34737;

    /// <summary>GDAL and ArcGIS put this before well-known text in a citation, for what the keys cannot express.</summary>
    private const string EsriPrefix = "ESRI PE String = ";

    private static readonly Dictionary<int, string> Methods = new()
    {
        [1] = "Transverse_Mercator",
        [3] = "Hotine_Oblique_Mercator",
        [7] = "Mercator_1SP",
        [8] = "Lambert_Conformal_Conic_2SP",
        [9] = "Lambert_Conformal_Conic_1SP",
        [10] = "Lambert_Azimuthal_Equal_Area",
        [11] = "Albers_Conic_Equal_Area",
        [12] = "Azimuthal_Equidistant",
        [13] = "Equidistant_Conic",
        [14] = "Stereographic",
        [15] = "Polar_Stereographic",
        [16] = "Oblique_Stereographic",
        [17] = "Equirectangular",
        [18] = "Cassini_Soldner",
        [19] = "Gnomonic",
        [20] = "Miller_Cylindrical",
        [21] = "Orthographic",
        [22] = "Polyconic",
        [23] = "Robinson",
        [24] = "Sinusoidal",
        [25] = "VanDerGrinten",
        [26] = "New_Zealand_Map_Grid",
        [27] = "Transverse_Mercator_South_Orientated",
        [28] = "Cylindrical_Equal_Area",
        [9815] = "Hotine_Oblique_Mercator_Azimuth_Center",
    };

    private static readonly (string Name, int[] Keys)[] Parameters =
    [
        ("standard_parallel_1", [3078]), ("standard_parallel_2", [3079]), ("latitude_of_origin", [3081, 3085, 3089]),
        ("central_meridian", [3080, 3084, 3088, 3095]), ("scale_factor", [3092, 3093]), ("azimuth", [3094]), ("rectified_grid_angle", [3096]),
        ("false_easting", [3082, 3086, 3090]), ("false_northing", [3083, 3087, 3091]),
    ];

    private readonly Dictionary<int, double[]> numbers = [];
    private readonly Dictionary<int, string> texts = [];

    /// <summary>After a header of four numbers, each key has its name, the tag that holds its values, their count and where they start.</summary>
    public GeoKeys(ReadOnlySpan<ushort> directory, ReadOnlySpan<double> doubles, string text)
    {
        for (var at = 4; at + 3 < directory.Length && at <= 4 * directory[3]; at += 4)
        {
            var (key, place, count, start) = (directory[at], directory[at + 1], directory[at + 2], directory[at + 3]);
            if (place == TextTag)
            {
                texts[key] = text[Math.Min(start, text.Length)..Math.Min(start + count, text.Length)].TrimEnd('|', '\0');
            }
            else if (place is 0 or DoublesTag)
            {
                numbers[key] = place == 0 ? [start] : count > 0 && start + count <= doubles.Length
                    ? doubles.Slice(start, count).ToArray()
                    : throw new GeostatException("The keys of its coordinate system are damaged. Set the system again with gdal_edit.py -a_srs.");
            }
        }
    }

    /// <summary>Whether the tie point is the centre of a cell rather than its corner.</summary>
    public bool PixelIsPoint => this[RasterType] == 2;

    /// <summary>Whether a system of heights is stated too.</summary>
    public bool HasVertical => this[VerticalSystem] > 0 || this[VerticalDatum] > 0;

    private double? this[int key] => numbers.TryGetValue(key, out var values) ? values[0] : null;

    /// <summary>The keys for a raster whose tie point is a corner. A system without a code is written as well-known text, as GDAL and ArcGIS read it.</summary>
    public static (short[] Keys, string Text) Write(CoordinateSystem system)
    {
        if (system.Epsg is { } code and < UserDefined)
        {
            var (model, key) = system.IsGeographic ? ((short)2, (short)GeographicSystem) : ((short)1, (short)ProjectedSystem);
            return ([1, 1, 0, 3, ModelType, 0, 1, model, RasterType, 0, 1, 1, key, 0, 1, (short)code], "");
        }

        var text = EsriPrefix + string.Concat(system.ToEsriWkt().Select(letter => letter is >= ' ' and <= '~' and not '|' ? letter : ' ')) + "|";
        return ([1, 1, 0, 3, ModelType, 0, 1, UserDefined, RasterType, 0, 1, 1, ProjectedCitation, unchecked((short)TextTag), (short)text.Length, 0], text);
    }

    /// <summary>The system that the keys state, or null if they state none.</summary>
    public CoordinateSystem? Read()
    {
        var isGeographic = this[ModelType] == 2 || (this[ModelType] is null && this[ProjectedSystem] is null);
        if (Code(isGeographic ? GeographicSystem : ProjectedSystem) is { } code)
        {
            var system = CoordinateSystem.FromEpsg(code);
            return !isGeographic && system.Definition is { Projection: not null, IsSupported: true } known && Length() is { } unit && !unit.IsSameAs(known.Unit)
                ? CoordinateSystem.Parse(WktWriter.Write(known with { Unit = unit, Code = null }, esri: false))
                : system;
        }

        if (texts.Values.FirstOrDefault(text => text.StartsWith(EsriPrefix, StringComparison.Ordinal)) is { } citation)
        {
            return CoordinateSystem.Parse(citation[EsriPrefix.Length..]);
        }

        return Geographic() is not { } under || (!isGeographic && this[ModelType] != 1)
            ? null
            : CoordinateSystem.Parse(isGeographic ? WktWriter.Geographic(under, esri: false) : Projected(under));
    }

    private int? Code(int key) => this[key] is > 0 and < UserDefined and var code ? (int)code : null;

    private Unit? Length() => this[LinearUnit] switch
    {
        9001 => Unit.Metre,
        9002 => Unit.Foot,
        9003 => Unit.SurveyFoot,
        9036 => new("kilometre", 1000),
        _ => this[LinearUnitSize] is { } size ? new("unit", size) : null,
    };

    /// <summary>GDAL writes the names that have no key as "GCS Name = ...|Datum = ...|".</summary>
    private string Cited(string label) =>
        texts.GetValueOrDefault(GeographicCitation, "").Split('|').FirstOrDefault(part => part.StartsWith(label + " = ", StringComparison.Ordinal))?[(label.Length + 3)..] ?? "unknown";

    private Definition? Geographic()
    {
        var system = Code(GeographicSystem) is { } code ? CoordinateSystem.FromEpsg(code).Definition : null;
        var datum = system?.Datum ?? (Code(GeodeticDatum) is { } number ? EpsgTable.DatumOf(number) : null);
        var unit = this[AngularUnit] == 9105 ? new Unit("grad", 0.9) : Unit.Degree;
        if (datum is null && this[SemiMajorAxis] is { } major)
        {
            var flattening = this[InverseFlattening] ?? (this[SemiMinorAxis] is { } minor && minor != major ? major / (major - minor) : 0);
            datum = new(Cited("Datum"), new(Cited("Ellipsoid"), major, flattening), Cited("Primem"), (this[PrimeMeridian] ?? 0) * unit.Size);
        }

        // EPSG's "datums" 6001 to 6035 are no more than its ellipsoids 7001 to 7035.
        datum ??= Code(EllipsoidKey) is >= 7001 and <= 7035 and var figure ? EpsgTable.DatumOf(figure - 1000) : null;
        var shift = numbers.GetValueOrDefault(ToWgs84) is { Length: 3 or 7 } values ? Helmert.From(values) : null;
        return datum is null ? null : (system ?? new(Cited("GCS Name"), datum, unit)) with { Datum = datum with { StatedShift = shift } };
    }

    /// <summary>The angles of a projection are in degrees, whatever the unit of the geographic system.</summary>
    private string Projected(Definition under)
    {
        var name = texts.GetValueOrDefault(Citation) ?? texts.GetValueOrDefault(ProjectedCitation, "unknown");
        var unit = Length() ?? (this[LinearUnit] is { } other
            ? throw new GeostatException($"Its unit of length, number {Number(other)}, is not supported. Reproject it with gdalwarp -t_srs.")
            : Unit.Metre);
        under = under with { Unit = Unit.Degree, Code = null };

        // The UTM zones have numbers of their own: 16001 to 16060 in the north, and 16101 to 16160 in the south.
        if (Code(Conversion) is (> 16000 and <= 16060) or (> 16100 and <= 16160) && this[MethodKey] is null)
        {
            var zone = EpsgTable.SystemOf(Code(Conversion)!.Value + 16600)!;
            return WktWriter.Write(new(name, under.Datum, unit, zone.Projection) { Base = under }, esri: false);
        }

        var method = Methods.GetValueOrDefault((int)(this[MethodKey] ?? 0)) ?? $"GeoTIFF projection {Number(this[MethodKey] ?? this[Conversion] ?? 0)}";
        return Node("PROJCS", name,
        [
            WktWriter.Geographic(under, esri: false),
            Node("PROJECTION", method),
            .. Parameters.Select(parameter => parameter.Keys.Select(key => this[key]).FirstOrDefault(value => value is not null) is { } value
                ? Node("PARAMETER", parameter.Name, Number(value))
                : null),
            Node("UNIT", unit.Name, Number(unit.Size)),
        ]);
    }
}
