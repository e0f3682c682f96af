// Published with Native AOT, which trims it too. It prints what check-users.py compares with the same program on the usual runtime.
using Geostat;
using Geostat.IO;

var survey = Georeferencing.Survey(TableFile.Read("meuse.csv").Slice(0, 50), new() { System = CoordinateSystem.FromEpsg(28992) });
var model = new SpatialModel(Covariance.Matern(1.5), Anisotropy.None) { Trend = Trend.Formula("zinc ~ 1") };
var analysis = Analysis.Of(survey, model);
Console.WriteLine($"{analysis.ToString().Split('\n').Length} findings, {analysis.Validation!.Rmse:F3}");

var fit = FittedModel.FromJson(analysis.MapFit.ToJson());
Console.WriteLine($"{fit.Summary().Split('\n').Length} lines, {fit.LogLikelihood:F4}");
var counts = (model with { Trend = Trend.Formula("lime ~ 1"), Family = Family.Binomial, Engine = Engine.Vecchia, PlugIn = true }).Fit(survey);
Console.WriteLine($"{counts.Predict(survey.Table).BackMean()[0]:F3} {counts.Simulate(survey.Table).ToTable().RowCount}");

File.WriteAllText("field.csv", "WKT\n\"POLYGON ((180500 332500, 180900 332500, 180900 332900, 180500 332500))\"\n");
var field = new MapTargets { Areas = Polygons.Read("field.csv") };
Array.ForEach(["totals.geojson", "totals.gpkg"], name => MapFile.Predict(name, analysis.Fit, field));
var report = Report.Write("out", analysis, new() { Map = new() { Cell = [100] } });
TableFile.Write("copy.parquet", [survey.Table]);
Console.WriteLine($"{Polygons.Read("totals.geojson").Attributes.RowCount} {Polygons.Read("totals.gpkg").Attributes.RowCount} {TableFile.Read("copy.parquet").RowCount}");
Console.WriteLine($"{File.ReadAllText(report.Files[0]).Split("class=\"chart\"").Length - 1} plots, {Plots.Data(fit).ToHtml().Length / 1e6:F1} MB");
