using Spectre.Console;

namespace Geostat.Cli;

/// <summary>A progress bar that leaves nothing on the screen when the work is done.</summary>
internal sealed class ProgressBar(ProgressTask task) : IProgress<ProgressReport>
{
    public static T Run<T>(TextWriter screen, Func<IProgress<ProgressReport>, T> work) =>
        AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(screen), Interactive = InteractionSupport.Yes })
            .Progress()
            .AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
            .Start(context => work(new ProgressBar(context.AddTask("Starting"))));

    // A task that reaches its end stops its clock, and a later stage may follow.
    public void Report(ProgressReport value) => (task.Description, task.Value) = (Markup.Escape(value.Stage), 99.9 * value.Fraction);
}
