namespace Geostat.IO;

/// <summary>Where to predict or simulate: at the rows of a table, on cells or blocks, or over polygons.</summary>
/// <remarks>
/// With none of <see cref="At"/>, <see cref="Cell"/> and <see cref="Areas"/>, the targets are the cells of the first of the
/// <see cref="Rasters"/>. A model with groups is predicted for each level, unless the targets name theirs.
/// </remarks>
public sealed record MapTargets
{
    /// <summary>A table with the coordinates and the formula's other columns. It is reprojected if its file names another system.</summary>
    public Table? At { get; init; }

    /// <summary>The side of a cell, or a side for each coordinate. Three coordinates make a block model.</summary>
    public IReadOnlyList<double>? Cell { get; init; }

    /// <summary>Polygons to give a mean and a total for. Their attributes may hold covariates that are constant over each.</summary>
    public Polygons? Areas { get; init; }

    /// <summary>About how many points stand for each of the <see cref="Areas"/>. By default enough for its size, the range and the rasters.</summary>
    public int? AreaPoints { get; init; }

    /// <summary>
    /// The least x and y and then the greatest, in the survey's coordinates; for blocks, perhaps with z after each y.
    /// By default cells cover the mask, or else the sites and a margin around them.
    /// </summary>
    public IReadOnlyList<double>? Bounds { get; init; }

    /// <summary>Keeps only the cells whose centre is inside. It is reprojected if its file names another system.</summary>
    public PolygonMask? Mask { get; init; }

    /// <summary>Covariates from rasters.</summary>
    public IReadOnlyList<RasterCovariate> Rasters { get; init => field = [.. value]; } = [];

    /// <summary>Conditions, as in <see cref="Table.Where"/>, on the table, the polygons of the areas or the mask, or the model's groups.</summary>
    public IReadOnlyList<string> Where { get; init => field = [.. value]; } = [];

    /// <summary>
    /// For a model with times, those at which every target is predicted, written as the data have them. A raster has a file for each.
    /// Leave it empty if the targets have a column of their own.
    /// </summary>
    public IReadOnlyList<string> Times { get; init => field = [.. value]; } = [];

    /// <summary>The system of a model that was fitted with none.</summary>
    public CoordinateSystem? System { get; init; }

    /// <summary>Makes only one of several strips, numbered from 1 in the north or at a table's first row.</summary>
    public (int Strip, int Strips) Tile { get; init; } = (1, 1);

    /// <summary>
    /// Other responses of the model that are known at the targets, as columns or rasters. Their values count as data in a prediction, and
    /// nothing is estimated again.
    /// </summary>
    public IReadOnlyList<string> Given { get; init => field = [.. value]; } = [];

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());

    /// <summary>Cells that the caller has laid.</summary>
    internal Grid? Grid { get; init; }

    internal bool HasRaster(string column) => Rasters.Any(raster => Tables.Names.Fold(raster.Name) == Tables.Names.Fold(column));

    /// <summary>Starts a job that maps a survey at these targets.</summary>
    internal InputFiles Protect(Survey survey) => InputFiles.Protect(
        [.. new[] { survey.Table, At, Areas?.Attributes, Mask?.Source.Attributes }.Select(table => table?.Origin.Path), .. Rasters.Select(raster => raster.Path)]);
}
