using System.Globalization;
using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

internal sealed partial class Binding
{
    public ColumnRoles Roles => roles;

    /// <summary>The covariates and factors that the model reads.</summary>
    public IEnumerable<Variable> Variables => variables.Select(each => each.Variable);
}

/// <summary>
/// A fit that was made in the core, as a <see cref="SpatialModel"/> and a table that give the same likelihood. Where its sites were read from
/// a table, that table's names, formula and coordinate system are kept as far as they still give the fit's own numbers.
/// </summary>
internal sealed class CoreFit
{
    private readonly Core.Survey data;
    private readonly Core.Sites sites;

    /// <summary>The formula that the survey was made by, if any.</summary>
    private readonly Binding? source;

    /// <summary>The table's row of each observation, and the first observation in each row. With several responses a row is a sample.</summary>
    private readonly int[] rowOf, firsts;

    /// <summary>The columns that have a job, and so cannot be given another.</summary>
    private readonly HashSet<string> taken;

    private Table table;

    public CoreFit(Core.Fit fit)
    {
        (data, sites) = (fit.Likelihood.Survey, fit.Likelihood.Survey.Sites);
        (source, taken) = (sites.Origin?.Value.Source as Binding, [.. sites.AxisNames]);
        int[] all = [.. Enumerable.Range(0, data.Count)];
        var stack = sites.Stack?.Value;
        firsts = stack is null ? all : [.. all.DistinctBy(i => stack.SampleOf[i]).OrderBy(sites.Row)];
        var rowOfSample = stack is null ? null : firsts.Index().ToDictionary(first => stack.SampleOf[first.Item], first => first.Index);
        rowOf = stack is null ? all : Array.ConvertAll(stack.SampleOf, sample => rowOfSample![sample]);
        table = Places(source?.Rows ?? sites.Origin?.Value.Source as Table);

        Model = WithColumns(CoreCovariances.Describing(Settings(fit), fit), fit);
        var binding = Model.BindAsGiven(Survey.Exactly(table, sites.AxisNames, sites.IsLonLat).With(sites.Shore is { } shore ? ShoreLine.Of(shore.Value) : null));
        Binding = data.Focus > 0 ? binding.For(stack!.Responses[data.Focus]) : binding;
        int[] order = stack is null ? all : [.. all.OrderBy(i => stack.ResponseOf[i]).ThenBy(i => rowOf[i])];
        IsReordered = !order.SequenceEqual(all);
        Confirm(Binding.CoreSurvey, IsReordered ? Core.SurveyModule.select(order, data) : data);
    }

    public SpatialModel Model { get; }

    public Binding Binding { get; }

    /// <summary>Whether the table has the observations of several responses in another order than the fit.</summary>
    public bool IsReordered { get; }

    private static SpatialModel Settings(Core.Fit fit)
    {
        var (engine, response, sampled) = (fit.Likelihood.Engine, fit.Problem.Response, fit.Posterior?.Value.Options);
        var (usual, spectral) = (new SpatialModel(Covariance.None()), engine as Core.Engine.Spectral);
        var families = Array.ConvertAll(response.Distributions, FamilyOf);
        return usual with
        {
            Method = fit.Likelihood.Method.IsReml ? Method.Reml : Method.Ml,
            Engine = Enum.Parse<Engine>(engine.Name, ignoreCase: true),
            Neighbours = (engine as Core.Engine.Vecchia)?.neighbours ?? usual.Neighbours,
            SubsetSize = (engine as Core.Engine.Pooled)?.size ?? usual.SubsetSize,
            SpectralForm = spectral?.form switch { { IsPlain: true } => SpectralForm.Plain, { IsGuyon: true } => SpectralForm.Guyon, _ => SpectralForm.Debiased },
            SpectralTrend = spectral?.trend.IsFrequency == true ? SpectralTrend.Frequency : SpectralTrend.LeastSquares,
            Information = engine.IsExact && fit.Information.IsExpected ? Information.Expected : Information.Average,
            Fixed = fit.Parameters.Where(parameter => parameter.IsFixed).ToDictionary(parameter => parameter.Name, parameter => parameter.Value),
            Start = fit.Problem.Layout.Slots.Where(slot => slot.Setting.IsStartAt).ToDictionary(slot => slot.Name, slot => ((Core.Parameter.StartAt)slot.Setting).start),
            Family = families.Distinct().Count() == 1 ? families[0] : Family.Gaussian,
            Families = families.Distinct().Count() == 1 ? [] : families,
            Transform = SpatialModel.TransformOf(response),
            LambdaBounds = response.LambdaBounds,
            CensorsZeros = response.CensorsZeros,
            Outliers = response.Outliers is null ? OutlierHandling.Auto : OutlierHandling.Downweight,
            Bayesian = sampled is not null,
            PlugIn = sampled is null && fit.Results.Allowance.IsPlugIn,
            Priors = sampled?.GivenPriors.ToDictionary(prior => prior.Key, prior => new Prior(prior.Value)) ?? [],
            Draws = sampled?.KeptDraws.OrNull(),
            Seed = sampled?.SamplerSeed ?? usual.Seed,
        };
    }

    private static Family FamilyOf(Core.Response response) =>
        Enum.GetValues<Family>().Cast<Family?>().FirstOrDefault(family => !response.IsCustom && !family!.Value.HasParts() && SpatialModel.ResponseOf(family.Value).Name == response.Name)
        ?? throw new GeostatException($"The response family {Names.Quote(response.Name)} is a function of your own, which a saved model cannot hold. Predict from the fit itself.");

    /// <summary>Refuses a table that does not give the fit's data back, as one row cannot hold two values of a column.</summary>
    private static void Confirm(Core.Survey made, Core.Survey given)
    {
        var (a, b) = (made.Sites, given.Sites);
        (string What, bool Agrees)[] checks =
        [
            ("the values", made.Count == given.Count && made.Response.Zip(given.Response, (x, y) => Math.Abs(x - y) <= 1e-9 * (1 + Math.Abs(y))).All(near => near)
                && made.Limits.SequenceEqual(given.Limits.Any(side => side != 0) ? given.Limits : [])),
            ("the errors", made.Errors.SequenceEqual(given.Errors)),
            ("the offsets", Core.SitesModule.offsets(a).SequenceEqual(Core.SitesModule.offsets(b))),
            ("the trials", Core.SitesModule.trials(a).SequenceEqual(Core.SitesModule.trials(b))),
            ("the coordinates", a.Axes.Zip(b.Axes, Enumerable.SequenceEqual).All(same => same)),
            .. a.Covariates.Select(column => (Names.Quote(column.Key), b.Covariates.TryFind(column.Key)?.Value.SequenceEqual(column.Value) == true)),
            .. a.Factors.Select(column => (Names.Quote(column.Key), Equals(column.Value, b.Factors.TryFind(column.Key)?.Value))),
        ];
        if (Array.Find(checks, check => !check.Agrees).What is { } what)
        {
            throw new GeostatException($"The fit's data cannot be put in one table, which would change {what}. "
                + "Give each coordinate, response, covariate and factor a name of its own, and each sample one value of it.");
        }
    }

    /// <summary>The value in the data's units, with no more digits than it takes to give the same value on the model's scale.</summary>
    private static double Measured(Core.ResponseScale scale, double value) =>
        Core.ResponseScaleModule.back(scale, value) is var back && double.Parse(back.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) is var tidy
        && Core.ResponseScaleModule.forward(scale, tidy) == value ? tidy : back;

    private static string OnScale(Core.ResponseScale scale, string column)
    {
        var inner = (scale.Multiplier == 1 ? "" : $"{Column.Label(scale.Multiplier)} * ") + Formula.Quote(column)
            + (scale.Shift == 0 ? "" : $" {(scale.Shift < 0 ? '-' : '+')} {Column.Label(Math.Abs(scale.Shift))}");
        return scale.IsPlain ? inner : $"{(scale.Outer.IsLog ? "log" : scale.Outer.IsLog10 ? "log10" : scale.Outer.IsLogit ? "logit" : "sqrt")}({inner})";
    }

    /// <summary>The rows of the table that the sites were read from or, failing those, only the coordinates.</summary>
    private Table Places(Table? read)
    {
        int[] numbers = Array.ConvertAll(firsts, sites.Row);
        bool AreThePlaces(Table rows) => sites.AxisNames.Zip(sites.Axes).All(axis => rows.NumbersArray(axis.First).SequenceEqual(ByRow(axis.Second)));
        if (read is not null && AreThePlaces(read))
        {
            return read;
        }

        var byNumber = Enumerable.Range(0, read?.RowCount ?? 0).ToLookup(row => read!.RowNumber(row));
        if (numbers.All(number => byNumber[number].Count() == 1) && read!.Select(Array.ConvertAll(numbers, number => byNumber[number].First())) is var some && AreThePlaces(some))
        {
            return some;
        }

        // Two samples at one place are told apart by their row numbers.
        var places = Columns.Of(sites.AxisNames, sites.Axes.Select(ByRow)).With(read?.Georeference).WithOrigin(read?.Origin ?? new());
        return sites.Stack is null || numbers.Distinct().Count() == numbers.Length ? places.WithRowNumbers(numbers) : places;
    }

    private T[] ByRow<T>(T[] values) => Array.ConvertAll(firsts, i => values[i]);

    private SpatialModel WithColumns(SpatialModel model, Core.Fit fit)
    {
        var regression = fit.Likelihood.Trend as Core.Trend.Regression;
        static IEnumerable<Core.Term> Simple(Core.Term term) => term is Core.Term.Interaction product ? product.terms.SelectMany(Simple) : [term];
        var terms = regression?.terms.Select(term => Simple(term).ToList()).ToList() ?? [];
        var texts = terms.SelectMany(term => term).Distinct().ToDictionary(term => term, AddTerm);
        var parts = new CoreCovariateParts(
            fit.Problem.Layout.Model,
            term => texts.TryGetValue(term, out var text) ? text : texts[term] = AddTerm(term),
            name => sites.Covariates.ContainsKey(name) ? Core.Term.NewCovariate(name) : Core.Term.NewFactor(name));
        var (ofParts, covariates, vary) = (parts.Terms, parts.Covariates, parts.Vary);
        foreach (var factor in model.RandomEffects.Concat(parts.SlopeFactors).Append(model.Group).OfType<string>())
        {
            AddFactor(factor, isEffect: factor != model.Group);
        }

        foreach (var name in model.Covariance.Inputs)
        {
            Put(sites.Covariates.TryFind(name) is { } numbers ? new(name, ByRow(numbers.Value), null) : new(name, null, Labels(name)) { IsSettled = true });
        }

        var isAsRead = ReferenceEquals(source?.CoreSurvey.Response, data.Response) && ReferenceEquals(source!.CoreSurvey.Limits, data.Limits)
            && source.EachAlone.Select((alone, k) => (alone.Family == Family.Binomial) == (model.Families.DefaultIfEmpty(model.Family).ElementAt(model.Families is [] ? 0 : k) == Family.Binomial)).All(same => same);
        string[] responses = isAsRead ? [.. source!.EachAlone.Select(alone => alone.Formula.Response!.Text)] : [.. data.Scales.Select(AddResponse)];
        taken.UnionWith(isAsRead ? source!.EachAlone.SelectMany(alone => alone.Formula.Response!.Columns).Select(table.Resolve) : []);
        string[] right = [.. regression?.intercept == false ? ["0"] : terms is [] ? ["1"] : Array.Empty<string>(), .. terms.Select(term => string.Join(':', term.Select(each => texts[each]))), .. ofParts, .. AddOffsets()];
        var trend = Trend.Formula($"{(responses is [var only] ? only : $"cbind({string.Join(", ", responses)})")} ~ {string.Join(" + ", right)}");
        return model with
        {
            Trend = fit.Likelihood.Trend is Core.Trend.KnownMean known ? trend.WithKnownMean(known.mean) : trend.InOrder(terms.Select(term => term.Select(Core.TrendModule.label))),
            Covariates = covariates,
            Vary = vary,
            Censored = data.Limits.Any(side => side != 0),
            Presence = isAsRead ? source!.Roles.Kind.Presence : null,
            Trials = Core.SitesModule.hasTrials(sites) ? AddNumbers(source?.Roles.Kind.Trials ?? "trials", GreatestInRow(Core.SitesModule.trials(sites))) : null,
            ErrorColumn = data.Errors is [] || sites.Stack is not null ? null : AddNumbers(source?.Roles.Errors ?? "error", data.Errors),
            ErrorColumns = data.Errors is [] ? [] : [.. sites.Stack?.Value.Responses.Select(AddErrors) ?? []],
            Time = fit.Form is null ? null : AddTimes(sites.Times!.Value),
        };
    }

    /// <summary>The text of a term: its name as a formula's own, such as <c>sqrt(dist)</c>, if the table gives it so, and otherwise a column of that name.</summary>
    private string AddTerm(Core.Term term)
    {
        var name = Core.TrendModule.label(term);
        var written = source?.Variables.FirstOrDefault(variable => variable.Label == name && variable.Text != Formula.Quote(name));
        if (term is Core.Term.Polynomial or Core.Term.Powers)
        {
            return term is Core.Term.Powers powers ? $"poly({AddTerm(Core.Term.NewCovariate(powers.name))}, {powers.degree})" : name;
        }

        if (written is not null && written.Columns.All(table.Has) && written.IsFactor(table) == term.IsFactor
            && (term.IsFactor ? written.Labels(table).SequenceEqual(Labels(name)) : written.Expression!.Evaluate(table).SequenceEqual(ByRow(sites.Covariates[name]))))
        {
            taken.UnionWith(written.Columns.Select(table.Resolve));
            return written.Text;
        }

        Put(term.IsFactor ? new(name, null, Labels(name)) { IsSettled = true } : new(name, ByRow(sites.Covariates[name]), null));
        return Formula.Quote(name);
    }

    private void AddFactor(string name, bool isEffect)
    {
        var labels = Labels(name);
        if (isEffect && name.TrimEnd('\'') == Core.PlaceEffect.Name && Core.SitesModule.withPlaces(name, sites).Factors[name].Equals(sites.Factors[name]))
        {
            table = table.Without(name);
        }
        else if (!taken.Contains(name) || !table.Labels(name).SequenceEqual(labels))
        {
            Put(new(name, null, labels) { IsSettled = true });
        }
    }

    /// <summary>The text of a response. A column that has its values is taken to be it, and lends it its name.</summary>
    private string AddResponse(Core.ResponseScale scale, int response)
    {
        var stack = sites.Stack?.Value;
        var own = stack is null ? rowOf : Core.StackModule.positions(response, stack);
        var values = Columns.Spread(Array.ConvertAll(own, i => data.Response[i]), Array.ConvertAll(own, i => rowOf[i]), firsts.Length);
        var found = Spare().FirstOrDefault(column => column.Numbers!.Select(number => Core.ResponseScaleModule.forward(scale, number)).SequenceEqual(values));
        var (name, numbers) = (stack?.Responses[response] ?? found?.Name ?? Unused("value"), found?.Numbers ?? Array.ConvertAll(values, value => Measured(scale, value)));
        var limits = data.Limits is not [] && own.Any(i => data.Limits[i] != 0) ? new string?[numbers.Length] : null;
        foreach (var i in limits is null ? [] : own)
        {
            var (lower, upper) = Core.SurveyModule.bounds(data, i);
            var number = Column.Label(numbers[rowOf[i]]);
            limits![rowOf[i]] = lower == upper ? number
                : double.IsInfinity(lower) ? "<" + number
                : double.IsInfinity(upper) ? ">" + number
                : $"[{Column.Label(Measured(scale, lower))}, {Column.Label(Measured(scale, upper))}]";
        }

        Put(new(name, limits is null ? numbers : Column.Parse(limits), limits));
        return OnScale(scale, name);
    }

    /// <summary>The column of one response's known errors, if it has any.</summary>
    private string? AddErrors(string name, int response)
    {
        var own = Core.SurveyModule.positions(response, data);
        var errors = Columns.Spread(Array.ConvertAll(own, i => data.Errors[i]), Array.ConvertAll(own, i => rowOf[i]), firsts.Length);
        return own.All(i => data.Errors[i] == 0) ? null : Put(new(Spare().FirstOrDefault(column => column.Numbers!.SequenceEqual(errors))?.Name ?? Unused("error_" + name), errors, null));
    }

    /// <summary>For each observation, the value furthest from zero in its row. A response with no trials has 1 there, and one with no offset 0.</summary>
    private double[] GreatestInRow(double[] values)
    {
        var greatest = new double[firsts.Length];
        Array.ForEach([.. Enumerable.Range(0, values.Length)], i => greatest[rowOf[i]] = Math.MaxMagnitude(greatest[rowOf[i]], values[i]));
        return Array.ConvertAll(rowOf, row => greatest[row]);
    }

    private string[] AddOffsets()
    {
        var (offsets, written) = (ByRow(GreatestInRow(Core.SitesModule.offsets(sites))), source?.Formula.Offsets ?? []);
        return !Core.SitesModule.hasOffset(sites) ? []
            : written.Count > 0 && written.SelectMany(offset => offset.Columns).All(table.Has)
                && written.Select(offset => offset.Expression!.Evaluate(table)).Aggregate((sum, next) => Core.Vectors.plus(1, next, sum)).SequenceEqual(offsets)
            ? [.. written.Select(offset => offset.Text)]
            : [$"offset({Formula.Quote(Put(new(Unused("offset"), offsets, null)))})"];
    }

    private string AddTimes(double[] times) =>
        source?.Time is { AreDates: true } dates && table.Has(dates.Name) && table.Usable(dates.Name).Numbers?.SequenceEqual(times) == true ? dates.Name : AddNumbers(source?.Time?.Name ?? "time", times);

    /// <summary>The name of a column with these numbers: this one or another of the table's, or else a new one.</summary>
    private string AddNumbers(string name, double[] values)
    {
        var numbers = ByRow(values);
        var found = table.Columns.Where(column => column.Name == name && column.IsNumeric).Concat(Spare()).FirstOrDefault(column => column.Numbers!.SequenceEqual(numbers));
        return Put(new(found?.Name ?? Unused(name), numbers, null) { IsSettled = true });
    }

    private string?[] Labels(string factor) => ByRow<string?>(Core.FactorModule.labels(sites.Factors[factor]));

    private IEnumerable<Column> Spare() => table.Columns.Where(column => column is { IsNumeric: true, Fault: null } && !taken.Contains(column.Name));

    private string Unused(string name) => table.Has(name) ? Unused(name + "_") : name;

    private string Put(Column column)
    {
        table = table.WithColumn(column);
        taken.Add(column.Name);
        return column.Name;
    }
}
