namespace Geostat.Tests.Reporting;

/// <summary>Small simulated surveys whose truth is known, made without the library's own simulator.</summary>
internal static class Simulated
{
    /// <summary>
    /// A sum of random waves with Gaussian correlation exp(−r²), where r is the lag over the ranges along and across an azimuth.
    /// </summary>
    public static Survey Field(int count, double along, double across, double azimuth, double noise, int seed)
    {
        const int Waves = 300;
        var random = new Random(seed);
        var waves = Enumerable.Range(0, Waves)
            .Select(_ => (U: Math.Sqrt(2) * Normal(random) / along, V: Math.Sqrt(2) * Normal(random) / across,
            Phase: Math.Tau * random.NextDouble()))
            .ToList();
        var (x, y, (east, north)) = (Places(count, random), Places(count, random), double.SinCosPi(azimuth / 180));
        double Value(double x, double y) => (noise * Normal(random))
            + (Math.Sqrt(2.0 / Waves) * waves.Sum(w =>
            Math.Cos((w.U * ((x * east) + (y * north))) + (w.V * ((x * north) - (y * east))) + w.Phase)));
        return Survey.FromXY(x, y, [.. x.Zip(y, Value)]);
    }

    public static Survey Noise(int count, int seed)
    {
        var random = new Random(seed);
        return Survey.FromXY(Places(count, random), Places(count, random), [.. Enumerable.Range(0, count).Select(_ => Normal(random))]);
    }

    private static double[] Places(int count, Random random) => [.. Enumerable.Range(0, count).Select(_ => 100 * random.NextDouble())];

    private static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
}
