using System.Globalization;
using System.Text;
using ExcelDataReader;
using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Excel workbooks.</summary>
internal static class Workbook
{
    public static bool Recognizes(ReadOnlySpan<byte> bytes) => Zip.Recognizes(bytes) || bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Table Read(byte[] bytes, TableBuilder builder)
    {
        var pages = Guarded(() => Load(bytes));
        var page = builder.Options.Sheet is { } wanted ? Named(pages, wanted) : WithData(pages);
        var (sheet, header) = (page.Cells, Header.Find(page.Cells));
        var formulas = Guarded(() => UnsavedFormulas.In(bytes, page.Name).ConvertAll(FormulaFault));
        if (formulas.Count > 0 && (header is null || header.FirstData == sheet.RowCount))
        {
            throw new BadFileException($"it {formulas[0].Words}");
        }

        sheet.Faults.AddRange(formulas);
        foreach (var range in header is not null && header.FirstData < sheet.RowCount ? page.Merged : [])
        {
            CheckMerged(range, sheet, header!);
        }

        return builder.Build(sheet, header);
    }

    private static CellFault FormulaFault(string address) => new(
        int.Parse(address.AsSpan(address.Count(char.IsAsciiLetter)), CultureInfo.InvariantCulture),
        address.TakeWhile(char.IsAsciiLetter).Aggregate(0, (column, letter) => (26 * column) + (letter - 'A' + 1)) - 1,
        $"has formulas whose results were never saved, such as cell {address}. Open the workbook in a spreadsheet program, and save it again.");

    /// <summary>Only the first of some merged cells has an entry. That does no harm in a title, or in a column that is not used.</summary>
    private static void CheckMerged(CellRange range, Sheet sheet, Header header)
    {
        var (first, last, names) = (range.FromRow + 1, range.ToRow + 1, sheet.Line(header.Row));
        var address = $"{Letters(range.FromColumn)}{first}:{Letters(range.ToColumn)}{last}";
        var columns = Enumerable.Range(range.FromColumn, Math.Clamp(range.ToColumn - range.FromColumn + 1, 0, TableBuilder.MostColumns));
        var hidesAName = columns.Any(column => sheet.Text(header.Row, column).IsEmpty && sheet.IsNumber(sheet.RowCount - 1, column));
        if (first <= names && last >= names && (hidesAName || last >= sheet.Line(header.FirstData)))
        {
            throw new BadFileException($"the cells {address} of its header are merged. Unmerge them, and name each column in one row.");
        }

        if (first > names && first <= sheet.Line(sheet.RowCount - 1))
        {
            var words = $"has merged cells ({address}), of which only the first holds an entry. Unmerge them, and fill in each.";
            sheet.Faults.AddRange(columns.Skip(first == last ? 1 : 0).Select(column => new CellFault(first, column, words)));
        }
    }

    private static string Letters(int column) => (column < 26 ? "" : Letters((column / 26) - 1)) + (char)('A' + (column % 26));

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
        using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
        var pages = new List<Page>();
        for (var more = reader.ResultsCount > 0; more; more = reader.NextResult())
        {
            pages.Add(new Page(reader.Name ?? "", reader.VisibleState is null or "visible", reader.MergeCells ?? [], ReadCells(reader)));
        }

        return pages;
    }

    private static T Guarded<T>(Func<T> read) =>
        BadFileException.Guard("it is damaged, protected by a password, or not an Excel workbook. Save it again as .xlsx or .csv.", read);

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
                        sheet.AddText(TypedColumn.Text(date));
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

    private sealed record Page(string Name, bool Visible, CellRange[] Merged, Sheet Cells);
}
