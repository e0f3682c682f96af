namespace Geostat;

/// <summary>How surfaces are drawn.</summary>
public enum SimulationMethod
{
    /// <summary>
    /// Cholesky for up to 5,000 points; then circulant for a flat grid that is wider than the practical range; and
    /// otherwise, or to condition on a Vecchia fit, sequential.
    /// </summary>
    Auto,

    /// <summary>Exactly, from a factor of the covariance matrix.</summary>
    Cholesky,

    /// <summary>Exactly on a grid, by Fourier transforms. Data sites between its cells are drawn sequentially.</summary>
    Circulant,

    /// <summary>Each point given its nearest predecessors (Vecchia's approximation), in linear time and memory.</summary>
    Sequential,
}

/// <summary>How to simulate.</summary>
public sealed record SimulationOptions
{
    /// <summary>The number of simulations.</summary>
    public int Count { get; init; } = 1;

    /// <summary>The same seed gives the same simulations, for any number of threads.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Whether a fit's simulations ignore its data, and are new surfaces about the estimated trend.</summary>
    public bool Unconditional { get; init; }

    /// <summary>The signal by default.</summary>
    public Target Target { get; init; }

    /// <summary>Chosen from the size and the model by default.</summary>
    public SimulationMethod Method { get; init; }

    /// <summary>The number of predecessors that a point is drawn from in the sequential method.</summary>
    public int Neighbours { get; init; } = Core.Engines.UsualNeighbours;

    /// <summary>The sides of a block to average the signal over, one for each coordinate. Null simulates at points.</summary>
    public IReadOnlyList<double>? Block { get; init; }

    /// <summary>The points along a side that stand for a block: 4 by default, or as few as 2 where that would make more than a million.</summary>
    public int? BlockPoints { get; init; }

    /// <summary>Makes only one of several parts of the simulations, counted from 1. Each keeps the number and the values that it has in the whole.</summary>
    public (int Part, int Parts) Part { get; init; } = (1, 1);

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());

    internal string[] Warnings(Core.Sites targets) => Block is not null && BlockPoints is null && PointsAlong(targets) is < 4 and var count
        ? [$"There are so many blocks that each has only {count} points along a side, which makes their means scatter a little too much. For more, give their number (SimulationOptions.BlockPoints)."]
        : [];

    internal Core.SimulationOptions ToCore(Core.Execution execution, Core.Sites targets) => new(
        Count,
        Seed,
        new PredictionOptions { Target = Target }.ToCore(execution).Target,
        Block is null ? null : new(new(Block.ToFSharpList(), PointsAlong(targets))),
        Part.ToTuple(),
        Method switch
        {
            SimulationMethod.Cholesky => Core.SimulationMethod.Cholesky,
            SimulationMethod.Circulant => Core.SimulationMethod.Circulant,
            SimulationMethod.Sequential => Core.SimulationMethod.Sequential,
            _ => Core.SimulationMethod.Automatic,
        },
        Neighbours,
        execution);

    private int PointsAlong(Core.Sites targets) => BlockPoints ?? (int)Math.Clamp(Math.Pow(1e6 / Math.Max(1, targets.Count), 1.0 / targets.Dimension), 2, 4);
}
