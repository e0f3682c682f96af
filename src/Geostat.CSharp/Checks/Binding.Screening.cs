using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

// The two faults of the data that no method goes on with: codes for missing values are refused, and copied rows are counted once.
internal sealed partial class Binding
{
    /// <summary>The binding of a user's data. The constructor takes them as they are, which is for those that were saved with a model.</summary>
    public static Binding Screened(Survey survey, Trend trend, ColumnRoles roles)
    {
        var all = new Binding(survey, trend, roles);
        foreach (var alone in all.EachAlone)
        {
            alone.RefuseCodes(alone.Numeric);
        }

        var (rows, cells) = all.Copies();
        if (rows is [] && cells is [])
        {
            return all;
        }

        var once = cells.Aggregate(all.Rows, (table, cell) => table.WithColumn(table.Usable(cell.Column).Blanked(cell.Copies.Select(copy => copy.Row))))
            .Select([.. Enumerable.Range(0, all.Survey.Count).Except(rows.Select(copy => copy.Row))]);
        string[] warnings =
        [
            .. rows is [] ? [] : new[] { DataWarnings.Copies(all.Survey.Table, rows) },
            .. cells.Select(cell => $"For {Names.Quote(cell.Column)} alone: {DataWarnings.Copies(all.Survey.Table, cell.Copies)}"),
        ];
        return new(survey.With(once), trend, roles) { Warnings = [.. all.Warnings, .. warnings] };
    }

    /// <summary>Looks in every column that holds measured numbers, as it is written and before any transform.</summary>
    private void RefuseCodes(Table table)
    {
        IEnumerable<Variable> measured = [Formula.Response!, .. variables.Where(each => !each.IsFactor).Select(each => each.Variable), .. Formula.Offsets];
        string?[] names = [.. Survey.CoordinatesIn(table), .. measured.SelectMany(variable => variable.Columns), roles.Errors, roles.Kind.Trials, Time is { AreDates: false } ? Time.Name : null];
        foreach (var name in names.OfType<string>().Where(name => !TableOrigin.IsNoCode(table.Origin.NoData) && table.Has(name) && table.IsNumeric(name)))
        {
            if (Core.NoDataCodes.find(table.NumbersArray(name)) is { IsEmpty: false, Head: var (code, rows) })
            {
                throw GeostatException.AtEntry(table, name, rows.First(), DataWarnings.NoDataCode(table, table.Resolve(name), code, rows));
            }
        }
    }

    /// <summary>
    /// Each row whose every response is a copy, with the row that it copies. Then the copies in other rows, for each response that is a
    /// column with no other use.
    /// </summary>
    private ((int Row, int Original)[] Rows, (string Column, (int Row, int Original)[] Copies)[] Cells) Copies()
    {
        var copies = Core.Screening.copies(roles.HasLink, RequiredFactors, CoreSurvey);
        if (parts is [] || copies is [])
        {
            return (Array.ConvertAll(copies, copy => copy.ToValueTuple()), []);
        }

        int[] rowOf = [.. parts.SelectMany(part => part.Positions)];
        var values = rowOf.CountBy(row => row).ToDictionary();
        var byRow = copies.GroupBy(copy => rowOf[copy.Item1]).ToLookup(row => row.Count() == values[row.Key]);
        var uses = Formula.Responses.SelectMany(each => each.Columns.Distinct()).Concat([.. Survey.Coordinates, .. Formula.TermColumns, .. roles.Columns])
            .Where(Rows.Has).CountBy(Rows.Resolve).ToDictionary();
        var cells =
            from copy in byRow[false].SelectMany(row => row)
            let columns = Formula.Responses[CoreSurvey.Sites.Response(copy.Item1)].Columns.Select(Rows.Resolve).Distinct().ToArray()
            where columns is [var only] && uses[only] == 1
            group (rowOf[copy.Item1], rowOf[copy.Item2]) by columns[0];
        return ([.. byRow[true].Select(row => (row.Key, rowOf[row.First().Item2])).Order()], [.. cells.Select(cell => (cell.Key, cell.Order().ToArray()))]);
    }
}
