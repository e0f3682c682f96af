using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using Geostat.Cli.Options;
using Geostat.IO;

namespace Geostat.Cli.Commands;

internal sealed class IntervalsCommand : Verb
{
    private readonly Argument<string?> file;
    private readonly DataOptions data;
    private readonly Option<string?> pairs;
    private readonly Option<double?> level;
    private readonly Option<string?> model;
    private readonly Option<string[]> fix;
    private readonly Option<double?> nuggetRatio;
    private readonly Option<ContrastChoice?> contrasts;
    private readonly Option<double?> cutoff;
    private readonly Option<string?> distances;
    private readonly Option<string?> at;
    private readonly Option<string?> output;
    private readonly Option<int?> neighbours;

    public IntervalsCommand()
        : base("intervals", "Switzer's rank-based confidence region for a variogram.", "meuse.csv --formula 'log(zinc) ~ 1' --level 0.9")
    {
        file = Command.Operand<string?>("DATA", DataOptions.Help);
        file.Arity = ArgumentArity.ZeroOrOne;
        data = new(Command);
        pairs = Command.Flag<string?>("--pairs", "TABLE", "In place of DATA, pairs in the columns distance and half_squared_difference.");
        level = Command.Flag<double?>("--level", "L", "The joint confidence level; 0.95 by default.");
        model = Command.Flag<string?>("--model", "FAMILY", "The family of the variogram; linear by default.");
        fix = Command.Flag<string[]>("--fix", "NAME=VALUE", "Hold a range, power or smoothness at a value. Repeatable.");
        nuggetRatio = Command.Flag<double?>("--nugget-ratio", "RATIO", "Hold the nugget over the scale at this, to estimate a shape or the scale alone.");
        contrasts = Command.Choice<ContrastChoice>("--contrasts", "Disjoint close pairs (default), or nearly one whitened contrast for each site.");
        cutoff = Command.Flag<double?>("--cutoff", "DISTANCE", "The longest distance that a contrast spans.");
        distances = Command.Flag<string?>("--distances", "A,B,...", "Where to give the band of the variogram; by default over the contrasts.");
        at = Command.Flag<string?>("--at", "TABLE", "Also bound the kriging variance at these targets.");
        output = Command.Flag<string?>("--out", "FILE", "Where to write those bounds, as .csv, .geojson or .gpkg.");
        neighbours = Command.Flag<int?>("--neighbours", "M", "The nearest data that each target is kriged from; 30 by default.");
    }

    protected override Outcome Run(ParseResult parsed, Terminal terminal)
    {
        if (parsed.Has(at) != parsed.Has(output) || (parsed.Has(neighbours) && !parsed.Has(at)))
        {
            throw new GeostatException("Bounds of kriging variances need both the targets (--at) and a file (--out).");
        }

        var options = Options(parsed);
        var survey = parsed.GetValue(file) is { } source ? data.Survey(parsed, source) : null;
        using var inputs = InputFiles.Protect(parsed.GetValue(at), parsed.GetValue(pairs));
        CheckOutput(parsed.GetValue(output));
        var region = (survey, parsed.GetValue(pairs)) switch
        {
            (not null, null) => terminal.Compute(progress => RankRegion.Of(survey, options, progress, terminal.Cancellation)),
            (null, { } path) => RankRegion.FromPairs(data.Reading.Read(parsed, path).Where(data.Gis.Conditions(parsed)), options, terminal.Cancellation),
            _ => throw new GeostatException("Give either a DATA file or --pairs TABLE."),
        };
        var lags = parsed.Numbers(distances, ',') ?? [.. region.Distances];
        var bands = lags.Zip(region.IsEmpty ? [] : region.Bands(lags)).ToList();
        if (parsed.GetValue(at) is { } table)
        {
            var (targets, stop) = (TableFile.Read(table, data.Reading.Options(parsed) with { Layer = null }), terminal.Cancellation);
            targets = survey is null ? targets : Georeferencing.Align(targets, survey);
            var bounds = parsed.GetValue(neighbours) is { } count
                ? region.KrigingVariances(targets, count, stop)
                : region.KrigingVariances(targets, cancellationToken: stop);
            TableFile.WritePoints(parsed.GetValue(output)!, [bounds], survey!, stop);
        }

        var lines = bands.Select(band => string.Create(CultureInfo.InvariantCulture, $"  semivariance at {band.First,-9:G4} {band.Second}"));
        return new(() => string.Join(Environment.NewLine, lines.Prepend(region.ToString())), () => Document(region, bands), region.Warnings);
    }

    private static JsonObject Ends(Bounds? bounds) => new() { ["lower"] = Json.Number(bounds?.Lower), ["upper"] = Json.Number(bounds?.Upper) };

    private static JsonObject Document(RankRegion region, List<(double Distance, Bounds Ends)> bands) => new()
    {
        ["level"] = region.Level,
        ["contrasts"] = region.ContrastCount,
        ["empty"] = region.IsEmpty,
        ["parameter"] = region.Parameter,
        ["pieces"] = Json.Array(region.Pieces, piece => Ends(piece)),
        ["piecesAlone"] = Json.Array(region.PiecesAlone, piece => Ends(piece)),
        ["nuggetRatio"] = Ends(region.NuggetRatio),
        ["scale"] = Ends(region.Scale),
        ["nugget"] = Ends(region.Nugget),
        ["region"] = Json.Array(region.Slices, slice => new JsonObject
        {
            ["piece"] = slice.Piece,
            ["value"] = Json.Number(slice.Value),
            ["scale"] = Ends(slice.Scale),
            ["nugget"] = Ends(slice.Nugget),
        }),
        ["bands"] = Json.Array(bands, band => new JsonObject
        {
            ["distance"] = band.Distance,
            ["lower"] = Json.Number(band.Ends.Lower),
            ["upper"] = Json.Number(band.Ends.Upper),
        }),
    };

    private RankOptions Options(ParseResult parsed)
    {
        var usual = new RankOptions();
        return usual with
        {
            Level = parsed.GetValue(level) ?? usual.Level,
            Trend = data.Trend(parsed),
            Covariance = parsed.GetValue(model) is { } family ? Covariance.Parse(family) : usual.Covariance,
            Fixed = parsed.Settings(fix),
            NuggetRatio = parsed.GetValue(nuggetRatio),
            Contrasts = parsed.GetValue(contrasts) ?? usual.Contrasts,
            Cutoff = parsed.GetValue(cutoff),
            Threads = Threads(parsed),
        };
    }
}
