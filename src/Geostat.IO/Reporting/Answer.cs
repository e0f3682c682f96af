using Geostat.Analyses;
using Geostat.IO.Mapping;
using static Geostat.Analyses.Phrases;

namespace Geostat.IO.Reporting;

/// <summary>
/// The figures that a report opens with: the mean over the map, its total, and how much of it exceeds the threshold. They are added up as the map is
/// kriged. Their intervals come from simulations at an even sample of its targets.
/// </summary>
internal sealed class Answer(MapJob job)
{
    private const int MostSimulated = 2500, Draws = 400;

    private readonly List<Table> sample = [];
    private long seen;
    private double weight, total, above;

    /// <summary>The expected weight of each class, if the model has any.</summary>
    private readonly double[] ofClasses = new double[job.Inputs.Binding.Classes?.Length ?? 0];

    /// <summary>Takes in a batch. Of several groups and times, the figures are for those that the report's map shows.</summary>
    public void Add(MapBatch batch)
    {
        if (batch.Level.Group != job.Inputs.Groups[0] || batch.Level.Time != job.Inputs.Levels[^1].Time)
        {
            return;
        }

        var (results, first) = (batch.Results, seen);
        var byClass = Array.ConvertAll(job.Inputs.Binding.Classes ?? [], name => results.NumbersArray(ClassProbabilities.Prefix + name));
        var (means, chances) = byClass is [var one, ..] ? (one, one)
            : (results.NumbersArray(Array.Find(["area_mean", "back_mean", "prediction"], results.Has)!), results.NumbersArray(KrigedMap.ProbabilityIn(results)));
        int[] rows = [.. Enumerable.Range(0, results.RowCount).Where(row => !double.IsNaN(chances[row]))];
        var sizes = WeightedTargets.Sizes(job, batch.Targets);
        foreach (var (row, size) in rows.Zip(sizes))
        {
            (weight, total, above) = (weight + size, total + (size * means[row]), above + (size * chances[row]));
            for (var k = 0; k < byClass.Length; k++)
            {
                ofClasses[k] += size * byClass[k][row];
            }
        }

        // Steps of the golden ratio cannot fall in with the rows of a grid.
        seen += batch.Targets.RowCount;
        sample.Add(batch.Targets.Select([.. Enumerable.Range(0, batch.Targets.RowCount).Where(row => (first + row) * 0.6180339887498949 % 1 * job.Places.Count < MostSimulated)]));
    }

    /// <summary>The name of each figure, and the figure with its interval.</summary>
    public (string Name, string Figure)[] Figures(FittedModel fit, KrigedMap map, ReportOptions options, CancellationToken cancellation)
    {
        var (targets, block) = (Table.Concat(sample), options.Prediction.Block);
        if (targets.RowCount == 0 || !double.IsFinite(total))
        {
            return [];
        }

        var settings = new TotalsOptions { Above = [map.Threshold], Level = map.Level, Draws = Draws, Block = block, BlockPoints = 2, Target = block is null && !PlotData.HasFamily(fit) ? Target.Measurement : Target.Signal };
        var rows = fit.SpreadOver(targets, WeightedTargets.Sizes(job, targets), ofClasses is [] ? settings : settings with { Above = [], Block = null }, cancellation);
        var (drawn, over) = (rows[0], job.Places.AreCells ? "the map" : "the targets");
        var (unit, (size, sizeUnit)) = (options.Units is { } units ? $" {units}" : "", Extent());
        string InWords(double expected, Uncertain spread, double factor, string after, (double Least, double Most) range)
        {
            var digits = (int)Math.Clamp(Math.Ceiling(Math.Log10(Math.Abs(expected) / Math.Max(1e-300, spread.Upper - spread.Lower))) + 2, 2, 8);
            string End(double end) => Number(factor * Math.Clamp(expected + end - spread.Expected, range.Least, range.Most), digits);
            return $"{Number(factor * expected, digits)}{after} ({End(spread.Lower)} to {End(spread.Upper)})";
        }

        if (ofClasses is not [])
        {
            return [.. fit.Classes.Select((name, k) => ($"Share of {over} that is {name}", InWords(ofClasses[k] / weight, rows[k].Mean!, 100, "%", (0, 1))))];
        }

        var (mean, own, any) = (drawn.Mean!, drawn.WeightAbove!, (double.MinValue, double.MaxValue));
        var share = new Uncertain(own.Expected / drawn.Weight, 0, own.Lower / drawn.Weight, own.Upper / drawn.Weight);
        return
        [
            ($"Mean of {Measured(fit).Replace("the mean of ", "", StringComparison.Ordinal)} over {over}", InWords(total / weight, mean, 1, unit, any)),
            ($"Share of {over} where {map.Event}", InWords(above / weight, share, 100, "%", (0, 1))),
            .. job.Places.AreCells ? new[] { ($"That part of the map's {Number(size, 4)}{sizeUnit}", InWords(above / weight, share, size, sizeUnit, (0, 1))) } : [],
        ];
    }

    /// <summary>The size of the map, in hectares or square kilometres where its system has a unit.</summary>
    private (double Size, string Unit) Extent()
    {
        var (survey, dimension) = (job.Inputs.Survey, job.Places.Axes.Length);
        var system = job.Places.OwnSystem ?? Georeferencing.SystemOf(survey);
        return (dimension, (system?.IsGeographic ?? survey.IsLonLat) ? weight * 1e6 : weight * system?.MetresPerUnit * system?.MetresPerUnit) switch
        {
            (2, { } metres and < 1e8) => (metres / 1e4, " ha"),
            (2, { } metres) => (metres / 1e6, " km²"),
            _ => (weight, $" {dimension switch { 2 => "square ", 3 => "cubic ", _ => "" }}{Units(survey)}"),
        };
    }
}
