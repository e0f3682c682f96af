using Geostat.IO;

namespace Geostat.Tests;

/// <summary>What a table lacks, or may mean otherwise, is said. The data are simulated.</summary>
public sealed class UnsaidTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("count ~ offset(log(time));--family;poisson", "time", "predict", "simulate")]
    [InlineData("successes ~ 1;--family;binomial;--trials;trials", "trials", "predict;--target;measurement")]
    public void TargetsWithNoEffortAreToldOfIt(string options, string column, params string[] verbs)
    {
        TableFile.Write(scratch["data.csv"], [SimulatedResponses.Table]);
        Assert.Equal(0, Tool.Run(["fit", scratch["data.csv"], "--model", "exponential", "--anisotropy", "none", "--save", scratch["m.json"], "--formula", .. options.Split(';')]).Status);
        var (bare, full) = (scratch.Write("bare.csv", "x,y,duration\n50,50,3\n"), scratch.Write("full.csv", $"x,y,{column}\n50,50,3\n"));
        foreach (var verb in verbs)
        {
            bool Says(params string[] targets) =>
                Tool.Run([.. verb.Split(';'), scratch["m.json"], .. targets, "--out", scratch["out.csv"]]) is { Status: 0 } run && run.Error.Contains($"targets have no '{column}'");
            Assert.Equal((true, true, false), (Says("--at", bare), Says("--cell", "40"), Says("--at", full)));
        }

        Assert.Equal(column == "time" ? 1 : 0, ModelFile.Read(scratch["m.json"]).TargetWarnings(TableFile.Read(bare)).Count);
    }

    [Fact]
    public void ACrossVariogramWithNoSharedSiteIsNamed()
    {
        var table = Table.From(Enumerable.Range(0, 40), ("x", i => i), ("a", i => i % 2 == 0 ? Math.Sin(i) : null), ("b", i => i % 2 == 1 ? Math.Cos(i) : null), ("c", i => i % 7));
        TableFile.Write(scratch["data.csv"], [table]);

        var run = Tool.Run("variogram", scratch["data.csv"], "--coords", "x", "--formula", "cbind(a, b, c) ~ 1");

        Assert.Contains("cross-variogram of 'a' and 'b' is left out", Assert.Single(run.Error.Split('\n'), line => line.Contains("variogram of")));
    }

    [Theory]
    [InlineData("ND", "non-detects")]
    [InlineData("b.d.l.", "non-detects")]
    [InlineData("nichts", "too small to measure")]
    public void AWordAmongMeasurementsPointsToLimits(string word, string cause) =>
        Tool.Run("fit", scratch.Write("a.csv", $"x,y,lead\n1,1,{word}\n2,5,3\n3,2,4\n4,4,5\n"), "--formula", "log(lead) ~ 1").Refuses($"row 2 has '{word}'", cause, "--censored");

    [Theory]
    [InlineData("v ~ zone", true)]
    [InlineData("v ~ factor(zone)", false)]
    public void LeadingZerosInTextMayBeCodes(string formula, bool warns)
    {
        var path = scratch.Write("a.csv", "x,y,zone,v\n" + string.Concat(Enumerable.Range(0, 12).Select(row => $"{row},{row * row % 7},0{1 + (row % 3)},{row * 7 % 5}\n")));

        Assert.Equal(warns, Tool.Run("fit", path, "--formula", formula, "--model", "none").Error.Contains("such as 01, which were read as numbers"));
    }
}
