// Run from the root of the checkout: dotnet run docs/samples/meuse.cs
#:project ../../src/Geostat.IO
#:property PublishAot=false

using Geostat;
using Geostat.IO;

var survey = Survey.FromTable(TableFile.Read("docs/samples/data/meuse.csv"));
var model = new SpatialModel(Covariance.Matern(), Anisotropy.Full) { Trend = Trend.Formula("log(zinc) ~ 1") };
FittedModel fit = model.Fit(survey);
Console.WriteLine(fit.Summary());

PredictionSet map = fit.Predict(Grid.Covering(fit.Survey, cellSize: 40));
double[] risk = map.ProbabilityAbove(500);
Console.WriteLine($"{risk.Count(p => p > 0.5)} of {map.Count} cells are more likely than not above 500 mg/kg.");
