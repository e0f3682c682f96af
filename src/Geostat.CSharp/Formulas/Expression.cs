using Geostat.Tables;

namespace Geostat.Formulas;

/// <summary>Arithmetic on columns: what stands inside <c>I()</c> or <c>log()</c>, or as the response.</summary>
internal abstract record Expression
{
    /// <summary>The text that R prints for it.</summary>
    public abstract string Text { get; }

    public virtual IEnumerable<Expression> Parts => [];

    public IEnumerable<string> Columns => this is ColumnName column ? [column.Name] : Parts.SelectMany(part => part.Columns);

    /// <summary>A new array with a value for each row. A row that fails at any step is NaN.</summary>
    public double[] Evaluate(Table table)
    {
        var values = Compute(table);
        for (var row = 0; row < values.Length; row++)
        {
            values[row] = double.IsFinite(values[row]) ? values[row] : double.NaN;
        }

        return values;
    }

    /// <summary>The expression as Multiplier·Inner + Shift, with as much taken out as leaves the multiplier above zero.</summary>
    public (Expression Inner, double Multiplier, double Shift) WithoutConstants()
    {
        static double? ValueOf(Expression part) => part.Columns.Any() ? null : part.Evaluate(new Table().With("row", [0.0]))[0];
        var (inner, multiplier, shift) = this switch
        {
            Call { Function: "" or "I" } call => (call.Argument, 1, 0),
            Operation { Operator: '+' or '-' } sum when ValueOf(sum.Right) is { } added => (sum.Left, 1, sum.Operator == '+' ? added : -added),
            Operation { Operator: '+' } sum when ValueOf(sum.Left) is { } added => (sum.Right, 1, added),
            Operation { Operator: '*' or '/' } product when ValueOf(product.Right) is { } by and > 0 =>
                (product.Left, product.Operator == '*' ? by : 1 / by, 0),
            Operation { Operator: '*' } product when ValueOf(product.Left) is { } by and > 0 => (product.Right, by, 0),
            _ => ((Expression?)null, 1.0, 0.0),
        };
        return inner?.WithoutConstants() is var (core, times, plus) ? (core, multiplier * times, (multiplier * plus) + shift) : (this, 1, 0);
    }

    protected abstract double[] Compute(Table table);
}

internal sealed record Constant(double Value) : Expression
{
    public override string Text => Column.Label(Value);

    protected override double[] Compute(Table table) => [.. Enumerable.Repeat(Value, table.RowCount)];
}

/// <summary>The constant π. It is known only inside <c>sin()</c> and <c>cos()</c>, so that elsewhere <c>pi</c> can be a column.</summary>
internal sealed record Pi : Expression
{
    public override string Text => "pi";

    protected override double[] Compute(Table table) => [.. Enumerable.Repeat(Math.PI, table.RowCount)];
}

internal sealed record ColumnName(string Name) : Expression
{
    public override string Text => Formula.Quote(Name);

    protected override double[] Compute(Table table) => table.Numbers(Name).ToArray();
}

/// <summary>A function of one argument. Plain parentheses have an empty name, and negation is named "-".</summary>
internal sealed record Call(string Function, Expression Argument) : Expression
{
    public static IReadOnlyList<string> Functions { get; } = ["log", "log10", "logit", "sqrt", "exp", "abs", "sin", "cos", "I"];

    public override string Text => Function == "-" ? $"-{Argument.Text}" : $"{Function}({Argument.Text})";

    public override IEnumerable<Expression> Parts => [Argument];

    protected override double[] Compute(Table table) => Array.ConvertAll<double, double>(Argument.Evaluate(table), Function switch
    {
        "log" => Math.Log,
        "log10" => Math.Log10,
        "logit" => share => Math.Log(share) - Math.Log(1 - share),
        "sqrt" => Math.Sqrt,
        "exp" => Math.Exp,
        "abs" => Math.Abs,
        "sin" => Math.Sin,
        "cos" => Math.Cos,
        "-" => value => -value,
        _ => value => value,
    });
}

internal sealed record Operation(char Operator, Expression Left, Expression Right) : Expression
{
    public override string Text => Operator is '/' or '^' ? $"{Left.Text}{Operator}{Right.Text}" : $"{Left.Text} {Operator} {Right.Text}";

    public override IEnumerable<Expression> Parts => [Left, Right];

    protected override double[] Compute(Table table)
    {
        var (left, right) = (Left.Evaluate(table), Right.Evaluate(table));
        for (var row = 0; row < left.Length; row++)
        {
            var (a, b) = (left[row], right[row]);
            left[row] = Operator switch
            {
                '+' => a + b,
                '-' => a - b,
                '*' => a * b,
                '/' => a / b,
                _ => double.IsNaN(a + b) ? double.NaN : Math.Pow(a, b),
            };
        }

        return left;
    }
}
