using Geostat.IO;
using Geostat.Tables;

namespace Geostat.Tests;

/// <summary>How a column becomes times.</summary>
public sealed class TimeTests
{
    /// <summary>The 1st of March 2024, in days since 1970 began.</summary>
    private const double March = 19_783;

    [Theory]
    [InlineData("2024-03-01", 0)]
    [InlineData("2024/3/1", 0)]
    [InlineData("2024-03", 0)]
    [InlineData("20240301", 0)]
    [InlineData("1 March 2024", 0)]
    [InlineData("01-MAR-2024", 0)]
    [InlineData("Mar 1, 2024 6:00 PM", 18)]
    [InlineData("2024-03-01 12:30 AM", 0.5)]
    [InlineData("2024-03-01T06:00", 6)]
    [InlineData("2024-03-01 06:00:36.0", 6.01)]
    [InlineData("2024-03-01T06:00:00Z", 6)]
    [InlineData("20240301T0600Z", 6)]
    [InlineData("2024-03-01T06:00:00+05:30", 0.5)]
    [InlineData("2024-03-01 06:00:00 -0200", 8)]
    [InlineData("2024-02-29T24:00", 0)]
    [InlineData("29.02.2024 12:00", -12)]
    [InlineData("2/29/2024", -24)]
    [InlineData("02-Mar-24", 24)]
    [InlineData("2-mar-24 06:00 UTC", 30)]
    [InlineData("2MAR2024", 24)]
    [InlineData("29. Febr. 2024", -24)]
    [InlineData("March 2nd, 2024, 1:30 p.m.", 37.5)]
    [InlineData("1. Sept. 2024", 184 * 24)]
    [InlineData("Friday, March 1, 2024", 0)]
    [InlineData("2024年3月2日", 24)]
    [InlineData("2024-03-01 06:00:36,000000001 UTC+01", 5.01)]
    [InlineData("2024-02-29 23:59:60", 0)]
    [InlineData("202403", 0)]
    [InlineData("2024061", 0)]
    [InlineData("2024030106", 6)]
    [InlineData("2024022924", 0)]
    [InlineData("202403010630", 6.5)]
    [InlineData("20240301060036", 6.01)]
    [InlineData("29022024", -24)]
    [InlineData("02292024", -24)]
    public void ADateCountsInDays(string entry, double hours) => Assert.Equal(March + (hours / 24), Read(entry)[0], 1e-10);

    [Fact]
    public void OneEntrySettlesTheOrderOfTheColumn()
    {
        Assert.Equal([March, March + 12], Read("01/03/2024", "13/03/2024"));
        Assert.Equal([March, March + 12], Read("03/01/2024", "03/13/2024"));
        Assert.Equal([March + 2], Read("03/03/2024"));
    }

    [Fact]
    public void AStatedOrderSettlesItToo()
    {
        using var scratch = new Scratch();
        var path = scratch.Write("a.csv", "x,date\n1,01/03/2024\n2,02/03/2024\n");
        double[] With(DateOrder order) => new TimeAxis(TableFile.Read(path, new() { DateOrder = order }), "date").Data.NumbersArray("date");

        Assert.Equal([March, March + 1], With(DateOrder.DayFirst));
        Assert.Equal([March - 58, March - 27], With(DateOrder.MonthFirst));
    }

    [Theory]
    [InlineData("TableOptions.DateOrder", "03/04/2024", "04/04/2024")]
    [InlineData("day first, as row 1 has it", "13/04/2024", "04/14/2024")]
    [InlineData("'2023-02-29' in row 2 of column 'date' is not a day", "2023-02-28", "2023-02-29")]
    [InlineData("four digits", "13/04/24", "14/04/24")]
    [InlineData("four digits", "240229", "240301")]
    [InlineData("TableOptions.DateOrder", "02032024", "03032024")]
    [InlineData("'2024-03-01 25:00' in row 1", "2024-03-01 25:00")]
    [InlineData("'45352' in row 3", "2024-03-01", "2024-03-02", "45352")]
    [InlineData("has no offset", "2024-03-01T10:00+02:00", "2024-03-01T11:00")]
    [InlineData("row 3 has 'noon'", "1.5", "2.5", "noon")]
    public void WhatIsNotPlainlyATimeIsRefused(string words, params string[] entries) =>
        Assert.Contains(words, Assert.Throws<GeostatException>(() => Read(entries)).Message, StringComparison.Ordinal);

    [Fact]
    public void NumbersStayAsTheyAreUnlessTheySpellDates()
    {
        TimeAxis Of(params double[] numbers) => new(new Table().With("t", numbers), "t");

        Assert.Equal([2019, 20_240_399], Of(2019, 20_240_399).Data.NumbersArray("t"));
        Assert.Equal([March - 1, March], Of(20_240_229, 20_240_301).Data.NumbersArray("t"));
        Assert.Contains("were read as dates", Assert.Single(Of(20_240_229, 20_240_301).Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("01032024", "02032024")]
    [InlineData("1032024", "2032024")]
    [InlineData("1/3/24", "2/3/24")]
    [InlineData("290224", "010324")]
    public void AStatedOrderReadsDigitsAndShortYears(string first, string second)
    {
        using var scratch = new Scratch();
        var axis = new TimeAxis(TableFile.Read(scratch.Write("a.csv", $"x,date\n1,{first}\n2,{second}\n"), new() { DateOrder = DateOrder.DayFirst }), "date");
        var days = axis.Data.NumbersArray("date");

        Assert.Equal(first == "290224" ? [March - 1, March] : [March, March + 1], days);
        Assert.Equal([days[1]], axis.Listed([second]).NumbersArray("date"));
    }

    [Fact]
    public void DigitsAreTakenInTheFormThatSuitsThemAll()
    {
        Assert.Equal([18_993, 18_994], Read("2022001", "2022002"));
        Assert.Equal([1_700_000_000, 1_700_003_600], Read("1700000000", "1700003600"));
        Assert.Contains("read as plain numbers", Assert.Single(new TimeAxis(Dates("202252", "202301"), "date").Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1, "", true)]
    [InlineData(2, "", true)]
    [InlineData(1, "Z", false)]
    public void TheHourThatAClockRepeatsIsNamed(int replicates, string zone, bool warns)
    {
        IReadOnlyList<string> Warnings(Func<int, int> clock)
        {
            var rows = from hour in Enumerable.Range(0, 30) from site in Enumerable.Range(0, 4 * replicates) select (Hour: hour, Site: site);
            var table = Table.From(
                rows, ("x", row => row.Site % 4), ("v", row => Math.Sin(row.Hour + row.Site)), ("t", row => $"{new DateTime(2023, 10, 28, 12, 0, 0).AddHours(clock(row.Hour)):s}{zone}"));
            return new SpatialModel(Covariance.Exponential()) { Time = "t" }.Bind(Survey.FromTable(table, ["x"])).Warnings;
        }

        Assert.Empty(Warnings(hour => hour));
        Assert.Equal(warns, Warnings(hour => hour < 15 ? hour : hour - 1).Any(warning => warning.Contains("2023-10-29 02:00", StringComparison.Ordinal)));
    }

    [Fact]
    public void TargetsFollowTheDataInTheirOrderAndTheirOffsets()
    {
        var (dayFirst, shifted) = (new TimeAxis(Dates("13/03/2024"), "date"), new TimeAxis(Dates("2024-03-01T10:00+02:00"), "date"));

        Assert.Equal([March], dayFirst.Read(Dates("01/03/2024")).NumbersArray("date"));
        Assert.Contains("has an offset", Assert.Throws<GeostatException>(() => dayFirst.Read(Dates("2024-03-01T10:00+02:00"))).Message, StringComparison.Ordinal);
        Assert.Contains("has no offset", Assert.Throws<GeostatException>(() => shifted.Read(Dates("2024-03-01"))).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TypedDatesKeepTheirFractionsOfASecond()
    {
        var table = Table.From([new DateTime(2024, 3, 1), new DateTime(2024, 3, 1, 6, 0, 0), new DateTime(2024, 3, 1, 6, 0, 0, 250)], ("date", date => date));

        Assert.Equal(["2024-03-01", "2024-03-01T06:00:00", "2024-03-01T06:00:00.25"], table.Labels("date"));
        Assert.Equal(0.25, 86_400 * (Read([.. table.Labels("date")!])[2] - March - 0.25), 1e-6);
    }

    [Fact]
    public void AWorkbooksDateCellsNeedNoOrder() =>
        Assert.Equal([March, March + 1.25], new TimeAxis(TableFile.Read(Files.Fixture("Tables/dates.xlsx")), "date").Data.NumbersArray("date"));

    private static Table Dates(params string[] entries) => new Table().WithColumn(Column.FromText("date", entries));

    private static double[] Read(params string[] entries) => new TimeAxis(Dates(entries), "date").Data.NumbersArray("date");
}
