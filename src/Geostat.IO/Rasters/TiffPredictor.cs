using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Geostat.IO.Rasters;

/// <summary>Undoes the differencing that TIFF applies to each row before compression. A pixel has <c>stride</c> values of <c>size</c> bytes.</summary>
internal static class TiffPredictor
{
    /// <summary>Predictor 2: each value, taken as an integer, is the difference from the pixel before.</summary>
    public static void UndoHorizontal(Span<byte> row, int size, int stride)
    {
        switch (size)
        {
            case 1: Accumulate(row, stride); break;
            case 2: Accumulate(MemoryMarshal.Cast<byte, ushort>(row), stride); break;
            case 4: Accumulate(MemoryMarshal.Cast<byte, uint>(row), stride); break;
            default: Accumulate(MemoryMarshal.Cast<byte, ulong>(row), stride); break;
        }
    }

    /// <summary>Predictor 3: the row holds the highest byte of every value, then the next, and so on, and those bytes are differenced.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void UndoFloatingPoint(Span<byte> row, int size, int stride, Span<byte> scratch)
    {
        Accumulate(row, stride);
        row.CopyTo(scratch);
        var count = row.Length / size;
        for (var plane = 0; plane < size; plane++)
        {
            var at = BitConverter.IsLittleEndian ? size - 1 - plane : plane;
            foreach (var value in scratch.Slice(plane * count, count))
            {
                row[at] = value;
                at += size;
            }
        }
    }

    public static void SwapBytes(Span<byte> bytes, int size)
    {
        switch (size)
        {
            case 2: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ushort>(bytes), MemoryMarshal.Cast<byte, ushort>(bytes)); break;
            case 4: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, uint>(bytes), MemoryMarshal.Cast<byte, uint>(bytes)); break;
            case 8: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ulong>(bytes), MemoryMarshal.Cast<byte, ulong>(bytes)); break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Accumulate<T>(Span<T> values, int stride)
        where T : IBinaryInteger<T>
    {
        for (var first = 0; first < stride; first++)
        {
            var sum = T.Zero;
            for (var i = first; i < values.Length; i += stride)
            {
                values[i] = sum += values[i];
            }
        }
    }
}
