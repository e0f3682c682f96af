using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

/// <summary>A delta model is two ordinary ones, and a model of classes is one for each class against the rest. This makes those, and fits them.</summary>
internal static class ModelParts
{
    public const string Presence = "presence", Amount = "amount";

    public static bool HasParts(this Family family) => family is Family.Categorical or Family.DeltaGamma or Family.DeltaLognormal or Family.DeltaPoisson or Family.DeltaNegativeBinomial;

    public static string[] NamesOf(Binding whole) => whole.Classes ?? [Presence, Amount];

    /// <summary>The data of each part.</summary>
    public static Survey[] Surveys(Binding whole)
    {
        var (values, table) = (whole.CoreSurvey.Response, whole.Survey.Table);
        var name = table.Resolve(whole.Formula.Response!.Columns.First());
        return whole.Classes is { } classes
            ? [.. classes.Select((_, k) => Array.ConvertAll(values, string? (code) => code == k ? ">0" : "<0")).Select(sides => whole.Survey.With(table.WithColumn(new(name, Column.Parse(sides), sides))))]
            :
            [
                whole.Survey.With(table.WithOwned(name, Array.ConvertAll(values, value => value > 0 ? 1.0 : 0))).TakingCodesAsNumbers(),
                whole.Survey.With(table.Select([.. Enumerable.Range(0, values.Length).Where(row => values[row] > 0)])).TakingCodesAsNumbers(),
            ];
    }

    public static FittedModel Fit(SpatialModel model, Binding whole, Core.FitOptions options, IEnumerable<string> warnings)
    {
        Check(model, whole);
        var (surveys, shrunk) = (Surveys(whole), ShrunkFactors(whole));
        var plain = model.BoundBy(whole) with { Family = Family.Gaussian };
        string[] notes = whole.Classes is not null ? [] : [.. shrunk.Select(factor =>
            $"A level of {factor.Label} has only zeros or none, so its own effect would be infinite. The levels are fitted as a random effect instead, which draws each toward the rest.")];
        return new(model, whole, whole.Classes is null ? Delta(plain, whole, surveys, shrunk, options) : Classes(plain, whole, surveys, shrunk, options), [.. warnings, .. notes]);
    }

    /// <summary>A parameter's or a coefficient's name within the whole: <c>range[amount]</c>, or <c>random[lab,amount]</c>.</summary>
    public static string Named(string name, string part) => name.EndsWith(']') ? $"{name[..^1]},{part}]" : $"{name}[{part}]";

    private static void Check(SpatialModel model, Binding whole)
    {
        if (whole.Responses.Count > 0 || whole.Formula.Response!.Expression is not ColumnName || model.Families is not [] || model.Trend.Mean is not null)
        {
            throw new GeostatException("Classes and delta families (SpatialModel.Family) take one column as it was recorded, and estimate its mean. Name it alone before the ~ of the formula (Trend.Formula).");
        }

        (Core.Feature Feature, bool IsThere)[] features =
        [
            (Core.Feature.Family, true), (Core.Feature.Limits, model.Censored), (Core.Feature.BoxCox, model.HasTransform),
            (Core.Feature.KnownErrors, model.ErrorColumn is not null), (Core.Feature.Downweighting, model.Outliers == OutlierHandling.Downweight),
        ];
        Core.Combinations.check(features.Where(each => each.IsThere).Select(each => each.Feature).ToFSharpList()).OrThrow();
        whole.Named(Core.ResponseModule.checkValues(whole.Classes is null ? Core.Response.Tweedie : Core.Response.Gaussian, whole.CoreSurvey));
        if (whole.Classes is { } classes)
        {
            Core.Classes.check(classes.Length).OrThrow();
            if (model.Bayesian || model.SetsPosterior || whole.Formula.Offsets.Count > 0)
            {
                throw new GeostatException("A model of classes has a prior of its own and no offset. Leave out the averaging (SpatialModel.Bayesian) or the offset().");
            }
        }
        else if (whole.CoreSurvey.Response.Count(value => value > 0) is var positive && (positive == 0 || positive == whole.Survey.Count))
        {
            throw new GeostatException($"A delta family needs both zeros and amounts, and {(positive == 0 ? "every" : "no")} value is zero. Check the column, or choose another family (SpatialModel.Family).");
        }
    }

    /// <summary>The factors of the trend that have a level with no presence or no absence. Some class is bound to be absent from a level, so there it is all of them.</summary>
    private static Variable[] ShrunkFactors(Binding whole)
    {
        var (table, values) = (whole.Survey.Table, whole.CoreSurvey.Response);
        bool IsOneSided(Variable factor) => whole.Classes is not null || factor.Labels(table).Zip(values).GroupBy(row => row.First, row => row.Second > 0).Any(level => level.Distinct().Count() == 1);
        return [.. whole.Formula.Terms.Where(term => term.Count == 1).Select(term => term[0]).Where(each => each.Expression is ColumnName && each.IsFactor(table) && IsOneSided(each))];
    }

    private static Trend TrendOf(Formula formula, string response, Variable[] shrunk, bool withOffsets)
    {
        string[] terms =
        [
            formula.HasIntercept || shrunk is not [] ? "1" : "0",
            .. formula.Terms.Select(term => term is [var only] && shrunk.Contains(only) ? $"(1 | {Formula.Quote(only.Columns.First())})" : string.Join(':', term.Select(each => each.Text))),
            .. formula.CovarianceTerms.Select(term => term.Text),
            .. formula.Offsets.Where(_ => withOffsets).Select(offset => offset.Text),
        ];
        return Trend.Formula($"{response} ~ {string.Join(" + ", terms is ["1", _, ..] ? terms[1..] : terms)}");
    }

    /// <summary>The settings of one part. A bare name is for both, unless it is a parameter of the amounts' family.</summary>
    private static Dictionary<string, double> SettingsOf(IReadOnlyDictionary<string, double> all, string part)
    {
        static (string Name, string? Part) Split(string name) => Array.Find([Presence, Amount], each => name.EndsWith($"[{each}]", StringComparison.Ordinal) || name.EndsWith($",{each}]", StringComparison.Ordinal)) is { } own
            ? (name[^(own.Length + 2)] == '[' ? name[..^(own.Length + 2)] : name[..^(own.Length + 2)] + "]", own)
            : (name, name == "dispersion" ? Amount : null);
        return all.Select(each => (Key: Split(each.Key), each.Value)).Where(each => (each.Key.Part ?? part) == part).OrderBy(each => each.Key.Part is not null)
            .GroupBy(each => each.Key.Name).ToDictionary(same => same.Key, same => same.Last().Value);
    }

    private static FittedModel[] Delta(SpatialModel model, Binding whole, Survey[] surveys, Variable[] shrunk, Core.FitOptions options)
    {
        var response = whole.Formula.Response!.Text;
        var amounts = whole.Family switch
        {
            Family.DeltaGamma => Family.Gamma,
            Family.DeltaPoisson => Family.TruncatedPoisson,
            Family.DeltaNegativeBinomial => Family.TruncatedNegativeBinomial,
            _ => Family.Gaussian,
        };
        FittedModel Part(string name, Family family, Survey survey)
        {
            var own = model with
            {
                Family = family,
                Trend = TrendOf(whole.Formula, family == Family.Gaussian ? $"log({response})" : response, shrunk, name == Amount),
                Fixed = SettingsOf(model.Fixed, name),
                Start = SettingsOf(model.Start, name),
                Vary = model.Vary is [] ? [Variation.None] : model.Vary,
            };
            try
            {
                var binding = own.BindAsGiven(survey);
                return new(own, binding, own.Estimate(binding, options), []);
            }
            catch (GeostatException refusal)
            {
                throw new GeostatException($"The {name} part cannot be fitted. {refusal.Message}", refusal);
            }
        }

        return [Part(Presence, Family.Binomial, surveys[0]), Part(Amount, amounts, surveys[1])];
    }

    private static FittedModel[] Classes(SpatialModel model, Binding whole, Survey[] surveys, Variable[] shrunk, Core.FitOptions options)
    {
        model = model with { Censored = true, PlugIn = true, Trend = TrendOf(whole.Formula, whole.Formula.Response!.Text, shrunk, false), Vary = model.Vary is [] ? [Variation.None] : model.Vary };
        var bindings = Array.ConvertAll(surveys, model.BindAsGiven);
        Core.Likelihood[] likelihoods = [.. bindings.Select(binding => model.Likelihood(binding))
            .Select(own => Core.LikelihoodModule.withCovariance(Core.Classes.model(own.Survey.Sites, own.Covariance).OrThrow(), own))];
        var found = Core.ClassClimb.maximize(options, Core.Classes.Tolerance, likelihoods);
        var fits = found.IsError && found.ErrorValue.Message.Contains("did not settle", StringComparison.Ordinal)
            ? throw new GeostatException("The classes did not settle, as happens where a term of the formula separates one perfectly. Give that column as a covariate (SpatialModel.Covariates), whose effect is shrunk.")
            : found.OrThrow().Item1;
        model = model with { Fixed = fits[0].Parameters.Where(each => each.IsFixed).ToDictionary(each => each.Name, each => each.Value) };
        return [.. fits.Zip(bindings, (fit, binding) => new FittedModel(model, binding, fit, []))];
    }
}
