using System.Globalization;

namespace Geostat.Tables;

/// <summary>Columns from sources that know the type of each value: objects, databases and the attributes of GIS files.</summary>
internal static class TypedColumn
{
    /// <summary>Whole numbers beyond this lose digits as doubles, so they can only be identifiers.</summary>
    public const long LargestExact = 1L << 53;

    private static readonly Type[] Scalars =
        [typeof(string), typeof(decimal), typeof(Guid), typeof(DateTime), typeof(DateTimeOffset), typeof(DateOnly), typeof(TimeOnly), typeof(TimeSpan)];

    /// <summary>Numbers if every value is one. Text stays text, so that codes such as 01 and 02 are a factor, unless it has decimals.</summary>
    public static Column Of(string name, IReadOnlyList<object?> values)
    {
        if (values.All(value => value is null or DBNull || Number(value) is not null))
        {
            return new(name, [.. values.Select(value => Number(value) ?? double.NaN)], null);
        }

        var text = Spelling.Unified(values.Select(Text));
        var numbers = Column.Parse(text);
        return Array.Exists(numbers, number => double.IsFinite(number) && !double.IsInteger(number))
            && new Column(name, numbers, text) is { IsNumeric: true } measurements
            ? measurements
            : Column.FromText(name, text, numbers);
    }

    /// <summary>Whether a value of this type is one entry of a column.</summary>
    public static bool Takes(Type declared) => (Nullable.GetUnderlyingType(declared) ?? declared) is var type
        && (type.IsPrimitive || type.IsEnum || Scalars.Contains(type));

    /// <summary>A date as <c>2024-03-01</c>, with the time of day if it has one.</summary>
    public static string Text(DateTime date) => date.ToString(date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    /// <summary>By way of its shortest text, so that 0.1f stays 0.1.</summary>
    public static double Widened(float single) => double.Parse(single.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static double? Number(object? value) => value switch
    {
        long and (> LargestExact or < -LargestExact) or ulong and > LargestExact => null,
        float single => Widened(single),
        double or decimal or long or int or short or sbyte or ulong or uint or ushort or byte => Convert.ToDouble(value, CultureInfo.InvariantCulture),
        _ => null,
    };

    private static string? Text(object? value) => value switch
    {
        null or DBNull or double.NaN or float.NaN => null,
        bool flag => flag ? "TRUE" : "FALSE",
        DateTime date => Text(date),
        DateTimeOffset moment => Text(moment.UtcDateTime),
        TimeOnly time => time.ToString("HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture),
        DateOnly day => Text(day.ToDateTime(default)),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
