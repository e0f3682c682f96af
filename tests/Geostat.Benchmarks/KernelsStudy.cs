using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace Geostat.Benchmarks;

/// <summary>Runs every BenchmarkDotNet class of this assembly, or those that its arguments pick.</summary>
internal sealed class KernelsStudy : IStudy
{
    public string Name => "kernels";

    public string Description => "Small kernels under BenchmarkDotNet [--filter PATTERN]";

    public void Run(string[] arguments)
    {
        var job = Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance).WithIterationTime(100 * TimeInterval.Millisecond);
        var config = ManualConfig.CreateEmpty()
            .AddJob(job)
            .AddLogger(ConsoleLogger.Default)
            .AddColumnProvider(DefaultColumnProviders.Instance)
            .WithArtifactsPath(Path.Combine(AppContext.BaseDirectory, "kernels"));
        BenchmarkSwitcher.FromAssembly(typeof(KernelsStudy).Assembly).Run(arguments is [] ? ["--filter", "*"] : arguments, config);
    }
}
