using System.Collections.ObjectModel;
using Geostat.Tables;

namespace Geostat;

/// <summary>Results by name, in order. A name that is not among them is refused with those that are.</summary>
internal sealed class NamedValues<T>(IEnumerable<KeyValuePair<string, T>> values)
    : ReadOnlyDictionary<string, T>(new OrderedDictionary<string, T>(values)), IReadOnlyDictionary<string, T>
{
    public new T this[string key] => TryGetValue(key, out var value)
        ? value
        : throw new KeyNotFoundException($"There is no {Names.Quote(key)}. {(Count == 0 ? "There are no names here" : $"The names are {Names.List(Keys, Count, 30)}")}.");

    public override string ToString() => Settings.Show(this);
}
