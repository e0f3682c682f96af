using System.Text;
using System.Text.Unicode;
using Microsoft.Win32.SafeHandles;

namespace Geostat.IO.Reading;

/// <summary>A large text file as pieces of whole lines, each of which is read from the disk whenever it is needed.</summary>
internal sealed class TextPieces
{
    /// <summary>Enough for the header and the rows that show the layout.</summary>
    private const int HeadBytes = 1 << 21;

    /// <summary>Small enough for the text and cells of a piece to stay out of the large object heap.</summary>
    private const int PieceBytes = 1 << 15;
    private const int LongestLine = 1 << 26;

    private readonly SafeFileHandle handle;
    private readonly List<Piece> pieces = [];
    private Encoding? declared;

    private TextPieces(SafeFileHandle handle) => this.handle = handle;

    /// <summary>The first piece.</summary>
    public string Head { get; private set; } = "";

    /// <summary>Whether the file has no declared encoding and is not UTF-8, so that it is taken for Windows-1252.</summary>
    public bool IsGuessed { get; private set; }

    /// <summary>
    /// Reads a file through its pieces. The result is null, and the file is to be read whole, if it is small, has very long lines, has
    /// more than one byte to a line end, or was cut inside a quoted cell.
    /// </summary>
    public static Table? TryRead(string path, string? encoding, Func<TextPieces, Table?> read, int headBytes = HeadBytes, int pieceBytes = PieceBytes)
    {
        if (FileErrors.LengthOf(path) <= headBytes)
        {
            return null;
        }

        using var file = FileErrors.OpenRead(path, bufferSize: 0);
        try
        {
            var text = new TextPieces(file.SafeFileHandle);
            return text.TryCut(encoding, headBytes, pieceBytes) ? read(text) : null;
        }
        catch (BadFileException fault) when (fault.IsUnclosedQuote && file.Length <= FileErrors.LargestFile)
        {
            return null;
        }
        catch (Exception failure) when (FileErrors.IsFileFailure(failure))
        {
            throw FileErrors.CannotRead(path, failure);
        }
    }

    /// <summary>The cells of each piece after the head.</summary>
    /// <param name="separator">The character between cells.</param>
    /// <param name="fewestCells">The fewest cells that a row can have, which limits the rows of a piece that is mostly empty lines.</param>
    public IEnumerable<SheetPart> Rest(char separator, int fewestCells) => pieces.Skip(1).Select(piece =>
    {
        Sheet Load() => CellSplitter.Split(Text(piece), separator, linesBefore: piece.LinesBefore);

        // Empty lines are commonest at the end, and the columns need no second copy if their length is known exactly.
        return new SheetPart(Load, 0, piece == pieces[^1] ? Load().RowCount : Math.Min(piece.Lines, (piece.Length / fewestCells) + 1));
    });

    /// <summary>
    /// The length of the whole lines at the start of some bytes, or 0. Where it can, it takes an even number of quotes, so as not to cut
    /// a cell of several lines. <see cref="CellSplitter"/> finds out if one was cut all the same.
    /// </summary>
    private static int WholeLines(ReadOnlySpan<byte> bytes)
    {
        // A carriage return at the very end may have its line feed still to come.
        var last = (bytes is [.. var before, (byte)'\r'] ? before : bytes).LastIndexOfAny("\r\n"u8) + 1;
        var (end, quotes) = (last, bytes[..last].Count((byte)'"'));
        while (end > 0 && quotes % 2 == 1)
        {
            var earlier = bytes[..end].TrimEnd("\r\n"u8).LastIndexOfAny("\r\n"u8) + 1;
            (end, quotes) = (earlier, quotes - bytes[earlier..end].Count((byte)'"'));
        }

        return 2 * end > last ? end : last;
    }

    private static int LineEnds(ReadOnlySpan<byte> bytes) =>
        bytes.Count((byte)'\n') + (bytes.Count((byte)'\r') is > 0 and var returns ? returns - bytes.Count("\r\n"u8) : 0);

    private bool TryCut(string? encoding, int headBytes, int pieceBytes)
    {
        var (buffer, length, lines) = (new byte[headBytes], RandomAccess.GetLength(handle), 0L);
        (declared, var mark) = TextDecoder.Declared(Read(0, buffer), encoding);
        if (declared is not null && !declared.GetBytes("\r\n\"").AsSpan().SequenceEqual("\r\n\""u8))
        {
            return false;
        }

        for (var (offset, size) = ((long)mark, headBytes); offset < length;)
        {
            buffer = size > buffer.Length ? new byte[size] : buffer;
            var bytes = Read(offset, buffer.AsSpan(0, (int)Math.Min(size, length - offset)));
            bytes = offset + bytes.Length == length ? bytes : bytes[..WholeLines(bytes)];
            if (bytes.IsEmpty)
            {
                if ((size *= 2) > LongestLine)
                {
                    return false;
                }

                continue;
            }

            pieces.Add(new(offset, bytes.Length, (int)lines, LineEnds(bytes)));
            IsGuessed |= declared is null && !Utf8.IsValid(bytes);
            (offset, size, lines) = (offset + bytes.Length, pieceBytes, lines + pieces[^1].Lines);
            if (lines >= Array.MaxLength)
            {
                throw new BadFileException("it has more than two billion lines. Split it.");
            }
        }

        Head = Text(pieces[0]);
        return true;
    }

    private string Text(Piece piece) =>
        TextDecoder.Text(Read(piece.Offset, GC.AllocateUninitializedArray<byte>(piece.Length)), declared, IsGuessed, piece.LinesBefore);

    private Span<byte> Read(long offset, Span<byte> bytes)
    {
        for (var filled = 0; filled < bytes.Length;)
        {
            var count = RandomAccess.Read(handle, bytes[filled..], offset + filled);
            filled += count > 0 ? count : throw new BadFileException(SheetPart.Changed);
        }

        return bytes;
    }

    private sealed record Piece(long Offset, int Length, int LinesBefore, int Lines);
}
