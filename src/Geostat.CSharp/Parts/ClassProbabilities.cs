using Geostat.Tables;

namespace Geostat;

/// <summary>The probability of each class at some targets. For a block or a polygon it is the share of its area that the class is expected to have. Immutable.</summary>
public sealed class ClassProbabilities
{
    internal const string ClassName = "class", EntropyName = "entropy", Prefix = "probability_";

    internal ClassProbabilities(string[] names, double[][] chances) => (Names, Chances) = (Array.AsReadOnly(names), chances);

    /// <summary>The classes, in order.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The likeliest class at each target.</summary>
    public IReadOnlyList<string> Likeliest => field ??= [.. Rows.Select(row => Names[Enumerable.Range(0, Names.Count).MaxBy(k => Chances[k][row])])];

    /// <summary>How much doubt there is at each target: −Σ p ln p, which is 0 for a certain class and ln K for K that are equally likely.</summary>
    public IReadOnlyList<double> Entropy => field ??= [.. Rows.Select(row => Chances.Sum(own => own[row] > 0 ? -own[row] * Math.Log(own[row]) : 0))];

    /// <summary>For each class, its probability at each target.</summary>
    internal double[][] Chances { get; }

    private IEnumerable<int> Rows => Enumerable.Range(0, Chances[0].Length);

    /// <summary>The probability of a class at each target.</summary>
    /// <exception cref="KeyNotFoundException">It is not one of the <see cref="Names"/>.</exception>
    public IReadOnlyList<double> this[string name] => IndexOf(name) is >= 0 and var k ? Array.AsReadOnly(Chances[k]) : throw new KeyNotFoundException($"There is no class '{name}'.");

    /// <summary>The numbers of classes and targets.</summary>
    public override string ToString() => $"Probabilities of {Names.Count} classes at {Analyses.Phrases.Counted(Chances[0].Length, "target")}";

    internal int IndexOf(string name) => Array.FindIndex([.. Names], own => own.Equals(name, StringComparison.OrdinalIgnoreCase));

    internal Table Beside(Table table) =>
        Names.Zip(Chances).Aggregate(table.WithColumn(new Column(ClassName, null, [.. Likeliest])), (sum, own) => sum.WithOwned(Prefix + own.First, own.Second)).WithOwned(EntropyName, [.. Entropy]);
}
