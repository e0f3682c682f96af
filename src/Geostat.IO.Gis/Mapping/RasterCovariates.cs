using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat.IO.Mapping;

/// <summary>Open rasters, which give columns to tables that are in a survey's coordinates.</summary>
internal sealed class RasterCovariates : IDisposable
{
    private readonly List<(RasterCovariate Covariate, RasterFile File, Reprojection FromSurvey)> rasters = [];
    private readonly Dictionary<RasterCovariate, Dictionary<double, string>> levels = [];
    private readonly Survey survey;

    public RasterCovariates(IReadOnlyList<RasterCovariate> covariates, Survey survey, bool areCells = false, bool isFitted = true)
    {
        this.survey = survey;
        try
        {
            foreach (var covariate in covariates)
            {
                Check(covariate);
                if (isFitted && survey.Table.Has(covariate.Name) && survey.Table.Usable(covariate.Name) is { Numbers: null } labels)
                {
                    levels[covariate] = LevelsByCode(covariate, labels);
                }

                var file = RasterFile.Open(covariate.Path, covariate.Band ?? 1, covariate.NoData);

                // The file is listed before anything more can fail, so that it is closed.
                rasters.Add((covariate, file, new(null, null, null)));
                rasters[^1] = (covariate, file, new(Reprojection.TargetFor(file.System, survey, covariate.Path), file.System, covariate.Path));
                if (rasters[^1].FromSurvey.IsIdentity && areCells)
                {
                    file.ExpectRows();
                }
            }
        }
        catch (GeostatException)
        {
            Dispose();
            throw;
        }
    }

    public RasterFile? First => rasters is [var first, ..] ? first.File : null;

    /// <summary>The cells of the first raster, if they are in the survey's own system.</summary>
    public RasterGeometry? SharedCells => rasters is [{ FromSurvey.IsIdentity: true } first, ..] ? first.File.Geometry : null;

    public IEnumerable<string> Warnings => rasters.SelectMany(raster => raster.FromSurvey.Warnings.Concat(raster.File.Warnings)).Concat(
        rasters.Where(raster => raster.Covariate.Band is null && raster.File.BandCount > 1).Select(raster =>
            $"{raster.Covariate.Path} has {raster.File.BandCount} bands, and the first is used. Name the band (RasterCovariate.Band)."));

    /// <summary>Says where the rasters lie, for when they miss the targets. Null if there are none.</summary>
    public string? Extents => rasters is [] ? null : string.Concat(rasters.Select(raster => Extent(raster.File)))
        + $"The data are in {Georeferencing.SystemOf(survey)?.Label ?? "no stated system"}. Check that the systems are right.";

    /// <summary>A longitude as a raster in degrees spells it, which may be from 0 to 360.</summary>
    public static double OnRaster(double longitude, RasterGeometry cells) =>
        longitude >= cells.West && longitude < cells.East ? longitude : DateLine.Nearest(longitude, (cells.West + cells.East) / 2);

    public bool Gives(string column) => rasters.Exists(raster => Names.Fold(raster.Covariate.Name) == Names.Fold(column));

    /// <summary>The cells of the raster that gives a column, and whether they are in the survey's own system. Null if none does.</summary>
    public (RasterGeometry Cells, bool IsOwnSystem)? CellsOf(string column) =>
        rasters.FindAll(raster => Names.Fold(raster.Covariate.Name) == Names.Fold(column)) is [var own, ..] ? (own.File.Geometry, own.FromSurvey.IsIdentity) : null;

    /// <summary>The table with a column from each raster, which is missing where the raster has no data.</summary>
    public Table AddTo(Table table)
    {
        foreach (var (covariate, file, fromSurvey) in rasters)
        {
            var axes = survey.CoordinatesIn(table);
            var (x, y, values) = (table.NumbersArray(axes[0]), table.NumbersArray(axes[1]), new double[table.RowCount]);
            if (!fromSurvey.IsIdentity)
            {
                (x, y) = ([.. x], [.. y]);
                fromSurvey.ApplyOrMissing(x, y);
            }

            file.Sample(file.System is null && survey.IsLonLat ? Array.ConvertAll(x, lon => OnRaster(lon, file.Geometry)) : x, y, values);
            table = table.Without(covariate.Name).WithColumn(levels.GetValueOrDefault(covariate) is { } known
                ? new(covariate.Name, null, Array.ConvertAll(values, code => double.IsNaN(code) ? null : known.GetValueOrDefault(code) ?? Column.Label(code)))
                : new(covariate.Name, values, null));
        }

        return table;
    }

    /// <summary>As <see cref="AddTo"/>, for a whole table: it gains the warnings, and a raster that covers none of it is refused.</summary>
    public Table AddToAll(Table table)
    {
        var added = AddTo(table);
        if (rasters.Find(raster => table.RowCount > 0 && added.MissingRows(raster.Covariate.Name).Length == table.RowCount).File is { } empty)
        {
            throw new GeostatException($"{empty.Path} has no value at any of the places{table.OfSource}. {Extents}");
        }

        return added.WithWarnings([.. Warnings, .. Replaced(table)]);
    }

    /// <summary>A warning for each column of a table that a raster takes the place of.</summary>
    public IEnumerable<string> Replaced(Table table) => rasters.Select(raster => raster.Covariate).Where(covariate => table.Has(covariate.Name))
        .Select(covariate => $"{Names.Quote(covariate.Name)} is taken from {covariate.Path}, and not from the column{table.OfSource}.");

    public void Dispose() => rasters.ForEach(raster => raster.File.Dispose());

    private static string Extent(RasterFile file) =>
        $"{file.Path} covers {Phrases.Number(file.Geometry.West, 7)} to {Phrases.Number(file.Geometry.East, 7)} and "
        + $"{Phrases.Number(file.Geometry.South, 7)} to {Phrases.Number(file.Geometry.North, 7)}, in {file.System?.Label ?? "no stated system"}. ";

    /// <summary>A raster's 2 is the level that the data spell as 2 or 02. It cannot stand for a word.</summary>
    private static Dictionary<double, string> LevelsByCode(RasterCovariate covariate, Column labels)
    {
        var known = labels.Text!.OfType<string>().Distinct().Order(StringComparer.Ordinal).ToArray();
        return labels.Codes is not null ? Column.Parse(known).Zip(known).DistinctBy(level => level.First).ToDictionary() : throw new GeostatException(
            $"{covariate.Path} holds numbers, and the model knows {Names.Quote(labels.Name)} by the labels {Names.List(known.Select(Names.Quote), known.Length, 5)}. "
            + $"Fit it again with this raster (SurveyOptions.Rasters) and factor({labels.Name}) in the formula, or give targets that have the labels in a column.");
    }

    private void Check(RasterCovariate covariate)
    {
        var problem = string.IsNullOrWhiteSpace(covariate.Name) ? "it has no name. Give the name that the formula uses"
            : survey.Coordinates.Count < 2 ? "the survey has one coordinate. A raster needs two"
            : Gives(covariate.Name) || survey.Coordinates.Any(name => Names.Fold(name) == Names.Fold(covariate.Name))
                ? $"{Names.Quote(covariate.Name)} is the name of a coordinate or of another raster. Choose another"
            : null;
        if (problem is not null)
        {
            throw new GeostatException($"{covariate.Path} cannot be a covariate: {problem}.");
        }
    }
}
