namespace Geostat.Tables;

/// <summary>Labels that are, or may be, one label spelt in two ways.</summary>
internal static class Spelling
{
    /// <summary>Gives labels that differ only in their Unicode form the spelling of the first of them.</summary>
    public static string?[] Unified(IEnumerable<string?> labels)
    {
        var first = new Dictionary<string, string>();
        return [.. labels.Select(label => label is null ? null : UnicodeForm.Compose(label) is var form && first.TryAdd(form, label) ? label : first[form])];
    }

    /// <summary>A function that gives text the spelling of the known text which differs from it only in Unicode form, if there is one.</summary>
    public static Func<string, string> Like(IEnumerable<string?> known)
    {
        var spellings = known.OfType<string>().Distinct().ToLookup(UnicodeForm.Compose);
        return text => spellings[UnicodeForm.Compose(text)] is var same && same.Contains(text) ? text : same.FirstOrDefault(text);
    }

    /// <summary>The table with the labels of these columns spelt as they are in the data.</summary>
    public static Table Respelt(Table table, IEnumerable<string> columns, Table data)
    {
        foreach (var name in columns.Where(name => table != data && table.Has(name) && !table.IsNumeric(name)))
        {
            if (table.Labels(name).Any(label => !System.Text.Ascii.IsValid(label)))
            {
                var spelt = Like(data.Labels(name));
                table = table.WithCategories(table.Resolve(name), [.. table.Labels(name).Select(label => label is null ? null : spelt(label))]);
            }
        }

        return table;
    }

    /// <summary>A warning for each column that has levels such as <c>Clay</c>, <c>clay</c> and <c>clay.</c>.</summary>
    public static IEnumerable<string> Warnings(Table table, IEnumerable<string> columns)
    {
        foreach (var name in columns.Select(table.Resolve).Distinct().Where(name => !table.IsNumeric(name)))
        {
            var alike = table.Labels(name).OfType<string>().Distinct().GroupBy(level => Names.Fold(level).TrimEnd('.', ' '))
                .Where(levels => levels.Count() > 1).Select(levels => string.Join(" and ", levels.Take(4).Select(Names.Quote))).ToList();
            if (alike.Count > 0)
            {
                yield return $"Column {Names.Quote(name)} has levels that differ only in case, spaces or a final full stop: "
                    + $"{Names.List(alike, alike.Count, 5)}. They are kept apart. If they mean the same, spell them alike.";
            }
        }
    }
}
