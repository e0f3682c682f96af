namespace Geostat.Analyses;

/// <summary>How far one surface's correlation reaches along each of its axes before it falls to 0.05.</summary>
/// <param name="Label">Which surface and group it is, or empty if there is only one.</param>
/// <param name="Along">The distance along the azimuth.</param>
/// <param name="Across">The horizontal distance at right angles to it.</param>
/// <param name="Azimuth">In degrees clockwise from north.</param>
/// <param name="Third">In three dimensions, the distance along the third axis.</param>
internal sealed record Reach(string Label, double Along, double Across, double Azimuth, double? Third)
{
    public double Longest => Math.Max(Math.Max(Along, Across), Third ?? 0);

    public bool IsRound => Along == Across && (Third ?? Along) == Along;

    /// <summary>One for each surface that has a range and a variance, and for each group if their ranges differ.</summary>
    public static IReadOnlyList<Reach> Of(FittedModel fit)
    {
        var (layout, values, fields) = (fit.Fit.Problem.Layout, fit.Fit.Results.Values, fit.Fit.Kernel.Fields);
        var differ = layout.Slots.Any(slot => slot.Group >= 0 && !slot.Role.IsLinear);
        var found = new List<Reach>();
        for (var group = 0; group < (differ ? fields.Length : 1); group++)
        {
            var surfaces = layout.Fields[group].Surfaces;
            for (var k = 0; k < surfaces.Length; k++)
            {
                var slots = surfaces[k].Slots;
                double? Value(string stem) => slots.TryGetValue(stem, out var slot) ? values[slot] : null;
                var isAbsent = layout.Fields.All(field => field.Surfaces[k].Slots.TryGetValue("variance", out var at) && values[at] == 0);
                if (isAbsent || Core.Profiles.distanceTo(0.05, fields[group].Surfaces[k].Profile).OrNull() is not { } factor)
                {
                    continue;
                }

                var along = Value("range") ?? Value("rangeX")!.Value;
                string?[] label = [differ ? $"{fit.Model.Group} {fit.Groups[group]}" : null, surfaces.Length > 1 ? $"surface {k + 1}" : null];
                found.Add(new(
                    string.Join(", ", label.OfType<string>()),
                    factor * along,
                    factor * (Value("rangeY") ?? Value("minorRange") ?? (along * Value("ratio")) ?? along),
                    Value("azimuth") ?? (Value("rangeX") is null ? 0 : 90),
                    factor * (Value("rangeZ") ?? Value("verticalRange"))));
            }
        }

        return found;
    }
}
