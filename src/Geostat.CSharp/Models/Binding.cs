using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

/// <summary>A formula applied to a survey: the core's survey and trend, and the same columns for any targets.</summary>
internal sealed partial class Binding
{
    private readonly (Variable Variable, bool IsFactor)[] variables;
    private readonly ColumnRoles roles;
    private readonly string[] factorColumns;
    private readonly string[] readingWarnings;
    private readonly string[] leftOut;
    private readonly ResponseReader response;
    private readonly Table given;
    private readonly int[]? positions;

    public Binding(Survey survey, Trend trend, ColumnRoles roles)
        : this(survey ?? throw new ArgumentNullException(nameof(survey)), (trend ?? throw new ArgumentNullException(nameof(trend))).Parsed, trend.Mean, roles)
    {
    }

    private Binding(Survey survey, Formula formula, double? mean, ColumnRoles roles)
    {
        (formula, roles, var unused) = SpeltOut(survey, formula.Response is null ? WithResponse(survey, formula, roles) : formula, roles);
        (Formula, covariates, variations) = (formula, CovariatesOf(survey.Table, formula, roles.Covariates), Variation.Parse(roles.Vary));
        OfLength = roles.Length is { } length ? [.. Formula.Parse($"~ log({Formula.Quote(length)})").Terms[0]] : [];
        string[] inputs = [.. roles.Inputs];
        var asked = roles;
        roles = roles with { Inputs = [.. inputs.Union(PartVariables.SelectMany(variable => variable.Columns))] };
        PlaceEffect = roles.RandomEffects.FirstOrDefault(name => name.TrimEnd('\'') == Core.PlaceEffect.Name && !survey.Table.Has(name));
        roles = formula.Responses.Count > 1 ? roles : roles.For(0, 1);
        this.roles = roles = roles with { RandomEffects = [.. roles.RandomEffects.Where(name => name != PlaceEffect)] };
        var several = formula.Responses.Count > 1 ? formula.Responses : [];
        Time = roles.Time is null ? null : TimeOf(survey, roles.Time);
        (given, var spellings) = Spelling.Settled(Time?.Data ?? survey.Table, [.. formula.TermColumns, .. roles.Inputs, .. RequiredFactors, .. roles.RandomFactors]);
        var used = given.Only([.. survey.Coordinates, .. formula.Columns, .. roles.Columns]);
        var complete = CompleteRows.Of(used, several.Count == 0 ? used.ColumnNames : [.. survey.Coordinates, .. formula.TermColumns, .. roles.SharedColumns], several);
        ResponseReader[] readers = several.Count == 0
            ? [new(roles.Kind, formula, complete.Table)]
            : [.. several.Select((each, k) => new ResponseReader(KindOf(roles.For(k, several.Count), formula.For(each, false)), formula.For(each, false), complete.Table))];
        (response, positions) = (readers[0], complete.Positions);
        Survey = survey.With(readers.Aggregate(complete.Table, (table, reader) => reader.Canonical(table))).Unfolded();
        IEnumerable<Variable> read = [.. formula.Terms.SelectMany(term => term).Select(v => v.Base), .. inputs.Select(name => new Variable(new ColumnName(name))), .. PartVariables];
        variables = [.. read.Distinct().Where(v => v.TrendDegree is null).Select(v => (v, v.IsFactor(Survey.Table)))];
        factorColumns = [.. variables.Where(v => v.IsFactor).SelectMany(v => v.Variable.Columns), .. RequiredFactors, .. roles.RandomFactors];
        parts = [.. several.Select((each, k) => PartOf(each, mean, asked.For(k, several.Count)))];
        readingWarnings =
        [
            .. survey.Table.Warnings, .. unused, .. Time?.Warnings ?? [], .. complete.Warnings, .. parts.SelectMany(part => part.Alone.leftOut),
            .. readers.Any(reader => reader.HasLimits) ? [] : readers.SelectMany(reader => reader.Warnings), .. spellings, .. CodeWarnings(), .. Survey.ShoreWarnings(),
        ];
        leftOut = complete.Warnings;
        CoreSurvey = parts is [] ? Observations(Survey.Table) : Stacked();
        CoreTrend = mean is { } known
            ? Core.Trend.NewKnownMean(known)
            : Core.Trend.NewRegression(formula.HasIntercept, formula.Terms.Select(TermOf).ToFSharpList());
    }

    /// <summary>That of the response that is predicted.</summary>
    public Family Family => Predicted.roles.Kind.Family;

    /// <summary>The classes in order, if the response is one of classes.</summary>
    public string[]? Classes => response.Classes;

    /// <summary>Whether what is mapped lies between 0 and 1.</summary>
    public bool IsShare => Family is Family.Binomial or Family.Beta;

    /// <summary>Its column of trials.</summary>
    public string? Trials => Predicted.roles.Kind.Trials;

    /// <summary>The formula with its response spelt out. Of several responses, it describes the one that is predicted.</summary>
    public Formula Formula { get; private set; }

    /// <summary>The times, if the model has any.</summary>
    public TimeAxis? Time { get; }

    /// <summary>The random effect whose levels are the distinct places: <c>place</c>, with primes if a column has that name.</summary>
    public string? PlaceEffect { get; }

    /// <summary>The rows and columns that are used.</summary>
    public Survey Survey { get; }

    public Core.Survey CoreSurvey { get; }

    public Core.Trend CoreTrend { get; }

    /// <summary>Says which rows were left out, and which entries may have been meant otherwise.</summary>
    public IReadOnlyList<string> Warnings
    {
        get => field ??= [.. readingWarnings, .. Time is null ? [] : RepeatedHour.Warnings(Survey, Time)];
        private init;
    }

    /// <summary>The rows that are used, with a number for each limit or label of the response.</summary>
    public Table Numeric => field ??= response.AsNumbers(Survey.Table);

    /// <summary>The columns that targets need besides their coordinates.</summary>
    public IEnumerable<string> TargetColumns =>
        Formula.TermColumns.Concat(roles.Inputs.Where(name => name != roles.Length)).Concat(RequiredFactors).Append(roles.Time).OfType<string>().Select(Survey.Table.Resolve).Except(Survey.Coordinates);

    /// <summary>The rows that are used, with every column that they came with.</summary>
    public Table Rows => field ??= positions is null ? given : given.Select(positions);

    private string[] RequiredFactors => roles.Group is null ? [] : [roles.Group];

    /// <summary>The binding for a method that takes one response and nothing but a trend. <paramref name="method"/> starts a sentence.</summary>
    public static Binding Plain(Survey survey, Trend? trend, string method) => trend?.Responses.Count > 0
        ? throw new GeostatException($"{method} cannot go with several responses. Name one response in the formula (Trend.Formula).")
        : trend?.Parsed.CovarianceTerms is [var term, ..]
        ? throw new GeostatException($"{method} cannot go with {term.Text}, which is part of a covariance. Use plain terms or poly() in the formula (Trend.Formula).")
        : Screened(Survey.Straight(survey, method), trend ?? Trend.Constant, new());

    /// <summary>Whether targets have offsets, given a test of which columns they have.</summary>
    public bool HasOffsets(Func<string, bool> has) => Formula.OffsetColumns.Except(Survey.Coordinates).Any(has);

    /// <summary>Says so if targets lack the offsets, given a test of which columns they have.</summary>
    public string[] OffsetWarnings(Func<string, bool> has) => Predicted.Formula.OffsetColumns.Except(Survey.Coordinates).Distinct().ToArray() is [_, ..] lacking && !HasOffsets(has)
        ? [$"The targets have no {string.Join(" or ", lacking.Select(Names.Quote))}, so the results are for an offset of zero, which under a logarithm is one unit of effort. "
            + "For another effort, give the targets a column or a raster of that name."]
        : [];

    /// <summary>A table with its times read, if the model has any. A whole column settles the order of its dates, so this comes before any slicing.</summary>
    public Table Timed(Table table) => Time is null ? table
        : table.Has(Time.Name) ? Time.Read(table)
        : throw new GeostatException(GeostatErrorKind.UnknownColumn, $"The model needs a time at every target, and there is no column {Names.Quote(Time.Name)} in {table.Source ?? "the table"}. Add one.") { Column = Time.Name };

    /// <summary>The coordinates of the sites that were made from a table, and then its times as they were given.</summary>
    public Table Locations(Core.Sites sites, Table table) => Time is null ? Columns.Of(sites) : Time.Beside(Columns.Of(sites), Timed(table));

    /// <summary>The sites of a table, with the times, covariates and factors of the model.</summary>
    public Core.Sites Targets(Table table)
    {
        table = Timed(Respelt(WithLengths(table)));
        table = Time is not null && factorColumns.Select(Survey.Table.Resolve).Contains(Time.Name) ? Time.SpeltAsData(table) : table;
        var sites = Time is null ? Survey.SitesOf(table) : Core.SitesModule.withTimes(Time.Numbers(table), Survey.SitesOf(table));
        sites = Survey.Shore?.Unfolded is { } shore ? Core.Shores.attach(shore, sites) : sites;
        foreach (var (variable, isFactor) in variables)
        {
            sites = isFactor
                ? Core.SitesModule.withFactor(variable.Label, variable.Labels(table), sites)
                : Core.SitesModule.withCovariate(variable.Label, variable.Numbers(table), sites);
        }

        // A target with no offset or trials gets none.
        if (HasOffsets(table.Has) || (Formula.Offsets.Count > 0 && !HasOffsets(_ => true)))
        {
            sites = Core.SitesModule.withOffset(Formula.Offsets.Select(offset => offset.Numbers(table)).Aggregate((sum, next) => Core.Vectors.plus(1, next, sum)), sites);
        }

        sites = roles.Kind.Trials is { } trials && table.Has(trials) ? Core.SitesModule.withTrials(new Variable(new ColumnName(trials)).Numbers(table), sites) : sites;
        return RequiredFactors.Concat(roles.RandomFactors.Where(table.Has))
            .Aggregate(sites, (sum, name) => Core.SitesModule.withFactor(name, new Variable(new ColumnName(name)).Labels(table), sum));
    }

    /// <summary>The sites with their levels of any <see cref="PlaceEffect"/>, which belongs to a measurement and not to the signal.</summary>
    public Core.Sites WithPlaces(Core.Sites sites, bool areMeasurements) => PlaceEffect is not null && areMeasurements ? Core.SitesModule.withPlaces(PlaceEffect, sites) : sites;

    /// <summary>The result of a fit, whose refusal of a value calls the response by its own name.</summary>
    public T Named<T>(Microsoft.FSharp.Core.FSharpResult<T, Core.GeostatError> result) =>
        result.IsError && result.ErrorValue is Core.GeostatError.OutOfRange { column: Core.SurveyModule.ResponseName } fault
            ? throw GeostatException.Of(Core.GeostatError.NewOutOfRange(Formula.Response!.Label, fault.row, fault.value, fault.requirement))
            : result.OrThrow();

    /// <summary>Other observations of the response that is predicted, less the rows with missing values.</summary>
    public (Core.Survey Survey, CompleteRows Rows) TestSurvey(Table table)
    {
        var own = Predicted.roles;
        bool IsNeeded(string name) => table.Has(name) || !(own.RandomFactors.Contains(name) || name == own.Errors || name == own.Length);
        var used = Timed(table).Only([.. Survey.CoordinatesIn(table), .. Predicted.Formula.Columns, .. own.Columns.Where(IsNeeded)]);
        var complete = CompleteRows.Of(used, used.ColumnNames, []);
        Predicted.RefuseCodes(Predicted.response.AsNumbers(complete.Table));
        return (Predicted.Observations(complete.Table), complete);
    }

    private TimeAxis TimeOf(Survey survey, string name) => survey.Coordinates.Concat(Formula.Response!.Columns).Select(survey.Table.Resolve).Contains(survey.Table.Resolve(name))
        ? throw new GeostatException($"{Names.Quote(name)} cannot be the time (SpatialModel.Time) and also a coordinate or the response. Name another column.")
        : new(survey.Table, name);

    private static Formula WithResponse(Survey survey, Formula formula, ColumnRoles roles)
    {
        var table = survey.Table;
        IEnumerable<string> taken = [.. roles.Columns, .. roles.Covariates, .. formula.CovarianceTerms.Select(term => term.Over).OfType<string>(), .. Variation.Parse(roles.Vary).SelectMany(each => each.Formula.TermColumns)];
        string[] candidates = survey.ValueColumn is { } named
            ? [named]
            : [.. table.ColumnNames.Except([.. survey.Coordinates, table.Georeference?.X ?? "", table.Georeference?.Y ?? "", .. formula.Columns.Select(table.Resolve), .. taken.Where(table.Has).Select(table.Resolve)]).Where(table.LooksNumeric)];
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
            "logit" => Core.Transform.Logit,
            "sqrt" => Core.Transform.SquareRoot,
            _ => Core.Transform.Identity,
        };
        var scale = new Core.ResponseScale(transform, Formula.Multiplier, Formula.Shift);
        var survey = Core.SurveyModule.onScale(scale, WithPlaces(Targets(table), true), transform.IsIdentity ? values : Formula.UntransformedResponse!.Numbers(table)).OrThrow();
        survey = Core.SurveyModule.asGiven(response.Marked(survey, entries));
        return roles.Errors is { } name && table.Has(name)
            ? Core.SurveyModule.withErrorsNamed(table.Resolve(name), table.NumbersArray(name), survey).OrThrow()
            : survey;
    }

    private Core.Term TermOf(IReadOnlyList<Variable> product)
    {
        Core.Term Simple(Variable variable) =>
            variable.TrendDegree is { } degree ? Core.Term.NewPolynomial(degree)
            : variable.PowerDegree is not null && variables.Contains((variable.Base, true)) ? throw new GeostatException($"{variable.Label} needs numbers, and {Names.Quote(variable.Base.Label)} has classes. Use it as a plain term.")
            : variable.PowerDegree is { } highest ? Core.Term.NewPowers(variable.Base.Label, highest)
            : variables.Contains((variable, true)) ? Core.Term.NewFactor(variable.Label)
            : Core.Term.NewCovariate(variable.Label);
        return product.Count == 1 ? Simple(product[0]) : Core.Term.NewInteraction(product.Select(Simple).ToFSharpList());
    }
}
