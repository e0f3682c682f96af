using Geostat.Analyses;

namespace Geostat;

/// <summary>The statistic and the standard errors of a test of the trend.</summary>
public enum TermMethod
{
    /// <summary>Wald's χ² and the plain standard errors, for any fit.</summary>
    Wald,

    /// <summary>F tests with the adjustments of Kenward and Roger (1997), for exact REML fits.</summary>
    KenwardRoger,
}

/// <summary>The test of one term of the trend, given the others.</summary>
public sealed class TermTest
{
    private readonly Core.TermTest test;

    internal TermTest(Core.TermTest test) => this.test = test;

    /// <summary>The term, as the formula has it.</summary>
    public string Name => test.Name;

    /// <summary>Wald's χ², or Kenward and Roger's F.</summary>
    public double Statistic => test.Statistic;

    /// <summary>The number of the term's columns.</summary>
    public int DegreesOfFreedom => test.DegreesOfFreedom;

    /// <summary>Those of the F test's denominator; null for Wald's test.</summary>
    public double? DenominatorDegreesOfFreedom => test.DenominatorDegreesOfFreedom.OrNull();

    /// <summary>The p-value to go by: from simulation if there was any, and otherwise from an F distribution.</summary>
    public double PValue => test.PValue;

    /// <summary>The method's textbook p-value: from χ² for Wald, and from F for Kenward and Roger.</summary>
    public double AsymptoticPValue => test.AsymptoticPValue;

    /// <summary>The number of simulated data sets behind <see cref="PValue"/>, or 0.</summary>
    public int Simulations => test.Simulations;

    /// <summary>The term, its statistic and its p-value.</summary>
    public override string ToString() =>
        $"{Name}: statistic {Phrases.Number(Statistic, 4)} on {Phrases.Counted(DegreesOfFreedom, "degree")} of freedom, {Phrases.PValue(PValue)}";
}

/// <summary>The tests of a trend's terms.</summary>
public sealed class TermTable
{
    internal TermTable(IReadOnlyDictionary<string, TermTest> tests, IEnumerable<string> warnings) => (Tests, Warnings) = (tests, [.. warnings]);

    /// <summary>One for each term other than the intercept, in the order of the trend.</summary>
    public IReadOnlyDictionary<string, TermTest> Tests { get; }

    /// <summary>What a user should know before relying on them.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>A line for each term and warning.</summary>
    public override string ToString() => Phrases.Lines([.. Tests.Values, .. Warnings]);
}
