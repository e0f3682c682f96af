using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;

namespace Geostat;

/// <summary>Records of settings as values, whatever properties they have: lists and dictionaries count by what they hold.</summary>
internal static class Settings
{
    private const DynamicallyAccessedMemberTypes Properties = DynamicallyAccessedMemberTypes.PublicProperties | DynamicallyAccessedMemberTypes.NonPublicProperties;

    /// <summary>The properties that can be set, public or not.</summary>
    public static IEnumerable<PropertyInfo> Of<[DynamicallyAccessedMembers(Properties)] T>() =>
        typeof(T).GetProperties(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic).Where(property => property.CanWrite);

    public static bool AreEqual<[DynamicallyAccessedMembers(Properties)] T>(T first, T? second)
        where T : class => second is not null && Of<T>().All(property => AreSame(property.GetValue(first), property.GetValue(second)));

    public static int Hash<[DynamicallyAccessedMembers(Properties)] T>(T settings) => Of<T>().Aggregate(0, (hash, property) => HashCode.Combine(hash, HashOf(property.GetValue(settings))));

    /// <summary>The type's name, and each public setting that differs from the <paramref name="usual"/>.</summary>
    public static string Describe<[DynamicallyAccessedMembers(Properties)] T>(T settings, T usual) =>
        typeof(T).Name + " " + Braced(Of<T>()
            .Where(property => property.GetMethod!.IsPublic && !AreSame(property.GetValue(settings), property.GetValue(usual)))
            .Select(property => $"{property.Name} = {Show(property.GetValue(settings))}"));

    public static bool AreSame(object? first, object? second) => (first, second) switch
    {
        (IDictionary a, IDictionary b) => a.Count == b.Count && a.Keys.Cast<object>().All(key => b.Contains(key) && AreSame(a[key], b[key])),
        (IEnumerable a and not string, IEnumerable b) => a.Cast<object>().SequenceEqual(b.Cast<object>()),
        _ => Equals(first, second),
    };

    public static string Show(object? value) => value switch
    {
        null => "null",
        IDictionary named => Braced(named.Keys.Cast<object>().Select(key => $"{key} = {Show(named[key])}")),
        IEnumerable items and not string => $"[{string.Join(", ", items.Cast<object>().Select(Show))}]",
        Trend { Mean: { } mean } trend => $"{trend} with the known mean {Show(mean)}",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static string Braced(IEnumerable<string> items) => string.Join(", ", items) is { Length: > 0 } listed ? $"{{ {listed} }}" : "{ }";

    private static int HashOf(object? value) => value switch
    {
        IDictionary named => named.Keys.Cast<object>().Aggregate(0, (hash, key) => hash ^ HashCode.Combine(key, named[key])),
        IEnumerable items and not string => items.Cast<object>().Aggregate(0, HashCode.Combine),
        _ => value?.GetHashCode() ?? 0,
    };
}
