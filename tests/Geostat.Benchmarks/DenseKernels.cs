using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using Geostat.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Benchmarks;

/// <summary>Small factorizations and products on one thread, beside Math.NET. Each side allocates its result.</summary>
[CategoriesColumn]
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public class DenseKernels
{
    private readonly Execution serial = DenseInputs.Threads(1);
    private Matrix ours = null!;
    private Matrix<double> theirs = null!;

    [Params(7, 100)]
    public int Order { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        MathNet.Numerics.Control.UseSingleThread();
        ours = DenseInputs.Covariance(Order);
        theirs = Matrix<double>.Build.Dense(Order, Order, (i, j) => ours[i, j]);
    }

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("Factor")]
    public object MathNetFactor() => theirs.Cholesky();

    [Benchmark]
    [BenchmarkCategory("Factor")]
    public object GeostatFactor()
    {
        var l = MatrixModule.copy(ours);
        DenseInputs.Factor(serial, l);
        return l;
    }

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("Product")]
    public object MathNetProduct() => theirs.TransposeAndMultiply(theirs);

    [Benchmark]
    [BenchmarkCategory("Product")]
    public object GeostatProduct() => Product.transposed(serial, ours, ours);
}
