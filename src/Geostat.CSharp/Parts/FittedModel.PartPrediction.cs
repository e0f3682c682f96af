using Geostat.Tables;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>The standard error of a delta model's mean over an area comes from this many simulations.</summary>
    private const int AreaDraws = 400;

    /// <summary>What a map needs of each part. The probability of a class is that of a measurement above zero.</summary>
    private Core.Target PartTarget => Binding.Classes is null ? Core.Target.Signal : Core.Target.Measurement;

    /// <summary>The function that predicts some sites from all parts, given their locations and their other columns.</summary>
    private Func<Core.Sites, Table, Column[]?, PredictionSet> PrepareParts(Core.KrigingOptions options)
    {
        var krige = PrepareEach(options, PartTarget);
        return (sites, locations, others) =>
        {
            if (options.Block is not { Value: var block })
            {
                return Joined(krige(sites), options, locations, others, NoveltyAt(sites));
            }

            Core.QueryModule.checkBlock(sites.Dimension, block).OrThrow();
            var moved = Core.QueryModule.spread(block, sites);
            int[] zones = [.. moved.SelectMany(_ => Enumerable.Range(0, sites.Count))];
            return OverAreas(krige, (Core.Stacking.concat(moved), zones, [.. zones.Select(_ => 1.0 / moved.Length)]), options, sites, locations, others);
        };
    }

    private PredictionSet MeansOfParts(List<(Table Points, double[] Weights)> areas, Core.KrigingOptions options)
    {
        var firsts = Table.Concat([.. areas.Select(area => area.Points.Slice(0, 1))]);
        var points = (TargetBinding.Targets(Table.Concat([.. areas.Select(area => area.Points)])), areas.SelectMany((area, k) => area.Weights.Select(_ => k)).ToArray(), areas.SelectMany(area => area.Weights).ToArray());
        var centres = TargetBinding.Targets(firsts);
        return OverAreas(PrepareEach(options, PartTarget), points, options, centres, Binding.Locations(centres, firsts), null);
    }

    private Func<Core.Sites, Core.Predictions[]> PrepareEach(Core.KrigingOptions options, Core.Target target)
    {
        var atPoints = new Core.KrigingOptions(target, null, options.Neighbourhood, options.Execution);
        var each = Array.ConvertAll(parts, part => Core.Kriging.prepare(atPoints, part.Fit).OrThrow());
        return sites =>
        {
            var batches = Core.Kriging.batchesOf(atPoints, sites, Lead).ToList();
            return [.. each.Select((krige, k) => Core.PredictionsModule.concat(
                sites, [.. batches.Select(batch => krige.Invoke(k == 0 ? Core.Delta.forPresence(batch) : batch).OrThrow())]))];
        };
    }

    private PredictionSet Joined(Core.Predictions[] each, Core.KrigingOptions options, Table locations, Column[]? others, Lazy<double[]>? novelty)
    {
        if (Binding.Classes is { } classes)
        {
            return new(null, locations, others, novelty) { Classes = new(classes, Core.Classes.probabilities(each)) };
        }

        var (presence, amount) = (each[0], each[1]);
        return new(Core.Delta.product(options.Execution, Delta, presence, amount), locations, others, novelty)
        {
            Extras = [new(ModelParts.Presence, Core.PredictionsModule.backMean(presence), null), new(ModelParts.Amount, Core.Delta.amounts(parts[1].Fit, amount), null)],
            Outcomes = (() => Core.Delta.observations(presence, amount), !options.Target.IsSignal),
        };
    }

    /// <summary>The means over areas of what is predicted at their points. A delta model's are taken as lognormal, with the spread of its simulations.</summary>
    private PredictionSet OverAreas(
        Func<Core.Sites, Core.Predictions[]> krige, (Core.Sites Sites, int[] Zones, double[] Weights) points, Core.KrigingOptions options, Core.Sites centres, Table locations, Column[]? others)
    {
        var zones = new Core.Factor(new string[centres.Count], points.Zones);
        double[] Means(double[] values) => Core.TalliesModule.ofValues([], zones, points.Weights, 0, values);
        var each = options.Target.IsSignal ? krige(points.Sites) : throw new GeostatException("The average over a block has no nugget. Use the signal as the target.");
        if (Binding.Classes is { } classes)
        {
            return new(null, locations, others) { Classes = new(classes, Array.ConvertAll(Core.Classes.probabilities(each), Means)) };
        }

        var drawing = new SimulationOptions { Count = AreaDraws }.ToCore(options.Execution, points.Sites);
        var drawn = Core.Totals.tally(new(Array.Empty<double>().ToFSharpList(), 0.95, drawing), true, points.Sites, null, zones, points.Weights, Compound).OrThrow().Item1.Drawn;
        var means = Means(Core.Vectors.times(Core.PredictionsModule.backMean(each[0]), Core.Delta.amounts(parts[1].Fit, each[1])));
        double[] spreads = [.. means.Select((_, zone) => MathNet.Numerics.Statistics.Statistics.StandardDeviation(drawn.Select(sums => Math.Log(Math.Max(1e-300, sums[zone])))))];
        double[] centred = [.. means.Zip(spreads, (mean, spread) => Math.Log(mean) - (spread * spread / 2))];
        return new(Core.PredictionsModule.normal(Core.ResponseScaleModule.ofTransform(Core.Transform.Log), centres, centred, spreads), locations, others)
        {
            Extras = [new("area_mean", means, null), new("area_standard_error", [.. means.Zip(spreads, (mean, spread) => mean * Math.Sqrt(double.ExpM1(spread * spread)))], null)],
        };
    }
}
