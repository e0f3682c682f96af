using System.Data;
using Geostat.Tables;

namespace Geostat;

public sealed partial class Table
{
    /// <summary>Stands for a binary value while rows are read, as some databases give a field's type only row by row.</summary>
    private const string Binary = "\0binary";

    /// <summary>A table with a row for each item, and a column for each name and selector.</summary>
    /// <remarks>
    /// Numbers of any type make a numeric column. Text, enumerations, dates and Booleans make a column of categories. Null is missing.
    /// </remarks>
    /// <example><code>var table = Table.From(samples, ("x", s => s.East), ("y", s => s.North), ("zinc", s => s.Zinc));</code></example>
    /// <exception cref="ArgumentException">A name is empty, or is given twice.</exception>
    public static Table From<T>(IEnumerable<T> items, params (string Name, Func<T, object?> Select)[] columns)
    {
        ArgumentNullException.ThrowIfNull(items);
        ArgumentNullException.ThrowIfNull(columns);
        if (columns.Any(column => string.IsNullOrWhiteSpace(column.Name)) || columns.DistinctBy(column => column.Name).Count() < columns.Length)
        {
            throw new ArgumentException("Give each column a name of its own.", nameof(columns));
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
    /// Values are taken as in <see cref="From{T}"/>, and binary fields are left out. A field with no name is called <c>columnN</c>.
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

        var table = From(Rows(), fields);
        return table.Derived([.. table.columns.Where(column => column.Text?.Contains(Binary) != true)], table.RowCount, null);
    }
}
