using System.Text.Json;
using Geostat.Tables;

namespace Geostat;

/// <summary>Builds the document of a saved model, which <see cref="JsonForm"/> and <see cref="BinaryForm"/> both write and read.</summary>
/// <remarks>
/// A value is null, a bool, a double, a string, a dictionary of members, a list of values, or an array of doubles, of strings or of rows of
/// doubles. Arrays are not copied.
/// </remarks>
internal sealed class SavedWriter
{
    private readonly Stack<object> open = new();

    public SavedWriter() => open.Push(Document);

    public OrderedDictionary<string, object?> Document { get; } = [];

    /// <summary>Opens an object, which has no name if it is an item of an array.</summary>
    public void WriteStartObject(string? name = null) => Open(name, new OrderedDictionary<string, object?>());

    public void WriteStartArray(string name) => Open(name, new List<object?>());

    /// <summary>Closes the object or array that was opened last.</summary>
    public void WriteEnd() => open.Pop();

    public void WriteBoolean(string name, bool value) => Add(name, value);

    public void WriteNumber(string name, double value) => Add(name, Finite(name, [value])[0]);

    public void WriteString(string name, string? value) => Add(name, value);

    public void WriteChoice(string name, Enum value) => Add(name, JsonNamingPolicy.CamelCase.ConvertName(value.ToString()));

    public void WriteNumbers(string name, double[] values) => Add(name, Finite(name, values));

    public void WriteRows(string name, double[][] rows) => Add(name, Array.ConvertAll(rows, row => Finite(name, row)));

    public void WriteTexts(string name, IEnumerable<string> texts) => Add(name, texts as string[] ?? [.. texts]);

    public void WriteValues(string name, IEnumerable<KeyValuePair<string, double>> values)
    {
        WriteStartObject(name);
        foreach (var (key, value) in values)
        {
            WriteNumber(key, value);
        }

        WriteEnd();
    }

    private static double[] Finite(string name, double[] values) =>
        SavedValue.AreFinite(values) ? values : throw new GeostatException($"The model cannot be saved, since {Names.Quote(name)} has a value that is not finite.");

    private void Open(string? name, object container)
    {
        Add(name, container);
        open.Push(container);
    }

    private void Add(string? name, object? value)
    {
        if (open.Peek() is List<object?> items)
        {
            items.Add(value);
        }
        else
        {
            ((OrderedDictionary<string, object?>)open.Peek()).Add(name!, value);
        }
    }
}
