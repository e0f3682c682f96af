using Geostat.Analyses;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>This many simulated values tell their quantiles well enough.</summary>
    private const int MostCompared = 2_000_000;

    /// <summary>Simulations are warned of once they reach this many times as far above the median as the data do.</summary>
    private const double MostOvershoot = 4;

    /// <summary>
    /// Sets some simulations beside the data, in the data's own units: a row for each <c>share</c> from 0 to 1, with that quantile of the <c>data</c> and
    /// of the <c>simulated</c> values. The data are declustered. The signal and the means of blocks scatter less than measurements do.
    /// For classes, the rows have the share of each <c>class</c>.
    /// </summary>
    public Table CompareWithData(SimulationSet simulations)
    {
        ArgumentNullException.ThrowIfNull(simulations);
        double[] shares = [0, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 1];
        double[] drawn = [.. Enumerable.Range(0, Math.Clamp(MostCompared / simulations.Locations.RowCount, 1, simulations.Count)).SelectMany(simulations.BackTransformed)];
        if (Binding.Classes is { } classes)
        {
            var weights = Core.Declustering.weights(Survey.Outline());
            return new Table().WithCategories(ClassProbabilities.ClassName, [.. classes])
                .WithEach("data", classes.Index(), own => weights.Where((_, row) => Binding.CoreSurvey.Response[row] == own.Index).Sum() / weights.Sum())
                .WithEach("simulated", classes.Index(), own => drawn.Count(code => code == own.Index) / (double)drawn.Length);
        }

        Array.Sort(drawn);
        var levels = PlotData.Levels(this);
        var quantile = Core.Declustering.quantile(Core.Declustering.weights(PlotData.Sites(this).Outline()), levels);
        return Columns.Of(["share", "data", "simulated"], [shares, Array.ConvertAll(shares, quantile.Invoke), Array.ConvertAll(shares, share => drawn[(int)(share * (drawn.Length - 1))])]);
    }

    /// <summary>Says so if a comparison shows values that the data give no sign of.</summary>
    internal string[] RealismWarnings(Table comparison) =>
        (comparison.NumbersArray("data"), comparison.NumbersArray("simulated")) is ([var least, _, _, var median, .., var most], [var lowest, .., var highest])
            && !PlotData.HasFamily(this) && (highest - median > MostOvershoot * (most - median) || (least >= 0 && lowest < -0.1 * median && median < (most - least) / 4))
            ? [$"The simulated values run from {Phrases.Number(lowest)} to {Phrases.Number(highest)}, and the data only from {Phrases.Number(least)} to {Phrases.Number(most)}. "
                + "If such values are impossible, fit the response as it was measured, on a bounded scale (ResponseTransform.NormalScore)."]
            : [];
}
