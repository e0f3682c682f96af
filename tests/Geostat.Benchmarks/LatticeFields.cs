namespace Geostat.Benchmarks;

/// <summary>Simulated fields on a lattice, as <c>values[row, column]</c>, for the lattice studies.</summary>
internal static class LatticeFields
{
    public static double Spherical(double r) => r < 1 ? 1 - (r * (1.5 - (0.5 * r * r))) : 0;

    /// <summary>The Matérn correlation of smoothness 3/2.</summary>
    public static double Smooth(double r) => (1 + r) * Math.Exp(-r);

    /// <summary>Draws fields by seed from the Cholesky factor of a covariance of the lag, which shares nothing with the methods under study.</summary>
    public static Func<int, double[,]> Dense(int rows, int columns, Func<int, int, double> covariance)
    {
        var count = rows * columns;
        var matrix = MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(
            count, count, (i, j) => covariance((i % columns) - (j % columns), (i / columns) - (j / columns)));
        var lower = matrix.Cholesky().Factor;
        return seed =>
        {
            var noise = MathNet.Numerics.LinearAlgebra.CreateVector.Dense<double>(count);
            Core.RandomStreamModule.fillNormal(noise.AsArray(), Core.RandomStreamModule.create(seed, -2));
            return Shaped(rows, columns, (lower * noise).AsArray(), columns);
        };
    }

    /// <summary>A field cut from a torus on which the covariance has died away within <paramref name="margin"/> cells.</summary>
    public static double[,] Circulant(int rows, int columns, int margin, Func<int, int, double> covariance, int seed)
    {
        var (width, height) = (Core.Fourier.friendlySize(columns + (2 * margin)), Core.Fourier.friendlySize(rows + (2 * margin)));
        var (plan, execution) = (Core.Fourier.plan([width, height]), Core.ExecutionModule.serial(Core.ExecutionModule.standard));
        var (spectrum, real, imaginary) = (new double[plan.Count], new double[plan.Count], new double[plan.Count]);
        for (var cell = 0; cell < plan.Count; cell++)
        {
            spectrum[cell] = covariance(Math.Min(cell % width, width - (cell % width)), Math.Min(cell / width, height - (cell / width)));
        }

        Core.Fourier.forward(execution, plan, spectrum, imaginary);
        var random = Core.RandomStreamModule.create(seed, -2);
        for (var cell = 0; cell < plan.Count; cell++)
        {
            var amplitude = Math.Sqrt(Math.Max(0, spectrum[cell]) / plan.Count);
            (real[cell], imaginary[cell]) = (amplitude * Core.RandomStreamModule.normal(random), amplitude * Core.RandomStreamModule.normal(random));
        }

        Core.Fourier.forward(execution, plan, real, imaginary);
        return Shaped(rows, columns, real, width);
    }

    /// <summary>The field with a scattered fifth of its cells missing, the same ones each time.</summary>
    public static double[,] WithGaps(double[,] values)
    {
        var random = Core.RandomStreamModule.create(5, -3);
        for (var cell = 0; cell < values.Length; cell++)
        {
            if (Core.RandomStreamModule.uniform(random) < 0.2)
            {
                values[cell / values.GetLength(1), cell % values.GetLength(1)] = double.NaN;
            }
        }

        return values;
    }

    private static double[,] Shaped(int rows, int columns, double[] cells, int stride)
    {
        var values = new double[rows, columns];
        for (var row = 0; row < rows; row++)
        {
            Buffer.BlockCopy(cells, row * stride * sizeof(double), values, row * columns * sizeof(double), columns * sizeof(double));
        }

        return values;
    }
}
