// Run from the root of the checkout: dotnet run docs/samples/gis.cs
// It needs Python 3 and GDAL's programs to make its files.
#:project ../../src/Geostat.IO
#:property PublishAot=false

using System.Diagnostics;
using Geostat;
using Geostat.IO;

var script = Path.GetFullPath("docs/samples/data/make-farm.py");
Environment.CurrentDirectory = Directory.CreateTempSubdirectory("farm-").FullName;
Process.Start("python3", [script]).WaitForExit();

RasterCovariate[] rasters = [new("elevation", "elevation.tif")];
var survey = Georeferencing.Survey(TableFile.Read("samples.shp"), new() { ProjectToUtm = true, Rasters = rasters });
var fit = new SpatialModel(Covariance.Matern(), Anisotropy.None) { Trend = Trend.Formula("log(carbon) ~ elevation") }.Fit(survey);

var fields = Polygons.Read("fields.gpkg");
MapResult map = MapFile.Predict("carbon.tif", fit, new() { Rasters = rasters, Mask = PolygonMask.Of(fields) });
MapFile.Predict("totals.csv", fit, new() { Rasters = rasters, Areas = fields });

Console.WriteLine($"{map.Count} cells are in {map.Files[0]}.\n{File.ReadAllText("totals.csv")}");

var wells = new[] { new { Name = "north", East = 500_400.0, North = 4_500_900.0 }, new { Name = "south", East = 500_600.0, North = 4_500_100.0 } };
var targets = Table.From(wells, ("x", well => well.East), ("y", well => well.North));
PredictionSet atWells = fit.Predict(Georeferencing.Align(targets, fit.Survey, rasters));

Console.WriteLine(string.Join(", ", wells.Zip(atWells.BackMedian(), (well, median) => $"{well.Name} {median:F2}")));
