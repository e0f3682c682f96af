using Geostat.Tables;

namespace Geostat.IO.Reading;

/// <summary>Where the column names of a sheet are, below any titles, and where its data begin.</summary>
/// <param name="Row">The row of names.</param>
/// <param name="FirstData">The first row of data, which is below a row of units if there is one.</param>
/// <param name="Fits">Whether the names match the cells below them.</param>
/// <param name="NumericColumns">How many columns mostly hold numbers.</param>
internal sealed record Header(int Row, int FirstData, bool Fits, int NumericColumns)
{
    public const int SampledRows = 400;

    /// <summary>Finds the row above the numbers that best names the columns, or null if numbers come first.</summary>
    public static Header? Find(Sheet sheet)
    {
        var end = Math.Min(sheet.RowCount, SampledRows);
        if (end == 0)
        {
            return null;
        }

        var body = new Body(sheet, end);
        Header? best = null;
        var bestScore = 0;
        for (var row = 0; row < end; row++)
        {
            var (words, numbers) = body.Tally(row);
            if (words == 0 && 2 * numbers > body.Numeric.Count)
            {
                break;
            }

            // Names may be numbers, such as years, but one odd entry does not make a row of data a header.
            if (numbers > 0 && words < 2)
            {
                continue;
            }

            var fits = body.IsNamedBy(row);
            var score = (fits ? 2 * (body.Used.Count + 1) : 0) + (words > 0 ? body.Used.Count + 1 : 0) + body.CountFilled(row);

            // Between equals, a spaced title comes before its header; elsewhere the header comes before its notes.
            var laterWins = sheet.Separator == ' ' && words > 0 && numbers == 0 && !IsUnits(sheet, row);
            if (score > bestScore || (score == bestScore && laterWins))
            {
                var units = row + 1 < sheet.RowCount && body.Numeric.Count > 0 && IsUnits(sheet, row + 1);
                (best, bestScore) = (new Header(row, row + (units ? 2 : 1), fits, body.Numeric.Count), score);
            }

            if (fits && body.Numeric.Count == 0)
            {
                break;
            }
        }

        return best;
    }

    private static bool IsUnits(Sheet sheet, int row)
    {
        var units = 0;
        for (var column = 0; column < sheet.Width(row); column++)
        {
            var cell = sheet.Text(row, column);
            if (!cell.IsEmpty && (CellText.IsMissing(cell) || !Units.IsUnit(cell)))
            {
                return false;
            }

            units += cell.IsEmpty ? 0 : 1;
        }

        return units > 0;
    }

    /// <summary>The shape of the data, judged from the later half of the sample, which is past the titles.</summary>
    private sealed class Body
    {
        private readonly Sheet sheet;
        private readonly int typicalCount;

        public Body(Sheet sheet, int end)
        {
            this.sheet = sheet;
            var start = end / 2;
            var counts = new int[end - start];
            for (var row = start; row < end; row++)
            {
                counts[row - start] = sheet.Count(row);
            }

            Array.Sort(counts);
            typicalCount = counts[counts.Length / 2];
            for (var column = 0; column < typicalCount; column++)
            {
                int filled = 0, numbers = 0;
                for (var row = start; row < end; row++)
                {
                    filled += CellText.IsMissing(sheet.Text(row, column)) ? 0 : 1;
                    numbers += sheet.IsNumber(row, column) ? 1 : 0;
                }

                if (filled > 0)
                {
                    Used.Add(column);
                }

                if (numbers > 0 && 2 * numbers >= filled)
                {
                    Numeric.Add(column);
                }
            }
        }

        public List<int> Used { get; } = [];

        public List<int> Numeric { get; } = [];

        /// <summary>How many words and numbers the row has in the numeric columns.</summary>
        public (int Words, int Numbers) Tally(int row)
        {
            int words = 0, numbers = 0;
            foreach (var column in Numeric)
            {
                var isNumber = sheet.IsNumber(row, column);
                numbers += isNumber ? 1 : 0;
                words += isNumber || CellText.IsMissing(sheet.Text(row, column)) ? 0 : 1;
            }

            return (words, numbers);
        }

        public int CountFilled(int row) => Used.FindAll(column => !sheet.Text(row, column).IsEmpty).Count;

        /// <summary>The first column may be an index with no name, and the last ones may be notes with none.</summary>
        public bool IsNamedBy(int row) =>
            (sheet.Separator is null || (sheet.Width(row) <= typicalCount && (Used.Count == 0 || Used[^1] < sheet.Count(row))))
            && Numeric.TrueForAll(column => column == 0 || !sheet.Text(row, column).IsEmpty)
            && 2 * CountFilled(row) > Used.Count;
    }
}
