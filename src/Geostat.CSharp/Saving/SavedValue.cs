using Geostat.Tables;

namespace Geostat;

/// <summary>A value of the document that <see cref="SavedWriter"/> describes, which knows its name, for errors.</summary>
internal sealed record SavedValue(object? Value, string Name)
{
    public SavedValue this[string name] => Optional(name) ?? throw SavedModelReader.Damaged($"{Name} has no {Names.Quote(name)}");

    private OrderedDictionary<string, object?> Members => Value as OrderedDictionary<string, object?> ?? throw Wrong();

    public static bool AreFinite(double[] numbers)
    {
        foreach (var number in numbers)
        {
            if (!double.IsFinite(number))
            {
                return false;
            }
        }

        return true;
    }

    public SavedValue? Optional(string name) => Members.TryGetValue(name, out var value) && value is not null ? new(value, Names.Quote(name)) : null;

    public double Number() => Value is double number && double.IsFinite(number) ? number : throw Wrong();

    public int Integer() => Number() is var number && number == (int)number ? (int)number : throw Wrong();

    public bool Boolean() => Value is bool value ? value : throw Wrong();

    public string Text() => Value as string ?? throw Wrong();

    public T Choice<T>()
        where T : struct, Enum => Enum.TryParse<T>(Text(), ignoreCase: true, out var choice) && Enum.IsDefined(choice) ? choice : throw Wrong();

    public SavedValue[] Items() => Value is IEnumerable<object?> items ? [.. items.Select(item => this with { Value = item })] : throw Wrong();

    public string[] Texts() => Value as string[] ?? Array.ConvertAll(Items(), item => item.Text());

    /// <summary>The document's own array, of this length if one is given.</summary>
    public double[] Numbers(int? length)
    {
        var numbers = Value as double[] ?? (Value is List<object?> { Count: 0 } ? [] : throw Wrong());
        return numbers.Length == (length ?? numbers.Length) && AreFinite(numbers) ? numbers : throw Wrong();
    }

    public Core.Matrix Covariance(int size)
    {
        var rows = Array.ConvertAll(Items(), row => row.Numbers(size));
        return rows.Length == size && Enumerable.Range(0, size).All(i => rows[i][i] > 0) ? Core.MatrixModule.ofRows(size, rows) : throw Wrong();
    }

    public Dictionary<string, double> Values()
    {
        var values = new Dictionary<string, double>();
        foreach (var (name, value) in Members)
        {
            values[name] = (this with { Value = value }).Number();
        }

        return values;
    }

    private GeostatException Wrong() => SavedModelReader.Damaged($"{Name} has a value that it cannot take");
}
