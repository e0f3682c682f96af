using System.Text.Json;
using System.Text.Json.Serialization;

namespace Geostat;

/// <summary>A saved model's document as JSON. The serializer streams it, so the text of a file is never in memory whole.</summary>
internal static partial class JsonForm
{
    public static void Write(Stream stream, object document, bool indented) =>
        JsonSerializer.Serialize(stream, document, (indented ? Types.Default : new(new(Types.Default.Options) { WriteIndented = false })).Object);

    /// <summary>Reads a stream whose first bytes, <paramref name="start"/>, have been taken from it already.</summary>
    public static object? Read(Stream stream, ReadOnlySpan<byte> start)
    {
        if (!stream.CanSeek)
        {
            using var copy = new MemoryStream();
            copy.Write(start);
            stream.CopyTo(copy);
            copy.Position = start.Length;
            return Read(copy, start);
        }

        try
        {
            stream.Position -= start.Length;
            return JsonSerializer.Deserialize(stream, Types.Default.Part)?.Members();
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            throw SavedModelReader.Damaged(failure is JsonException { LineNumber: var line } ? $"it is not complete JSON of a model (line {line + 1})" : "it has text that is not valid Unicode");
        }
    }

    private static object? ValueOf(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Object => Members(element.EnumerateObject().Select(member => (member.Name, ValueOf(member.Value)))),
        JsonValueKind.Array when element.EnumerateArray().Select(ValueOf).ToList() is var items =>
            items is [_, ..] && items.TrueForAll(item => item is double) ? items.ConvertAll(item => (double)item!).ToArray() : items,
        JsonValueKind.Number => element.GetDouble(),
        JsonValueKind.String => element.GetString(),
        JsonValueKind.Null => null,
        _ => element.GetBoolean(),
    };

    private static OrderedDictionary<string, object?> Members(IEnumerable<(string Name, object? Value)> values)
    {
        var members = new OrderedDictionary<string, object?>();
        foreach (var (name, value) in values)
        {
            members[name] = value;
        }

        return members;
    }

    /// <summary>The model, its data or one of their columns. The members that grow with the data are named, so that they are read straight into arrays.</summary>
    private sealed class Part
    {
        public Part? Data { get; set; }

        public Part?[]? Columns { get; set; }

        public Part?[]? OtherColumns { get; set; }

        public Part?[]? Groupings { get; set; }

        public double[]? RowNumbers { get; set; }

        public double[]? Numbers { get; set; }

        public double[]? Groups { get; set; }

        public string?[]? Labels { get; set; }

        [JsonExtensionData]
        public Dictionary<string, JsonElement> Others { get; set; } = [];

        public OrderedDictionary<string, object?> Members() => JsonForm.Members(
        [
            ("data", Data?.Members()), ("columns", Items(Columns)), ("otherColumns", Items(OtherColumns)), ("groupings", Items(Groupings)),
            ("rowNumbers", RowNumbers), ("numbers", Numbers), ("groups", Groups), ("labels", Labels?.Contains(null) == true ? null : Labels),
            .. Others.Select(member => (member.Key, ValueOf(member.Value))),
        ]);

        private static List<object?>? Items(Part?[]? parts) => parts?.Select(object? (part) => part?.Members()).ToList();
    }

    [JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, WriteIndented = true, NewLine = "\n", GenerationMode = JsonSourceGenerationMode.Metadata)]
    [JsonSerializable(typeof(Part))]
    [JsonSerializable(typeof(OrderedDictionary<string, object?>))]
    [JsonSerializable(typeof(List<object?>))]
    [JsonSerializable(typeof(double[][]))]
    [JsonSerializable(typeof(bool))]
    private sealed partial class Types : JsonSerializerContext;
}
