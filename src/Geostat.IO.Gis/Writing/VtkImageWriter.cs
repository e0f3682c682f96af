using System.Runtime.InteropServices;
using System.Security;
using System.Text;
using Geostat.Tables;

namespace Geostat.IO.Writing;

/// <summary>A block model as VTK image data (.vti), which ParaView opens: an array of cell data for each column, with NaN for no data.</summary>
internal static class VtkImageWriter
{
    public static void Write(Stream stream, Batches batches, BlockGrid blocks)
    {
        // Each array is its size in bytes and then its values. The sizes are known, so every batch can be written in its place.
        string[] bands = [.. batches.First.ColumnNames.Skip(3).Select(name => SecurityElement.Escape(name))];
        var arrayBytes = sizeof(long) + (sizeof(double) * blocks.Count);
        var extent = string.Join(' ', blocks.Counts.Select(count => $"0 {count}"));
        var arrays = bands.Select((name, band) => $"""<DataArray type="Float64" Name="{name}" format="appended" offset="{band * arrayBytes}"/>""");
        stream.Write(Encoding.UTF8.GetBytes($"""
            <?xml version="1.0" encoding="UTF-8"?>
            <VTKFile type="ImageData" version="1.0" byte_order="{(BitConverter.IsLittleEndian ? "Little" : "Big")}Endian" header_type="UInt64">
            <ImageData WholeExtent="{extent}" Origin="{Spaced(blocks.Corner)}" Spacing="{Spaced(blocks.Sizes)}">
            <Piece Extent="{extent}">
            <CellData Scalars="{bands[0]}">
            {string.Join('\n', arrays)}
            </CellData>
            </Piece>
            </ImageData>
            <AppendedData encoding="raw">
            _
            """.ReplaceLineEndings("\n")));
        var (start, done) = (stream.Position, 0L);
        for (var band = 0; band < bands.Length; band++)
        {
            stream.Position = start + (band * arrayBytes);
            stream.Write(BitConverter.GetBytes(arrayBytes - sizeof(long)));
        }

        foreach (var batch in blocks.Filled(batches))
        {
            for (var band = 0; band < bands.Length; band++)
            {
                stream.Position = start + (band * arrayBytes) + sizeof(long) + (sizeof(double) * done);
                stream.Write(MemoryMarshal.AsBytes(batch.Columns[3 + band].Numbers.AsSpan()));
            }

            done += batch.RowCount;
        }

        stream.Write("\n</AppendedData>\n</VTKFile>\n"u8);
    }

    private static string Spaced(double[] numbers) => string.Join(' ', numbers.Select(Column.Label));
}
