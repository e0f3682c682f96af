using Geostat.Tables;

namespace Geostat.Formulas;

/// <summary>Parses single variables, inside which the signs mean ordinary arithmetic.</summary>
internal sealed class VariableParser(Scanner scanner)
{
    private const int HighestTrend = 10;
    private const int MostOperands = 200;
    private const int MostResponses = 8;
    private int operands;
    private bool isInAngle;

    /// <summary>One response, or those of a <c>cbind()</c>.</summary>
    public List<Variable> Responses()
    {
        if (!scanner.TakeCall("cbind"))
        {
            return [Response()];
        }

        List<Variable> responses = [];
        do
        {
            var (start, response) = (scanner.Position, Response());
            responses.Add(
                responses.Count == MostResponses ? throw scanner.Error($"cbind() takes at most {MostResponses} responses; leave some out", start)
                : responses.Exists(other => Names.Fold(other.Name) == Names.Fold(response.Name))
                ? throw scanner.Error($"cbind() has {Names.Quote(response.Name)} twice; give each response once", start)
                : response);
        }
        while (scanner.Take(','));
        return scanner.Take(')') ? responses : throw scanner.Error("',' or ')' is expected, as in cbind(log(lead), zinc)");
    }

    /// <summary>A column or a call, as it stands on the right-hand side.</summary>
    public Variable Predictor()
    {
        operands = 0;
        var start = scanner.Position;
        var name = scanner.Name();
        return (name, scanner.Next) switch
        {
            ("trend", '(') => new Variable(scanner.Enclosed(() => Degree(true, "trend", "trend(2)"))),
            ("poly", '(') => scanner.Enclosed(Powers),
            ("s", '(') => Variable.Of(new(CovarianceTermKind.Smooth, [scanner.Enclosed(Smoothed)])),
            ("gp", '(') => Variable.Of(new(CovarianceTermKind.Surface, scanner.Enclosed(Inputs))),
            ("offset", '(') => UsingColumns(Variable.Offset(scanner.Enclosed(Sum)), start),
            ("factor" or "as.factor", '(') => UsingColumns(new Variable(scanner.Enclosed(Sum), declaredFactor: true), start),
            _ => UsingColumns(new Variable(Named(name, start)), start),
        };
    }

    /// <summary>A random intercept or slope, such as <c>(1 | lab)</c> or <c>(0 + wet | lab)</c>.</summary>
    public Variable Barred() => scanner.Enclosed(() =>
    {
        var start = scanner.Position;
        var number = scanner.AtNumber ? scanner.Number() : -1;
        Variable[] slope = number == 0 && scanner.Take('+') ? [Input()] : [];
        return (number == 1 || slope is not []) && scanner.Take('|')
            ? Variable.Of(new(slope is [] ? CovarianceTermKind.Intercept : CovarianceTermKind.Slope, slope, scanner.Name()))
            : throw scanner.Error("write a random intercept as (1 | lab) and a random slope as (0 + wet | lab), each by itself; they are independent", start);
    });

    /// <summary>A column, a function of columns or a <c>factor()</c>, inside another term.</summary>
    private Variable Input()
    {
        var (start, variable) = (scanner.Position, Predictor());
        return variable is { Expression: not null, IsOffset: false } ? variable : throw scanner.Error("a column is expected here, or a function of one such as log(depth)", start);
    }

    private Variable Smoothed() => Input() is var variable && scanner.Next == ','
        ? throw scanner.Error("s() takes one covariate, and finds its smoothness itself; for several together, write gp(a, b)")
        : variable;

    private Variable[] Inputs()
    {
        List<Variable> inputs = [Input()];
        while (scanner.Take(','))
        {
            inputs.Add(Input());
        }

        return [.. inputs.DistinctBy(input => input.Text)];
    }

    private Variable Powers()
    {
        var variable = Input();
        return Variable.Powers(variable, Degree(scanner.Take(','), "poly", "poly(depth, 2)"));
    }

    private Variable Response()
    {
        operands = 0;
        var start = scanner.Position;
        return UsingColumns(new Variable(Sum()), start);
    }

    private Variable UsingColumns(Variable variable, int start) =>
        variable.Columns.Any() ? variable : throw scanner.Error("this uses no column; name one", start);

    private int Degree(bool isThere, string function, string example)
    {
        var start = scanner.Position;
        var degree = isThere && scanner.AtNumber ? scanner.Number() : 0;
        return double.IsInteger(degree) && degree is >= 1 and <= HighestTrend
            ? (int)degree
            : throw scanner.Error($"{function}() takes a whole degree from 1 to {HighestTrend}, as in {example}", start);
    }

    private Expression Sum() => Chain('+', '-', Product);

    private Expression Product() => Chain('*', '/', Signed);

    private Expression Chain(char one, char other, Func<Expression> operand)
    {
        var left = operand();
        for (var sign = scanner.Next; scanner.Take(one) || scanner.Take(other); sign = scanner.Next)
        {
            left = new Operation(sign, left, operand());
        }

        return left;
    }

    private Expression Signed()
    {
        if (scanner.Take('-'))
        {
            return new Call("-", scanner.Nested(Signed));
        }

        var operand = Operand();
        return scanner.Take('^') ? new Operation('^', operand, scanner.Nested(Signed)) : operand;
    }

    private Expression Operand()
    {
        if (++operands > MostOperands)
        {
            throw scanner.Error($"one variable has more than {MostOperands} operands; compute it as a column of the table");
        }

        var start = scanner.Position;
        return scanner.Next == '(' ? new Call("", scanner.Enclosed(Sum))
            : scanner.AtNumber ? new Constant(scanner.Number())
            : scanner.Next == '`' ? Named(scanner.Name(), start)
            : scanner.Name() is var name && name == "pi" && isInAngle ? new Pi()
            : Named(name, start);
    }

    private Expression Argument(string function)
    {
        var wasInAngle = isInAngle;
        isInAngle |= function is "sin" or "cos";
        var argument = scanner.Enclosed(Sum);
        isInAngle = wasInAngle;
        return argument;
    }

    private Expression Named(string name, int start)
    {
        if (scanner.Next != '(')
        {
            return new ColumnName(name);
        }

        return Call.Functions.Contains(name) ? new Call(name, Argument(name)) : throw scanner.Error(
            name is "factor" or "trend" or "offset" or "poly" or "s" or "gp"
                ? $"{name}() can only stand by itself, to the right of '~'"
                : name == "cbind" ? "cbind() can only stand by itself, to the left of '~'; transform each response inside it, as in cbind(log(lead), log(zinc))"
                : $"{Names.Quote(name)} is not one of the functions {string.Join(", ", Call.Functions)}, factor, trend, poly, s and gp; "
                    + "a column name with brackets goes in backquotes, as in `zinc (ppm)`",
            start);
    }
}
