using System.Collections.ObjectModel;

namespace Geostat.Analyses;

/// <summary>One run of an analysis. Only the first fit can fail it: any later refusal becomes a sentence.</summary>
internal sealed class Steps(AnalysisOptions options, IProgress<ProgressReport>? progress, CancellationToken cancellation)
{
    /// <summary>The level of the tests.</summary>
    public const double Significance = 0.05;

    private const int MostVariogramPoints = 12_000;
    private readonly List<string> omissions = [];

    public Analysis Run(Survey survey, SpatialModel model)
    {
        var mayChoose = !options.KeepAnisotropy && !model.Fixed.Keys.Concat(model.Separate).Any(Structure.IsOfAnisotropy);
        var fit = FirstFit(survey, model, mayChoose);

        // Tests and profiles refit without the user's limit on iterations, so they would describe another fit.
        var wasStopped = model.MaxIterations == 0 || (!fit.Converged && model.MaxIterations < Core.FitOptionsModule.standard.MaxIterations);
        var obstacle = wasStopped ? "the fit was stopped before its maximum"
            : fit.Parameters.Values.All(parameter => parameter.IsFixed) ? "every parameter is fixed"
            : Structure.EndsSingular(fit) ? "the data have no noise, so the likelihood has no maximum to compare with"
            : null;
        var isotropy = obstacle is null && Structure.HasSurface(fit) ? TestIsotropy(fit) : null;
        fit = isotropy is null ? fit : Choose(isotropy, fit, mayChoose);
        var hasStructure = isotropy is null ? Structure.IsIn(fit) : Structure.IsIn(isotropy.Simpler) || Structure.ShowsAnisotropy(isotropy);
        var isNoise = Structure.HasSurface(fit) && !hasStructure;
        obstacle ??= isNoise ? "without spatial structure they mean nothing" : fit.Converged ? null : "the fit did not reach a maximum";
        isotropy = isNoise ? null : isotropy;
        if (obstacle is not null)
        {
            omissions.Add($"There are no profiles, and no test of the nugget{(isotropy is null ? " or of isotropy" : "")}: {obstacle}.");
        }
        else if (!Structure.HasSurface(fit))
        {
            omissions.Add("There is no test of the nugget or of isotropy: the model has no spatial surface.");
        }

        var profiles = (obstacle is null ? Profile(fit) : null) ?? ReadOnlyDictionary<string, ProfileInterval>.Empty;
        fit = profiles.Values.FirstOrDefault()?.Fit ?? fit;
        return new(fit)
        {
            HasSpatialStructure = hasStructure,
            Isotropy = isotropy,
            Nugget = obstacle is null && Structure.HasSurface(fit) ? TestNugget(fit) : null,
            Profiles = profiles,
            Validation = Attempt("The predictions were not validated.", () => fit.LeaveOneOut(null, cancellation)),
            Variogram = EmpiricalVariogram(fit),
            LatticeVariograms = CompareAxes(fit),
            Omissions = omissions.AsReadOnly(),
        };
    }

    private static FittedModel Choose(RatioTest test, FittedModel given, bool mayChoose) =>
        (mayChoose ? Structure.ShowsAnisotropy(test) : !Structure.IsIsotropic(given)) ? test.Fuller : test.Simpler;

    private FittedModel FirstFit(Survey survey, SpatialModel model, bool mayChoose)
    {
        try
        {
            return model.Fit(survey, progress, cancellation);
        }
        catch (GeostatException refusal)
            when (mayChoose && model.Anisotropy != Anisotropy.None && !model.Start.Keys.Any(Structure.IsOfAnisotropy))
        {
            var fit = (model with { Anisotropy = Anisotropy.None }).Fit(survey, progress, cancellation);
            omissions.Add($"The anisotropic model could not be fitted, so the isotropic one is used. {refusal.Message}");
            return fit;
        }
    }

    private RatioTest? TestIsotropy(FittedModel fit) =>
        Attempt("Isotropy was not tested.", () => fit.TestIsotropy(0, options.Seed, progress, cancellation));

    private RatioTest? TestNugget(FittedModel fit)
    {
        if (!options.Thorough && !Effort.AffordsRefit(fit)
            && Structure.NuggetInStandardErrors(fit) is { } distance and >= Structure.PlainlyAboveZero)
        {
            omissions.Add(
                $"The nugget is {Phrases.Number(distance, 2)} standard errors above zero, so its likelihood ratio test, "
                + "which costs another fit, was left out (AnalysisOptions.Thorough makes it).");
            return null;
        }

        return Attempt("The nugget was not tested.", () => fit.TestNugget(0, options.Seed, progress, cancellation));
    }

    private IReadOnlyDictionary<string, ProfileInterval>? Profile(FittedModel fit)
    {
        if (options.Thorough || Effort.AffordsProfiles(fit))
        {
            return Attempt("The likelihood was not profiled.", () => fit.ProfileIntervals(0.95, progress, cancellation));
        }

        omissions.Add(
            "Profile likelihoods would take too long for a model and a survey of this size (AnalysisOptions.Thorough computes them). "
            + "The intervals are Wald-type, from the standard errors, and are rough where they are wide.");
        return null;
    }

    private Variogram? EmpiricalVariogram(FittedModel fit)
    {
        var (spread, count, reach) = (fit.Fit.Problem.Spread, fit.Survey.Count, PracticalRange.Of(fit));
        var isFlat = fit.Survey.Coordinates.Count == 2;
        var first = isFlat && reach is [var only] ? Math.Round(only.Azimuth) : 0;
        var levelsOffBy = Structure.IsIn(fit) && reach.Count > 0 ? reach.Max(each => each.Longest) : double.PositiveInfinity;
        var cutoff = Math.Min(0.4 * spread.Extent, Math.Max(Math.Max(2 * levelsOffBy, 15 * spread.Spacing), 0.1 * spread.Extent));
        var hasDirections = fit.Survey.Coordinates.Count > 1 && !spread.IsCollinear;
        var settings = new VariogramOptions
        {
            Trend = fit.Model.Trend,
            Group = fit.Model.Group,
            Cutoff = cutoff,
            Width = cutoff / (count < 100 ? 6 : count < 400 ? 10 : 15),
            Azimuths = !hasDirections ? [] : isFlat ? [first, (first + 45) % 180, (first + 90) % 180, (first + 135) % 180] : [0, 90, 0],
            Dips = hasDirections && !isFlat ? [0, 0, 90] : [],
            MaxPoints = options.Thorough ? null : MostVariogramPoints,
            Seed = options.Seed,
            Threads = fit.Model.Threads,
        };
        var variogram = Attempt("There is no empirical variogram.", () => Variogram.Of(fit.Survey, settings, progress, cancellation));
        if (variogram?.PointsUsed < count)
        {
            omissions.Add(
                $"The empirical variograms use a random sample of {Phrases.Count(variogram.PointsUsed)} observations; the fit uses all.");
        }

        return variogram;
    }

    private VariogramComparison? CompareAxes(FittedModel fit)
    {
        if (Lattice.Find(fit.Survey) is not { Sizes: [> 1 and var columns, > 1 and var rows] })
        {
            return null;
        }

        const string Missing = "There is no log-ratio plot of the lattice.";
        if (fit.Model.Group is not null || fit.Survey.IsLonLat)
        {
            omissions.Add($"{Missing} It needs a single surface in plane coordinates.");
            return null;
        }

        var settings = new VariogramTestOptions { Seed = options.Seed, Threads = fit.Model.Threads };
        var simulations = options.Thorough
            ? settings.Simulations
            : Math.Min(settings.Simulations, Effort.LatticeSimulations((long)columns * rows));
        if (simulations == 0)
        {
            omissions.Add($"{Missing} Its simulations would take too long for so many cells (AnalysisOptions.Thorough makes them).");
            return null;
        }

        var comparison = Attempt(
            Missing,
            () => VariogramComparison.Of(fit.Survey, fit.Model.Trend, settings with { Simulations = simulations }, progress, cancellation));
        if (comparison is not null && simulations < settings.Simulations)
        {
            omissions.Add($"The envelope of the log ratios rests on {simulations} simulated lattices in place of {settings.Simulations}.");
        }

        return comparison;
    }

    private T? Attempt<T>(string failure, Func<T> step)
        where T : class
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return step();
        }
        catch (GeostatException refusal)
        {
            omissions.Add($"{failure} {refusal.Message}");
            return null;
        }
    }
}
