using System.Globalization;
using Geostat.Tables;

namespace Geostat.IO;

/// <summary>Reads and writes tables.</summary>
public static class TableFile
{
    /// <summary>Reads a comma-separated file.</summary>
    public static Table Read(string path, TableOptions? options = null)
    {
        var lines = System.Text.Encoding.UTF8.GetString(FileErrors.ReadAllBytes(path)).Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var rows = lines.Skip(1).Select(line => line.Split(',')).ToArray();
        var columns = lines[0].Split(',').Select((name, index) =>
        {
            var text = Array.ConvertAll(rows, row => row[index] is "" or "NA" || row[index] == options?.NoData ? null : row[index]);
            return text.All(entry => entry is null || double.TryParse(entry, CultureInfo.InvariantCulture, out _))
                ? new Column(name, Array.ConvertAll(text, entry => entry is null ? double.NaN : double.Parse(entry, CultureInfo.InvariantCulture)), null)
                : Column.FromText(name, text);
        });
        return new Table([.. columns], rows.Length, [.. Enumerable.Range(2, rows.Length)], Path.GetFileName(path));
    }

    /// <summary>Writes batches with the same columns as one comma-separated file.</summary>
    public static void Write(string path, IEnumerable<Table> batches, int coordinateCount = 2, int? epsg = null, CancellationToken cancellationToken = default) =>
        AtomicFile.Write(path, stream =>
        {
            using var writer = new StreamWriter(stream);
            var first = true;
            foreach (var batch in batches)
            {
                writer.Write(first ? string.Join(',', batch.ColumnNames) + "\n" : "");
                first = false;
                for (var row = 0; row < batch.RowCount; row++)
                {
                    writer.Write(string.Join(',', batch.Columns.Select(column => column.Labels[row])) + "\n");
                }
            }
        }, cancellationToken);
}
