using System.CommandLine;

namespace Geostat.Cli.Options;

/// <summary>What is simulated, and which part of the simulations is made.</summary>
internal sealed class DrawingOptions(Command command, string joining)
{
    private readonly Option<Target?> target = command.Choice<Target>(
        "--target", "signal (default) is the surface without the nugget. measurement adds the nugget, and under a family gives counts or amounts. exact also keeps the observed value at a data site.");

    private readonly Option<string?> block = command.Flag<string?>("--block", "WxH", "Take the averages over blocks of this size.");
    private readonly Option<int?> blockPoints = command.Flag<int?>("--block-points", "K", "A block is averaged over this many points along each side; 4 by default, and fewer for very many blocks.");
    private readonly Option<string?> part = command.Flag<string?>("--part", "K/N", $"Make only the K-th of N parts of the simulations. {joining}");

    public SimulationOptions Options(ParseResult parsed) => new()
    {
        Target = parsed.GetValue(target) ?? Target.Signal,
        Block = parsed.Numbers(block, 'x'),
        BlockPoints = parsed.GetValue(blockPoints),
        Part = parsed.OneOfSeveral(part),
    };

    public string[] Warnings(ParseResult parsed) => parsed.Ignored(blockPoints, !parsed.Has(block), "--block");
}
