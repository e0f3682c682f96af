using System.Text.Json;
using System.Text.Json.Serialization;

namespace Geostat.Serialization;

/// <summary>
/// Lets <c>System.Text.Json</c> read and write a <see cref="Table"/>, a <see cref="SpatialModel"/> and its parts. Those types name it
/// themselves, so it needs no registering.
/// </summary>
public sealed class GeostatJsonConverter : JsonConverterFactory
{
    /// <inheritdoc/>
    public override bool CanConvert(Type typeToConvert) => For(typeToConvert) is not null;

    /// <inheritdoc/>
    public override JsonConverter? CreateConverter(Type typeToConvert, JsonSerializerOptions options) => For(typeToConvert);

    private static JsonConverter? For(Type type) =>
        type == typeof(Table) ? new Converter<Table>(TableJson.Read, (writer, table, _) => TableJson.Write(writer, table))
        : type == typeof(SpatialModel) ? new Converter<SpatialModel>(ModelJson.Read, ModelJson.Write)
        : type == typeof(Covariance) ? Setting<Covariance>()
        : type == typeof(Trend) ? Setting<Trend>()
        : type == typeof(Metric) ? Setting<Metric>()
        : type == typeof(Prior) ? Setting<Prior>()
        : null;

    private static Converter<T> Setting<T>() => new(json => (T)ModelJson.ReadValue(json, typeof(T)), (writer, value, _) => ModelJson.WriteValue(writer, value));

    private sealed class Converter<T>(Func<JsonElement, T> read, Action<Utf8JsonWriter, T, JsonNamingPolicy?> write) : JsonConverter<T>
    {
        /// <summary>Every refusal is a <see cref="JsonException"/>, which a web framework answers with status 400.</summary>
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            using var document = JsonDocument.ParseValue(ref reader);
            try
            {
                return read(document.RootElement);
            }
            catch (Exception refusal) when (refusal is GeostatException or InvalidOperationException or FormatException or ArgumentException)
            {
                throw new JsonException(refusal.Message, refusal);
            }
        }

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => write(writer, value, options.PropertyNamingPolicy);
    }
}
