using System.Collections.ObjectModel;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>Tests each term of the trend, given all the others.</summary>
    /// <exception cref="GeostatException">Kenward and Roger's method was asked of a fit that is not exact REML.</exception>
    public TermTable TestTerms(TermMethod method = TermMethod.Wald, CancellationToken cancellationToken = default)
    {
        var table = Core.Terms.testWith(Execution(null, cancellationToken), CoreMethod(method), Fit).OrThrow();
        return new(ByName(table.Tests.Select(test => new TermTest(test)), test => test.Name), [.. DataWarnings, .. table.Warnings]);
    }

    /// <summary>The adjusted means of a factor of the trend, and their differences.</summary>
    /// <param name="factor">As the formula writes it, or the column inside <c>factor()</c>.</param>
    /// <param name="method">Where the standard errors and p-values come from.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public AdjustedMeans AdjustedMeans(string factor, TermMethod method = TermMethod.Wald, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(factor);
        var label = Binding.Formula.Terms.SelectMany(term => term)
            .Where(variable => Tables.UnicodeForm.Compose(variable.Label) == Tables.UnicodeForm.Compose(factor)
                || variable.Columns.Select(Tables.Names.Fold).SequenceEqual([Tables.Names.Fold(factor)]))
            .Select(variable => variable.Label)
            .FirstOrDefault(Fit.Problem.Design.Spec.Levels.ContainsKey);
        var means = Core.AdjustedMeansModule.ofFactorWith(Execution(null, cancellationToken), CoreMethod(method), label ?? factor, Fit).OrThrow();
        return new(ByLevel(means.Means), means.Differences, DataWarnings);
    }

    /// <summary>The predicted random intercepts with their prediction errors, by factor and then by level.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, LevelEstimate>> RandomEffects(CancellationToken cancellationToken = default) =>
        new OrderedDictionary<string, IReadOnlyDictionary<string, LevelEstimate>>(
            Core.RandomEffects.predictWith(Execution(null, cancellationToken), Fit).OrThrow()
                .Select(effect => KeyValuePair.Create<string, IReadOnlyDictionary<string, LevelEstimate>>(effect.Item1, ByLevel(effect.Item2))));

    private static ReadOnlyDictionary<string, LevelEstimate> ByLevel(IEnumerable<Core.LevelEstimate> levels) =>
        ByName(levels.Select(level => new LevelEstimate(level)), level => level.Level);

    private static Core.TermMethod CoreMethod(TermMethod method) =>
        method == TermMethod.KenwardRoger ? Core.TermMethod.KenwardRoger : Core.TermMethod.Wald;
}
