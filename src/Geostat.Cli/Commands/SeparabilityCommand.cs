namespace Geostat.Cli.Commands;

internal sealed class SeparabilityCommand() : RatioTestCommand(
    "test separability", "Test whether space and time are separable, against Gneiting's form or the product-sum.", "stations-simulated.csv --formula 'ozone ~ 1' --time date")
{
    protected override SpatialModel Fuller(SpatialModel specified) => specified switch
    {
        { Time: null } => throw new GeostatException("The test of separability needs times. Name their column with --time."),
        { SpaceTime: SpaceTimeForm.Auto } => specified with { SpaceTime = SpaceTimeForm.Gneiting },
        { SpaceTime: SpaceTimeForm.Gneiting or SpaceTimeForm.ProductSum } => specified,
        _ => throw new GeostatException($"The test of separability cannot go with --space-time {Json.Word(specified.SpaceTime)}. Use gneiting or product-sum."),
    };

    protected override RatioTest Test(FittedModel fit, int? simulations, int seed, IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        fit.TestSeparability(simulations, seed, progress, cancellation);
}
