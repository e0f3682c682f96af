using System.Text.Json;
using Geostat.IO;
using Xunit.Abstractions;

namespace Geostat.Tests.IO;

/// <summary>Compares one EPSG system in 23 with PROJ. When the table or ProjNET changes, compare them all with EPSG_STRIDE=1.</summary>
public sealed class SweepTests(ITestOutputHelper output)
{
    private const double MetresInDegree = 111_320;

    private static readonly Lazy<Reference[]> Sample = new(() =>
    {
        // Debian's GDAL tools bring its bindings for the system's own Python. Without the tools, the tests are skipped.
        Gdal.Run("gdalinfo", "--version");
        var lines = Gdal.Run("/usr/bin/python3", Path.Combine(Files.Root, "tools", "epsg", "make-reference.py"), Environment.GetEnvironmentVariable("EPSG_STRIDE") ?? "23");
        return [.. lines.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonSerializer.Deserialize<Reference>(line)!)];
    });

    [SkippableFact]
    public void ProjectionsAgreeWithProjToACentimetreBothWays()
    {
        var results = Sample.Value.Where(reference => reference is { System: { IsGeographic: false, Definition.IsSupported: true }, To.Length: > 0 })
            .Select(reference => (reference.Code, reference.System.Definition.Projection!.Method, Error: ProjectionError(reference))).ToList();
        foreach (var method in results.GroupBy(result => result.Method))
        {
            output.WriteLine($"{method.Key}: {method.Count()} systems, worst {method.Max(result => result.Error):G2} m");
        }

        var wrong = string.Join(' ', results.Where(result => !(result.Error < 0.01)).Select(result => $"{result.Code}:{result.Method}:{result.Error:G2}"));
        Assert.NotEmpty(results);
        Assert.True(wrong.Length == 0, wrong);
    }

    [SkippableFact]
    public void DatumShiftsAgreeWithProjToTenMetresBeyondTheirStatedAccuracy()
    {
        var (errors, refused, wrong) = (new List<double>(), 0, new List<string>());
        foreach (var reference in Sample.Value.Where(reference => reference is { System.IsGeographic: true, Deprecated: false, To.Length: > 0 }))
        {
            try
            {
                var transform = CoordinateTransform.Between(CoordinateSystem.Wgs84, reference.System);
                var (x, y) = Columns(reference.From);
                transform.Apply(x, y);
                errors.Add(Distance(reference.System, x[0], y[0], reference.To[0]));

                // PROJ may choose another of the published shifts, with an error of its own.
                wrong.AddRange(errors[^1] < transform.DatumAccuracy + 10 ? [] : [$"{reference.Code}:{errors[^1]:G3}/{transform.DatumAccuracy}"]);
            }
            catch (GeostatException)
            {
                refused++;
            }
        }

        output.WriteLine($"{errors.Count} shifted, {errors.Count(error => error < 0.01)} within 1 cm, {errors.Count(error => error < 2)} within 2 m, worst {errors.Max():G2} m; {refused} refused");
        Assert.True(wrong.Count == 0, string.Join(' ', wrong));
    }

    [SkippableTheory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void TheTextThatGdalWritesIsReadAsTheSameSystem(int dialect)
    {
        var all = Sample.Value.Where(reference => reference is { Deprecated: false, System.Definition.IsSupported: true } && !string.IsNullOrEmpty(reference.Texts[dialect])).ToList();

        // ESRI's text for EPSG:9755, one realization of WGS 84, names the datum of EPSG:4326.
        var wrong = all.Where(reference => (reference.Code, dialect) != (9755, 1) && !CoordinateSystem.Parse(reference.Texts[dialect]!).IsSameAs(reference.System)).Select(reference => reference.Code).ToList();
        output.WriteLine($"{all.Count - wrong.Count} of {all.Count}");
        Assert.NotEmpty(all);
        Assert.True(wrong.Count == 0, string.Join(' ', wrong));
    }

    private double ProjectionError(Reference reference)
    {
        var source = CoordinateSystem.FromEpsg(reference.Source);
        return Math.Max(Error(source, reference.From, reference.System, reference.To), Error(reference.System, reference.To, source, reference.From));
    }

    private double Error(CoordinateSystem source, double[][] from, CoordinateSystem target, double[][] to)
    {
        var (x, y) = Columns(from);
        if (CoordinateTransform.Between(source, target).ApplyOrMissing(x, y) is > 0 and var refused)
        {
            output.WriteLine($"{source} to {target}: {refused} points refused");
        }

        // A corner may be refused, but not the centre. Max passes over NaN.
        return double.IsNaN(x[0]) ? double.PositiveInfinity : to.Select((point, i) => Distance(target, x[i], y[i], point)).Max();
    }

    private static double Distance(CoordinateSystem system, double x, double y, double[] point)
    {
        var unit = system.Definition.Unit.Size;
        var (east, north) = ((x - point[0]) * unit, (y - point[1]) * unit);
        return system.IsGeographic ? MetresInDegree * double.Hypot(Math.IEEERemainder(east, 360) * double.CosPi(y * unit / 180), north) : double.Hypot(east, north);
    }

    private static (double[] X, double[] Y) Columns(double[][] points) => ([.. points.Select(point => point[0])], [.. points.Select(point => point[1])]);

    private sealed record Reference(int Code, bool Deprecated, string?[] Texts, int Source, double[][] From, double[][] To)
    {
        public CoordinateSystem System { get; } = CoordinateSystem.FromEpsg(Code);
    }
}
