using Geostat.Analyses;
using Geostat.IO.Mapping;

namespace Geostat.IO.Reporting;

/// <summary>A plane through a block model, with the names of the two coordinates that vary in it.</summary>
internal sealed record Slice(string Title, string[] Axes, Table Rows);

/// <summary>The rows of a map at one time.</summary>
internal sealed record Frame(string Time, Table Rows);

/// <summary>Keeps as much of a streamed map as a page can show: one level of a group, some times, one cell in several, and some slices of a block model.</summary>
internal sealed class ShownCells
{
    private const int MostFrames = 6;

    /// <summary>Targets with times of their own get a map for each time if the maps then have this many targets, on average.</summary>
    private const int LeastInFrame = 10;

    private readonly MapJob job;
    private readonly string?[] times;
    private readonly List<Table> kept = [];
    private readonly int step;

    /// <summary>The coordinate and the index along it of each slice: three levels from the top down, and a section from west to east.</summary>
    private readonly (int Axis, int Index)[] planes = [];

    private double[]? origin;

    public ShownCells(MapJob job)
    {
        var axes = job.Places.Axes;
        (this.job, step) = (job, ((axes.Select(axis => axis.Count).DefaultIfEmpty(1).Max() - 1) / MapFigure.MostCellsAlong) + 1);
        times = Array.ConvertAll(MapFigure.Thin(job.Inputs.Times.Count, MostFrames), index => job.Inputs.Times[index]);
        if (axes is [_, var (rows, _), var (layers, _)])
        {
            planes = [.. new[] { (2, 3 * layers / 4), (2, layers / 2), (2, layers / 4), (1, rows / 2) }.Distinct()];
        }
    }

    /// <summary>The rows to draw: those of the last frame, if there are frames.</summary>
    public Table Rows => Frames is [.., var last] ? last.Rows : Table.Concat(kept);

    /// <summary>The map at some of its times, from the earliest, once every batch has been added.</summary>
    public IReadOnlyList<Frame> Frames => field ??= job.Inputs.Binding.Time is { } time ? FramesOf(time) : [];

    public IEnumerable<string> Omissions => new[]
    {
        step > 1 ? $"The maps in the report show one cell in {step} along each side; the files have them all." : null,
        job.Inputs.Groups is [var first, _, ..] ? $"The maps in the report are for {job.Inputs.LevelColumn} {first}; the files have every level." : null,
        job.Inputs.Binding.Time is not null && Frames is [] ? "The targets share too few times for a map of each, so the maps in the report show all times together." : null,
    }.OfType<string>();

    /// <summary>None unless the map is a block model.</summary>
    public List<Slice> Slices()
    {
        var (rows, names) = (Rows, job.Inputs.Survey.Coordinates);
        var slices = planes.Select(plane => (plane.Axis, Rows: rows.Select([.. Enumerable.Range(0, rows.RowCount).Where(row => IsOn(plane, rows, row))])));
        return [.. slices.Where(slice => slice.Rows.RowCount > 0).Select(slice => new Slice(
            $"{names[slice.Axis]} = {Phrases.Number(slice.Rows.Numbers(names[slice.Axis])[0], 8)}", [.. names.Where((_, axis) => axis != slice.Axis)], slice.Rows))];
    }

    public void Add(MapBatch batch)
    {
        var (results, sides) = (batch.Results, job.Places.Axes);
        if (batch.Level.Group != job.Inputs.Groups[0] || (times is not [] && !times.Contains(batch.Level.Time)) || results.RowCount == 0)
        {
            return;
        }

        // The first cell is always kept, and sets which rows and columns are.
        var (axes, values) = (batch.OwnCentres ?? [.. results.Columns.Take(sides.Length).Select(column => column.Numbers!)], results.NumbersArray(job.Inputs.Binding.Classes is null ? "prediction" : ClassProbabilities.EntropyName));
        origin ??= Array.ConvertAll(axes, axis => axis[0]);
        bool IsThinned(int row, int across) => Enumerable.Range(0, axes.Length)
            .Any(axis => axis != across && (long)Math.Round((axes[axis][row] - origin[axis]) / sides[axis].Size) % step != 0);
        bool IsShown(int row) => !double.IsNaN(values[row])
            && (planes is [] ? step == 1 || !IsThinned(row, -1) : Array.Exists(planes, plane => IsOn(plane, results, row) && !IsThinned(row, plane.Axis)));
        kept.Add(results.Select([.. Enumerable.Range(0, results.RowCount).Where(IsShown)]));
    }

    private Frame[] FramesOf(TimeAxis time)
    {
        var all = time.Read(Table.Concat(kept));
        var (known, numbers) = (time.Distinct(all), time.Numbers(all));
        Frame At(int index) => new(known[index].Label, all.Select([.. Enumerable.Range(0, all.RowCount).Where(row => numbers[row] == known[index].Time)]));
        return times is [] && known.Length > 1 && LeastInFrame * known.Length > all.RowCount ? [] : Array.ConvertAll(MapFigure.Thin(known.Length, MostFrames), At);
    }

    private bool IsOn((int Axis, int Index) plane, Table rows, int row) => job.Places.Layout.Blocks is { } blocks
        && (int)Math.Floor((rows.Columns[plane.Axis].Numbers![row] - blocks.Corner[plane.Axis]) / blocks.Sizes[plane.Axis]) == plane.Index;
}
