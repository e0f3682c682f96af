using System.Text.Json;

namespace Geostat;

/// <summary>A saved model's document as JSON. It is written and read a piece at a time, so its size has no limit.</summary>
internal static class JsonForm
{
    private const int Piece = 1 << 16;

    public static void Write(Stream stream, object document)
    {
        using var json = new Utf8JsonWriter(stream, new() { Indented = true, NewLine = "\n" });
        Write(json, stream, document);
    }

    /// <summary>Reads a stream whose first bytes, <paramref name="start"/>, have been taken from it already.</summary>
    public static object? Read(Stream stream, ReadOnlySpan<byte> start)
    {
        start = start is [0xEF, 0xBB, 0xBF, .. var rest] ? rest : start;
        var (buffer, filled, state, builder) = (new byte[Piece], start.Length, default(JsonReaderState), new Builder());
        start.CopyTo(buffer);
        try
        {
            while (true)
            {
                filled += stream.ReadAtLeast(buffer.AsSpan(filled), buffer.Length - filled, throwOnEndOfStream: false);
                var reader = new Utf8JsonReader(buffer.AsSpan(0, filled), isFinalBlock: filled < buffer.Length, state);
                while (reader.Read())
                {
                    builder.Take(ref reader);
                }

                if (reader.IsFinalBlock)
                {
                    return builder.Document;
                }

                var left = buffer.AsSpan((int)reader.BytesConsumed);
                (state, filled) = (reader.CurrentState, left.Length);
                buffer = left.Length < buffer.Length ? buffer : new byte[buffer.Length < 1 << 30 ? 2 * buffer.Length : throw SavedModelReader.Damaged("a value has no end")];
                left.CopyTo(buffer);
            }
        }
        catch (JsonException failure)
        {
            throw SavedModelReader.Damaged($"it is not complete JSON (line {failure.LineNumber + 1})");
        }
    }

    private static void Write(Utf8JsonWriter json, Stream stream, object? value)
    {
        switch (value)
        {
            case OrderedDictionary<string, object?> members:
                json.WriteStartObject();
                foreach (var (name, member) in members)
                {
                    json.WritePropertyName(name);
                    Write(json, stream, member);
                }

                json.WriteEndObject();
                break;
            case List<object?> items:
                json.WriteStartArray();
                items.ForEach(item => Write(json, stream, item));
                json.WriteEndArray();
                break;
            case Array array:
                WriteOneLine(json, stream, array);
                break;
            case double number:
                json.WriteNumberValue(number);
                break;
            case bool truth:
                json.WriteBooleanValue(truth);
                break;
            default:
                json.WriteStringValue((string?)value);
                break;
        }
    }

    /// <summary>The indenting writer takes the opening bracket for the whole value, and a plain one writes the rest.</summary>
    private static void WriteOneLine(Utf8JsonWriter json, Stream stream, Array array)
    {
        json.WriteRawValue("["u8, skipInputValidation: true);
        json.Flush();
        using (var line = new Utf8JsonWriter(stream, new() { SkipValidation = true }))
        {
            WriteItems(line, array);
        }

        stream.Write("]"u8);
    }

    private static void WriteItems(Utf8JsonWriter line, Array array)
    {
        for (var index = 0; index < array.Length; index++)
        {
            switch (array)
            {
                case double[] numbers:
                    line.WriteNumberValue(numbers[index]);
                    break;
                case string[] texts:
                    line.WriteStringValue(texts[index]);
                    break;
                case double[][] rows:
                    line.WriteStartArray();
                    WriteItems(line, rows[index]);
                    line.WriteEndArray();
                    break;
            }

            if (line.BytesPending > Piece)
            {
                line.Flush();
            }
        }
    }

    /// <summary>Makes the document from its tokens. The numbers of an array are gathered without boxing.</summary>
    private sealed class Builder
    {
        private readonly Stack<Container> open = new();

        public object? Document { get; private set; }

        public void Take(ref Utf8JsonReader reader)
        {
            switch (reader.TokenType)
            {
                case JsonTokenType.StartObject or JsonTokenType.StartArray:
                    open.Push(new(reader.TokenType == JsonTokenType.StartObject ? [] : null));
                    break;
                case JsonTokenType.EndObject or JsonTokenType.EndArray:
                    Add(open.Pop().Value());
                    break;
                case JsonTokenType.PropertyName:
                    open.Peek().Name = Text(ref reader);
                    break;
                case JsonTokenType.Number when open.TryPeek(out var array) && array.Members is null:
                    array.Numbers.Add(reader.GetDouble());
                    break;
                case JsonTokenType.Number:
                    Add(reader.GetDouble());
                    break;
                case JsonTokenType.String:
                    Add(Text(ref reader));
                    break;
                default:
                    Add(reader.TokenType == JsonTokenType.Null ? null : reader.GetBoolean());
                    break;
            }
        }

        private static string Text(ref Utf8JsonReader reader)
        {
            try
            {
                return reader.GetString()!;
            }
            catch (InvalidOperationException)
            {
                throw SavedModelReader.Damaged("it has text that is not valid Unicode");
            }
        }

        private void Add(object? value)
        {
            if (!open.TryPeek(out var parent))
            {
                Document = value;
            }
            else if (parent.Members is { } members)
            {
                members[parent.Name] = value;
            }
            else
            {
                parent.Items.Add(value);
            }
        }
    }

    /// <summary>An object, or an array if it has no members.</summary>
    private sealed class Container(OrderedDictionary<string, object?>? members)
    {
        public OrderedDictionary<string, object?>? Members => members;

        public string Name { get; set; } = "";

        public List<double> Numbers { get; } = [];

        public List<object?> Items { get; } = [];

        /// <summary>No member is an array of both numbers and other values, so their order is not kept.</summary>
        public object Value() => members ?? (object)(Numbers.Count == 0 ? Items : Items.Count == 0 ? Numbers.ToArray() : Items.Concat(Numbers.Cast<object?>()).ToList());
    }
}
