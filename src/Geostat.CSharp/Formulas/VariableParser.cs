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
            ("trend", '(') => new Variable(scanner.Enclosed(TrendDegree)),
            ("offset", '(') => UsingColumns(Variable.Offset(scanner.Enclosed(Sum)), start),
            ("factor" or "as.factor", '(') => UsingColumns(new Variable(scanner.Enclosed(Sum), declaredFactor: true), start),
            _ => UsingColumns(new Variable(Named(name, start)), start),
        };
    }

    private Variable Response()
    {
        operands = 0;
        var start = scanner.Position;
        return UsingColumns(new Variable(Sum()), start);
    }

    private Variable UsingColumns(Variable variable, int start) =>
        variable.Columns.Any() ? variable : throw scanner.Error("this uses no column; name one", start);

    private int TrendDegree()
    {
        var start = scanner.Position;
        var degree = scanner.AtNumber ? scanner.Number() : 0;
        return double.IsInteger(degree) && degree is >= 1 and <= HighestTrend
            ? (int)degree
            : throw scanner.Error($"trend() takes a whole degree from 1 to {HighestTrend}, as in trend(2)", start);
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
            name is "factor" or "trend" or "offset"
                ? $"{name}() can only stand by itself, to the right of '~'"
                : name == "cbind" ? "cbind() can only stand by itself, to the left of '~'; transform each response inside it, as in cbind(log(lead), log(zinc))"
                : $"{Names.Quote(name)} is not one of the functions {string.Join(", ", Call.Functions)}, factor and trend; "
                    + "a column name with brackets goes in backquotes, as in `zinc (ppm)`",
            start);
    }
}
