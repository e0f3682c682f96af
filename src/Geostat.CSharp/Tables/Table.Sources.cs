using System.Data;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Geostat.Tables;

namespace Geostat;

public sealed partial class Table
{
    /// <summary>Stands for a binary value while rows are read, as some databases give a field's type only row by row.</summary>
    private const string Binary = "\0binary";

    /// <summary>A table with a row for each item, and a column for each public property or field that is a number, text, date or the like.</summary>
    /// <remarks>
    /// Numbers of any type make a numeric column. Text, enumerations, dates and Booleans make a column of categories. Null is missing.
    /// Lists and other objects are left out. Items that are dictionaries, as those of a dynamic query are, give a column for each key.
    /// </remarks>
    /// <example><code>var table = Table.From(samples.Select(s => new { x = s.East, y = s.North, s.Zinc }));</code></example>
    /// <exception cref="ArgumentException">The items have nothing that could be a column.</exception>
    public static Table From<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicProperties | DynamicallyAccessedMemberTypes.PublicFields)] T>(IEnumerable<T> items)
    {
        List<T> rows = [.. items ?? throw new ArgumentNullException(nameof(items))];
        if (rows is [_, ..] && rows.TrueForAll(row => row is IEnumerable<KeyValuePair<string, object?>>))
        {
            return FromNamedValues(rows.Cast<IEnumerable<KeyValuePair<string, object?>>>());
        }

        const BindingFlags visible = BindingFlags.Public | BindingFlags.Instance;
        var members = typeof(T).GetProperties(visible).Where(property => property.GetMethod is { IsPublic: true } && property.GetIndexParameters() is [])
            .Select(property => (property.Name, Type: property.PropertyType, Read: (Func<object?, object?>)property.GetValue))
            .Concat(typeof(T).GetFields(visible).Select(field => (field.Name, Type: field.FieldType, Read: (Func<object?, object?>)field.GetValue)))
            .Where(member => TypedColumn.Takes(member.Type)).DistinctBy(member => member.Name).ToList();
        return members is [] || TypedColumn.Takes(typeof(T))
            ? throw new ArgumentException($"{typeof(T).Name} has no public property or field that could be a column. Name each column, with a selector for it.", nameof(items))
            : From(rows, [.. members.Select(member => (member.Name, (Func<T, object?>)(row => row is null ? null : member.Read(row))))]);
    }

    /// <summary>A table with a row for each item, and a column for each name and selector.</summary>
    /// <remarks>Values are taken as in <see cref="From{T}(IEnumerable{T})"/>.</remarks>
    /// <example><code>var table = Table.From(samples, ("x", s => s.East), ("y", s => s.North), ("zinc", s => s.Zinc));</code></example>
    /// <exception cref="ArgumentException">There is no column, or a name is empty or is given twice.</exception>
    public static Table From<T>(IEnumerable<T> items, params (string Name, Func<T, object?> Select)[] columns)
    {
        ArgumentNullException.ThrowIfNull(items);
        ArgumentNullException.ThrowIfNull(columns);
        if (columns is [] || columns.Any(column => string.IsNullOrWhiteSpace(column.Name)) || columns.DistinctBy(column => column.Name).Count() < columns.Length)
        {
            throw new ArgumentException("Give at least one column, and each a name of its own.", nameof(columns));
        }

        var (values, count) = (Array.ConvertAll(columns, _ => new List<object?>()), 0);
        foreach (var item in items)
        {
            count++;
            for (var index = 0; index < columns.Length; index++)
            {
                values[index].Add(columns[index].Select(item));
            }
        }

        return new([.. columns.Select((column, index) => TypedColumn.Of(column.Name, values[index]))], count, null, null);
    }

    /// <summary>A table of the remaining rows of a query's current result. The reader is left open.</summary>
    /// <remarks>
    /// Values are taken as in <see cref="From{T}(IEnumerable{T})"/>, and binary fields are left out. A field with no name is called <c>columnN</c>.
    /// </remarks>
    /// <exception cref="GeostatException">Two fields have one name.</exception>
    public static Table From(IDataReader reader)
    {
        ArgumentNullException.ThrowIfNull(reader);
        IEnumerable<IDataRecord> Rows()
        {
            while (reader.Read())
            {
                yield return reader;
            }
        }

        static object Value(object value) => value is Array ? Binary : value;
        (string Name, Func<IDataRecord, object?> Select) Field(int index) =>
            (reader.GetName(index) is var name && string.IsNullOrWhiteSpace(name) ? $"column{index + 1}" : name, row => Value(row[index]));
        var fields = Enumerable.Range(0, reader.FieldCount).Select(Field).ToArray();
        if (fields.CountBy(field => field.Name).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw new GeostatException($"The query has two fields named {Names.Quote(twice)}. Give one of them another name, with AS.");
        }

        var table = fields is [] ? new() : From(Rows(), fields);
        return table.Derived([.. table.columns.Where(column => column.Text?.Contains(Binary) != true)], table.RowCount, null);
    }

    /// <summary>A column for each name that any row has. It is missing in the other rows.</summary>
    internal static Table FromNamedValues(IEnumerable<IEnumerable<KeyValuePair<string, object?>>> source)
    {
        var rows = source.Select(row => row.ToDictionary()).ToList();
        var columns = rows.SelectMany(row => row.Keys).Distinct().Select(name => (name, (Func<Dictionary<string, object?>, object?>)(row => row.GetValueOrDefault(name)))).ToArray();
        return columns is [] ? new([], rows.Count, null, null) : From(rows, columns);
    }
}
