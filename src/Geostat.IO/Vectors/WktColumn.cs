using System.Text.RegularExpressions;
using Geostat.IO.Reading;
using Geostat.Tables;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace Geostat.IO.Vectors;

/// <summary>A column of geometries in well-known text, such as <c>POINT (3 4)</c>, perhaps after PostGIS's <c>SRID=N;</c>.</summary>
internal static partial class WktColumn
{
    private const int SampledRows = 20;

    /// <summary>Whether one of a sheet's first rows has a cell that is a geometry and nothing more.</summary>
    public static bool IsIn(Sheet sheet) => Enumerable.Range(0, Math.Min(sheet.RowCount, SampledRows)).Any(row => Enumerable.Range(0, sheet.Width(row))
        .Any(column => sheet.Text(row, column) is [.., ')'] cell && Start().IsMatch(cell) && cell.Count('(') == cell.Count(')') && !cell.Contains('"')));

    /// <summary>The table as a layer, or null if no column starts with a geometry of this kind.</summary>
    public static Layer? Find(Table table, ShapeKind kind)
    {
        bool IsWanted(string entry) => entry.Contains(kind == ShapeKind.Points ? "POINT" : "POLYGON", StringComparison.OrdinalIgnoreCase) && Start().IsMatch(entry);
        if (table.Columns.FirstOrDefault(column => column.Text?.OfType<string>().Take(SampledRows).Any(IsWanted) == true) is not { Text: { } entries } found)
        {
            return null;
        }

        var (parser, systems) = (new WKTReader(), new HashSet<string>());
        Geometry Parse(string text, int row) => BadFileException.Guard(
            () => $"{Names.Quote(text)} in row {table.RowNumber(row)} of column {Names.Quote(found.Name)} is not a point or polygon in well-known text. "
                + "Correct it, and check that it was not cut short.",
            () =>
            {
                var start = Start().Match(text);
                systems.Add(start.Success ? start.Groups["code"].Value : throw new FormatException());
                return parser.Read(text[start.Groups["type"].Index..]);
            });
        Geometry?[] shapes = [.. entries.Select((text, row) => text is null ? null : Parse(text, row))];
        return systems.Count > 1
            ? throw new BadFileException($"the rows of column {Names.Quote(found.Name)} differ in their SRID. Export them in one system.")
            : new(shapes, table.WithColumns(table.Columns.Except([found])), systems.Single() is not ("" or "0") and var code ? $"EPSG:{code}" : null);
    }

    [GeneratedRegex(@"^(SRID=(?<code>\d+);\s*)?(?<type>(MULTI)?(POINT|POLYGON|LINESTRING))\s*(ZM|Z|M)?\s*(\(|EMPTY)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Start();
}
