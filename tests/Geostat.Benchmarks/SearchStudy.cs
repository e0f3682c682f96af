using Geostat.IO;

namespace Geostat.Benchmarks;

/// <summary>Sets one ordinary call beside the best of many climbs from random starting values, on public data.</summary>
internal sealed class SearchStudy : IStudy
{
    private const int Starts = 40;

    private static readonly (string File, string Response, bool Log, int Degree)[] Problems =
    [
        ("meuse.csv", "zinc", true, 0), ("meuse.csv", "cadmium", true, 1), ("meuse.csv", "copper", true, 0), ("meuse.csv", "lead", true, 2),
        ("meuse.csv", "elev", false, 0), ("topo.csv", "z", false, 0), ("topo.csv", "z", false, 2), ("nebraska-wheat.csv", "yield", false, 1),
        ("meuse.csv", "copper", false, 2), ("meuse.csv", "lead", false, 0), ("meuse.csv", "elev", false, 2), ("topo.csv", "z", false, 1),
    ];

    public string Name => "search";

    public string Description => $"How often a fit misses the best of {Starts} climbs from random starts.";

    public void Run(string[] arguments)
    {
        Console.WriteLine("| family | anisotropy | fits | missed by over 0.05 | worst miss | beat every climb by over 0.05 |\n| --- | --- | ---: | ---: | ---: | ---: |");
        (string, Core.Covariance)[] families =
        [
            ("exponential", Core.CovarianceModule.exponential), ("gaussian", Core.CovarianceModule.gaussian),
            ("matern", Core.CovarianceModule.matern), ("spherical", Core.CovarianceModule.spherical),
        ];
        foreach (var (name, family) in families)
        {
            foreach (var anisotropic in new[] { false, true })
            {
                var model = Core.CovarianceModule.withNugget(anisotropic ? Core.CovarianceModule.anisotropic(family) : family);
                double[] misses = [.. Problems.Select(problem => Miss(problem, model))];
                Console.WriteLine(
                    $"| {name} | {(anisotropic ? "full" : "none")} | {misses.Length} | {misses.Count(miss => miss > 0.05)} | {Math.Max(0, misses.Max()):F2} | {misses.Count(miss => miss < -0.05)} |");
            }
        }
    }

    private static double Miss((string File, string Response, bool Log, int Degree) problem, Core.Covariance model)
    {
        var table = TableFile.Read(Workspace.Sample(problem.File));
        var sites = Core.SitesModule.ofXY(table.Numbers("x").ToArray(), table.Numbers("y").ToArray());
        var survey = Core.Results.orFail(Core.SurveyModule.transformed(problem.Log ? Core.Transform.Log : Core.Transform.Identity, sites, table.Numbers(problem.Response).ToArray()));
        var likelihood = Core.LikelihoodModule.restricted(Core.LikelihoodModule.exact(Core.TrendModule.polynomial(problem.Degree), model, survey));
        var fit = Core.Results.orFail(Core.FitModule.maximize(likelihood));
        var (random, climbing) = (new Random(1), new Core.FitOptions(Core.Information.Average, 200, false, Core.ExecutionModule.standard));
        double Between(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
        double Start(string name) => name switch
        {
            "range" => Between(fit.Problem.Spread.Spacing, 2 * fit.Problem.Spread.Extent),
            "ratio" => Between(0.1, 1),
            "azimuth" => 180 * random.NextDouble(),
            "smoothness" => Between(0.2, 8),
            _ => fit.Problem.Variance * Between(0.05, 2),
        };
        var best = Enumerable.Range(0, Starts).Select(_ =>
        {
            var started = Core.Results.orFail(Core.Parameters.start(fit.Parameters.Select(p => Tuple.Create(p.Name, Start(p.Name))).ToList(), model));
            return Core.Results.orFail(Core.FitModule.maximizeWith(climbing, Core.LikelihoodModule.withCovariance(started, likelihood)));
        }).MaxBy(other => other.LogLikelihood)!;
        if (best.LogLikelihood > fit.LogLikelihood + 0.05)
        {
            static string Describe(Core.Fit fit) => $"{fit.LogLikelihood:F2} at {string.Join(", ", fit.Parameters.Select(p => $"{p.Name} {p.Value:G4}"))}";
            Console.Error.WriteLine($"{problem}: {Describe(fit)}; a climb reached {Describe(best)}");
        }

        return best.LogLikelihood - fit.LogLikelihood;
    }
}
