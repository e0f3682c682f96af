using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

// The parts of the covariance that are made of columns: the formula's own, the covariates whose effects are to be found, and variation.
internal sealed partial class Binding
{
    /// <summary>Stands for every column that has no other role, unless a column has this name.</summary>
    public const string AllCovariates = "all";

    /// <summary>A slope on whole numbers of up to this many values may have been meant as classes.</summary>
    private const int MostCodes = 10;

    private readonly Variable[] covariates;
    private readonly Variation[] variations;

    /// <summary>The covariates whose effects are to be found, with <c>all</c> spelt out.</summary>
    public IReadOnlyList<string> Covariates => roles.Covariates;

    /// <summary>The columns with a random intercept in the formula.</summary>
    public IEnumerable<string> Intercepts => InterceptsOf(Formula);

    /// <summary>The formula's smooths, surfaces over covariates and slopes.</summary>
    public IEnumerable<Core.Covariance> FormulaParts => Formula.CovarianceTerms.Where(term => term.Kind != CovarianceTermKind.Intercept).Select(PartOf);

    /// <summary>Those, the effects that are to be found, and what varies. With covariates, a Gaussian variance and nugget vary unless a formula says how.</summary>
    public IEnumerable<Core.Covariance> CovarianceParts
    {
        get
        {
            var found = covariates is [] ? [] : Core.CovariateParts.ofModel(Core.CovarianceModule.withCovariates(covariates.Select(variable => variable.Label), Core.CovarianceModule.none)).ToArray();
            bool IsWanted(Core.Covariance part) => part is not Core.Covariance.Varying usual
                || !(roles.HasLink || roles.Vary is [Variation.None] || variations.Any(given => given.What.Equals(usual.what)));
            return [.. FormulaParts, .. found.Where(IsWanted), .. variations.Where(each => each.Formula.Terms.Count + each.Formula.CovarianceTerms.Count > 0).Select(each => each.ToCore(TermOf)), .. OfLength.Select(ByLength)];
        }
    }

    /// <summary>All that those parts read, but for the factors of random effects.</summary>
    private IEnumerable<Variable> PartVariables =>
        [.. Formula.CovarianceTerms.SelectMany(term => term.Variables), .. covariates, .. variations.SelectMany(variation => variation.Variables).Select(variable => variable.Base), .. OfLength];

    /// <summary>The logarithm of the samples' lengths, if they have any.</summary>
    private Variable[] OfLength { get; }

    /// <summary>The variables that are made of a column, or that have this label.</summary>
    public List<(Variable Variable, bool IsFactor)> VariablesOf(string name) =>
        [.. variables.Where(each => each.Variable.Columns.Select(Names.Fold).Contains(Names.Fold(name)) || (each.IsFactor && each.Variable.Label == name)).ExceptBy(OfLength, each => each.Variable)];

    /// <summary>A random effect's column as the model spells it, or else the name itself.</summary>
    public string RandomName(string name) => roles.RandomEffects.FirstOrDefault(own => Names.Fold(own) == Names.Fold(name)) ?? name;

    private static Core.Covariance ByLength(Variable logarithm) => Core.Covariance.NewVarying(
        Core.Varied.Nugget,
        new[] { Core.Variation.NewLinear(Core.Term.NewCovariate(logarithm.Label)) }.ToFSharpList(),
        new[] { Tuple.Create(logarithm.Label, Core.Parameter.NewFixed(-1)) }.ToFSharpList());

    /// <summary>Some targets, with the data's median length if the model needs a length and they have none.</summary>
    private Table WithLengths(Table table) => roles.Length is { } name && !table.Has(name) && Survey.Table.NumbersArray(name) is var lengths
        ? table.WithOwned(name, [.. Enumerable.Repeat(lengths.Order().ElementAt(lengths.Length / 2), table.RowCount)])
        : table;

    private static IEnumerable<string> InterceptsOf(Formula formula) =>
        formula.CovarianceTerms.Where(term => term.Kind == CovarianceTermKind.Intercept).Select(term => term.Over!);

    private static bool IsInSpace(CovarianceTerm term, Table table) => term.Over == CovarianceTerm.Space && !table.Has(term.Over);

    /// <summary>The formula with its dots spelt out, and the roles with the formula's random effects and with <c>all</c> spelt out.</summary>
    private static (Formula Formula, ColumnRoles Roles, string[] Warnings) SpeltOut(Survey survey, Formula formula, ColumnRoles roles)
    {
        var (table, warnings) = (survey.Table, new List<string>());
        if (formula.CovarianceTerms.Any(term => term.Kind == CovarianceTermKind.Intercept && IsInSpace(term, table)))
        {
            throw new GeostatException("An intercept that varies in space is the model's own surface. Leave (1 | space) out of the formula.");
        }

        roles = roles with
        {
            RandomEffects = [.. roles.RandomEffects, .. InterceptsOf(formula).Except(roles.RandomEffects).Distinct()],
            SlopeFactors = [.. formula.CovarianceTerms.Where(term => term.Kind == CovarianceTermKind.Slope && !IsInSpace(term, table)).Select(term => term.Over!).Distinct()],
        };
        string[] Others(IEnumerable<string> taken, string word)
        {
            var found = OtherColumns.Of(survey, [.. taken, .. roles.Columns, .. formula.Responses.SelectMany(each => each.Columns), .. formula.OffsetColumns, .. formula.CovarianceColumns], word);
            warnings.AddRange(found.Warnings);
            return found.Columns;
        }

        var isAll = roles.Covariates is [AllCovariates] && !table.Has(AllCovariates);
        string[] removed = formula.Dots.Count > 0 || isAll ? [.. formula.Removed.Select(table.Resolve)] : [];
        formula = formula.Dots is [] ? formula : formula.WithDots(Others([.. removed, .. roles.Covariates], "The '.' in the formula"));
        roles = roles with { Covariates = isAll ? Others([.. removed, .. formula.Columns], "'all' (SpatialModel.Covariates)") : roles.Covariates };
        return (formula, roles, [.. warnings]);
    }

    /// <summary>A covariate is a column or, if none has its name, what a formula would make of it: <c>log(depth)</c> or <c>factor(zone)</c>.</summary>
    private static Variable[] CovariatesOf(Table table, Formula formula, IReadOnlyList<string> names)
    {
        Variable Named(string name) => !table.Has(name) && name.EndsWith(')') && Formula.Parse($"~ {name}").Terms is [[{ TrendDegree: null, PowerDegree: null } only]]
            ? only
            : new(new ColumnName(table.Resolve(name)));
        Variable[] found = [.. names.Select(Named).DistinctBy(variable => variable.Label)];
        var responses = formula.Responses.SelectMany(response => response.Columns).Select(table.Resolve).ToList();
        return Array.Find(found, variable => variable.Expression is ColumnName column && responses.Contains(column.Name)) is { } twice
            ? throw new GeostatException($"{Names.Quote(twice.Label)} is the response, and cannot be a covariate too (SpatialModel.Covariates). Leave it out.")
            : found;
    }

    private Core.Covariance PartOf(CovarianceTerm term)
    {
        var (free, first) = (Core.Parameter.Free, term.Variables[0]);
        if (term.Kind != CovarianceTermKind.Surface && variables.Contains((first, true)))
        {
            throw new GeostatException($"{term.Text} needs numbers, and {Names.Quote(first.Label)} has classes. Use it as a plain term, in gp(), or as (1 | {first.Text}).");
        }

        return term.Kind switch
        {
            CovarianceTermKind.Smooth => Core.Covariance.NewSmooth(first.Label, free),
            CovarianceTermKind.Surface => Core.CovarianceModule.over(
                term.Variables.Select(variable => variable.Label), Core.CovarianceModule.spatial(Core.Correlation.NewMatern(Core.Parameter.NewFixed(1.5)))),
            _ => roles.SlopeFactors.Contains(term.Over!) ? Core.Covariance.NewRandomSlope(first.Label, term.Over!, free) : Core.Covariance.NewSpatialSlope(first.Label, free, free),
        };
    }

    /// <summary>A table does not say whether 1, 2 and 3 are amounts or classes, nor a text file whether 02 is a number or a code.</summary>
    private IEnumerable<string> CodeWarnings()
    {
        var slopes = Formula.Terms.SelectMany(term => term).Where(variable => variable.PowerDegree is null).ToHashSet();
        string? Warning(Variable variable, Column column) =>
            column.PaddedEntry is not null ? $"has entries such as {column.PaddedEntry}, which were read as numbers. If they are codes"
            : slopes.Contains(variable) && column.Name != Time?.Name && Core.DataChecks.codeCount(MostCodes, column.Numbers!) is { Value: var count }
                ? $"has only {count} different whole numbers, and has one slope in the trend. If they are codes for classes"
            : null;
        return variables.Where(each => each is { IsFactor: false, Variable.Expression: ColumnName })
            .Select(each => (each.Variable, Column: Survey.Table.Usable(each.Variable.Columns.First())))
            .Where(each => !Survey.Coordinates.Contains(each.Column.Name))
            .Select(each => Warning(each.Variable, each.Column) is { } found ? $"Column {Names.Quote(each.Column.Name)} {found}, write factor({Formula.Quote(each.Column.Name)}) in the formula." : null)
            .OfType<string>().Distinct();
    }
}
