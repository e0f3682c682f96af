using Geostat.Analyses;

namespace Geostat;

/// <summary>How well classes were predicted without themselves. Immutable.</summary>
public sealed class ClassValidation
{
    private readonly Table locations;

    /// <summary>The probability that each observation's own class was given.</summary>
    private readonly double[] given;

    internal ClassValidation(string[] observed, ClassProbabilities predicted, Table locations, IEnumerable<string> warnings)
    {
        int[] codes = Array.ConvertAll(observed, predicted.IndexOf);
        (this.locations, Predicted, given) = (locations, predicted, [.. codes.Select((code, row) => code < 0 ? 0 : predicted.Chances[code][row])]);
        Observed = [.. observed.Zip(codes, (label, code) => code < 0 ? label : predicted.Names[code])];
        var unseen = given.Count(chance => chance == 0);
        Warnings = [.. warnings, .. unseen == 0 ? [] : (string[])[$"The log loss leaves out {Phrases.Counted(unseen, "observation")} of a class that the model had not seen. The other scores count each as a miss."]];
    }

    /// <summary>The number of observations that were predicted.</summary>
    public int Count => given.Length;

    /// <summary>The class of each.</summary>
    public IReadOnlyList<string> Observed { get; }

    /// <summary>What was predicted for each.</summary>
    public ClassProbabilities Predicted { get; }

    /// <summary>The share whose likeliest class was right.</summary>
    public double Accuracy => Observed.Zip(Predicted.Likeliest).Count(pair => pair.First == pair.Second) / (double)Count;

    /// <summary>The mean, over the observations, of the squared errors of all their probabilities. It runs from 0 to 2, and lower is better.</summary>
    public double Brier => given.Select((own, row) => 1 - (2 * own) + Predicted.Chances.Sum(each => each[row] * each[row])).Average();

    /// <summary>Minus the mean logarithm of the probability that each observation's class was given. Lower is better.</summary>
    public double LogLoss => -given.Where(chance => chance > 0).DefaultIfEmpty(1).Average(Math.Log);

    /// <summary>What a user should know before relying on the scores.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The confusion table: a row for each class that was <c>observed</c>, and a column <c>as_NAME</c> with how often each was the likeliest.</summary>
    public Table Confusion()
    {
        var (rows, counts) = (Predicted.Names.Union(Observed).ToList(), Observed.Zip(Predicted.Likeliest).CountBy(pair => pair).ToDictionary());
        return Predicted.Names.Aggregate(new Table().WithCategories("observed", [.. rows]), (table, name) => table.WithEach($"as_{name}", rows, row => counts.GetValueOrDefault((row, name))));
    }

    /// <summary>The coordinates, any time, <c>observed</c>, and the columns of a prediction.</summary>
    public Table ToTable() => Predicted.Beside(locations.WithCategories("observed", [.. Observed]));

    /// <summary>The scores.</summary>
    public override string ToString() =>
        $"{Phrases.Counted(Count, "observation")}: the likeliest class is right for {Phrases.Percent(Accuracy)}, with a Brier score of {Phrases.Number(Brier)} and a log loss of {Phrases.Number(LogLoss)}";
}
