using System.Collections.ObjectModel;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>Tests each term of the trend, given all the others.</summary>
    /// <param name="method">The statistic. Null is Kenward and Roger's where that applies, and otherwise Wald's.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="GeostatException">Kenward and Roger's method was asked of a fit that is not exact REML.</exception>
    public TermTable TestTerms(TermMethod? method = null, CancellationToken cancellationToken = default) =>
        TestTerms(method, null, cancellationToken: cancellationToken);

    /// <summary>Tests each term of the trend, with a choice of the simulations: null for as many as are needed, or 0 for none.</summary>
    public TermTable TestTerms(
        TermMethod? method, int? simulations, int seed = 1, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        var table = Core.Terms.testUsing(TestOptions(simulations, seed, Execution(progress, cancellationToken)), CoreMethod(method), Fit).OrThrow();
        return new(ByName(table.Tests.Select(test => new TermTest(test)), test => test.Name), [.. DataWarnings, .. table.Warnings]);
    }

    /// <summary>The adjusted means of a factor of the trend, and their differences.</summary>
    /// <param name="factor">As the formula writes it, or the column inside <c>factor()</c>.</param>
    /// <param name="method">Where the standard errors come from. Null is Kenward and Roger's method where that applies.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public AdjustedMeans AdjustedMeans(string factor, TermMethod? method = null, CancellationToken cancellationToken = default) =>
        AdjustedMeans(factor, method, null, cancellationToken: cancellationToken);

    /// <summary>The adjusted means and their differences, with a choice of the simulations: null for as many as are needed, or 0 for none.</summary>
    public AdjustedMeans AdjustedMeans(
        string factor,
        TermMethod? method,
        int? simulations,
        int seed = 1,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(factor);
        var label = Binding.Formula.Terms.SelectMany(term => term)
            .Where(variable => Tables.UnicodeForm.Compose(variable.Label) == Tables.UnicodeForm.Compose(factor)
                || variable.Columns.Select(Tables.Names.Fold).SequenceEqual([Tables.Names.Fold(factor)]))
            .Select(variable => variable.Label)
            .FirstOrDefault(Fit.Problem.Design.Spec.Levels.ContainsKey);
        var options = TestOptions(simulations, seed, Execution(progress, cancellationToken));
        var means = Core.AdjustedMeansModule.ofFactorUsing(options, CoreMethod(method), label ?? factor, Fit).OrThrow();
        return new(ByLevel(means.Means), means.Differences, [.. DataWarnings, .. means.Warnings]);
    }

    /// <summary>The predicted random intercepts with their prediction errors, by factor and then by level.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, LevelEstimate>> RandomEffects(CancellationToken cancellationToken = default) =>
        new OrderedDictionary<string, IReadOnlyDictionary<string, LevelEstimate>>(
            Core.RandomEffects.predictWith(Execution(null, cancellationToken), Fit).OrThrow()
                .Select(effect => KeyValuePair.Create<string, IReadOnlyDictionary<string, LevelEstimate>>(effect.Item1, ByLevel(effect.Item2))));

    private static ReadOnlyDictionary<string, LevelEstimate> ByLevel(IEnumerable<Core.LevelEstimate> levels) =>
        ByName(levels.Select(level => new LevelEstimate(level)), level => level.Level);

    private static Microsoft.FSharp.Core.FSharpOption<Core.TermMethod>? CoreMethod(TermMethod? method) =>
        method is null ? null : new(method == TermMethod.KenwardRoger ? Core.TermMethod.KenwardRoger : Core.TermMethod.Wald);
}
