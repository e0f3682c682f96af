namespace Geostat;

/// <summary>The colours of classes, which a report and a GeoTIFF share.</summary>
internal static class ClassColours
{
    /// <summary>Okabe and Ito's, which stay apart with any colour vision.</summary>
    private static readonly int[] Distinct = [0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0xf0e442, 0xd55e00, 0x56b4e9, 0x777777];

    /// <summary>The red, green and blue of a class. After the first eight they come again lighter, darker and paler.</summary>
    public static byte[] Of(int position)
    {
        var (towards, share) = (position / Distinct.Length % 4) switch { 0 => (0, 0.0), 1 => (255, 0.5), 2 => (0, 0.45), _ => (255, 0.78) };
        return Array.ConvertAll([16, 8, 0], shift => (byte)double.Lerp((Distinct[position % Distinct.Length] >> shift) & 255, towards, share));
    }

    public static string InHex(int position) => $"#{Convert.ToHexStringLower(Of(position))}";
}
