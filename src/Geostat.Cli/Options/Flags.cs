using System.Collections;
using System.CommandLine;
using System.Globalization;

namespace Geostat.Cli.Options;

/// <summary>Declaring options, and reading the values that need more than one conversion.</summary>
internal static class Flags
{
    public static Option<T> Flag<T>(this Command command, string name, string value, string description)
    {
        var option = new Option<T>(name) { Description = description, HelpName = value };
        if (typeof(T) == typeof(double) || typeof(T) == typeof(double?))
        {
            // The library's own conversion takes a comma to group thousands, and reads 20,5 as 205.
            option.CustomParser = result =>
            {
                if (!double.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
                {
                    result.AddError(NotANumber(result.Tokens[0].Value, option).Message);
                }

                return (T)(object)number;
            };
        }

        command.Options.Add(option);
        return option;
    }

    public static Option<T> Required<T>(this Option<T> option)
    {
        option.Required = true;
        return option;
    }

    public static Argument<T> Operand<T>(this Command command, string name, string description)
    {
        var argument = new Argument<T>(name) { Description = description };
        command.Arguments.Add(argument);
        return argument;
    }

    /// <summary>An option that takes one of an enumeration's names, in lower case with hyphens. It is null when absent.</summary>
    public static Option<T?> Choice<T>(this Command command, string name, string description)
        where T : struct, Enum
    {
        // Arrays, since a dictionary's code would be compiled at start-up for each enumeration.
        var choices = Enum.GetValues<T>();
        string[] words = [.. ((IEnumerable)choices).Cast<Enum>().Select(Json.Word)];
        var option = command.Flag<T?>(name, string.Join('|', words), description);
        option.CustomParser = result =>
        {
            if (Array.FindIndex(words, word => word.Equals(result.Tokens[0].Value, StringComparison.OrdinalIgnoreCase)) is >= 0 and var index)
            {
                return choices[index];
            }

            result.AddError($"{name} cannot be '{result.Tokens[0].Value}'. Use {string.Join(", ", words)}.");
            return null;
        };
        return option;
    }

    public static bool Has(this ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>A warning if an option was given where it has no effect.</summary>
    public static string[] Ignored(this ParseResult parsed, Option option, bool isIgnored, string purpose) =>
        isIgnored && parsed.Has(option) ? [$"{option.Name} had no effect: it is for {purpose}."] : [];

    /// <summary>The comma-separated items of an option, or null when it is absent.</summary>
    public static string[]? List(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The numbers of an option such as <c>40x40</c>, or null when it is absent.</summary>
    public static double[]? Numbers(this ParseResult parsed, Option<string?> option, char separator, int? count = null) =>
        parsed.GetValue(option) is not { } text ? null
        : text.ToLowerInvariant().Split(separator) is var parts && parts.Length == (count ?? parts.Length) ? Array.ConvertAll(parts, part => Number(part, option))
        : throw Malformed(text, option);

    /// <summary>The two numbers of an option such as <c>2/8</c>, or one of one when it is absent.</summary>
    public static (int Which, int Count) OneOfSeveral(this ParseResult parsed, Option<string?> option) => parsed.Numbers(option, '/', 2) switch
    {
        null => (1, 1),
        [var k and >= 1, var n and <= int.MaxValue] when k <= n && double.IsInteger(k) && double.IsInteger(n) => ((int)k, (int)n),
        _ => throw new GeostatException($"{option.Name} cannot take '{parsed.GetValue(option)}'. Write K/N with K from 1 to N, such as 2/8."),
    };

    /// <summary>The values of a repeatable <c>NAME=VALUE</c> option.</summary>
    public static Dictionary<string, double> Settings(this ParseResult parsed, Option<string[]> option)
    {
        var settings = new Dictionary<string, double>();
        foreach (var text in parsed.GetValue(option) ?? [])
        {
            var at = text.LastIndexOf('=');
            if (!settings.TryAdd(at > 0 ? text[..at].Trim() : throw Malformed(text, option), Number(text[(at + 1)..], option)))
            {
                throw new GeostatException($"{option.Name} names '{text[..at]}' twice. Give it once.");
            }
        }

        return settings;
    }

    public static double Number(string text, Option option) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? number : throw NotANumber(text, option);

    private static GeostatException NotANumber(string text, Option option) => text.Contains(',', StringComparison.Ordinal)
        ? new($"{option.Name} cannot take '{text}'. Write a number with a decimal point and no commas, such as 1020.5.")
        : Malformed(text, option);

    private static GeostatException Malformed(string text, Option option) => new($"{option.Name} cannot take '{text}'. Write it as {option.HelpName}.");
}
