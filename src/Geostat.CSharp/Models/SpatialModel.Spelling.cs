using Geostat.Tables;

namespace Geostat;

public sealed partial record SpatialModel
{
    /// <summary>The model with the level in a name such as <c>variance[löss]</c> in the Unicode form that the data have.</summary>
    private SpatialModel SpeltAs(Table data)
    {
        if (Group is null && RandomEffects.Count == 0 && Trend.Responses.Count == 0)
        {
            return this;
        }

        var names = Trend.Responses;
        var spelt = Spelling.Like([.. Group is null ? [] : data.Labels(Group), .. RandomEffects, .. names]);
        Dictionary<string, double> Respelt(IReadOnlyDictionary<string, double> values) => values
            .GroupBy(value => value.Key.Split('[', 2) is [var name, [.. var level, ']']] ? $"{name}[{(names.Count == 0 ? spelt(level) : string.Join(',', level.Split(',').Select(spelt)))}]" : value.Key)
            .ToDictionary(same => same.Key, same => same.Last().Value);
        return this with { Fixed = Respelt(Fixed), Start = Respelt(Start) };
    }
}
