using Geostat.Tables;

namespace Geostat;

/// <summary>A part of a covariance, without its parameters, which a model sets by their names.</summary>
internal abstract record CovariancePart
{
    /// <summary>What is multiplied together in it.</summary>
    public virtual IEnumerable<CovariancePart> Factors() => [this];
}

internal sealed record ProductPart(CovariancePart[] Items) : CovariancePart
{
    public override IEnumerable<CovariancePart> Factors() => Items;
}

internal sealed record OverPart(Covariance Family, string[] Columns) : CovariancePart;

internal sealed record NuggetPart : CovariancePart;

internal sealed record EffectPart(string Factor) : CovariancePart;

/// <summary>A surface of one family. It does not change with time unless it has a <paramref name="SpaceTime"/>.</summary>
internal sealed record SurfacePart(Covariance Family, Anisotropy Anisotropy, double Metric, SpaceTimeForm? SpaceTime, Covariance? TimeModel) : CovariancePart;

public sealed partial class Covariance
{
    /// <summary>
    /// The parts in their order, if they were written in F# and are not what a <see cref="SpatialModel"/> would make: surfaces that are alike but
    /// for their families, then a nugget, and then the random effects.
    /// </summary>
    internal CovariancePart[]? Written { get; private init; }

    internal static Covariance OfParts(CovariancePart[] parts) => new([.. CoreCovariances.Surfaces(parts).SelectMany(part => part.Family.Parts)]) { Written = parts };

    /// <summary>The columns that its surfaces read, beside the coordinates and the time.</summary>
    internal IEnumerable<string> Inputs => (Written ?? []).SelectMany(part => part.Factors().SelectMany(factor => factor switch
    {
        OverPart over => over.Columns,
        EffectPart level when part is ProductPart => [level.Factor],
        _ => [],
    })).Distinct();

    /// <summary>The family of a surface of the core.</summary>
    internal static Covariance FamilyOf(Core.Covariance surface) => surface switch
    {
        Core.Covariance.Intrinsic { power: Core.Parameter.Fixed { value: 1 } } => Linear(),
        Core.Covariance.Spatial { correlation: Core.Correlation.Custom { correlation: { Definition.IsUser: true } own } } => Families.ContainsKey(own.Name)
            ? throw new GeostatException($"The custom correlation {Names.Quote(own.Name)} has the name of a built-in family, so a saved model could not tell them apart. Give it another name.")
            : Custom(own),
        Core.Covariance.Spatial or Core.Covariance.Intrinsic => Families[Core.Families.ofPart(surface)!.Value.Key],
        _ => throw new GeostatException("That is not one surface. Give each custom correlation by itself, with no nugget and not in a sum."),
    };
}

/// <summary>Between the core's union of covariances and the settings of a <see cref="SpatialModel"/>. <see cref="CoreCovariateParts"/> has the parts that are made of covariates.</summary>
internal static class CoreCovariances
{
    /// <summary>The parts of a fit's covariance, in the order of its parameters, but for those that its formula and other settings make.</summary>
    public static CovariancePart[] PartsOf(Core.Fit fit, Trend trend)
    {
        var parts = PartsOf(fit.Problem.Layout.Model);
        var ofFormula = parts.OfType<OverPart>().TakeLast(trend.Parsed.CovarianceTerms.Count(term => term.Kind == Formulas.CovarianceTermKind.Surface));
        return [.. parts.Except(ofFormula, (IEqualityComparer<CovariancePart>)ReferenceEqualityComparer.Instance)];
    }


    /// <summary>The first factor over place of each part that has one.</summary>
    public static IEnumerable<SurfacePart> Surfaces(IEnumerable<CovariancePart> parts) => parts.SelectMany(part => part.Factors().OfType<SurfacePart>().Take(1));

    /// <summary>The model with the columns that a covariance reads, groups by and has random effects for.</summary>
    public static SpatialModel WithFactors(SpatialModel model, Core.Covariance covariance)
    {
        var grouping = Core.Parameters.groupings(covariance) is { IsEmpty: false } found ? found.Head : null;
        return model with
        {
            Covariance = Covariance.OfParts(PartsOf(covariance)),
            Group = grouping?.Item1,
            Separate = [.. grouping?.Item2.Item1 ?? Core.Parameters.separations(covariance).Item2.Item1],
            RandomEffects = [.. Core.CovarianceModule.parts(covariance).OfType<Core.Covariance.RandomEffect>().Select(effect => effect.factor)],
        };
    }

    /// <summary>The model with the covariance of a fit. Where the surfaces differ, its anisotropy, metric and form are those of the first.</summary>
    public static SpatialModel Describing(SpatialModel model, Core.Fit fit)
    {
        var parts = PartsOf(fit, model.Trend);
        var surfaces = Surfaces(parts).ToList();
        var (first, timed) = (surfaces.FirstOrDefault(), surfaces.Find(surface => surface.SpaceTime is not null));
        RefuseNamesakes(parts.SelectMany(part => part.Factors())
            .SelectMany(factor => new[] { (factor as OverPart)?.Family, (factor as SurfacePart)?.Family, (factor as SurfacePart)?.TimeModel }).OfType<Covariance>());

        // Beside a dispersion or single trials, a SpatialModel holds its nugget at zero.
        var hasRoom = fit.Problem.Response.Distributions.All(each => Core.ResponseModule.hasRoomForNugget(fit.Likelihood.Survey.Sites, each));
        var isUsual = parts.Skip(surfaces.Count).FirstOrDefault() is NuggetPart && parts.Take(surfaces.Count).All(part => part is SurfacePart)
            && parts.Skip(surfaces.Count + 1).All(part => part is EffectPart)
            && surfaces.DistinctBy(surface => (surface.Anisotropy, surface.Metric, surface.SpaceTime, surface.TimeModel?.ToString())).Count() <= 1
            && (hasRoom || fit.Parameters.Any(parameter => parameter is { Name: "nugget", IsFixed: true }));
        return WithFactors(model, fit.Problem.Layout.Model) with
        {
            Covariance = isUsual ? Covariance.Sum(surfaces.Select(surface => surface.Family)) : Covariance.OfParts(parts),
            Anisotropy = first?.Anisotropy ?? Anisotropy.None,
            Metric = Metric.Minkowski(first?.Metric ?? 2),
            SpaceTime = timed?.SpaceTime ?? SpaceTimeForm.Auto,
            TimeModel = timed?.TimeModel,
        };
    }

    /// <summary>The covariance of a model that has <see cref="Covariance.Written"/> parts. A setting that is no longer the first surface's applies to all.</summary>
    public static Core.Covariance AsWritten(SpatialModel model, Core.Covariance[] ofColumns)
    {
        var parts = model.Covariance.Written!;
        var (first, timed) = (Surfaces(parts).FirstOrDefault(), Surfaces(parts).FirstOrDefault(surface => surface.SpaceTime is not null));
        var keepsTime = model.SpaceTime == timed?.SpaceTime && model.TimeModel?.ToString() == timed.TimeModel?.ToString();
        Core.Covariance Surface(SurfacePart part)
        {
            var surface = Core.CovarianceModule.withMetric(Core.Metric.NewMinkowski(model.Metric.Exponent == first!.Metric ? part.Metric : model.Metric.Exponent), part.Family.Parts[0].Surface);
            surface = (model.Anisotropy == first.Anisotropy ? part.Anisotropy : model.Anisotropy) switch
            {
                Anisotropy.Axes => Core.CovarianceModule.alongAxes(surface),
                Anisotropy.Full => Core.CovarianceModule.anisotropic(surface),
                _ => surface,
            };
            return (!keepsTime ? model : part.SpaceTime is { } form ? model with { SpaceTime = form, TimeModel = part.TimeModel } : null)?.InTime(surface) ?? surface;
        }

        Core.Covariance Part(CovariancePart part) => part switch
        {
            SurfacePart surface when Surfaces(parts).Contains(surface, ReferenceEqualityComparer.Instance) => Surface(surface),
            SurfacePart further => further.Family.Parts[0].Surface,
            OverPart over => Core.CovarianceModule.over(over.Columns, over.Family.Parts[0].Surface),
            ProductPart product => Core.Covariance.NewProduct(product.Items.Select(Part).ToFSharpList()),
            EffectPart effect => Core.Covariance.NewRandomEffect(effect.Factor, Core.Parameter.Free),
            _ => Core.Covariance.NewNugget(Core.Parameter.Free),
        };

        var effects = model.RandomEffects.Select(factor => new EffectPart(factor)).ToList();
        var sum = Core.Covariance.NewSum(parts.Where(part => part is not EffectPart || effects.Contains(part)).Concat(effects.Except(parts)).Select(Part).Concat(ofColumns).ToFSharpList());
        sum = model.Group is { } group ? Core.CovarianceModule.byGroup(group, model.Separate, sum) : sum;
        return model.Trend.Responses.Count > 0 ? Core.CovarianceModule.coregionalized(model.Group is null ? model.Separate : [], sum) : sum;
    }

    private static CovariancePart[] PartsOf(Core.Covariance covariance) => [.. Core.CovarianceModule.parts(Core.CovariateParts.without(covariance)).Select(PartOf)];

    private static CovariancePart PartOf(Core.Covariance part) => part switch
    {
        Core.Covariance.Nugget => new NuggetPart(),
        Core.Covariance.RandomEffect effect => new EffectPart(effect.factor),
        Core.Covariance.Intrinsic intrinsic => SurfaceOf(part, intrinsic.geometry),
        Core.Covariance.Spatial spatial => SurfaceOf(part, spatial.geometry),
        Core.Covariance.InTime time when PartOf(time.surface) is SurfacePart surface => surface with
        {
            SpaceTime = SpatialModel.FormOf(time.form),
            TimeModel = time.overTime is { } own ? Covariance.FamilyOf(Core.CovarianceModule.spatial(own.Value)) : null,
        },
        Core.Covariance.OverCovariates over => new OverPart(Covariance.FamilyOf(Core.CovarianceModule.spatial(over.correlation)), [.. over.ranges.Select(range => range.Item1)]),
        Core.Covariance.Product => new ProductPart([.. Core.CovarianceModule.factors(part).Select(PartOf)]),
        _ => throw new GeostatException("Only surfaces and random effects can be multiplied or put in time. Do that first, and then add the parts up."),
    };

    private static SurfacePart SurfaceOf(Core.Covariance surface, Core.Geometry geometry) => new(
        Covariance.FamilyOf(surface),
        geometry.Anisotropy.IsIsotropic ? Anisotropy.None : geometry.Anisotropy.IsAlongAxes ? Anisotropy.Axes : Anisotropy.Full,
        Core.GeometryModule.exponent(geometry.Metric),
        null,
        null);

    private static void RefuseNamesakes(IEnumerable<Covariance> families)
    {
        var customs = families.Select(family => family.Parts[0].Surface).OfType<Core.Covariance.Spatial>().Select(surface => surface.correlation).OfType<Core.Correlation.Custom>();
        if (customs.Select(custom => custom.correlation).Distinct().CountBy(custom => custom.Name).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw new GeostatException($"Two custom correlations are called {Names.Quote(twice)}, and a saved model knows each only by its name. Name them apart, or use one value for both.");
        }
    }
}
