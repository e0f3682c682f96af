using System.Globalization;
using Geostat.IO;

namespace Geostat.Benchmarks;

/// <summary>The tool on a large raster and on many polygons, with simulated data in a square of 4,000 units.</summary>
internal sealed class GisStudy : IStudy
{
    private const int Side = 4000, PolygonsAlong = 32;

    public string Name => "gis";

    public string Description => "A map on a 4,000 × 4,000 covariate raster, and the means of a thousand polygons.";

    public void Run(string[] arguments)
    {
        using var files = new Workspace();
        var survey = Survey.FromXY([0, Side], [0, Side], [0, 1]);
        var strips = Enumerable.Range(1, 200).Select(strip => Grid.Within(survey, 1, 0, 0, Side, Side).Strip(strip, 200).ToTable());
        MapFile.Write(files["height.tif"], Grid.Within(survey, 1, 0, 0, Side, Side), strips.Select(cells => cells.With("height", Heights(cells))));
        File.WriteAllLines(files["fields.csv"], Enumerable.Range(0, PolygonsAlong * PolygonsAlong).Select(Field).Prepend("WKT,field"));
        string[] raster = ["--raster", $"height={files["height.tif"]}"];

        Console.WriteLine("| job | seconds | MB |\n| --- | --- | --- |");
        void Time(string job, int sites, string formula, string[] covariates, string[] fitting, params string[] targets)
        {
            TableFile.Write(files["data.csv"], [Sites(sites)]);
            WholeProcess.Geostat(1, ["fit", files["data.csv"], "--formula", formula, "--model", "exponential", "--anisotropy", "none", "--save", files["model.json"], .. covariates, .. fitting is [] ? ["--plug-in"] : fitting]);
            var run = WholeProcess.Geostat(1, ["predict", files["model.json"], .. covariates, .. targets]);
            Console.WriteLine(FormattableString.Invariant($"| {job} | {run.Seconds:F1} | {run.Megabytes:F0} |"));
        }

        Time("16 million cells from 200 sites, no covariate", 200, "v ~ 1", [], [], "--cell", "1", "--bounds", $"0,0,{Side},{Side}", "--out", files["map.tif"]);
        Time("the same on a covariate raster", 200, "v ~ height", raster, [], "--out", files["map.tif"]);
        Time("1,024 polygons from 2,000 sites", 2000, "v ~ 1", [], [], "--areas", files["fields.csv"], "--out", files["fields.gpkg"]);
        Time("polygons under a logarithm", 2000, "log(v) ~ 1", [], [], "--areas", files["fields.csv"], "--out", files["fields.gpkg"]);
        Time("polygons with a covariate raster", 2000, "v ~ height", raster, [], "--areas", files["fields.csv"], "--out", files["fields.gpkg"]);
        Time("polygons, averaged over the parameters on a Box-Cox scale", 2000, "v ~ 1", [], ["--bayesian", "--transform", "box-cox"], "--areas", files["fields.csv"], "--out", files["fields.gpkg"]);
    }

    private static double[] Heights(Table places) =>
        [.. places.Numbers("x").ToArray().Zip(places.Numbers("y").ToArray(), (x, y) => Math.Round(100 + (20 * Math.Sin(x / 150) * Math.Cos(y / 230)), 1))];

    private static Table Sites(int count)
    {
        var random = new Random(1);
        double[] Uniform() => [.. Enumerable.Range(0, count).Select(_ => Side * random.NextDouble())];
        var (x, y) = (Uniform(), Uniform());
        var places = new Table().With("x", x).With("y", y);
        return places.With("v", Heights(places).Select((height, i) => (height / 10) + Math.Sin(x[i] / 400) + Math.Cos(y[i] / 300) + random.NextDouble()).ToArray());
    }

    /// <summary>A ragged polygon of 60 corners.</summary>
    private static string Field(int index)
    {
        const double spacing = (double)Side / PolygonsAlong;
        var (row, column) = Math.DivRem(index, PolygonsAlong);
        var corners = Enumerable.Range(0, 61).Select(k => (Turn: k % 60 / 30.0, Radius: 0.42 + (0.07 * Math.Sin(index + (k % 60 * 1.3))))).Select(corner => string.Create(
            CultureInfo.InvariantCulture,
            $"{spacing * (column + 0.5 + (corner.Radius * double.CosPi(corner.Turn))):F2} {spacing * (row + 0.5 + (corner.Radius * double.SinPi(corner.Turn))):F2}"));
        return $"\"POLYGON (({string.Join(',', corners)}))\",{index}";
    }
}
