namespace Geostat.IO;

/// <summary>The little that files need to know about EPSG codes.</summary>
internal static class Epsg
{
    /// <summary>GeoTIFF reserves the codes outside this range.</summary>
    private const int Least = 1024, Greatest = 32766;

    /// <summary>The first and last code of each run of geographic systems that no projected one interrupts, in the EPSG dataset (IOGP).</summary>
    private static ReadOnlySpan<short> GeographicRuns =>
    [
        3819, 3824, 3888, 3889, 3906, 3906, 4001, 4025, 4027, 4036, 4040, 4047, 4052, 4055, 4074, 4081, 4120, 4216,
        4218, 4388, 4463, 4466, 4469, 4470, 4472, 4472, 4475, 4483, 4490, 4490, 4555, 4558, 4600, 4646, 4657, 4765,
        4801, 4811, 4813, 4821, 4823, 4824, 4883, 5013, 5132, 5132, 5228, 5233, 5245, 5246, 5251, 5252, 5263, 5264,
        5323, 5324, 5340, 5342, 5353, 5354, 5359, 5360, 5364, 5365, 5370, 5381, 5392, 5393, 5451, 5451, 5464, 5464,
        5467, 5467, 5488, 5489, 5524, 5527, 5545, 5546, 5560, 5561, 5592, 5593, 5681, 5681, 5830, 5830, 5885, 5886,
        6134, 6135, 6207, 6207, 6310, 6311, 6318, 6325, 6364, 6365, 6667, 6668, 6705, 6706, 6782, 6783, 6881, 6883,
        6892, 6894, 6979, 6983, 6986, 6990, 7034, 7042, 7072, 7073, 7084, 7088, 7133, 7139, 7372, 7373, 7657, 7686,
        7797, 7798, 7816, 7816, 7843, 7844, 7880, 7881, 7885, 7886, 7900, 7931, 8042, 8043, 8085, 8086, 8231, 8255,
        8351, 8351, 8399, 8431, 8449, 8449, 8542, 8545, 8684, 8685, 8694, 8818, 8860, 8902, 8906, 8907, 8916, 8949,
        8972, 9019, 9053, 9140, 9147, 9148, 9152, 9153, 9183, 9184, 9248, 9248, 9251, 9251, 9253, 9253, 9267, 9267,
        9293, 9294, 9299, 9299, 9308, 9309, 9332, 9333, 9364, 9364, 9372, 9372, 9379, 9384, 9403, 9403, 9453, 9453,
        9469, 9470, 9474, 9475, 9546, 9547, 9695, 9696, 9701, 9702, 9739, 9739, 9754, 9758, 9763, 9763, 9776, 9784,
        9866, 9866, 9871, 9871, 9893, 9893, 9939, 9939, 9964, 9964, 9969, 9969, 9974, 9974, 9989, 9990, 20033, 20041,
    ];

    /// <summary>Whether the system's coordinates are longitude and latitude.</summary>
    public static bool IsGeographic(int code)
    {
        var found = GeographicRuns.BinarySearch((short)Math.Clamp(code, 0, short.MaxValue));
        return found >= 0 || ~found % 2 == 1;
    }

    public static void Check(int? code)
    {
        if (code is < Least or > Greatest)
        {
            throw new GeostatException(
                $"{code} is not the EPSG code of a coordinate system. Give one from {Least} to {Greatest}, such as 4326 or 32631.");
        }
    }
}
