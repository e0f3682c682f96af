using static Geostat.Analyses.Phrases;

namespace Geostat.IO.Reporting;

/// <summary>What the report of a model of classes or of a delta model has in place of the usual sections.</summary>
internal sealed class PartSections(Page page, Analysis analysis, KrigedMap map)
{
    private const int MostMaps = 8;

    private readonly FittedModel fit = analysis.MapFit;

    private string When => map.Frames is [.., var last] ? $", at {last.Time}" : "";

    public void ClassMap() =>
        page.Figure(Plots.Classes(fit, map.Shown, ClassProbabilities.ClassName, $"Likeliest {map.Quantity}{When}", map.Outlines), $"Predicted {map.Form}. See {string.Join(", ", map.Files)}.");

    public void Classes(ClassValidation validation)
    {
        page.Heading(2, "How sure the map is")
            .Note($"The entropy is 0 where one class is certain, and {Number(Math.Log(fit.Classes.Count))} where all are equally likely.{(fit.Classes.Count > MostMaps ? $" The first {MostMaps} classes are shown." : "")}")
            .Group("columns", () =>
            {
                Show(ClassProbabilities.EntropyName, "Entropy", Shading.Uncertainty);
                fit.Classes.Take(MostMaps).ToList().ForEach(name => Show(ClassProbabilities.Prefix + name, $"Probability of {name}", Shading.Probability));
            });
        var confusion = validation.Confusion();
        page.Heading(2, "Validation")
            .Note("Each class is predicted from the others, with the parameters held. The Brier score runs from 0 to 2, and lower is better.")
            .Table(["Observations", "Likeliest class right", "Brier score", "Log loss"], [[Count(validation.Count), Percent(validation.Accuracy), Number(validation.Brier), Number(validation.LogLoss)]])
            .Heading(3, "Confusion table")
            .Table(["Observed, and predicted as", .. fit.Classes], Enumerable.Range(0, confusion.RowCount).Select(row => confusion.Columns.Select(column => column.Labels[row]!).ToArray()))
            .Group("columns", () => page
                .Figure(Plots.Calibration(validation), "Honest probabilities lie in the grey band.")
                .Figure(Plots.Classes(fit, fit.Survey.Table, fit.Binding.Formula.Response!.Columns.First(), $"Observed {Observed(fit)}")));
    }

    /// <summary>The two factors of a delta model's map, unless that is of blocks.</summary>
    public void Delta()
    {
        if (map.Shown.Has(ModelParts.Presence) && map.Shown.Has(ModelParts.Amount))
        {
            page.Heading(2, "The two parts").Group("columns", () =>
            {
                Show(ModelParts.Presence, $"Probability of any {Observed(fit)}", Shading.Probability);
                Show(ModelParts.Amount, $"Mean of {Observed(fit)} where there is any{map.Units}", Shading.Amount);
            });
        }
    }

    public void Model()
    {
        static string[] Row(string name, double estimate, double? error) => [name, Number(estimate, 4), error is { } known ? Number(known) : "–"];
        page.Heading(2, "Model").Note("Each part is on the scale of its link.").Table(
            ["Parameter", "Estimate", "Standard error"],
            [.. fit.MainParameters.Select(own => Row(own.Name, own.Estimate, own.StandardError)), .. fit.Coefficients.Values.Select(own => Row(own.Name, own.Estimate, own.StandardError))]);
        if (fit.Importance.Count > 0)
        {
            page.Table(["Covariate", "Importance"], fit.Importance.Select(each => new[] { each.Key, Percent(each.Value) }));
        }
    }

    private void Show(string column, string title, Shading shading) => page.Figure(Plots.Map(fit, map.Shown, map.Shown.NumbersArray(column), title + When, shading, outlines: map.Outlines));
}
