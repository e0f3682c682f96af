using System.Globalization;
using System.Runtime.CompilerServices;
using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

/// <summary>What a model says of its response column.</summary>
internal sealed record ResponseKind(Family Family = Family.Gaussian, string? Trials = null, bool IsCensored = false, string? Presence = null);

/// <summary>Reads a response whose entries are not plain numbers: limits such as <c>&lt;0.5</c>, intervals such as <c>[0.5, 2]</c>, or the two labels of a presence.</summary>
internal sealed class ResponseReader
{
    /// <summary>Each absence with its presence. Saved models rely on these, so none may be taken away.</summary>
    private static readonly string[][] UsualLabels =
    [
        ["false", "true"], ["f", "t"], ["no", "yes"], ["n", "y"], ["absent", "present"], ["absence", "presence"], ["negative", "positive"], ["failure", "success"],
        ["not detected", "detected"], ["undetected", "detected"], ["non-detect", "detect"], ["not present", "present"], ["not found", "found"],
    ];

    private readonly string? column;

    /// <summary>The label of a failure, and that of a success.</summary>
    private readonly string[]? labels;

    private readonly bool isCensored;

    /// <summary>The value at which the formula's logarithm ends. An interval that starts there is only an upper limit.</summary>
    private readonly double floor;

    /// <summary>The limits of the columns that are in use, each read once.</summary>
    private readonly ConditionalWeakTable<Column, (double Value, Core.Censoring Side)[]> read = [];

    public ResponseReader(ResponseKind kind, Formula formula, Table data)
    {
        (column, isCensored) = ((formula.UntransformedResponse!.Expression as ColumnName)?.Name, kind.IsCensored);
        floor = formula is { ResponseTransform: "log" or "log10", Multiplier: > 0 } ? -formula.Shift / formula.Multiplier : double.NaN;
        if (isCensored && column is null)
        {
            throw new GeostatException($"A censored response is one column, alone or in log, log10 or sqrt, and {formula.Response!.Label} is not. Compute it as a column.");
        }

        HasLimits = Limits(data)?.Any(each => !each.Side.IsMeasured) == true;
        if (isCensored && !HasLimits)
        {
            Warnings = [$"No entry of {Names.Quote(data.Resolve(column!))} is a limit such as <0.5, so none is censored. Write each limit with its sign in that column."];
        }

        if (kind is { Family: Family.Gaussian, IsCensored: false } && column is not null && !data.LooksNumeric(column)
            && data.Labels(column).OfType<string>().Distinct(StringComparer.OrdinalIgnoreCase).Take(3).ToArray() is [var one, var other] && !Array.Exists([one, other], Column.IsDetectionLimit)
            && !Column.Parse([one, other]).Any(double.IsFinite))
        {
            throw new GeostatException(
                $"Column {Names.Quote(data.Resolve(column))}{data.OfSource} holds text, {Names.Quote(one)} or {Names.Quote(other)}. "
                + "Map the probability of one of them (SpatialModel.Family binomial), or choose a numeric column.");
        }

        if (kind.Presence is not null && (kind.Family != Family.Binomial || column is null))
        {
            throw new GeostatException("The label of a presence (SpatialModel.Presence) is for a response of one column with two labels (SpatialModel.Family binomial). Give that, or leave it out.");
        }

        if (kind.Family == Family.Categorical && column is not null)
        {
            labels = Classes = Core.FactorModule.ofLabels(Levels(data, column)).Levels;
        }

        if (kind.Family == Family.Binomial && column is not null && (kind.Presence is not null || !data.LooksNumeric(column)))
        {
            labels = AbsenceAndPresence(Levels(data, column), kind.Presence, Names.Quote(data.Resolve(column)));
        }
    }

    public IReadOnlyList<string> Warnings { get; } = [];

    public bool HasLimits { get; }

    /// <summary>The classes of a categorical response. As a number each is its position, and any other label is −1.</summary>
    public string[]? Classes { get; }

    /// <summary>The labels of a column in the order of the alphabet, whatever their letter case.</summary>
    public static string[] Levels(Table data, string column) =>
        [.. data.Labels(column).OfType<string>().Distinct(StringComparer.OrdinalIgnoreCase).Order(StringComparer.OrdinalIgnoreCase)];

    /// <summary>The table with its limits spelt in one way, whatever its file's decimal mark, so that a saved model reads them back.</summary>
    public Table Canonical(Table table)
    {
        if (Limits(table) is not { } limits)
        {
            return table;
        }

        var text = Array.ConvertAll(limits, each => double.IsNaN(each.Value) ? null
            : each.Side is Core.Censoring.UpTo interval ? $"[{Column.Label(each.Value)}, {Column.Label(interval.upper)}]"
            : (each.Side.IsBelow ? "<" : each.Side.IsAbove ? ">" : "") + Column.Label(each.Value));
        var canonical = new Column(table.Resolve(column!), Column.Parse(text), text);
        read.Add(canonical, limits);
        return table.WithColumn(canonical);
    }

    /// <summary>The table with a number for each entry of the response. A limit stands for itself.</summary>
    public Table AsNumbers(Table table) =>
        Limits(table) is { } limits ? table.WithOwned(table.Resolve(column!), Array.ConvertAll(limits, each => each.Value))
        : labels is not null ? table.WithOwned(table.Resolve(column!), [.. table.Labels(column!).Select((label, row) => Outcome(table, label, row))])
        : table;

    /// <summary>The survey of a table's rows, with their limits marked.</summary>
    public Core.Survey Marked(Core.Survey survey, Table table) =>
        Limits(table) is { } limits ? Core.SurveyModule.withCensoring(limits.Select(each => each.Side), survey).OrThrow() : survey;

    /// <summary>Null if the labels only spell numbers.</summary>
    private static string[]? AbsenceAndPresence(string[] found, string? presence, string name)
    {
        static bool AreSame(string one, string other) => string.Concat(one.Where(char.IsLetter)).Equals(string.Concat(other.Where(char.IsLetter)), StringComparison.OrdinalIgnoreCase);
        if (presence is null && Column.Parse(found).All(double.IsFinite))
        {
            return null;
        }

        var usual = UsualLabels.Select(pair => Array.ConvertAll(pair, word => Array.Find(found, label => AreSame(label, word)) ?? word)).FirstOrDefault(pair => found.All(pair.Contains));
        var listed = Names.List(found.Select(Names.Quote), found.Length, 6);
        return presence is null && usual is not null ? usual
            : found is not [var first, var second] ? throw new GeostatException($"A binomial response of text has two levels, and {name} has {found.Length}: {listed}. Correct the entries, or give 0 and 1.")
            : presence is null ? throw new GeostatException($"The labels of {name} are {listed}, and either could be the presence. Name the one whose probability is wanted (SpatialModel.Presence).")
            : second.Equals(presence, StringComparison.OrdinalIgnoreCase) ? found
            : first.Equals(presence, StringComparison.OrdinalIgnoreCase) ? [second, first]
            : throw new GeostatException($"The presence (SpatialModel.Presence) cannot be {Names.Quote(presence)}. The labels of {name} are {listed}.");
    }

    /// <summary>A point or a comma is a decimal mark, unless it is the one that could as well stand before thousands, as in 1,250.</summary>
    private static double Number(string text, char thousands) =>
        double.TryParse(text.Split(thousands) is [not ("0" or "-0" or ""), { Length: 3 }] ? "" : text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN;

    private static string Unsigned(string entry) => entry.TrimStart('<', '>', '≤', '≥', '=', ' ').TrimEnd();

    /// <summary>The ends stand apart by a semicolon, a comma and a space, or the only comma.</summary>
    private (double Value, Core.Censoring Side)? Interval(string ends, char thousands) =>
        Array.Find([";", ", ", ","], mark => ends.Contains(mark, StringComparison.Ordinal)) is { } separator
        && Array.ConvertAll(ends.Split(separator), end => Number(end.Trim(), thousands)) is [var lower, var upper] && lower <= upper && double.IsFinite(upper - lower)
            ? (lower == floor ? (upper, Core.Censoring.Below) : (lower, Core.Censoring.NewUpTo(upper)))
            : null;

    private double Outcome(Table table, string? label, int row) => label is null ? double.NaN : Array.FindIndex(labels!, known => known.Equals(label, StringComparison.OrdinalIgnoreCase)) is var level && (level >= 0 || Classes is not null)
        ? level
        : throw GeostatException.AtEntry(table, column, row, $"Row {table.RowNumber(row)}{table.OfSource} has {Names.Quote(label)}, and the model's response is {Names.Quote(labels![0])} or {Names.Quote(labels[1])}. Correct the row.");

    private (double Value, Core.Censoring Side)[]? Limits(Table table) =>
        !isCensored || table.IsNumeric(column!) ? null : read.GetValue(table.Usable(column!), _ => ParseLimits(table));

    private (double Value, Core.Censoring Side)[] ParseLimits(Table table)
    {
        var (entries, numbers) = (table.Labels(column!), table.Usable(column!).Numbers);
        var thousands = entries.Any(entry => entry?.Contains(',', StringComparison.Ordinal) == true && double.IsFinite(Number(Unsigned(entry), ','))) ? '.' : ',';
        return [.. entries.Select((entry, row) =>
        {
            if (entry is null)
            {
                return (double.NaN, Core.Censoring.Measured);
            }

            var text = entry.Trim();
            if (text is ['[', .. var ends, ']'] && Interval(ends, thousands) is { } interval)
            {
                return interval;
            }

            var side = text is ['<' or '≤', ..] ? Core.Censoring.Below : text is ['>' or '≥', ..] ? Core.Censoring.Above : Core.Censoring.Measured;
            var value = side.IsMeasured ? numbers?[row] ?? Number(text, thousands) : Number(text[1..].TrimStart('=', ' '), thousands);
            return double.IsFinite(value) ? (value, side) : throw GeostatException.AtEntry(table, column, row,
                $"Row {table.RowNumber(row)}{table.OfSource} has {Names.Quote(entry)} in {Names.Quote(table.Resolve(column!))}, which is not a number, a limit or an interval. "
                + "Write a limit with its value and no mark for thousands, as in <0.5 or >1000, and an interval as [0.5, 2], with the lower end first.");
        })];
    }
}
