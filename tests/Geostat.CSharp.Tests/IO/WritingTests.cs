using System.Globalization;
using System.Text;
using Geostat.IO;
using Geostat.IO.Writing;

namespace Geostat.Tests.IO;

public sealed class WritingTests : IDisposable
{
    private static readonly Table Point = new Table().With("x", [1.0]).With("y", [2.0]);
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.GeoJSON")]
    public void BatchesReadBackExactlyAndInOrder(string name)
    {
        const int count = 40_000;
        var random = new Random(4);
        double[] Draw() => [.. Enumerable.Range(0, count).Select(_ => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-30, 30)))];
        var values = Draw();
        values[5] = double.NaN;
        var table = new Table().With("x", Draw()).With("y", Draw()).With("value", values)
            .With("label", random.GetItems(["+N", "a,\"b\"\nc", "é;", null], count));
        TableFile.Write(scratch[name], [table.Slice(0, 0), table.Slice(0, 7), table.Slice(7, count - 7)]);

        var read = TableFile.Read(scratch[name]);
        Assert.Equal(table.ColumnNames, read.ColumnNames);
        Assert.All(["x", "y", "value"], column => Assert.Equal(table.NumbersArray(column), read.NumbersArray(column)));
        Assert.Equal(table.Labels("label"), read.Labels("label"));
    }

    [Fact]
    public void TextCannotRunAsASpreadsheetFormula()
    {
        TableFile.Write(scratch["out.csv"], [new Table().With("=name", ["=1+1", " @a", "-b", "\t+c"]).With("n", [-1.5, 2, 3, 4])]);
        Assert.Equal("'=name,n\n'=1+1,-1.5\n' @a,2\n'-b,3\n\"'\t+c\",4\n", File.ReadAllText(scratch["out.csv"]));
    }

    [Fact]
    public void AFailureOrCancellationLeavesTheEarlierFileAndNothingElse()
    {
        var path = scratch.Write("out.csv", "earlier");
        using var cancellation = new CancellationTokenSource();
        IEnumerable<Table> Interrupted(Action interrupt)
        {
            yield return Point;
            interrupt();
        }

        Assert.Throws<GeostatException>(() => TableFile.Write(path, Interrupted(() => throw new IOException("No space left"))));
        Assert.Throws<ArgumentException>(() => TableFile.Write(path, [Point, Point.With("z", [3.0])]));
        Assert.Throws<OperationCanceledException>(() => TableFile.Write(path, Interrupted(cancellation.Cancel), cancellationToken: cancellation.Token));
        AtomicFile.EnsureWritable(path);
        Assert.Equal([path], Directory.GetFileSystemEntries(scratch.Folder));
        Assert.Equal("earlier", File.ReadAllText(path));
    }

    [Theory]
    [InlineData("absent/out.csv", "folder does not exist")]
    [InlineData("", "is a folder")]
    public void AnUnwritablePlaceIsFoundUpFront(string name, string cause) =>
        Assert.Contains(cause, Assert.Throws<GeostatException>(() => AtomicFile.EnsureWritable(scratch[name])).Message);

    [Fact]
    public void StagedFilesAppearOnlyWhenPublished()
    {
        using (var abandoned = new StagedFiles(scratch["new/results"]))
        {
            AtomicFile.WriteAllText(abandoned.PathOf("a.txt"), "a");
        }

        Assert.Empty(Directory.GetFileSystemEntries(scratch.Folder));
        scratch.Write("a.txt", "earlier");
        using (var staged = new StagedFiles(scratch.Folder))
        {
            AtomicFile.WriteAllText(staged.PathOf("a.txt"), "a");
            AtomicFile.WriteAllText(staged.PathOf("b.txt"), "b");
            Assert.Equal("earlier", File.ReadAllText(scratch["a.txt"]));
            staged.Publish();
        }

        Assert.Equal(["a", "b"], Directory.GetFileSystemEntries(scratch.Folder).Order().Select(File.ReadAllText));
    }

    [Fact]
    public void AFailedPublicationPutsTheEarlierFilesBack()
    {
        scratch.Write("a.txt", "earlier");
        using (var staged = new StagedFiles(scratch.Folder))
        {
            AtomicFile.WriteAllText(staged.PathOf("a.txt"), "a");
            AtomicFile.WriteAllText(staged.PathOf("b.txt"), "b");
            Directory.CreateDirectory(scratch["b.txt"]);
            Assert.Contains("b.txt", Assert.Throws<GeostatException>(staged.Publish).Message);
        }

        Assert.Equal("earlier", File.ReadAllText(scratch["a.txt"]));
        Assert.Equal(2, Directory.GetFileSystemEntries(scratch.Folder).Length);
    }
}
