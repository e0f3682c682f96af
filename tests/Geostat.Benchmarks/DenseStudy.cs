using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using System.Runtime.Intrinsics;
using Geostat.Core;

namespace Geostat.Benchmarks;

/// <summary>Times the dense algebra. Each figure is the best of several rounds.</summary>
internal sealed class DenseStudy : IStudy
{
    private const int Threads = 2;
    private const int Rounds = 3;
    private const double LeastSeconds = 0.5;
    private const int LargestSerialOrder = 200;

    public string Name => "dense";

    public string Description => "Cholesky and inverse beside OpenBLAS, solves and products [ORDER... | solves]";

    public void Run(string[] arguments)
    {
        var bits = Vector512.IsHardwareAccelerated ? 512 : 64 * Vector<double>.Count;
        Console.WriteLine($"Vectors of {bits} bits.");
        if (arguments is not ["solves"])
        {
            CompareInverses(arguments is []
                ? [3, 7, 20, 50, 100, 200, 500, 2000, 5000]
                : [.. arguments.Select(text => int.Parse(text, CultureInfo.InvariantCulture))]);
        }

        if (arguments is [] or ["solves"])
        {
            Console.WriteLine($"\n| job, {Threads} threads | time | GFLOP/s |\n| --- | ---: | ---: |");
            TimeSolves();
            TimeProducts();
        }
    }

    private static void CompareInverses(int[] orders)
    {
        var baseline = OpenBlas.Load();
        Console.WriteLine(baseline?.Configuration ?? "OpenBLAS is not installed, so there is no baseline.");
        Console.WriteLine("\n| factor and invert, n | threads | Geostat | GFLOP/s | OpenBLAS | ratio |");
        Console.WriteLine("| ---: | ---: | ---: | ---: | ---: | ---: |");
        foreach (var n in orders)
        {
            var threads = n > LargestSerialOrder ? Threads : 1;
            var execution = DenseInputs.Threads(threads);
            var source = DenseInputs.Covariance(n);
            var flops = Math.Pow(n, 3);

            // OpenBLAS's threads spin for a moment after a call.
            Thread.Sleep(200);
            Matrix inverse = new(n, n), expected = new(n, n);
            var ours = Time(flops, Restorer(source, inverse), () =>
            {
                DenseInputs.Factor(execution, inverse);
                Cholesky.invert(execution, inverse);
            });

            var comparison = "|";
            if (baseline is not null)
            {
                // The baseline gets whichever triangle suits it better.
                baseline.UseThreads(threads);
                var theirs = Math.Min(
                    Time(flops, Restorer(source, expected), () => baseline.FactorAndInvert(expected, lower: false)),
                    Time(flops, Restorer(source, expected), () => baseline.FactorAndInvert(expected, lower: true)));
                RequireAgreement(expected, inverse);
                comparison = $"{Format(theirs)} | {ours / theirs:F2}";
            }

            Console.WriteLine($"| {n:N0} | {threads} | {Format(ours)} | {flops / ours / 1e9:F1} | {comparison} |");
        }
    }

    private static void RequireAgreement(Matrix expected, Matrix actual)
    {
        for (var i = 0; i < actual.Rows; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                if (!(Math.Abs(actual[i, j] - expected[i, j]) < 1e-10))
                {
                    throw new InvalidOperationException($"The inverses differ at {i}, {j}.");
                }
            }
        }
    }

    private static void TimeSolves()
    {
        const int n = 2000;
        var execution = DenseInputs.Threads(Threads);
        var l = DenseInputs.Covariance(n);
        DenseInputs.Factor(execution, l);
        (string, Action<Execution, Matrix, Matrix>)[] operations =
        [
            ("L⁻¹", Triangular.solveLower), ("L⁻ᵀ", Triangular.solveUpper), ("L", Triangular.multiplyLower),
        ];
        foreach (var (name, operation) in operations)
        {
            foreach (var rows in (int[])[1, 7, 50, 512, 2000])
            {
                var b = new Matrix(rows, n);
                var restore = Restorer(DenseInputs.Uniform(rows, n), b);
                Report($"{name} times {rows:N0} × {n:N0}", (double)rows * n * n, restore, () => operation(execution, l, b));
            }
        }
    }

    private static void TimeProducts()
    {
        var execution = DenseInputs.Threads(Threads);
        foreach (var (rows, depth) in ((int, int)[])[(3, 3), (7, 2000), (40, 1_000_000), (2000, 2000)])
        {
            var a = DenseInputs.Uniform(rows, depth);
            var flops = (double)rows * rows * depth;
            Report($"A·Aᵀ, {rows:N0} × {depth:N0}", flops, () => { }, () => Product.gram(execution, a));
            Report($"A·Bᵀ, {rows:N0} × {depth:N0}", 2 * flops, () => { }, () => Product.transposed(execution, a, a));
        }
    }

    private static Action Restorer(Matrix source, Matrix target) => () => source.Data.CopyTo(target.Data, 0);

    private static void Report(string job, double flops, Action restore, Action work)
    {
        var seconds = Time(flops, restore, work);
        Console.WriteLine($"| {job} | {Format(seconds)} | {flops / seconds / 1e9:F1} |");
    }

    /// <summary>The mean seconds of a call in the best round. Short calls are repeated within a round.</summary>
    private static double Time(double flops, Action restore, Action work)
    {
        var calls = (int)Math.Clamp(1e9 / (flops + 2e4), 1, 20_000);
        var best = double.PositiveInfinity;
        var start = Stopwatch.GetTimestamp();
        for (var round = 0; round < Rounds || Stopwatch.GetElapsedTime(start).TotalSeconds < LeastSeconds; round++)
        {
            long ticks = 0;
            for (var call = 0; call < calls; call++)
            {
                restore();
                ticks -= Stopwatch.GetTimestamp();
                work();
                ticks += Stopwatch.GetTimestamp();
            }

            best = Math.Min(best, (double)ticks / Stopwatch.Frequency / calls);
        }

        return best;
    }

    private static string Format(double seconds) => seconds switch
    {
        < 1e-3 => $"{seconds * 1e6:G3} µs",
        < 1 => $"{seconds * 1e3:G3} ms",
        _ => $"{seconds:G3} s",
    };
}
