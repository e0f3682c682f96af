using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Geostat.IO.Rasters;
using Geostat.IO.Reading;

namespace Geostat.IO;

/// <summary>One band of a GeoTIFF or ESRI ASCII grid, read as it is needed, so that it may be larger than memory.</summary>
internal sealed class RasterFile : IDisposable
{
    private const long DefaultCacheBytes = 64 << 20;

    private readonly RasterBand band;
    private readonly RasterFile? mask;
    private readonly Lock gate = new();
    private BlockCache cache;

    public RasterFile(string path, RasterBand band, long cacheBytes = DefaultCacheBytes)
    {
        var share = band.Mask is null ? 0 : cacheBytes / 4;
        (Path, this.band, cache, mask) = (path, band, new(band, cacheBytes - share), band.Mask is null ? null : new(path, band.Mask, share));
    }

    public string Path { get; }

    public int BandCount => band.BandCount;

    /// <summary>Null if the file states none.</summary>
    public CoordinateSystem? System => band.System;

    public RasterGeometry Geometry => band.Geometry;

    public string[] Warnings => band.Warnings;

    /// <summary>How many blocks have been read from the file.</summary>
    public long BlocksRead => cache.Reads;

    /// <summary>Opens a band, counted from 1. The format is told from the content.</summary>
    public static RasterFile Open(string path, int band = 1, string? noData = null, long cacheBytes = DefaultCacheBytes)
    {
        var stream = FileErrors.OpenRead(path);
        try
        {
            return new(path, OpenBand(stream, path, band, noData), cacheBytes);
        }
        catch (Exception failure) when (IsFault(failure) || failure is GeostatException)
        {
            stream.Dispose();
            throw FileErrors.CannotRead(path, failure);
        }
    }

    /// <summary>The value of the cell that holds each point, in the raster's own system: NaN outside the raster or where it has no data.</summary>
    public void Sample(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, x.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, x.Length);
        lock (gate)
        {
            try
            {
                SampleInTurn(x, y, values);
            }
            catch (Exception failure) when (IsFault(failure))
            {
                throw FileErrors.CannotRead(Path, failure);
            }

            var shown = mask is null ? [] : new double[values.Length];
            mask?.Sample(x, y, shown);
            for (var i = 0; i < shown.Length; i++)
            {
                values[i] = shown[i] > 0 ? values[i] : double.NaN;
            }
        }
    }

    /// <summary>Sizes the cache for points that come row by row, as a map's cells do: they need just one row of blocks, however wide.</summary>
    public void ExpectRows()
    {
        const long least = 8 << 20, most = 512 << 20;
        cache = new(band, Math.Clamp(((Geometry.Columns / band.BlockWidth) + 3L) * band.BlockBytes, least, most));
        mask?.ExpectRows();
    }

    public void Dispose()
    {
        band.Dispose();
        mask?.Dispose();
    }

    private static bool IsFault(Exception failure) => failure is BadFileException || FileErrors.IsFileFailure(failure);

    private static RasterBand OpenBand(FileStream stream, string path, int band, string? noData)
    {
        if (!stream.CanSeek)
        {
            throw new BadFileException("a raster is read out of order, which a pipe does not allow. Save it to a file first.");
        }

        var start = new byte[256];
        start = start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        if (GisFormats.IsTiff(start))
        {
            return new GeoTiffBand(stream, path, band) { StatedNoData = NumberText.Parse(noData?.Trim(), out _) };
        }

        if (AsciiGridBand.Recognizes(start))
        {
            return band == 1 ? new AsciiGridBand(stream, path, noData) : throw new BadFileException($"it has one band, so there is no band {band}.");
        }

        var format = start switch
        {
            [] => "empty",
            [(byte)'C', (byte)'D', (byte)'F', ..] or [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => "NetCDF or HDF",
            [(byte)'G', (byte)'R', (byte)'I', (byte)'B', ..] => "GRIB",
            [(byte)'E', (byte)'H', (byte)'F', (byte)'A', ..] => "an ERDAS Imagine file",
            [(byte)'<', (byte)'V', (byte)'R', (byte)'T', ..] => "a virtual raster",
            [(byte)'S', (byte)'Q', (byte)'L', ..] => "a GeoPackage",
            [0, 0, 0, 12, (byte)'j', (byte)'P', ..] => "JPEG 2000",
            _ => "of another format",
        };
        throw new BadFileException($"it is {format}, not a GeoTIFF or an ESRI ASCII grid. "
            + (start.Length == 0 ? "Check that the file is complete." : $"If it is a raster, convert it: gdal_translate \"{path}\" converted.tif"));
    }

    /// <summary>
    /// Points are taken in their own order until the call has read a cacheful of blocks. Those that then miss the cache
    /// are sorted by block, so that no block is read more than twice however the points are scattered.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SampleInTurn(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> values)
    {
        var (geometry, width, height) = (Geometry, band.BlockWidth, band.BlockHeight);
        var (keys, waiting) = (new List<long>(), new List<(int Point, int Cell)>());
        var (lastRead, key, left, top) = (cache.Reads + cache.Capacity, 0L, -width, -height);
        var inDegrees = System is { IsGeographic: true, Unit: "degree" };
        byte[]? block = null;
        for (var i = 0; i < x.Length; i++)
        {
            // Longitudes may run from 0 to 360 in the raster and from -180 to 180 among the points, or the reverse.
            if (!geometry.TryLocate(x[i], y[i], out var column, out var row)
                && !(inDegrees && geometry.TryLocate(x[i] + (x[i] < geometry.West ? 360 : -360), y[i], out column, out row)))
            {
                values[i] = double.NaN;
                continue;
            }

            row = band.IsSouthUp ? geometry.Rows - 1 - row : row;
            if ((uint)(column - left) >= (uint)width || (uint)(row - top) >= (uint)height)
            {
                var (across, down) = (column / width, row / height);
                (key, left, top) = (BlockCache.Key(across, down), across * width, down * height);
                block = cache.Find(key) ?? (cache.Reads < lastRead ? cache.Read(key) : null);
            }

            var cell = ((row - top) * width) + column - left;
            if (block is null)
            {
                keys.Add(key);
                waiting.Add((i, cell));
            }
            else
            {
                values[i] = band.Value(block, cell);
            }
        }

        CollectionsMarshal.AsSpan(keys).Sort(CollectionsMarshal.AsSpan(waiting));
        for (var i = 0; i < keys.Count; i++)
        {
            values[waiting[i].Point] = band.Value(cache.Find(keys[i]) ?? cache.Read(keys[i]), waiting[i].Cell);
        }
    }
}
