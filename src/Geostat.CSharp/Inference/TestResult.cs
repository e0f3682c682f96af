using System.Globalization;

namespace Geostat;

/// <summary>The outcome of a hypothesis test.</summary>
public sealed class TestResult
{
    private readonly Core.TestResult result;

    internal TestResult(Core.TestResult result, IEnumerable<string> dataWarnings)
    {
        (this.result, Warnings) = (result, [.. dataWarnings, .. result.Warnings]);
        Estimates = new NamedValues<double>(result.Estimates.Select(estimate => KeyValuePair.Create(estimate.Item1, estimate.Item2)));
    }

    /// <summary>What was tested and how, such as <c>isotropy (likelihood ratio)</c>.</summary>
    public string Test => result.Test;

    /// <summary>The test statistic.</summary>
    public double Statistic => result.Statistic;

    /// <summary>Those of its χ² distribution, if it is compared with one.</summary>
    public int? DegreesOfFreedom => result.DegreesOfFreedom.OrNull();

    /// <summary>The p-value to go by: from simulation if there was any.</summary>
    public double PValue => result.PValue;

    /// <summary>The large-sample p-value, which a likelihood ratio always has, and other tests where they simulate.</summary>
    public double? AsymptoticPValue => result.AsymptoticPValue.OrNull();

    /// <summary>The number of simulated data sets behind <see cref="PValue"/>, or 0.</summary>
    public int Simulations => result.Simulations;

    /// <summary>The estimates that the test rests on, by name.</summary>
    public IReadOnlyDictionary<string, double> Estimates { get; }

    /// <summary>What a user should know before relying on the test.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The statistic, the p-value and the estimates, as text.</summary>
    public override string ToString()
    {
        List<FormattableString> lines = [$"Test of {Test}", $"  statistic   {Statistic:G5}"];
        if (DegreesOfFreedom is { } freedom)
        {
            lines[1] = $"  statistic   {Statistic:G5} on {freedom} degree{(freedom == 1 ? "" : "s")} of freedom";
        }

        lines.Add(Simulations > 0 ? (FormattableString)$"  p-value     {PValue:G3} from {Simulations} simulations" : $"  p-value     {PValue:G3}");
        if (AsymptoticPValue is { } asymptotic && asymptotic != PValue)
        {
            lines.Add($"  asymptotic  {asymptotic:G3}");
        }

        lines.AddRange(Estimates.Select(estimate => (FormattableString)$"  {estimate.Key,-11} {estimate.Value:G5}"));
        return string.Join(Environment.NewLine, lines.Select(line => line.ToString(CultureInfo.InvariantCulture)));
    }
}
