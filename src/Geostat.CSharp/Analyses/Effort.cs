namespace Geostat.Analyses;

/// <summary>Which steps are worth their cost. It goes by sizes and never by a clock, so that an analysis can be repeated.</summary>
internal static class Effort
{
    /// <summary>A fit takes some tens of evaluations.</summary>
    public static bool AffordsRefit(FittedModel fit) => Evaluation(fit) < 1;

    /// <summary>A profile takes some tens of evaluations for each parameter, and each costs more the more parameters there are.</summary>
    public static bool AffordsProfiles(FittedModel fit) =>
        Evaluation(fit) * Math.Pow(fit.Parameters.Values.Count(parameter => !parameter.IsFixed), 1.5) < 15;

    /// <summary>How many lattices of this many cells to simulate: none if too few for a 95% envelope can be afforded.</summary>
    public static int LatticeSimulations(long cells) => (int)(8_000_000 / cells / 40 * 40) is var count and > 0 ? count - 1 : 0;

    /// <summary>The work of one likelihood with its derivatives, in units of the exact one of 1,000 observations.</summary>
    private static double Evaluation(FittedModel fit)
    {
        static double Dense(double count) => (0.6 * Math.Pow(count / 1000, 2)) + (0.4 * Math.Pow(count / 1000, 3));
        return fit.Engine switch
        {
            Engine.Vecchia or Engine.Spectral => fit.Survey.Count / 4000.0 * Math.Pow(fit.Model.Neighbours / 30.0, 2),
            Engine.Pooled =>
                Dense(Math.Min(fit.Model.SubsetSize, fit.Survey.Count)) * Math.Ceiling((double)fit.Survey.Count / fit.Model.SubsetSize),
            _ => Core.Engines.independentParts(fit.Fit.Problem).Sum(part => Dense(part.Length)),
        };
    }
}
