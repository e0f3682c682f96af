using System.CommandLine;
using System.Runtime.InteropServices;
using Geostat.Cli.Commands;

namespace Geostat.Cli;

internal static class Program
{
    public static int Main(string[] arguments)
    {
        WarmUp.StartFor(arguments);
        using var stop = new CancellationTokenSource();
        void Stop(PosixSignalContext signal)
        {
            // The first signal lets the work remove its temporary files. A second one ends the process.
            signal.Cancel = !stop.IsCancellationRequested;
            stop.Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        return Run(arguments, new(Console.Out, Console.Error, !Console.IsErrorRedirected, stop.Token));
    }

    /// <summary>Every command.</summary>
    public static Command Commands(Terminal terminal) => Root(Makers(terminal).Values);

    public static int Run(string[] arguments, Terminal terminal)
    {
        try
        {
            return Invoke(arguments, terminal);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // The library turns every failure of a file into a refusal, so this is one of the standard streams.
            return terminal.Refuse($"Cannot print the results: {failure.Message.TrimEnd('.')}. Check that the output goes to a place that has room.");
        }
    }

    private static int Invoke(string[] arguments, Terminal terminal)
    {
        // Declaring the options of all the commands would take a twentieth of a small job.
        var root = arguments is [var name, ..] && Makers(terminal).TryGetValue(name, out var make) ? Root([make]) : Commands(terminal);
        var parsed = root.Parse(arguments, new() { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && arguments.Length > 0)
        {
            var command = string.Concat(parsed.Tokens.Where(token => token.Type == System.CommandLine.Parsing.TokenType.Command).Select(token => $"{token.Value} "));
            var cause = parsed.UnmatchedTokens.Count > 0 ? $"Unknown command, option or argument '{parsed.UnmatchedTokens[0]}'." : parsed.Errors[0].Message;
            return terminal.Refuse($"{cause.ReplaceLineEndings(" ").Replace("\t", "", StringComparison.Ordinal)} See 'geostat {command}--help'.");
        }

        var status = parsed.Invoke(new() { Output = terminal.Output, Error = terminal.Error, EnableDefaultExceptionHandler = false });
        return arguments.Length == 0 ? Status.BadInput : status;
    }

    private static OrderedDictionary<string, Func<Command>> Makers(Terminal terminal) => new()
    {
        ["analyze"] = () => new AnalyzeCommand().Bind(terminal),
        ["fit"] = () => new FitCommand().Bind(terminal),
        ["predict"] = () => new PredictCommand().Bind(terminal),
        ["validate"] = () => new ValidateCommand().Bind(terminal),
        ["test"] = () => new("test", "Test a hypothesis.\nExample: geostat test isotropy meuse.csv --formula 'log(zinc) ~ 1'")
        {
            new IsotropyCommand().Bind(terminal),
            new NuggetCommand().Bind(terminal),
            new RandomnessCommand().Bind(terminal),
            new IndependenceCommand().Bind(terminal),
            new SeparabilityCommand().Bind(terminal),
        },
        ["compare"] = () => new CompareCommand().Bind(terminal),
        ["variogram"] = () => new VariogramCommand().Bind(terminal),
        ["intervals"] = () => new IntervalsCommand().Bind(terminal),
        ["simulate"] = () => new SimulateCommand().Bind(terminal),
        ["summarize"] = () => new SummarizeCommand().Bind(terminal),
        ["design"] = () => new DesignCommand().Bind(terminal),
        ["effects"] = () => new EffectsCommand().Bind(terminal),
        ["composite"] = () => new CompositeCommand().Bind(terminal),
        ["merge"] = () => new MergeCommand().Bind(terminal),
    };

    /// <summary>A <see cref="RootCommand"/> would take its name from the assembly, which is not what a user types.</summary>
    private static Command Root(IEnumerable<Func<Command>> makers)
    {
        Command root = new("geostat", "Likelihood-based geostatistics: fit a covariance model by ML or REML, test it, and krige a map with honest error bars.\nStart with: geostat analyze survey.csv")
        {
            new System.CommandLine.Help.HelpOption { Action = new HelpPage() },
            new VersionOption(),
        };
        foreach (var make in makers)
        {
            root.Subcommands.Add(make());
        }

        return root;
    }
}
