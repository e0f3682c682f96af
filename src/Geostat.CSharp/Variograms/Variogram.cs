using System.Globalization;

namespace Geostat;

/// <summary>The pairs in one class of distance and direction.</summary>
public sealed class VariogramBin
{
    private readonly Core.VariogramBin bin;

    internal VariogramBin(Core.VariogramBin bin) => this.bin = bin;

    /// <summary>Null if all directions were taken together.</summary>
    public double? Azimuth => bin.Bearing?.Value.Azimuth;

    /// <summary>Null if all directions were taken together.</summary>
    public double? Dip => bin.Bearing?.Value.Dip;

    /// <summary>The number of pairs.</summary>
    public long Pairs => bin.Pairs;

    /// <summary>Their mean distance.</summary>
    public double Distance => bin.Distance;

    /// <summary>The estimate.</summary>
    public double Semivariance => bin.Semivariance;
}

/// <summary>An empirical variogram. Immutable.</summary>
/// <example><code>var variogram = Variogram.Of(survey, new() { Trend = Trend.Formula("log(zinc) ~ 1"), Azimuths = [0, 45, 90, 135] });</code></example>
public sealed class Variogram
{
    private readonly Core.Variogram variogram;

    internal Variogram(Core.Variogram variogram, IEnumerable<string> dataWarnings)
    {
        (this.variogram, Warnings) = (variogram, [.. dataWarnings, .. variogram.Warnings]);
        Bins = [.. variogram.Bins.Select(bin => new VariogramBin(bin))];
        Coincident = variogram.Coincident is { } repeats ? new(repeats.Value) : null;
    }

    /// <summary>The bins that have pairs, by direction and then by distance.</summary>
    public IReadOnlyList<VariogramBin> Bins { get; }

    /// <summary>The pairs at one place, if any. They are in no bin, and estimate the nugget directly.</summary>
    public VariogramBin? Coincident { get; }

    /// <summary>The longest distance.</summary>
    public double Cutoff => variogram.Cutoff;

    /// <summary>The width of a bin.</summary>
    public double Width => variogram.BinWidth;

    /// <summary>The number of complete rows in the survey.</summary>
    public int Observations => variogram.Observations;

    /// <summary>The number that were paired, which is smaller after sampling.</summary>
    public int PointsUsed => variogram.PointsUsed;

    /// <summary>What a user should know before relying on it.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The variogram of a survey's residuals from a least-squares trend.</summary>
    /// <exception cref="GeostatException">The data or the options are unfit, or no pair lies within the cutoff.</exception>
    public static Variogram Of(
        Survey survey, VariogramOptions? options = null, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        options ??= new();
        var binding = new Binding(survey, options.Trend, options.Group);
        var settings = options.ToCore(Interop.Execution(options.Threads, progress, cancellationToken));
        return new(Core.VariogramModule.empirical(settings, binding.CoreTrend, binding.CoreSurvey).OrThrow(), binding.Warnings);
    }

    /// <summary>Fits a family and a nugget by weighted least squares, with no anisotropy.</summary>
    /// <exception cref="GeostatException">There are too few bins.</exception>
    public VariogramFit Fit(Covariance covariance, VariogramWeights weights = VariogramWeights.Distance) =>
        Fit(new SpatialModel(covariance, Anisotropy.None), weights);

    /// <summary>Fits a model's covariance, with its anisotropy and its fixed and starting values, by weighted least squares.</summary>
    /// <exception cref="GeostatException">There are too few bins or directions for the model.</exception>
    public VariogramFit Fit(SpatialModel model, VariogramWeights weights = VariogramWeights.Distance)
    {
        ArgumentNullException.ThrowIfNull(model);
        var weighting = weights switch
        {
            VariogramWeights.Cressie => Core.VariogramWeights.Cressie,
            VariogramWeights.Pairs => Core.VariogramWeights.Pairs,
            VariogramWeights.Equal => Core.VariogramWeights.Equal,
            _ => Core.VariogramWeights.Distance,
        };
        return new(Core.VariogramFitModule.leastSquares(weighting, model.CoreCovariance(variogram.Sites), variogram).OrThrow(), Warnings);
    }

    /// <summary>
    /// A row for each bin: <c>azimuth</c> (missing without directions), in three dimensions <c>dip</c>, then <c>pairs</c>,
    /// <c>distance</c> and <c>semivariance</c>.
    /// </summary>
    public Table ToTable()
    {
        var table = new Table().WithEach("azimuth", Bins, bin => bin.Azimuth ?? double.NaN);
        return (variogram.Sites.Dimension == 3 ? table.WithEach("dip", Bins, bin => bin.Dip ?? double.NaN) : table)
            .WithEach("pairs", Bins, bin => bin.Pairs)
            .WithEach("distance", Bins, bin => bin.Distance)
            .WithEach("semivariance", Bins, bin => bin.Semivariance);
    }

    /// <summary>The bins, as text.</summary>
    public override string ToString()
    {
        var culture = CultureInfo.InvariantCulture;
        string Direction(VariogramBin bin) =>
            bin.Azimuth is null ? "all" : bin.Dip == 0 ? string.Create(culture, $"{bin.Azimuth}") : string.Create(culture, $"{bin.Azimuth} dip {bin.Dip}");
        return string.Join(Environment.NewLine, [
            string.Create(culture, $"Variogram of {PointsUsed:N0} observations, in bins of {Width:G5} up to {Cutoff:G5}"),
            $"{"azimuth",12} {"pairs",13} {"distance",12} {"semivariance",13}",
            .. Bins.Select(bin => string.Create(culture, $"{Direction(bin),12} {bin.Pairs,13} {bin.Distance,12:G6} {bin.Semivariance,13:G6}")),
        ]);
    }
}
