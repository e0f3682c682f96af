using System.CommandLine;

namespace Geostat.Cli.Options;

/// <summary>What is worked out from a fit besides its estimates.</summary>
internal sealed class InferenceOptions(Command command)
{
    private readonly Option<bool> profile = command.Flag<bool>("--profile", "", "Add a profile-likelihood interval for each free parameter.");
    private readonly Option<double?> level = command.Flag<double?>("--level", "L", "The level of the profile intervals; 0.95 by default.");
    private readonly Option<string?> profileAt =
        command.Flag<string?>("--profile-at", "NAME=VALUE,...", "The profile likelihood at some values, such as smoothness=0.5,1,1.5,2.");

    private readonly Option<TermMethod?> terms = command.Choice<TermMethod>("--terms", "Test each term of the trend, given the others.");
    private readonly Option<string?> means =
        command.Flag<string?>("--means", "FACTOR", "The adjusted means of a factor and their differences, with p-values that allow for the number of pairs.");

    private readonly Option<int?> simulations = RatioTests.Simulations(command);

    /// <summary>Refuses, before the fit, what could not be worked out from it.</summary>
    public void Check(ParseResult parsed, SpatialModel model)
    {
        if (parsed.Has(simulations) && !parsed.Has(terms) && !parsed.Has(means))
        {
            throw new GeostatException($"{simulations.Name} goes with {terms.Name} or {means.Name}. Add one of them, or leave it out.");
        }

        if (parsed.GetValue(terms) == TermMethod.KenwardRoger)
        {
            model.Allow(Core.Feature.KenwardRoger);
        }
    }

    /// <summary>The sections, and the fit that they are about: a profile that finds a higher maximum restarts it.</summary>
    public (FittedModel Fit, List<FitSection> Sections) Sections(
        ParseResult parsed, FittedModel fit, int seed, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var confidence = parsed.GetValue(level) ?? 0.95;
        var intervals = parsed.GetValue(profile) || parsed.Has(level) ? fit.ProfileIntervals(confidence, progress, cancellation) : null;
        fit = intervals?.Values.FirstOrDefault()?.Fit ?? fit;
        var sections = new List<FitSection>();
        if (fit.Model.RandomEffects.Count > 0 && fit.Parts is [])
        {
            sections.Add(FitSection.Of(fit.RandomEffects(cancellation)));
        }

        if (parsed.GetValue(terms) is { } method)
        {
            sections.Add(FitSection.Of(fit.TestTerms(method, parsed.GetValue(simulations), seed, progress, cancellation), method));
        }

        if (parsed.GetValue(means) is { } factor)
        {
            sections.Add(FitSection.Of(fit.AdjustedMeans(factor, parsed.GetValue(terms), parsed.GetValue(simulations), seed, progress, cancellation), factor));
        }

        if (intervals is not null)
        {
            sections.Add(FitSection.Of(intervals, confidence));
        }

        if (parsed.GetValue(profileAt) is { } text)
        {
            var (name, values) = text.Split('=') is [var left, var right]
                ? (left.Trim(), Array.ConvertAll(right.Split(','), value => Flags.Number(value, profileAt)))
                : throw new GeostatException($"{profileAt.Name} cannot take '{text}'. Write it as {profileAt.HelpName}.");
            sections.Add(FitSection.Of(fit.Profile(name, values, progress, cancellation), name));
        }

        return (fit, sections);
    }
}
