using System.Text;
using Geostat.IO;

namespace Geostat.Tests.IO;

public sealed class PolygonMaskTests : IDisposable
{
    private const string Holed = """{"type": "Polygon", "coordinates": [[[0,0],[10,0],[10,10],[0,10],[0,0]], [[2,2],[4,2],[4,4],[2,4],[2,2]]]}""";
    private const string Overlapping = """{"type": "MultiPolygon", "coordinates": [[[[8,0],[20,0],[8,12],[8,0]]], [[[-5,-5],[-4,-5],[-4,-4],[-5,-5]]]]}""";
    private const string Collection = $$"""
        {"type": "FeatureCollection", "features": [
          {"type": "Feature", "geometry": {{Holed}}}, {"type": "Feature", "geometry": null}, {"type": "Feature", "geometry": {{Overlapping}}}]}
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void HolesAreOutsideAndOverlapsInsideOnAnyThread()
    {
        var mask = Read(Collection);
        Assert.Equal((-5, -5, 20, 12), (mask.West, mask.South, mask.East, mask.North));
        Parallel.For(0, 10_000, index =>
        {
            var (x, y) = ((index % 100 * 0.25) + 0.01, (index / 100 * 0.15) + 0.01);
            var inside = (x < 10 && y < 10 && !(x is > 2 and < 4 && y is > 2 and < 4)) || (x > 8 && x + y < 20);
            Assert.Equal(inside, mask.Contains(x, y));
        });
    }

    [Theory]
    [InlineData(Holed)]
    [InlineData($$"""{"type": "Feature", "geometry": {{Holed}}}""")]
    public void TheEdgeIsInside(string text) => Assert.True(Read(text).Contains(10, 5));

    [Theory]
    [InlineData("""{"type": "Point", "coordinates": [1, 2]}""", "no polygon")]
    [InlineData("""{"type": "Polygon", "coordinates": [[[0,0],[1],[1,1]]]}""", "not a valid geometry")]
    [InlineData("x,y\n1,2", "not valid JSON")]
    public void OtherFilesAreRefused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<GeostatException>(() => Read(text)).Message);

    [Fact]
    public void DamagedFilesFailOnlyWithOurOwnError()
    {
        var random = new Random(5);
        for (var trial = 0; trial < 1000; trial++)
        {
            var text = Encoding.UTF8.GetString(Damage.Apply(Encoding.UTF8.GetBytes(Collection), random));
            var failure = Record.Exception(() => Read(text).Contains(1, 1));
            Assert.True(failure is null or GeostatException, $"{text}: {failure}");
        }
    }

    private PolygonMask Read(string text)
    {
        File.Delete(scratch["mask.geojson"]);
        return PolygonMask.Read(scratch.Write("mask.geojson", text));
    }
}
