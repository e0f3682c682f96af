using static Geostat.Analyses.Phrases;

namespace Geostat.Analyses;

/// <summary>What an analysis chose for its map and why, in plain sentences.</summary>
internal static class Choices
{
    public static IEnumerable<string> Of(Analysis analysis)
    {
        var (map, choices) = (analysis.MapFit, analysis.Study.Choices);
        string?[] sentences = [JointFindings.Form(analysis), Places(map), Cokriging(map), Distribution(map), Scale(map, choices.ScaleChoice), Zeros(map), Outliers(map), Surfaces(map, choices.SecondSurfaceGain.OrNull()), Covariates(map), Variation(map), Averaging(map)];
        return sentences.OfType<string>();
    }

    private static string? Distribution(FittedModel map) => map.Fit.Problem.Family?.Value is { } family
        ? $"The observations are {family.Title}, as asked. The surface is {Response(map)}, and the map gives {Measured(map)}"
            + (map.Binding.Formula.Offsets.Count > 0 ? ", for an offset of zero unless the targets have one." : ".")
        : map.Binding.CoreSurvey.Limits.Count(side => side != 0) is > 0 and var censored
        ? $"{Count(censored)} of the {Count(map.Survey.Count)} values are limits, and count as the probability of lying beyond them."
        : null;

    private static string? Places(FittedModel map) => map.Binding.PlaceEffect is not { } name ? null
        : $"Places repeat, so each has a lasting effect of its own, whose variance is random[{name}]. It is part of a measurement, and not of the signal.";

    private static string? Cokriging(FittedModel map) => map.Responses.Count == 0 ? null
        : $"The map is of {map.Response}, cokriged from {Joined([.. map.Responses])}. The same model can map any of them (AnalysisOptions.Response).";

    private static string? Zeros(FittedModel map) => map.Model.CensorsZeros
        ? "Many values are zero. Each counts as any value on that scale that would be recorded as zero."
        : null;

    private static string? Scale(FittedModel map, Core.ScaleChoice choice)
    {
        if (map.Model.Transform == ResponseTransform.NormalScore)
        {
            return $"The map is made on the normal scores of {Response(map)}{(choice.IsEstimated ? ", since the power that suits its values would give some far above any that were seen" : "")}. "
                + "Its results are transformed back, and never lie far beyond the data.";
        }

        if (map.Model.Transform != ResponseTransform.BoxCox)
        {
            return choice.IsNegativeValues ? $"The map is made from {Response(map)} as it is: some values are negative, so no power of them was tried."
                : choice.IsTiedToScale ? $"The map is made from {Response(map)} as it is: the model's mean or a fixed variance is tied to that scale."
                : null;
        }

        const string Units = "Its results are transformed back, and are never negative.";
        var (lambda, interval) = (map.Parameters["lambda"], map.Posterior?.Parameters.GetValueOrDefault("lambda") is { } drawn && drawn.Lower < drawn.Upper ? drawn : null);
        var power = lambda.IsFixed ? $"fixed at {Number(lambda.Estimate)}"
            : interval is null ? $"estimated at {Power(lambda.Estimate)}"
            : $"about {Power(interval.Median)} (95% interval {Power(interval.Lower)} to {Power(interval.Upper)})";
        var meaning = interval?.Upper < 1 ? " The values are skewed to the right, so the error bars are wider where they are high."
            : interval?.Lower > 1 ? " The values are skewed to the left."
            : "";
        return $"The map is made on a Box-Cox scale whose power is {power}, where 1 is {Response(map)} itself and 0 its logarithm.{meaning} {Units}";
    }

    private static string Power(double lambda) => Number(Math.Round(lambda, 2));

    private static string? Outliers(FittedModel map) => map.Model.Outliers != OutlierHandling.Downweight ? null
        : map.Outliers.Count == 0 ? "No observation is so far from all of its neighbours that it was downweighted."
        : $"Outliers were given almost no weight, and are left out of the validation and the variograms: {Rows(map.Outliers)}.";

    private static string? Surfaces(FittedModel map, double? gain) => gain switch
    {
        null => null,
        > 0 => $"The map has a second surface ({map.Model.Covariance}), which lowers BIC by {Number(gain.Value, 2)}: the data vary on two scales.",
        _ => "A second surface was tried, and the data do not support it by BIC.",
    };

    private static string? Covariates(FittedModel map) => map.Model.Covariates.Count == 0 ? null
        : $"The effects of {Counted(map.Model.Covariates.Count, "covariate")} were found from the data, as slopes, curves and interactions. Each is shrunk as far as the data do not support it.";

    private static string? Variation(FittedModel map) =>
        map.Fit.Problem.Layout.Slopes.Select(slope => $"the {Formulas.Variation.Word(slope.Item1)}").Distinct().ToArray() is [_, ..] varied
            ? $"The map lets {Joined(varied)} vary from place to place, so its error bars are wider where the ground is rough."
            : null;

    private static string Averaging(FittedModel map) => map.Posterior switch
    {
        { Draws: 1 } when map.Fit.Problem.Layout.IsShrunk => "The map uses the most probable parameters, which so many observations leave little doubt of.",
        null when map.SampleParameters() > 0 => "The map's error bars allow for the uncertainty of the estimates.",
        null => "The map takes the covariance parameters as certain.",
        { Parameters.Count: 0 } => "Every parameter of the map is fixed.",
        { Draws: 1, Priors.Count: > 0 } => "The map uses the most probable parameters, as one draw stands for the posterior of so many observations.",
        { Draws: 1 } => "The map allows for not knowing the variance.",
        { Draws: var draws } => $"The map averages over {draws} sets of parameters{(PlotData.IsIsotropic(map) ? "" : ", with any anisotropy that the data allow")}, "
            + "so its error bars allow for not knowing them.",
    };
}
