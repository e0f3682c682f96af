using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Geostat.IO.Reading;

namespace Geostat.IO.Vectors;

/// <summary>The attributes of a shapefile: a dBASE table, whose rows are fields of text at fixed places.</summary>
/// <remarks>
/// NetTopologySuite's reader takes 1,50 for 150. It also refuses a whole table for one memo field, one bad date, two names that
/// were cut to the same ten letters, or a raster's no-data value of -3.4e38.
/// </remarks>
internal sealed class DbaseTable
{
    private const int HeaderBytes = 32, FieldBytes = 32, NameBytes = 11, WidthOffset = 16, LanguageOffset = 29;

    private readonly byte[] bytes;
    private readonly int firstRow;
    private readonly int rowBytes = 1;
    private readonly List<(int Header, int Start, int Width)> fields = [];

    public DbaseTable(byte[] bytes)
    {
        (this.bytes, firstRow) = (bytes, bytes.Length > HeaderBytes ? BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(8)) : 0);
        for (var at = HeaderBytes; at + FieldBytes <= Math.Min(firstRow, bytes.Length) && bytes[at] != '\r'; at += FieldBytes)
        {
            fields.Add((at, rowBytes, bytes[at + WidthOffset]));
            rowBytes += bytes[at + WidthOffset];
        }

        if (firstRow <= HeaderBytes || firstRow > bytes.Length || rowBytes != BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(10)))
        {
            throw new BadFileException($"the header of its .dbf is damaged. {ShapefileLayout.Remedy}");
        }

        var (promised, room) = (BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(4)), (bytes.Length - firstRow) / rowBytes);
        RowCount = promised <= room ? (int)promised : throw new BadFileException($"its .dbf promises {promised:N0} rows, and has room for {room:N0}. {ShapefileLayout.Remedy}");
    }

    /// <summary>The number of rows, with those that are marked as deleted.</summary>
    public int RowCount { get; }

    /// <summary>The rows that are not deleted, numbered by their place in the file. Memo and binary fields are left out.</summary>
    /// <param name="codePage">The content of the .cpg file, if there is one.</param>
    /// <param name="builder">The file's name and options.</param>
    public Table Read(string? codePage, TableBuilder builder)
    {
        int[] rows = [.. Enumerable.Range(1, RowCount).Where(row => Cell(row, 0, 1)[0] switch
        {
            (byte)' ' or 0 => true,
            (byte)'*' => false,
            _ => throw new BadFileException($"row {row} of its .dbf is out of place. {ShapefileLayout.Remedy}"),
        })];
        TableBuilder.CheckSize(rows.Length, fields.Count);
        var stated = builder.Options.Encoding ?? CodePageName(codePage) ?? (IsUtf8() ? "utf-8" : LanguagePage(bytes[LanguageOffset]));
        var encoding = TextDecoder.Named(stated ?? $"{TextDecoder.Western}");
        var columns = fields.Select(field => (Type: (char)bytes[field.Header + NameBytes], Field: field)).Where(each => each.Type is 'C' or 'N' or 'F' or 'D' or 'L')
            .Select(each => (
                encoding.GetString(bytes, each.Field.Header, NameBytes).Split('\0')[0],
                rows.Select(row => Value(each.Type, encoding.GetString(Cell(row, each.Field.Start, each.Field.Width).Trim(" \0"u8)))).ToList()));
        var table = Layer.Typed(columns, rows, builder);
        return stated is null ? TextDecoder.ConfirmGuess(table, builder) : table;
    }

    /// <summary>An entry that does not suit its field stays text, and is refused only if its column is used.</summary>
    private static object? Value(char type, string text) => type switch
    {
        'C' => text,
        'L' => text is "T" or "t" or "Y" or "y" ? true : text is "F" or "f" or "N" or "n" ? false : null,
        'D' => text is "00000000" ? null : text.Length == 8 ? $"{text[..4]}-{text[4..6]}-{text[6..]}" : text,
        _ when text is ['*', ..] || CellText.IsMissing(text) => null,
        _ when long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole) => whole,
        _ => double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : text,
    };

    /// <summary>ESRI writes "ANSI 1252", "OEM 866", and "88591" for ISO 8859-1. "System" and its like mean the writer's own, which says nothing.</summary>
    private static string? CodePageName(string? text) => text?.ToUpperInvariant().Split(' ')[^1] switch
    {
        null or "" or "SYSTEM" or "ANSI" or "OEM" or "DEFAULT" => null,
        ['L', 'D', 'I', 'D', '/', .. var number] => byte.TryParse(number, CultureInfo.InvariantCulture, out var language) ? LanguagePage(language) : null,
        ['8', '8', '5', '9', .. var part] => $"iso-8859-{part.TrimStart('-', '_')}",
        _ => text.Split(' ')[^1],
    };

    private ReadOnlySpan<byte> Cell(int row, int start, int width) => bytes.AsSpan(firstRow + ((row - 1) * rowBytes) + start, width);

    /// <summary>A writer may have cut the last letter of a field in two, so this asks only that most letters beyond ASCII are whole.</summary>
    private bool IsUtf8()
    {
        byte[] all = [.. fields.SelectMany(field => bytes.AsSpan(field.Header, NameBytes).ToArray())];
        if (Utf8.IsValid(all) && Utf8.IsValid(bytes.AsSpan(firstRow)))
        {
            return true;
        }

        var text = Encoding.UTF8.GetString(all) + Encoding.UTF8.GetString(bytes.AsSpan(firstRow));
        return 2 * text.AsSpan().Count('\uFFFD') < text.Count(letter => !char.IsAscii(letter));
    }

    /// <summary>The code page that the header's language byte names. That for "the writer's own" says nothing.</summary>
    private static string? LanguagePage(byte language) => language switch
    {
        0x01 => "437",
        0x02 => "850",
        0x03 or 0x58 or 0x59 => "1252",
        0x13 or 0x7B => "932",
        0x4D or 0x7A => "936",
        0x4E or 0x79 => "949",
        0x4F or 0x78 => "950",
        0x50 or 0x7C => "874",
        0x64 => "852",
        0x26 or 0x65 => "866",
        0x7D => "1255",
        0x7E => "1256",
        0xC8 => "1250",
        0xC9 => "1251",
        0xCA => "1254",
        0xCB => "1253",
        0xCC => "1257",
        _ => null,
    };
}
