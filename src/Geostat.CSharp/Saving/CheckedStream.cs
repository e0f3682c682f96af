using System.Numerics;
using System.Runtime.InteropServices;

namespace Geostat;

/// <summary>Reads or writes values as they lie in memory, which is little-endian, and keeps a CRC-32C of all their bytes.</summary>
/// <remarks>Every count is followed by the checksum so far, so that a damaged one is found before memory is taken for it.</remarks>
internal sealed class CheckedStream(Stream stream)
{
    /// <summary>The values that are moved at once: few enough to be in the cache when they are summed.</summary>
    private const int Piece = 1 << 15;

    private uint crc = uint.MaxValue;

    public static GeostatException Changed() => SavedModelReader.Damaged("some of its bytes have changed since it was written");

    public void Write<T>(params ReadOnlySpan<T> values)
        where T : unmanaged
    {
        for (var rest = values; !rest.IsEmpty; rest = rest[Math.Min(Piece, rest.Length)..])
        {
            var bytes = MemoryMarshal.AsBytes(rest[..Math.Min(Piece, rest.Length)]);
            Sum(bytes);
            stream.Write(bytes);
        }
    }

    public T Read<T>()
        where T : unmanaged
    {
        T value = default;
        Fill(new Span<T>(ref value));
        return value;
    }

    public void WriteChecksum() => Write(~crc);

    public void ReadChecksum()
    {
        if (~crc != Read<uint>())
        {
            throw Changed();
        }
    }

    public void WriteCount(int count)
    {
        Write(count);
        WriteChecksum();
    }

    public int ReadCount()
    {
        var count = Read<int>();
        ReadChecksum();
        return count >= 0 ? count : throw Changed();
    }

    public void WriteArray<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        WriteCount(values.Length);
        Write(values);
    }

    public T[] ReadArray<T>()
        where T : unmanaged
    {
        var values = GC.AllocateUninitializedArray<T>(ReadCount());
        Fill<T>(values);
        return values;
    }

    private void Fill<T>(Span<T> values)
        where T : unmanaged
    {
        for (var rest = values; !rest.IsEmpty; rest = rest[Math.Min(Piece, rest.Length)..])
        {
            var bytes = MemoryMarshal.AsBytes(rest[..Math.Min(Piece, rest.Length)]);
            if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
            {
                throw SavedModelReader.Damaged("it is cut short");
            }

            Sum(bytes);
        }
    }

    private void Sum(ReadOnlySpan<byte> bytes)
    {
        var sum = crc;
        foreach (var word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            sum = BitOperations.Crc32C(sum, word);
        }

        foreach (var last in bytes[^(bytes.Length % sizeof(ulong))..])
        {
            sum = BitOperations.Crc32C(sum, last);
        }

        crc = sum;
    }
}
