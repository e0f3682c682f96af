using Geostat.Tables;

namespace Geostat;

/// <summary>Named columns of numbers or text, all of one length. Immutable, and safe to share between threads.</summary>
/// <remarks>
/// A name is matched exactly first, then ignoring case, stray spaces and Unicode form, and last without a unit after it.
/// In JSON a table is an array with an object for each row.
/// </remarks>
/// <example><code>var table = new Table().With("x", x).With("y", y).With("soil", soilNames);</code></example>
public sealed partial class Table
{
    private readonly Column[] columns;
    private readonly int[]? rowNumbers;

    /// <summary>Creates a table with no columns.</summary>
    public Table()
        : this([], 0, null, null)
    {
    }

    internal Table(Column[] columns, int rowCount, int[]? rowNumbers, string? source)
    {
        (this.columns, RowCount, this.rowNumbers, Source) = (columns, rowCount, rowNumbers, source);
        ColumnNames = Array.AsReadOnly(Array.ConvertAll(columns, column => column.Name));
    }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>The names of the columns, in order.</summary>
    public IReadOnlyList<string> ColumnNames { get; }

    /// <summary>What a user should know of how the table was read or reprojected. A fit passes these on.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>Which columns are places on the earth, if the table's file says.</summary>
    internal Georeference? Georeference { get; private init; }

    /// <summary>Whether its dates have the day or the month first, if that was stated or has been settled.</summary>
    internal DateOrder? DateOrder { get; private init; }

    /// <summary>The name of the file that the table came from, for messages.</summary>
    internal string? Source { get; }

    internal TableOrigin Origin { get; private init; } = new();

    internal IReadOnlyList<Column> Columns => columns;

    /// <summary>" of FILE" when the table came from a file, to follow a column or a row in a message.</summary>
    internal string OfSource => Source is null ? "" : $" of {Source}";

    /// <summary>Returns a table with a copy of these numbers added, or replacing the column of exactly that name. NaN is missing.</summary>
    public Table With(string name, ReadOnlySpan<double> values) => WithOwned(name, values.ToArray());

    /// <summary>Returns a table with a copy of this text added, or replacing the column of exactly that name. Null is missing.</summary>
    public Table With(string name, IEnumerable<string?> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        return With(name, Column.FromText(name, Spelling.Unified(values)));
    }

    /// <summary>Whether the table has a column of this name.</summary>
    public bool Has(string name) => Matches(name).Length > 0;

    /// <summary>Whether the column holds numbers, so that <see cref="Numbers"/> succeeds.</summary>
    public bool IsNumeric(string name) => Find(name).IsNumeric;

    /// <summary>The numbers of a column, with NaN where one is missing.</summary>
    /// <exception cref="GeostatException">There is no such column, or some of its entries are not numbers.</exception>
    public ReadOnlySpan<double> Numbers(string name) => NumbersArray(name);

    /// <summary>A column as text, with null where an entry is missing. Numbers take their shortest exact form.</summary>
    /// <exception cref="GeostatException">There is no such column.</exception>
    public IReadOnlyList<string?> Labels(string name) => Array.AsReadOnly(Usable(name).Labels);

    /// <summary>The row to quote in a message: the line of the file where there was one, else the index plus one.</summary>
    public int RowNumber(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, RowCount);
        return rowNumbers?[index] ?? index + 1;
    }

    /// <summary>Returns consecutive rows, which keep their row numbers.</summary>
    public Table Slice(int start, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, RowCount - start);
        var rows = start..(start + count);
        var numbers = rowNumbers?[rows] ?? [.. Enumerable.Range(start + 1, count)];
        return Derived(Array.ConvertAll(columns, column => column.Slice(rows)), count, numbers);
    }

    /// <summary>Returns the rows that pass every condition, which keep their row numbers.</summary>
    /// <param name="conditions">
    /// Each is <c>COLUMN=VALUE</c>, or has <c>!=</c>, <c>&lt;</c>, <c>&lt;=</c>, <c>&gt;</c> or <c>&gt;=</c>. Numbers, and dates written
    /// as 2024-03-01, have an order. A row with no entry passes only <c>COLUMN=NA</c>.
    /// </param>
    /// <exception cref="GeostatException">A condition cannot be read, or no row passes.</exception>
    public Table Where(params IEnumerable<string> conditions) => conditions.Select(Condition.Parse).Aggregate(
        this, (table, condition) => condition.Rows(table) is [_, ..] rows ? table.Select(rows) : throw condition.NoRows(table));

    /// <summary>The rows of tables that have the same columns, one after another.</summary>
    internal static Table Concat(IReadOnlyList<Table> parts) => parts is [var only] ? only : parts[0].Derived(
        [.. parts[0].columns.Select((_, index) => Column.Concat([.. parts.Select(part => part.columns[index])]))],
        parts.Sum(part => part.RowCount),
        parts.All(part => part.rowNumbers is null) ? null : [.. parts.SelectMany(part => Enumerable.Range(0, part.RowCount).Select(part.RowNumber))]);

    /// <summary>The rows in runs of at most <paramref name="size"/>. A table with no rows is one empty run.</summary>
    internal IEnumerable<Table> Slices(int size) =>
        Enumerable.Range(0, Math.Max(1, (int)(((long)RowCount + size - 1) / size))).Select(i => Slice(i * size, Math.Min(size, RowCount - (i * size))));

    /// <summary>The table's own spelling of a name.</summary>
    internal string Resolve(string name) => Find(name).Name;

    /// <summary>Whether the column is meant as numbers, even if some entries such as <c>&lt;0.5</c> spoil it.</summary>
    internal bool LooksNumeric(string name) => Find(name).Numbers is not null;

    internal bool IsMissing(string name, int index) => Find(name).IsMissing(index);

    /// <summary>The indices of the rows that have no entry in the column.</summary>
    internal int[] MissingRows(string name) => Usable(name) is var column && column.Text is null && !column.Numbers.Contains(double.NaN)
        ? []
        : [.. Enumerable.Range(0, RowCount).Where(column.IsMissing)];

    /// <summary>The table's own array, which the caller must not change.</summary>
    internal double[] NumbersArray(string name) => Usable(name) is { IsNumeric: true } column
        ? column.Numbers!
        : Find(name).Codes ?? throw NotNumbers(Find(name));

    /// <summary>Adds a column without a copy. The caller must not change the array afterwards.</summary>
    internal Table WithOwned(string name, double[] values) => With(name, new Column(name, values, null));

    /// <summary>Adds a column of text that stands for categories, however many of its entries look like numbers.</summary>
    internal Table WithCategories(string name, string?[] labels) => With(name, new Column(name, null, labels));

    internal Table Select(int[] rows) =>
        Derived(Array.ConvertAll(columns, column => column.Select(rows)), rows.Length, Array.ConvertAll(rows, RowNumber));

    internal Table Only(IEnumerable<string> names) => WithColumns(names.Select(Find).Distinct());

    /// <summary>The same rows with other columns.</summary>
    internal Table WithColumns(IEnumerable<Column> replacements) => Derived([.. replacements], RowCount, rowNumbers);

    internal Table Without(params string[] names) => WithColumns(columns.Except(names.SelectMany(Matches)));

    internal Table With(Georeference? georeference) => new(columns, RowCount, rowNumbers, Source) { Georeference = georeference, Warnings = Warnings, DateOrder = DateOrder, Origin = Origin };

    internal Table WithOrigin(TableOrigin origin) => new(columns, RowCount, rowNumbers, Source) { Georeference = Georeference, Warnings = Warnings, DateOrder = DateOrder, Origin = origin };

    /// <summary>Adds a column, or replaces the one of exactly its name.</summary>
    internal Table WithColumn(Column column) => With(column.Name, column);

    internal Table WithDateOrder(DateOrder? order) => new(columns, RowCount, rowNumbers, Source) { Georeference = Georeference, Warnings = Warnings, DateOrder = order, Origin = Origin };

    /// <summary>A column, unless its file does not give its true entries.</summary>
    internal Column Usable(string name) => Find(name) is var column && column.Fault is null
        ? column
        : throw new GeostatException(GeostatErrorKind.InvalidValue, $"Column {Names.Quote(column.Name)}{OfSource} {column.Fault}") { Column = column.Name };

    internal Table WithWarnings(params IEnumerable<string> warnings) =>
        new(columns, RowCount, rowNumbers, Source) { Georeference = Georeference, Warnings = [.. Warnings.Union(warnings)], DateOrder = DateOrder, Origin = Origin };

    internal Table WithRowNumbers(int[] numbers)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(numbers.Length, RowCount);
        return Derived(columns, RowCount, numbers);
    }

    private Table Derived(Column[] changed, int rowCount, int[]? numbers) =>
        new(changed, rowCount, numbers, Source) { Georeference = Georeference, Warnings = Warnings, DateOrder = DateOrder, Origin = Origin };

    private Table With(string name, Column added)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        if (columns.Length > 0 && added.Length != RowCount)
        {
            throw new ArgumentException(
                $"Column {Names.Quote(name)} has {added.Length} values, but the table has {RowCount} rows. Give one value for each row.");
        }

        Column[] changed = ColumnNames.Contains(name)
            ? Array.ConvertAll(columns, column => column.Name == name ? added : column)
            : [.. columns, added];
        return Derived(changed, added.Length, added.Length == RowCount ? rowNumbers : null);
    }

    private Column[] Matches(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        var exact = Array.FindAll(columns, column => column.Name == name);
        if (exact.Length > 0)
        {
            return exact;
        }

        var folded = Names.Fold(name);
        return Array.FindAll(columns, column => Names.Fold(column.Name) == folded) is [_, ..] alike
            ? alike
            : Array.FindAll(columns, column => Names.Fold(Units.Without(column.Name)) == folded);
    }

    private Column Find(string name)
    {
        var matches = Matches(name);
        return matches.Length == 1 ? matches[0] : throw (matches.Length == 0 ? Unknown(name) : Ambiguous(name, matches));
    }

    private GeostatException Unknown(string name)
    {
        var suggestion = Names.Nearest(name, ColumnNames) is { } nearest ? $" Did you mean {Names.Quote(nearest)}?" : "";
        var known = columns.Length == 0
            ? "It has no columns."
            : $"Its columns are {Names.List(ColumnNames.Select(Names.Quote), columns.Length, 20)}.";
        return new(GeostatErrorKind.UnknownColumn, $"There is no column {Names.Quote(name)} in {Source ?? "the table"}.{suggestion} {known}") { Column = name };
    }

    private GeostatException Ambiguous(string name, Column[] matches) => new(
        GeostatErrorKind.UnknownColumn,
        $"{Names.Quote(name)} matches {matches.Length} columns{OfSource}: {Names.List(matches.Select(column => Names.Quote(column.Name)), matches.Length, 5)}. "
        + "Spell it exactly, or give the columns different names.")
    { Column = name };

    private GeostatException NotNumbers(Column column)
    {
        var rows = column.SpoiltRows().ToList();
        GeostatException Refusal(string message) => new(GeostatErrorKind.InvalidValue, message) { Column = column.Name, Row = rows is [var first, ..] ? RowNumber(first) : null };
        var entries = Names.List(rows.Select(row => $"row {RowNumber(row)} has {Names.Quote(column.Text![row]!)}"), rows.Count, 5);
        if (rows.Any(row => Column.IsDetectionLimit(column.Text![row]!)))
        {
            return Refusal($"Column {Names.Quote(column.Name)}{OfSource} has limits among its numbers: {entries}. In the response of a fitted model, take them as limits (SpatialModel.Censored). "
                + "Leaving them out would bias the map. In a covariate, a variogram or a test that fits no model, replace them by numbers.");
        }

        const string asLimit = "write its limit, as in <0.5, and take the limits as such (SpatialModel.Censored)";
        if (rows.Any(row => Column.IsNonDetect(column.Text![row]!)))
        {
            return Refusal($"Column {Names.Quote(column.Name)}{OfSource} has non-detects among its numbers: {entries}. For each in the response of a fitted model, {asLimit}. "
                + "Leaving them out would bias the map upwards. In a covariate, a variogram or a test that fits no model, replace them by numbers.");
        }

        return Refusal(column.Numbers is null
            ? $"Column {Names.Quote(column.Name)}{OfSource} holds text where numbers are needed{(rows.Count > 0 ? ": " : "")}{entries}. "
                + "Choose a numeric column, or write its entries as plain numbers."
            : $"Column {Names.Quote(column.Name)}{OfSource} is mostly numbers, but {entries}. Correct such entries, and leave one blank only if nothing was measured. "
                + $"For a response that was too small to measure, {asLimit}. If the column holds categories, write factor({Formulas.Formula.Quote(column.Name)}) in the formula.");
    }
}
