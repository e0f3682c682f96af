using System.Globalization;
using Geostat.IO;
using Geostat.Tests.IO;

namespace Geostat.Tests.Commands;

public sealed class GisTests : IDisposable
{
    private static readonly string[] Held = ["--model", "exponential", "--anisotropy", "none", "--fix", "variance=4", "--fix", "range=250", "--fix", "nugget=0.6"];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void ProjectedDegreesGiveTheLikelihoodOfTheMetresAndTakeTargetsInEither()
    {
        // The value is from a dense evaluation in R.
        Assert.Equal(-182.410732569, Tool.Run(["fit", Fixture("plot-degrees.csv"), "--project", "utm", "--json", .. Held]).Number("logLikelihood"), 1e-3);
        var expected = Predict(Model(Fixture("plot.csv")), "--at", Fixture("plot.csv")).NumbersArray("prediction");
        var projected = Model(Fixture("plot-degrees.csv"), "--project", "utm");
        Assert.Equal("EPSG:32633", ModelFile.Read(projected).Survey.CoordinateSystem);
        foreach (var (model, targets) in new[] { (projected, "plot-degrees.csv"), (projected, "plot.csv"), (projected, "plot.gpkg"), (Model(Fixture("plot.shp")), "plot-degrees.csv") })
        {
            Assert.Equal(expected, Predict(model, "--at", Fixture(targets)).NumbersArray("prediction"), (a, b) => Math.Abs(a - b) < 1e-4);
            Assert.InRange(Tool.Run("validate", model, "--test", Fixture(targets), "--json").Number("rmse"), 0.1, 0.6);
        }
    }

    [Fact]
    public void ASavedModelKeepsItsSystemAndItsUnits()
    {
        (string?, string) Loaded(params string[] data) => ModelFile.Read(Model(data[0], data[1..])).Survey is var survey ? (survey.CoordinateSystem, Analyses.Phrases.Units(survey)) : default;
        Assert.Equal(("EPSG:32633", "metres"), Loaded(Fixture("plot.shp")));
        Assert.Equal(("EPSG:2263", "feet"), Loaded(Fixture("plot.csv"), "--crs", "2263"));
        Assert.Equal(("EPSG:4326", "km"), Loaded(Fixture("plot-degrees.csv"), "--crs", "4326"));
        Assert.Equal((null, "coordinate units"), Loaded(Fixture("plot.csv")));
    }

    [Fact]
    public void TheLibraryDoesNotPredictAtATableInAnotherSystem()
    {
        var fit = ModelFile.Read(Model(Fixture("plot.shp")));
        var elsewhere = Georeferencing.Survey(TableFile.Read(Fixture("plot-degrees.csv")), new() { ProjectTo = CoordinateSystem.FromEpsg(3857) }).Table;
        Assert.Contains("Georeferencing.Align", Assert.Throws<GeostatException>(() => fit.Predict(elsewhere)).Message);
        Assert.Equal(fit.Survey.Table.NumbersArray("x"), Georeferencing.Align(elsewhere, fit.Survey).NumbersArray("x"), (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [SkippableTheory]
    [InlineData("map.tif")]
    [InlineData("map.asc")]
    [InlineData("map.gpkg")]
    [InlineData("map.geojson")]
    public void TheSystemReachesEveryOutput(string name)
    {
        foreach (var verb in new[] { "predict", "simulate" })
        {
            Assert.Equal("", Tool.Run(verb, Model(Fixture("plot.csv"), "--crs", Fixture("plot.prj")), "--cell", "200", "--out", scratch[name]).Error);
            Assert.Contains("EPSG:32633", Gdal.Run("gdalsrsinfo", "-e", scratch[name]));
        }
    }

    [SkippableFact]
    public void GdalReadsAGeoPackageOfPointsAndOtherLayersAreNeverLost()
    {
        var (model, path) = (Model(Fixture("plot.shp")), scratch["gpkg \"it's\".gpkg"]);
        var expected = Predict(model, "--cell", "200");
        Assert.All(new[] { 1, 2 }, _ => Assert.Equal(0, Tool.Run("predict", model, "--cell", "200", "--out", path).Status));
        Gdal.Run("ogr2ogr", "-lco", "GEOMETRY=AS_XY", scratch["back.csv"], path);
        var back = TableFile.Read(scratch["back.csv"]);
        Assert.All(expected.ColumnNames, name => Assert.Equal(expected.NumbersArray(name), back.NumbersArray(name), (a, b) => Math.Abs(a - b) < 1e-9));
        Gdal.Run("ogr2ogr", "-update", "-nln", "mine", path, Fixture("fields.geojson"));
        Tool.Run("validate", model, "--out", path).Refuses("other layers would be lost", "'mine'");
    }

    [Theory]
    [InlineData("plot.csv", "--crs|EPSG:4326", "EPSG:4326|too large")]
    [InlineData("plot.csv", "--crs|EPSG:5498", "degrees|too large")]
    [InlineData("plot.csv", "--crs|EPSG:12345", "--crs|12345")]
    [InlineData("plot.csv", "--project|utm", "not known|--crs")]
    [InlineData("plot.shp", "--crs|EPSG:32632", "EPSG:32633|EPSG:32632|--project")]
    [InlineData("plot.shp", "--project|EPSG:27700", "EPSG:32633|EPSG:27700")]
    [InlineData("plot-degrees.csv", "--crs|EPSG:32633", "in degrees|--project")]
    [InlineData("plot-degrees.csv", "--coords|lon,lat,v", "degrees|--project utm")]
    public void AMixUpOfSystemsIsRefused(string data, string options, string words) =>
        Tool.Run(["fit", Fixture(data), .. options.Split('|')]).Refuses(words.Split('|'));

    [Fact]
    public void DegreesAreKnownByTheirSystemOrTheirNames()
    {
        string Named(string header) => scratch.Write("named.csv", File.ReadAllText(Fixture("plot-degrees.csv")).Replace("lon,lat", header));
        Assert.True(ModelFile.Read(Model(Named("x,y"), "--crs", "EPSG:5498")).Survey is { IsLonLat: true, CoordinateSystem: "EPSG:4269" });
        Assert.True(ModelFile.Read(Model(Named("LONG_DD,LAT_DD"))).Survey.IsLonLat);
        Tool.Run("fit", Named("LONG_DD,LAT_DD"), "--coords", "LAT_DD,LONG_DD", "--lonlat").Refuses("longitude first");
        Assert.Contains("takes them as flat", Tool.Run("predict", Model(Named("x,y")), "--cell", "0.01", "--crs", "4326", "--out", scratch["a.tif"]).Error);
        var deep = Georeferencing.Survey(TableFile.Read(Fixture("plot-degrees.csv")), new() { Coordinates = ["lon", "lat", "v"], ProjectToUtm = true });
        Assert.Equal(("x y v", 500835), (string.Join(' ', deep.Coordinates), Math.Round(deep.Table.Numbers("x")[0], 2)));
    }

    [Theory]
    [InlineData("plot-degrees.csv", "--cell|1000", "degrees|0.009|--project utm")]
    [InlineData("plot.csv", "--cell|20|--mask|fields-degrees.geojson", "fields-degrees.geojson|--crs")]
    [InlineData("plot.shp", "--cell|20|--mask|fields.geojson|--bounds|500000,4500000,500050,4500050", "no cells")]
    [InlineData("plot.shp", "--cell|20|--crs|EPSG:3857", "EPSG:32633|EPSG:3857")]
    [InlineData("plot.shp", "--cell|20|--where|name=west", "nothing to test")]
    [InlineData("plot.shp", "--cell|20x20x5", "3 sides")]
    [InlineData("plot.shp", "--at|plot.csv", "regular grid")]
    public void AMapThatWouldMisleadIsRefused(string data, string options, string words) =>
        Tool.Run(["predict", Model(Fixture(data)), "--out", scratch["map.tif"], .. options.Split('|').Select(word => File.Exists(Fixture(word)) ? Fixture(word) : word)])
            .Refuses(words.Split('|'));

    [Fact]
    public void AMaskInDegreesKeepsTheCellsOfTheSameMaskInMetres()
    {
        string[] cells = [Model(Fixture("plot.shp")), "--cell", "20", "--bounds", "500000,4500000,501000,4501000", "--where", "name=west", "--mask"];
        var expected = Predict([.. cells, Fixture("fields.geojson")]);
        Assert.Equal(280_000 / 400, expected.RowCount);
        Assert.Equal(expected.NumbersArray("prediction"), Predict([.. cells, Fixture("fields-degrees.geojson")]).NumbersArray("prediction"));
    }

    [SkippableFact]
    public void AMaskCutAtTheDateLineGivesANarrowRaster()
    {
        var mask = scratch.Write("mask.geojson", """
            {"type":"MultiPolygon","coordinates":[[[[179,40],[180,40],[180,41],[179,41],[179,40]]],[[[-180,40],[-179,40],[-179,41],[-180,41],[-180,40]]]]}
            """);
        var run = Tool.Run("predict", Files.Fixture("models/lon-lat.json"), "--cell", "0.5", "--mask", mask, "--out", scratch["map.tif"], "--json");
        Assert.Equal(8, run.Number("count"));
        Assert.Contains("Size is 4, 2", Gdal.Run("gdalinfo", scratch["map.tif"]));
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void ARastersCellsAreMappedAsATableOfThemWouldBe(bool inDegrees)
    {
        // The classes are 1 and 2 over the data, 3 in a row north of them, and missing in a column east of them.
        var height = Raster("height", (column, row) => column == 11 ? -9999 : (3 * column) + (row * row % 7));
        var kinds = Raster("kind", (column, row) => row == 0 ? 3 : 1 + ((column + row) % 2));
        Gdal.Run(inDegrees ? "gdalwarp" : "gdal_translate", inDegrees ? ["-t_srs", "EPSG:4326", height, scratch["height.tif"]] : [height, scratch["height.tif"]]);
        string[] rasters = ["--raster", $"height={scratch["height.tif"]}", "--raster", $"kind={kinds}"];
        var model = Model(Fixture("plot.shp"), ["--formula", "v ~ height + factor(kind)", .. rasters]);
        var run = Tool.Run(["predict", model, "--out", scratch["map.tif"], "--json", .. rasters]);
        Assert.Matches("get no data: .* have no 'height'.* a level of factor\\(kind\\)", run.Error);
        Assert.True(inDegrees || (run.Number("count"), run.Number("missing")) == (121, 23));

        // GDAL gives the covariates at the cells' centres, and reads the map there.
        var cells = Predict([model, .. rasters]);
        var (x, y) = (cells.Labels("x")[30]!, cells.Labels("y")[30]!);
        string At(string file) => Gdal.Run("gdallocationinfo", "-valonly", "-b", "1", "-l_srs", "EPSG:32633", file, x, y).Trim();
        var expected = Predict(model, "--at", scratch.Write("one.csv", $"x,y,height,kind\n{x},{y},{At(scratch["height.tif"])},{At(kinds)}\n")).Numbers("prediction")[0];
        Assert.Equal(expected, double.Parse(At(scratch["map.tif"]), CultureInfo.InvariantCulture), 1e-9);
        Tool.Run(["predict", model, "--out", scratch["height.tif"], .. rasters]).Refuses("replace an input");
        Tool.Run("predict", model, "--cell", "100", "--out", scratch["map.tif"]).Refuses("'height'", "--raster");
    }

    [SkippableFact]
    public void ATableOnAGridGivesARasterAndKeepsTheRowsThatLackACovariate()
    {
        var model = Model(Fixture("plot.shp"), "--formula", "v ~ height", "--raster", $"height={Raster("height", (column, _) => column)}");
        var targets = scratch.Write("grid.csv", "x,y,height\n500200,4500150,2\n500100,4500100,NA\n500200,4500100,900\n500100,4500150,1\n");
        var run = Tool.Run("predict", model, "--at", targets, "--out", scratch["map.tif"]);
        Assert.Matches("(?s)1 of 4 targets get no data.*'height' runs from 0 to 9 .* as far as 900", run.Error);
        var rows = Predict(model, "--at", targets);
        Assert.Equal((500100, double.NaN), (rows.Numbers("x")[1], rows.Numbers("prediction")[1]));
        Assert.All(Enumerable.Range(0, 4), row => Assert.Equal(
            rows.Numbers("prediction")[row],
            double.Parse(Gdal.Run("gdallocationinfo", "-valonly", "-b", "1", "-geoloc", scratch["map.tif"], rows.Labels("x")[row]!, rows.Labels("y")[row]!), CultureInfo.InvariantCulture),
            1e-9));
    }

    [SkippableFact]
    public void EachLevelOfAGroupGetsItsOwnMap()
    {
        var lines = File.ReadAllLines(Fixture("plot.csv")).Select((line, row) => $"{line},{(row == 0 ? "day" : row % 2 == 0 ? "../a" : "b")}");
        var data = scratch.Write("days.csv", string.Join('\n', lines));
        string[] cells = ["--cell", "250", "--bounds", "500000,4500000,501000,4501000"];
        var model = Model(data, "--formula", "v ~ day", "--group", "day");
        var alone = Predict([Model(data, "--formula", "v ~ 1", "--where", "day=b"), .. cells]).NumbersArray("prediction");
        Assert.Equal(0, Tool.Run(["predict", model, "--out", scratch["map.asc"], .. cells]).Status);
        Assert.True(File.Exists(scratch["map____a.asc"]));
        Assert.All(
            [TableFile.Read(scratch["map_b.asc"]).NumbersArray("value"), Predict([model, .. cells]).Where("day=b").NumbersArray("prediction"),
                Predict([model, "--where", "day=b", .. cells]).NumbersArray("prediction")],
            values => Assert.Equal(alone, values, (a, b) => Math.Abs(a - b) < 1e-9));
        Assert.Equal(0, Tool.Run(["predict", model, "--out", scratch["map.tif"], .. cells]).Status);
        Assert.Equal(alone[6], double.Parse(Gdal.Run("gdallocationinfo", "-valonly", "-b", "1", scratch["map_b.tif"], "2", "1"), CultureInfo.InvariantCulture), 1e-9);
    }

    [Fact]
    public void ABlockModelHasTheSameValuesInEachFormat()
    {
        var lines = File.ReadAllLines(Fixture("plot.csv")).Select((line, row) => $"{line},{(row == 0 ? "z" : $"{row * 37 % 90}")}");
        var data = scratch.Write("holes.csv", string.Join('\n', lines));
        var model = Model(data, "--coords", "x,y,z");
        string[] cells = ["--cell", "100x200x30", "--bounds", "500000,4500000,0,501000,4501000,90", "--mask", Fixture("fields.geojson")];
        var blocks = Predict([model, .. cells]);
        File.Move(scratch["out.csv"], scratch["blocks.csv"]);
        Assert.Equal(Predict(model, "--at", scratch["blocks.csv"]).NumbersArray("prediction"), blocks.NumbersArray("prediction"));
        Assert.All(new[] { "a.gslib", "a.vti" }, name => Assert.Equal(0, Tool.Run(["predict", model, "--out", scratch[name], .. cells]).Status));

        // GSLIB and VTK have every block, with x changing fastest and z slowest.
        var all = TableFile.Read(scratch["a.gslib"], new() { NoData = "-999" });
        Assert.Equal((150, 500150, 4500300, 45), (all.RowCount, all.Numbers("x")[1], all.Numbers("y")[10], all.Numbers("z")[50]));
        Assert.Equal(blocks.NumbersArray("upper"), all.Where("upper!=NA").NumbersArray("upper"));
        var vti = File.ReadAllBytes(scratch["a.vti"]);
        var second = vti.AsSpan(vti.AsSpan().IndexOf(">\n_"u8) + 3 + (8 * 151));
        Assert.Equal(8 * 150, BitConverter.ToInt64(second));
        Assert.Equal(all.NumbersArray("standard_error"), System.Runtime.InteropServices.MemoryMarshal.Cast<byte, double>(second.Slice(8, 8 * 150)).ToArray());
        Assert.Contains("WholeExtent=\"0 10 0 5 0 3\" Origin=\"500000 4500000 0\" Spacing=\"100 200 30\"", File.ReadAllText(scratch["a.vti"]));

        Assert.Equal(0, Tool.Run(["analyze", data, "--coords", "x,y,z", "--out", scratch["report"], .. cells, .. Held]).Status);
        Assert.Matches("(?s)at z = 75.*at z = 15.*at y = 4,500,500", File.ReadAllText(scratch["report/report.html"]));
        Assert.True(File.Exists(scratch["report/map.vti"]));
    }

    private static string Fixture(string name) => Files.Fixture($"Gis/{name}");

    private string Model(string data, params string[] options)
    {
        var path = scratch[Path.GetRandomFileName() + ".json"];
        var run = Tool.Run(["fit", data, "--save", path, .. Held, .. options]);
        Assert.True(run.Status == 0, run.Error);
        return path;
    }

    private Table Predict(params string[] arguments)
    {
        var run = Tool.Run(["predict", "--out", scratch["out.csv"], .. arguments]);
        Assert.True(run.Status == 0, run.Error);
        return TableFile.Read(scratch["out.csv"]);
    }

    /// <summary>An ASCII grid of 12 by 12 cells of 100 m, which reaches two cells north and east of the survey.</summary>
    private string Raster(string name, Func<int, int, int> value)
    {
        File.Copy(Fixture("plot.prj"), scratch[$"{name}.prj"]);
        var rows = Enumerable.Range(0, 12).Select(row => string.Join(' ', Enumerable.Range(0, 12).Select(column => value(column, row))));
        return scratch.Write($"{name}.asc", $"ncols 12\nnrows 12\nxllcorner 500000\nyllcorner 4500000\ncellsize 100\nNODATA_value -9999\n{string.Join('\n', rows)}\n");
    }
}
