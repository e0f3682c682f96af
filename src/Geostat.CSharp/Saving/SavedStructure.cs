namespace Geostat;

/// <summary>What a model that was written in F# has beyond the settings of a <see cref="SpatialModel"/>: the parts of its covariance, and the order of its terms.</summary>
internal static class SavedStructure
{
    public static void Write(SavedWriter writer, FittedModel fit)
    {
        if (fit.Model.Covariance.Written is not null)
        {
            writer.WriteStartArray("parts");
            Array.ForEach(CoreCovariances.PartsOf(fit.Lead, fit.Model.Trend), part => Write(writer, part));
            writer.WriteEnd();
        }

        var terms = Labels(fit.Binding.Formula);
        if (terms.Length != Labels(Trend.Formula(fit.Formula).Parsed).Length || !terms.Zip(Labels(Trend.Formula(fit.Formula).Parsed), Enumerable.SequenceEqual).All(same => same))
        {
            writer.WriteStartArray("terms");
            Array.ForEach(terms, term => writer.WriteTexts("", term));
            writer.WriteEnd();
        }
    }

    /// <summary>The model with what was saved of those. <paramref name="family"/> finds a family by its name.</summary>
    public static SpatialModel Read(SavedValue saved, SpatialModel model, Func<string, Covariance> family)
    {
        CovariancePart Part(SavedValue part) => part["kind"].Text() switch
        {
            "nugget" => new NuggetPart(),
            "randomEffect" => new EffectPart(part["factor"].Text()),
            "product" => new ProductPart(Array.ConvertAll(part["factors"].Items(), Part)),
            "over" when family(part["family"].Text()) is { Parts.Length: 1 } own => new OverPart(own, part["columns"].Texts()),
            "surface" when family(part["family"].Text()) is { Parts.Length: 1 } own => new SurfacePart(
                own,
                part["anisotropy"].Choice<Anisotropy>(),
                part["metric"].Number(),
                part.Optional("spaceTime")?.Choice<SpaceTimeForm>(),
                part.Optional("timeModel") is { } inTime ? family(inTime.Text()) : null),
            _ => throw SavedModelReader.Damaged("'parts' has a part of no known kind"),
        };
        return model with
        {
            Covariance = saved.Optional("parts") is { } parts ? Covariance.OfParts(Array.ConvertAll(parts.Items(), Part)) : model.Covariance,
            Trend = saved.Optional("terms") is { } terms ? model.Trend.InOrder(terms.Items().Select(term => term.Texts())) : model.Trend,
        };
    }

    private static string[][] Labels(Formulas.Formula formula) => [.. formula.Terms.Select(term => term.Select(variable => variable.Label).ToArray())];

    private static void Write(SavedWriter writer, CovariancePart part)
    {
        writer.WriteStartObject();
        writer.WriteString("kind", part switch { SurfacePart => "surface", EffectPart => "randomEffect", ProductPart => "product", OverPart => "over", _ => "nugget" });
        if (part is EffectPart effect)
        {
            writer.WriteString("factor", effect.Factor);
        }

        if (part is ProductPart product)
        {
            writer.WriteStartArray("factors");
            Array.ForEach(product.Items, factor => Write(writer, factor));
            writer.WriteEnd();
        }

        if (part is OverPart over)
        {
            writer.WriteString("family", over.Family.ToString());
            writer.WriteTexts("columns", over.Columns);
        }

        if (part is SurfacePart surface)
        {
            writer.WriteString("family", surface.Family.ToString());
            writer.WriteChoice("anisotropy", surface.Anisotropy);
            writer.WriteNumber("metric", surface.Metric);
            if (surface.SpaceTime is { } form)
            {
                writer.WriteChoice("spaceTime", form);
                writer.WriteString("timeModel", surface.TimeModel?.ToString());
            }
        }

        writer.WriteEnd();
    }
}
