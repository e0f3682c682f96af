namespace Geostat.Cli.Commands;

internal sealed class IndependenceCommand() : RatioTestCommand(
    "test independence", "Test whether several responses are unrelated.", "meuse.csv --formula 'cbind(log(lead), log(zinc)) ~ sqrt(dist)' --model exponential")
{
    protected override SpatialModel Fuller(SpatialModel specified) => specified.Trend.Responses.Count > 0 ? specified
        : throw new GeostatException("The test of independence needs several responses. Name them with --formula, as in 'cbind(lead, zinc) ~ 1'.");

    protected override RatioTest Test(FittedModel fit, int? simulations, int seed, IProgress<ProgressReport>? progress, CancellationToken cancellation) =>
        fit.TestIndependence(simulations, seed, progress, cancellation);
}
