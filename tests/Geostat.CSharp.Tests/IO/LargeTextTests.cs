using System.Globalization;
using System.Text;
using Geostat.IO;
using Geostat.IO.Reading;

namespace Geostat.Tests.IO;

/// <summary>A file that is read in pieces gives the table, or the refusal, that it gives when read whole.</summary>
public sealed class LargeTextTests : IDisposable
{
    /// <summary>Room for the rows that show the layout.</summary>
    private const int HeadBytes = 12_000;
    private const int Rows = 1500;

    private readonly Scratch scratch = new();

    public static TheoryData<string, string, string, string?> Files => new()
    {
        // The header, a row with {0} for its index, one late line, and a part of the refusal if there is one.
        { "x,y,z", "{0},2.5,-1e3", "1,NA,", null },
        { "x,y,z", "{0},2.5,3", "\n\n# a comment\n,,\n", null },
        { "x,y,z", "{0},2.5,3", "1,2,<0.5", null },
        { "x,y,z", "{0},2.5,3", "1,2,-999", null },
        { "x,y,soil", "{0},2.5,clay", "1,2,argile sablée", null },
        { "x,y,note", "{0},2,\"two\nlines, \"\"quoted\"\"\"", "1,2,plain", null },
        { "x,y,note", "{0},2,6\" core", "1,2,\"a, b\"", null },
        { "x,y,,", "{0},2,,", "1,2,,7", null },
        { "x;y;z", "{0};1.022;3", "1;1.234,5;3", null },
        { "A title\n3\nx\ny\nz", "{0} 2.5 3", "1 2 4", null },
        { "plot,y,z", "Total,{0},3", "Total,1,2", null },
        { "x,y,z", "{0},2.5,3", "1,2", "has 2 cells" },
        { "x,y,z", "{0},2.5,3", "1,2,\"open", "never closes" },
        { "x;y;z", "{0};2;3", "1;2;1,234", "is ambiguous" },
    };

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Files))]
    public void PiecesGiveWhatTheWholeFileGives(string header, string row, string late, string? refusal)
    {
        var lines = Enumerable.Range(0, Rows).Select(index => index == 1400 ? late : string.Format(CultureInfo.InvariantCulture, row, 100_000 + index));
        var text = string.Join('\n', lines.Prepend(header));
        byte[][] spellings =
        [
            Encoding.UTF8.GetBytes(text),
            [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\r\n") + "\r\n\r\n\u001A")],
            Encoding.Latin1.GetBytes(text.ReplaceLineEndings("\r") + "\r"),
        ];
        foreach (var bytes in spellings)
        {
            var builder = new TableBuilder("t.csv", new() { NoData = "-999" });
            var whole = Outcome(() => TableFile.Parse(bytes, builder));

            var inPieces = Outcome(() => InPieces(bytes, builder));

            Assert.Contains(refusal ?? $"{Rows - (late[0] == '\n' ? 1 : 0)} rows", whole, StringComparison.Ordinal);
            Assert.Equal(refusal == "never closes" ? "whole" : whole, inPieces);
        }
    }

    [Fact]
    public void ACellThatIsLongerThanAPieceIsNotCut()
    {
        var note = string.Concat(Enumerable.Repeat("1,2,3\n", 20_000)) + "end";
        var path = scratch.Write("t.csv", $"x,y,note\n{string.Concat(Enumerable.Repeat("1.25,2.5,a plain remark of some length\n", 60_000))}3,4,\"{note}\"\n5,6,last\n");

        var table = TableFile.Read(path);

        Assert.Equal([note, "last"], table.Labels("note").Skip(60_000));
        Assert.Equal(80_003, table.RowNumber(60_001));
    }

    [Fact]
    public void ALargeFileIsReadExactlyAndItsFirstFaultIsNamed()
    {
        var random = new Random(1);
        double[] Column() => [.. Enumerable.Range(0, 60_000).Select(_ => 1000 * random.NextDouble())];
        var written = new Table().With("x", Column()).With("y", Column()).With("z", Column());
        TableFile.Write(scratch["t.csv"], [written]);

        var read = TableFile.Read(scratch["t.csv"]);

        Assert.All(written.ColumnNames, name => Assert.True(written.Numbers(name).SequenceEqual(read.Numbers(name))));
        Assert.Contains("looks like a summary", Refusal("Total,1,2\n"), StringComparison.Ordinal);
        Assert.Contains("line 60003 has 1 cell", Refusal($"1\n{string.Concat(Enumerable.Repeat("1,2\n", 50_000))}"), StringComparison.Ordinal);

        string Refusal(string appended)
        {
            File.AppendAllText(scratch["t.csv"], appended);
            return Assert.Throws<GeostatException>(() => TableFile.Read(scratch["t.csv"])).Message;
        }
    }

    private static string Outcome(Func<Table?> read)
    {
        try
        {
            return read() is not { } table ? "whole"
                : $"{table.RowCount} rows: {string.Join(' ', Enumerable.Range(0, table.RowCount).Select(table.RowNumber))}"
                    + string.Concat(table.Columns.Select(column => $"\n{column.Name} {string.Join(' ', column.Numbers ?? [])} {string.Join('|', column.Text ?? [])}"));
        }
        catch (BadFileException fault)
        {
            return fault.Message;
        }
    }

    private Table? InPieces(byte[] bytes, TableBuilder builder)
    {
        File.WriteAllBytes(scratch["t.csv"], bytes);
        return TextPieces.TryRead(scratch["t.csv"], null, pieces => TableFile.Parse(pieces, builder), HeadBytes, pieceBytes: 151);
    }
}
