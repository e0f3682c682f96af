namespace Geostat.Formulas;

/// <summary>Expands a formula into its terms. From loosest to tightest the signs are <c>+ -</c>, <c>*</c>, <c>:</c> and <c>^</c>.</summary>
/// <remarks>A term is a string with one character for each of its variables' indices, ascending, so that terms compare as sets.</remarks>
internal sealed class FormulaParser
{
    private const int LongestText = 20_000;
    private const int MostTerms = 1000;
    private const int MostSteps = 500_000;

    private readonly string text;
    private readonly Scanner scanner;
    private readonly VariableParser variableParser;
    private readonly List<Variable> variables = [];
    private readonly List<int> dots = [];
    private readonly List<string> removed = [];
    private bool hasIntercept = true;
    private bool removing;
    private int steps;

    public FormulaParser(string text)
    {
        this.text = text;
        scanner = new Scanner(text);
        variableParser = new VariableParser(scanner);
    }

    public Formula Parse()
    {
        const string backquotes = "and a name with spaces or signs goes in backquotes, as in `soil type`";
        if (text.Length > LongestText)
        {
            throw scanner.Error($"it is too long or nested too deep, at over {LongestText} characters; simplify it", LongestText);
        }

        var responses = scanner.Next == '~' ? [] : variableParser.Responses();
        if (!scanner.Take('~'))
        {
            throw scanner.Error($"'~' is expected; a formula looks like 'zinc ~ 1' or 'log(zinc) ~ dist', {backquotes}");
        }

        var terms = Sum();
        if (!scanner.AtEnd)
        {
            throw scanner.Error($"terms are joined by +, -, * or ':'; arithmetic goes inside I(), {backquotes}");
        }

        Variable[][] ordered = [.. terms.OrderBy(term => term.Length).Select(term => term.Select(index => variables[index]).ToArray())];
        var inputs = ordered.SelectMany(term => term).SelectMany(variable => variable.Term?.Variables ?? [variable.Base]);
        if (inputs.Any(variable => responses.Exists(response => variable.Text == response.Text)))
        {
            throw scanner.Error("the response also stands to the right of '~'; remove it there", 0);
        }

        if (ordered.Where(term => term.Length > 1).SelectMany(term => term).FirstOrDefault(variable => variable.Term is not null) is { } crossed)
        {
            throw scanner.Error($"{crossed.Text} is added by itself, and cannot be part of an interaction; for a curve that differs among classes, write gp(depth, soil)", 0);
        }

        var byKind = ordered.Where(term => term[0].Term is null).ToLookup(term => term.Any(variable => variable.IsOffset));
        return byKind[true].Any(term => term.Length > 1)
            ? throw scanner.Error("an offset() is added by itself, and cannot be part of an interaction", text.IndexOf("offset", StringComparison.Ordinal))
            : new Formula(text.Trim(), responses, hasIntercept, [.. byKind[false]], [.. byKind[true].Select(term => term[0])])
            {
                CovarianceTerms = [.. ordered.Select(term => term[0].Term).OfType<CovarianceTerm>()],
                Dots = dots,
                Removed = removed,
            };
    }

    private List<string> Sum()
    {
        List<string> terms = [];
        var minus = !scanner.Take('+') && scanner.Take('-');
        do
        {
            removing ^= minus;
            var next = scanner.AtNumber ? Intercept() : Crossing();
            removing ^= minus;
            removed.AddRange(next.Where(term => minus && term.Length == 1).Select(term => variables[term[0]].Expression).OfType<ColumnName>().Select(column => column.Name));
            terms = Limited(minus ? terms.Except(next) : terms.Union(next));
            minus = scanner.Take('-');
        }
        while (minus || scanner.Take('+'));
        return terms;
    }

    private List<string> Intercept()
    {
        var start = scanner.Position;
        var number = scanner.Number();
        hasIntercept = number is 0 or 1
            ? (number == 1) != removing
            : throw scanner.Error("only 1 and 0, for an intercept or none, can stand as terms; arithmetic goes inside I()", start);
        return [];
    }

    private List<string> Crossing()
    {
        var terms = Interaction();
        while (scanner.Take('*'))
        {
            var next = Interaction();
            terms = Limited(terms.Union(next).Union(Interact(terms, next)));
        }

        return terms;
    }

    private List<string> Interaction()
    {
        var terms = Power();
        while (scanner.Take(':'))
        {
            terms = Interact(terms, Power());
        }

        return terms;
    }

    private List<string> Power()
    {
        var terms = scanner.Next == '(' && !scanner.AtBarred ? scanner.Enclosed(Sum) : [Term()];
        var start = scanner.Position;
        if (!scanner.Take('^'))
        {
            return terms;
        }

        // R reads x^2 as x, which is never what its writer meant.
        var order = scanner.AtNumber ? scanner.Number() : 0;
        if ((terms.Count < 2 && dots is []) || order < 1 || !double.IsInteger(order))
        {
            throw scanner.Error("write a power as I(x^2), and all interactions up to an order as (a + b + c)^2", start);
        }

        var crossed = terms;
        for (var degree = 1; degree < Math.Min(order, terms.Count); degree++)
        {
            crossed = Limited(crossed.Union(Interact(crossed, terms)));
        }

        return crossed;
    }

    private string Term()
    {
        if (scanner.AtNumber)
        {
            throw scanner.Error("a number cannot be part of a term; arithmetic goes inside I(), as in I(2 * x)");
        }

        if (scanner.AtDot)
        {
            dots.Add(scanner.Position - (text.Length - text.TrimStart().Length));
        }

        var variable = scanner.AtDot && scanner.Take('.') ? Variable.Dot() : scanner.AtBarred ? variableParser.Barred() : variableParser.Predictor();
        var index = variables.FindIndex(known => known.Text == variable.Text);
        if (index < 0)
        {
            index = variables.Count;
            variables.Add(variable);
        }

        return ((char)index).ToString();
    }

    private List<string> Interact(List<string> left, List<string> right) => left.Count == 0 || right.Count == 0
        ? throw scanner.Error("one side of this interaction has no terms; name a column there")
        : Limited(left.SelectMany(_ => right, Merge).Distinct());

    private string Merge(string one, string other)
    {
        Spend(one.Length + other.Length);
        return new string([.. one.Union(other).Order()]);
    }

    private List<string> Limited(IEnumerable<string> terms)
    {
        var list = terms.Take(MostTerms + 1).ToList();
        Spend(list.Count > MostTerms ? MostSteps + 1 : list.Count);
        return list;
    }

    private void Spend(int work)
    {
        steps += work;
        if (steps > MostSteps)
        {
            throw scanner.Error($"it expands into too many terms (the limit is {MostTerms}); use fewer interactions");
        }
    }
}
