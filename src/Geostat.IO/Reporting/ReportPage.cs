using System.Globalization;
using Geostat.Analyses;
using static Geostat.Analyses.Phrases;

namespace Geostat.IO.Reporting;

/// <summary>The sections of report.html, in order.</summary>
internal sealed class ReportPage(Report report, KrigedMap map, string title)
{
    private readonly Page page = new(title);
    private readonly Analysis analysis = report.Analysis;
    private readonly FittedModel fit = report.Analysis.Fit;

    public string Html()
    {
        Findings();
        page.Heading(2, "Data").Group("columns", () => page.Figure(Plots.Data(fit)).Figure(Plots.Histogram(fit)));
        Correlation();
        Estimates();
        Tests();
        Validation();
        Maps();
        AreaTable.AddTo(page, map.Areas, Measured(fit));
        return page.Finish();
    }

    private static string Decimals(double value) => value.ToString("N2", CultureInfo.InvariantCulture);

    private static string Optional(double? value) => value is { } number ? Number(number) : "–";

    private static string[] Row(string hypothesis, TestResult test) =>
        [hypothesis, Decimals(test.Statistic), Optional(test.DegreesOfFreedom), test.PValue < 1e-12 ? "< 1e-12" : Number(test.PValue)];

    private void Findings()
    {
        var surface = PlotData.HasSurface(fit)
            ? $"{(PlotData.IsIsotropic(fit) ? "isotropic" : "anisotropic")} {fit.Model.Covariance} covariance"
            : "no surface";
        page.Heading(1, title)
            .Note($"{Count(fit.Survey.Count)} observations · {fit.Formula} · {surface} · {fit.Model.Method.ToString().ToUpperInvariant()} · {fit.Engine.ToString().ToLowerInvariant()} engine")
            .Heading(2, "Findings")
            .Group("columns", () => page.List(null, report.Findings).Figure(Views("prediction", $"Predicted {Response(fit)}").First()))
            .List("Warnings", report.Warnings, "warning")
            .List("Left out or replaced", report.Omissions, "note");
    }

    private void Correlation()
    {
        page.Heading(2, "Spatial correlation");
        if (analysis.Variogram is { } variogram)
        {
            page.Figure(
                Plots.Variogram(variogram, fit),
                "Points are half the mean squared difference of the residuals from a least-squares trend; larger ones rest on more pairs. "
                + "The curves are fitted to the data by likelihood, not to these points, and may part from them at long distances."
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
                var other = PlotData.IsIsotropic(fit) ? analysis.Isotropy?.Fuller : analysis.Isotropy?.Simpler;
                page.Figure(
                    Plots.Ranges(fit, other),
                    "The correlation with the centre falls to 0.05 on the line." + (other is null ? "" : " The dashed model is not used."));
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
        var isProfiled = analysis.Profiles.Count > 0;
        page.Heading(2, "Estimates").Table(
            ["Covariance parameter", "Estimate", "Standard error", $"95% interval ({(isProfiled ? "profile likelihood" : "Wald-type")})"],
            fit.Parameters.Values.Select(p => new[] { p.Name, Number(p.Estimate, 4), Optional(p.StandardError), Interval(p) }));
        if (PracticalRange.Of(fit).Count > 0)
        {
            page.Note("A range is the scale parameter of the family. The findings and the ellipse give the distance at which the correlation is 0.05.");
        }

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

        if (isProfiled)
        {
            page.Heading(2, "Profile likelihoods")
                .Note("Values above the dashed line are in the 95% interval. A curve that stays above it on one side has no limit there.")
                .Group("columns small", () => analysis.Profiles.Values.ToList().ForEach(profile => page.Figure(Plots.Profile(profile))));
        }
    }

    private string Interval(ParameterEstimate parameter)
    {
        static string End(double? value, IntervalEnd end) =>
            value is { } at ? Number(at) + (end == IntervalEnd.Bound ? " (bound)" : "") : "no limit";
        return parameter.IsFixed ? "fixed"
            : analysis.Profiles.GetValueOrDefault(parameter.Name) is { } profile
                ? $"{End(profile.Lower, profile.LowerEnd)} to {End(profile.Upper, profile.UpperEnd)}"
            : fit.WaldInterval(parameter.Name) is var (lower, upper) ? $"{Number(lower)} to {Number(upper)}"
            : parameter.AtBound ? "on its bound" : "not determined";
    }

    private void Tests()
    {
        (string Hypothesis, string Simpler, string Fuller, RatioTest? Test)[] all =
            [("Isotropy", "isotropic", "anisotropic", analysis.Isotropy), ("No nugget", "without a nugget", "with a nugget", analysis.Nugget)];
        var made = all.Where(each => each.Test is not null).ToList();
        if (made.Count == 0)
        {
            return;
        }

        string[] Model(string name, FittedModel model) => [name, Decimals(model.LogLikelihood), Decimals(model.Aic), Decimals(model.Bic)];
        page.Heading(2, "Tests")
            .Table(
                ["Hypothesis", "Likelihood ratio statistic", "Degrees of freedom", "p-value"],
                made.Select(each => Row(each.Hypothesis, each.Test!.Result)))
            .Note("A p-value below 0.05 counts against the hypothesis. These are large-sample values; 'geostat test' can simulate them.")
            .Table(
                ["Model", "Log-likelihood", "AIC", "BIC"],
                made.SelectMany(each => new[] { Model(each.Simpler, each.Test!.Simpler), Model(each.Fuller, each.Test.Fuller) }));
    }

    private void Validation()
    {
        if (analysis.Validation is not { } validation)
        {
            return;
        }

        double[] scores = [validation.Rmse, validation.Mae, validation.Bias, validation.Crps, validation.MeanSquaredStandardizedError];
        var errors = validation.ToTable().WithOwned("size", [.. validation.StandardizedErrors.Select(Math.Abs)]);

        // Many errors are averaged for the map, where their signs would cancel.
        var errorMap = validation.Count > MapFigure.MostMarkers
            ? Plots.Map(fit, errors, "size", "Size of the standardized errors")
            : Plots.Map(fit, errors, "standardized_error", "Standardized errors");
        page.Heading(2, "Validation")
            .Note($"Each observation of {Response(fit)} is predicted from the others, with the covariance held at its estimate. "
                + "Errors far from any site are larger: see the map of standard errors.")
            .Table(
                ["Observations", "RMSE", "MAE", "Bias", "CRPS", "Mean squared standardized error (ideally 1)", "Inside 95% intervals"],
                [[Count(validation.Count), .. scores.Select(score => Number(score)), $"{Number(100 * validation.Coverage)}%"]])
            .Group("columns", () => page
                .Figure(Plots.Validation(validation))
                .Figure(Plots.ErrorQuantiles(validation), "Points on the line mean that the intervals and the probabilities can be trusted.")
                .Figure(errorMap, "Observed minus predicted, in standard errors. The model suits a patch of large ones less."));
    }

    private void Maps() => page.Heading(2, "Maps")
        .Note($"Kriged {map.Form}. The values are in {string.Join(" and ", map.Files.Except(KrigedMap.AreaNames))}.")
        .Group("columns", () =>
        {
            void Show(string column, string title) => Views(column, title).ToList().ForEach(view => page.Figure(view));
            Show("prediction", $"Predicted {Response(fit)}");
            Show("standard_error", $"Standard error of {Response(fit)}");
            if (map.Shown.Has("back_median"))
            {
                Show("back_median", $"Predicted {Measured(fit)} (median)");
            }

            Show(KrigedMap.ProbabilityIn(map.Shown), $"Probability that {map.Event}");
        });

    /// <summary>The map of a column, or for a block model each of its slices.</summary>
    private IEnumerable<Plot> Views(string column, string title) => map.Slices is []
        ? [Plots.Map(fit, map.Shown, column, title)]
        : map.Slices.Select(slice => MapFigure.Of(
            $"{title}, at {slice.Title}", Survey.Exactly(slice.Rows, slice.Axes, false), slice.Rows.NumbersArray(column), Plots.ShadingOf(column),
            scale: map.Shown.NumbersArray(column)));
}
