namespace Geostat.Tests.Tables;

public class TableTests
{
    private static readonly Table Soil = new Table().With("x", [1.0, 2, 3]).With("Zinc", [0.1, double.NaN, 1e21]).With("soil type", ["clay", null, "sand"]);

    [Fact]
    public void AddingOrReplacingLeavesTheOriginalAndCopiesTheInput()
    {
        double[] values = [7, 8, 9];
        var changed = Soil.With("x", values).With("y", values);
        values[0] = 0;
        Assert.Equal(["x", "Zinc", "soil type", "y"], changed.ColumnNames);
        Assert.Equal([7, 8, 9], changed.Numbers("x").ToArray());
        Assert.Equal([1, 2, 3], Soil.Numbers("x").ToArray());
    }

    [Fact]
    public void MismatchedLengthsAreRefused() =>
        Assert.Matches("'y' has 2 values.*3 rows", Assert.Throws<ArgumentException>(() => Soil.With("y", [1.0, 2])).Message);

    [Fact]
    public void NamesMatchExactlyAndThenLoosely()
    {
        Assert.Equal("soil type", Soil.Resolve(" SOIL  Type "));
        var both = Soil.With("zinc", [4.0, 5, 6]);
        Assert.Equal(4, both.Numbers("zinc")[0]);
        Assert.Equal(0.1, both.Numbers("Zinc")[0]);
        Assert.Contains("matches 2 columns", Assert.Throws<GeostatException>(() => both.Resolve("ZINC")).Message);
    }

    [Theory]
    [InlineData("zink", "'zink'.*Did you mean 'Zinc'")]
    [InlineData("soil", "Did you mean 'soil type'")]
    [InlineData("cadmium", @"table\. Its columns are 'x'")]
    public void AnUnknownNameGetsTheNearest(string name, string message) =>
        Assert.Matches(message, Assert.Throws<GeostatException>(() => Soil.Labels(name)).Message);

    [Fact]
    public void NumbersHaveShortestLabels() => Assert.Equal(["0.1", null, "1E+21"], Soil.Labels("zinc"));

    [Fact]
    public void RowNumbersSurviveSelection()
    {
        var rows = Soil.Slice(1, 2).Select([1, 0]).Only(["soil type"]);
        Assert.Equal([3, 2], [rows.RowNumber(0), rows.RowNumber(1)]);
        Assert.Equal([1], rows.MissingRows("soil type"));
    }

    [Theory]
    [InlineData("1.5|<0.5|2|3", true)]
    [InlineData("<0.5|<0.5|<0.5|3", true)]
    [InlineData("1|ND|ND|ND|ND|ND|2|3", true)]
    [InlineData("A|B|7|C", false)]
    [InlineData("1|2|3", false)]
    public void MeasurementsWithOddEntriesAreNotText(string entries, bool looksNumeric)
    {
        var table = new Table().With("a", entries.Split('|'));
        Assert.False(table.IsNumeric("a"));
        Assert.Equal(looksNumeric, table.LooksNumeric("a"));
    }
}
