using Geostat.IO;

namespace Geostat.Benchmarks;

/// <summary>Times fits of simulated counts and presences, and sets Vecchia's approximation to their surface beside the exact form.</summary>
internal sealed class ResponsesSpeedStudy : IStudy
{
    internal static readonly string[] Model = ["--model", "exponential", "--anisotropy", "none", "--method", "ml", "--fix", "nugget=0", "--json"];

    public string Name => "responses-speed";

    public string Description => "Time, memory and accuracy of Laplace fits from 1,000 to 200,000 simulated observations. [accuracy]";

    public void Run(string[] arguments)
    {
        if (arguments is ["accuracy"])
        {
            Accuracy();
            return;
        }

        using var files = new Workspace();
        Console.WriteLine("| job | seconds | MB |\n| --- | ---: | ---: |");
        void Report(string job, Timing run) => Console.WriteLine($"| {job} | {run.Seconds:F2} | {run.Megabytes:F0} |");
        foreach (var (count, family) in new[] { (1000, Family.Poisson), (20_000, Family.Poisson), (200_000, Family.Poisson), (20_000, Family.Binomial) })
        {
            var table = Simulate(count, Math.Max(100, Math.Sqrt(count / 2.0)), Covariance.Exponential(), 5, family);
            TableFile.Write(files["data.csv"], [table]);
            TableFile.Write(files["targets.csv"], [Simulate(5000, 100, Covariance.Exponential(), 5, family)]);
            string[] fit = ["fit", files["data.csv"], .. Model];
            Report($"{count:N0} {family}", WholeProcess.Geostat(3, [.. fit, "--family", SpatialModel.ResponseOf(family).Name, "--save", files["model.json"]]));
            if (count == 20_000 && family == Family.Poisson)
            {
                Report("the same values as Gaussian", WholeProcess.Geostat(3, fit));
            }
        }

        Report("5,000 predictions", WholeProcess.Geostat(3, "predict", files["model.json"], "--at", files["targets.csv"], "--out", files["out.csv"]));
    }

    internal static Table Simulate(int count, double side, Covariance family, double range, Family response)
    {
        var random = new Random(count);
        double[] Axis() => [.. Enumerable.Range(0, count).Select(_ => side * random.NextDouble())];
        var sites = new Table().With("x", Axis()).With("y", Axis());
        var surface = Given(family, range).Simulate(Survey.FromTable(sites), new() { Neighbours = 60 })[0];
        return sites.With("value", ResponsesStudy.Observe(response, [.. surface], 1));
    }

    private static SpatialModel Given(Covariance family, double range) => new SpatialModel(family, Anisotropy.None).Fix("variance", 1).Fix("range", range).Fix("nugget", 0);

    private static void Accuracy()
    {
        Console.WriteLine("| family | smoothness | range | vecchia less exact log-likelihood | largest error of a prediction, in standard errors | ratios of standard errors |\n| --- | --- | --- | --- | --- | --- |");
        foreach (var response in new[] { Family.Poisson, Family.Binomial })
        {
            foreach (var (smoothness, range) in new[] { (0.5, 5), (0.5, 30), (1.5, 3), (1.5, 15), (2.5, 10), (10.0, 3) })
            {
                var (family, targets) = (Covariance.Matern(smoothness), Simulate(300, 50, Covariance.Exponential(), 1, response));
                var (model, survey) = (Given(family, range) with { Family = response }, Survey.FromTable(Simulate(3000, 50, family, range, response)));
                try
                {
                    var (exact, sparse) = ((model with { Engine = Engine.Exact }).Fit(survey), (model with { Engine = Engine.Vecchia }).Fit(survey));
                    var (right, near) = (exact.Predict(targets), sparse.Predict(targets));
                    var error = right.Mean.Select((mean, i) => Math.Abs(near.Mean[i] - mean) / right.StandardError[i]).Max();
                    double[] ratios = [.. near.StandardError.Zip(right.StandardError, (a, b) => a / b)];
                    Console.WriteLine($"| {response} | {smoothness} | {range} | {sparse.LogLikelihood - exact.LogLikelihood:F2} | {error:F2} | {ratios.Min():F2} to {ratios.Max():F2} |");
                }
                catch (GeostatException refusal)
                {
                    Console.WriteLine($"| {response} | {smoothness} | {range} | {refusal.Message} | | |");
                }
            }
        }
    }
}
