using System.Text;

namespace Geostat;

/// <summary>A saved model's document in binary, as docs/saved-models.md lays it out.</summary>
internal static class BinaryForm
{
    private const int Deepest = 64;

    private enum Tag : byte
    {
        Null,
        False,
        True,
        Number,
        Text,
        Object,
        List,
        Numbers,
        Texts,
    }

    /// <summary>The name, and the version of the layout. The version of the members is in the document.</summary>
    public static ReadOnlySpan<byte> Signature => "GEOSTAT\u0001"u8;

    public static bool Recognizes(ReadOnlySpan<byte> start) => start.StartsWith(Signature[..^1]) && start.Length >= Signature.Length && start[Signature.Length - 1] < '\t';

    public static void Write(Stream stream, object document)
    {
        stream.Write(Signature);
        var output = new CheckedStream(stream);
        Write(output, document);
        output.WriteChecksum();
        stream.Flush();
    }

    /// <summary>Reads a stream whose signature, <paramref name="start"/>, has been taken from it already.</summary>
    public static object? Read(Stream stream, ReadOnlySpan<byte> start)
    {
        if (!start.SequenceEqual(Signature))
        {
            throw new GeostatException(GeostatErrorKind.File, $"The saved model has binary layout {start[^1]}, and this release reads layout {Signature[^1]}. Update Geostat.");
        }

        var input = new CheckedStream(stream);
        var document = Read(input, Deepest);
        input.ReadChecksum();
        return stream.ReadByte() < 0 ? document : throw SavedModelReader.Damaged("there are bytes after its end");
    }

    private static void Write(CheckedStream output, object? value)
    {
        switch (value)
        {
            case null or bool:
                output.Write([value is null ? Tag.Null : value is true ? Tag.True : Tag.False]);
                break;
            case double number:
                output.Write([Tag.Number]);
                output.Write([number]);
                break;
            case string text:
                output.Write([Tag.Text]);
                WriteText(output, text);
                break;
            case double[] numbers:
                output.Write([Tag.Numbers]);
                output.WriteArray<double>(numbers);
                break;
            case string[] texts:
                output.Write([Tag.Texts]);
                WriteTexts(output, texts);
                break;
            case OrderedDictionary<string, object?> members:
                output.Write([Tag.Object]);
                output.WriteCount(members.Count);
                foreach (var (name, member) in members)
                {
                    WriteText(output, name);
                    Write(output, member);
                }

                break;
            default:
                var items = (IReadOnlyList<object?>)value;
                output.Write([Tag.List]);
                output.WriteCount(items.Count);
                foreach (var item in items)
                {
                    Write(output, item);
                }

                break;
        }
    }

    private static object? Read(CheckedStream input, int depth) => input.Read<Tag>() switch
    {
        Tag.Null => null,
        Tag.False => false,
        Tag.True => true,
        Tag.Number => input.Read<double>(),
        Tag.Text => ReadText(input),
        Tag.Numbers => input.ReadArray<double>(),
        Tag.Texts => ReadTexts(input),
        Tag.Object when depth > 0 => ReadMembers(input, depth - 1),
        Tag.List when depth > 0 => Enumerable.Range(0, input.ReadCount()).Select(_ => Read(input, depth - 1)).ToList(),
        _ => throw CheckedStream.Changed(),
    };

    private static OrderedDictionary<string, object?> ReadMembers(CheckedStream input, int depth)
    {
        var members = new OrderedDictionary<string, object?>();
        for (var left = input.ReadCount(); left > 0; left--)
        {
            members[ReadText(input)] = Read(input, depth);
        }

        return members;
    }

    private static void WriteText(CheckedStream output, string text) => output.WriteArray<byte>(Encoding.UTF8.GetBytes(text));

    private static string ReadText(CheckedStream input) => Encoding.UTF8.GetString(input.ReadArray<byte>());

    /// <summary>Each distinct text once, and then an index among them for each entry.</summary>
    private static void WriteTexts(CheckedStream output, string[] texts)
    {
        var levels = new OrderedDictionary<string, object?>();
        var indices = Array.ConvertAll(texts, text => levels.TryAdd(text, null, out var index) ? levels.Count - 1 : index);
        output.WriteCount(levels.Count);
        foreach (var level in levels.Keys)
        {
            WriteText(output, level);
        }

        output.WriteArray<int>(indices);
    }

    private static string[] ReadTexts(CheckedStream input)
    {
        string[] levels = [.. Enumerable.Range(0, input.ReadCount()).Select(_ => ReadText(input))];
        return Array.ConvertAll(input.ReadArray<int>(), index => (uint)index < levels.Length ? levels[index] : throw CheckedStream.Changed());
    }
}
