using Geostat.Analyses;

namespace Geostat.IO;

/// <summary>What was written of a map.</summary>
public sealed class MapResult
{
    internal MapResult(IReadOnlyList<string> files, long count, long missing, IEnumerable<string> warnings, SimulationMethod? method) =>
        (Files, Count, Missing, Warnings, Method) = (files, count, missing, [.. warnings.Distinct()], method);

    /// <summary>The paths of the files.</summary>
    public IReadOnlyList<string> Files { get; }

    /// <summary>The number of targets that have values.</summary>
    public long Count { get; }

    /// <summary>The number of targets that have no data, as they lack a covariate.</summary>
    public long Missing { get; }

    /// <summary>What a user should know before relying on the map.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The method of a simulation, and null for kriging.</summary>
    public SimulationMethod? Method { get; }

    /// <summary>For simulations at points or blocks, what <see cref="FittedModel.CompareWithData"/> gives.</summary>
    public Table? Comparison { get; internal init; }

    /// <summary>The numbers of targets, and the files.</summary>
    public override string ToString() =>
        $"{Phrases.Counted(Count, "target")} with values and {Phrases.Count(Missing)} without, in {string.Join(", ", Files)}";
}
