using System.Text.RegularExpressions;
using Geostat.Tables;

namespace Geostat;

/// <summary>Recognizes the depth and date columns of a table that a model leaves out, and has the core check them.</summary>
internal static partial class UnusedColumns
{
    private static readonly string[] Depths = ["z", "depth", "elev", "elevation", "altitude", "rl"];

    /// <summary>These are depths only as a whole name: <c>plant_height</c> is a measurement.</summary>
    private static readonly string[] DepthsAlone = ["height", "alt", "top", "from", "layer"];

    private static readonly string[] Times = ["date", "datetime", "timestamp", "time", "year", "month", "week", "day", "doy", "hour", "hours", "season"];

    /// <summary>At most one depth and one time: those that tell the most rows apart.</summary>
    public static IEnumerable<Core.DataFinding> Findings(Binding binding, Table given)
    {
        var used = binding.Survey;
        var unused = given.Columns.Where(column => column.Fault is null && !used.Table.ColumnNames.Contains(column.Name)).ToList();
        List<Column>[] kinds =
            [used.Coordinates.Count < 3 ? unused.FindAll(IsDepth) : [], binding.Time is null ? unused.FindAll(column => !IsDepth(column) && IsTime(column)) : []];
        return kinds
            .Select(kind => kind.Select(column => Check(RowsOf(column, given, used.Table), binding.CoreSurvey)).MaxBy(found => found?.pairs.Length))
            .OfType<Core.DataFinding>();
    }

    public static bool IsDepth(Table table, string name) => IsDepth(table.Columns.First(column => column.Name == name));

    private static bool IsDepth(Column column) =>
        column.IsNumeric && (Mentions(column, Depths) || DepthsAlone.Contains(Units.Without(column.Name), StringComparer.OrdinalIgnoreCase));

    private static bool IsTime(Column column) =>
        Mentions(column, Times) || (column.Text?.FirstOrDefault(entry => entry is not null) is { } first && first.Length >= 8 && char.IsAsciiDigit(first[0]) && WrittenDate.Parse(first) is not null);

    private static bool Mentions(Column column, string[] words) =>
        Word().Matches(column.Name).Any(word => words.Contains(word.Value, StringComparer.OrdinalIgnoreCase));

    private static Core.DataFinding.UnusedColumn? Check(Column column, Core.Survey survey) =>
        (column.Text is { } text
            ? Core.DataChecks.ofUnusedColumn(column.Name, text, survey)
            : Core.DataChecks.ofUnusedColumn(column.Name, column.Numbers!, survey)).OrThrow()?.Value as Core.DataFinding.UnusedColumn;

    /// <summary>The entries in the rows that were used, which keep their order and their numbers.</summary>
    private static Column RowsOf(Column column, Table given, Table used)
    {
        if (used.RowCount == given.RowCount)
        {
            return column;
        }

        var rows = new List<int>(used.RowCount);
        for (var row = 0; rows.Count < used.RowCount; row++)
        {
            if (given.RowNumber(row) == used.RowNumber(rows.Count))
            {
                rows.Add(row);
            }
        }

        return column.Select([.. rows]);
    }

    /// <summary>A word of a name such as <c>sample_date</c>, <c>SampleDate</c> or <c>DEPTH (m)</c>.</summary>
    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})")]
    private static partial Regex Word();
}
