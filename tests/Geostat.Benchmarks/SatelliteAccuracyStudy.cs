using System.Diagnostics;
using Geostat.IO;

namespace Geostat.Benchmarks;

/// <summary>The candidates are ranked by AIC on the training file, and only then scored on the test file.</summary>
internal sealed class SatelliteAccuracyStudy : IStudy
{
    public string Name => "satellite-accuracy";

    public string Description => "Models of the satellite temperatures ranked by AIC, and their errors under the clouds. [FOLDER]";

    public void Run(string[] arguments)
    {
        if (Workspace.External(arguments, "satellite-train.csv") is not { } train || Workspace.External(arguments, "satellite-test.csv") is not { } test)
        {
            return;
        }

        var (survey, withheld) = (Survey.FromTable(TableFile.Read(train)), TableFile.Read(test));
        (string Covariance, Anisotropy Anisotropy, int Neighbours)[] candidates =
        [
            ("exponential", Anisotropy.None, 30),
            ("matern", Anisotropy.Full, 30),
            ("exponential+exponential", Anisotropy.Full, 30),
            ("matern+exponential", Anisotropy.Full, 30),
            ("matern+exponential+exponential", Anisotropy.Full, 30),
            ("matern+exponential+exponential", Anisotropy.Full, 60),
        ];
        var fits = candidates.Select(candidate =>
        {
            var model = new SpatialModel(Covariance.Parse(candidate.Covariance), candidate.Anisotropy) { Trend = Trend.Linear, Neighbours = candidate.Neighbours };
            var clock = Stopwatch.StartNew();
            var fit = model.Fit(survey);
            Console.Error.WriteLine(fit.Summary());
            return (Fit: fit, clock.Elapsed.TotalSeconds);
        });
        Console.WriteLine("| model | anisotropy | neighbours | seconds | AIC | RMSE | MAE | coverage |\n| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |");
        foreach (var (fit, seconds) in fits.OrderBy(fitted => fitted.Fit.Aic))
        {
            var (model, score) = (fit.Model, fit.Validate(withheld));
            Console.WriteLine(
                $"| {model.Covariance} | {model.Anisotropy} | {model.Neighbours} | {seconds:F0} | {fit.Aic:F0} | {score.Rmse:F3} | {score.Mae:F3} | {score.Coverage:P1} |");
        }
    }
}
