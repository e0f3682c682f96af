using Geostat.Tables;

namespace Geostat;

// The levels of the data's factors, as other tables may spell them.
internal sealed partial class Binding
{
    /// <summary>For each column of levels, the data's spelling of a label.</summary>
    private (string Column, Func<string, string> Spelt)[] Spellings => field ??=
    [
        .. factorColumns.Select(Survey.Table.Resolve).Distinct().Where(name => name != Time?.Name).Select(name => (name, Spelling.Like(Survey.Table.Labels(name)))),
    ];

    /// <summary>The table with its levels spelt as they are in the data.</summary>
    private Table Respelt(Table table)
    {
        foreach (var (name, spelt) in table == Survey.Table ? [] : Spellings)
        {
            var mayDiffer = table.Has(name) && !(table.IsNumeric(name) && Survey.Table.Usable(name).Text is null);
            if (mayDiffer && table.Labels(name).Any(label => label is not null && spelt(label) != label))
            {
                table = table.WithCategories(table.Resolve(name), [.. table.Labels(name).Select(label => label is null ? null : spelt(label))]);
            }
        }

        return table;
    }

}
