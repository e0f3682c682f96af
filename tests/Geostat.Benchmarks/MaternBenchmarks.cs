using BenchmarkDotNet.Attributes;
using Geostat.Core;
using MathNet.Numerics;

namespace Geostat.Benchmarks;

/// <summary>The time for one Matérn correlation at unsorted distances, from the table and from Math.NET.</summary>
public class MaternBenchmarks
{
    private const int Count = 256;

    private readonly double[] squared = new double[Count];
    private readonly double[] value = new double[Count];
    private readonly double[] radial = new double[Count];
    private readonly double[] bySmoothness = new double[Count];
    private MaternTable table = null!;

    [Params(0.3, 2.2)]
    public double Smoothness { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        table = MaternTableModule.create(Smoothness);
        var random = RandomStreamModule.create(1, 0);
        for (var i = 0; i < Count; i++)
        {
            squared[i] = Math.Pow(10, (6 * RandomStreamModule.uniform(random)) - 4);
        }
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Count)]
    public void MathNetBessel()
    {
        var scale = Math.Pow(2, Smoothness - 1) * SpecialFunctions.Gamma(Smoothness);
        for (var i = 0; i < Count; i++)
        {
            var r = Math.Sqrt(squared[i]);
            value[i] = Math.Pow(r, Smoothness) * SpecialFunctions.BesselK(Smoothness, r) / scale;
        }
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public void Table() => MaternTableModule.values(table, squared, Count, value);

    [Benchmark(OperationsPerInvoke = Count)]
    public void TableWithSlopes() =>
        MaternTableModule.valuesAndDerivatives(table, squared, Count, value, radial, bySmoothness);
}
