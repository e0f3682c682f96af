using Geostat.Analyses;
using Geostat.Formulas;
using Geostat.Tables;

namespace Geostat.IO.Mapping;

/// <summary>Finds the targets that cannot be predicted, and counts those that should not be trusted, over one pass through a map.</summary>
internal sealed class TargetScreen
{
    /// <summary>A covariate is far outside the data when it is beyond their range by this share of that range.</summary>
    private const double FarOutside = 0.5;

    private readonly List<Need> needs = [];
    private readonly List<Range> ranges = [];

    public TargetScreen(Binding binding, string? group, RasterCovariates rasters, bool areCells)
    {
        var data = binding.Survey.Table;
        var variables = binding.Formula.Terms.SelectMany(term => term).Distinct().Where(variable => variable.Columns.Any())
            .Select(variable => (Variable: variable, IsFactor: variable.IsFactor(data))).ToList();
        variables.AddRange(group is null ? [] : [(new Variable(new ColumnName(group)), true)]);
        needs.AddRange(binding.TargetColumns.Select(name => new Need($"have no {Names.Quote(name)}", table => table.MissingRows(name))));
        if (binding.Survey.Shore is { Precision: var precision })
        {
            needs.Add(new("lie on land", table => Where(binding.Survey.Inland(table), inland => inland > (areCells ? 0 : precision))));
        }

        var offsets = binding.Formula.Offsets.Select(offset => (Variable: offset, IsFactor: false));

        // A table with a strange entry is refused, as its row can be corrected. A raster is bound to have a few strange cells.
        foreach (var (variable, isFactor) in variables.Concat(offsets).Where(each => each.Variable.Columns.Any(rasters.Gives)))
        {
            var levels = isFactor ? variable.Expression!.Evaluate(data).ToHashSet() : null;
            if (isFactor || variable.IsOffset || variable.Expression is not ColumnName)
            {
                needs.Add(new(
                    isFactor ? $"have a level of {variable.Label} that the data do not" : $"have no finite {variable.Label}",
                    table => Where(variable.Expression!.Evaluate(table), value => levels is null ? double.IsNaN(value) : !levels.Contains(value))));
            }
        }

        var measured = variables.Where(each => !each.IsFactor).SelectMany(each => each.Variable.Columns).Select(data.Resolve);
        ranges.AddRange(measured.Except([.. binding.Survey.Coordinates, binding.Time?.Name ?? ""]).Select(name => new Range(name, data.NumbersArray(name).Min(), data.NumbersArray(name).Max())));
    }

    /// <summary>The number of targets that can be predicted.</summary>
    public long Count { get; private set; }

    /// <summary>The number that cannot.</summary>
    public long Missing { get; private set; }

    /// <summary>Why they cannot, such as <c>12 have no 'height'</c>.</summary>
    public string Causes => string.Join(", and ", needs.Where(need => need.Count > 0).Select(need => $"{Phrases.Count(need.Count)} {need.Cause}"));

    /// <summary>The warning about the targets that get no data, if there are any.</summary>
    public string[] Gaps => Missing == 0 ? [] : [$"{Phrases.Count(Missing)} of {Phrases.Count(Count + Missing)} targets get no data: {Causes}."];

    /// <summary>The warnings about covariates that are far outside their range in the data.</summary>
    public IEnumerable<string> Doubts => ranges.Where(range => range.Outside > 0)
        .Select(range => $"{Names.Quote(range.Name)} runs from {Phrases.Number(range.Least, 4)} to {Phrases.Number(range.Greatest, 4)} in the data, and is far outside that "
            + $"at {Phrases.Percent((double)range.Outside / Count)} of the places predicted, as far as {Phrases.Number(range.Farthest, 4)}. The trend is a guess there. Check its units and its no-data value.");

    /// <summary>The rows of a batch that can be predicted, or null if all can.</summary>
    public int[]? Usable(Table batch)
    {
        bool[]? isLost = null;
        foreach (var need in needs)
        {
            foreach (var row in need.Lacking(batch))
            {
                isLost ??= new bool[batch.RowCount];
                (need.Count, isLost[row]) = (need.Count + (isLost[row] ? 0 : 1), true);
            }
        }

        int[]? rows = isLost is null ? null : [.. Enumerable.Range(0, batch.RowCount).Where(row => !isLost[row])];
        (Count, Missing) = (Count + (rows?.Length ?? batch.RowCount), Missing + batch.RowCount - (rows?.Length ?? batch.RowCount));
        ranges.ForEach(range => range.Add(batch.NumbersArray(range.Name), isLost));
        return rows;
    }

    private static int[] Where(double[] values, Predicate<double> test) =>
        Array.Exists(values, test) ? [.. Enumerable.Range(0, values.Length).Where(row => test(values[row]))] : [];

    /// <summary>Something that a target must have, and how many have lacked it.</summary>
    private sealed record Need(string Cause, Func<Table, int[]> Lacking)
    {
        public long Count { get; set; }
    }

    /// <summary>The range of a covariate in the data, and how many targets have been far outside it.</summary>
    private sealed record Range(string Name, double Least, double Greatest)
    {
        public long Outside { get; private set; }

        public double Farthest { get; private set; } = Least;

        public void Add(double[] values, bool[]? isLost)
        {
            var (middle, reach) = ((Least + Greatest) / 2, (0.5 + FarOutside) * (Greatest - Least));
            for (var row = 0; row < values.Length; row++)
            {
                if (Math.Abs(values[row] - middle) > reach && isLost?[row] != true)
                {
                    (Outside, Farthest) = (Outside + 1, Math.Abs(values[row] - middle) > Math.Abs(Farthest - middle) ? values[row] : Farthest);
                }
            }
        }
    }
}
