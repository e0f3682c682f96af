using Geostat.Analyses;
using Geostat.IO.Reporting;

namespace Geostat.IO;

public static partial class Plots
{
    /// <summary>A term's effects with their intervals: levels in rank order, or a covariate's curve.</summary>
    public static Plot Effects(TermEffects effects)
    {
        ArgumentNullException.ThrowIfNull(effects);
        var estimates = effects.Effects.Select(own => own.Estimate).ToArray();
        var figure = effects.Effects.Select(own => own.Value).OfType<double>().ToArray() is [_, ..] values
            ? new Figure().Band(values, estimates.Select(own => own.Lower), estimates.Select(own => own.Upper)).Line(values, estimates.Select(own => own.Expected), Figure.Colours[0]).Axis("xaxis", effects.Term)
            : WithBars(effects.Effects.Select(own => own.Level), estimates).Axis("xaxis", effects.Term, ("type", "category"));
        return figure.Axis("yaxis", effects.Response).ToPlot($"Effects of {effects.Term}");
    }

    /// <summary>A covariate's curve with its band, or a factor's means with their intervals.</summary>
    internal static Plot Effect(CovariateEffect effect, string response)
    {
        var figure = effect.Levels is []
            ? new Figure().Band(effect.Values, effect.Lower, effect.Upper).Line(effect.Values, effect.Means, Figure.Colours[0]).Axis("xaxis", effect.Name)
            : WithBars(effect.Levels, effect.Means, effect.Lower, effect.Upper).Axis("xaxis", effect.Name, ("type", "category"));
        return figure.Axis("yaxis", response).ToPlot($"{effect.Name} ({Phrases.Percent(effect.Share)})", 280);
    }

    private static Figure WithBars(IEnumerable<string> labels, Uncertain[] values) =>
        WithBars(labels, Array.ConvertAll(values, own => own.Expected), Array.ConvertAll(values, own => own.Lower), Array.ConvertAll(values, own => own.Upper));

    /// <summary>A point for each label, with a bar from its lower to its upper limit.</summary>
    private static Figure WithBars(IEnumerable<string> labels, double[] values, double[] lower, double[] upper) => new Figure().Add(
        "scatter",
        ("x", labels.Select(Figure.Text).ToArray()),
        ("y", values),
        ("mode", "markers"),
        ("marker", Json.Of(("color", Figure.Colours[0]), ("size", 8))),
        ("hoverinfo", "x+y"),
        ("error_y", Json.Of(
            ("type", "data"), ("symmetric", false), ("color", Figure.Grey), ("thickness", 1.2), ("width", 3),
            ("array", upper.Zip(values, (end, value) => end - value).ToArray()), ("arrayminus", lower.Zip(values, (end, value) => value - end).ToArray()))));
}
