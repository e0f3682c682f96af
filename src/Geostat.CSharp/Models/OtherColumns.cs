using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat;

/// <summary>The columns that have no other role, which is what <c>.</c> in a formula and <c>all</c> among the covariates stand for.</summary>
/// <param name="Columns">Those that can be covariates.</param>
/// <param name="Warnings">Says which others were left out, and why.</param>
internal sealed record OtherColumns(string[] Columns, string[] Warnings)
{
    /// <summary>A column that lacks more than this share of its entries would take too many rows with it.</summary>
    private const double MostMissing = 0.2;

    /// <param name="survey">The data.</param>
    /// <param name="taken">The columns that have a role.</param>
    /// <param name="word">What stands for the rest, as a message names it.</param>
    public static OtherColumns Of(Survey survey, IEnumerable<string> taken, string word)
    {
        var table = survey.Table;
        var others = table.ColumnNames.Except([.. survey.Coordinates, table.Georeference?.X ?? "", table.Georeference?.Y ?? "", .. taken.Where(table.Has).Select(table.Resolve)]);
        var byFault = others.ToLookup(name => Fault(table, name));
        string[] warnings =
        [
            .. byFault.Where(same => same.Key is not null).Select(same => $"{word} leaves out {Names.List(same.Select(Names.Quote), same.Count(), 10)}: {same.Key}."),
        ];
        return byFault[null].Any()
            ? new([.. byFault[null]], warnings)
            : throw new GeostatException(string.Join(' ', [$"{word} stands for no column{table.OfSource}: none is left that could be a covariate.", .. warnings]));
    }

    private static string? Fault(Table table, string name)
    {
        var column = table.Columns.First(each => each.Name == name);
        if (column.Fault is not null || table.MissingRows(name).Length > MostMissing * table.RowCount)
        {
            return column.Fault is null ? "more than a fifth of the entries are missing" : "the file does not give the true entries";
        }

        var kinds = column.IsNumeric ? column.Numbers!.Where(double.IsFinite).Distinct().Take(2).Count() : column.Labels.OfType<string>().Distinct().Count();
        return kinds < 2 ? "every entry is the same" : !table.LooksNumeric(name) && 2 * kinds > table.RowCount ? "most entries are names of their own, and not classes" : null;
    }
}
