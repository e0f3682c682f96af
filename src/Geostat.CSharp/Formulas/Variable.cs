using Geostat.Tables;

namespace Geostat.Formulas;

/// <summary>One quantity of a formula: a column, arithmetic on columns, a <c>factor()</c>, <c>trend()</c> or <c>poly()</c>, or a part of the covariance.</summary>
internal sealed class Variable
{
    private readonly bool declaredFactor;

    public Variable(Expression expression, bool declaredFactor = false)
    {
        (Expression, this.declaredFactor) = (expression, declaredFactor);
        Text = declaredFactor ? $"factor({expression.Text})" : expression.Text;
        Label = !declaredFactor && expression is ColumnName column ? column.Name : Text;
    }

    public Variable(int trendDegree)
    {
        TrendDegree = trendDegree;
        Label = Text = $"trend({trendDegree})";
    }

    private Variable(Expression expression, string text) => (Expression, Label, Text, IsOffset) = (expression, text, text, true);

    private Variable(string text) => Label = Text = text;

    public bool IsOffset { get; }

    /// <summary>The part of the covariance that it stands for, if it is no column of the trend.</summary>
    public CovarianceTerm? Term { get; private init; }

    /// <summary>The degree of a <c>poly()</c>.</summary>
    public int? PowerDegree { get; private init; }

    /// <summary>What a <c>poly()</c> is of, and otherwise the variable itself.</summary>
    public Variable Base { get => field ?? this; private init; }

    /// <summary>The text that R prints for it; a bare column has no backquotes.</summary>
    public string Label { get; private init; }

    /// <summary>What it is called among several responses: its column, or its label if it is made from several.</summary>
    public string Name => Columns.ToArray() is [var only] ? only : Label;

    /// <summary>Canonical text that parses back to this variable.</summary>
    public string Text { get; }

    /// <summary>The degree of a polynomial in the coordinates, which has no values of its own in a table.</summary>
    public int? TrendDegree { get; }

    public Expression? Expression { get; }

    public IEnumerable<string> Columns => Base.Expression?.Columns.Distinct() ?? [];

    private Expression Values => Expression ?? throw new InvalidOperationException($"{Label} is made from the coordinates.");

    public static Variable Offset(Expression expression) => new(expression, $"offset({expression.Text})");

    public static Variable Of(CovarianceTerm term) => new(term.Text) { Term = term };

    public static Variable Powers(Variable of, int degree) => new($"poly({of.Text}, {degree})") { Base = of, PowerDegree = degree, Label = $"poly({of.Label}, {degree})" };

    /// <summary>Holds the place of all other columns, until a table says which they are.</summary>
    public static Variable Dot() => new(".");

    /// <summary>Whether it stands for categories. A column of numbers spoilt by a few entries is refused.</summary>
    public bool IsFactor(Table table)
    {
        if (declaredFactor || Expression is not ColumnName column)
        {
            return declaredFactor;
        }

        if (!table.LooksNumeric(column.Name))
        {
            return true;
        }

        _ = table.NumbersArray(column.Name);
        return false;
    }

    /// <summary>A new array with a finite value for each row.</summary>
    public double[] Numbers(Table table)
    {
        var values = Values.Evaluate(table);
        var row = Array.FindIndex(values, double.IsNaN);
        return row < 0 ? values : throw Undefined(table, row, values.Count(double.IsNaN));
    }

    /// <summary>The category of each row.</summary>
    public string[] Labels(Table table) => Values is ColumnName column
        ? [.. table.Labels(column.Name).Select((label, row) => label ?? throw Missing(table, column.Name, row))]
        : Array.ConvertAll(Numbers(table), Column.Label);

    public override string ToString() => Label;

    private static GeostatException Missing(Table table, string column, int row) => GeostatException.AtEntry(table, column, row,
        $"Column {Names.Quote(table.Resolve(column))} has no value in row {table.RowNumber(row)}{table.OfSource}. "
        + "Fill it in or remove the row.");

    private static Expression FirstFailure(Expression expression, Table row) =>
        expression.Parts.FirstOrDefault(part => double.IsNaN(part.Evaluate(row)[0])) is { } failed ? FirstFailure(failed, row) : expression;

    private GeostatException Undefined(Table table, int index, int failures)
    {
        var row = table.Slice(index, 1);
        var failure = FirstFailure(Values, row);
        if (failure is ColumnName column && row.IsMissing(column.Name, 0))
        {
            return Missing(table, column.Name, index);
        }

        var entries = string.Join(" and ", failure.Columns.Distinct().Select(name => $"{Names.Quote(row.Resolve(name))} is {row.Labels(name)[0]}"));
        var remedy = DataWarnings.CodeRemedy(table, failure.Columns, index) ?? failure switch
        {
            Call { Function: "log" or "log10" } when IsOffset => "An offset must be finite: a row with no exposure holds no information, so correct or remove it.",
            Call { Function: "log" or "log10" } call =>
                $"A logarithm needs values above zero: correct or remove the row, or add a constant, as in {call.Function}({call.Argument.Text} + 1).",
            Call { Function: "logit" } => "A logit needs values between 0 and 1: correct or remove the row. For counts among trials, use the binomial family.",
            Call { Function: "sqrt" } => "A square root needs values of zero or more: correct or remove the row, or drop the transformation.",
            _ => "The result is not a finite number: correct or remove the row, or change the formula.",
        };
        return GeostatException.AtEntry(table, failure.Columns.FirstOrDefault(), index, $"{Label} cannot be computed in row {table.RowNumber(index)}{table.OfSource}{(entries.Length > 0 ? ", where " : "")}{entries}"
            + $"{(failures > 1 ? $" ({failures} rows fail in all)" : "")}. {remedy}");
    }
}
