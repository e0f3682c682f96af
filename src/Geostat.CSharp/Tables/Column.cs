using System.Globalization;

namespace Geostat.Tables;

/// <summary>One column of a table: numbers, text, or numbers spoilt by some entries such as <c>&lt;0.5</c>.</summary>
internal sealed class Column
{
    private string?[]? labels;

    /// <summary>Takes over the arrays. A spoilt column has both, with NaN wherever the text is no number.</summary>
    public Column(string name, double[]? numbers, string?[]? text)
    {
        (Name, Numbers, Text, labels) = (name, numbers, text, text);
        IsNumeric = text is null || (numbers is not null && !SpoiltRows().Any());
    }

    public string Name { get; }

    public double[]? Numbers { get; }

    public string?[]? Text { get; }

    public bool IsNumeric { get; }

    /// <summary>Why the file does not give the column's true entries, in words that follow its name. Using it is then an error.</summary>
    public string? Fault { get; init; }

    public int Length => Text?.Length ?? Numbers!.Length;

    public string?[] Labels => labels ??= Array.ConvertAll(Numbers!, value => double.IsNaN(value) ? null : Label(value));

    /// <summary>The shortest text that reads back as the same number. Both zeros give one label.</summary>
    public static string Label(double value) => value == 0 ? "0" : value.ToString(CultureInfo.InvariantCulture);

    public static Column FromText(string name, string?[] text) =>
        FromText(name, text, Array.ConvertAll(text, entry =>
            double.TryParse(entry, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN));

    /// <summary>Text, unless most entries are measurements and some are not plain numbers: then it is spoilt.</summary>
    public static Column FromText(string name, string?[] text, double[] parsed)
    {
        int present = 0, plain = 0, qualified = 0;
        for (var row = 0; row < text.Length; row++)
        {
            if (text[row] is { } entry)
            {
                present++;
                plain += double.IsNaN(parsed[row]) ? 0 : 1;
                qualified += IsDetectionLimit(entry) ? 1 : 0;
            }
        }

        var spoilt = plain > 0 && plain < present && (2 * (plain + qualified) >= present || VariesAsNumbers(text, parsed));
        return new Column(name, spoilt ? parsed : null, text);
    }

    public bool IsMissing(int row) => Text is null ? double.IsNaN(Numbers![row]) : Text[row] is null;

    /// <summary>The rows whose entry is present and is not a number.</summary>
    public IEnumerable<int> SpoiltRows() =>
        Enumerable.Range(0, Length).Where(row => !IsMissing(row) && (Numbers is null || double.IsNaN(Numbers[row])));

    public Column Select(int[] rows) => new(Name, Pick(Numbers, rows), Pick(Text, rows)) { Fault = Fault };

    public Column Slice(Range rows) => new(Name, Numbers?[rows], Text?[rows]) { Fault = Fault };

    /// <summary>Many different numbers beside a word or two are measurements, however often "not detected" recurs.</summary>
    private static bool VariesAsNumbers(string?[] text, double[] parsed)
    {
        var words = text.Where((entry, row) => entry is not null && double.IsNaN(parsed[row])).Distinct().Count();
        return parsed.Where(double.IsFinite).Distinct().Count() > 2 * words;
    }

    private static bool IsDetectionLimit(string entry) =>
        entry.AsSpan().TrimStart() is ['<' or '>' or '≤' or '≥', ..];

    private static T[]? Pick<T>(T[]? values, int[] rows) => values is null ? null : Array.ConvertAll(rows, row => values[row]);
}
