using Geostat.Tables;

namespace Geostat.IO.Writing;

/// <summary>GSLIB (Geo-EAS) text. A block model has a row for every block, and its title gives the grid as GSLIB's programs ask for it.</summary>
internal static class GslibWriter
{
    private const double NoData = -999;

    public static void Write(Stream stream, Batches batches, BlockGrid? blocks, CancellationToken cancellationToken)
    {
        var names = batches.First.ColumnNames;
        if (batches.First.Columns.FirstOrDefault(column => column.Text is not null) is { } text)
        {
            throw new GeostatException($"A GSLIB file holds only numbers, and {Names.Quote(text.Name)} is text. Write a .csv file instead.");
        }

        string Axis(int axis) =>
            $"{blocks.Counts[axis]} {Column.Label(blocks.Corner[axis] + (blocks.Sizes[axis] / 2))} {Column.Label(blocks.Sizes[axis])}";
        var title = blocks is null ? "Geostat" : $"Geostat; nx xmn xsiz = {Axis(0)}; ny ymn ysiz = {Axis(1)}; nz zmn zsiz = {Axis(2)}";
        var counts = string.Join(' ', blocks?.Counts.Prepend(names.Count) ?? [names.Count]);
        new TextBuffer().Append($"{title}; no data = {Column.Label(NoData)}\n{counts}\n{string.Join('\n', names.Select(name => name.ReplaceLineEndings(" ")))}\n")
            .MoveTo(stream);
        foreach (var batch in blocks?.Filled(batches) ?? batches.All())
        {
            var columns = names.Select(batch.NumbersArray).ToArray();
            if (Array.FindIndex(columns, column => column.Contains(NoData)) is >= 0 and var clash)
            {
                throw new GeostatException(
                    $"{Names.Quote(names[clash])} takes the value {Column.Label(NoData)}, which marks a missing value in a GSLIB file. Write a .csv file instead.");
            }

            TextBuffer.WriteRows(stream, batch.RowCount, (buffer, row) => AppendRow(buffer, columns, row), cancellationToken);
        }
    }

    private static void AppendRow(TextBuffer buffer, double[][] columns, int row)
    {
        for (var index = 0; index < columns.Length; index++)
        {
            buffer.Append(double.IsFinite(columns[index][row]) ? columns[index][row] : NoData).Append(index < columns.Length - 1 ? " "u8 : "\n"u8);
        }
    }
}
