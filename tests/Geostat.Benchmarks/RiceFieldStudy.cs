namespace Geostat.Benchmarks;

internal sealed class RiceFieldStudy : IStudy
{
    public string Name => "rice-field";

    public string Description => "Exact fits and a map of 2,000 simulated points, whole process, beside gstat.";

    public void Run(string[] arguments)
    {
        using var files = new Workspace();
        var rice = Workspace.Sample("rice-field-simulated.csv");
        File.WriteAllLines(files["quarter.csv"], File.ReadLines(rice).Where((_, line) => line == 0 || line % 4 == 1));
        string[] formula = ["--formula", "eca ~ trend(2)", "--json"];
        void Row(string job, params string[] command)
        {
            var run = WholeProcess.Geostat(3, command);
            Console.WriteLine($"| {job} | {run.Seconds:F2} | {run.Megabytes:F0} | {run.Json["logLikelihood"]?.GetValue<double>():F3} |");
        }

        Console.WriteLine("| job | seconds | MB | log-likelihood |\n| --- | ---: | ---: | ---: |");
        Row("anisotropic Matérn, REML", ["fit", rice, "--save", files["model.json"], .. formula]);
        Row("the same on every fourth row", ["fit", files["quarter.csv"], .. formula]);
        Row("isotropic exponential, ML", ["fit", rice, "--model", "exponential", "--anisotropy", "none", "--method", "ml", .. formula]);
        Row("10,000 cells with standard errors", "predict", files["model.json"], "--cell", "4", "--bounds", "400,100,800,500", "--out", files["map.csv"], "--json");
        var gstat = arguments.Contains("--without-gstat") ? null : WholeProcess.Gstat(
            $"d <- read.csv('{rice}'); g <- read.csv('{files["map.csv"]}'); m <- vgm(600, 'Mat', 66, kappa = 0.69, anis = c(22.6, 0.36), Err = 6); "
            + "d <- d[!duplicated(d[1:2]), ]; cat(system.time(krige(eca ~ x + y + I(x^2) + I(x*y) + I(y^2), ~x + y, d, g, m, debug.level = 0))[3])");
        Console.WriteLine($"| those cells in gstat, without start-up or files | {gstat:F2} | | |");
    }
}
