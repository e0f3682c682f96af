using System.Data;
using System.Data.Common;
using System.Globalization;
using System.Text.Json.Serialization;
using Geostat.Serialization;
using Geostat.Tables;

namespace Geostat;

[JsonConverter(typeof(GeostatJsonConverter))]
public sealed partial class Table
{
    private const int RowsShown = 5, ColumnsShown = 12;

    /// <summary>A reader over a copy of the rows, for a bulk load or a data frame. A field is a double or a string, and a missing entry is null.</summary>
    public DbDataReader ToDataReader()
    {
        var (copy, usable) = (new DataTable { Locale = CultureInfo.InvariantCulture }, UsableColumns());
        foreach (var column in usable)
        {
            copy.Columns.Add(column.Name, column.Text is null ? typeof(double) : typeof(string));
        }

        for (var row = 0; row < RowCount; row++)
        {
            copy.Rows.Add(Array.ConvertAll(usable, column => column.Entry(row)));
        }

        return copy.CreateDataReader();
    }

    /// <summary>Its size, and its first rows and columns.</summary>
    public override string ToString()
    {
        static string Cell(object? entry) => entry is double number ? number.ToString("G7", CultureInfo.InvariantCulture) : entry is string text ? Names.Quote(text)[1..^1] : "NA";
        var rows = Math.Min(RowCount, RowsShown);
        var cells = columns.Take(ColumnsShown).Select(string[] (column) => [Cell(column.Name), .. Enumerable.Range(0, rows).Select(row => Cell(column.Entry(row)))]).ToList();
        var lines = Enumerable.Range(0, cells is [] ? 0 : rows + 1).Select(line => string.Join("  ", cells.Select(cell => cell[line].PadLeft(cell.Max(text => text.Length)))));
        return string.Join(Environment.NewLine, lines.Prepend($"Table of {Analyses.Phrases.Counted(RowCount, "row")} and {Analyses.Phrases.Counted(columns.Length, "column")}"));
    }

    /// <summary>Every column, unless its file does not give the true entries of one.</summary>
    internal Column[] UsableColumns() => Array.ConvertAll(columns, column => column.Fault is null ? column : Usable(column.Name));
}
