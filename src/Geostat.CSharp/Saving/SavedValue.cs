using System.Text.Json;
using Geostat.Tables;

namespace Geostat;

/// <summary>A JSON value that knows its name, for errors.</summary>
internal readonly record struct SavedValue(JsonElement Element, string Name)
{
    public SavedValue this[string name] => Optional(name) ?? throw SavedModelReader.Damaged($"{Name} has no {Names.Quote(name)}");

    public SavedValue? Optional(string name) =>
        As(JsonValueKind.Object).TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? new(value, Names.Quote(name)) : null;

    public double Number() => As(JsonValueKind.Number).TryGetDouble(out var number) && double.IsFinite(number) ? number : throw Wrong();

    public int Integer() => As(JsonValueKind.Number).TryGetInt32(out var number) ? number : throw Wrong();

    public bool Boolean() => Element.ValueKind is JsonValueKind.True or JsonValueKind.False ? Element.GetBoolean() : throw Wrong();

    public string Text() => Decode(As(JsonValueKind.String).GetString);

    public T Choice<T>()
        where T : struct, Enum => Enum.TryParse<T>(Text(), ignoreCase: true, out var choice) && Enum.IsDefined(choice) ? choice : throw Wrong();

    public SavedValue[] Items()
    {
        var name = Name;
        return [.. As(JsonValueKind.Array).EnumerateArray().Select(item => new SavedValue(item, name))];
    }

    public string[] Texts() => Array.ConvertAll(Items(), item => item.Text());

    public double[] Numbers(int? length)
    {
        var (numbers, index) = (new double[As(JsonValueKind.Array).GetArrayLength()], 0);
        foreach (var item in Element.EnumerateArray())
        {
            numbers[index++] = new SavedValue(item, Name).Number();
        }

        return numbers.Length == (length ?? numbers.Length) ? numbers : throw Wrong();
    }

    public Core.Matrix Covariance(int size)
    {
        var rows = Array.ConvertAll(Items(), row => row.Numbers(size));
        return rows.Length == size && rows.Index().All(row => row.Item[row.Index] > 0) ? Core.MatrixModule.ofRows(size, rows) : throw Wrong();
    }

    public Dictionary<string, double> Values()
    {
        var values = new Dictionary<string, double>();
        foreach (var member in As(JsonValueKind.Object).EnumerateObject())
        {
            values[Decode(() => member.Name)] = new SavedValue(member.Value, Name).Number();
        }

        return values;
    }

    private string Decode(Func<string?> text)
    {
        try
        {
            return text()!;
        }
        catch (InvalidOperationException)
        {
            throw Wrong();
        }
    }

    private JsonElement As(JsonValueKind kind) => Element.ValueKind == kind ? Element : throw Wrong();

    private GeostatException Wrong() => SavedModelReader.Damaged($"{Name} has a value that it cannot take");
}
