using System.Globalization;
using System.Text.RegularExpressions;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Longitudes and latitudes written with minutes, seconds or a hemisphere, such as <c>40°39'05.9"N</c>.</summary>
internal static partial class AngleColumns
{
    private enum Axis
    {
        Unknown,
        Longitude,
        Latitude,
    }

    /// <summary>The table with such columns in decimal degrees. An entry that is no angle is refused when its column is used.</summary>
    public static Table Convert(Table table)
    {
        var converted = table.Columns.Select(column => column.Text is null ? null : Read(column)).ToList();
        if (converted.TrueForAll(angles => angles is null))
        {
            return table;
        }

        table = table.WithColumns(table.Columns.Zip(converted, (column, angles) => angles?.Degrees ?? column));
        string[] Named(Axis axis) => [.. converted.Where(angles => angles?.Axis == axis).Select(angles => angles!.Degrees.Name)];
        return table.Georeference is null && Named(Axis.Longitude) is [var lon] && Named(Axis.Latitude) is [var lat]
            ? table.With(new Georeference(lon, lat, null, true) { Yields = true })
            : table;
    }

    private static Angles? Read(Column column)
    {
        var named = CoordinateColumns.IsLongitude(column.Name) ? Axis.Longitude : CoordinateColumns.IsLatitude(column.Name) ? Axis.Latitude : Axis.Unknown;

        // Without such a name, 12:30:00 is a time, N12 a plot and 15° a temperature.
        var sample = column.Text!.OfType<string>().Take(20).ToList();
        if (named == Axis.Unknown && !sample.Exists(entry => entry.AsSpan().IndexOfAny('°', 'º', '˚') is > 0 and var at && at < entry.Length - 1 && Parse(entry) is not null))
        {
            return null;
        }

        var parsed = Array.ConvertAll(column.Text!, entry => entry is null ? null : Parse(entry));
        var axis = parsed.Select(angle => angle?.Axis ?? Axis.Unknown).FirstOrDefault(found => found != Axis.Unknown, named);
        var degrees = Array.ConvertAll(parsed, angle => angle is { } found && (found.Axis == axis || found.Axis == Axis.Unknown) ? found.Degrees : double.NaN);
        var read = new Column(column.Name, degrees, column.Text) { Fault = column.Fault };
        return 2 * read.SpoiltRows().Count() > column.Text!.Count(entry => entry is not null) ? null
            : new(read.IsNumeric ? new(column.Name, degrees, null) { Fault = column.Fault } : read, axis);
    }

    private static (double Degrees, Axis Axis)? Parse(string entry)
    {
        if (Angle().Match(entry) is not { Success: true } match)
        {
            return null;
        }

        double[] parts = [.. match.Groups["part"].Captures.Select(part => double.Parse(part.Value.Replace(',', '.'), CultureInfo.InvariantCulture))];
        var (sides, isNegative) = (match.Groups["side"].Captures, match.Groups["minus"].Success);
        var side = sides.Count == 1 ? char.ToUpperInvariant(sides[0].Value[0]) : ' ';
        if (sides.Count > 1 || (isNegative && side is 'N' or 'E') || parts.Skip(1).Any(part => part > 60) || !parts.SkipLast(1).All(double.IsInteger))
        {
            return null;
        }

        var size = parts.Reverse().Aggregate((smaller, larger) => larger + (smaller / 60));
        return (isNegative || side is 'S' or 'W' ? -size : size, side is 'N' or 'S' ? Axis.Latitude : side is 'E' or 'W' ? Axis.Longitude : Axis.Unknown);
    }

    // In 40d39m05s the s marks seconds, and after any other mark it means south.
    [GeneratedRegex("""
        ^(?<side>[NSEWnsew])?\s*(\+|(?<minus>[-−]))?\s*
        (?<part>[0-9]{1,3}([.,][0-9]+)?)
        ( (\s*([°º˚:d]|deg)\s*|\s+) (?<part>[0-9]{1,2}([.,][0-9]+)?)
          ( \s*m\s* (?<part>[0-9]{1,2}([.,][0-9]+)?) \s*s
          | (\s*['′’´:]\s*|\s+) (?<part>[0-9]{1,2}([.,][0-9]+)?) \s*(["″”]|['′’´]{2})?
          | \s*['′’´m]? )
        | \s*[°º˚]? )
        \s*(?<side>[NSEWnsew])?$
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Angle();

    private sealed record Angles(Column Degrees, Axis Axis);
}
