using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Geostat.IO.Reading;
using Geostat.Tables;

namespace Geostat.IO.Rasters;

/// <summary>An ESRI ASCII grid, a row to a block. One pass at the start counts the values and notes where each row begins.</summary>
internal sealed class AsciiGridBand : RasterBand
{
    private const int HeaderBytes = 4096, LongestRow = 1 << 28;

    private readonly Stream stream;
    private readonly string? noDataText, statedText;
    private readonly List<long> rowStarts = [];
    private byte[] bytes = [];
    private char[] letters = [];

    public AsciiGridBand(Stream file, string path, string? noData, bool needsSystem = true)
    {
        file.Position = 0;
        stream = file;
        if (file.ReadByte() is 0xFF or 0xFE or 0 || file.ReadByte() == 0)
        {
            // UTF-16 comes only from a text editor, so such a file is small enough to convert in memory.
            stream = new MemoryStream(Encoding.UTF8.GetBytes(TextDecoder.Decode(FileErrors.ReadAllBytes(path), null, out _)));
            file.Dispose();
        }

        var (entries, length) = ReadHeader();
        Header = new(entries.ToDictionary(entry => entry.Key, entry => NumberText.Parse(entry.Value, out _), entries.Comparer));
        (noDataText, statedText, StatedNoData) = (entries.GetValueOrDefault("nodata_value"), noData?.Trim(), NumberText.Parse(noData?.Trim(), out _));
        Header.CheckCount(FindRows(length));
        if (Header.Rows > int.MaxValue || rowStarts.Zip(rowStarts.Skip(1), (start, end) => end - start).Max() > LongestRow)
        {
            throw new BadFileException($"its rows are too long or too many. Convert it: gdal_translate -co TILED=YES \"{path}\" converted.tif");
        }

        Geometry = new((int)Header.Columns, (int)Header.Rows, Header.Corner.X, Header.Corner.Y + (Header.Rows * Header.CellHeight), Header.CellWidth, Header.CellHeight);
        var beside = new Sidecars(path, 1);
        (BlockWidth, SystemText, NoData) = (Geometry.Columns, beside.Prj ?? beside.System, Sidecars.Code(beside.OfBand("NoDataValue")) ?? double.NaN);
        (Scale, Offset) = (Sidecars.Finite(beside.OfBand("Scale"), "scale") ?? 1, Sidecars.Finite(beside.OfBand("Offset"), "offset") ?? 0);
        System = needsSystem && SystemText is not null ? CoordinateSystem.Parse(SystemText) : null;
        Mask = GeoTiffBand.MaskBeside(path, 1, this);
    }

    public AsciiGridHeader Header { get; }

    /// <summary>The system as the files beside the grid word it.</summary>
    public string? SystemText { get; }

    /// <summary>Looks past a byte-order mark and the zeros of UTF-16.</summary>
    public static bool Recognizes(byte[] start) => GisFormats.IsAsciiGrid(string.Concat(start.Where(value => value is > 0 and < 128).Select(value => (char)value)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool ReadBlock(int blockColumn, int blockRow, byte[] cells)
    {
        var length = (int)(rowStarts[blockRow + 1] - rowStarts[blockRow]);
        (bytes, letters) = length <= bytes.Length ? (bytes, letters) : (new byte[length * 2], new char[length * 2]);
        stream.Position = rowStarts[blockRow];
        stream.ReadExactly(bytes, 0, length);
        ReadOnlySpan<char> text = letters.AsSpan(0, Encoding.UTF8.GetChars(bytes.AsSpan(0, length), letters));
        var at = 0;
        foreach (ref var cell in MemoryMarshal.Cast<byte, double>(cells.AsSpan()))
        {
            var word = NextWord(text, ref at);
            var value = NumberText.Parse(word, out _);
            cell = !double.IsNaN(value) ? NoDataCode.Matches(value, Header.NoData) ? double.NaN : value
                : CellText.IsMissing(word) || word.Equals(noDataText, StringComparison.OrdinalIgnoreCase) || word.Equals(statedText, StringComparison.OrdinalIgnoreCase) ? double.NaN
                : throw new BadFileException(
                    $"row {blockRow + 1} of the grid has {Names.Quote(word.ToString())}, which is not a number. Replace it by a number or the no-data value.");
        }

        return true;
    }

    public override void Dispose() => stream.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<char> NextWord(ReadOnlySpan<char> text, scoped ref int at)
    {
        while (at < text.Length && text[at] <= ' ')
        {
            at++;
        }

        var start = at;
        while (at < text.Length && text[at] > ' ')
        {
            at++;
        }

        return text[start..at];
    }

    private (Dictionary<string, string> Entries, int Length) ReadHeader()
    {
        var start = new byte[HeaderBytes];
        stream.Position = 0;
        var text = Encoding.Latin1.GetString(start, 0, stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false));
        var entries = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        var length = start.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;
        for (var at = length; NextWord(text, ref at) is var key && AsciiGridHeader.IsKeyword(key); length = at)
        {
            entries[key.ToString()] = NextWord(text, ref at).ToString();
        }

        return (entries, length);
    }

    /// <summary>Returns the number of values. Line ends mean nothing: some programs wrap long rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long FindRows(long position)
    {
        var (columns, rows) = ((long)Math.Ceiling(Header.Columns), Header.Rows);
        var buffer = new byte[1 << 16];
        var (count, nextRow, wasInWord) = (0L, 1L, 0);
        stream.Position = position;
        for (int read; (read = stream.Read(buffer)) > 0; position += read)
        {
            for (var i = 0; i < read; i++)
            {
                var isInWord = buffer[i] > ' ' ? 1 : 0;
                count += isInWord & ~wasInWord;
                wasInWord = isInWord;
                if (count == nextRow)
                {
                    rowStarts.Add(position + i);
                    nextRow = rowStarts.Count < rows ? nextRow + columns : -1;
                }
            }
        }

        rowStarts.Add(position);
        return count;
    }
}
