using NetTopologySuite.Geometries;

namespace Geostat.IO.Mapping;

/// <summary>Hands polygons and the cells of a raster to the core's quadrature.</summary>
internal static class AreaMesh
{
    public static Core.Quadrature Rule(FittedModel fit, RasterCovariates rasters, int? stated, CancellationToken cancellation)
    {
        var cells = rasters.SharedCells is { } shared ? Core.CovariateCells.NewAligned(new(shared.West, shared.North), new(shared.CellWidth, shared.CellHeight))
            : rasters.First is null ? Core.CovariateCells.Absent
            : Core.CovariateCells.Oblique;
        return Core.QuadratureModule.create(fit.Execution(null, cancellation), cells, stated.ToOption(), fit.Lead).OrThrow();
    }

    /// <summary>The rings of a valid shape.</summary>
    public static Core.Corner[][] Rings(MultiPolygon shape)
    {
        static Core.Corner[] Ring(LineString ring, bool isOuter) => Core.ShapeModule.ring(isOuter, Array.ConvertAll(ring.Coordinates, corner => new Core.Corner(corner.X, corner.Y)));
        return [.. shape.Geometries.Cast<Polygon>().SelectMany(polygon => polygon.Holes.Where(hole => !hole.IsEmpty).Select(hole => Ring(hole, false)).Prepend(Ring(polygon.Shell, true)))];
    }
}
