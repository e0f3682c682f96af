using Geostat.Tables;
using Microsoft.FSharp.Core;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>
    /// A factor's adjusted means in rank order with their differences, a covariate's curve, or a random effect's predictions. Other factors are averaged
    /// with equal weights, and other covariates are held at their means.
    /// </summary>
    /// <param name="term">A column, or a term as the formula writes it. A column moves every term that is made of it.</param>
    /// <param name="level">That of the intervals and the letters.</param>
    /// <param name="simulations">For the p-values of pairs: null for as many as are needed, or 0 for none.</param>
    /// <param name="seed">That of those simulations.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="GeostatException">The model has no such term.</exception>
    public TermEffects Effects(string term, double level = 0.95, int? simulations = null, int seed = 1, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(term);
        var (execution, data, made) = (Execution(null, cancellationToken), Survey.Table, Binding.VariablesOf(term));
        if (made is [] || made.Exists(each => each.IsFactor))
        {
            var name = made.Find(each => each.IsFactor).Variable?.Label ?? Binding.RandomName(term);
            return new(term, Analyses.Phrases.Response(this), Core.Effects.ofTermWith(TestOptions(simulations, seed, execution), level, name, Fit).OrThrow());
        }

        var values = Core.PartialEffect.valuesAlong(data.NumbersArray(term));
        var along = made.SelectMany(each => each.Variable.Columns).Select(data.Resolve).Distinct().Aggregate(new Table(), (table, column) =>
            table.WithOwned(column, column == data.Resolve(term) ? values : [.. Enumerable.Repeat(data.NumbersArray(column).Average(), values.Length)]));
        var columns = made.ConvertAll(each => (each.Variable.Label, Values: each.Variable.Numbers(along)));
        Core.Sites At(int index, Core.Sites sites) => columns.Aggregate(sites, (sum, column) => Core.SitesModule.withCovariate(column.Label, Enumerable.Repeat(column.Values[index], sites.Count), sum));
        var changes = values.Select((value, index) => Tuple.Create("", ((double?)value).ToOption(), FuncConvert.FromFunc((Core.Sites sites) => At(index, sites))));
        return new(data.Resolve(term), Analyses.Phrases.Response(this), Core.Effects.under(execution, level, [.. changes], Fit).OrThrow());
    }
}
