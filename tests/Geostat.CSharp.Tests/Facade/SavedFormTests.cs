using System.IO.Compression;
using System.Text;
using Geostat.IO;

namespace Geostat.Tests;

/// <summary>The JSON and binary forms of a saved model. <see cref="SavedModelTests"/> takes every fixture through both.</summary>
public sealed class SavedFormTests
{
    /// <summary>The binary fixture holds the same model as the JSON one of its name, and is never written again.</summary>
    private static readonly string Fixture = Path.Combine(Files.Fixture("models"), "groups");

    private static readonly byte[] Saved = File.ReadAllBytes($"{Fixture}.geostat");

    internal static byte[] Binary(FittedModel fit)
    {
        using var stream = new MemoryStream();
        fit.SaveBinary(stream);
        return stream.ToArray();
    }

    [Fact]
    public void TheBinaryFixtureIsTheModelOfTheJsonOne() => Assert.Equal(ModelFile.Read($"{Fixture}.json").ToJson(), ModelFile.Read($"{Fixture}.geostat").ToJson());

    [Fact]
    public void TheNamePicksTheFormAndTheContentTellsIt()
    {
        using var scratch = new Scratch();
        var fit = ModelFile.Read($"{Fixture}.json");

        ModelFile.Write(scratch["a.GeoStat"], fit);
        ModelFile.Write(scratch["b.json"], fit);
        File.Move(scratch["a.GeoStat"], scratch["a.json"]);
        File.Move(scratch["b.json"], scratch["b.geostat"]);

        Assert.StartsWith("GEOSTAT", File.ReadAllText(scratch["a.json"]), StringComparison.Ordinal);
        Assert.Equal(fit.ToJson(), File.ReadAllText(scratch["b.geostat"]));
        Assert.Equal(fit.ToJson(), ModelFile.Read(scratch["a.json"]).ToJson());
        Assert.Equal(fit.ToJson(), ModelFile.Read(scratch["b.geostat"]).ToJson());
    }

    [Fact]
    public void EveryCutAndEveryChangedByteIsRefused()
    {
        for (var at = BinaryForm.Signature.Length; at < Saved.Length; at += at < 600 ? 1 : 7)
        {
            byte[] changed = [.. Saved];
            changed[at] ^= (byte)(1 << (at % 8));

            Assert.Contains("is cut short", Refusal(Saved[..at]), StringComparison.Ordinal);
            Assert.Contains("is damaged", Refusal(changed), StringComparison.Ordinal);
        }

        Assert.Contains("bytes after its end", Refusal([.. Saved, 0]), StringComparison.Ordinal);
        Assert.Contains("Update Geostat", Refusal([.. "GEOSTAT"u8, 2, .. Saved[8..]]), StringComparison.Ordinal);
    }

    [Fact]
    public void TheChecksumIsCrc32C()
    {
        using var stream = new MemoryStream();
        var output = new CheckedStream(stream);

        output.Write("123456789"u8);
        output.WriteChecksum();

        Assert.Equal(0xE3069283, BitConverter.ToUInt32(stream.ToArray(), 9));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ADocumentOfManyPiecesComesBackFromAStreamThatCannotSeek(bool binary)
    {
        var random = new Random(1);
        double[] numbers = [.. Enumerable.Range(0, 70_000).Select(_ => Math.Pow(10, random.Next(-300, 300)) * (random.NextDouble() - 0.5))];
        string[] texts = [new('é', 100_000), .. Enumerable.Range(0, 40_000).Select(i => $"\"plot\" {i % 700}")];
        var writer = new SavedWriter();
        writer.WriteNumbers("numbers", numbers);
        writer.WriteTexts("labels", texts);
        using var packed = new MemoryStream();
        using (var packing = new GZipStream(packed, CompressionLevel.NoCompression, leaveOpen: true))
        {
            (binary ? BinaryForm.Write : (Action<Stream, object>)((output, document) => JsonForm.Write(output, document, indented: false)))(packing, writer.Document);
        }

        packed.Position = 0;
        using var stream = new GZipStream(packed, CompressionMode.Decompress);
        var start = new byte[8];
        stream.ReadExactly(start);
        var read = new SavedValue(binary ? BinaryForm.Read(stream, start) : JsonForm.Read(stream, start), "the model");

        Assert.Equal(numbers, read["numbers"].Numbers(null));
        Assert.Equal(texts, read["labels"].Texts());
    }

    [Fact]
    public void JsonWithAByteOrderMarkOpens() => Assert.Equal(
        ModelFile.Read($"{Fixture}.json").ToJson(),
        FittedModel.Load(new MemoryStream([.. Encoding.UTF8.Preamble, .. File.ReadAllBytes($"{Fixture}.json")])).ToJson());

    [Fact]
    public void ANumberThatCouldNotBeLoadedIsNotSaved() =>
        Assert.Contains("'shift'", Assert.Throws<GeostatException>(() => new SavedWriter().WriteNumbers("shift", [1, double.NaN])).Message, StringComparison.Ordinal);

    [Fact]
    public void ABinaryModelIsNotATable() =>
        Assert.Contains("saved model, not a table", Assert.Throws<GeostatException>(() => TableFile.Read($"{Fixture}.geostat")).Message, StringComparison.Ordinal);

    private static string Refusal(byte[] bytes) => Assert.Throws<GeostatException>(() => FittedModel.Load(new MemoryStream(bytes))).Message;
}
