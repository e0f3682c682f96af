using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>What the keywords at the top of an ESRI ASCII grid say. The sizes are only claims until <see cref="CheckCount"/> has passed.</summary>
internal sealed class AsciiGridHeader(IReadOnlyDictionary<string, double> entries)
{
    private const double DefaultNoData = -9999;

    public double Columns { get; } = Positive(entries, "ncols");

    public double Rows { get; } = Positive(entries, "nrows");

    public double CellWidth { get; } = Positive(entries, entries.ContainsKey("dx") ? "dx" : "cellsize");

    public double CellHeight { get; } = Positive(entries, entries.ContainsKey("dy") ? "dy" : entries.ContainsKey("dx") ? "dx" : "cellsize");

    public double NoData { get; } = entries.GetValueOrDefault("nodata_value", DefaultNoData);

    /// <summary>The outer corner of the south-western cell.</summary>
    public (double X, double Y) Corner => (Position("xll", CellWidth, 0), Position("yll", CellHeight, 0));

    /// <summary>The centre of the south-western cell.</summary>
    public (double X, double Y) Centre => (Position("xll", CellWidth, 0.5), Position("yll", CellHeight, 0.5));

    public static bool IsKeyword(ReadOnlySpan<char> text) => !CellText.IsMissing(text) && text is not "inf" && char.IsAsciiLetter(text[0]);

    public void CheckCount(long count)
    {
        if (!double.IsInteger(Columns) || !double.IsInteger(Rows) || count != Columns * Rows)
        {
            throw new BadFileException(
                $"the grid has {count} values, but its header promises {Column.Label(Rows)} rows of {Column.Label(Columns)}. "
                + "Check that the file is complete.");
        }
    }

    private static double Positive(IReadOnlyDictionary<string, double> header, string key) =>
        Entry(header, key) is > 0 and var value
            ? value
            : throw new BadFileException($"the grid's {key} is not above zero. Correct its header.");

    private static double Entry(IReadOnlyDictionary<string, double> header, string key) =>
        header.TryGetValue(key, out var value) && !double.IsNaN(value)
        ? value
        : throw new BadFileException($"the grid's header gives no number for {key}. Add it, or check that the file is complete.");

    private double Position(string axis, double size, double share) =>
        entries.ContainsKey(axis + "center") ? Entry(entries, axis + "center") + ((share - 0.5) * size) : Entry(entries, axis + "corner") + (share * size);
}
