using System.IO.Compression;
using BitMiracle.LibTiff.Classic;

namespace Geostat.IO.Rasters;

/// <summary>Decompresses one strip or tile. LibTiff.NET's complaints about it are kept off the console.</summary>
internal static class TiffCodec
{
    private static readonly Lock Gate = new();

    /// <summary>Unpacks the <paramref name="size"/> bytes at the stream's position. False if they are damaged or give fewer than <paramref name="count"/>.</summary>
    public static bool TryUnpack(Stream stream, long size, Compression compression, byte[] bytes, int count)
    {
        try
        {
            switch (compression)
            {
                case Compression.NONE:
                    stream.ReadExactly(bytes, 0, count);
                    return true;
                case Compression.LZW or Compression.PACKBITS:
                    Silence();
                    using (var tiff = Tiff.ClientOpen("block", "r", Wrap(stream, checked((int)size), compression, count), new Ours()))
                    {
                        return tiff?.ReadEncodedStrip(0, bytes, 0, count) == count;
                    }

                default:
                    // The runtime's own deflate is far quicker than the library's. Reading on to the end makes it verify the checksum.
                    using (var inflater = new ZLibStream(stream, CompressionMode.Decompress, leaveOpen: true))
                    {
                        inflater.ReadExactly(bytes, 0, count);
                        return inflater.ReadByte() < 0 || count < bytes.Length;
                    }
            }
        }
        catch (SystemException)
        {
            // On damaged input the library fails with whatever its arrays and arithmetic throw.
            return false;
        }
    }

    /// <summary>The library decodes only whole files, so the block becomes a TIFF of one row of plain bytes.</summary>
    private static MemoryStream Wrap(Stream stream, int size, Compression compression, int count)
    {
        const int headerBytes = 128;
        (TiffTag Tag, int Value)[] tags =
        [
            (TiffTag.IMAGEWIDTH, count), (TiffTag.IMAGELENGTH, 1), (TiffTag.BITSPERSAMPLE, 8), (TiffTag.COMPRESSION, (int)compression),
            (TiffTag.PHOTOMETRIC, (int)Photometric.MINISBLACK), (TiffTag.STRIPOFFSETS, headerBytes), (TiffTag.STRIPBYTECOUNTS, size),
        ];
        var file = new byte[headerBytes + size];
        using var header = new BinaryWriter(new MemoryStream(file));
        header.Write([(byte)'I', (byte)'I', 42, 0, 8, 0, 0, 0, (byte)tags.Length, 0]);
        foreach (var (tag, value) in tags)
        {
            header.Write((short)tag);
            header.Write((short)TiffType.LONG);
            header.Write(1);
            header.Write(value);
        }

        stream.ReadExactly(file, headerBytes, size);
        return new(file);
    }

    /// <summary>The library has one handler for the whole process. Ours passes on all that concerns other code's files.</summary>
    private static void Silence()
    {
        lock (Gate)
        {
            var ours = new Handler();
            var earlier = Tiff.SetErrorHandler(ours);
            ours.Next = earlier is Handler same ? same.Next : earlier ?? new TiffErrorHandler();
        }
    }

    private sealed class Ours : TiffStream;

    private sealed class Handler : TiffErrorHandler
    {
        public TiffErrorHandler? Next { get; set; }

        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) => For(tif)?.ErrorHandler(tif, method, format, args);

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) => For(tif)?.WarningHandler(tif, method, format, args);

        public override void ErrorHandlerExt(Tiff tif, object clientData, string method, string format, params object[] args) =>
            For(tif)?.ErrorHandlerExt(tif, clientData, method, format, args);

        public override void WarningHandlerExt(Tiff tif, object clientData, string method, string format, params object[] args) =>
            For(tif)?.WarningHandlerExt(tif, clientData, method, format, args);

        private TiffErrorHandler? For(Tiff? tif) => tif?.GetStream() is Ours ? null : Next;
    }
}
