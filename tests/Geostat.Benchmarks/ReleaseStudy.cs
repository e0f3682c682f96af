using Geostat.IO;

namespace Geostat.Benchmarks;

/// <summary>Times the same jobs with an earlier build and with today's, one after the other.</summary>
internal sealed class ReleaseStudy : IStudy
{
    public string Name => "release";

    public string Description => "Small and very large jobs beside an earlier build. EARLIER.dll FOLDER-FOR-FIELDS [MOST-MILLIONS]";

    public void Run(string[] arguments)
    {
        if (arguments is not [var earlier, var fields, ..])
        {
            Console.WriteLine(Description);
            return;
        }

        using var files = new Workspace();
        void Row(string job, bool isCompared, Func<bool, string[]> command)
        {
            var before = isCompared ? WholeProcess.Tool(earlier, 5, command(true)) : null;
            var now = WholeProcess.Geostat(5, command(false));
            Console.WriteLine($"| {job} | {before?.Seconds:F2} | {before?.Megabytes:F0} | {now.Seconds:F2} | {now.Megabytes:F0} | {before?.Seconds / now.Seconds:F1} |");
        }

        string[] exponential = ["--model", "exponential", "--anisotropy", "none"];
        Console.WriteLine("| job | seconds before | MB | seconds now | MB | times as fast |\n| --- | ---: | ---: | ---: | ---: | ---: |");
        Row("Meuse, isotropic exponential", true, _ => ["fit", Workspace.Sample("meuse.csv"), "--formula", "log(zinc) ~ 1", .. exponential]);
        Row("rice field, isotropic exponential, ML", true, _ => ["fit", Workspace.Sample("rice-field-simulated.csv"), "--formula", "eca ~ trend(2)", "--method", "ml", .. exponential]);
        if (Workspace.External([], "satellite-train.csv") is { } train)
        {
            Row("satellite, isotropic exponential", true, _ => ["fit", train, "--formula", "temp ~ trend(1)", .. exponential]);
            Row("satellite, `matern+exponential`", true, _ => ["fit", train, "--formula", "temp ~ trend(1)", "--model", "matern+exponential"]);
        }

        var most = arguments.Length > 2 ? int.Parse(arguments[2], System.Globalization.CultureInfo.InvariantCulture) : 10;
        string Model(bool isEarlier) => files[isEarlier ? "model.json" : "model.geostat"];
        foreach (var millions in new[] { 1, 3, 10 }.Where(count => count <= most))
        {
            var field = Path.Combine(Directory.CreateDirectory(fields).FullName, $"scattered-{millions}.csv");
            if (!File.Exists(field))
            {
                TableFile.Write(field, [GrowthStudy.Simulate(GrowthStudy.Sites("scattered", millions * 1_000_000), millions < 10 ? 50 : 30)]);
            }

            Row($"{millions} million points, anisotropic Matérn", millions < 10, isEarlier => ["fit", field, .. millions == 3 ? [] : new[] { "--save", Model(isEarlier) }]);
            if (millions == 1)
            {
                Row("1.1 million cells from those, joint", true, isEarlier => ["predict", Model(isEarlier), "--cell", "0.953", "--bounds", "0,0,1000,1000", "--out", files["map.tif"]]);
            }
        }

        var clock = System.Diagnostics.Stopwatch.StartNew();
        var opened = most > 0 ? ModelFile.Read(Model(false)).ObservationCount : 0;
        Console.WriteLine($"| opening the saved model of {opened:N0} points, in a running program | | | {clock.Elapsed.TotalSeconds:F2} | | |");
    }
}
