using System.Collections;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Geostat.IO.Reporting;

/// <summary>The attributes of a figure as JSON. They are given by name, as a trimmed program loses the properties of an anonymous type.</summary>
internal static class Json
{
    private static readonly JsonSerializerOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>An object. Of two members with one name, the later is kept.</summary>
    public static Dictionary<string, object> Of(params (string Name, object Value)[] members)
    {
        var named = new Dictionary<string, object>();
        Array.ForEach(members, member => named[member.Name] = member.Value);
        return named;
    }

    public static string Text(Dictionary<string, object> members) => Node(members)!.ToJsonString(Plain);

    /// <summary>A number that is not finite is null, which Plotly draws as a gap.</summary>
    private static JsonNode? Node(object? value) => value switch
    {
        null => null,
        string text => text,
        bool flag => flag,
        int whole => whole,
        double number => double.IsFinite(number) ? number : null,
        Dictionary<string, object> members => new JsonObject(members.Select(member => KeyValuePair.Create(member.Key, Node(member.Value)))),
        IEnumerable items => new JsonArray([.. items.Cast<object?>().Select(Node)]),
        _ => throw new ArgumentException($"A figure cannot hold a {value.GetType()}.", nameof(value)),
    };
}
