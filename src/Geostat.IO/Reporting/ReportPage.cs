using Geostat.Analyses;
using static Geostat.Analyses.Phrases;

namespace Geostat.IO.Reporting;

/// <summary>The sections of report.html, in order: the map and what it means, then its check, and then the data and the model behind it.</summary>
internal sealed class ReportPage(Report report, KrigedMap map, string title, string listing, string? command)
{
    private readonly Page page = new(title, listing);
    private readonly Analysis analysis = report.Analysis;
    private readonly FittedModel fit = report.Analysis.MapFit;

    public string Html()
    {
        var (maps, parts) = (new MapSections(page, fit, map), new PartSections(page, analysis, map));
        page.Heading(1, title)
            .Note(Subtitle())
            .Figures(map.Figures)
            .Note($"In brackets are {Number(100 * map.Level, 6)}% intervals, which allow for the errors of nearby places going together.{(map.Frames is [.., var last] && map.Frames.Count > 1 ? $" The map is of {fit.Model.Time} {last.Time}." : "")}")
            .Group("columns", () => page.Group("lead", fit.Classes is [] ? maps.Lead : parts.ClassMap).Group("lead", () => page.Heading(2, "Findings").List(null, report.Findings)))
            .List("Warnings", report.Warnings, "warning");
        AreaTable.AddTo(page, map.Areas, Measured(fit));
        report.Effects.ToList().ForEach(Means);
        page.Heading(2, "What was chosen for the map, and why")
            .List(null, report.Choices)
            .List("Left out or replaced", report.Omissions, "note");
        if (analysis.ClassValidation is { } classes)
        {
            parts.Classes(classes);
        }
        else
        {
            maps.ThroughTime();
            maps.Uncertainty();
            (fit.Parts is [] ? () => CovariateSection.AddTo(page, analysis) : (Action)parts.Delta)();
            Validation();
            Gains();
            DataSection.AddTo(page, fit);
        }

        (fit.Parts is [] ? new ModelSections(page, analysis).Add : (Action)parts.Model)();
        return (command is null ? page : page.Heading(2, "How this report was made").Note(command)).Finish();
    }

    private static string Share(double share) => $"{Number(Math.Round(100 * share, 1))}%";

    private string Subtitle() => string.Join(
        " · ",
        $"{Count(fit.Survey.Count)} {(fit.Responses.Count > 0 ? "rows" : "observations")}",
        $"coordinates {string.Join(", ", fit.Survey.Coordinates)}{(map.System is { } system ? $" in {system.Label}" : "")}" + (fit.SpaceTime is { } form ? $" · time {fit.Model.Time}, {Form(form)}" : ""),
        fit.Formula + (PlotData.HasFamily(fit) ? $" · {System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(fit.Family.ToString())} family" : ""),
        PlotData.HasSurface(fit) ? $"{fit.Model.Covariance} covariance" : "no surface",
        $"{fit.Engine.ToString().ToLowerInvariant()} engine");

    private void Means(TermEffects effects)
    {
        page.Heading(2, $"Effects of {effects.Term}").Figure(Plots.Effects(effects));
        if (effects.Effects[0].Value is null)
        {
            page.Table(
                [effects.Term, "Estimate", "Standard error", $"{Number(100 * map.Level, 6)}% interval", .. effects.Pairs is [] ? [] : (string[])["Letters"]],
                effects.Effects.Select(own => (string[])
                    [own.Level, Number(own.Estimate.Expected, 4), Number(own.Estimate.StandardError), $"{Number(own.Estimate.Lower, 4)} to {Number(own.Estimate.Upper, 4)}", .. effects.Pairs is [] ? [] : (string[])[own.Letters]]));
        }

        page.Note(string.Join(' ', [
            $"The estimates are of {effects.Response}, from the model as it was written.", .. effects.Warnings,
            effects.Pairs is not [] ? "Levels that share a letter do not differ by more than chance would explain, among so many pairs."
            : effects.Heritability is { } share ? $"The generalized heritability is {Number(share, 2)}." : ""]));
    }

    private void Validation()
    {
        if (analysis is not { Validation: { } validation, Calibration: { } found })
        {
            return;
        }

        page.Heading(2, "Validation")
            .Note($"Each {(PlotData.HasFamily(fit) ? "observation" : "measurement")} of {Observed(fit)}{(fit.Outliers.Count > 0 ? ", other than the outliers," : "")} "
                + "is predicted from the others by the map's model"
                + (fit.Posterior is null ? ", with its parameters held. " : ". ")
                + (JointFindings.Among(fit) is not { } kept ? "This checks predictions among the sites, and not those far from any."
                    : $"The others include {kept}, so this does not check {(fit.Model.Time is null ? "places where nothing was measured" : "forecasts, or places far from any site")}.")
                + (PlotData.Sides(fit).Any(side => side != 0) ? " A limit is scored, and drawn, as a random value from its prediction beyond that limit." : ""));
        if (validation is { BrierScore: { } brier, Auc: var auc })
        {
            page.Table(["Observations", "Brier score", "AUC", "Log score"], [[Count(validation.Count), Number(brier), auc is { } area ? Number(area) : "–", Number(validation.LogScore)]])
                .Note("The Brier score is the mean squared error of the probabilities, and lower is better. The AUC is 0.5 for a guess, and 1 if every presence has a higher probability than every absence.")
                .Group("columns", () => page.Figure(Plots.Presences(validation), "The further apart the two kinds lie, the better the map tells them apart."));
        }
        else
        {
            Errors(validation, found);
        }
    }

    private void Gains()
    {
        if (analysis.CokrigingGains.Count == 0)
        {
            return;
        }

        page.Heading(2, "What the other responses add")
            .Note("Each value is predicted without itself: from its own response alone, with a fit of its own, and then from all the responses. Lower scores are better. "
                + "The gain is largest where the others were measured, and can be slight elsewhere.")
            .Table(
                ["Response", "Observations", "RMSE alone", "RMSE together", "CRPS alone", "CRPS together"],
                analysis.CokrigingGains.Values.Select(gain => (string[])
                    [gain.Response, Count(gain.Alone.Count), .. new[] { gain.Alone.Rmse, gain.Joint.Rmse, gain.Alone.Crps, gain.Joint.Crps }.Select(score => Number(score))]));
    }

    private void Errors(Validation validation, Calibration found)
    {
        var errors = validation.ToTable().WithOwned("normal_score", [.. validation.NormalScores]).WithOwned("size", [.. validation.NormalScores.Select(Math.Abs)]);

        // Many errors are averaged for the map, where their signs would cancel.
        var (errorMap, meaning) = fit.Model.Time is not null
            ? (Plots.MeansOverTime("Size of the errors", Survey.Exactly(errors, fit.Survey.Coordinates, fit.Survey.IsLonLat), errors.NumbersArray("size"), Shading.Amount),
                "The errors are normal scores. Where the error bars are right, their mean size is 0.8.")
            : validation.Count > MapFigure.MostMarkers
            ? (Plots.Map(fit, errors, "size", "Size of the errors, as normal scores"), "Where the error bars are right, the mean size is 0.8.")
            : (Plots.Map(fit, errors, "normal_score", "Errors, as normal scores"), "Red observations are above their predictions, and blue ones below.");
        var (heading, one) = PlotData.HasFamily(fit) ? ("Observations", "an observation") : ("Measurements", "a measurement");
        page.Table(
                [heading, "RMSE", "MAE", "Bias", "CRPS"],
                [[Count(validation.Count), .. new[] { validation.Rmse, validation.Mae, validation.Bias, validation.Crps }.Select(score => Number(score))]])
            .Table(
                [$"95% intervals for {one}", "Inside", "Below", "Above", "Inside, for low predictions", "Inside, for high predictions"],
                [
                    ["Found", .. new[] { found.Coverage, found.Below, found.Above, found.CoverageOfLow, found.CoverageOfHigh }.Select(Share)],
                    ["Expected", "95%", "2.5%", "2.5%", "95%", "95%"],
                ])
            .Group("columns small", () => page
                .Figure(Plots.Validation(validation))
                .Figure(
                    Plots.ErrorQuantiles(validation),
                    $"A normal score says where {one} fell in its predicted distribution. "
                    + "Points that run steeper than the line mean errors larger than predicted.")
                .Figure(new(errorMap.Title, errorMap.Figure, Math.Min(errorMap.Height, 400)), meaning));
    }
}
