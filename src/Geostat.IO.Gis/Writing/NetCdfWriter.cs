using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;

namespace Geostat.IO.Writing;

/// <summary>The times of a NetCDF file, as numbers with their units.</summary>
internal sealed record NetCdfTimes(double[] Values, string? Units);

/// <summary>
/// NetCDF in the classic format with 64-bit offsets, by the CF conventions. Each band is a variable over any times, and numbered simulations are one
/// variable with a dimension <c>draw</c>. Each level of a group has its own variables.
/// </summary>
internal static partial class NetCdfWriter
{
    private const int Dimensions = 10, Variables = 11, Attributes = 12, Text = 2, Number = 6;

    /// <summary><paramref name="rasters"/> has each group at each time, with the time changing faster.</summary>
    public static void Write(Stream stream, IEnumerable<Raster> rasters, string?[] groups, NetCdfTimes? times, CoordinateSystem? system)
    {
        var (variables, steps, bytes) = (new List<Variable>(), times?.Values.Length ?? 1, Array.Empty<byte>());
        foreach (var (level, raster) in rasters.Index())
        {
            var (grid, bands) = (raster.Grid, Array.ConvertAll(raster.Bands, Split));
            if (level == 0)
            {
                (variables, bytes) = (Lay(stream, grid, bands, groups, times, system), new byte[sizeof(double) * grid.Columns]);
            }

            var places = Array.ConvertAll(bands, band => variables.Find(each => each.Band == band.Name && each.Group == level / steps)!);
            foreach (var (row, values) in raster.Rows().Index())
            {
                for (var band = 0; band < bands.Length; band++)
                {
                    for (var column = 0; column < grid.Columns; column++)
                    {
                        BinaryPrimitives.WriteDoubleBigEndian(bytes.AsSpan(sizeof(double) * column), values[(column * bands.Length) + band]);
                    }

                    var (draws, draw) = (places[band].Size / steps / grid.Rows / bytes.Length, (bands[band].Draw - bands.Min(each => each.Draw)) ?? 0);
                    stream.Position = places[band].Start + ((((((level % steps) * draws) + draw) * grid.Rows) + row) * bytes.Length);
                    stream.Write(bytes);
                }
            }
        }
    }

    private static (string Name, int? Draw) Split(string band) =>
        Numbered().Match(band) is { Success: true } found ? (found.Groups[1].Value, int.Parse(found.Groups[2].Value, System.Globalization.CultureInfo.InvariantCulture)) : (band, null);

    /// <summary>Writes the header and the coordinates, and returns the variables with their places.</summary>
    private static List<Variable> Lay(Stream stream, RasterGrid grid, (string Name, int? Draw)[] bands, string?[] groups, NetCdfTimes? times, CoordinateSystem? system)
    {
        Variable Axis(string name, double[] values, params (string, object)[] attributes) => new(name, [name], attributes) { Values = values };
        var inDegrees = system?.IsGeographic == true;
        (string, object)[] Place(string axis, string degrees, string direction) =>
            inDegrees ? [("axis", axis), ("standard_name", degrees), ("units", $"degrees_{direction}")] : [("axis", axis), ("standard_name", $"projection_{axis.ToLowerInvariant()}_coordinate")];
        double[] draws = [.. bands.Where(band => band.Draw is not null).Select(band => (double)band.Draw!).Distinct()];
        List<Variable> axes =
        [
            .. times is null ? [] : new[] { Axis("time", times.Values, times.Units is null ? [("axis", "T")] : [("axis", "T"), ("units", times.Units), ("calendar", "proleptic_gregorian")]) },
            .. draws is [] ? [] : new[] { Axis("draw", draws, ("standard_name", "realization")) },
            Axis("y", [.. Enumerable.Range(0, grid.Rows).Select(row => grid.North - ((row + 0.5) * grid.CellHeight))], Place("Y", "latitude", "north")),
            Axis("x", [.. Enumerable.Range(0, grid.Columns).Select(column => grid.West + ((column + 0.5) * grid.CellSize))], Place("X", "longitude", "east")),
        ];
        List<Variable> all = [.. axes, .. system is { HasWkt: true } ? new[] { new Variable("crs", [], [("crs_wkt", system.ToWkt()), ("spatial_ref", system.ToWkt())]) { Values = [0] } } : []];
        (string, object)[] mapping = all.Count > axes.Count ? [("grid_mapping", "crs")] : [];
        foreach (var ((group, level), band) in groups.Index().SelectMany(_ => bands.DistinctBy(band => band.Name), (group, band) => (group, band)))
        {
            var title = level is null ? band.Name : $"{band.Name}_{level}";
            var name = Enumerable.Range(0, int.MaxValue).Select(marks => Unfit().Replace(title, "_") + new string('_', marks)).First(each => !all.Exists(taken => taken.Name == each));
            all.Add(new(name, [.. axes.Select(axis => axis.Name).Where(axis => axis != "draw" || band.Draw is not null)], [("long_name", title), ("_FillValue", double.NaN), .. mapping]) { Band = band.Name, Group = group });
        }

        all.ForEach(each => each.Size = each.Axes.Aggregate((long)sizeof(double), (size, name) => size * axes.Find(axis => axis.Name == name)!.Values.Length));
        if (all.SkipLast(1).Any(each => each.Size > uint.MaxValue - 4))
        {
            throw new GeostatException("Only the last variable of a NetCDF file can exceed 4 GB. Write fewer times or simulations at once, or use larger cells.");
        }

        _ = all.Aggregate((long)Header(axes, all).Length, (start, each) => (each.Start = start) + each.Size);
        stream.Write([.. Header(axes, all), .. all.SelectMany(each => each.Values.SelectMany(Of))]);
        return all;
    }

    private static byte[] Header(List<Variable> axes, List<Variable> all) =>
    [
        .. "CDF\u0002"u8, .. Of(0), .. Of(Dimensions), .. Of(axes.Count), .. axes.SelectMany(axis => Of(axis.Name).Concat(Of(axis.Values.Length))),
        .. Of([("Conventions", "CF-1.8")]), .. Of(Variables), .. Of(all.Count),
        .. all.SelectMany(each => (byte[])
        [
            .. Of(each.Name), .. Of(each.Axes.Length), .. each.Axes.SelectMany(name => Of(axes.FindIndex(axis => axis.Name == name))), .. Of(each.Attributes),
            .. Of(Number), .. Of((int)Math.Min(each.Size, uint.MaxValue)), .. Of((int)(each.Start >> 32)), .. Of((int)each.Start),
        ]),
    ];

    private static byte[] Of((string Name, object Value)[] attributes) =>
        [.. Of(Attributes), .. Of(attributes.Length), .. attributes.SelectMany(each => (byte[])[.. Of(each.Name), .. each.Value is string text ? [.. Of(Text), .. Of(text)] : (byte[])[.. Of(Number), .. Of(1), .. Of((double)each.Value)]])];

    private static byte[] Of(string text) => Encoding.UTF8.GetBytes(text) is var bytes ? [.. Of(bytes.Length), .. bytes, .. new byte[-bytes.Length & 3]] : [];

    private static byte[] Of(int number) => BitConverter.GetBytes(System.Net.IPAddress.HostToNetworkOrder(number));

    private static byte[] Of(double number) => BitConverter.GetBytes(System.Net.IPAddress.HostToNetworkOrder(BitConverter.DoubleToInt64Bits(number)));

    [GeneratedRegex("^(.*simulation)_([0-9]{1,9})$")]
    private static partial Regex Numbered();

    [GeneratedRegex("[^A-Za-z0-9_]")]
    private static partial Regex Unfit();

    private sealed record Variable(string Name, string[] Axes, (string Name, object Value)[] Attributes)
    {
        public double[] Values { get; init; } = [];

        public string? Band { get; init; }

        public int Group { get; init; }

        public long Size { get; set; }

        public long Start { get; set; }
    }
}
