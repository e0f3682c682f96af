using Geostat.Analyses;
using Geostat.IO.Mapping;
using Geostat.IO.Writing;

namespace Geostat.IO.Reporting;

/// <summary>Kriges once for the table, the raster and the page. A grid is streamed, and only as much is kept as a page can show.</summary>
internal sealed class KrigedMap
{
    public const string TableName = "predictions.csv", RasterName = "map.tif", BlocksName = "map.vti";

    public static readonly string[] AreaNames = ["areas.csv", "areas.gpkg"];

    private readonly ShownCells shown;
    private readonly Answer answer;
    private readonly bool hasClasses;
    private long count;
    private long likely;
    private long doubtful;
    private long novel;

    public KrigedMap(FittedModel fit, MapPlan plan, ReportOptions options, StagedFiles staged, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        var job = plan.Job;
        var hasOffsets = fit.Binding.HasOffsets(column =>
            job.Table?.Has(column) == true || job.Inputs.Rasters.Gives(column));
        hasClasses = fit.Classes.Count > 0;
        var usual = hasClasses ? default : PlotData.Threshold(fit, hasOffsets);
        Quantity = hasOffsets && !fit.Binding.IsShare ? $"mean of {Phrases.Observed(fit)} at each target's offset" : Phrases.Quantity(fit);
        (Threshold, Form, shown) = (options.Threshold ?? usual.Value, fit.DescribePrediction(options.Prediction), new(job));
        (Level, answer, Outlines) = (options.Level, new(job), [.. OutlinesOf(options.Map, job.Inputs.Survey), .. fit.Survey.Shore?.Rings.Select(Closed) ?? []]);
        (Units, System) = (options.Units is { } units ? $" ({units})" : "", Georeferencing.SystemOf(job.Inputs.Survey));
        Table Columns(PredictionSet predictions) => predictions.ToTableWithMeasurements(options.Level, hasClasses ? null : Threshold);
        var batches = job.Krige(fit, options.Prediction, Columns, progress, cancellation).Select(Record);
        var (cells, name) = (plan.Cells, plan.MapName);
        IReadOnlyList<string> maps = [];
        AtomicFile.Write(
            staged.PathOf(TableName),
            csv =>
            {
                var rows = AlsoTo(csv, batches, job.Inputs, cancellation);
                maps = name is null ? NoMap(rows) : new MapOutput(staged.PathOf(name), job, cells).Write(rows, cancellation);
            },
            cancellation);
        (Files, Shown, Slices, Warnings) = ([TableName, .. maps.Select(path => Path.GetFileName(path))], shown.Rows, shown.Slices(), [.. job.Warnings(fit), .. fit.PredictionWarnings()]);
        var ofSignal = options.Prediction with { Target = Target.Signal, Block = null };
        Areas = plan.Areas?.Krige(fit, ofSignal, means => means.ToTable(options.Level, hasClasses ? null : Threshold), progress, cancellation);
        if (Areas is not null)
        {
            Array.ForEach(AreaNames, file => Areas.Write(staged.PathOf(file), cancellation));
            (Files, Warnings) = ([.. Files, .. AreaNames], [.. Warnings.Union(Areas.Warnings)]);
        }

        string?[] notes = [plan.Omission, name is null ? $"There is no {RasterName}: a raster needs targets on a regular grid in two coordinates." : null];
        Omissions = [.. notes.OfType<string>(), .. shown.Omissions];
        var measured = PlotData.HasFamily(fit) ? $"the {Quantity}" : Quantity;
        Subject = options.Prediction.Block is not null ? $"the block mean of {measured}" : PlotData.HasFamily(fit) ? measured : $"a measurement of {measured}";
        Event = $"{Subject} exceeds {Phrases.Number(Threshold, 6)}{(options.Units is null ? "" : $" {options.Units}")}";
        Figures = answer.Figures(fit, this, options, cancellation);
        var places = fit.Model.Time is null ? "places" : "places and times";
        Finding = (hasClasses ? "One class is more likely than all others together " : $"It is more likely than not that {Event}{(options.Threshold is null ? $" ({usual.Meaning}, as no threshold was given)" : "")} ")
            + $"at {Phrases.Percent((double)likely / count)} of the {Phrases.Count(count)} {places} predicted. "
            + $"At {Phrases.Percent((double)doubtful / count)} of the {places} it is in doubt, with a probability between 0.1 and 0.9."
            + (novel == 0 || !fit.ReadsCovariates ? "" : $" At {Phrases.Percent((double)novel / count)} of them the covariates are unlike any in the data, so the map extrapolates there (novelty above 1).");
    }

    public double Threshold { get; }

    /// <summary>The figures that the report opens with.</summary>
    public (string Name, string Figure)[] Figures { get; }

    /// <summary>The units of the response in brackets after a space, or nothing.</summary>
    public string Units { get; }

    public CoordinateSystem? System { get; }

    /// <summary>The x and the y of each ring of the mask and the polygons.</summary>
    public double[][][] Outlines { get; }

    /// <summary>The level of the intervals.</summary>
    public double Level { get; }

    /// <summary>What is mapped, such as <c>zinc</c> or <c>rate of count</c>.</summary>
    public string Quantity { get; }

    /// <summary>What the intervals and probabilities in the report are about, such as <c>a measurement of zinc</c>.</summary>
    public string Subject { get; }

    /// <summary>Which data a prediction uses.</summary>
    public string Form { get; }

    /// <summary>What the probabilities are of, such as <c>a measurement of zinc exceeds 500</c>.</summary>
    public string Event { get; }

    public string Finding { get; }

    /// <summary>The rows to draw.</summary>
    public Table Shown { get; }

    /// <summary>The map at some of its times, of which the last is <see cref="Shown"/>. A model without times has none.</summary>
    public IReadOnlyList<Frame> Frames => shown.Frames;

    /// <summary>Planes through a block model. Other maps have none.</summary>
    public IReadOnlyList<Slice> Slices { get; }

    /// <summary>The means and totals over polygons, if any were given.</summary>
    public AreaResults? Areas { get; }

    /// <summary>The names of the files that were written.</summary>
    public IReadOnlyList<string> Files { get; }

    public IReadOnlyList<string> Omissions { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The column that the report's probabilities come from: that of a measurement, or of a block's arithmetic mean.</summary>
    public static string ProbabilityIn(Table results) =>
        results.Has("measurement_probability_above") ? "measurement_probability_above"
        : results.Has("area_probability_above") ? "area_probability_above"
        : "probability_above";

    private static double[][][] OutlinesOf(MapTargets targets, Survey survey) =>
        [.. new[] { targets.Mask?.Source, targets.Areas }.OfType<Polygons>().SelectMany(polygons => polygons.Outlines(survey))];

    private static double[][] Closed(double[] ring) => [.. Enumerable.Range(0, 2).Select(axis => ring.Chunk(2).Append(ring).Select(corner => corner[axis]).ToArray())];

    /// <summary>The probability of the likeliest class in each row.</summary>
    private static double[] Likeliest(Table results) =>
        results.Columns.SkipWhile(column => column.Name != ClassProbabilities.ClassName).Skip(1).TakeWhile(column => column.Name != ClassProbabilities.EntropyName)
            .Select(column => column.Numbers!).Aggregate((most, next) => [.. most.Zip(next, Math.Max)]);

    private static IEnumerable<MapBatch> AlsoTo(Stream csv, IEnumerable<MapBatch> batches, MapInputs inputs, CancellationToken cancellation)
    {
        foreach (var (index, batch) in batches.Index())
        {
            var rows = MapOutput.Rows(batch, inputs);
            if (index == 0)
            {
                CsvWriter.WriteHeader(csv, rows);
            }

            CsvWriter.WriteRows(csv, rows, cancellation);
            yield return batch;
        }
    }

    /// <summary>Goes through the batches for the table and the page alone.</summary>
    private static string[] NoMap(IEnumerable<MapBatch> batches)
    {
        _ = batches.Count();
        return [];
    }

    private MapBatch Record(MapBatch batch)
    {
        var probabilities = hasClasses ? Likeliest(batch.Results) : batch.Results.NumbersArray(ProbabilityIn(batch.Results));
        count += probabilities.Count(double.IsFinite);
        likely += probabilities.Count(p => p > 0.5);
        doubtful += probabilities.Count(p => p is > 0.1 and < 0.9);
        novel += batch.Results.Columns[^1] is { Name: PredictionSet.NoveltyName, Numbers: { } novelty } ? novelty.Count(value => value > 1) : 0;
        shown.Add(batch);
        answer.Add(batch);
        return batch;
    }
}
