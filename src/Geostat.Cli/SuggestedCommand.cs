using System.CommandLine;
using System.CommandLine.Parsing;

namespace Geostat.Cli;

/// <summary>The user's own command, as a report gives it or changed to the family that suits the data.</summary>
internal static class SuggestedCommand
{
    /// <summary>The options that are given anew, or that are tied to Gaussian values and their scale.</summary>
    private static readonly string[] Dropped = ["--family", "--formula", "--transform", "--outliers", "--error", "--mean", "--censored", "--fix", "--start", "--prior"];

    /// <summary>A warning with the command, or none if no other family is advised.</summary>
    public static string[] For(ParseResult parsed, Analysis analysis)
    {
        if (analysis.Suggestion is not { Family: var family, Formula: var formula })
        {
            return [];
        }

        return [$"To use the {Json.Word(family)} family, run: {Line(parsed, Dropped, ["--formula", formula, "--family", Json.Word(family)], word => word)}"];
    }

    /// <summary>The command for a report that is handed on. Files go by their names alone, so that it does not give the user's folders away.</summary>
    public static string ForReport(ParseResult parsed) => Line(parsed, ["--out", "--threads", "--json"], [], word =>
        File.Exists(word) ? Path.GetFileName(word)
        : Options.GisOptions.Raster(word) is { } raster && File.Exists(raster.Path) ? word.Replace(raster.Path, Path.GetFileName(raster.Path), StringComparison.Ordinal)
        : word);

    private static string Line(ParseResult parsed, string[] dropped, string[] added, Func<string, string> spell)
    {
        var given = parsed.CommandResult.Children.ToList();
        var options = given.OfType<OptionResult>().Where(option => !option.Implicit && !dropped.Contains(option.Option.Name))
            .SelectMany(option => option.Tokens.Count == 0 ? [option.Option.Name] : option.Tokens.SelectMany(token => new[] { option.Option.Name, token.Value }));
        string[] words = ["geostat", parsed.CommandResult.Command.Name, .. given.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens).Select(token => token.Value), .. added, .. options];
        return string.Join(' ', words.Select(spell).Select(Quoted));
    }

    /// <summary>A word as the platform's shell takes it.</summary>
    private static string Quoted(string word) =>
        word.Length > 0 && word.All(letter => char.IsLetterOrDigit(letter) || "-_./:=,+".Contains(letter, StringComparison.Ordinal)) ? word
        : OperatingSystem.IsWindows() ? $"\"{word}\""
        : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";
}
