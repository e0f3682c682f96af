using System.Globalization;
using System.Net;
using System.Text;

namespace Geostat.IO.Reporting;

/// <summary>An HTML page that needs no other file. Every method takes plain text and escapes it.</summary>
internal sealed class Page
{
    /// <summary>The browser itself refuses any request, whatever a later script might try.</summary>
    public const string Policy = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";

    private const string Style = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #1f2937; background: #fff; max-width: 1120px; margin: 0 auto; padding: 12px 24px 48px; overflow-wrap: anywhere }
        h1 { font-size: 26px; margin: 12px 0 0 }
        h2 { font-size: 20px; margin: 28px 0 10px; padding-bottom: 4px; border-bottom: 1px solid #d1d5db }
        h3 { font-size: 16px; margin: 16px 0 4px }
        p, ul { margin: 6px 0 } ul { padding-left: 20px } li { margin: 6px 0 }
        .note { color: #4b5563; font-size: 14px }
        .warning { border-left: 4px solid #e69f00; background: #fdf6e7; padding: 2px 12px 2px 28px; font-size: 15px }
        .columns { display: grid; gap: 8px 28px; grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr)) }
        .small { grid-template-columns: repeat(auto-fill, minmax(min(300px, 100%), 1fr)) }
        .lead h2 { margin-top: 8px; font-size: 17px } .lead figure { position: sticky; top: 0 } .lead figcaption { font-size: 17px } .lead li { font-size: 15px }
        .columns > * { min-width: 0 }
        figure { margin: 8px 0; break-inside: avoid } figcaption { font-weight: 600; font-size: 15px }
        .scroll { overflow-x: auto }
        table { border-collapse: collapse; margin: 8px 0; font-size: 15px; font-variant-numeric: tabular-nums; overflow-wrap: normal }
        th, td { text-align: right; padding: 4px 14px; border-bottom: 1px solid #e5e7eb }
        th:first-child, td:first-child { text-align: left; padding-left: 0 }
        .answer { display: flex; flex-wrap: wrap; gap: 8px 36px; margin: 14px 0 } .answer dt { color: #4b5563; font-size: 14px } .answer dd { margin: 0; font-size: 20px; font-weight: 600 }
        @page { size: A4; margin: 16mm }
        @media print {
          body { width: 670px; padding: 0; font-size: 13px } h2, h3, figcaption { break-after: avoid } tr, li { break-inside: avoid } table, .lead li, .note { font-size: 12px }
          .columns { display: block } .lead figure { position: static } .scroll { overflow: visible } .modebar { display: none }
        }
        """;

    private const string Drawing = """
        for (const element of document.querySelectorAll('.chart')) {
          const figure = JSON.parse(element.nextElementSibling.textContent);
          const floor = figure.layout.meta?.logFloor;
          const log = value => Array.isArray(value) ? value.map(log) : typeof value === 'number' ? Math.log10(Math.max(value, floor)) : null;
          for (const trace of floor ? figure.data.filter(each => each.hovertemplate) : []) {
            const [owner, name] = trace.z ? [trace, 'z'] : [trace.marker, 'color'];
            [trace.customdata, owner[name], trace.hovertemplate] = [owner[name], log(owner[name]), '%{x}, %{y}: %{customdata}<extra></extra>'];
          }
          Plotly.newPlot(element, figure.data, figure.layout, { responsive: true, displaylogo: false, modeBarButtons: [['toImage', 'resetScale2d']] });
        }
        const fit = width => document.querySelectorAll('.chart').forEach(element => Plotly.relayout(element, { width, autosize: !width }));
        addEventListener('beforeprint', () => fit(660));
        addEventListener('afterprint', () => fit(null));
        """;

    private readonly StringBuilder html = new();

    /// <summary><paramref name="head"/> is markup.</summary>
    public Page(string title, string head = "") => Raw(
        $"""
        <!DOCTYPE html>
        <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="{Policy}"><link rel="icon" href="data:,">
        {head}<title>{Escape(title)}</title><style>{Style}</style></head><body>
        """);

    public Page Heading(int level, string text) => Raw($"<h{level}>{Escape(text)}</h{level}>");

    public Page Note(string text) => Raw($"<p class=\"note\">{Escape(text)}</p>");

    /// <summary>A list under a small heading, or nothing if it is empty.</summary>
    public Page List(string? heading, IReadOnlyList<string> items, string style = "plain") => items.Count == 0
        ? this
        : (heading is null ? this : Heading(3, heading)).Raw($"<ul class=\"{style}\">{Each("li", items)}</ul>");

    /// <summary>Some figures in large type, each under its name.</summary>
    public Page Figures(IEnumerable<(string Name, string Figure)> figures) =>
        Raw($"<dl class=\"answer\">{string.Concat(figures.Select(each => $"<div>{Each("dt", [each.Name])}{Each("dd", [each.Figure])}</div>"))}</dl>");

    public Page Table(string[] headings, IEnumerable<string[]> rows) =>
        Raw($"<div class=\"scroll\"><table><tr>{Each("th", headings)}</tr>{string.Concat(rows.Select(row => $"<tr>{Each("td", row)}</tr>"))}</table></div>");

    public Page Figure(Plot plot, string? note = null)
    {
        Raw($"<figure><figcaption>{Escape(plot.Title)}</figcaption>");
        Raw(string.Create(CultureInfo.InvariantCulture, $"<div class=\"chart\" style=\"height: {plot.Height}px\"></div>"));
        Raw($"<script type=\"application/json\">{plot.Figure}</script>");
        return (note is null ? this : Note(note)).Raw("</figure>");
    }

    /// <summary>Puts what the action adds into one element, whose style may be <c>columns</c>, <c>columns small</c>, <c>lead</c> or <c>plain</c>.</summary>
    public Page Group(string style, Action fill)
    {
        Raw($"<div class=\"{style}\">");
        fill();
        return Raw("</div>");
    }

    /// <summary>The script comes last, so that the findings show before it is read.</summary>
    public string Finish() => $"{html}<script>{Reporting.Figure.Script()}</script>\n<script>{Drawing}</script>\n</body></html>\n";

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private static string Each(string tag, IEnumerable<string> texts) => string.Concat(texts.Select(text => $"<{tag}>{Escape(text)}</{tag}>"));

    private Page Raw(string markup)
    {
        html.Append(markup).Append('\n');
        return this;
    }
}
