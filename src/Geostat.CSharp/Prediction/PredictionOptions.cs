namespace Geostat;

/// <summary>What is predicted.</summary>
public enum Target
{
    /// <summary>The trend and the surface, without the nugget. It includes a random effect whose column the targets have.</summary>
    Signal,

    /// <summary>A new observation, which has the nugget and every random effect.</summary>
    Measurement,

    /// <summary>As <see cref="Measurement"/>, but at a data site the (mean) observed value with no error.</summary>
    Exact,
}

/// <summary>How to krige.</summary>
public sealed record PredictionOptions
{
    /// <summary>The signal by default.</summary>
    public Target Target { get; init; }

    /// <summary>
    /// Kriges each target from this many nearest data. By default all data are used after an exact fit, and after a
    /// Vecchia fit the targets are predicted jointly, which carries information across wide gaps.
    /// </summary>
    public int? Neighbours { get; init; }

    /// <summary>The sides of a block to average the signal over, one for each coordinate. Null predicts at points.</summary>
    public IReadOnlyList<double>? Block { get; init; }

    /// <summary>The points along a side that stand for a block.</summary>
    public int BlockPoints { get; init; } = 4;

    /// <summary>Whether every setting is the same.</summary>
    public bool Equals(PredictionOptions? other) => Settings.AreEqual(this, other);

    /// <inheritdoc/>
    public override int GetHashCode() => Settings.Hash(this);

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());

    internal Core.KrigingOptions ToCore(Core.Execution execution) => new(
        Target switch { Target.Measurement => Core.Target.Measurement, Target.Exact => Core.Target.Exact, _ => Core.Target.Signal },
        Block is null ? null : Microsoft.FSharp.Core.FSharpOption<Core.Block>.Some(new(Block.ToFSharpList(), BlockPoints)),
        Neighbours is { } count ? Core.Neighbourhood.NewNearest(count) : Core.Neighbourhood.Automatic,
        execution);
}
