using System.Globalization;
using System.Text;

namespace Geostat.IO.Writing;

/// <summary>UTF-8 text under construction.</summary>
internal sealed class TextBuffer
{
    private const int LongestNumber = 32;
    private const int RowsInPiece = 1024;
    private const int PiecesInRound = 32;

    private byte[] bytes = new byte[256];
    private int length;

    /// <summary>Formats rows on several threads, a bounded number at a time, and writes them in order.</summary>
    public static void WriteRows(Stream stream, int count, Action<TextBuffer, int> format, CancellationToken cancellationToken)
    {
        var pieces = new TextBuffer[PiecesInRound];
        for (var first = 0; first < count; first += PiecesInRound * RowsInPiece)
        {
            cancellationToken.ThrowIfCancellationRequested();
            var used = Math.Min(PiecesInRound, ((count - first - 1) / RowsInPiece) + 1);
            void Format(int piece)
            {
                var buffer = pieces[piece] ??= new TextBuffer();
                var start = first + (piece * RowsInPiece);
                for (var row = start; row < Math.Min(count, start + RowsInPiece); row++)
                {
                    format(buffer, row);
                }
            }

            Parallel.For(0, used, Format);
            Array.ForEach(pieces[..used], piece => piece.MoveTo(stream));
        }
    }

    public TextBuffer Append(ReadOnlySpan<byte> text)
    {
        text.CopyTo(Room(text.Length));
        length += text.Length;
        return this;
    }

    public TextBuffer Append(string text)
    {
        length += Encoding.UTF8.GetBytes(text, Room(Encoding.UTF8.GetMaxByteCount(text.Length)));
        return this;
    }

    /// <summary>Appends the shortest text that reads back as the same number.</summary>
    public TextBuffer Append(double value)
    {
        var room = Room(LongestNumber);
        _ = double.IsInteger(value) && Math.Abs(value) < 1e15
            ? ((long)value).TryFormat(room, out var written, default, CultureInfo.InvariantCulture)
            : value.TryFormat(room, out written, default, CultureInfo.InvariantCulture);
        length += written;
        return this;
    }

    /// <summary>Writes the text and empties the buffer.</summary>
    public void MoveTo(Stream stream)
    {
        stream.Write(bytes, 0, length);
        length = 0;
    }

    private Span<byte> Room(int needed)
    {
        if (bytes.Length - length < needed)
        {
            Array.Resize(ref bytes, 2 * (length + needed));
        }

        return bytes.AsSpan(length);
    }
}
