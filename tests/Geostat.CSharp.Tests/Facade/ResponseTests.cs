using static Geostat.Tests.SimulatedResponses;

namespace Geostat.Tests;

/// <summary>Families, limits, the Box-Cox scale and the posterior through the facade. With no surface, each has an answer in closed form.</summary>
public sealed class ResponseTests
{
    private static readonly Table Four = new Table().With("x", [0, 1, 2, 3]).With("y", [0, 1, 0, 1]);
    private static readonly Survey Data = Survey.FromTable(SimulatedResponses.Table);

    public static TheoryData<string, Family, bool> Kinds => new()
    {
        { "count ~ w + offset(log(time))", Family.Poisson, false },
        { "count ~ offset(log(time))", Family.Poisson, true },
        { "count ~ 1", Family.NegativeBinomial, false },
        { "successes ~ 1", Family.Binomial, false },
        { "present ~ 1", Family.Binomial, true },
        { "amount ~ 1", Family.Gamma, false },
        { "catch ~ 1", Family.Tweedie, false },
        { "log(lab) ~ 1", Family.Gaussian, false },
        { "log(lab) ~ 1", Family.Gaussian, true },
    };

    [Theory]
    [InlineData(80, Anisotropy.Full)]
    [InlineData(50, Anisotropy.None)]
    public void PresencesThatASurfaceSeparatesArePredicted(int rows, Anisotropy anisotropy)
    {
        var table = Geostat.IO.TableFile.Read(Files.Sample("meuse.csv")).Slice(0, rows);
        var fit = new SpatialModel(Covariance.Matern(1.5), anisotropy) { Trend = Trend.Formula("lime ~ 1"), Family = Family.Binomial, PlugIn = true }.Fit(Survey.FromTable(table));
        var (chances, seen) = (fit.Predict(table).BackMean().ToArray(), table.Numbers("lime").ToArray());

        Assert.InRange(fit.Parameters["variance"].Estimate, 1000, double.MaxValue);
        Assert.InRange(chances.Zip(seen, (chance, value) => Math.Abs(chance - value)).Average(), 0, 0.15);
    }

    [Fact]
    public void IndependentCountsHaveTheirTotalOverTheirTimeAsTheRate()
    {
        var table = Four.With("count", [1, 3, 0, 8]).With("time", [1, 1, 2, 2]);

        var fit = Independent("count ~ offset(log(time))", Family.Poisson).Fix("nugget", 0).Fit(Survey.FromTable(table));

        // The rate is 12/6, so the means are 2, 2, 4 and 4.
        Assert.Equal(Math.Log(2), fit.Coefficients["(Intercept)"].Estimate, 1e-6);
        Assert.Equal(1 / Math.Sqrt(12), fit.Coefficients["(Intercept)"].StandardError!.Value, 1e-6);
        Assert.Equal((4 * Math.Log(2)) + (8 * Math.Log(4)) - 12 - Math.Log(6) - Math.Log(40_320), fit.LogLikelihood, 1e-6);
        Assert.Equal([2, 2, 2, 2], fit.Predict(Four).BackMean().Select(mean => Math.Round(mean, 3)));
        Assert.Equal([2, 2, 4, 4], fit.Predict(table).BackMean().Select(mean => Math.Round(mean, 3)));
    }

    [Fact]
    public void IndependentTrialsHaveTheirOverallShareAsTheProbability()
    {
        var table = Four.With("successes", [1, 0, 2, 1]).With("trials", [4, 2, 5, 5]);

        var fit = (Independent("successes ~ 1", Family.Binomial) with { Trials = "trials" }).Fix("nugget", 0).Fit(Survey.FromTable(table));

        var found = fit.Predict(Four);
        Assert.Equal(Math.Log(0.25 / 0.75), fit.Coefficients["(Intercept)"].Estimate, 1e-6);
        Assert.Equal(0.25, found.BackMean()[0], 1e-4);
        Assert.Equal(0.5, found.ProbabilityAbove(found.BackMedian()[0])[0], 1e-6);
        Assert.Equal(Math.Log(4 * 10 * 5) + (4 * Math.Log(0.25)) + (12 * Math.Log(0.75)), fit.LogLikelihood, 1e-6);
    }

    [Fact]
    public void AnIndependentLimitCountsAsTheProbabilityBeyondIt()
    {
        var table = Four.With("value", ["<0", "1", "-1", ">1"]);
        var model = Independent("value ~ 1", Family.Gaussian) with { Censored = true, Trend = Trend.Formula("value ~ 1").WithKnownMean(0) };

        var fit = model.Fix("nugget", 1).Fit(Survey.FromTable(table));

        Assert.Equal(Math.Log(0.5) - 1 - Math.Log(Math.Tau) + Math.Log(0.158655254), fit.LogLikelihood, 1e-6);
    }

    [Fact]
    public void ThePosteriorOfIndependentValuesGivesStudentsInterval()
    {
        var model = new SpatialModel(Covariance.None()) { Bayesian = true };

        var fit = model.Fit(Survey.FromXY([0, 1, 2, 3, 4], [0, 1, 0, 1, 0], [1, 2, 3, 4, 5]));

        // The mean is 3 and the variance 2.5, and 2.776445 is the 97.5% point of t on four degrees of freedom.
        var (lower, upper) = fit.Predict(Four, new() { Target = Target.Measurement }).Interval();
        Assert.Equal(3 + (2.776445 * Math.Sqrt(2.5 * 1.2)), upper[0], 1e-4);
        Assert.Equal(6 - upper[0], lower[0], 1e-4);
    }

    [Fact]
    public void BoxCoxAtAPowerOfZeroIsTheLogarithmWithItsJacobian()
    {
        var logarithm = (Model("log(amount) ~ 1") with { Method = Method.Ml }).Fit(Data);

        var power = (Model("amount ~ 1") with { Method = Method.Ml, Transform = ResponseTransform.BoxCox }).Fix("lambda", 0).Fit(Data);

        var measurement = new PredictionOptions { Target = Target.Measurement };
        Assert.Equal(logarithm.LogLikelihood - Data.Table.NumbersArray("amount").Sum(Math.Log), power.LogLikelihood, 1e-4);
        Assert.Equal(logarithm.Predict(Four, measurement).BackMean(), power.Predict(Four).Mean, (a, b) => Math.Abs((a / b) - 1) < 5e-3);
    }

    [Theory]
    [InlineData("FALSE", "TRUE", null)]
    [InlineData("no", "Yes", null)]
    [InlineData("Not_Detected", "detected", null)]
    [InlineData("sound", "rotten", "Rotten")]
    [InlineData("yes", "no", "no")]
    [InlineData("2", "1", "1")]
    public void TwoLabelsAreFittedAsZeroAndOne(string absent, string present, string? named)
    {
        var labelled = Data.Table.With("present", Data.Table.NumbersArray("present").Select(value => value == 1 ? present : absent));

        var fit = FittedModel.FromJson((Model("present ~ 1", Family.Binomial) with { Presence = named, PlugIn = true }).Fit(Survey.FromTable(labelled)).ToJson());

        var numeric = (Model("present ~ 1", Family.Binomial) with { PlugIn = true }).Fit(Data);
        Assert.Equal(numeric.Predict(Four).Mean, fit.Predict(Four).Mean, Near);
        Assert.Equal(numeric.Validate(Data.Table).BrierScore!.Value, fit.Validate(labelled).BrierScore!.Value, 1e-6);
    }

    [Theory]
    [InlineData(Family.Binomial, null, "either could be the presence")]
    [InlineData(Family.Binomial, "rot", "cannot be 'rot'")]
    [InlineData(Family.Poisson, "rotten", "SpatialModel.Family binomial")]
    public void AnUnusualPairOfLabelsNeedsItsPresenceNamed(Family family, string? named, string cause)
    {
        var survey = Survey.FromTable(Data.Table.With("present", Data.Table.NumbersArray("present").Select(value => value == 1 ? "rotten" : "sound")));

        Assert.Contains(cause, Assert.Throws<GeostatException>(() => (Model("present ~ 1", family) with { Presence = named }).Fit(survey)).Message);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void ASavedModelReportsPredictsAndSimulatesTheSame(string formula, Family family, bool bayesian) =>
        AssertRoundTrip((Model(formula, family) with { Bayesian = bayesian, Draws = bayesian ? 4 : null }).Fit(Data));

    [Fact]
    public void APosteriorIsSavedWithItsPriorsPowerAndOutliers()
    {
        var amounts = Data.Table.NumbersArray("amount").Select((value, row) => row == 7 ? 1000 * value : value).ToArray();
        var model = Model("amount ~ 1") with { Bayesian = true, Draws = 6, Transform = ResponseTransform.BoxCox, Outliers = OutlierHandling.Downweight };

        var fit = model.WithPrior("range", Prior.Uniform(60, 90)).Fit(Survey.FromTable(Data.Table.With("amount", amounts)));

        // The prior is of the practical range, which for the exponential family is about three times `range`.
        var loaded = AssertRoundTrip(fit);
        Assert.Equal([8], loaded.Outliers);
        Assert.Equal((6, "uniform(60, 90)"), (loaded.Posterior!.Draws, loaded.Posterior.Priors["range"].Prior.ToString()));
        Assert.InRange(loaded.Posterior.Parameters["range"].Median, 20, 45);
    }

    [Fact]
    public void APosteriorDependsOnItsSeedAndNotOnTheThreads()
    {
        var model = Model("amount ~ 1") with { Bayesian = true, Draws = 6, Transform = ResponseTransform.BoxCox };
        IReadOnlyList<double> Errors(int seed, int threads) => (model with { Seed = seed, Threads = threads }).Fit(Data).Predict(Four).StandardError;

        Assert.Equal(Errors(1, 1), Errors(1, 3));
        Assert.NotEqual(Errors(1, 1), Errors(2, 1));
    }

    [Fact]
    public void TheScoresOfPresencesAreThoseOfTheirPredictedProbabilities()
    {
        var validation = Model("present ~ 1", Family.Binomial).Fit(Data).LeaveOneOut();

        var pairs = validation.Observed.Zip(validation.Predictions.Mean, (seen, p) => (Seen: seen, P: p)).ToList();
        var ordered = from one in pairs where one.Seen == 1 from zero in pairs where zero.Seen == 0 select one.P > zero.P ? 1.0 : 0;
        Assert.Equal(pairs.Average(each => Math.Pow(each.Seen - each.P, 2)), validation.BrierScore!.Value, 1e-9);
        Assert.Equal(ordered.Average(), validation.Auc!.Value, 1e-9);
        Assert.Equal(pairs.Average(each => -Math.Log(each.Seen == 1 ? each.P : 1 - each.P)), validation.LogScore, 1e-4);
    }

    private static bool Near(double expected, double actual) => Math.Abs(expected - actual) < 1e-6;

    private static SpatialModel Independent(string formula, Family family) =>
        new(Covariance.None()) { Trend = Trend.Formula(formula), Family = family, Method = Method.Ml };

    private static FittedModel AssertRoundTrip(FittedModel fit)
    {
        var (loaded, targets) = (FittedModel.FromJson(fit.ToJson()), Data.Table.Slice(0, 5));
        Assert.Equal(fit.Summary(), loaded.Summary());
        Assert.Equal(fit.ToJson(), loaded.ToJson());
        Assert.Equal(fit.Predict(targets).BackMean(), loaded.Predict(targets).BackMean(), Near);
        Assert.Equal(fit.Predict(targets).StandardError, loaded.Predict(targets).StandardError, Near);
        Assert.Equal(fit.Simulate(targets).ToTable().NumbersArray("simulation_1"), loaded.Simulate(targets).ToTable().NumbersArray("simulation_1"), Near);
        Assert.Equal(fit.LeaveOneOut().Crps, loaded.LeaveOneOut().Crps, 1e-6);
        return loaded;
    }
}
