using Geostat.Analyses;
using Geostat.IO.Mapping;
using Geostat.Tables;

namespace Geostat.IO.Reporting;

/// <summary>Where a report predicts: settled and checked before the model is fitted.</summary>
internal sealed class MapPlan : IDisposable
{
    private const int TargetsChecked = 16_384;
    private const int UsualTimes = 4;

    private readonly MapInputs inputs;
    private readonly MapInputs? areaInputs;

    public MapPlan(SpatialModel model, Binding binding, ReportOptions options, CancellationToken cancellation)
    {
        if (binding.Classes is not null && options.Threshold is not null)
        {
            throw new GeostatException("Classes have no order, so none is above a threshold. Leave it out.");
        }

        TargetCheck.Options(binding, options.Prediction, options.Level, options.Threshold);
        var targets = options.Map with
        {
            At = options.Targets ?? options.Map.At,
            Grid = options.Grid,
            System = Georeferencing.FromEpsg(options.Epsg) ?? options.Map.System,
            Areas = null,
            AreaPoints = options.Map.Areas is null ? options.Map.AreaPoints : null,
        };
        var (survey, namesNone) = (binding.Survey, (targets.At ?? targets.Grid ?? targets.Cell ?? targets.Bounds ?? (object?)targets.Mask) is null);
        var lacking = binding.TargetColumns.Where(column => column != binding.Time?.Name && !targets.HasRaster(column)).ToList();
        if (namesNone && targets.Times is [] && (lacking.Count > 0 || survey.Coordinates.Count == 3))
        {
            var hasCovariates = lacking.Exists(column => model.Group is null || column != survey.Table.Resolve(model.Group));

            // Without their offsets the sites get rates, as any other map does.
            string[] offsets = [.. binding.Formula.OffsetColumns.Select(survey.Table.Resolve).Except([.. binding.TargetColumns, .. survey.Coordinates])];
            targets = targets with { At = survey.Table.Without(offsets), Rasters = [] };
            Omission = (lacking.Count > 0 ? $"The model needs {Names.List(lacking.Select(Names.Quote), lacking.Count, 10)} at every target" : "The sites have three coordinates")
                + ", so the predictions are at the sites of the data. For other places, give a table of targets (MapTargets.At), or "
                + (hasCovariates ? "rasters (MapTargets.Rasters)." : lacking.Count > 0 ? "a cell size for a map of each level (MapTargets.Cell)."
                    : "the sides of a block for a block model with slices (MapTargets.Cell).");
        }

        targets = targets with { Times = TimesFor(targets.At, binding, options) };
        inputs = new(model, binding, targets);
        try
        {
            Job = new(inputs, targets, MapArea.CellSize(survey));
            Cells = Job.Table is { } table ? TableCells.Find(table, inputs.Survey) : null;

            if (options.Map.Areas is not null)
            {
                var areas = new MapTargets { Areas = options.Map.Areas, AreaPoints = options.Map.AreaPoints, Rasters = options.Map.Rasters, System = targets.System };
                areas = areas with { Times = TimesFor(options.Map.Areas.Attributes, binding, options) };
                Areas = new(areaInputs = new(model, binding, areas), areas);
            }

            // Every row of a table is checked. Cells need only be there.
            var batches = Job.Targets(TargetsChecked).Where(batch => batch.RowCount > 0);
            TargetCheck.Targets(model, binding, Table.Concat([.. Job.Places.AreCells ? batches.Take(1) : batches]), cancellation);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public MapJob Job { get; }

    /// <summary>The grid that a table of targets lies on, if it does.</summary>
    public TableCells? Cells { get; }

    /// <summary>The name of the raster or the block model, if the targets make one.</summary>
    public string? MapName => Job.Places.Layout.Blocks is not null ? KrigedMap.BlocksName : (Cells?.Layout ?? Job.Places.Layout).Cells is not null ? KrigedMap.RasterName : null;

    /// <summary>The names of the files that will be written.</summary>
    public string[] Files => [KrigedMap.TableName, .. MapName is null ? [] : MapOutput.FileNames(MapName, inputs).SelectMany(name => inputs.Binding.Classes is not null && MapName == KrigedMap.RasterName ? Writing.ClassRaster.FileNames(name) : [name]), .. Areas is null ? [] : KrigedMap.AreaNames];

    /// <summary>The polygons to give totals for as well, if there are any.</summary>
    public AreaJob? Areas { get; }

    /// <summary>Says why the targets are the sites of the data, if they are.</summary>
    public string? Omission { get; }

    public void Dispose()
    {
        inputs.Dispose();
        areaInputs?.Dispose();
    }

    /// <summary>The times that were listed or else, for targets that have none of their own, some of the data's from the first to the last.</summary>
    private static IReadOnlyList<string> TimesFor(Table? targets, Binding binding, ReportOptions options)
    {
        if (options.Map.Times is not [] || binding.Time is not { } time || targets?.Has(time.Name) == true)
        {
            return options.Map.Times;
        }

        var known = time.Distinct(binding.Survey.Table);
        return Array.ConvertAll(MapFigure.Thin(known.Length, UsualTimes), index => known[index].Label);
    }
}
