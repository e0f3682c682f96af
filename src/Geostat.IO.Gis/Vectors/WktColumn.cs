using System.Text.RegularExpressions;
using Geostat.IO.Reading;
using Geostat.Tables;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace Geostat.IO.Vectors;

/// <summary>A column of geometries in well-known text, such as <c>POINT (3 4)</c>, perhaps after PostGIS's <c>SRID=N;</c>.</summary>
internal static partial class WktColumn
{
    private const string Brackets = WellKnownText.Brackets;

    /// <summary>The table as a layer, or null if no column starts with a geometry of this kind.</summary>
    public static Layer? Find(Table table, ShapeKind kind)
    {
        if (WellKnownText.ColumnOf(table, pointsOnly: kind == ShapeKind.Points) is not { Text: { } entries } found)
        {
            return null;
        }

        var (parser, systems) = (new WKTReader { FixStructure = true }, new HashSet<string>());
        Geometry Parse(string text, int row) => BadFileException.Guard(
            () => $"{Names.Quote(text)} in row {table.RowNumber(row)} of column {Names.Quote(found.Name)} is not a point or polygon in well-known text. "
                + "Correct it, and check that it was not cut short.",
            () =>
            {
                var start = WellKnownText.Start().Match(text);
                systems.Add(start.Success ? start.Groups["code"].Value : throw new FormatException());
                return parser.Read(WithoutCurves(text[start.Groups["type"].Index..]));
            });
        Geometry?[] shapes = [.. entries.Select((text, row) => text is null ? null : Parse(text, row))];
        return systems.Count > 1
            ? throw new BadFileException($"the rows of column {Names.Quote(found.Name)} differ in their SRID. Export them in one system.")
            : new(shapes, table.WithColumns(table.Columns.Except([found])), systems.Single() is not ("" or "0") and var code ? $"EPSG:{code}" : null);
    }

    /// <summary>NetTopologySuite reads none of the curved types, so each is spelt as its plain twin.</summary>
    private static string WithoutCurves(string text)
    {
        if (!text.Contains("CURVE", StringComparison.OrdinalIgnoreCase) && !text.Contains("SURFACE", StringComparison.OrdinalIgnoreCase) && !text.Contains("CIRC", StringComparison.OrdinalIgnoreCase))
        {
            return text;
        }

        // The keyword of a line stays only where the line is not a ring. Heights and measures go, as an area has no use for them.
        text = Position().Replace(Dimension().Replace(text.ToUpperInvariant(), ""), "$1 $2");
        text = Arc().Replace(text, arc => new LineString(WellKnownBinary.Arcs(new WKTReader().Read("LINESTRING" + arc.Groups[1].Value).Coordinates)).AsText());
        text = Compound().Replace(text, curve => $"LINESTRING({string.Join(',', curve.Groups["part"].Captures)})");
        text = Container().Replace(text, whole => (whole.Groups["type"].Value == "CURVEPOLYGON" ? "POLYGON" : "MULTILINESTRING") + whole.Groups["parts"].Value.Replace("LINESTRING", "", StringComparison.Ordinal));
        return Surfaces().Replace(text, whole => "MULTIPOLYGON" + whole.Groups["parts"].Value.Replace("POLYGON", "", StringComparison.Ordinal));
    }

    [GeneratedRegex(@"\s*(ZM|Z|M)(?=\s*(\(|EMPTY))")]
    private static partial Regex Dimension();

    [GeneratedRegex(@"(?<=[(,])\s*([-+.\d][^\s,()]*)\s+([^\s,()]+)[^,()]*")]
    private static partial Regex Position();

    [GeneratedRegex(@"CIRCULARSTRING\s*(\([^()]*\))")]
    private static partial Regex Arc();

    [GeneratedRegex(@"COMPOUNDCURVE\s*\((?>[^()]*\((?<part>[^()]*)\))+\s*\)")]
    private static partial Regex Compound();

    [GeneratedRegex(@"(?<type>CURVEPOLYGON|MULTICURVE)\s*(?<parts>EMPTY|" + Brackets + ")")]
    private static partial Regex Container();

    [GeneratedRegex(@"MULTISURFACE\s*(?<parts>EMPTY|" + Brackets + ")")]
    private static partial Regex Surfaces();
}
