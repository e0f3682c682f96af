namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>
    /// How much the predictions owe to each covariate and factor, largest first: the mean squared change of the fitted values when its column is shuffled,
    /// as a share of the sum over all. It is empty unless the model has <see cref="SpatialModel.Covariates"/>, a smooth, a <c>gp()</c> or a slope that varies.
    /// </summary>
    public IReadOnlyDictionary<string, double> Importance => field ??=
        new NamedValues<double>(single is null
            ? parts.SelectMany(part => part.Importance).GroupBy(each => each.Key, (name, shares) => KeyValuePair.Create(name, shares.Sum(each => each.Value) / parts.Length)).OrderByDescending(each => each.Value)
            : Core.Importance.ofFitWith(Execution(null, default), Fit).OrThrow().Select(share => KeyValuePair.Create(share.Item1, share.Item2)));

    /// <summary>Whether <see cref="Importance"/> has any.</summary>
    internal bool ReadsCovariates => !Core.Importance.columns(Lead.Likelihood).IsEmpty;

    /// <summary>The parameters but for the many shrunken ones.</summary>
    internal IEnumerable<ParameterEstimate> MainParameters =>
        Parameters.Values.ExceptBy(Lead.Problem.Layout.Slots.Where(slot => slot.Label.IsMinor).SelectMany(slot => Parts.Select(part => ModelParts.Named(slot.Name, part)).Append(slot.Name)), parameter => parameter.Name);

    /// <summary>The novelty of some targets, worked out when it is first asked for, if the model reads covariates.</summary>
    private Lazy<double[]>? NoveltyAt(Core.Sites sites) => ReadsCovariates ? new(() => Core.Novelty.atWith(Execution(null, default), sites, Lead).OrThrow()) : null;
}
