namespace Geostat.IO.Rasters;

/// <summary>The blocks of a band that were read last, up to a number of bytes. The oldest makes room for the next.</summary>
internal sealed class BlockCache(RasterBand band, long bytes)
{
    /// <summary>What an entry costs beside its cells.</summary>
    private const int Overhead = 64;

    private readonly Dictionary<long, byte[]> blocks = [];
    private readonly Queue<long> ages = [];
    private byte[]? spare;

    public int Capacity { get; } = (int)Math.Max(bytes / (band.BlockBytes + Overhead), 1);

    /// <summary>How many blocks have been read from the file.</summary>
    public long Reads { get; private set; }

    /// <summary>Keys sort in the order in which files store their blocks.</summary>
    public static long Key(int blockColumn, int blockRow) => ((long)blockRow << 32) + blockColumn;

    public byte[]? Find(long key) => blocks.GetValueOrDefault(key);

    /// <summary>Reads a block that is not held. The array serves until the next is read.</summary>
    public byte[] Read(long key)
    {
        if (blocks.Count == Capacity && blocks.Remove(ages.Dequeue(), out var oldest) && oldest.Length > 0)
        {
            spare = oldest;
        }

        spare ??= new byte[band.BlockBytes];
        byte[] block = [];
        if (band.ReadBlock((int)key, (int)(key >> 32), spare))
        {
            (block, spare) = (spare, null);
        }

        Reads++;
        ages.Enqueue(key);
        return blocks[key] = block;
    }
}
