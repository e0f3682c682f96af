using NetTopologySuite.Geometries;

namespace Geostat.IO.Mapping;

/// <summary>The pieces of a polygon, with areas in km² on the globe.</summary>
/// <param name="Pieces">They may be finer than kriging needs, in order to follow a raster.</param>
/// <param name="Origin">A corner of their mesh.</param>
/// <param name="Cell">The sides of the cells within which they may be merged.</param>
/// <param name="IsCoarse">Whether the polygon would need far more than the most points.</param>
internal sealed record Mesh(List<Piece> Pieces, (double X, double Y) Origin, (double X, double Y) Cell, bool IsCoarse = false)
{
    public (int, int) CellOf(int piece) => ((int)Math.Floor((Pieces[piece].X - Origin.X) / Cell.X), (int)Math.Floor((Pieces[piece].Y - Origin.Y) / Cell.Y));
}

/// <summary>Chooses the weighted points that stand for a polygon.</summary>
/// <remarks>
/// Each piece is treated as if it had the value at its centroid, which adds to the variance of the mean. The excess is small beside the
/// kriging variance when the points are much closer together than both the data and the range.
/// </remarks>
internal sealed class AreaMesh
{
    /// <summary>As many as <see cref="FittedModel"/> takes for one mean.</summary>
    public const int MostPoints = 4096;

    private const int FewestPoints = 64, PointsForEachSite = 16, PointsAlongRange = 12;

    /// <summary>For a raster whose cells cannot be followed. The sampling error in a covariate's mean is then a thirtieth of its spread at most.</summary>
    private const int PointsOnRaster = 1024;

    // The WGS 84 ellipsoid, in km. Other ellipsoids change an area by about a part in ten thousand.
    private const double Radius = 6378.137, SquaredEccentricity = 0.00669437999014;

    private readonly bool isLonLat;
    private readonly double range;
    private readonly (double[] X, double[] Y) sites;
    private readonly RasterCovariates rasters;
    private readonly int? stated;

    /// <summary>A model that averages over draws takes half the points, at a quarter of the work for each draw.</summary>
    private readonly double density;

    public AreaMesh(FittedModel fit, RasterCovariates rasters, int? stated)
    {
        (isLonLat, this.rasters, this.stated) = (fit.Survey.IsLonLat, rasters, stated);
        var draws = fit.DrawsForLargeArea;
        (density, Most) = (draws > 1 ? 0.5 : 1, stated is null ? (int)(MostPoints / Math.Sqrt(draws)) : MostPoints);
        var shortest = PracticalRange.Of(fit).Select(axes => Math.Min(axes.Along, axes.Across)).DefaultIfEmpty(double.PositiveInfinity).Min();
        range = isLonLat ? double.RadiansToDegrees(shortest / Radius) : shortest;
        sites = ([.. fit.Survey.Table.Numbers(fit.Survey.Coordinates[0])], [.. fit.Survey.Table.Numbers(fit.Survey.Coordinates[1])]);
        sites.X = isLonLat ? Array.ConvertAll(sites.X, lon => Math.IEEERemainder(lon, 360)) : sites.X;
        Array.Sort(sites.X, sites.Y);
    }

    /// <summary>The most points to krige for one polygon. Time and memory grow as their square, times the number of draws.</summary>
    public int Most { get; }

    /// <summary>Cuts up a valid shape.</summary>
    public Mesh Of(MultiPolygon shape)
    {
        if (shape.IsEmpty)
        {
            return new([], default, default);
        }

        // On the globe a length is in degrees of latitude, and one of longitude is shorter.
        var box = shape.EnvelopeInternal;
        var squeeze = isLonLat ? Math.Max(0.01, double.CosPi(box.Centre.Y / 180)) : 1;
        var area = shape.Area * squeeze;
        var forRange = Math.Min(area * Math.Pow(PointsAlongRange / range, 2), PointsForEachSite * (double)sites.X.Length);
        var wanted = Math.Max(forRange, PointsForEachSite * SitesIn(box) * shape.Area / box.Area);
        var count = stated ?? Math.Min(density * Math.Max(wanted, FewestPoints), 0.8 * Most);
        var side = Math.Sqrt(area / count);
        var mesh = (stated is null ? AlongRaster(shape, side, squeeze) : null)
            ?? Even(shape, area, stated is null && rasters.First is not null ? Math.Max(count, PointsOnRaster) : count, squeeze);
        return mesh with
        {
            Pieces = isLonLat ? mesh.Pieces.ConvertAll(OnEllipsoid) : mesh.Pieces,
            Cell = (Math.Max(mesh.Cell.X, side / squeeze), Math.Max(mesh.Cell.Y, side)),
            IsCoarse = stated is null && wanted > 4 * Most,
        };
    }

    /// <summary>A mesh of squares. A thin or scattered shape touches many more than its area fills, so then they are made larger.</summary>
    private static Mesh Even(MultiPolygon shape, double area, double count, double squeeze)
    {
        var box = shape.EnvelopeInternal;
        for (var side = Math.Max(Math.Sqrt(area / count), box.MaxExtent / 1e4); ; side *= 1.15)
        {
            var pieces = PolygonPieces.Of(shape, (box.MinX, box.MinY), (side / squeeze, side));
            if (pieces.Count <= Math.Clamp(1.5 * count, 8 * FewestPoints, MostPoints))
            {
                return new(pieces, (box.MinX, box.MinY), (side / squeeze, side));
            }
        }
    }

    /// <summary>The area of a square degree is the product of the radii of the parallel and of the meridian.</summary>
    private static Piece OnEllipsoid(Piece piece)
    {
        var (sine, cosine) = double.SinCosPi(piece.Y / 180);
        var radii = Radius * Radius * (1 - SquaredEccentricity) * cosine / Math.Pow(1 - (SquaredEccentricity * sine * sine), 2);
        return piece with { Area = piece.Area * radii * Math.Pow(Math.PI / 180, 2) };
    }

    /// <summary>The first raster's cells, or equal parts of them, which make its mean exact. Null if they cannot be followed or are too many.</summary>
    private Mesh? AlongRaster(MultiPolygon shape, double side, double squeeze)
    {
        if (rasters.SharedCells is not { } cells)
        {
            return null;
        }

        var (width, height) = (cells.CellWidth / Math.Ceiling(cells.CellWidth * squeeze / side), cells.CellHeight / Math.Ceiling(cells.CellHeight / side));
        var touched = (shape.Area / (width * height)) + (shape.Length / (width + height));
        return touched <= 2 * MostPoints && PolygonPieces.Of(shape, (cells.West, cells.North), (width, height)) is { Count: <= MostPoints } pieces
            ? new(pieces, (cells.West, cells.North), (width, height))
            : null;
    }

    private int SitesIn(Envelope box)
    {
        int From(double x) => Array.BinarySearch(sites.X, x) is var at && at < 0 ? ~at : at;
        double[] turns = isLonLat ? [-360, 0, 360] : [0];
        return turns.Sum(turn => sites.Y[From(box.MinX + turn)..From(box.MaxX + turn)].Count(y => y >= box.MinY && y <= box.MaxY));
    }
}
