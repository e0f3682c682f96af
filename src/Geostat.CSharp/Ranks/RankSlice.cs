using System.Globalization;
using Geostat.Analyses;

namespace Geostat;

/// <summary>The ends of an interval. The upper one may be infinite.</summary>
/// <param name="Lower">The least value.</param>
/// <param name="Upper">The greatest value.</param>
public readonly record struct Bounds(double Lower, double Upper)
{
    /// <summary>The ends, as text.</summary>
    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"{Lower:G4} to {Upper:G4}").Replace("Infinity", "infinity", StringComparison.Ordinal);

    internal static Bounds Of(Tuple<double, double> ends) => new(ends.Item1, ends.Item2);
}

/// <summary>A cut through a joint confidence region, at one accepted value of the nugget ratio or the shape.</summary>
public sealed class RankSlice
{
    private readonly Core.RankSlice slice;

    internal RankSlice(Core.RankSlice slice) => this.slice = slice;

    /// <summary>Which piece of the region it cuts, counted from 0.</summary>
    public int Piece => slice.Piece;

    /// <summary>The value of the region's parameter. An infinite nugget ratio is pure noise.</summary>
    public double Value => slice.At;

    /// <summary>The interval for the scale τ², which is the slope or the partial sill.</summary>
    public Bounds Scale => Bounds.Of(slice.ScaleBounds);

    /// <summary>The interval for the nugget τ²η.</summary>
    public Bounds Nugget => Bounds.Of(slice.NuggetBounds);

    /// <summary>The value, and the intervals that go with it.</summary>
    public override string ToString() => $"at {Phrases.Number(Value, 4)}: scale {Scale}, nugget {Nugget}";
}
