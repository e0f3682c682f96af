using Geostat.IO.Vectors;
using Microsoft.Data.Sqlite;

namespace Geostat.Tests.Tables;

public sealed class SourceTests
{
    private static readonly Table Wells = new Table()
        .With("depth", [10, 20, double.NaN, 40]).With("soil", ["clay", "löss", "clay", null])
        .With("a=b", ["2024-03-01", "2024-03-02T08:00:00", "2024-03-02", "2024-03-10"]);

    [Fact]
    public void SelectorsGiveColumnsOfTheirOwnTypes()
    {
        var passes = 0;
        var items = new[] { (1, (float?)0.1f, "01", DayOfWeek.Monday), (2, null, "02", DayOfWeek.Friday) }.Where(_ => ++passes > 0);
        var table = Table.From(
            items, ("x", s => s.Item1), ("v", s => s.Item2), ("code", s => s.Item3), ("day", s => s.Item4), ("date", s => new DateOnly(2024, 3, s.Item1)),
            ("id", s => long.MaxValue - s.Item1));
        Assert.Equal([1, 2, 0.1, double.NaN], [.. table.Numbers("x"), .. table.Numbers("v")]);
        Assert.Equal(["01", "Monday", "2024-03-01", "9223372036854775806"], table.ColumnNames.Skip(2).Select(name => table.Labels(name)[0]));
        Assert.Equal((false, 2), (table.IsNumeric("code"), passes));
        Assert.Throws<ArgumentException>(() => Table.From(items, ("x", s => 1), ("x", s => 2)));
    }

    [Fact]
    public void AQueryGivesATable()
    {
        using var connection = GeoPackageFile.Open(":memory:", SqliteOpenMode.Memory);
        using var command = connection.Command("SELECT 1 AS x, NULL AS v, 'clay' AS soil, NULL AS photo UNION ALL SELECT 2.5, 7, NULL, x'00'");
        using var reader = command.ExecuteReader();
        var table = Table.From(reader);
        Assert.Equal(["x", "v", "soil"], table.ColumnNames);
        Assert.Equal([1, 2.5, double.NaN, 7], [.. table.Numbers("x"), .. table.Numbers("v")]);
        Assert.Equal(["clay", null], table.Labels("soil"));
        using var twice = connection.Command("SELECT 1 AS x, 2 AS x");
        Assert.Contains("two fields named 'x'", Assert.Throws<GeostatException>(() => Table.From(twice.ExecuteReader())).Message);
    }

    [Theory]
    [InlineData("depth=20.0", "2")]
    [InlineData("depth != 20", "14")]
    [InlineData("depth<20", "1")]
    [InlineData("DEPTH<=2e1", "12")]
    [InlineData("depth>10|depth>=40", "4")]
    [InlineData("depth=NA", "3")]
    [InlineData("soil!=NA", "123")]
    [InlineData("soil='clay'", "13")]
    [InlineData("soil==lo\u0308ss", "2")]
    [InlineData("`a=b`=2024-03-02", "23")]
    [InlineData("`a=b`>2024-03-02", "4")]
    public void ConditionsKeepTheirRows(string conditions, string rows)
    {
        var kept = Wells.Where(conditions.Split('|'));
        Assert.Equal(rows, string.Concat(Enumerable.Range(0, kept.RowCount).Select(kept.RowNumber)));
    }

    [Theory]
    [InlineData("depth", "COLUMN=VALUE")]
    [InlineData("dept=1", "Did you mean 'depth'")]
    [InlineData("depth>20,5", "'20,5' is not one")]
    [InlineData("soil=Cley", "have 'clay', 'löss'")]
    [InlineData("soil>clay", "no order")]
    [InlineData("`a=b`>01/03/2024", "no order")]
    public void ABadConditionIsRefused(string condition, string cause) =>
        Assert.Contains(cause, Assert.Throws<GeostatException>(() => Wells.Where(condition)).Message);
}
