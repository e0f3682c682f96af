using System.CommandLine;
using System.Text.Json.Nodes;

namespace Geostat.Cli;

/// <summary>What a command has to say: as text, and as the JSON document that replaces it under <c>--json</c>.</summary>
internal sealed record Outcome(Func<string> Text, Func<JsonObject> Json, IReadOnlyList<string> Warnings, int Status = Status.Done)
{
    public static Outcome Of(TestResult test) => new(test.ToString, () => Cli.Json.Of(test), test.Warnings);
}

/// <summary>A command: it parses, calls the library and says what happened. Printing and exit statuses are settled here.</summary>
internal abstract class Verb
{
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON document in place of the summary." };
    private readonly Option<int?> threads = new("--threads") { Description = "The most threads to use; all cores by default. Results do not depend on it.", HelpName = "N" };
    private readonly Option<int> seed = new("--seed") { Description = "The seed of the random numbers; 1 by default.", HelpName = "N", DefaultValueFactory = _ => 1 };

    /// <summary>The name is the whole of it, such as <c>test nugget</c>.</summary>
    protected Verb(string name, string description, string example) =>
        Command = new(name.Split(' ')[^1], $"{description}\nExample: geostat {name} {example}");

    protected Command Command { get; }

    public Command Bind(Terminal terminal)
    {
        Array.ForEach<Option>([json, threads, seed], Command.Options.Add);
        Command.SetAction(parsed => Execute(parsed, terminal));
        return Command;
    }

    /// <summary>Refuses, before long work, a table that could not be written. The inputs must have been read.</summary>
    protected static void CheckOutput(string? path)
    {
        if (path is not null)
        {
            IO.MapFile.EnsureWritable(path, null);
        }
    }

    protected abstract Outcome Run(ParseResult parsed, Terminal terminal);

    protected int? Threads(ParseResult parsed) => parsed.GetValue(threads);

    protected int Seed(ParseResult parsed) => parsed.GetValue(seed);

    /// <summary>The saved model at a path, held to <c>--threads</c>.</summary>
    protected FittedModel Load(ParseResult parsed, string path) => IO.ModelFile.Read(path).WithThreads(Threads(parsed));

    private int Execute(ParseResult parsed, Terminal terminal)
    {
        try
        {
            using var inputs = IO.InputFiles.Protect();
            var outcome = Run(parsed, terminal);
            if (parsed.GetValue(json))
            {
                var document = outcome.Json();
                document["warnings"] = Json.Array(outcome.Warnings.Select(FlagNames.In));
                terminal.Print(document);
            }
            else
            {
                terminal.Output.WriteLine(outcome.Text());
            }

            terminal.Warn(outcome.Warnings);
            return outcome.Status;
        }
        catch (GeostatException refusal)
        {
            return terminal.Refuse(refusal.Message);
        }
        catch (OutOfMemoryException)
        {
            return terminal.Refuse("The job ran out of memory. Use the vecchia engine, fewer neighbours or a smaller map.");
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("geostat: Stopped. No output was written.");
            return Status.Interrupted;
        }
    }
}
