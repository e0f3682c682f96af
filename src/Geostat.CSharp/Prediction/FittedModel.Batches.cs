namespace Geostat;

// What Geostat.IO needs to map cells that bring their own covariates.
public sealed partial class FittedModel
{
    /// <summary>Refuses a simulation whose targets alone would fill the memory, before they are listed.</summary>
    internal static void CheckSimulationSize(long targets) => Core.Require.memory("Simulating the grid", 24, targets, "Use larger cells or smaller bounds.").OrThrow();

    /// <summary>Kriges each of the tables that a source gives when it is told how many rows to put in one.</summary>
    internal IEnumerable<PredictionSet> PredictEach(
        Func<int, IEnumerable<Table>> batches, long count, bool areCells, PredictionOptions? options, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var (kriging, sitesOf) = (Kriging(options, progress, cancellation), areCells ? CellsOf : (Func<Table, Core.Sites>)TargetBinding.Targets);
        return single is not null && kriging.Execution.Threads > 1 && Core.Kriging.neighbourhood(kriging, Fit).IsJoint && count > 2L * Core.Kriging.batchSize(kriging, Fit)
            ? Overlapping(batches, sitesOf, count, kriging)
            : Stream(batches, sitesOf, (int)Math.Min(count, int.MaxValue), kriging);
    }

    /// <summary>Simulates at the rows of a table. If they are cells of a grid, the methods that need one can be used.</summary>
    internal SimulationSet SimulateAt(Table targets, Grid? grid, SimulationOptions options, IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        Simulate(targets, grid is null ? null : new Microsoft.FSharp.Core.FSharpOption<Core.Grid>(grid.Cells), options, Execution(progress, cancellation));

    /// <summary>
    /// The results of <see cref="Stream"/>, with two batches under way while the caller takes a third. Each has half of the threads, which keeps
    /// them busy through the steps of a joint prediction that cannot be shared.
    /// </summary>
    private IEnumerable<PredictionSet> Overlapping(Func<int, IEnumerable<Table>> batches, Func<Table, Core.Sites> sitesOf, long count, Core.KrigingOptions options)
    {
        var (execution, size, done) = (options.Execution, Core.Kriging.batchSize(options, Fit), 0.0);

        // The fit keeps what this sets up on all of the threads.
        _ = Core.Kriging.prepare(options, Fit).OrThrow();
        var half = new Core.Execution((execution.Threads + 1) / 2, execution.Cancellation, Core.ExecutionModule.standard.Report);
        var predict = Core.Kriging.prepare(new(options.Target, options.Block, options.Neighbourhood, half), Fit).OrThrow();
        var running = new Queue<(Table Batch, Task<Core.Predictions> Job)>();
        PredictionSet Oldest()
        {
            Core.ExecutionModule.report("Kriging", done / count, execution);
            var (batch, job) = running.Dequeue();
            done += size;
            return Located(job.GetAwaiter().GetResult(), batch);
        }

        try
        {
            foreach (var batch in batches(size))
            {
                execution.Cancellation.ThrowIfCancellationRequested();
                var sites = Binding.WithPlaces(sitesOf(batch), !options.Target.IsSignal);
                var finished = running.Count == 2 ? Oldest() : null;
                running.Enqueue((batch, Task.Run(() => predict.Invoke(sites).OrThrow())));
                if (finished is not null)
                {
                    yield return finished;
                }
            }

            while (running.Count > 0)
            {
                yield return Oldest();
            }
        }
        finally
        {
            Task.WhenAll(running.Select(each => (Task)each.Job)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }
}
