using System.Globalization;
using System.IO.Compression;

namespace Geostat.IO.CoordinateSystems;

/// <summary>
/// The embedded extract of the EPSG dataset (IOGP). tools/epsg/make-table.py writes it and describes its lines.
/// It is unpacked on first use, and a line is split only when it is asked for.
/// </summary>
internal static class EpsgTable
{
    private static readonly Lazy<Lines> Table = new(() => new Lines());

    private static readonly Lazy<ILookup<string, int>> DatumsByName = new(() => Table.Value.Datums.Values
        .Select(line => line.Split('\t'))
        .SelectMany(fields => fields[10].Split('|').Prepend(fields[2]), (fields, name) => (Key: WktNode.DatumKey(name), Code: Whole(fields[1])))
        .ToLookup(entry => entry.Key, entry => entry.Code));

    public static string Version => Table.Value.Version;

    /// <summary>The geographic or projected system with this code, or the horizontal part of a compound one.</summary>
    public static Definition? SystemOf(int code) => Table.Value.Systems.GetValueOrDefault(code)?.Split('\t') switch
    {
        ["C", _, var horizontal] => SystemOf(Whole(horizontal)),
        ["G", _, var name, var esri, var datum, var unit, var size] =>
            new(name, DatumOf(Whole(datum))!, new(unit, Number(size))) { Code = code, EsriName = NullIfEmpty(esri) },
        ["P", _, var name, var esri, var geographic, var unit, var size, var method, .. var values] when SystemOf(Whole(geographic)) is { } under =>
            new(name, under.Datum, new(unit, Number(size)), new(method, Parameters(values), under.Datum.Ellipsoid))
            {
                Code = code,
                EsriName = NullIfEmpty(esri),
                Base = under,
            },
        _ => null,
    };

    /// <summary>The well-known text of a system that has a code of ESRI's, from the table that tools/epsg/make-esri-table.py writes.</summary>
    public static string? EsriText(int code)
    {
        using var reader = Open("esri.tsv.gz");
        var start = FormattableString.Invariant($"{code}\t");
        return Enumerable.InfiniteSequence(0, 1).Select(_ => reader.ReadLine()).First(line => line?.StartsWith(start, StringComparison.Ordinal) != false)?[start.Length..];
    }

    /// <summary>The name and kind of a system that has no horizontal part.</summary>
    public static (string Name, string Kind)? OtherSystemOf(int code) =>
        Table.Value.Systems.GetValueOrDefault(code)?.Split('\t') is ["X", _, var name, var kind] ? (name, kind) : null;

    /// <summary>The systems on a datum, the preferred ones first.</summary>
    public static IEnumerable<Definition> SystemsOn(int datum)
    {
        var geographic = Referring('G', [datum]).ToList();
        return geographic.Concat(Referring('P', [.. geographic])).Select(SystemOf).OfType<Definition>();
    }

    public static Datum? DatumOf(int code) =>
        Table.Value.Datums.GetValueOrDefault(code)?.Split('\t') is [_, _, var name, var esri, var frame, var ellipsoid, var axis, var flattening, var meridian, var longitude, _]
            ? new(name, new(ellipsoid, Number(axis), Number(flattening)), meridian, Number(longitude)) { Code = code, Frame = Whole(frame), EsriName = NullIfEmpty(esri) }
            : null;

    public static IEnumerable<Datum> DatumsIn(int frame) => Table.Value.Datums.Where(datum => Field(datum.Value, 4) == frame).Select(datum => DatumOf(datum.Key)!);

    /// <summary>The datums that go by this name in any dialect.</summary>
    public static IEnumerable<Datum> DatumsNamed(string name) => DatumsByName.Value[WktNode.DatumKey(name)].Distinct().Select(code => DatumOf(code)!);

    /// <summary>The shifts from one frame to another, the preferred ones first.</summary>
    public static IEnumerable<AreaShift> Shifts(int source, int target)
    {
        var start = FormattableString.Invariant($"S\t{source}\t{target}\t");
        return Table.Value.Shifts.Where(line => line.StartsWith(start, StringComparison.Ordinal))
            .Select(line => Array.ConvertAll(line[start.Length..].Split('\t'), Number))
            .Select(values => new AreaShift(Helmert.From(values[5..]), values[0], values[1], values[2], values[3], values[4]));
    }

    /// <summary>The systems of one kind that rest on one of these datums or geographic systems.</summary>
    private static IEnumerable<int> Referring(char kind, HashSet<int> codes) =>
        Table.Value.Systems.Where(system => system.Value[0] == kind && codes.Contains(Field(system.Value, 4))).Select(system => system.Key);

    private static StreamReader Open(string name) =>
        new(new GZipStream(typeof(EpsgTable).Assembly.GetManifestResourceStream(name)!, CompressionMode.Decompress), bufferSize: 1 << 16);

    private static int Field(string line, int index)
    {
        var fields = line.AsSpan().Split('\t');
        for (var passed = 0; passed <= index; passed++)
        {
            fields.MoveNext();
        }

        return int.Parse(line.AsSpan(fields.Current), CultureInfo.InvariantCulture);
    }

    private static Dictionary<Parameter, double> Parameters(string[] values) =>
        Enum.GetValues<Parameter>().Where(slot => values[(int)slot].Length > 0).ToDictionary(slot => slot, slot => Number(values[(int)slot]));

    private static string? NullIfEmpty(string text) => text.Length > 0 ? text : null;

    private static int Whole(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private sealed class Lines
    {
        public Lines()
        {
            using var reader = Open("epsg.tsv.gz");
            Version = reader.ReadLine()![2..];
            while (reader.ReadLine() is { } line)
            {
                if (line[0] == 'S')
                {
                    Shifts.Add(line);
                }
                else
                {
                    (line[0] == 'D' ? Datums : Systems).Add(Field(line, 1), line);
                }
            }
        }

        public string Version { get; }

        public OrderedDictionary<int, string> Datums { get; } = [];

        public OrderedDictionary<int, string> Systems { get; } = [];

        public List<string> Shifts { get; } = [];
    }
}
