using Geostat.IO.Mapping;
using Geostat.IO.Vectors;
using Geostat.Tables;

namespace Geostat.IO;

/// <summary>Gives a survey its coordinate system, and brings other tables into it.</summary>
/// <example><code>var survey = Georeferencing.Survey(TableFile.Read("wells.shp"), new() { ProjectToUtm = true, Rasters = [new("height", "dem.tif")] });</code></example>
public static class Georeferencing
{
    /// <summary>The names for projected coordinates. The first pair that a table does not have is used.</summary>
    private static readonly (string X, string Y)[] ProjectedNames = [("x", "y"), ("easting", "northing"), ("x_projected", "y_projected")];

    /// <summary>A survey that knows its system, projected and with covariates from rasters if the options ask for that.</summary>
    /// <exception cref="GeostatException">The coordinates do not suit the system, or there is no known way to the other system.</exception>
    public static Survey Survey(Table table, SurveyOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(table);
        options ??= new();
        var (projects, names) = (options.ProjectToUtm || options.ProjectTo is not null, options.Coordinates?.Select(table.Resolve).ToList());

        // A third coordinate may join degrees once they are metres.
        var flat = WithoutUnreadableSystem(Geostat.Survey.FromTable(table, names is [var x, var y, _] ? [x, y] : names, options.LonLat), options.System);
        var located = options.System is { } system ? Declared(flat, system, options.LonLat ?? (flat.IsLonLat || system.IsGeographic)) : flat;
        located = projects ? Projected(located, options) : located;
        var survey = names is [_, _, var z] ? Geostat.Survey.Exactly(located.Table, [.. located.Coordinates, z], located.IsLonLat) : located;
        using var rasters = new RasterCovariates(options.Rasters, survey, isFitted: false);
        return survey.With(rasters.AddToAll(survey.Table));
    }

    /// <summary>The survey's system: the one that was named, or else WGS 84 for degrees, or else null.</summary>
    internal static CoordinateSystem? SystemOf(Survey survey) =>
        survey.CoordinateSystem is { } text ? CoordinateSystem.Parse(text) : survey.IsLonLat ? CoordinateSystem.Wgs84 : null;

    /// <summary>Returns the survey of a model that was fitted with no system, labelled with one. No coordinate changes.</summary>
    /// <exception cref="GeostatException">The survey has another system, or its coordinates do not suit this one.</exception>
    public static Survey Label(Survey survey, CoordinateSystem? system)
    {
        ArgumentNullException.ThrowIfNull(survey);
        return system is null ? survey : Declared(survey, system, survey.IsLonLat);
    }

    /// <summary>Returns a table of targets or test data with a survey's coordinate columns, in the survey's system.</summary>
    /// <param name="table">Its places are reprojected if its file names another system, or if they are degrees and the survey's are not.</param>
    /// <param name="survey">The survey of a model.</param>
    /// <param name="rasters">Covariates to add.</param>
    /// <exception cref="GeostatException">There is no known way from the one system to the other.</exception>
    public static Table Align(Table table, Survey survey, params IEnumerable<RasterCovariate> rasters)
    {
        ArgumentNullException.ThrowIfNull(table);
        ArgumentNullException.ThrowIfNull(survey);
        if (PlacesOf(table, survey) is { } place)
        {
            var change = Reprojection.ToSurvey(place, survey, table.Source);
            var (x, y) = change.Apply(table, place);
            table = table.Without(survey.Coordinates[0], survey.Coordinates[1]).WithOwned(survey.Coordinates[0], x).WithOwned(survey.Coordinates[1], y)
                .With(survey.Georeference).WithWarnings(change.Warnings);
        }

        using var covariates = new RasterCovariates([.. rasters], survey);
        return covariates.AddToAll(table);
    }

    /// <summary>The system in a file of well-known text, such as a shapefile's .prj.</summary>
    /// <exception cref="GeostatException">The file cannot be read, or describes no horizontal system.</exception>
    public static CoordinateSystem ReadSystem(string path) => CoordinateSystem.Parse(DeclaredSystem.In(path));

    internal static CoordinateSystem? FromEpsg(int? code) => code is { } known ? CoordinateSystem.FromEpsg(known) : null;

    /// <summary>The columns that give a table's places, or null if it has the survey's own and says nothing of their system.</summary>
    internal static Georeference? PlacesOf(Table table, Survey survey)
    {
        if (survey.Coordinates is not [var x, var y, ..])
        {
            return null;
        }

        var (hasOwn, own) = (table.Has(x) && table.Has(y), table.Georeference);
        if (own is not null && hasOwn && !own.Describes([table.Resolve(x), table.Resolve(y)]) && (own.System is null || survey.CoordinateSystem is null))
        {
            // Attributes with the survey's names are surer than a geometry that cannot be related to the survey.
            return null;
        }

        var original = survey.Georeference?.Original;
        return own is { System: not null } || (own is not null && original is null) ? own
            : own is null && hasOwn ? null
            : original is not null && table.Has(original.X) && table.Has(original.Y) ? original
            : own ?? (!survey.IsLonLat && survey.CoordinateSystem is not null && CoordinateColumns.LonLat(table) is [var lon, var lat]
                ? new(lon, lat, original is { IsGeographic: true } ? original.System : null, true)
                : null);
    }

    /// <summary>A system that cannot be read keeps nobody from a fit, but it cannot be passed on.</summary>
    private static Survey WithoutUnreadableSystem(Survey survey, CoordinateSystem? stated) =>
        survey.CoordinateSystem is { } text && DeclaredSystem.TryParse(text) is null
            ? survey.With(survey.Table.With(null).WithWarnings(stated is not null ? [] :
                [$"The coordinate system{survey.Table.OfSource}, {Names.Quote(text)}, is not known, so maps will have none. State it (SurveyOptions.System)."]))
            : survey;

    private static Survey Declared(Survey survey, CoordinateSystem system, bool lonLat)
    {
        if (survey.Coordinates is not [var x, var y, ..])
        {
            return survey.With(survey.Table.WithWarnings($"{system.Label} is not used, as the survey has only one coordinate."));
        }

        var fitsDegrees = CoordinateColumns.CouldBeDegrees(survey.Table, x, y);
        var problem =
            survey.CoordinateSystem is not null && SystemOf(survey) is { } own && !own.IsSameAs(system)
                ? $"The data are in {own.Label}, and {system.Label} was stated for them (SurveyOptions.System), which reprojects nothing. "
                    + "Leave it out, or fit in the other system (SurveyOptions.ProjectTo)."
            : system.IsGeographic && !fitsDegrees && survey.Table.IsNumeric(x) && survey.Table.IsNumeric(y)
                ? $"{system.Label} is in degrees, but {x} and {y} are too large to be longitude and latitude. "
                    + "Check their order, or state the projected system that they are in (SurveyOptions.System)."
            : !system.IsGeographic && lonLat && fitsDegrees
                ? $"The data are in degrees, and {system.Label} is not a geographic system. State one such as EPSG:4326 (SurveyOptions.System), "
                    + "or fit in the other system (SurveyOptions.ProjectTo)."
            : null;
        if (problem is not null || survey.CoordinateSystem is not null)
        {
            return problem is null ? survey : throw new GeostatException(problem);
        }

        string[] doubts = system.IsGeographic && !lonLat
            ? [$"{x} and {y} are degrees in {system.Label}, but the model takes them as flat, so distances from east to west are too long. "
                + "Fit with that system stated (SurveyOptions.System)."]
            : !system.IsGeographic && fitsDegrees
            ? [$"{x} and {y} are small enough to be degrees, but {system.Label} has them in units of a {system.Unit}. "
                + "If they are degrees, state EPSG:4326 (SurveyOptions.System) and project them (SurveyOptions.ProjectTo)."]
            : [];
        var labelled = survey.Table.With(system.Of(x, y)).WithWarnings(doubts);
        return Geostat.Survey.Exactly(labelled, survey.Coordinates, lonLat && system.IsGeographic);
    }

    private static Survey Projected(Survey survey, SurveyOptions options)
    {
        var source = SystemOf(survey) ?? throw new GeostatException(
            $"The coordinates {string.Join(", ", survey.Coordinates)} cannot be projected, as their own system is not known. State it (SurveyOptions.System).");
        var original = new Georeference(survey.Coordinates[0], survey.Coordinates[1], source.ToString(), source.IsGeographic);
        var target = options.ProjectToUtm
            ? options.ProjectTo is null ? Reprojection.UtmZone(survey.Table, original) : throw new ArgumentException("Give ProjectTo or ProjectToUtm, not both.", nameof(options))
            : options.ProjectTo!;
        if (target.IsSameAs(source))
        {
            return survey;
        }

        // The new columns have other names than the old, so that a table of targets shows by its names which of the two systems it is in.
        var change = new Reprojection(source, target, survey.Table.Source);
        var (x, y) = change.Apply(survey.Table, original);
        var names = ProjectedNames.Prepend((X: "lon", Y: "lat")).Skip(target.IsGeographic ? 0 : 1)
            .FirstOrDefault(pair => !survey.Table.Has(pair.X) && !survey.Table.Has(pair.Y), ProjectedNames[^1]);
        var table = survey.Table.Without(original.X, original.Y).WithOwned(names.X, x).WithOwned(names.Y, y)
            .With(target.Of(names.X, names.Y) with { Original = original })
            .WithWarnings([.. change.Warnings, .. options.ProjectToUtm ? Reprojection.UtmDistortion(x, target) : []]);
        return Geostat.Survey.Exactly(table, [names.X, names.Y], target.IsGeographic);
    }
}
