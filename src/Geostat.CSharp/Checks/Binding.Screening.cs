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

        var copies = all.CopiedRows();
        if (copies is [])
        {
            return all;
        }

        var once = all.Rows.Select([.. Enumerable.Range(0, all.Survey.Count).Except(copies.Select(copy => copy.Row))]);
        return new(survey.With(once), trend, roles) { Warnings = [.. all.Warnings, DataWarnings.Copies(all.Survey.Table, copies)] };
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

    /// <summary>Each row whose every response is a copy, with the row that it copies.</summary>
    private (int Row, int Original)[] CopiedRows()
    {
        var copies = Core.Screening.copies(roles.HasLink, CoreSurvey);
        if (parts is [] || copies is [])
        {
            return Array.ConvertAll(copies, copy => copy.ToValueTuple());
        }

        int[] rowOf = [.. parts.SelectMany(part => part.Positions)];
        var values = rowOf.CountBy(row => row).ToDictionary();
        return [.. copies.GroupBy(copy => rowOf[copy.Item1]).Where(row => row.Count() == values[row.Key]).Select(row => (row.Key, rowOf[row.First().Item2])).Order()];
    }
}
