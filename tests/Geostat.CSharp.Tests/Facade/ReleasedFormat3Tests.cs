using System.Text.Json.Nodes;
using Geostat.IO;

namespace Geostat.Tests;

/// <summary>Models that 2.0 saved, with what it predicted from each. They are never written again.</summary>
public sealed class ReleasedFormat3Tests
{
    private static readonly string Folder = Path.Combine(Files.Fixture("models"), "format-3");

    public static TheoryData<string> Released => [.. Directory.GetFiles(Folder).Where(file => Path.GetExtension(file) != ".csv").Select(file => Path.GetFileName(file))];

    [Theory]
    [MemberData(nameof(Released))]
    public void AModelOpensWholeAndPredictsTheSame(string file)
    {
        var (path, name) = (Path.Combine(Folder, file), Path.Combine(Folder, Path.GetFileNameWithoutExtension(file)));
        var (fit, expected) = (ModelFile.Read(path), TableFile.Read($"{name}-predicted.csv"));

        var actual = fit.Predict(TableFile.Read($"{name}-targets.csv")).ToTable();

        var numbers = expected.Columns.Where(column => column.IsNumeric && column.Name != "class").ToList();
        Assert.True(numbers.Count > 4);
        Assert.All(numbers, column => Assert.Equal(expected.NumbersArray(column.Name), actual.NumbersArray(column.Name), (a, b) => Math.Abs(a - b) <= 1e-6 * Math.Max(1, Math.Abs(a))));
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(File.ReadAllText($"{name}.json")), JsonNode.Parse(fit.ToJson())));
    }
}
