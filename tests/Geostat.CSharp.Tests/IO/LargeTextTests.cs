using System.Globalization;
using System.Text;
using Geostat.IO;
using Geostat.IO.Reading;

namespace Geostat.Tests.IO;

/// <summary>A line far down a file, which is read in many sheets, counts as it would near the top.</summary>
public sealed class LargeTextTests : IDisposable
{
    private const int Rows = 4000;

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
    public void ALateLineCountsAsAnEarlyOne(string header, string row, string late, string? refusal)
    {
        string Text(int rows, int at) => string.Join('\n', Enumerable.Range(0, rows)
            .Select(index => index == at ? late : string.Format(CultureInfo.InvariantCulture, row, 100_000)).Prepend(header));
        var (early, text) = (Outcome(Encoding.UTF8.GetBytes(Text(100, 40)), 40), Text(Rows, Rows - 60));
        byte[][] spellings =
        [
            Encoding.UTF8.GetBytes(text),
            [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\r\n") + "\r\n\r\n\u001A")],
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)],
            Encoding.Latin1.GetBytes(text.ReplaceLineEndings("\r") + "\r"),
        ];

        Assert.Contains(refusal ?? $"{(late[0] == '\n' ? 59 : 60)} rows", early, StringComparison.Ordinal);
        Assert.All(spellings, bytes => Assert.Equal(early, Outcome(bytes, Rows - 60)));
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

    /// <summary>The rows from one on, with their lines counted from the row before, or the refusal without its numbers.</summary>
    private static string Outcome(byte[] bytes, int from)
    {
        try
        {
            var whole = TableFile.Parse(bytes, new("t.csv", new() { NoData = "-999" }));
            var table = whole.Slice(from, whole.RowCount - from);
            return $"{table.RowCount} rows: {string.Join(' ', Enumerable.Range(0, table.RowCount).Select(row => table.RowNumber(row) - whole.RowNumber(from - 1)))}"
                + string.Concat(table.Columns.Select(column => $"\n{column.Name} {string.Join(' ', column.Numbers ?? [])} {string.Join('|', column.Text ?? [])}"));
        }
        catch (BadFileException fault)
        {
            return fault.Message.Replace($" {from + 2} ", " N ", StringComparison.Ordinal);
        }
    }
}
