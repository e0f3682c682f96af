using System.Collections.ObjectModel;

namespace Geostat.Analyses;

/// <summary>What kriging would refuse, found before a long fit.</summary>
internal static class TargetCheck
{
    private const int Slice = 16_384;

    public static void Options(Binding binding, PredictionOptions options, double level, double? threshold)
    {
        Core.Require.level(level).OrThrow();
        if (threshold is { } limit && !double.IsFinite(limit))
        {
            throw new GeostatException("The threshold is not a finite number. Give one in the data's own units.");
        }

        Threshold(threshold, binding.IsShare);
        if (options.ToCore(Core.ExecutionModule.standard).Block is { } block)
        {
            Core.QueryModule.checkBlock(binding.Survey.Coordinates.Count, block.Value).OrThrow();
        }
    }

    /// <summary>Refuses a percentage or a count where a share is meant, which would map a probability of zero everywhere.</summary>
    public static void Threshold(double? threshold, bool isShare)
    {
        if (isShare && threshold is { } limit and (<= 0 or >= 1))
        {
            throw new GeostatException($"The threshold is {Phrases.Number(limit, 6)}, but under this family it is a probability or a share. Give one between 0 and 1, such as 0.2 for 20%.");
        }
    }

    /// <summary>Finds missing columns and values, and levels that the data do not have.</summary>
    public static void Targets(SpatialModel model, Binding binding, Table targets, CancellationToken cancellation)
    {
        var none = ReadOnlyDictionary<string, double>.Empty;
        var trendAlone = model with { Covariance = Covariance.None(), Fixed = none, Start = none, Separate = [], Family = model.Family.HasParts() ? Family.Gaussian : model.Family };
        var execution = Interop.Execution(model.Threads, null, cancellation);
        var problem = Core.LikelihoodModule.problem(execution, trendAlone.Likelihood(binding, [])).OrThrow();
        foreach (var sites in targets.Slices(Slice).Where(rows => rows.RowCount > 0).Select(binding.Targets))
        {
            Core.FrameModule.admit(problem.Frame, sites).OrThrow();
            Core.DesignModule.rowsAt(execution, problem.Design, sites).OrThrow();
        }
    }
}
