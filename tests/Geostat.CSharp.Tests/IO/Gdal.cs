using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace Geostat.Tests.IO;

/// <summary>Runs GDAL's tools as an independent reader. Where they are absent a test is skipped, except in CI.</summary>
internal static class Gdal
{
    /// <summary>What the tool prints. Any warning fails the test.</summary>
    public static string Run(string tool, params string[] arguments)
    {
        try
        {
            var start = new ProcessStartInfo(tool, arguments) { RedirectStandardOutput = true, RedirectStandardError = true, StandardOutputEncoding = Encoding.UTF8 };
            using var process = Process.Start(start)!;
            var errors = process.StandardError.ReadToEndAsync();
            var output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            Assert.Equal((0, ""), (process.ExitCode, errors.Result));
            return output;
        }
        catch (Win32Exception) when (string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")))
        {
            throw new SkipException($"{tool} is not installed (Debian: gdal-bin).");
        }
    }
}
