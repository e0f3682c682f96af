using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Geostat.IO.Writing;

/// <summary>UTF-8 text under construction.</summary>
internal sealed class TextBuffer
{
    private const int LongestNumber = 32;
    private const int RowsInPiece = 256;
    private const int PiecesInRound = 64;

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TextBuffer Append(double value)
    {
        value.TryFormat(Room(LongestNumber), out var written, default, CultureInfo.InvariantCulture);
        length += written;
        return this;
    }

    /// <summary>Writes the text and empties the buffer.</summary>
    public void MoveTo(Stream stream)
    {
        stream.Write(bytes, 0, length);
        length = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Room(int needed)
    {
        if (bytes.Length - length < needed)
        {
            Array.Resize(ref bytes, 2 * (length + needed));
        }

        return bytes.AsSpan(length);
    }
}
