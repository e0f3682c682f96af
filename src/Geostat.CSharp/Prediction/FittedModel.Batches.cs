using Geostat.Tables;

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
        return Stream(batches, sitesOf, (int)Math.Min(count, int.MaxValue), kriging, mayOverlap: true);
    }

    /// <summary>Simulates at the rows of a table. If they are cells of a grid, the methods that need one can be used.</summary>
    internal SimulationSet SimulateAt(Table targets, Grid? grid, SimulationOptions options, IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        Simulate(targets, grid is null ? null : new Microsoft.FSharp.Core.FSharpOption<Core.Grid>(grid.Cells), options, Execution(progress, cancellation));

    /// <summary>
    /// Kriges batch after batch. Where they may overlap, a long joint prediction has two under way while the caller takes a third. Each has half
    /// of the threads, which keeps them busy through the steps that cannot be shared.
    /// </summary>
    private IEnumerable<PredictionSet> Stream(
        Func<int, IEnumerable<Table>> batches, Func<Table, Core.Sites> sitesOf, int count, Core.KrigingOptions options, Func<Table, Column[]>? othersOf = null, bool mayOverlap = false)
    {
        var (predict, ofParts) = single is null ? (null, PrepareParts(options)) : (Core.Kriging.prepare(options, Fit).OrThrow(), (Func<Core.Sites, Table, Column[]?, PredictionSet>?)null);
        var (execution, size) = (options.Execution, Core.Kriging.batchSize(options, Lead));
        var overlaps = mayOverlap && single is not null && execution.Threads > 1 && count > 2L * size && Core.Kriging.neighbourhood(options, Fit).IsJoint;
        if (overlaps)
        {
            // The fit has kept what was set up on all of the threads.
            var half = new Core.Execution((execution.Threads + 1) / 2, execution.Cancellation, Core.ExecutionModule.standard.Report);
            predict = Core.Kriging.prepare(new(options.Target, options.Block, options.Neighbourhood, half), Fit).OrThrow();
        }

        var jobs = batches(size).Select<Table, Func<PredictionSet>>((batch, index) =>
        {
            execution.Cancellation.ThrowIfCancellationRequested();
            Core.ExecutionModule.report("Kriging", (double)index * size / Math.Max(1, count), execution);
            var (sites, others) = (Binding.WithPlaces(sitesOf(batch), !options.Target.IsSignal), othersOf?.Invoke(batch));
            return () => ofParts?.Invoke(sites, Binding.Locations(sites, batch), others) ?? Located(predict!.Invoke(sites).OrThrow(), batch, others);
        });
        foreach (var done in overlaps ? TwoAtATime(jobs) : jobs.Select(job => job()))
        {
            yield return done;
        }
    }

    /// <summary>The results of some jobs in their order. None is left running when the caller stops.</summary>
    private static IEnumerable<T> TwoAtATime<T>(IEnumerable<Func<T>> jobs)
    {
        var running = new Queue<Task<T>>();
        try
        {
            foreach (var job in jobs)
            {
                T[] finished = running.Count == 2 ? [running.Dequeue().GetAwaiter().GetResult()] : [];
                running.Enqueue(Task.Run(job));
                foreach (var done in finished)
                {
                    yield return done;
                }
            }

            while (running.TryDequeue(out var last))
            {
                yield return last.GetAwaiter().GetResult();
            }
        }
        finally
        {
            Task.WhenAll(running.Cast<Task>()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }
}
