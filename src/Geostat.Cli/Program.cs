using System.CommandLine;
using System.Runtime.InteropServices;
using Geostat.Cli.Commands;

namespace Geostat.Cli;

internal static class Program
{
    public static int Main(string[] arguments)
    {
        using var stop = new CancellationTokenSource();
        void Stop(PosixSignalContext signal)
        {
            // The first signal lets the work remove its temporary files. A second one ends the process.
            signal.Cancel = !stop.IsCancellationRequested;
            stop.Cancel();
        }

        WarmUp.StartFor(arguments);
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        return Run(arguments, new(Console.Out, Console.Error, !Console.IsErrorRedirected, stop.Token));
    }

    /// <summary>A <see cref="RootCommand"/> would take its name from the assembly, which is not what a user types.</summary>
    public static Command Commands(Terminal terminal) =>
        new("geostat", "Likelihood-based geostatistics: fit a covariance model by ML or REML, test it, and krige a map with honest error bars.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
            new AnalyzeCommand().Bind(terminal),
            new FitCommand().Bind(terminal),
            new PredictCommand().Bind(terminal),
            new ValidateCommand().Bind(terminal),
            new Command("test", "Test a hypothesis.\nExample: geostat test isotropy meuse.csv --formula 'log(zinc) ~ 1'")
            {
                new IsotropyCommand().Bind(terminal),
                new NuggetCommand().Bind(terminal),
                new RandomnessCommand().Bind(terminal),
                new IndependenceCommand().Bind(terminal),
                new SeparabilityCommand().Bind(terminal),
            },
            new CompareCommand().Bind(terminal),
            new VariogramCommand().Bind(terminal),
            new IntervalsCommand().Bind(terminal),
            new SimulateCommand().Bind(terminal),
        };

    public static int Run(string[] arguments, Terminal terminal)
    {
        var root = Commands(terminal);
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
}
