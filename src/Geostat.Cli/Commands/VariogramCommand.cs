using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class VariogramCommand : Verb
{
    private readonly Argument<string> file;
    private readonly DataOptions data;
    private readonly Option<string?> output;
    private readonly Option<double?> cutoff;
    private readonly Option<double?> width;
    private readonly Option<string?> azimuths;
    private readonly Option<string?> dips;
    private readonly Option<double?> tolerance;
    private readonly Option<VariogramEstimator?> estimator;
    private readonly Option<string?> group;
    private readonly Option<string?> time;
    private readonly Option<int?> maxPoints;
    private readonly Option<string?> model;
    private readonly Option<Anisotropy?> anisotropy;
    private readonly Option<string[]> fix;
    private readonly Option<VariogramWeights?> weights;

    public VariogramCommand()
        : base("variogram", "Empirical variograms of least-squares residuals; cross-variograms for a cbind() formula.", "meuse.csv --formula 'log(zinc) ~ 1' --azimuths 0,45,90,135")
    {
        file = Command.Operand<string>("DATA", DataOptions.Help);
        data = new(Command);
        output = Command.Flag<string?>("--out", "FILE", "Also write the bins, as .csv.");
        cutoff = Command.Flag<double?>("--cutoff", "DISTANCE", "The longest distance; by default a third of the diagonal of the sites' box.");
        width = Command.Flag<double?>("--width", "DISTANCE", "The width of a bin, open below and closed above; by default the cutoff over 15.");
        azimuths = Command.Flag<string?>("--azimuths", "A,B,...", "A variogram for each direction, in degrees clockwise from north.");
        dips = Command.Flag<string?>("--dips", "A,B,...", "With three coordinates, degrees above the horizontal: one, or one for each azimuth.");
        tolerance = Command.Flag<double?>("--tolerance", "DEGREES", "With --azimuths, the largest angle between a pair and a direction; 22.5 by default.");
        estimator = Command.Choice<VariogramEstimator>("--estimator", "matheron by default; cressie resists outliers.");
        group = Command.Flag<string?>("--group", "COLUMN", "Form pairs only within the levels of this column.");
        time = Command.Flag<string?>("--time", "COLUMN", "A variogram for each of several lags in these times: numbers, or dates, which count in days.");
        maxPoints = Command.Flag<int?>("--max-points", "N", "Use a random sample of this many observations.");
        model = Command.Flag<string?>("--model", "FAMILY", "Also fit this family, or a sum, and a nugget by weighted least squares.");
        anisotropy = Command.Choice<Anisotropy>("--anisotropy", "The anisotropy of the fitted model; none by default.");
        fix = Command.Flag<string[]>("--fix", "NAME=VALUE", "Hold a parameter of the fitted model at a value. Repeatable.");
        weights = Command.Choice<VariogramWeights>("--weights", "The weights of the bins in the fit; by default pairs over squared distance.");
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        var (path, family) = (parsed.GetValue(output), Model(parsed));
        if (path is not null && !path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
        {
            throw new GeostatException($"Cannot write {path}: a variogram is a plain table. Use .csv.");
        }

        var options = Options(parsed);
        if (family is not null && (options.Time is not null || options.Trend.Responses.Count > 0))
        {
            throw new GeostatException($"--model cannot go with {(options.Time is null ? "several responses" : "--time")} in a variogram. Use 'geostat fit', which fits by likelihood.");
        }

        var survey = data.Survey(parsed, parsed.GetRequiredValue(file));
        CheckOutput(path);
        var variogram = terminal.Compute(progress => Variogram.Of(survey, options, progress, terminal.Cancellation));
        var fit = family is null ? null : variogram.Fit(family, parsed.GetValue(weights) ?? default);
        if (path is not null)
        {
            TableFile.Write(path, [variogram.ToTable()], cancellationToken: terminal.Cancellation);
        }

        return new(
            () => fit is null ? variogram.ToString() : $"{variogram}{Environment.NewLine}{Environment.NewLine}{fit}",
            () => Document(variogram, fit),
            [.. fit?.Warnings ?? variogram.Warnings, .. parsed.Ignored(tolerance, !parsed.Has(azimuths), "--azimuths")],
            fit is { Converged: false } ? Status.NotConverged : Status.Done);
    }

    private static JsonObject Document(Variogram variogram, VariogramFit? fit) => new()
    {
        ["observations"] = variogram.Observations,
        ["pointsUsed"] = variogram.PointsUsed,
        ["cutoff"] = variogram.Cutoff,
        ["width"] = variogram.Width,
        ["bins"] = Json.Array(variogram.Bins, Document),
        ["coincident"] = variogram.Coincident is { } repeats ? Document(repeats) : null,
        ["fit"] = fit is null ? null : new JsonObject
        {
            ["parameters"] = Json.Object(fit.Parameters, value => Json.Number(value)),
            ["sumOfSquares"] = Json.Number(fit.SumOfSquares),
            ["converged"] = fit.Converged,
        },
    };

    private static JsonObject Document(VariogramBin bin)
    {
        JsonObject document = new()
        {
            ["azimuth"] = bin.Azimuth,
            ["dip"] = bin.Dip,
            ["pairs"] = bin.Pairs,
            ["distance"] = bin.Distance,
            ["semivariance"] = bin.Semivariance,
        };
        if (bin.First is not null)
        {
            (document["first"], document["second"]) = (bin.First, bin.Second);
        }

        if (bin.TimeLag is { } lag)
        {
            document["timeLag"] = lag;
        }

        return document;
    }

    private VariogramOptions Options(ParseResult parsed)
    {
        var usual = new VariogramOptions();
        return usual with
        {
            Trend = data.Trend(parsed),
            Cutoff = parsed.GetValue(cutoff),
            Width = parsed.GetValue(width),
            Azimuths = parsed.Numbers(azimuths, ',') ?? [],
            Dips = parsed.Numbers(dips, ',') ?? [],
            Tolerance = parsed.GetValue(tolerance) ?? usual.Tolerance,
            Estimator = parsed.GetValue(estimator) ?? usual.Estimator,
            Group = parsed.GetValue(group),
            Time = parsed.GetValue(time),
            MaxPoints = parsed.GetValue(maxPoints),
            Seed = Seed(parsed),
            Threads = Threads(parsed),
        };
    }

    private SpatialModel? Model(ParseResult parsed) =>
        parsed.GetValue(model) is { } family
            ? new(Covariance.Parse(family), parsed.GetValue(anisotropy) ?? Anisotropy.None) { Fixed = parsed.Settings(fix) }
            : parsed.Has(anisotropy) || parsed.Has(fix) || parsed.Has(weights)
                ? throw new GeostatException("--anisotropy, --fix and --weights belong to a fit. Name its family with --model.")
                : null;
}
