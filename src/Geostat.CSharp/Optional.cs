using Microsoft.FSharp.Core;

namespace Geostat;

/// <summary>Nullable values as the core takes them.</summary>
internal static class Optional
{
    public static FSharpOption<T>? ToOption<T>(this T? value)
        where T : struct => value is { } given ? FSharpOption<T>.Some(given) : null;

    public static FSharpOption<string>? ToOption(this string? value) => value is null ? null : FSharpOption<string>.Some(value);
}
