using System.Globalization;

namespace Geostat.Analyses;

/// <summary>Numbers and directions as a sentence has them.</summary>
internal static class Phrases
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private static readonly string[] Axes =
    [
        "north–south", "NNE–SSW", "north-east to south-west", "ENE–WSW", "east–west", "ESE–WNW", "south-east to north-west", "SSE–NNW",
    ];

    /// <summary>Rounded to some significant digits, with an exponent only if it is very large or small.</summary>
    public static string Number(double value, int digits = 3) => value == 0 || Math.Abs(value) is >= 1e-4 and < 1e9
        ? Round(value, digits).ToString("#,0.###################", Invariant)
        : value.ToString($"0.{new string('#', digits - 1)}e0", Invariant);

    public static double Round(double value, int digits) => double.Parse(value.ToString($"E{digits - 1}", Invariant), Invariant);

    public static string Count(long count) => count.ToString("N0", Invariant);

    /// <summary>Such as <c>1 row</c> or <c>1,200 rows</c>.</summary>
    public static string Counted(long count, string noun) => $"{Count(count)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>Such as <c>449.1 ± 120</c>, or the estimate alone if it has no standard error.</summary>
    public static string Estimate(double value, double? error) => error is { } spread ? $"{Number(value, 4)} ± {Number(spread)}" : Number(value, 4);

    /// <summary>A line for each item.</summary>
    public static string Lines(params IEnumerable<object> lines) => string.Join(Environment.NewLine, lines);

    public static string Percent(double share) =>
        share is > 0 and < 0.005 ? "under 1%" : share is >= 0.995 and < 1 ? "over 99%" : $"{Count((long)Math.Round(100 * share))}%";

    public static string PValue(double p) => p < 0.001 ? "p < 0.001" : $"p = {Number(p, p is > 0.045 and < 0.055 ? 3 : 2)}";

    public static string Direction(double azimuth)
    {
        var degrees = (long)Math.Round(((azimuth % 180) + 180) % 180);
        return $"{Axes[(int)Math.Round(degrees / 22.5) % Axes.Length]} (azimuth {Count(degrees % 180)}°)";
    }

    /// <summary>Row numbers, such as <c>rows 8, 33 and 2 more</c>.</summary>
    public static string Rows(IReadOnlyList<int> numbers) =>
        $"{(numbers.Count == 1 ? "row" : "rows")} {Tables.Names.List(numbers.Select(row => row.ToString(Invariant)), numbers.Count, 8)}";

    public static string Units(Survey survey) => survey.IsLonLat ? "km" : survey.Georeference?.Units ?? "coordinate units";

    /// <summary>What a lag in time is counted in.</summary>
    public static string TimeUnits(FittedModel fit) => fit.Binding.Time!.AreDates ? "days" : $"units of {fit.Binding.Time.Name}";

    public static string Form(SpaceTimeForm form) => SpatialModel.CoreForm(form).Name;

    /// <summary>The scale that the estimates are on, such as <c>log(zinc)</c> or <c>log(lead) and zinc</c>.</summary>
    public static string Scale(FittedModel fit) => fit.Responses.Count == 0 ? Response(fit) : Joined([.. fit.Binding.EachAlone.Select(alone => alone.Formula.Response!.Label)]);

    /// <summary>Such as <c>a, b and c</c>.</summary>
    public static string Joined(string[] items) => items is [_, _, ..] ? $"{string.Join(", ", items[..^1])} and {items[^1]}" : string.Concat(items);

    /// <summary>What is predicted, on the model's scale: <c>log(zinc)</c>, or under a family <c>the log rate of count</c>.</summary>
    public static string Response(FittedModel fit) => fit.Parts.Count > 0 ? $"the log mean of {Observed(fit)}" : fit.Fit.Problem.Family?.Value is { } family
        ? $"the {(family.Link.IsLogit ? "log odds" : $"log {family.Meaning}")} of {Observed(fit)}"
        : Observed(fit);

    /// <summary>What is predicted, in the data's own units: <c>zinc</c>, or under a family <c>the rate of count</c>.</summary>
    public static string Measured(FittedModel fit) => (PlotData.HasFamily(fit) ? "the " : "") + Quantity(fit);

    /// <summary><see cref="Measured"/> with no article, as a title has it.</summary>
    public static string Quantity(FittedModel fit) => fit.Parts.Count > 0 ? $"{(fit.Classes.Count > 0 ? "class" : "mean")} of {Observed(fit)}" : fit.Fit.Problem.Family?.Value is { } family
        ? $"{family.Meaning} of {Observed(fit)}"
        : fit.Binding.Formula.UntransformedResponse!.Label;

    /// <summary>What <see cref="PlotData.Levels"/> are: <c>zinc</c>, <c>infected / examined</c> or <c>count / time</c>.</summary>
    public static string Level(FittedModel fit)
    {
        var (formula, trials) = (fit.Binding.Predicted.Formula, fit.Binding.Trials);
        return !PlotData.HasFamily(fit) ? Quantity(fit)
            : trials is not null ? $"{Observed(fit)} / {trials}"
            : fit.Binding.IsShare || formula.Offsets.Count == 0 ? Observed(fit)
            : formula.OffsetColumns.ToArray() is [var column] && formula.Offsets is [var only] && only.Label == $"offset(log({column}))" ? $"{Observed(fit)} / {column}"
            : $"{Observed(fit)} / exp(offset)";
    }

    /// <summary>The formula's response, which is what a validation scores.</summary>
    public static string Observed(FittedModel fit) => fit.Binding.Formula.Response!.Label;
}
