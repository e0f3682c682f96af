using System.CommandLine;
using Geostat.IO;

namespace Geostat.Cli.Options;

/// <summary>Where a command's table and its plot go.</summary>
internal sealed class TableOutput(Command command, string plotted)
{
    private readonly Option<string?> output = command.Flag<string?>("--out", "FILE", "Write the table here, as .csv or .parquet.");
    private readonly Option<string?> plot = command.Flag<string?>("--plot", "FILE", $"Write a web page here that plots {plotted}.");

    public static string[] InWords(string[] files) => files is [] ? [] : [$"Wrote {string.Join(", ", files)}."];

    /// <summary>Refuses, before long work, a file that could not be written. The inputs must have been read.</summary>
    public void Check(ParseResult parsed, bool needsTable = false)
    {
        if (needsTable && (!parsed.Has(output) || parsed.Has(plot)))
        {
            throw new GeostatException($"A part is only a table. Give {output.Name}, and leave {plot.Name} to geostat merge.");
        }

        if (parsed.GetValue(plot) is { } page)
        {
            AtomicFile.EnsureWritable(Path.GetExtension(page).ToLowerInvariant() is ".html" or ".htm" ? page : throw new GeostatException($"{plot.Name} writes a web page. End its name in .html."));
        }

        if (parsed.GetValue(output) is { } file)
        {
            MapFile.EnsureWritable(file, null);
        }
    }

    /// <summary>Returns the files that were written. A table of <paramref name="sites"/> can go to a GIS file too, which takes its coordinates first.</summary>
    public string[] Write(ParseResult parsed, Table table, Func<Plot>? draw, Survey? sites = null)
    {
        var (file, page) = (parsed.GetValue(output), parsed.GetValue(plot));
        if (sites is not null && file is not null && Path.GetExtension(file).ToLowerInvariant() is ".gpkg" or ".geojson")
        {
            TableFile.WritePoints(file, [table.WithColumns(table.Columns.OrderBy(column => !sites.Coordinates.Contains(column.Name)))], sites);
        }
        else if (file is not null)
        {
            TableFile.Write(file, [table]);
        }

        (page is null ? null : draw!())?.Save(page!);
        return [.. new[] { file, page }.OfType<string>()];
    }
}
