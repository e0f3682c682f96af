using System.Text;

namespace Geostat.IO.Reading;

/// <summary>Text that can be read through more than once, so that a large file is never in memory whole.</summary>
internal sealed class TextFile
{
    /// <summary>Enough for the header and the rows that show the layout.</summary>
    public const int HeadLength = 1 << 21;

    private const int SampledLetters = 4096;
    private static readonly Encoding StrictUtf8 = new UTF8Encoding(false, throwOnInvalidBytes: true);

    private readonly Func<Stream> open;
    private readonly Encoding encoding;

    /// <summary>Decodes by the byte-order mark, the stated encoding, or as UTF-8. Windows-1252 is the last resort, and a guess.</summary>
    public TextFile(Func<Stream> open, string? stated)
    {
        this.open = open;
        try
        {
            encoding = stated is null ? Unmarked() : TextDecoder.Named(stated);
            Measure();
        }
        catch (DecoderFallbackException)
        {
            (encoding, IsGuessed) = (TextDecoder.Named($"{TextDecoder.Western}"), true);
            Measure();
        }

        if (Head.Take(SampledLetters).Count(letter => letter is < '\t' or (> '\r' and < ' ' and not '\u001B')) is > 1 and var controls && 25 * controls > Math.Min(Head.Length, SampledLetters))
        {
            throw new BadFileException("it is a binary file, not text or an Excel workbook. Export it as CSV.");
        }
    }

    public TextFile(byte[] bytes, string? stated)
        : this(() => new MemoryStream(bytes), stated)
    {
    }

    /// <summary>The start of the text, or all of it.</summary>
    public string Head { get; private set; } = "";

    public bool IsGuessed { get; }

    public bool HasQuotes { get; private set; }

    public long Length { get; private set; }

    /// <summary>The number of lines, with any last one that has no end.</summary>
    public long Lines { get; private set; }

    public StreamReader Open() => new(open(), encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 15);

    /// <summary>All of the text, less the padding that old programs end a file with.</summary>
    public string ReadAll()
    {
        using var reader = Length > HeadLength ? Open() : null;
        return reader?.ReadToEnd().TrimEnd('\0', '\u001A') ?? Head;
    }

    private Encoding Unmarked()
    {
        using var start = new BinaryReader(open());
        return start.ReadBytes(4) switch
        {
            [> 0, 0, > 0, 0] => Encoding.Unicode,
            [0, > 0, 0, > 0] => Encoding.BigEndianUnicode,
            _ => StrictUtf8,
        };
    }

    private void Measure()
    {
        using var reader = Open();
        var (buffer, head, last) = (new char[1 << 15], new StringBuilder(), '\n');
        (Length, Lines) = (0, 0);
        for (int count; (count = reader.Read(buffer)) > 0; last = buffer[count - 1])
        {
            var text = buffer.AsSpan(0, count);
            if (reader.CurrentEncoding != StrictUtf8 && text.IndexOf('\uFFFD') is >= 0 and var at)
            {
                throw new BadFileException(
                    $"line {Lines + text[..at].Count('\n') + 1} is not valid {reader.CurrentEncoding.WebName} text. Check that the file is complete, or save it as UTF-8.");
            }

            head.Append(Length < HeadLength ? text : []);
            Lines += text.Count('\n') + (text.Count('\r') is > 0 and var returns ? returns - text.Count("\r\n") : 0) - (last == '\r' && text[0] == '\n' ? 1 : 0);
            (Length, HasQuotes) = (Length + count, HasQuotes || text.Contains('"'));
        }

        (Head, Lines) = (head.ToString().TrimEnd('\0', '\u001A'), Lines + (last is '\r' or '\n' ? 0 : 1));
    }
}
