using System.Globalization;
using System.Text.RegularExpressions;

namespace Geostat.IO.CoordinateSystems;

/// <summary>Writes a supported system as OGC's WKT 1, or in the dialect of ESRI's .prj files.</summary>
internal static partial class WktWriter
{
    public static string Write(Definition system, bool esri)
    {
        if (system.Projection is not { } projection)
        {
            return Geographic(system, esri);
        }

        var (method, parameters) = esri ? ProjectionNames.Esri(projection, system.Datum.Ellipsoid) : ProjectionNames.Ogc(projection);
        var (under, unit) = (system.Base!, system.Unit);
        (string Name, double Value)[] all =
        [
            .. parameters.Select(entry => IsAngle(entry.Name) ? (entry.Name, entry.Value / under.Unit.Size) : entry),
            (esri ? "False_Easting" : "false_easting", projection[Parameter.FalseEasting] / unit.Size),
            (esri ? "False_Northing" : "false_northing", projection[Parameter.FalseNorthing] / unit.Size),
        ];
        var unitName = !esri ? unit.Name : unit.IsSameAs(Unit.Metre) ? "Meter" : unit.IsSameAs(Unit.SurveyFoot) ? "Foot_US" : Underscored(unit.Name);
        return Node("PROJCS", esri ? system.EsriName ?? Underscored(system.Name) : system.Name,
        [
            Geographic(under, esri),
            Node("PROJECTION", method),
            .. all.Select(entry => Node("PARAMETER", entry.Name, Number(entry.Value))),
            Node("UNIT", unitName, Number(unit.Size)),
            esri ? null : Orientation(projection),
            Authority(system.Code, esri),
        ]);
    }

    /// <summary>KEYWORD["name",item,...], without the items that are null.</summary>
    public static string Node(string keyword, string name, params string?[] items) =>
        $"{keyword}[{string.Join(',', items.OfType<string>().Prepend($"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\""))}]";

    public static string Number(double value) => value.ToString("G15", CultureInfo.InvariantCulture);

    public static string Geographic(Definition system, bool esri)
    {
        var (datum, ellipsoid) = (system.Datum, system.Datum.Ellipsoid);
        var name = esri ? datum.EsriName ?? "D_" + Underscored(datum.Name) : datum.Code == Datum.Wgs84 ? "WGS_1984" : Underscored(datum.Name);
        var figure = Node("SPHEROID", esri ? Underscored(ellipsoid.Name) : ellipsoid.Name, Number(ellipsoid.SemiMajorAxis), Number(ellipsoid.InverseFlattening));
        var shift = datum.StatedShift is { } stated ? $"TOWGS84[{string.Join(',', stated.Values.Select(Number))}]" : null;
        return Node(
            "GEOGCS",
            esri ? system.EsriName ?? "GCS_" + Underscored(system.Name) : system.Name,
            Node("DATUM", name, figure, shift, Authority(datum.Code, esri)),
            Node("PRIMEM", datum.MeridianName, Number(datum.Meridian)),
            Node("UNIT", esri && system.Unit.Size == 1 ? "Degree" : system.Unit.Name, Number(double.DegreesToRadians(system.Unit.Size))),
            Authority(system.Code, esri));
    }

    /// <summary>The axes, without which GDAL swaps those of some polar systems. WKT 1 has no Web Mercator, for which GDAL reads an extension.</summary>
    private static string Orientation(Projection projection) => projection.Method switch
    {
        Method.WebMercator => Node("EXTENSION", "PROJ4",
            $"\"+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0={Number(projection[Parameter.Longitude])} +x_0={Number(projection[Parameter.FalseEasting])} "
            + $"+y_0={Number(projection[Parameter.FalseNorthing])} +k=1 +units=m +nadgrids=@null +wktext +no_defs\""),
        Method.TransverseMercator when projection[Parameter.Scale] < 0 => "AXIS[\"Westing\",WEST],AXIS[\"Southing\",SOUTH]",
        _ => "AXIS[\"Easting\",EAST],AXIS[\"Northing\",NORTH]",
    };

    private static bool IsAngle(string parameter) => ProjectionNames.ParameterOf(WktNode.Key(parameter)) is not (null or Parameter.Scale);

    private static string? Authority(int? code, bool esri) => code is null || esri ? null : Node("AUTHORITY", "EPSG", $"\"{Number(code.Value)}\"");

    private static string Underscored(string name) => Punctuation().Replace(name, "_").Trim('_');

    [GeneratedRegex("[^A-Za-z0-9+]+")]
    private static partial Regex Punctuation();
}
