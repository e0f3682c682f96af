using Geostat.Analyses;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Simplify;

namespace Geostat.IO;

/// <summary>Gives a survey distances that go through water, around land or faults.</summary>
/// <example><code>Survey afloat = Shores.Apply(survey, within: Polygons.Read("field.geojson"));</code></example>
public static class Shores
{
    /// <summary>A shore with no more corners than this is kept as it is. Any other is simplified until it has at most <see cref="MostCorners"/>.</summary>
    private const int FewCorners = 600, MostCorners = 3000;

    /// <summary>The simplification starts at this share of the spacing of the sites.</summary>
    private const double FinestShare = 0.2;

    /// <summary>
    /// Returns the survey with a shore, which is saved with its model. A detailed one is simplified, without closing a strait or losing an island. A site on land
    /// counts as being at the nearest water if it is within the shore's precision of it, and is otherwise refused by the fit.
    /// </summary>
    /// <param name="survey">The data, with two coordinates.</param>
    /// <param name="within">The water. By default it is everywhere.</param>
    /// <param name="barriers">The land, or thin polygons along faults.</param>
    /// <exception cref="GeostatException">The survey does not have two coordinates, or there is no water.</exception>
    public static Survey Apply(Survey survey, Polygons? within = null, Polygons? barriers = null)
    {
        ArgumentNullException.ThrowIfNull(survey);
        if ((within ?? barriers) is null)
        {
            return survey;
        }

        var (spread, warnings) = (SpreadOf(survey), new List<string>());
        Geometry Joined(Polygons polygons)
        {
            var (shapes, notes) = polygons.InSystemOf(survey);
            warnings.AddRange(notes);
            return OverlayNGRobust.Union(shapes.Select(shape => shape.IsValid ? shape : GeometryFixer.Fix(shape)).ToList());
        }

        var whole = within is null ? Joined(barriers!) : barriers is null ? Joined(within) : OverlayNGRobust.Overlay(Joined(within), Joined(barriers), OverlayNG.DIFFERENCE);
        var (shore, tolerance) = (whole, 0.0);
        while (shore.NumPoints > (tolerance == 0 ? FewCorners : MostCorners) && tolerance < spread.Spacing * 4)
        {
            tolerance = Math.Max(1.5 * tolerance, FinestShare * spread.Spacing);
            shore = TopologyPreservingSimplifier.Simplify(whole, tolerance);
        }

        var unit = survey.IsLonLat ? double.DegreesToRadians(Core.FrameModule.EarthRadius) : 1;
        if (tolerance > spread.Spacing)
        {
            warnings.Add($"The shore was simplified by up to {Phrases.Number(unit * tolerance, 2)} {Phrases.Units(survey)}, which is more than the spacing of the sites. Clip it to the survey for more detail.");
        }

        // A shore is drawn no better than a part of its usual edge.
        double[] edges = [.. RingsOf(whole).SelectMany(ring => ring.Zip(ring.Skip(1), (a, b) => a.Distance(b))).Order()];
        var precision = edges is [] ? throw new GeostatException("The barriers cover all of the water, or the polygons have no area. Check both.")
            : unit * (tolerance + (Math.Min(edges[edges.Length / 2], spread.Spacing) / 2));
        var (rings, warned) = (RingsOf(shore).Select(ring => ring.Select(corner => (corner.X, corner.Y))), survey.With(survey.Table.WithWarnings(warnings)));
        return within is null ? warned.Around(rings, precision) : warned.Within(rings, precision);
    }

    private static IEnumerable<Coordinate[]> RingsOf(Geometry shape) =>
        PolygonExtracter.GetPolygons(shape).Cast<Polygon>().Where(polygon => !polygon.IsEmpty).SelectMany(polygon => polygon.Holes.Prepend(polygon.Shell)).Select(ring => ring.Coordinates);

    private static Core.Spread SpreadOf(Survey survey)
    {
        var placed = survey.Table.Select([.. Enumerable.Range(0, survey.Count).Except(survey.Coordinates.SelectMany(survey.Table.MissingRows))]);
        return survey.Coordinates.Count == 2 && Core.SpreadModule.ofAxes(survey.With(placed).Outline()) is { Spacing: < double.PositiveInfinity } spread ? spread
            : throw new GeostatException("A shore needs sites at several places, with two coordinates. Check those (Survey.FromTable).");
    }
}
