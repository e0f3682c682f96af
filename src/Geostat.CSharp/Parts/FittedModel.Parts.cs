using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat;

// A delta model or one of classes has no fit of its own, only those of its parts.
public sealed partial class FittedModel
{
    private readonly FittedModel[] parts = [];

    internal FittedModel(SpatialModel model, Binding binding, FittedModel[] parts, IEnumerable<string> dataWarnings)
    {
        (Model, Binding, this.parts, DataWarnings) = (model.BoundBy(binding), binding, parts, [.. dataWarnings]);
        var named = Parts.Zip(parts).ToList();
        Parameters = ByName(
            binding.Classes is null
                ? named.SelectMany(part => part.Second.Parameters.Values.Select(own => own.Named(ModelParts.Named(own.Name, part.First))))
                : parts[0].Parameters.Values.Where(own => !(own.IsFixed && own.Name.Split('[')[0] is "nugget" or "curve")),
            own => own.Name);
        Coefficients = ByName(named.SelectMany(part => part.Second.Coefficients.Values.Select(own => own.Named(ModelParts.Named(own.Name, part.First)))), own => own.Name);
        Warnings = [.. DataWarnings, .. named.SelectMany(part => part.Second.Warnings.Select(warning => $"In the {part.First} part: {warning}"))];
        Outliers = [];
    }

    /// <summary>
    /// The names of the models that this one is made of, which <see cref="ForResponse"/> gives: <c>presence</c> and <c>amount</c> under a delta family, and
    /// each of the <see cref="Classes"/> against the rest. Any other model has none.
    /// </summary>
    public IReadOnlyList<string> Parts => parts is [] ? [] : [.. ModelParts.NamesOf(Binding)];

    /// <summary>The classes of a <see cref="Family.Categorical"/> response, in order. Any other has none.</summary>
    public IReadOnlyList<string> Classes => [.. Binding.Classes ?? []];

    /// <summary>The fit that stands for all in what they share: the sites, the engine and the form of the model.</summary>
    internal Core.Fit Lead => single ?? parts[0].Fit;

    internal IReadOnlyList<FittedModel> PartFits => parts;

    private Core.DeltaFit Delta => new(parts[0].Fit, parts[1].Fit);

    private Core.Compound Compound =>
        parts is [] ? Core.Compound.NewSingle(Fit) : Binding.Classes is null ? Core.Compound.NewDelta(Delta) : Core.Compound.NewClasses(Array.ConvertAll(parts, part => part.Fit));

    /// <summary>The binding that reads targets. That of the last part has the offsets, and any factor that became a random effect.</summary>
    private Binding TargetBinding => parts is [.., var last] ? last.Binding : Binding;

    /// <summary>An information criterion, or with a negative half the log-likelihood. <paramref name="perCoefficient"/> is its price of one under ML.</summary>
    private double Criterion(Func<Core.Fit, double> read, double perCoefficient) =>
        parts is [] ? read(Fit)
        : Binding.Classes is null ? parts.Sum(part => read(part.Fit)) - (2 * Delta.LogJacobian)
        : read(Lead) + (Model.Method == Method.Ml ? perCoefficient * (parts.Length - 1) * Lead.Problem.Design.Rank : 0);

    private double? CorrelationInParts(string first, string second)
    {
        (FittedModel Part, string Name) Find(string name) => Binding.Classes is not null ? (parts[0], name)
            : Parts.Zip(parts).SelectMany(part => part.Second.Parameters.Keys.Where(own => ModelParts.Named(own, part.First) == name).Select(own => (part.Second, own))).First();
        var (a, b) = (Find(first), Find(second));
        return a.Part == b.Part ? a.Part.Correlation(a.Name, b.Name) : (Parameters[first].StandardError * Parameters[second].StandardError) is null ? null : 0;
    }

    private FittedModel PartNamed(string name) => Array.FindIndex([.. Parts], own => own.Equals(name, StringComparison.OrdinalIgnoreCase)) is >= 0 and var index ? parts[index]
        : throw new GeostatException($"The model has no part {Names.Quote(name)} (FittedModel.ForResponse). It has {Names.List(Parts.Select(Names.Quote), parts.Length, 30)}.");

    private GeostatException NeedsPart() => new(
        $"That is for one likelihood, and {(Binding.Classes is null ? "a delta model has two" : "a model of classes has one for each class")}. "
        + $"Fit and save the model, and then choose a part (FittedModel.ForResponse): {Names.List(Parts.Select(Names.Quote), parts.Length, 8)}.");

    private string SummaryOfParts(bool withWarnings)
    {
        object[] body = Binding.Classes is { } classes
            ?
            [
                $"Classes: {string.Join(", ", classes.Select((name, k) => $"{name} ({Phrases.Count(Binding.CoreSurvey.Response.Count(code => code == k))})"))}",
                $"Each against the rest with a probit link, by the {Engine.ToString().ToLowerInvariant()} engine{(Converged ? "" : ", which did not converge")}. They share:",
                .. MainParameters.Select(own => $"  {own}"), "Trends:", .. Coefficients.Values.Select(own => $"  {own}"),
            ]
            : [.. Parts.Zip(parts, (name, part) => Phrases.Lines("", $"The {name} part", part.Summary(withWarnings: false)))];
        return Phrases.Lines([$"Formula: {Formula}", $"Log-likelihood of all parts: {Phrases.Number(LogLikelihood, 7)}", .. body, .. Warnings.Where(_ => withWarnings).Select(warning => $"Warning: {warning}")]);
    }
}
