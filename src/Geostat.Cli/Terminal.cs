using System.Text.Encodings.Web;
using System.Text.Json.Nodes;

namespace Geostat.Cli;

/// <summary>The exit statuses.</summary>
internal static class Status
{
    public const int Done = 0;
    public const int BadInput = 2;
    public const int NotConverged = 3;
    public const int Interrupted = 130;

    /// <summary>A fit that was allowed no steps is reported as asked, and is no failure.</summary>
    public static int Of(FittedModel fit) => fit.Converged || fit.Model.MaxIterations == 0 ? Done : NotConverged;
}

/// <summary>Where a command prints, and what can stop it.</summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error, bool ShowsProgress, CancellationToken Cancellation)
{
    public void Print(JsonObject document) =>
        Output.WriteLine(document.ToJsonString(new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }));

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Error.WriteLine($"Warning: {FlagNames.In(warning)}");
        }
    }

    public int Refuse(string message)
    {
        try
        {
            Error.WriteLine($"geostat: {FlagNames.In(message)}");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // Only the status is left to say it with.
        }

        return Status.BadInput;
    }

    /// <summary>
    /// <see cref="Track"/> for work that writes no file. Once cancelled it is left behind, so that a step which
    /// does not look at the token cannot hold up Ctrl-C.
    /// </summary>
    public T Compute<T>(Func<IProgress<ProgressReport>?, T> work) => Track(progress =>
        Task.Factory.StartNew(() => work(progress), Cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .WaitAsync(Cancellation).GetAwaiter().GetResult());

    /// <summary>Runs long work, under a progress bar if there is a terminal to show one.</summary>
    public T Track<T>(Func<IProgress<ProgressReport>?, T> work) => ShowsProgress ? ProgressBar.Run(Error, work) : work(null);
}
