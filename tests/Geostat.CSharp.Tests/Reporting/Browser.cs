using System.Diagnostics;
using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Geostat.Tests.Reporting;

/// <summary>What a page came to in the browser.</summary>
/// <param name="Errors">Script errors, and requests that the page's policy blocked.</param>
/// <param name="Marks">For each plot, the points, lines, bars and images that were drawn.</param>
/// <param name="Labels">The text inside the plots.</param>
/// <param name="Text">The text of the headings, lists and tables.</param>
/// <param name="Markup">The number of links, images and bold elements, of which our pages have none.</param>
/// <param name="Requests">The number of files that the page asked for.</param>
internal sealed record Rendering(string[] Errors, int[] Marks, string[] Labels, string[] Text, int Markup, int Requests);

/// <summary>Opens a local page in headless Chromium. Where that is absent a test is skipped, except in CI.</summary>
internal static partial class Browser
{
    private const string Probe = """
        <script>
        const errors = [];
        for (const kind of ['error', 'unhandledrejection', 'securitypolicyviolation'])
          addEventListener(kind, event => errors.push(kind + ': ' + (event.message || event.reason || event.blockedURI)), true);
        addEventListener('load', () => setTimeout(() => {
          const all = (selector, root = document) => [...root.querySelectorAll(selector)];
          document.body.setAttribute('data-probe', JSON.stringify({
            Errors: errors,
            Marks: all('.chart').map(plot => all('.point, .js-line, .hm image', plot).length),
            Labels: all('.chart text').map(label => label.textContent),
            Text: all('h1, li, td, figcaption').map(element => element.textContent),
            Markup: all('a[href], a[*|href], img, b, tspan[style*=bold]').length,
            Requests: performance.getEntriesByType('resource').length,
          }));
        }, 2000));
        </script>
        """;

    public static Rendering Open(string html)
    {
        string[] names = ["chromium", "chromium-browser", "google-chrome"];
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        var program = names.SelectMany(name => folders.Select(folder => Path.Combine(folder, name))).FirstOrDefault(File.Exists);
        Skip.If(program is null
            && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")), "Chromium is not installed (Debian: chromium).");
        Assert.True(program is not null, "CI needs chromium on the PATH.");

        using var scratch = new Scratch();
        var page = scratch.Write("page.html", html.Insert(html.IndexOf("</head>", StringComparison.Ordinal), Probe));
        string[] arguments =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
            "--disable-sync", $"--user-data-dir={scratch["profile"]}", "--virtual-time-budget=10000", "--dump-dom",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(), new Uri(page).AbsoluteUri,
        ];
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                StandardOutputEncoding =
                Encoding.UTF8
            })!;
        var (output, log) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
        {
            process.Kill(entireProcessTree: true);
        }

        var found = ProbeResult().Match(output.Result);
        Assert.True(found.Success, log.Result);
        return JsonSerializer.Deserialize<Rendering>(WebUtility.HtmlDecode(found.Groups[1].Value))!;
    }

    [GeneratedRegex("<body data-probe=\"([^\"]*)\"")]
    private static partial Regex ProbeResult();
}
