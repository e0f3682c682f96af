using System.Globalization;
using System.Text;

namespace Geostat.Formulas;

/// <summary>Reads the names, numbers and signs of a formula, and words errors that point at a position.</summary>
internal sealed class Scanner(string text)
{
    private const int DeepestNesting = 50;
    private int depth;

    /// <summary>The index of the next sign, name or number.</summary>
    public int Position { get; private set; } = text.Length - text.AsSpan().TrimStart().Length;

    public bool AtEnd => Position == text.Length;

    public char Next => At(Position);

    public bool AtNumber => char.IsAsciiDigit(Next) || (Next == '.' && char.IsAsciiDigit(At(Position + 1)));

    /// <summary>Whether the '.' that stands for all other columns comes next.</summary>
    public bool AtDot => Next == '.' && !IsNamePart(At(Position + 1));

    /// <summary>Whether parentheses come next that have a bar of their own, as <c>(1 | lab)</c> has.</summary>
    public bool AtBarred
    {
        get
        {
            var (open, isQuoted) = (0, false);
            foreach (var letter in Next == '(' ? text.AsSpan(Position) : [])
            {
                isQuoted ^= letter == '`';
                open += isQuoted ? 0 : letter == '(' ? 1 : letter == ')' ? -1 : 0;
                if (open == 0 || (open == 1 && letter == '|' && !isQuoted))
                {
                    return open == 1;
                }
            }

            return false;
        }
    }

    public static bool IsPlainName(string name) => name.Length > 0 && (char.IsLetter(name[0]) || name[0] == '_') && name.All(IsNamePart);

    public bool Take(char sign)
    {
        if (Next != sign)
        {
            return false;
        }

        MoveTo(Position + 1);
        return true;
    }

    /// <summary>Takes a function's name and its opening parenthesis, if they come next.</summary>
    public bool TakeCall(string name)
    {
        if (!text.AsSpan(Position).StartsWith(name) || text.AsSpan(Position + name.Length).TrimStart() is not ['(', ..])
        {
            return false;
        }

        MoveTo(Position + name.Length);
        return Take('(');
    }

    public double Number()
    {
        var end = Position;
        while (IsNamePart(At(end)) || (At(end) is '+' or '-' && At(end - 1) is 'e' or 'E'))
        {
            end++;
        }

        if (!double.TryParse(text.AsSpan(Position..end), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            || !double.IsFinite(value))
        {
            throw Error("this is not a number; a name that starts with a digit goes in backquotes, as in `2nd crop`");
        }

        MoveTo(end);
        return value;
    }

    public string Name()
    {
        if (Next == '`')
        {
            return Backquoted();
        }

        var end = Position;
        while (IsNamePart(At(end)))
        {
            end++;
        }

        var name = text[Position..end];
        if (name is "" or ".")
        {
            throw Error(name == "" ? "a column name is expected" : "'.' for all other columns can only stand as a term, to the right of '~'");
        }

        MoveTo(end);
        return name;
    }

    /// <summary>Parses something between parentheses.</summary>
    public T Enclosed<T>(Func<T> parse)
    {
        Take('(');
        var inner = Nested(parse);
        return Take(')') ? inner : throw Error(Next == ',' ? "a function takes one argument" : "')' is expected");
    }

    /// <summary>Goes one level deeper, within a limit that keeps the stack safe.</summary>
    public T Nested<T>(Func<T> parse)
    {
        if (++depth > DeepestNesting)
        {
            throw Error($"it is nested more than {DeepestNesting} deep; simplify it");
        }

        var inner = parse();
        depth--;
        return inner;
    }

    public GeostatException Error(string problem, int? position = null)
    {
        const int context = 40;
        var at = position ?? Position;
        var (from, to) = (Math.Max(0, at - context), Math.Min(text.Length, at + context));
        var excerpt = string.Concat(text[from..to].Select(letter => char.IsControl(letter) ? ' ' : letter));
        return new(GeostatErrorKind.Syntax, $"The formula cannot be read at position {at + 1}: {problem}.\n  {excerpt}\n  {new string(' ', at - from)}^");
    }

    /// <summary>An accent may be a character of its own, as the vowels of Indian scripts are.</summary>
    private static bool IsNamePart(char letter) => char.IsLetterOrDigit(letter) || letter is '_' or '.'
        || char.GetUnicodeCategory(letter) is UnicodeCategory.NonSpacingMark or UnicodeCategory.SpacingCombiningMark;

    private string Backquoted()
    {
        var name = new StringBuilder();
        var end = Position + 1;
        for (; end < text.Length && text[end] != '`'; end++)
        {
            name.Append(text[end] == '\\' && At(end + 1) is '\\' or '`' ? text[++end] : text[end]);
        }

        if (end == text.Length || name.Length == 0)
        {
            throw Error("a name and a closing backquote must follow this backquote");
        }

        MoveTo(end + 1);
        return name.ToString();
    }

    private char At(int index) => index < text.Length ? text[index] : '\0';

    private void MoveTo(int index) => Position = text.Length - text.AsSpan(index).TrimStart().Length;
}
