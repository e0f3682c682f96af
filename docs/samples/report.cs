// Run from the root of the checkout: dotnet run docs/samples/report.cs
#:project ../../src/Geostat.IO
#:property PublishAot=false

using Geostat;
using Geostat.IO;

var folder = Directory.CreateTempSubdirectory("meuse-").FullName;

var survey = Survey.FromTable(TableFile.Read("docs/samples/data/meuse.csv"));
var model = new SpatialModel(Covariance.Matern()) { Trend = Trend.Formula("zinc ~ 1") };
Analysis analysis = Analysis.Of(survey, model);
Console.WriteLine(analysis);

Report report = Report.Write(folder, analysis, new() { Threshold = 500, Epsg = 28992 });
Plots.Ranges(analysis.MapFit).Save(Path.Combine(folder, "ranges.html"));

Console.WriteLine(string.Join(Environment.NewLine, report.Files));
