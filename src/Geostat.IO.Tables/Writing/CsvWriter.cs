using System.Buffers;
using System.Runtime.CompilerServices;
using Geostat.Tables;

namespace Geostat.IO.Writing;

/// <summary>Comma-separated UTF-8 with a header, in which a missing value is an empty cell.</summary>
internal static class CsvWriter
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create("\",;|\t\r\n");

    public static void Save(string path, IEnumerable<Table> batches, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(batches);
        using var job = InputFiles.Protect();
        AtomicFile.EnsureWritable(path);
        using var source = new Batches(batches, cancellationToken);
        InputFiles.Add(source.First.Origin.Path);
        AtomicFile.Write(path, stream => Write(stream, source, cancellationToken), cancellationToken);
    }

    public static void Write(Stream stream, Batches batches, CancellationToken cancellationToken)
    {
        WriteHeader(stream, batches.First);
        foreach (var batch in batches.All())
        {
            WriteRows(stream, batch, cancellationToken);
        }
    }

    public static void WriteHeader(Stream stream, Table table) =>
        new TextBuffer().Append(string.Join(',', table.ColumnNames.Select(Escape))).Append("\n"u8).MoveTo(stream);

    public static void WriteRows(Stream stream, Table batch, CancellationToken cancellationToken)
    {
        Column[] columns = [.. batch.Columns];
        TextBuffer.WriteRows(stream, batch.RowCount, (buffer, row) => AppendRow(buffer, columns, row), cancellationToken);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AppendRow(TextBuffer buffer, Column[] columns, int row)
    {
        var filled = false;
        for (var index = 0; index < columns.Length; index++)
        {
            var column = columns[index];
            if (!column.IsMissing(row))
            {
                filled = true;
                _ = column.Numbers is { } numbers && !double.IsNaN(numbers[row])
                    ? buffer.Append(numbers[row])
                    : buffer.Append(Escape(column.Text![row]!));
            }

            // Readers skip a row with nothing in it.
            buffer.Append(index < columns.Length - 1 ? ","u8 : filled ? "\n"u8 : "NA\n"u8);
        }
    }

    /// <summary>An apostrophe keeps a spreadsheet from running the text. Quotes keep it in one cell, whichever separator is assumed.</summary>
    private static string Escape(string text)
    {
        var safe = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..] ? "'" + text : text;
        return safe.AsSpan().ContainsAny(NeedQuotes) || safe is ['#' or '`', ..]
            ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : safe;
    }
}
