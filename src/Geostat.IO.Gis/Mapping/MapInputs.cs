using Geostat.Tables;

namespace Geostat.IO.Mapping;

/// <summary>What maps and areas share: the survey with its system, the open rasters, and the levels to predict for.</summary>
internal sealed class MapInputs : IDisposable
{
    private readonly string? group;

    /// <summary>Whether the targets are a table or polygons, and not cells.</summary>
    private readonly bool areGiven;

    /// <summary>A row for each of the <see cref="Times"/>, if there are any.</summary>
    private readonly Table? times;

    public MapInputs(SpatialModel model, Binding binding, MapTargets targets)
    {
        RefuseMixtures(targets);
        (Binding, group) = (binding, model.Group is null ? null : binding.Survey.Table.Resolve(model.Group));

        Survey = Georeferencing.Label(binding.Survey, targets.System);
        var given = targets.At ?? targets.Areas?.Attributes;
        bool IsGiven(string column) => given?.Has(column) == true || targets.HasRaster(column);
        LevelColumn = group is null || IsGiven(group) ? null : group;
        var onLevels = targets.Where.ToLookup(text => LevelColumn is not null && Names.Fold(Condition.Parse(text).Column) == Names.Fold(LevelColumn));
        Conditions = [.. onLevels[false]];
        Groups = LevelColumn is null ? [null] : [.. Survey.Table.Where(onLevels[true]).Labels(LevelColumn).Distinct().Order(StringComparer.Ordinal)];
        times = ListedTimes(targets, given);
        Levels = [.. Groups.SelectMany(_ => Times.DefaultIfEmpty(), (level, time) => new MapLevel(level, time))];
        Lacking = [.. binding.TargetColumns.Where(column => column != LevelColumn && column != binding.Time?.Name && !IsGiven(column))];
        (Effort, areGiven) = (binding.OffsetWarnings(IsGiven), given is not null);
        SingleTrials = binding.Trials is { } trials && !IsGiven(trials)
            ? [$"The targets have no {Names.Quote(trials)}, so each new observation is of one trial. For more, give them a column or a raster of that name."]
            : [];
        Rasters = new(targets.Rasters, Survey, areCells: given is null);
    }

    public Binding Binding { get; }

    public Survey Survey { get; }

    public RasterCovariates Rasters { get; }

    /// <summary>The model's grouping column, if the targets do not give their own levels.</summary>
    public string? LevelColumn { get; }

    /// <summary>The levels that every target is predicted for. Without a <see cref="LevelColumn"/> there is one, which is null.</summary>
    public string?[] Groups { get; }

    /// <summary>The times that every target is predicted for. There are none if the targets have their own, or the model has none.</summary>
    public IReadOnlyList<string?> Times => times?.Labels(Binding.Time!.Name) ?? [];

    /// <summary>Each of the groups at each of the times.</summary>
    public MapLevel[] Levels { get; }

    /// <summary>The conditions that are not on the levels.</summary>
    public string[] Conditions { get; }

    /// <summary>The columns that the model needs and nothing gives.</summary>
    public string[] Lacking { get; }

    /// <summary>The warning that the targets have no offsets, if so. A report's map of cells says that in its title.</summary>
    public string[] Effort { get; }

    /// <summary>The warning for new observations at targets that have no number of trials, if the model has.</summary>
    public string[] SingleTrials { get; }

    /// <summary>These leave out the warnings of the survey's own table, which the fit has passed on.</summary>
    public IEnumerable<string> Warnings => Survey.Table.Warnings.Except(Binding.Survey.Table.Warnings).Concat(Rasters.Warnings).Concat(times is null ? [] : Binding.Time!.FarOutside(times))
        .Concat(areGiven ? Effort : []);

    public TargetScreen Screen() => new(Binding, group, Rasters, areCells: !areGiven);

    public Table WithGroup(Table table, string? level) =>
        level is null ? table : table.WithCategories(LevelColumn!, [.. Enumerable.Repeat(level, table.RowCount)]);

    public Table WithLevel(Table table, MapLevel level) => WithGroup(
        level.Time is null ? table : table.WithColumn(times!.Columns[0].Select([.. Enumerable.Repeat(IndexOf(level), table.RowCount)])).WithDateOrder(times.DateOrder),
        level.Group);

    /// <summary>A table with the time of each of some levels.</summary>
    public Table TimesOf(IEnumerable<MapLevel> levels) => times!.Select([.. levels.Select(IndexOf)]);

    /// <summary>A table of targets, with its own times read if it has any.</summary>
    public Table Timed(Table table) => times is null ? Binding.Timed(table) : table;

    /// <summary>Refuses targets that lack a column, saying what they are and how else they could have it.</summary>
    public void RefuseLacking(string targets, string remedy)
    {
        if (Lacking.Length > 0)
        {
            throw new GeostatException(
                $"The model needs {Names.List(Lacking.Select(Names.Quote), Lacking.Length, 10)} at every target, which {targets}. "
                + $"Give a raster for each (MapTargets.Rasters), or {remedy}.");
        }
    }

    public void Dispose() => Rasters.Dispose();

    private int IndexOf(MapLevel level) => Array.IndexOf(times!.Columns[0].Labels, level.Time);

    private Table? ListedTimes(MapTargets targets, Table? given)
    {
        if (Binding.Time is not { } time)
        {
            return targets.Times is [] ? null : throw new GeostatException("The model has no times, so it cannot be mapped at any (MapTargets.Times). Fit one that has (SpatialModel.Time).");
        }

        return (targets.Times is [], given?.Has(time.Name) == true) switch
        {
            (true, true) => null,
            (false, false) => time.Listed(targets.Times),
            (true, false) => throw new GeostatException(
                $"The model needs a time at every target. List the times (MapTargets.Times), such as {time.Distinct(time.Data)[^1].Label}, or give targets that have a column {Names.Quote(time.Name)}."),
            _ => throw new GeostatException(
                $"The targets have their own times in {Names.Quote(time.Name)}, so a list of times (MapTargets.Times) cannot go with them. Leave out the one or the other."),
        };
    }

    private static void RefuseMixtures(MapTargets targets)
    {
        (string Name, object? Value)[] kinds =
        [
            ("MapTargets.At", targets.At), ("MapTargets.Areas", targets.Areas), ("ReportOptions.Grid", targets.Grid),
            ("MapTargets.Cell", targets.Cell), ("MapTargets.Bounds", targets.Bounds), ("MapTargets.Mask", targets.Mask),
        ];
        if (kinds.Where(kind => kind.Value is not null).ToList() is [var first, var second, ..] && (targets.At ?? targets.Areas ?? (object?)targets.Grid) is not null)
        {
            throw new GeostatException($"{first.Name} gives the targets, so {second.Name} cannot go with it. Use one or the other.");
        }

        if (targets is { AreaPoints: not null, Areas: null })
        {
            throw new GeostatException("The number of points (MapTargets.AreaPoints) is for polygons. Give some (MapTargets.Areas), or leave it out.");
        }
    }
}
