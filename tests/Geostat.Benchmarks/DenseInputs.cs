using Geostat.Core;

namespace Geostat.Benchmarks;

/// <summary>Simulated matrices for the benchmarks of dense algebra.</summary>
internal static class DenseInputs
{
    public static Execution Threads(int count) => new(count, CancellationToken.None, ExecutionModule.standard.Report);

    public static Matrix Uniform(int rows, int columns)
    {
        var random = new Random(1);
        var matrix = new Matrix(rows, columns);
        for (var i = 0; i < rows; i++)
        {
            foreach (ref var element in matrix.Row(i))
            {
                element = random.NextDouble();
            }
        }

        return matrix;
    }

    /// <summary>An exponential covariance with a nugget, at scattered sites. Both triangles are filled.</summary>
    public static Matrix Covariance(int order)
    {
        var sites = Uniform(order, 2);
        var matrix = new Matrix(order, order);
        for (var i = 0; i < order; i++)
        {
            for (var j = 0; j < order; j++)
            {
                double x = sites[i, 0] - sites[j, 0], y = sites[i, 1] - sites[j, 1];
                matrix[i, j] = i == j ? 1.1 : Math.Exp(-3 * Math.Sqrt((x * x) + (y * y)));
            }
        }

        return matrix;
    }

    public static void Factor(Execution execution, Matrix a)
    {
        if (Cholesky.factor(execution, a).IsError)
        {
            throw new InvalidOperationException("The matrix is not positive definite.");
        }
    }
}
