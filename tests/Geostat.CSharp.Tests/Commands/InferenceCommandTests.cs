using System.Text.Json;

namespace Geostat.Tests;

public sealed class InferenceCommandTests
{
    private static readonly string[] Meuse = [Files.Sample("meuse.csv"), "--formula", "log(zinc) ~ sqrt(dist)", "--model", "exponential"];
    private static readonly string[] Round = [.. Meuse, "--anisotropy", "none"];

    [Fact]
    public void TheIsotropyTestIsTheComparisonOfTheTwoSavedFits()
    {
        using var scratch = new Scratch();
        var round = Tool.Run(["fit", .. Round, "--save", scratch["round.json"], "--json"]).Number("logLikelihood");
        var full = Tool.Run(["fit", .. Meuse, "--save", scratch["full.json"], "--json"]).Number("logLikelihood");
        var comparison = Tool.Run("compare", scratch["round.json"], scratch["full.json"], "--simulations", "0", "--json").Json;

        Assert.Equal(2 * (full - round), Tool.Run(["test", "isotropy", .. Meuse, "--simulations", "0", "--json"]).Number("statistic"), 1e-5);
        Assert.Equal(2 * (full - round), comparison.GetProperty("tests")[0].GetProperty("statistic").GetDouble(), 1e-9);
        Assert.Equal(scratch["full.json"], comparison.GetProperty("models")[0].GetProperty("model").GetString());
        Assert.Contains("round.json within", Tool.Run("compare", scratch["full.json"], scratch["round.json"], "--simulations", "0").Output, StringComparison.Ordinal);
    }

    [Fact]
    public void CompareRefusesWhatItCannotCompare()
    {
        using var scratch = new Scratch();
        Tool.Run(["fit", .. Round, "--save", scratch["a.json"]]);
        Tool.Run("fit", Meuse[0], "--formula", "log(zinc) ~ 1", "--model", "none", "--save", scratch["b.json"]);

        Tool.Run("compare", scratch["a.json"], scratch["b.json"]).Refuses("different trends", "ML");
        Tool.Run("compare", scratch["a.json"]).Refuses("at least two");
        Tool.Run("compare", scratch["a.json"], scratch["a.json"], "--simulations", "9").Refuses("not nested");
    }

    [Fact]
    public void SimulationsPutTheAsymptoticPValueBesideTheirOwn()
    {
        var simulated = Tool.Run(["test", "nugget", .. Round, "--simulations", "4", "--json"]);

        Assert.Equal(Tool.Run(["test", "nugget", .. Round, "--simulations", "0", "--json"]).Number("pValue"), simulated.Number("asymptoticPValue"));
        Assert.Contains(simulated.Number("pValue"), new[] { 0.2, 0.4, 0.6, 0.8, 1 });
    }

    [Fact]
    public void ASmallSurveyGetsSimulatedPValuesUnasked()
    {
        string[] topo = [Files.Sample("topo.csv"), "--model", "exponential", "--anisotropy", "none", "--json"];
        var isotropy = Tool.Run(["test", "isotropy", .. topo]);
        var terms = Tool.Run(["fit", .. topo, "--formula", "z ~ x", "--terms", "wald"]);

        Assert.InRange(isotropy.Number("simulations"), 10, 199);
        Assert.Equal(Math.Exp(-isotropy.Number("statistic") / 2), isotropy.Number("asymptoticPValue"), 1e-9);
        Assert.InRange(terms.Number("terms", "x", "simulations"), 10, 199);
        Tool.Run(["fit", .. topo, "--simulations", "9"]).Refuses("--terms");
    }

    [Fact]
    public void MardiasTestsHaveTheirOwnStatistics()
    {
        var step = Tool.Run("test", "isotropy", Files.Sample("topo.csv"), "--model", "whittle", "--statistic", "one-step", "--json");
        var wald = Tool.Run(["test", "nugget", .. Round, "--statistic", "wald", "--json"]);

        Assert.Equal(step.Number("estimates", "phi") * step.Number("estimates", "b1") / 2, step.Number("statistic"), 1e-9);
        Assert.Equal(Tool.Run(["fit", .. Round, "--json"]).Number("parameters", "nugget", "estimate"), wald.Number("estimates", "nugget"), 1e-4);
        Assert.Contains("taken as known", wald.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void ProfilesAddIntervalsAndSayHowTheyEnd()
    {
        var run = Tool.Run(["fit", .. Round, "--profile", "--profile-at", "nugget=0", "--json"]);
        var parameters = run.Json.GetProperty("parameters");
        var atZero = run.Json.GetProperty("profile").GetProperty("nugget")[0].GetProperty("logLikelihood").GetDouble();

        Assert.InRange(run.Number("parameters", "range", "estimate"), run.Number("parameters", "range", "lower"), run.Number("parameters", "range", "upper"));
        Assert.Equal((0, "bound"), (run.Number("parameters", "nugget", "lower"), parameters.GetProperty("nugget").GetProperty("lowerEnd").GetString()));
        Assert.Equal(Tool.Run(["fit", .. Round, "--fix", "nugget=0", "--json"]).Number("logLikelihood"), atZero, 1e-3);
        Tool.Run(["fit", .. Round, "--profile-at", "nugget"]).Refuses("NAME=VALUE");
    }

    [Fact]
    public void ARandomizedBlockTrialHasItsExactDegreesOfFreedom()
    {
        string[] trial =
        [
            "fit", Files.Sample("nebraska-wheat.csv"), "--formula", "yield ~ variety", "--model", "none", "--random", "block",
            "--terms", "kenward-roger", "--means", "variety",
        ];
        var run = Tool.Run([.. trial, "--json"]);
        var effects = run.Json.GetProperty("randomEffects").GetProperty("block").EnumerateObject().Select(level => level.Value.GetProperty("estimate").GetDouble());

        Assert.Equal(55 * 3, run.Number("terms", "variety", "denominatorDegreesOfFreedom"), 1e-4);
        Assert.Equal(56 * 55 / 2, run.Json.GetProperty("differences").GetArrayLength());
        Assert.Equal(4, effects.Count(effect => effect != 0));
        Assert.Equal(0, effects.Sum(), 1e-9);
        Assert.Contains("Adjusted means of variety", Tool.Run(trial).Output, StringComparison.Ordinal);
    }

    [Fact]
    public void WaldTestsHaveNoDenominatorAndARefusalSavesNothing()
    {
        using var scratch = new Scratch();
        var term = Tool.Run(["fit", .. Round, "--terms", "wald", "--json"]).Json.GetProperty("terms").GetProperty("sqrt(dist)");

        Assert.Equal(JsonValueKind.Null, term.GetProperty("denominatorDegreesOfFreedom").ValueKind);
        Tool.Run(["fit", .. Round, "--means", "dist", "--save", scratch["m.json"]]).Refuses("not a factor");
        Assert.False(File.Exists(scratch["m.json"]));
    }
}
