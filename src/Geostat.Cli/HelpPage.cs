using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;

namespace Geostat.Cli;

/// <summary>Prints a command's <c>--help</c>: its everyday options first, and the rest in named groups.</summary>
internal sealed class HelpPage : SynchronousCommandLineAction
{
    private const int DescriptionColumn = 30;

    public override bool ClearsParseErrors => true;

    /// <summary>The options that each command shows first, in this order.</summary>
    public static IReadOnlyDictionary<string, string[]> Everyday => new Dictionary<string, string[]>
    {
        ["analyze"] = ["--formula", "--coords", "--out", "--threshold", "--cell", "--at", "--mask", "--family"],
        ["fit"] = ["--formula", "--coords", "--model", "--anisotropy", "--fix", "--save", "--profile"],
        ["predict"] = ["--out", "--cell", "--at", "--mask", "--areas", "--threshold"],
        ["validate"] = ["--folds", "--spatial-folds", "--leave-out", "--test", "--refit", "--out"],
        ["isotropy"] = ["--formula", "--coords", "--model", "--statistic", "--simulations"],
        ["nugget"] = ["--formula", "--coords", "--model", "--anisotropy", "--statistic", "--simulations"],
        ["randomness"] = ["--formula", "--coords", "--beyond"],
        ["independence"] = ["--formula", "--coords", "--model", "--simulations"],
        ["separability"] = ["--formula", "--coords", "--time", "--space-time", "--model", "--simulations"],
        ["compare"] = ["--simulations"],
        ["variogram"] = ["--formula", "--coords", "--cutoff", "--width", "--azimuths", "--model", "--out"],
        ["intervals"] = ["--formula", "--coords", "--model", "--contrasts", "--level"],
        ["simulate"] = ["--out", "--cell", "--at", "--count", "--seed", "--back-transform", "--unconditional"],
        ["summarize"] = ["--cell", "--at", "--areas", "--weight", "--by", "--above", "--out", "--draws"],
        ["design"] = ["--add", "--goal", "--cell", "--at", "--mask", "--candidates", "--threshold", "--weight", "--out"],
        ["effects"] = ["--term", "--pairs", "--out"],
        ["composite"] = ["--hole", "--length", "--to", "--out", "--coords"],
        ["merge"] = ["--out"],
    };

    /// <summary>Where every other option goes.</summary>
    public static IReadOnlyList<(string Title, string[] Options)> Groups =>
    [
        ("Bins", ["--dips", "--tolerance", "--estimator", "--max-points"]),
        ("Contrasts and bands", ["--pairs", "--cutoff", "--distances"]),
        ("Lattices", ["--lags"]),
        ("Model", ["--model", "--anisotropy", "--metric", "--fix", "--nugget-ratio", "--weights", "--mean", "--group", "--separate", "--random", "--error", "--length"]),
        ("Covariates", ["--covariates", "--vary"]),
        ("Shores and faults", ["--within", "--barriers"]),
        ("Counts, presences, classes and limits of detection", ["--family", "--trials", "--presence", "--censored"]),
        ("Skewed data, outliers and uncertain parameters", ["--plug-in", "--transform", "--outliers", "--bayesian", "--prior", "--draws"]),
        ("Where to predict", ["--at", "--bounds", "--mask", "--areas", "--area-points", "--tile", "--part"]),
        ("Results", ["--out", "--plot", "--title", "--units", "--target", "--level", "--block", "--block-points", "--profile-at", "--terms", "--means", "--simulations"]),
        ("Space and time", ["--time", "--space-time", "--time-model", "--times", "--forecast"]),
        ("Several responses", ["--response", "--given", "--whole-rows"]),
        ("Coordinate systems and rasters", ["--lonlat", "--crs", "--project", "--raster"]),
        ("Reading files", ["--where", "--no-data", "--sheet", "--layer", "--target-layer", "--separator", "--decimal", "--encoding", "--date-order"]),
        ("Computation", ["--thorough", "--method", "--engine", "--neighbours", "--subset-size", "--spectral", "--spectral-trend", "--start", "--information", "--max-iterations"]),
        ("In scripts", ["--json", "--threads", "--seed"]),
    ];

    private static int Width => Console.IsOutputRedirected ? 120 : Math.Clamp(Console.WindowWidth - 1, 70, 120);

    public override int Invoke(ParseResult parseResult)
    {
        var command = parseResult.CommandResult.Command;
        if (command.Subcommands.Count > 0)
        {
            return new HelpAction().Invoke(parseResult);
        }

        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine($"Description:\n  {command.Description?.Replace("\n", "\n  ", StringComparison.Ordinal)}".ReplaceLineEndings());
        output.WriteLine($"\nUsage:\n  {Path(parseResult.CommandResult)} {string.Join(' ', command.Arguments.Select(Label))} [options]".ReplaceLineEndings());
        Section(output, "Arguments", [.. command.Arguments.Select(argument => (Label(argument), argument.Description))]);
        var unlisted = command.Options.ToDictionary(option => option.Name);
        foreach (var (title, names) in Groups.Prepend(("Everyday options", Everyday[command.Name])))
        {
            var options = names.Select(name => unlisted.Remove(name, out var option) ? option : null).OfType<Option>();
            Section(output, title, [.. options.Select(option => (Label(option), option.Required ? $"Required. {option.Description}" : option.Description))]);
        }

        return Status.Done;
    }

    private static string Path(CommandResult result) => result.Parent is CommandResult parent ? $"{Path(parent)} {result.Command.Name}" : result.Command.Name;

    private static string Label(Argument argument) =>
        argument.Arity.MaximumNumberOfValues > 1 ? $"<{argument.Name}>..." : argument.Arity.MinimumNumberOfValues == 0 ? $"[<{argument.Name}>]" : $"<{argument.Name}>";

    private static string Label(Option option) => string.IsNullOrEmpty(option.HelpName) ? option.Name : $"{option.Name} <{option.HelpName}>";

    private static void Section(TextWriter output, string title, IReadOnlyList<(string Label, string? Description)> entries)
    {
        if (entries.Count == 0)
        {
            return;
        }

        output.WriteLine();
        output.WriteLine($"{title}:");
        foreach (var (label, description) in entries)
        {
            var margin = $"  {label}";
            if (margin.Length + 2 > DescriptionColumn)
            {
                output.WriteLine(margin);
                margin = "";
            }

            foreach (var line in Wrapped(description ?? "", Width - DescriptionColumn))
            {
                output.WriteLine(margin.PadRight(DescriptionColumn) + line);
                margin = "";
            }
        }
    }

    private static IEnumerable<string> Wrapped(string text, int width)
    {
        while (text.Length > width && text.LastIndexOf(' ', width) is > 0 and var space)
        {
            yield return text[..space];
            text = text[(space + 1)..];
        }

        yield return text;
    }
}
