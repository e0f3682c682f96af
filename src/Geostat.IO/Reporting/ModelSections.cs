using System.Globalization;
using Geostat.Analyses;
using static Geostat.Analyses.Phrases;

namespace Geostat.IO.Reporting;

/// <summary>What a report shows of the model that made its map: the parameters, the tests, the correlation and the trend.</summary>
internal sealed class ModelSections(Page page, Analysis analysis)
{
    private readonly FittedModel fit = analysis.MapFit;
    private readonly IReadOnlyDictionary<string, ProfileInterval> profiles = analysis.MapProfiles;

    private bool HasPosterior => fit.Posterior is { Parameters.Count: > 0 };

    private string ModelScale => fit.Model.Transform == ResponseTransform.BoxCox
        ? $"the Box-Cox scale of {Response(fit)} at {(fit.Parameters["lambda"].IsFixed ? "the fixed" : "the best-fitting")} power "
            + $"(lambda = {Number(Math.Round(fit.Parameters["lambda"].Estimate, 2))})"
        : fit.Model.HasTransform ? $"the normal scores of {Response(fit)}"
        : $"the scale of {Scale(fit)}";

    public void Add()
    {
        Posterior();
        Tests();
        Forms();
        Correlation();
        Estimates();
    }

    private static string Decimals(double value) => value.ToString("N2", CultureInfo.InvariantCulture);

    private static string Optional(double? value) => value is { } number ? Number(number) : "–";

    private static string[] Row(string hypothesis, TestResult test) =>
    [
        hypothesis,
        test.Test.Split('(', ')') is [_, var statistic, ..] ? statistic : test.Test,
        Decimals(test.Statistic),
        Optional(test.DegreesOfFreedom),
        test.PValue < 1e-12 ? "< 1e-12" : Number(test.PValue),
    ];

    private void Posterior()
    {
        if (fit.Posterior is not { Parameters.Count: > 0 } posterior)
        {
            return;
        }

        string[] Row(ParameterEstimate parameter) => posterior.Parameters.GetValueOrDefault(parameter.Name) is { } interval
            ? [parameter.Name, Number(interval.Median), $"{Number(interval.Lower)} to {Number(interval.Upper)}"]
            : [parameter.Name, Number(parameter.Estimate), parameter.IsFixed ? "fixed" : "held at its estimate"];
        page.Heading(2, "Parameters of the map")
            .Note($"Variances are on {ModelScale}, and ranges are in {Units(fit.Survey)}{(fit.Model.Time is null ? "" : $", or in time in {TimeUnits(fit)}")}. "
                + "A range is the scale parameter of its family, and not the distance at which the correlation dies out.")
            .Group("columns", () =>
            {
                page.Table(["Parameter", "Posterior median", "95% interval"], fit.MainParameters.Select(Row));
                page.Group("plain", () => page.List("Priors", [.. posterior.Priors.Values.Select(prior => $"{prior.Name} ~ {prior.Prior}, for {prior.Subject}")], "note"));
            });
    }

    private void Tests()
    {
        (string Hypothesis, TestResult? Test)[] tests = [("Isotropy", analysis.DecisiveIsotropyTest), ("No nugget", analysis.Nugget?.Result), ("Independent responses", analysis.Independence?.Result)];
        var rows = tests.Where(each => each.Test is not null).Select(each => Row(each.Hypothesis, each.Test!)).ToList();
        if (rows.Count > 0)
        {
            page.Heading(2, "Tests")
                .Table(["Hypothesis", "Test", "Statistic", "Degrees of freedom", "p-value"], rows)
                .Note("These are the tests that the findings rest on. A small p-value counts against the hypothesis, and a large one does not prove it.");
        }
    }

    private void Forms()
    {
        if (analysis.Forms.Count > 0)
        {
            page.Heading(2, "Forms in space and time")
                .Table(["Form", "AIC", "Above the lowest"], analysis.Forms.Select(form => new[] { Form(form.Key), Decimals(form.Value), Decimals(form.Value - analysis.Forms.Values.Min()) }))
                .Note("The form with the lowest AIC is used. A difference below about 2 means little.");
        }
    }

    private void Correlation()
    {
        page.Heading(2, fit.Model.Time is null ? "Spatial correlation" : "Correlation in space and time");
        if (HasPosterior || fit.Model.HasTransform)
        {
            page.Note($"From here on, the report shows the best single fit of the map's model, on {ModelScale}."
                + (HasPosterior ? " The map averages over other plausible values of its parameters as well." : ""));
        }

        if (analysis.Variogram is { } variogram)
        {
            page.Figure(
                Plots.Variogram(variogram, fit),
                "Points are half the mean squared difference of the residuals from a least-squares trend; larger ones rest on more pairs. "
                + "The curves are fitted to the data by likelihood, not to these points, and may part from them at long distances."
                + (fit.Responses.Count > 0 ? " A cross-variogram has the product of the differences in two responses, from the rows that have both." : "")
                + (fit.Model.RandomEffects.Count > 0 ? " The points include the random effects, and the curves do not." : ""));
        }

        page.Group("columns", () =>
        {
            if ((analysis.HasSpatialStructure ? Plots.WhyNoEllipse(fit) : "there is no spatial structure") is { } cause)
            {
                page.Note($"There is no ellipse of ranges: {cause}.");
            }
            else
            {
                var other = fit.Model.HasTransform ? null : PlotData.IsIsotropic(fit) ? analysis.Isotropy?.Fuller : analysis.Isotropy?.Simpler;
                page.Figure(
                    Plots.Ranges(fit, other),
                    "The correlation with the centre falls to 0.05 on the line." + (other is null ? "" : " The dashed fit is for comparison."));
            }

            if (analysis.LatticeVariograms is { } comparison)
            {
                page.Figure(
                    Plots.LogRatios(comparison),
                    "At each distance, 95% of simulated isotropic fields lie in the band. Above it, values differ more along the first coordinate.");
            }
        });
    }

    private void Estimates()
    {
        // A posterior's intervals hold their level in a small survey, so no others stand beside them.
        var isProfiled = profiles.Count > 0;
        string[] headings = ["Covariance parameter", "Estimate", "Standard error", $"95% interval ({(isProfiled ? "profile likelihood" : "Wald-type")})"];
        string[] Row(ParameterEstimate p) => [p.Name, Number(p.Estimate, 4), p.IsFixed ? "fixed" : p.AtBound ? "on its bound" : Optional(p.StandardError), Interval(p)];
        var shown = HasPosterior ? ..^1 : ..;
        page.Heading(2, $"{fit.Model.Method.ToString().ToUpperInvariant()} estimates, on {ModelScale}")
            .Table(headings[shown], fit.MainParameters.Select(parameter => Row(parameter)[shown]));
        if (fit.Coefficients.Count > 0)
        {
            page.Table(
                ["Trend coefficient", "Estimate", "Standard error", "95% interval (Wald)"],
                fit.Coefficients.Values.Select(c => new[]
                {
                    c.Name, Number(c.Estimate, 5), Optional(c.StandardError),
                    c.WaldInterval() is var (lower, upper) ? $"{Number(lower, 4)} to {Number(upper, 4)}" : "–",
                }));
        }

        page.Note("Standard errors rest on large-sample theory, so a Wald-type interval of a covariance parameter can be too narrow for a small survey."
            + (HasPosterior ? " For the covariance, go by the intervals under “Parameters of the map”." : "")
            + (!HasPosterior && PracticalRange.Of(fit).Count > 0 ? " A range is the scale parameter of its family, and not the distance at which the correlation dies out." : ""));
        if (isProfiled)
        {
            page.Heading(2, "Profile likelihoods")
                .Note("Values above the dashed line are in the 95% interval. A curve that stays above it on one side has no limit there.")
                .Group("columns small", () => profiles.Values.ToList().ForEach(profile => page.Figure(Plots.Profile(profile))));
        }
    }

    private string Interval(ParameterEstimate parameter)
    {
        static string End(double? value, IntervalEnd end) =>
            value is { } at ? Number(at) + (end == IntervalEnd.Bound ? " (bound)" : "") : "no limit";
        return profiles.GetValueOrDefault(parameter.Name) is { } profile
                ? $"{End(profile.Lower, profile.LowerEnd)} to {End(profile.Upper, profile.UpperEnd)}"
            : !parameter.IsFixed && fit.WaldInterval(parameter.Name) is var (lower, upper) ? $"{Number(lower)} to {Number(upper)}"
            : parameter.IsFixed || parameter.AtBound ? "–" : "not determined";
    }
}
