using System.CommandLine;

namespace Geostat.Cli.Options;

/// <summary>What is predicted, and which columns are written of it.</summary>
internal sealed class KrigingOptions(Command command)
{
    private readonly Option<Target?> target = command.Choice<Target>("--target", "signal (default) is the surface without the nugget, and measurement is a new observation. exact is like measurement, but gives the observed value at a data site.");
    private readonly Option<double?> level = command.Flag<double?>("--level", "L", "The level of the intervals; 0.95 by default.");
    private readonly Option<double?> threshold = command.Flag<double?>("--threshold", "T", "Also give the probability of exceeding this, in the data's own units.");
    private readonly Option<string?> block = command.Flag<string?>("--block", "WxH", "Predict the averages over blocks of this size.");
    private readonly Option<int?> blockPoints = command.Flag<int?>("--block-points", "K", "A block is averaged over this many points along each side; 4 by default.");

    public PredictionOptions Options(ParseResult parsed)
    {
        var usual = new PredictionOptions();
        return usual with
        {
            Target = parsed.GetValue(target) ?? usual.Target,
            Block = parsed.Numbers(block, 'x'),
            BlockPoints = parsed.GetValue(blockPoints) ?? usual.BlockPoints,
        };
    }

    public string[] Warnings(ParseResult parsed) => parsed.Ignored(blockPoints, !parsed.Has(block), "--block");

    public double Level(ParseResult parsed) => parsed.GetValue(level) ?? 0.95;

    public double? Threshold(ParseResult parsed) => parsed.GetValue(threshold);
}
