using System.Collections;
using System.Text.Json;
using Geostat.Tables;

namespace Geostat.Serialization;

/// <summary>A model as an object with a member for each of its settings. A new setting needs code here only if its type is new.</summary>
internal static class ModelJson
{
    /// <summary>Defaults are written too, so that the text keeps its meaning. Settings that only an analysis makes are written where it has.</summary>
    public static void Write(Utf8JsonWriter writer, SpatialModel model, JsonNamingPolicy? naming)
    {
        var usual = new SpatialModel(model.Covariance);
        writer.WriteStartObject();
        foreach (var setting in Settings.Of<SpatialModel>().Where(each => each.GetMethod!.IsPublic || !Settings.AreSame(each.GetValue(model), each.GetValue(usual))))
        {
            writer.WritePropertyName(naming?.ConvertName(setting.Name) ?? setting.Name);
            WriteValue(writer, setting.GetValue(model));
        }

        writer.WriteEndObject();
    }

    /// <summary>A setting that is absent or null has its default. One that is unknown is refused, since it would otherwise be ignored.</summary>
    public static SpatialModel Read(JsonElement json)
    {
        var (model, settings) = (new SpatialModel(null!), Settings.Of<SpatialModel>().ToList());
        foreach (var given in json.EnumerateObject())
        {
            var setting = settings.Find(each => Spells(given.Name, each.Name)) ?? throw new JsonException(
                $"A model has no setting {Names.Quote(given.Name)}. It has {string.Join(", ", settings.Where(each => each.GetMethod!.IsPublic).Select(each => each.Name))}.");
            try
            {
                setting.SetValue(model, given.Value.ValueKind == JsonValueKind.Null ? setting.GetValue(model) : ReadValue(given.Value, setting.PropertyType));
            }
            catch (Exception refusal) when (refusal is InvalidOperationException or FormatException)
            {
                throw new JsonException($"A model's {setting.Name} cannot be {Names.Quote(given.Value.GetRawText())}. {refusal.Message}", refusal);
            }
        }

        return model.Covariance is null ? throw new JsonException("""A model needs a covariance, such as {"covariance": "matern"}.""") : model;
    }

    public static void WriteValue(Utf8JsonWriter writer, object? value)
    {
        switch (value)
        {
            case null or string or Enum or Covariance or Prior or Trend { Mean: null }:
                writer.WriteStringValue(value?.ToString());
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case int or double or Metric:
                writer.WriteNumberValue((value as Metric)?.Exponent ?? Convert.ToDouble(value, null));
                break;
            case Trend known:
                WriteValue(writer, new Dictionary<string, object?> { ["formula"] = known.ToString(), ["mean"] = known.Mean });
                break;
            case Tuple<double, double>(var lower, var upper):
                WriteValue(writer, new[] { lower, upper });
                break;
            case IDictionary named:
                writer.WriteStartObject();
                foreach (DictionaryEntry entry in named)
                {
                    writer.WritePropertyName((string)entry.Key);
                    WriteValue(writer, entry.Value);
                }

                writer.WriteEndObject();
                break;
            case IEnumerable items:
                writer.WriteStartArray();
                foreach (var item in items)
                {
                    WriteValue(writer, item);
                }

                writer.WriteEndArray();
                break;
            default:
                throw Unsupported(value.GetType());
        }
    }

    public static object ReadValue(JsonElement json, Type declared) => (Nullable.GetUnderlyingType(declared) ?? declared) switch
    {
        { IsEnum: true } type => Enum.Parse(type, Array.Find(Enum.GetNames(type), name => Spells(Text(json), name))
            ?? throw new FormatException($"Use {string.Join(", ", Enum.GetNames(type))}.")),
        var type when type == typeof(string) => Text(json),
        var type when type == typeof(bool) => json.GetBoolean(),
        var type when type == typeof(int) => json.GetInt32(),
        var type when type == typeof(double) => json.GetDouble(),
        var type when type == typeof(Covariance) => Covariance.Parse(Text(json)),
        var type when type == typeof(Prior) => Prior.Parse(Text(json)),
        var type when type == typeof(Metric) => Metric.Minkowski(json.GetDouble()),
        var type when type == typeof(Trend) => TrendOf(json),
        var type when type == typeof(Tuple<double, double>) => List<double>(json) is [var lower, var upper] ? Tuple.Create(lower, upper) : throw new FormatException("Give two numbers."),
        var type when type == typeof(IReadOnlyList<string>) => List<string>(json),
        var type when type == typeof(IReadOnlyList<Family>) => List<Family>(json),
        var type when type == typeof(IReadOnlyDictionary<string, double>) => Named<double>(json),
        var type when type == typeof(IReadOnlyDictionary<string, Prior>) => Named<Prior>(json),
        var type => throw Unsupported(type),
    };

    private static Trend TrendOf(JsonElement json) =>
        json.ValueKind != JsonValueKind.Object ? Trend.Formula(Text(json))
        : json.TryGetProperty("formula", out var formula) && json.TryGetProperty("mean", out var mean) ? Trend.Formula(Text(formula)).WithKnownMean(mean.GetDouble())
        : throw new FormatException("""Give a formula, or with a known mean {"formula": "~ 1", "mean": 0}.""");

    private static T[] List<T>(JsonElement json) => [.. json.EnumerateArray().Select(item => (T)ReadValue(item, typeof(T)))];

    private static Dictionary<string, T> Named<T>(JsonElement json) => json.EnumerateObject().ToDictionary(entry => entry.Name, entry => (T)ReadValue(entry.Value, typeof(T)));

    private static string Text(JsonElement json) => json.GetString() ?? throw new FormatException("Text is needed in place of null.");

    /// <summary>In any naming policy: <c>PlugIn</c>, <c>plugIn</c>, <c>plug_in</c> or <c>plug-in</c>.</summary>
    private static bool Spells(string given, string name) => string.Concat(given.Split('_', '-')).Equals(name, StringComparison.OrdinalIgnoreCase);

    private static NotSupportedException Unsupported(Type type) => new($"A setting of type {type} has no form in JSON.");
}
