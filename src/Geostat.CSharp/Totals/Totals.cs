using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat;

/// <summary>An expected value with its standard error and its interval.</summary>
/// <param name="Expected">The expected value.</param>
/// <param name="StandardError">The standard deviation about it.</param>
/// <param name="Lower">The lower end of its interval.</param>
/// <param name="Upper">The upper end.</param>
public sealed record Uncertain(double Expected, double StandardError, double Lower, double Upper)
{
    /// <summary>The value, and its interval in brackets.</summary>
    public override string ToString() => $"{Phrases.Number(Expected, 4)} ({Phrases.Number(Lower, 4)} to {Phrases.Number(Upper, 4)})";

    internal static Uncertain Of(Core.Uncertain own) => new(own.Expected, own.StandardError, own.Lower, own.Upper);

    /// <summary>Columns of these names for the four numbers of each. What is not there is missing.</summary>
    internal static IEnumerable<Column> Columns(string name, string prefix, IEnumerable<Uncertain?> values) =>
        new (string Name, Func<Uncertain, double> Read)[] { (name, own => own.Expected), (prefix + "standard_error", own => own.StandardError), (prefix + "lower", own => own.Lower), (prefix + "upper", own => own.Upper) }
            .Select(column => new Column(column.Name, [.. values.Select(own => own is null ? double.NaN : column.Read(own))], null));
}

/// <summary>The quantities of one zone at one cut-off, in the data's own units.</summary>
/// <param name="Zone">Its entries of <see cref="TotalsOptions.By"/>, with commas between them.</param>
/// <param name="Cutoff">Null if none was given.</param>
/// <param name="Weight">The sum of its targets' weights.</param>
/// <param name="Total">The sum of each weight times the value.</param>
/// <param name="Mean">The total over the weight, unless that is zero.</param>
/// <param name="WeightAbove">The weight of the targets above the cut-off: their area, people or tonnes.</param>
/// <param name="TotalAbove">Their weighted total.</param>
/// <param name="MeanAbove">Their weighted mean, unless hardly any simulation has a target above the cut-off.</param>
public sealed record TotalsRow(string Zone, double? Cutoff, double Weight, Uncertain Total, Uncertain? Mean, Uncertain? WeightAbove, Uncertain? TotalAbove, Uncertain? MeanAbove);

/// <summary>Weighted totals and means over many targets, and how much lies above cut-offs, with their joint uncertainty. Immutable.</summary>
/// <example><code>Uncertain? cellsAbove = fit.Summarize(grid.ToTable(), new() { Above = [150] }).Rows[0].WeightAbove;</code></example>
public sealed partial class Totals
{
    private readonly Zones zones;
    private readonly Core.Tallies tallies;

    /// <summary>The number of the first simulation that is here, counted from 0.</summary>
    private readonly int first;

    internal Totals(Zones zones, Core.Tallies tallies, (int First, int Draws) drawn, double level, IEnumerable<string> warnings)
    {
        Core.Require.level(level).OrThrow();
        (this.zones, this.tallies, first, Draws, Level, Warnings) = (zones, tallies, drawn.First, drawn.Draws, level, [.. warnings.Distinct()]);
        static Uncertain? Optional(Microsoft.FSharp.Core.FSharpOption<Core.Uncertain>? own) => own is null ? null : Uncertain.Of(own.Value);
        Rows = [.. Core.TalliesModule.summarize(level, zones.Labels(), tallies).SelectMany(zone => zone.Above.DefaultIfEmpty(), (zone, above) => new TotalsRow(
            zone.Zone, above?.Cutoff, zone.Weight, Uncertain.Of(zone.Total), Optional(zone.Mean), above is null ? null : Uncertain.Of(above.Weight), above is null ? null : Uncertain.Of(above.Total), Optional(above?.Mean)))];
        if (zones.Keys.Select(key => key.Name).Intersect(Results().Select(column => column.Name).Concat(PartNames), StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } taken)
        {
            throw new GeostatException($"The column {Names.Quote(taken)} (TotalsOptions.By) has the name of a column of the results. Rename it.");
        }
    }

    /// <summary>One for each zone, or for each zone and cut-off.</summary>
    public IReadOnlyList<TotalsRow> Rows { get; }

    /// <summary>The columns that tell the zones apart.</summary>
    public IReadOnlyList<string> By => [.. zones.Keys.Select(key => key.Name)];

    /// <summary>The number of simulations, in all parts.</summary>
    public int Draws { get; }

    /// <summary>The level of the intervals.</summary>
    public double Level { get; }

    /// <summary>What a user should know before relying on them.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>
    /// The <see cref="By"/> columns, <c>cutoff</c>, <c>weight</c>, <c>total</c> and <c>mean</c>, and with cut-offs <c>weight_above</c>, <c>total_above</c> and
    /// <c>mean_above</c>. Each of the last five is followed by its <c>_standard_error</c>, <c>_lower</c> and <c>_upper</c>.
    /// </summary>
    public Table ToTable() => new([.. KeysOf(Enumerable.Range(0, Rows.Count)), .. Results()], Rows.Count, null, null);

    /// <summary>A line for each row.</summary>
    public override string ToString() => Phrases.Lines(Rows.Select(row =>
        $"{(row.Zone is "" ? "" : $"{row.Zone}: ")}total {row.Total}{(row.Cutoff is { } cutoff ? $", weight above {Phrases.Number(cutoff, 6)}: {row.WeightAbove}" : "")}"));

    internal Totals WithWarnings(IEnumerable<string> more) => new(zones, tallies, (first, Draws), Level, more.Concat(Warnings));

    private IEnumerable<Column> KeysOf(IEnumerable<int> rows) => zones.Keys.Select(key => key.Select([.. rows.Select(row => row / (Rows.Count / zones.Count))]));

    private IEnumerable<Column> Results()
    {
        (string Name, Func<TotalsRow, Uncertain?> Read)[] quantities =
            [("total", row => row.Total), ("mean", row => row.Mean), ("weight_above", row => row.WeightAbove), ("total_above", row => row.TotalAbove), ("mean_above", row => row.MeanAbove)];
        return
        [
            new("cutoff", [.. Rows.Select(row => row.Cutoff ?? double.NaN)], null),
            new("weight", [.. Rows.Select(row => row.Weight)], null),
            .. quantities.Take(tallies.Limits is [] ? 2 : 5).SelectMany(each => Uncertain.Columns(each.Name, each.Name + "_", Rows.Select(each.Read))),
        ];
    }
}
