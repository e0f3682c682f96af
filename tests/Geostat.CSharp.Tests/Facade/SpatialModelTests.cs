using Geostat.IO;

namespace Geostat.Tests;

public sealed class SpatialModelTests
{
    private static readonly Table Meuse = TableFile.Read(Files.Sample("meuse.csv"));
    private static readonly Survey Survey = Survey.FromTable(Meuse);
    private static readonly SpatialModel Exponential = new(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula("log(zinc) ~ sqrt(dist)") };

    [Fact]
    public void ArraysAndTablesGiveOneFit()
    {
        var survey = Survey.FromXY(Meuse.Numbers("x"), Meuse.Numbers("y"), Meuse.Numbers("zinc"))
            .WithCovariate("dist", Meuse.Numbers("dist")).WithFactor("soil", Meuse.Labels("soil"));

        var fromArrays = (Exponential with { Trend = Trend.Formula("log(value) ~ dist * soil") }).Fit(survey);
        var fromTable = (Exponential with { Trend = Trend.Formula("log(zinc) ~ dist * factor(soil)") }).Fit(Survey);

        Assert.Equal(fromTable.LogLikelihood, fromArrays.LogLikelihood);
        Assert.Equal(["(Intercept)", "dist", "soil2", "soil3", "dist:soil2", "dist:soil3"], fromArrays.Coefficients.Keys);
    }

    [Fact]
    public void ACustomCorrelationFitsLikeTheBuiltInOne()
    {
        var stable = Covariance.Custom("stable", (r, shape) => Math.Exp(-Math.Pow(r, shape)), 0.1, 2);

        var custom = (Exponential with { Covariance = stable, PlugIn = true, Trend = Trend.Formula("log(zinc) ~ 1") }).Fit(Survey);
        var builtIn = (custom.Model with { Covariance = Covariance.PoweredExponential() }).Fit(Survey);

        Assert.Equal(builtIn.LogLikelihood, custom.LogLikelihood, 1e-6);
        Assert.Equal(builtIn.Parameters["power"].Estimate, custom.Parameters["shape"].Estimate, 1e-3);
        Assert.Equal(custom.Predict(Meuse).Mean, FittedModel.FromJson(custom.ToJson(), stable).Predict(Meuse).Mean);
        Assert.Contains("stable", Assert.Throws<GeostatException>(() => FittedModel.FromJson(custom.ToJson())).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void RowsWithMissingValuesAreCounted()
    {
        var fit = (Exponential with { Trend = Trend.Formula("log(zinc) ~ om") }).Fit(Survey);

        Assert.Equal(153, fit.Survey.Count);
        Assert.Contains("2 of 155 rows for missing values ('om' in 2): row 43, 44", fit.Warnings[0], StringComparison.Ordinal);
        Assert.Contains("row 43", Assert.Throws<GeostatException>(() => fit.Predict(Meuse)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void BadArraysAreRefused()
    {
        Assert.Throws<ArgumentException>(() => Survey.FromXY([1, 2], [1], [1, 2]));
        Assert.Contains("row 2", Assert.Throws<GeostatException>(() => Survey.FromX([1, 2], [1, double.NaN])).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AGridCannotSupplyCovariates()
    {
        var fit = Exponential.Fit(Survey);

        Assert.Equal(["dist"], fit.TargetColumns);
        Assert.Contains("'dist'", Assert.Throws<GeostatException>(() => fit.Predict(Grid.Covering(Survey, 100))).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void BatchesMakeTheWholeMapOnAnyThread()
    {
        var fit = (Exponential with { Trend = Trend.Formula("log(zinc) ~ x + I(y^2)"), Bayesian = true, Draws = 8 }).Fit(Survey);
        var grid = Grid.Covering(Survey, 22);

        var maps = Enumerable.Range(1, 3).AsParallel().Select(threads => fit.WithThreads(threads).PredictBatches(grid).ToList()).ToList();

        var whole = fit.Predict(grid);
        Assert.Equal(2, maps[0].Count);
        Assert.All(maps, batches => Assert.Equal(whole.StandardError, batches.SelectMany(batch => batch.StandardError)));
    }

    [Fact]
    public void ProgressIsReportedAndCancellationStops()
    {
        var steps = new Recorder();
        Exponential.Fit(Survey, steps);

        Assert.Equal(1, steps[^1].Fraction);
        Assert.All(steps, step => Assert.InRange(step.Fraction, 0, 1));
        Assert.Throws<OperationCanceledException>(() => Exponential.Fit(Survey, null, new(canceled: true)));
    }

    [Fact]
    public void DegreesGiveTheFitOfKilometresAcrossTheDateLine()
    {
        // Meuse is laid on the equator, where a degree is 111.195 km in both directions.
        double[] Kilometres(string axis) => [.. Meuse.Numbers(axis).ToArray().Select(metres => (metres - Meuse.Numbers(axis)[80]) / 1000)];
        var (x, y) = (Kilometres("x"), Kilometres("y"));
        double[] longitude = [.. x.Select(km => (km / 111.19508) + (km > 0 ? -180 : 180))], latitude = [.. y.Select(km => km / 111.19508)];
        var model = new SpatialModel(Covariance.Exponential()) { Trend = Trend.Formula("log(value) ~ trend(1)"), Method = Method.Ml };

        var plane = model.Fit(Survey.FromXY(x, y, Meuse.Numbers("zinc")));
        var globe = model.Fit(Survey.FromLonLat(longitude, latitude, Meuse.Numbers("zinc")));

        Assert.Equal(plane.LogLikelihood, globe.LogLikelihood, 1e-4);
        Assert.All(plane.Parameters.Values, p => Assert.Equal(p.Estimate, globe.Parameters[p.Name].Estimate, 1e-3 * p.Estimate));
        Assert.InRange(Grid.Covering(globe.Survey, 0.001).Columns, 25, 28);
    }

    private sealed class Recorder : List<ProgressReport>, IProgress<ProgressReport>
    {
        public void Report(ProgressReport value) => Add(value);
    }
}
