using Geostat.IO;

namespace Geostat.Tests.IO;

/// <summary>The cells that are mapped when nobody has said.</summary>
public sealed class MapAreaTests
{
    [Theory]
    [InlineData(0, 60)]
    [InlineData(35, 60)]
    [InlineData(90, 200)]
    [InlineData(20, 3000)]
    public void CellsFillAStripInAnyDirectionAndReachLittleBeyondIt(double degrees, double width)
    {
        var (sine, cosine) = double.SinCosPi(degrees / 180);
        var sites = from along in Enumerable.Range(0, 21) from across in Enumerable.Range(0, 5) select (U: 150.0 * along, V: width * across / 4);

        var (cells, size) = Cells(sites.Select(site => (5e5 + (site.U * cosine) - (site.V * sine), (site.U * sine) + (site.V * cosine))));

        var inside = cells.Count(cell => ((cell.X - 5e5) * cosine) + (cell.Y * sine) is >= 0 and <= 3000 && (cell.Y * cosine) - ((cell.X - 5e5) * sine) is var v && v >= 0 && v <= width);
        Assert.InRange((double)inside / cells.Length, 0.85, 0.95);
        Assert.InRange(inside * size * size / (3000 * width), 0.98, 1.02);
    }

    [Fact]
    public void TheInsideOfAWideBendIsLeftOut()
    {
        var road = from step in Enumerable.Range(0, 61) from side in new[] { 980, 1020 } select (side * double.CosPi(step / 60.0), side * double.SinPi(step / 60.0));

        var (cells, _) = Cells(road);

        Assert.DoesNotContain(cells, cell => double.Hypot(cell.X, cell.Y) < 600);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(15)]
    [InlineData(60)]
    [InlineData(3000)]
    public void ScatteredSitesAreAllCoveredAndSoIsTheGroundAmongThem(int count)
    {
        var random = new Random(count);
        (double X, double Y)[] sites = [.. Enumerable.Range(0, count).Select(_ => (100 * random.NextDouble(), 100 * random.NextDouble()))];

        var (cells, size) = Cells(sites);

        var mapped = cells.Select(cell => (Math.Floor(cell.X / size), Math.Floor(cell.Y / size))).ToHashSet();
        Assert.All(sites.Append((sites.Average(site => site.X), sites.Average(site => site.Y))), site => Assert.Contains((Math.Floor(site.Item1 / size), Math.Floor(site.Item2 / size)), mapped));
    }

    [Fact]
    public void SitesOnALineGetOnlyTheCellsAlongIt()
    {
        var (cells, size) = Cells(Enumerable.Range(0, 30).Select(i => (10.0 * i, 10.0 * i)));

        Assert.Equal(2, size);
        Assert.InRange(cells.Length, 145, 450);
    }

    private static ((double X, double Y)[] Cells, double Size) Cells(IEnumerable<(double X, double Y)> sites)
    {
        var all = sites.ToList();
        var survey = Survey.FromXY([.. all.Select(site => site.X)], [.. all.Select(site => site.Y)], new double[all.Count]);
        var size = MapArea.CellSize(survey);
        var cells = MapArea.Around(survey, size).ToTable();
        return ([.. cells.NumbersArray("x").Zip(cells.NumbersArray("y"))], size);
    }
}
