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

    /// <summary>Whether a model has taken the entries as they are, so that no levels are joined and no numbers become dates any more.</summary>
    public bool IsSettled { get; init; }

    /// <summary>An entry such as <c>02</c>, if a text file has whole numbers that may well be codes.</summary>
    public string? PaddedEntry { get; init; }

    public int Length => Text?.Length ?? Numbers!.Length;

    public string?[] Labels => labels ??= LabelsOf(Numbers!);

    /// <summary>The entries of text that all spell numbers, as a GIS file may keep counts. Otherwise null.</summary>
    public double[]? Codes => Numbers is null && new Column(Name, Parse(Text!), Text) is { IsNumeric: true } codes ? codes.Numbers : null;

    /// <summary>The shortest text that reads back as the same number. Both zeros give one label.</summary>
    public static string Label(double value) => value == 0 ? "0" : value.ToString(CultureInfo.InvariantCulture);

    /// <summary>The number that each entry spells, or NaN.</summary>
    public static double[] Parse(string?[] text) => Array.ConvertAll(text, entry =>
        double.TryParse(entry, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN);

    public static Column Concat(Column[] parts) => new(
        parts[0].Name,
        parts[0].Numbers is null ? null : [.. parts.SelectMany(part => part.Numbers!)],
        parts[0].Text is null ? null : [.. parts.SelectMany(part => part.Text!)]);

    public static Column FromText(string name, string?[] text) => FromText(name, text, Parse(text));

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

    /// <summary>A double, a string, or null where it is missing. Text stays text, even where it spells a number.</summary>
    public object? Entry(int row) => IsMissing(row) ? null : Text is null ? Numbers![row] : Text[row];

    /// <summary>The rows whose entry is present and is not a number.</summary>
    public IEnumerable<int> SpoiltRows() =>
        Enumerable.Range(0, Length).Where(row => !IsMissing(row) && (Numbers is null || double.IsNaN(Numbers[row])));

    public Column Select(int[] rows) => Like(Name, Pick(Numbers, rows), Pick(Text, rows));

    /// <summary>The column with the entries of these rows missing.</summary>
    public Column Blanked(IEnumerable<int> rows)
    {
        var (numbers, text) = (Numbers?.ToArray(), Text?.ToArray());
        foreach (var row in rows)
        {
            numbers?[row] = double.NaN;
            text?[row] = null;
        }

        return Like(Name, numbers, text);
    }

    public Column Renamed(string name) => Like(name, Numbers, Text);

    public Column Slice(Range rows) => Like(Name, Numbers?[rows], Text?[rows]);

    /// <summary>A run of one number, as a categorical raster has, shares its label.</summary>
    private static string?[] LabelsOf(double[] numbers)
    {
        var text = new string?[numbers.Length];
        for (var row = 0; row < text.Length; row++)
        {
            text[row] = double.IsNaN(numbers[row]) ? null : row > 0 && numbers[row] == numbers[row - 1] ? text[row - 1] : Label(numbers[row]);
        }

        return text;
    }

    /// <summary>Many different numbers beside a word or two are measurements, however often "not detected" recurs.</summary>
    private static bool VariesAsNumbers(string?[] text, double[] parsed)
    {
        var words = text.Where((entry, row) => entry is not null && double.IsNaN(parsed[row])).Distinct().Count();
        return parsed.Where(double.IsFinite).Distinct().Count() > 2 * words;
    }

    public static bool IsDetectionLimit(string entry) =>
        entry.AsSpan().Trim() is ['<' or '>' or '≤' or '≥', ..] or ['[', '-' or '.' or (>= '0' and <= '9'), .., ']'];

    /// <summary>Whether the entry is a laboratory's word for an amount too small to measure.</summary>
    public static bool IsNonDetect(string entry) => string.Concat(entry.Where(char.IsLetter)).ToUpperInvariant()
        is "ND" or "NN" or "NQ" or "BD" or "DL" or "BDL" or "MDL" or "BLD" or "BLQ" or "BQL" or "BRL" or "LOD" or "LOQ" or "TR" or "TRACE" or "NOTDETECTED" or "NONDETECT" or "UNDETECTED";

    private Column Like(string name, double[]? numbers, string?[]? text) => new(name, numbers, text) { Fault = Fault, IsSettled = IsSettled, PaddedEntry = PaddedEntry };

    private static T[]? Pick<T>(T[]? values, int[] rows) => values is null ? null : Array.ConvertAll(rows, row => values[row]);
}
