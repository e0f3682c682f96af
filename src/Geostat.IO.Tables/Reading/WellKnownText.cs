using System.Text.RegularExpressions;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Recognizes geometries in well-known text, such as <c>POINT (3 4)</c>, without reading them.</summary>
internal static partial class WellKnownText
{
    private const int SampledRows = 20;

    /// <summary>A bracket, and all up to the one that closes it.</summary>
    public const string Brackets = @"\((?>(?:[^()]+|\((?<open>)|\)(?<-open>))*)(?(open)(?!))\)";

    /// <summary>Whether one of a sheet's first rows has a cell that is a geometry and nothing more.</summary>
    public static bool IsIn(Sheet sheet) => Enumerable.Range(0, Math.Min(sheet.RowCount, SampledRows)).Any(row => Enumerable.Range(0, sheet.Width(row))
        .Any(column => sheet.Text(row, column) is [.., ')'] cell && Start().IsMatch(cell) && cell.Count('(') == cell.Count(')') && !cell.Contains('"')));

    /// <summary>Text that is only geometries, perhaps below a name, as a table of one column. Null for any other text.</summary>
    public static Table? Alone(string text, TableBuilder builder)
    {
        var body = text.AsSpan().Trim().TrimStart('"');
        body = Start().IsMatch(body) || body.IndexOfAny('\r', '\n') is not (> 0 and var end) || body[..end].ContainsAny(",;\t|") ? body : body[end..].TrimStart().TrimStart('"');
        if (!Start().IsMatch(body) || Shapes().Match(body.ToString()) is not { Success: true } match)
        {
            return null;
        }

        string?[] shapes = [.. match.Groups["shape"].Captures.Select(shape => shape.Value)];
        return new([new("WKT", null, shapes)], shapes.Length, null, builder.Source);
    }

    /// <summary>The first column that starts with geometries, or null.</summary>
    public static Column? ColumnOf(Table table, bool pointsOnly)
    {
        bool IsWanted(string entry) => Start().IsMatch(entry) && (!pointsOnly || entry.Contains("POINT", StringComparison.OrdinalIgnoreCase));
        return table.Columns.FirstOrDefault(column => column.Text?.OfType<string>().Take(SampledRows).Any(IsWanted) == true);
    }

    [GeneratedRegex(@"^(SRID=(?<code>\d+);\s*)?(?<type>(MULTI)?(POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION|MULTISURFACE|MULTICURVE|CURVEPOLYGON|COMPOUNDCURVE|CIRCULARSTRING)\s*(ZM|Z|M)?\s*(\(|EMPTY)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    public static partial Regex Start();

    [GeneratedRegex(@"^(?>(?<shape>(SRID=\d+;\s*)?[A-Z][A-Z\s]*(EMPTY|" + Brackets + @"))[\s;""]*)+$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Shapes();
}
