using Geostat.IO;

namespace Geostat.Tests.IO;

/// <summary>The fixtures were written by DuckDB 1.5, from Fixtures/Tables/parquet.sql, and two of simulated data by pyarrow.</summary>
public sealed class ParquetTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("double", "1.5")]
    [InlineData("float", "0.1")]
    [InlineData("tiny", "-3")]
    [InlineData("unsigned", "4000000000")]
    [InlineData("long", "9")]
    [InlineData("decimal", "-12345.678")]
    [InlineData("identifier", "18000000000000000001")]
    [InlineData("flag", "TRUE")]
    [InlineData("text", "argile sablée")]
    [InlineData("date", "2024-03-01")]
    [InlineData("local", "2024-03-01T12:30:00.25")]
    [InlineData("zoned", "2024-03-01T10:30:00")]
    [InlineData("nanoseconds", "2024-03-01T12:30:00.1234567")]
    [InlineData("time", "12:30:01")]
    [InlineData("uuid", "550e8400-e29b-41d4-a716-446655440000")]
    public void EachTypeIsReadBesideItsNulls(string column, string entry) => Assert.Equal([null, entry, null, entry], TableFile.Read(Fixture("types")).Labels(column));

    [Fact]
    public void NestedAndBinaryColumnsAreLeftOutAndACodeIsMissing()
    {
        var table = TableFile.Read(Fixture("types"), new() { NoData = "9" });

        Assert.Equal("uuid", table.ColumnNames[^1]);
        Assert.All(table.Numbers("long").ToArray(), value => Assert.True(double.IsNaN(value)));
    }

    [Fact]
    public void AColumnThatCannotBeReadIsRefusedOnlyOnUse()
    {
        var table = TableFile.Read(Fixture("flag-v2"));

        Assert.Equal(12, table.NumbersArray("v").Count(double.IsFinite));
        Assert.Contains("'ok' of flag-v2.parquet has flags", Assert.Throws<GeostatException>(() => table.Labels("ok")).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void HalfFloatsAreNumbers()
    {
        var table = TableFile.Read(Fixture("half"));

        Assert.Equal(Enumerable.Range(0, 12).Select(row => row / 2.0), table.NumbersArray("w"));
    }

    [Fact]
    public void GeoParquetGivesPointsAndPolygons()
    {
        var survey = Survey.FromTable(TableFile.Read(Fixture("points")));

        Assert.Equal("EPSG:32633", survey.CoordinateSystem);
        Assert.Equal([500_000, 500_010.5], survey.Table.Numbers("x").ToArray());
        Assert.Equal([7, 8], survey.Table.Numbers("zinc").ToArray());
        Assert.True(PolygonMask.Read(Fixture("triangle")).Contains(3, 1));
        Assert.False(PolygonMask.Read(Fixture("triangle")).Contains(1, 3));
        Assert.Contains("no geometry", Assert.Throws<GeostatException>(() => PolygonMask.Read(Fixture("types"))).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void BatchesReadBackExactly()
    {
        var table = new Table().With("x", [0.1, -1e300, double.NaN, Math.PI]).With("soil.type", [null, "clay", "=sand", "clay"]);

        TableFile.Write(scratch["t.parquet"], [table.Slice(0, 1), table.Slice(1, 0), table.Slice(1, 3)]);
        var read = TableFile.Read(scratch["t.parquet"]);

        Assert.Equal(table.ColumnNames, read.ColumnNames);
        Assert.Equal(table.Numbers("x").ToArray(), read.Numbers("x").ToArray());
        Assert.Equal(table.Labels("soil.type"), read.Labels("soil.type"));
    }

    [Theory]
    [InlineData("predict")]
    [InlineData("simulate")]
    public void AMapIsTheSameAsInCsv(string command)
    {
        var model = Path.Combine(Files.Fixture("models"), "vecchia.json");

        Tool.Run(command, model, "--cell", "200", "--out", scratch["map.csv"]);
        Tool.Run(command, model, "--cell", "200", "--out", scratch["map.parquet"]);

        var (expected, actual) = (TableFile.Read(scratch["map.csv"]), TableFile.Read(scratch["map.parquet"]));
        Assert.Equal(expected.ColumnNames, actual.ColumnNames);
        Assert.All(expected.ColumnNames, name => Assert.Equal(expected.Labels(name), actual.Labels(name)));
    }

    [Fact]
    public void ADamagedFileFailsOnlyWithOurOwnError()
    {
        var (original, random, refused) = (File.ReadAllBytes(Fixture("points")), new Random(1), 0);
        for (var trial = 0; trial < 200; trial++)
        {
            File.WriteAllBytes(scratch["t.parquet"], trial % 4 == 0 ? original[..random.Next(40, original.Length)] : Damage.Overwrite(original, random));
            var failure = Record.Exception(() => TableFile.Read(scratch["t.parquet"]));
            Assert.True(failure is GeostatException || (failure is null && trial % 4 != 0), failure?.ToString());
            refused += failure is null ? 0 : 1;
        }

        Assert.InRange(refused, 80, 200);
    }

    private static string Fixture(string name) => Path.Combine(Files.Fixture("Tables"), $"{name}.parquet");
}
