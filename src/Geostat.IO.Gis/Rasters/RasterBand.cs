using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Geostat.IO.Reading;

namespace Geostat.IO.Rasters;

/// <summary>How a file stores one value.</summary>
internal enum CellType
{
    Byte,
    SByte,
    UInt16,
    Int16,
    UInt32,
    Int32,
    UInt64,
    Int64,
    Single,
    Double,
}

/// <summary>One band of a raster file, read in rectangular blocks. Faults are <see cref="BadFileException"/>s.</summary>
internal abstract class RasterBand : IDisposable
{
    public RasterGeometry Geometry { get; protected set; } = null!;

    public CoordinateSystem? System { get; protected set; }

    /// <summary>The number of bands that may hold data.</summary>
    public int BandCount { get; protected init; } = 1;

    /// <summary>Whether the file's first row is the southernmost.</summary>
    public bool IsSouthUp { get; protected set; }

    /// <summary>A band on the same cells, which is 0 where this one has no data.</summary>
    public RasterBand? Mask { get; protected init; }

    /// <summary>What a user should know of how the band is read.</summary>
    public string[] Warnings { get; protected init; } = [];

    /// <summary>A code for missing cells that the user states, as it is stored or as it is scaled.</summary>
    public double StatedNoData { get; init; } = double.NaN;

    public int BlockWidth { get; protected init; }

    public int BlockHeight { get; protected init; } = 1;

    public int BlockBytes => BlockWidth * BlockHeight * CellBytes;

    protected CellType Type { get; init; } = CellType.Double;

    protected int CellBytes { get; init; } = sizeof(double);

    /// <summary>The stored value that marks a missing cell.</summary>
    protected double NoData { get; init; } = double.NaN;

    /// <summary>The stored value of the cells in a block that the file leaves out.</summary>
    protected double Absent { get; init; }

    protected double Scale { get; init; } = 1;

    protected double Offset { get; init; }

    /// <summary>Fills the array with a block's cells, row by row in this machine's byte order. False if the file leaves the block out.</summary>
    public abstract bool ReadBlock(int blockColumn, int blockRow, byte[] cells);

    public abstract void Dispose();

    /// <summary>The value of a cell of a block, or NaN. An empty block is one that was left out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Value(byte[] cells, int index)
    {
        var stored = cells.Length == 0 ? Absent : Type switch
        {
            CellType.Single => At<float>(cells, index),
            CellType.Double => At<double>(cells, index),
            CellType.Byte => cells[index],
            CellType.SByte => (sbyte)cells[index],
            CellType.UInt16 => At<ushort>(cells, index),
            CellType.Int16 => At<short>(cells, index),
            CellType.UInt32 => At<uint>(cells, index),
            CellType.Int32 => At<int>(cells, index),
            CellType.UInt64 => At<ulong>(cells, index),
            _ => (double)At<long>(cells, index),
        };
        var isMissing = stored == NoData || (Math.Abs(stored) > 1e20 && (double.IsInfinity(stored) || NoDataCode.Matches(stored, NoData)));
        var value = (stored * Scale) + Offset;
        return isMissing || (!double.IsNaN(StatedNoData) && (NoDataCode.Matches(stored, StatedNoData) || NoDataCode.Matches(value, StatedNoData))) ? double.NaN : value;
    }

    private static T At<T>(byte[] cells, int index)
        where T : struct => MemoryMarshal.Cast<byte, T>(cells.AsSpan())[index];
}
