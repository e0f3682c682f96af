using System.Buffers;
using System.Text.Json;

namespace Geostat;

/// <summary>The members of a saved model, each on one line.</summary>
internal static class JsonWriting
{
    public static void WriteChoice(this Utf8JsonWriter json, string name, Enum value) =>
        json.WriteString(name, JsonNamingPolicy.CamelCase.ConvertName(value.ToString()));

    public static void WriteValues(this Utf8JsonWriter json, string name, IEnumerable<KeyValuePair<string, double>> values)
    {
        json.WriteStartObject(name);
        foreach (var (key, value) in values)
        {
            json.WriteNumber(key, value);
        }

        json.WriteEndObject();
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string name, double[] values) => json.WriteOneLine(name, line => line.WriteArray(values));

    public static void WriteRows(this Utf8JsonWriter json, string name, double[][] rows) => json.WriteOneLine(name, line =>
    {
        line.WriteStartArray();
        Array.ForEach(rows, line.WriteArray);
        line.WriteEndArray();
    });

    public static void WriteTexts(this Utf8JsonWriter json, string name, IEnumerable<string> texts) => json.WriteOneLine(name, line =>
    {
        line.WriteStartArray();
        foreach (var text in texts)
        {
            line.WriteStringValue(text);
        }

        line.WriteEndArray();
    });

    private static void WriteArray(this Utf8JsonWriter json, double[] values)
    {
        json.WriteStartArray();
        Array.ForEach(values, json.WriteNumberValue);
        json.WriteEndArray();
    }

    private static void WriteOneLine(this Utf8JsonWriter json, string name, Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var line = new Utf8JsonWriter(buffer))
        {
            write(line);
        }

        json.WritePropertyName(name);
        json.WriteRawValue(buffer.WrittenSpan, skipInputValidation: true);
        json.Flush();
    }
}
