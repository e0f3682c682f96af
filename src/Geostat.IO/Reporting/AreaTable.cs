using Geostat.Analyses;
using Geostat.IO.Mapping;
using Geostat.Tables;

namespace Geostat.IO.Reporting;

/// <summary>The report's table of means and totals over polygons.</summary>
internal static class AreaTable
{
    private const int MostRows = 40, MostAttributes = 3;

    public static void AddTo(Page page, AreaResults? areas, string response)
    {
        if (areas?.Table.Has("total") != true)
        {
            return;
        }

        // Text tells polygons apart best. After the attributes come the level of a group and the time, if there are any.
        var (table, isTransformed) = (areas.Table, areas.Table.Columns.Skip(areas.Copied).Any(column => column.Name == "area_mean"));
        Column[] labels = [.. table.Columns.Take(areas.Copied).OrderBy(column => column.Text is null).Take(MostAttributes), .. table.Columns.Skip(areas.Copied).TakeWhile(column => column.Name != "area")];
        string[] values = ["area", isTransformed ? "area_mean" : "prediction", isTransformed ? "area_standard_error" : "standard_error", "total", "total_standard_error"];
        string[] Row(int row) =>
            [.. labels.Select(column => column.Labels[row] ?? ""), .. values.Select(name => table.Numbers(name)[row] is var value && double.IsFinite(value) ? Phrases.Number(value, 4) : "–")];
        page.Heading(2, "Areas")
            .Note($"The mean of {response} over each polygon, and that times its area. "
                + $"{(table.RowCount > MostRows ? $"The first {MostRows} of {Phrases.Count(table.RowCount)} are shown. " : "")}All results are in {string.Join(" and ", KrigedMap.AreaNames)}.")
            .Table(
                [.. labels.Select(column => column.Name), "Area", "Mean", "Standard error", "Total", "Standard error"],
                Enumerable.Range(0, Math.Min(MostRows, table.RowCount)).Select(Row));
    }
}
