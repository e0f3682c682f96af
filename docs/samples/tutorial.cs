// Run from the root of the checkout: dotnet run docs/samples/tutorial.cs
#:project ../../src/Geostat.IO
#:property PublishAot=false

using System.Text.Json;
using Geostat;
using Geostat.IO;

var folder = Directory.CreateTempSubdirectory().FullName;

Table table = TableFile.Read("docs/samples/data/meuse.csv");
Survey survey = Survey.FromTable(table);
Survey fromArrays = Survey.FromXY(table.Numbers("x"), table.Numbers("y"), table.Numbers("zinc"));

var model = new SpatialModel(Covariance.Exponential(), Anisotropy.Full) { Trend = Trend.Formula("log(zinc) ~ sqrt(dist)") };
using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(5));
var progress = new Progress<ProgressReport>(step => Console.Error.WriteLine($"{step.Stage}: {step.Fraction:P0}"));
FittedModel fit = model.Fit(survey, progress, timeout.Token);

ParameterEstimate range = fit.Parameters["range"];
Console.WriteLine($"Range {range.Estimate:F0} ± {range.StandardError:F0} m, AIC {fit.Aic:F1}");
Console.WriteLine(string.Join(Environment.NewLine, fit.Warnings));

FittedModel withoutNugget = model.Fix("nugget", 0).Fit(survey);
Console.WriteLine($"Without a nugget, AIC {withoutNugget.Aic:F1}");

Console.WriteLine(fit.TestIsotropy().Result);
Validation check = fit.LeaveOneOut();
Console.WriteLine($"RMSE {check.Rmse:F3}; 95% intervals cover {check.Coverage:P0}");

PredictionSet map = fit.Predict(TableFile.Read("docs/samples/data/meuse-grid.csv"));
Console.WriteLine($"First cell: {map.BackMedian()[0]:F0} mg/kg, above 500 with probability {map.ProbabilityAbove(500)[0]:F2}");

FittedModel plain = (model with { Trend = Trend.Formula("log(value) ~ 1") }).Fit(fromArrays);
Grid grid = MapArea.Around(plain.Survey, cellSize: 20);
MapFile.Write(Path.Combine(folder, "zinc.tif"), grid, plain.PredictBatches(grid).Select(batch => batch.ToTable()), epsg: 28992);

var cautious = model with { Trend = Trend.Formula("zinc ~ 1"), Transform = ResponseTransform.BoxCox, Outliers = OutlierHandling.Downweight, Bayesian = true };
FittedModel averaged = cautious.WithPrior("range", Prior.LogNormal(1000, 1)).Fit(survey);
Console.WriteLine(averaged.Posterior);
Console.WriteLine(averaged.CrossValidate(Folds.Spatial(4), new() { Refit = true }).Calibration.Verdict);

FittedModel lime = (model with { Trend = Trend.Formula("lime ~ 1"), Family = Family.Binomial }).Fit(survey);
Console.WriteLine($"First site: probability {lime.Predict(table).BackMean()[0]:F2}; AUC {lime.LeaveOneOut().Auc:F2}");

FittedModel metals = (model with { Trend = Trend.Formula("cbind(log(zinc), log(lead)) ~ 1"), Anisotropy = Anisotropy.None })
    .Fit(Survey.FromTable(TableFile.Read("docs/samples/data/meuse-gaps.csv")));
Console.WriteLine($"Lead: RMSE {metals.ForResponse("lead").LeaveOneOut().Rmse:F3}");

var inTime = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Time = "date", SpaceTime = SpaceTimeForm.ProductSum, RandomEffects = ["place"] };
FittedModel ozone = inTime.Fit(Survey.FromTable(TableFile.Read("docs/samples/data/stations-simulated.csv")));
Table tomorrow = new Table().With("x", [50.0]).With("y", [40.0]).With("date", ["2024-06-15"]);
Console.WriteLine($"Forecast {ozone.Predict(tomorrow).Mean[0]:F0}, RMSE {ozone.CrossValidate(Folds.Forecast(1)).Rmse:F1}");

ModelFile.Write(Path.Combine(folder, "model.json"), fit);
FittedModel again = ModelFile.Read(Path.Combine(folder, "model.json"));

var wells = new[] { new { Id = "W1", X = 179_500, Y = 331_000, Dist = 0.2 }, new { Id = "W2", X = 180_000, Y = 331_500, Dist = 0.4 } };
PredictionSet atWells = fit.Predict(Table.From(wells));
foreach (PredictionRow row in atWells.Rows(threshold: 500))
{
    Console.WriteLine($"{row.Target["Id"]}: {row.BackMedian:F0} mg/kg, above 500 with probability {row.ProbabilityAbove:F2}");
}

Console.WriteLine(JsonSerializer.Serialize(atWells.ToTable()));

SpatialModel? requested = JsonSerializer.Deserialize<SpatialModel>("""{"covariance": "exponential", "trend": "log(zinc) ~ sqrt(dist)"}""");
Console.WriteLine(requested == model);

try
{
    fit.Predict(new Table().With("x", [179_500.0]).With("y", [331_000.0]).With("dist", [-1.0]));
}
catch (GeostatException error) when (error.Kind == GeostatErrorKind.InvalidValue)
{
    Console.WriteLine($"Row {error.Row}, column {error.Column}: {error.Message}");
}

Covariance cauchy = Covariance.Custom("cauchy", r => 1 / (1 + (r * r)));
Console.WriteLine($"Cauchy: AIC {(again.Model with { Covariance = cauchy }).Fit(survey).Aic:F1}");

Directory.Delete(folder, recursive: true);
