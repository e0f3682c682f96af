using System.Globalization;
using System.Text;
using ExcelDataReader;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Excel workbooks.</summary>
internal static class Workbook
{
    public static Table Read(byte[] bytes, TableBuilder builder)
    {
        var pages = Load(bytes);
        var sheet = (builder.Options.Sheet is { } wanted ? Named(pages, wanted) : WithData(pages)).Cells;
        return builder.Build(sheet, Header.Find(sheet));
    }

    private static Page Named(List<Page> pages, string wanted) =>
        pages.Find(page => Names.Fold(page.Name) == Names.Fold(wanted))
        ?? (int.TryParse(wanted, CultureInfo.InvariantCulture, out var position) && position >= 1 && position <= pages.Count
            ? pages[position - 1]
            : throw new BadFileException($"it has no sheet {Names.Quote(wanted)}. Choose one of {List(pages)}."));

    /// <summary>The one visible sheet with a table of numbers, passing over notes and empty sheets.</summary>
    private static Page WithData(List<Page> pages)
    {
        var candidates = pages.Where(page => page.Visible).ToLookup(page => Math.Min(2, Header.Find(page.Cells)?.NumericColumns ?? 0));
        var best = candidates[2].Any() ? candidates[2].ToList() : [.. candidates[1]];
        return best.Count > 1
            ? throw new BadFileException($"several sheets hold tables: {List(best)}. State the sheet to read.")
            : best.FirstOrDefault() ?? pages.MaxBy(page => page.Cells.RowCount) ?? throw new BadFileException(
                "it has no sheets. Give a workbook with a table.");
    }

    private static string List(List<Page> pages) => Names.List(pages.Select(page => Names.Quote(page.Name)), pages.Count, 10);

    private static List<Page> Load(byte[] bytes)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            var pages = new List<Page>();
            for (var more = reader.ResultsCount > 0; more; more = reader.NextResult())
            {
                pages.Add(new Page(reader.Name ?? "", reader.VisibleState is null or "visible", ReadCells(reader)));
            }

            return pages;
        }
        catch (Exception failure) when (failure is not BadFileException)
        {
            // The library reports a damaged file by whatever exception it runs into.
            throw new BadFileException(
                "it is damaged, protected by a password, or not an Excel workbook. Save it again as .xlsx or .csv.", failure);
        }
    }

    private static Sheet ReadCells(IExcelDataReader reader)
    {
        TableBuilder.CheckSize(reader.RowCount, reader.FieldCount);
        var sheet = new Sheet();
        for (var line = 1; reader.Read(); line++)
        {
            for (var column = 0; column < reader.FieldCount; column++)
            {
                switch (reader.GetValue(column))
                {
                    case double number:
                        sheet.AddNumber(number);
                        break;
                    case DateTime date:
                        sheet.AddText(date.ToString(date.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "s", CultureInfo.InvariantCulture));
                        break;
                    case bool flag:
                        sheet.AddText(flag ? "TRUE" : "FALSE");
                        break;
                    case var other:
                        sheet.AddText(Convert.ToString(other, CultureInfo.InvariantCulture));
                        break;
                }
            }

            sheet.EndRow(line);
        }

        return sheet;
    }

    private sealed record Page(string Name, bool Visible, Sheet Cells);
}
