using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

/// <summary>A formula applied to a survey: the core's survey and trend, and the same columns for any targets.</summary>
internal sealed class Binding
{
    private readonly (Variable Variable, bool IsFactor)[] variables;
    private readonly string[] requiredFactors;
    private readonly string[] optionalFactors;
    private readonly string[] errorColumns;
    private readonly string[] factorColumns;
    private readonly string[] trialColumns;
    private readonly ResponseReader response;
    private readonly Table given;

    public Binding(Survey survey, Trend trend, string? group = null, IEnumerable<string>? randomEffects = null, string? errors = null, ResponseKind? kind = null)
    {
        ArgumentNullException.ThrowIfNull(survey);
        ArgumentNullException.ThrowIfNull(trend);
        (requiredFactors, optionalFactors, errorColumns) = (group is null ? [] : [group], [.. randomEffects ?? []], errors is null ? [] : [errors]);
        kind ??= new();
        Family = kind.Family;
        trialColumns = kind.Trials is null ? [] : [kind.Trials];
        Formula = trend.Parsed.Response is null ? WithResponse(survey, trend.Parsed) : trend.Parsed;
        if (Formula.Offsets.Count > 0 && kind.Family == Family.Gaussian)
        {
            throw new GeostatException("offset() is for a fitted model with a link (SpatialModel.Family). For Gaussian values or a variogram, subtract it from the response, as in I(y - z) ~ 1.");
        }

        var complete = CompleteRows(survey.Table.Only([.. survey.Coordinates, .. Formula.Columns, .. requiredFactors, .. optionalFactors, .. errorColumns, .. trialColumns]), out var warnings);
        response = new(kind, Formula, complete);
        Survey = survey.With(response.Canonical(complete));
        variables = [.. Formula.Terms.SelectMany(term => term).Distinct().Where(v => v.TrendDegree is null).Select(v => (v, v.IsFactor(Survey.Table)))];
        factorColumns = [.. variables.Where(v => v.IsFactor).SelectMany(v => v.Variable.Columns), .. requiredFactors, .. optionalFactors];
        Warnings = [.. survey.Table.Warnings, .. warnings, .. response.Warnings, .. Spelling.Warnings(Survey.Table, factorColumns)];
        (given, CoreSurvey) = (survey.Table, Observations(Survey.Table));
        CoreTrend = trend.Mean is { } mean
            ? Core.Trend.NewKnownMean(mean)
            : Core.Trend.NewRegression(Formula.HasIntercept, Formula.Terms.Select(TermOf).ToFSharpList());
    }

    public Family Family { get; }

    /// <summary>The formula with its response spelt out.</summary>
    public Formula Formula { get; }

    /// <summary>The rows and columns that are used.</summary>
    public Survey Survey { get; }

    public Core.Survey CoreSurvey { get; }

    public Core.Trend CoreTrend { get; }

    /// <summary>Says which rows were left out, and which levels look alike.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The rows that are used, with a number for each limit or label of the response.</summary>
    public Table Numeric => field ??= response.AsNumbers(Survey.Table);

    /// <summary>The columns that targets need besides their coordinates.</summary>
    public IEnumerable<string> TargetColumns =>
        Formula.TermColumns.Concat(requiredFactors).Select(Survey.Table.Resolve).Except(Survey.Coordinates);

    /// <summary>The rows that are used, with every column that they came with.</summary>
    public Table Rows => field ??= given.RowCount == Survey.Count ? given
        : given.Select([.. Enumerable.Range(0, given.RowCount).Except(Survey.Table.ColumnNames.SelectMany(given.MissingRows))]);

    /// <summary>
    /// The unused columns that could divide the rows into folds, such as a station or a drill hole: complete, and with labels or whole
    /// numbers that repeat. A saved model keeps them.
    /// </summary>
    public IReadOnlyList<Column> Categories() =>
    [
        .. Rows.Columns.ExceptBy(Survey.Table.ColumnNames, column => column.Name).Where(column => column.Fault is null
            && !Enumerable.Range(0, column.Length).Any(column.IsMissing)
            && (column.IsNumeric
                ? column.Numbers!.All(double.IsInteger) && column.Numbers!.Distinct().Count() is > 1 and var levels && 2 * levels <= column.Length
                : column.Text!.Distinct().Count() is > 1 and var labels && labels < column.Length)),
    ];

    /// <summary>The sites of a table, with the covariates and factors of the model.</summary>
    public Core.Sites Targets(Table table)
    {
        table = Spelling.Respelt(table, factorColumns, Survey.Table);
        var sites = Survey.SitesOf(table);
        foreach (var (variable, isFactor) in variables)
        {
            sites = isFactor
                ? Core.SitesModule.withFactor(variable.Label, variable.Labels(table), sites)
                : Core.SitesModule.withCovariate(variable.Label, variable.Numbers(table), sites);
        }

        // A target with no offset or trials gets none.
        if (Formula.OffsetColumns.Except(Survey.Coordinates).DefaultIfEmpty(Survey.Coordinates[0]).Any(table.Has) && Formula.Offsets.Count > 0)
        {
            sites = Core.SitesModule.withOffset(Formula.Offsets.Select(offset => offset.Numbers(table)).Aggregate((sum, next) => Core.Vectors.plus(1, next, sum)), sites);
        }

        sites = trialColumns.Where(table.Has).Aggregate(sites, (sum, name) => Core.SitesModule.withTrials(new Variable(new ColumnName(name)).Numbers(table), sum));
        return requiredFactors.Concat(optionalFactors.Where(table.Has))
            .Aggregate(sites, (sum, name) => Core.SitesModule.withFactor(name, new Variable(new ColumnName(name)).Labels(table), sum));
    }

    /// <summary>The result of a fit, whose refusal of a value calls the response by its own name.</summary>
    public T Named<T>(Microsoft.FSharp.Core.FSharpResult<T, Core.GeostatError> result) =>
        result.IsError && result.ErrorValue is Core.GeostatError.OutOfRange { column: Core.SurveyModule.ResponseName } fault
            ? throw new GeostatException(Interop.WithOurNames(Core.GeostatError.NewOutOfRange(Formula.Response!.Label, fault.row, fault.value, fault.requirement).Message))
            : result.OrThrow();

    /// <summary>Other observations of the same response, less the rows with missing values.</summary>
    public Core.Survey TestSurvey(Table table, out IReadOnlyList<string> warnings) => Observations(CompleteRows(
        table.Only([.. Survey.CoordinatesIn(table), .. Formula.Columns, .. trialColumns, .. requiredFactors, .. optionalFactors.Concat(errorColumns).Where(table.Has)]), out warnings));

    private static Table CompleteRows(Table table, out IReadOnlyList<string> warnings)
    {
        var gaps = table.ColumnNames.Select(name => (Name: name, Rows: table.MissingRows(name))).Where(gap => gap.Rows.Length > 0).ToList();
        int[] dropped = [.. gaps.SelectMany(gap => gap.Rows).Distinct().Order()];
        var causes = string.Join(", ", gaps.Select(gap => $"{Names.Quote(gap.Name)} in {gap.Rows.Length}"));
        if (dropped.Length > 0 && dropped.Length == table.RowCount)
        {
            throw new GeostatException($"Every row{table.OfSource} lacks a value that the model needs ({causes}). Use other columns.");
        }

        var rows = Names.List(dropped.Select(row => table.RowNumber(row).ToString(System.Globalization.CultureInfo.InvariantCulture)), dropped.Length, 8);
        warnings = dropped.Length == 0 ? [] : [$"Left out {dropped.Length} of {table.RowCount} rows for missing values ({causes}): row {rows}."];
        return dropped.Length == 0 ? table : table.Select([.. Enumerable.Range(0, table.RowCount).Except(dropped)]);
    }

    private Formula WithResponse(Survey survey, Formula formula)
    {
        var table = survey.Table;
        string[] candidates = survey.ValueColumn is { } named
            ? [named]
            : [.. table.ColumnNames.Except([.. survey.Coordinates, table.Georeference?.X ?? "", table.Georeference?.Y ?? "", .. formula.Columns.Concat(requiredFactors).Concat(optionalFactors).Concat(errorColumns).Concat(trialColumns).Select(table.Resolve)]).Where(table.LooksNumeric)];
        return candidates.Length == 1
            ? Formula.Parse($"{Formula.Quote(candidates[0])} {formula.Text.Trim()}")
            : throw new GeostatException(candidates.Length == 0
                ? $"There is no numeric column to model besides the coordinates{table.OfSource}. Check the file, or name the coordinates (Survey.FromTable)."
                : $"Several columns could be the response: {Names.List(candidates.Select(Names.Quote), candidates.Length, 20)}. "
                    + $"Choose one with a formula (Trend.Formula), such as '{Formula.Quote(candidates[^1])} ~ 1'.");
    }

    private Core.Survey Observations(Table entries)
    {
        var table = response.AsNumbers(entries);
        // The formula's own evaluation comes first, as its errors name the column and suggest a formula.
        var values = Formula.Response!.Numbers(table);
        var transform = Formula.ResponseTransform switch
        {
            "log" => Core.Transform.Log,
            "log10" => Core.Transform.Log10,
            "sqrt" => Core.Transform.SquareRoot,
            _ => Core.Transform.Identity,
        };
        var scale = new Core.ResponseScale(transform, Formula.Multiplier, Formula.Shift, false);
        var survey = Core.SurveyModule.onScale(scale, Targets(table), transform.IsIdentity ? values : Formula.UntransformedResponse!.Numbers(table)).OrThrow();
        survey = response.Marked(survey, entries);
        return errorColumns is [var name] && table.Has(name)
            ? Core.SurveyModule.withErrorsNamed(table.Resolve(name), table.NumbersArray(name), survey).OrThrow()
            : survey;
    }

    private Core.Term TermOf(IReadOnlyList<Variable> product)
    {
        Core.Term Simple(Variable variable) =>
            variable.TrendDegree is { } degree ? Core.Term.NewPolynomial(degree)
            : variables.Contains((variable, true)) ? Core.Term.NewFactor(variable.Label)
            : Core.Term.NewCovariate(variable.Label);
        return product.Count == 1 ? Simple(product[0]) : Core.Term.NewInteraction(product.Select(Simple).ToFSharpList());
    }
}
