namespace Geostat.IO.CoordinateSystems;

/// <summary>Reads the horizontal system in OGC's WKT 1 and 2 or in ESRI's dialect. Faults are <see cref="FormatException"/>s.</summary>
internal static class WktReader
{
    private static readonly string[] Units = ["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];

    public static Definition Read(string text) => Read(WktNode.Parse(text), null);

    private static Definition Read(WktNode node, Helmert? shift) => node.Keyword switch
    {
        "COMPD_CS" or "COMPOUNDCRS" or "SOURCECRS" when node.Children.Count > 0 => Read(node.Children[0], shift),
        "BOUNDCRS" => Read(node.Require("SOURCECRS"), BoundShift(node)),
        "GEODCRS" or "GEODETICCRS" when WktNode.Key(node.Require("CS").Name) != "ellipsoidal" => throw NotHorizontal(node),
        "GEOGCS" or "GEOGCRS" or "GEOGRAPHICCRS" or "GEODCRS" or "GEODETICCRS" => Identification.Of(Geographic(node, shift), node.Code),
        "PROJCS" or "PROJCRS" or "PROJECTEDCRS" => Identification.Of(Projected(node, shift), node.Code),
        "LOCAL_CS" or "ENGCRS" or "ENGINEERINGCRS" => Local(node),
        _ => throw NotHorizontal(node),
    };

    private static FormatException NotHorizontal(WktNode node) => new($"its {node.Keyword} is neither a geographic nor a projected system");

    /// <summary>A site's own grid, which is not tied to the Earth.</summary>
    private static Definition Local(WktNode node)
    {
        var none = new Ellipsoid("none", 1, 0);
        return new(node.Name, new("none", none, "none", 0), Length(UnitOf(node)), new("local grid", new Dictionary<Parameter, double>(), none));
    }

    private static Definition Geographic(WktNode node, Helmert? shift)
    {
        var datum = node.Require("DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF");
        var figure = datum.Require("SPHEROID", "ELLIPSOID");
        var ellipsoid = new Ellipsoid(figure.Name, figure.Number(1) * Length(UnitOf(figure)).Size, figure.Number(2));
        if (ellipsoid is not { SemiMajorAxis: > 0, InverseFlattening: 0 or > 1 })
        {
            throw new FormatException("its ellipsoid is impossible");
        }

        var meridian = node.Find("PRIMEM", "PRIMEMERIDIAN");
        var longitude = meridian is null ? 0 : meridian.Number(1) * Angle(UnitOf(meridian)).Size;
        var stated = datum.Find("TOWGS84") is { } numbers ? Helmert.From([.. numbers.Values.Select((_, index) => numbers.Number(index))]) : shift;
        var read = new Datum(datum.Name, ellipsoid, meridian?.Name ?? "Greenwich", longitude) { StatedShift = stated };
        return new(node.Name, Identification.Of(read, datum.Code ?? (node.Code is { } code ? EpsgTable.SystemOf(code)?.Datum.Code : null)), Angle(UnitOf(node)));
    }

    private static Definition Projected(WktNode node, Helmert? shift)
    {
        var under = Geographic(node.Require("GEOGCS", "BASEGEOGCRS", "BASEGEODCRS"), shift);
        var unit = Length(UnitOf(node));
        var conversion = node.Find("CONVERSION") ?? node;
        var (given, others) = (new Dictionary<Parameter, double>(), new Dictionary<string, double>());
        foreach (var entry in conversion.All("PARAMETER"))
        {
            if (ProjectionNames.ParameterOf(WktNode.Key(entry.Name)) is not { } parameter)
            {
                others[WktNode.Key(entry.Name)] = entry.Number(1);
                continue;
            }

            var own = UnitOf(entry);
            given[parameter] = entry.Number(1) * parameter switch
            {
                Parameter.Scale => own?.Number(1) ?? 1,
                Parameter.FalseEasting or Parameter.FalseNorthing => (own is null ? unit : Length(own)).Size,
                _ => (own is null ? under.Unit : Angle(own)).Size,
            };
        }

        var method = MethodName(node, conversion.Require("PROJECTION", "METHOD").Name, given, others);

        // GDAL adds a PROJ string to some systems that are whole without it, and has nothing else for others.
        var extras = others.Where(other => other.Value != 0).Select(other => $"{(other.Key == "satelliteheight" ? "height" : other.Key)}={WktWriter.Number(other.Value)}").Order(StringComparer.Ordinal)
            .Concat(given.Count == 0 || method.EndsWith("(special case)", StringComparison.Ordinal) ? node.All("EXTENSION").SelectMany(extension => extension.Values) : [])
            .Concat(node.All("AXIS").Any(axis => axis.Values is [_, var direction] && WktNode.Key(direction) == "west") && !method.Contains("special", StringComparison.Ordinal) ? ["west"] : []);
        return new(node.Name, under.Datum, unit, new(method, given, under.Datum.Ellipsoid) { Extras = string.Join(' ', extras) }) { Base = under };
    }

    /// <summary>Axes, extensions and extra parameters can change what a method's name means. Whatever is not understood makes it unsupported.</summary>
    private static string MethodName(WktNode node, string name, Dictionary<Parameter, double> given, Dictionary<string, double> others)
    {
        var key = WktNode.Key(name);
        var directions = node.All("AXIS").Where(axis => axis.Values.Count > 1).Select(axis => WktNode.Key(axis.Values[1])).ToList();
        var proj = node.All("EXTENSION").SelectMany(extension => extension.Values.Skip(1)).FirstOrDefault();
        var isTurned = others.GetValueOrDefault("xscale") == -1 && others.GetValueOrDefault("yscale") == 1 && given.GetValueOrDefault(Parameter.GridAngle) == 90;
        if (key == "krovak" && (isTurned || (others.Count == 0 && !directions.Contains("west"))))
        {
            given.Remove(Parameter.GridAngle);
            return "Krovak (North Orientated)";
        }

        if (key.StartsWith("mercator", StringComparison.Ordinal) && proj?.Contains("+a=6378137 +b=6378137", StringComparison.Ordinal) == true)
        {
            return "Popular Visualisation Pseudo Mercator";
        }

        var isPlain = proj is null && others.All(other => other is { Key: "auxiliaryspheretype", Value: 0 })
            && (!directions.Contains("west") || key == "transversemercatorsouthorientated");
        return isPlain || ProjectionNames.MethodOf(key) == Method.Unsupported ? name : name + " (special case)";
    }

    /// <summary>WKT 2's form of TOWGS84, which states the scale as a factor.</summary>
    private static Helmert? BoundShift(WktNode node)
    {
        var shift = node.Require("ABRIDGEDTRANSFORMATION");
        var method = WktNode.Key(shift.Require("METHOD").Name);
        var values = shift.All("PARAMETER").Select(parameter => parameter.Number(1)).ToArray();
        var sign = method.StartsWith("coordinateframe", StringComparison.Ordinal) ? -1 : 1;
        return node.Require("TARGETCRS").Children is not [{ Code: 4326 }] ? null : values switch
        {
            [_, _, _] when method.StartsWith("geocentrictranslation", StringComparison.Ordinal) => Helmert.From(values),
            [var x, var y, var z, var rx, var ry, var rz, var scale] when sign < 0 || method.StartsWith("positionvector", StringComparison.Ordinal) =>
                new(x, y, z, sign * rx, sign * ry, sign * rz, (scale - 1) * 1e6),
            _ => null,
        };
    }

    private static WktNode? UnitOf(WktNode node) => node.Find(Units) ?? node.Find("AXIS")?.Find(Units);

    private static Unit Length(WktNode? unit) => unit is null ? Unit.Metre : new Unit(unit.Name, unit.Number(1)).Tidy(Unit.Metre, Unit.Foot, Unit.SurveyFoot);

    /// <summary>Files round the size of a degree in radians, some to six digits.</summary>
    private static Unit Angle(WktNode? unit) => unit is null || Math.Abs(double.RadiansToDegrees(unit.Number(1)) - 1) < 1e-5
        ? Unit.Degree
        : new Unit(unit.Name, double.RadiansToDegrees(unit.Number(1))).Tidy(new Unit("grad", 0.9));
}
