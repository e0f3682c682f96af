using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

// Several responses: each has a binding of its own, on the rows that have it, and the core's survey is theirs one after another.
internal sealed partial class Binding
{
    private readonly (Binding Alone, int[] Positions)[] parts;

    /// <summary>The names of the responses of a <c>cbind()</c>. It is empty if there is only one.</summary>
    public IReadOnlyList<string> Responses => [.. parts.Select(part => part.Alone.Formula.Response!.Name)];

    /// <summary>The one of the <see cref="Responses"/> that was asked for, if any was.</summary>
    public string? Chosen { get; private set; }

    /// <summary>The response that is predicted, by itself and on its own rows.</summary>
    public Binding Predicted => parts is [] ? this : Array.Find(parts, part => part.Alone.Formula.Response == Formula.Response).Alone;

    /// <summary>Each response by itself and on its own rows.</summary>
    public IEnumerable<Binding> EachAlone => parts is [] ? [this] : parts.Select(part => part.Alone);

    /// <summary>One of the <see cref="Rows"/> for each observation of the core's survey.</summary>
    public Table ObservationRows => parts is [] ? Rows : Rows.Select([.. parts.SelectMany(part => part.Positions)]);

    /// <summary>The binding that predicts this response. The name of a model's only response changes nothing.</summary>
    public Binding For(string name)
    {
        var (known, table) = (EachAlone.Select(alone => alone.Formula).ToList(), Survey.Table);
        bool IsColumn(Variable response) => table.Has(name) && table.Has(response.Name) && table.Resolve(response.Name) == table.Resolve(name);
        var formula = known.Find(each => each.Response!.Name == name || each.Response.Label == name) ?? known.Find(each => IsColumn(each.Response!))
            ?? throw new GeostatException(
                $"The model has no response {Names.Quote(name)} (FittedModel.ForResponse). It has {string.Join(", ", known.Select(each => Names.Quote(each.Response!.Name)))}.");
        var copy = (Binding)MemberwiseClone();
        (copy.Formula, copy.Chosen) = (formula, formula.Response!.Name);
        return parts is [] ? this : copy;
    }

    /// <summary>Among several responses, one that is computed from more than a column has no limits.</summary>
    private static ResponseKind KindOf(ColumnRoles own, Formula formula) =>
        own.Kind with { IsCensored = own.Kind.IsCensored && formula.UntransformedResponse!.Expression is ColumnName };

    /// <summary>An offset goes to the responses that have a link, if any has.</summary>
    private (Binding Alone, int[] Positions) PartOf(Variable each, double? mean, ColumnRoles own)
    {
        int[] measured = [.. Enumerable.Range(0, Survey.Count).Except(each.Columns.SelectMany(Survey.Table.MissingRows))];
        var formula = Formula.For(each, own.HasLink || !roles.HasLink);
        var alone = measured is []
            ? throw new GeostatException($"No row{Survey.Table.OfSource} that the model can use has a value of {Names.Quote(each.Name)}. Leave it out of cbind().")
            : new Binding(Survey.With(Survey.Table.Select(measured)), formula, mean, own with { Kind = KindOf(own, formula) });
        return (alone, alone.positions is null ? measured : Array.ConvertAll(alone.positions, row => measured[row]));
    }

    private Core.Survey Stacked() => Core.SurveyModule.combine(EachAlone.Select(alone => Tuple.Create(alone.Formula.Response!.Name, alone.CoreSurvey)).ToFSharpList()).OrThrow();
}
