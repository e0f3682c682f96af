using System.CommandLine;

namespace Geostat.Cli.Options;

/// <summary>Which of several responses a command is about.</summary>
internal sealed class ResponseOption(Command command, string byDefault = "the first")
{
    private readonly Option<string?> response = command.Flag<string?>("--response", "NAME", $"One of the responses of a cbind() formula; by default {byDefault}. Or one part of a delta model, presence or amount, or one class.");

    public string? Name(ParseResult parsed) => parsed.GetValue(response);

    public FittedModel Of(FittedModel fit, ParseResult parsed) => Name(parsed) is { } name ? fit.ForResponse(name) : fit;

    /// <summary>Words that name the response, if the model has several.</summary>
    public static string InWords(FittedModel fit) => fit.Responses.Count == 0 ? "" : $" of {fit.Response}";
}
