namespace Geostat.Benchmarks;

/// <summary>The table of a simulation study.</summary>
internal static class Rates
{
    /// <summary>Runs an experiment on each of some simulated fields, and prints the mean of each figure as a percentage.</summary>
    public static void Print(string label, int fields, int kinds, Func<int, IEnumerable<(string Figure, double Share)>> experiment)
    {
        var outcomes = Enumerable.Range(0, fields).AsParallel().AsOrdered()
            .SelectMany(field => experiment(field).Select(outcome => (outcome.Figure, outcome.Share, Kind: field % kinds)));
        foreach (var figure in outcomes.ToList().GroupBy(outcome => outcome.Figure))
        {
            var rate = figure.Average(outcome => outcome.Share);
            var error = Math.Sqrt(figure.Average(outcome => Math.Pow(outcome.Share - rate, 2)) / figure.Count());
            var byKind = figure.GroupBy(outcome => outcome.Kind).Select(kind => $"{100 * kind.Average(outcome => outcome.Share):F1}");
            Console.WriteLine($"| {label} | {figure.Key} | {100 * rate:F1}% | {100 * error:F1} | {string.Join(", ", byKind)} |");
        }
    }
}
