using Geostat.Analyses;
using Geostat.Tables;

namespace Geostat;

/// <summary>Measurements at known places: a table, and which of its columns are the coordinates. Immutable.</summary>
/// <example><code>var survey = Survey.FromXY(x, y, zinc).WithCovariate("dist", distanceToRiver);</code></example>
public sealed partial class Survey
{
    private const string Value = "value";

    private Survey(Table table, string[] coordinates, bool isLonLat, string? valueColumn) =>
        (Table, Coordinates, IsLonLat, ValueColumn) = (table, Array.AsReadOnly(coordinates), isLonLat, valueColumn);

    /// <summary>The coordinates, values, covariates and factors.</summary>
    public Table Table { get; }

    /// <summary>The names of the one to three coordinate columns.</summary>
    public IReadOnlyList<string> Coordinates { get; }

    /// <summary>Whether the coordinates are longitude and latitude in degrees. Ranges are then in kilometres.</summary>
    public bool IsLonLat { get; }

    /// <summary>The number of rows.</summary>
    public int Count => Table.RowCount;

    /// <summary>The coordinate system as <c>EPSG:N</c> or well-known text, if the table's file or the caller named one.</summary>
    public string? CoordinateSystem => Georeference?.System;

    /// <summary>What is known of the coordinates as places on the earth.</summary>
    internal Georeference? Georeference => Table.Georeference is { } place && place.Describes(Coordinates) ? place : null;

    /// <summary>The response when a formula names none, if the survey was made from arrays.</summary>
    internal string? ValueColumn { get; }

    /// <summary>Values along a line, in the columns <c>x</c> and <c>value</c>.</summary>
    public static Survey FromX(ReadOnlySpan<double> x, ReadOnlySpan<double> values) => FromArrays(new Table().With("x", x), false, values);

    /// <summary>Values in the plane, in the columns <c>x</c> (east), <c>y</c> (north) and <c>value</c>.</summary>
    public static Survey FromXY(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> values) =>
        FromArrays(new Table().With("x", x).With("y", y), false, values);

    /// <summary>Values in space, in the columns <c>x</c>, <c>y</c>, <c>z</c> (up) and <c>value</c>.</summary>
    public static Survey FromXYZ(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z, ReadOnlySpan<double> values) =>
        FromArrays(new Table().With("x", x).With("y", y).With("z", z), false, values);

    /// <summary>Values on the globe, in the columns <c>lon</c>, <c>lat</c> and <c>value</c>. Any convention of longitude will do.</summary>
    public static Survey FromLonLat(ReadOnlySpan<double> longitude, ReadOnlySpan<double> latitude, ReadOnlySpan<double> values) =>
        FromArrays(new Table().With("lon", longitude).With("lat", latitude), true, values);

    /// <summary>A survey whose response is named by a formula, or is the table's only other numeric column.</summary>
    /// <param name="table">The data. A fit leaves out rows with missing values, and warns of them.</param>
    /// <param name="coordinates">One to three columns. By default those of a GIS file's points, or else x/y, easting/northing, lon/lat or col/row.</param>
    /// <param name="lonLat">Whether the coordinates are degrees. By default they are if their file or their names say so.</param>
    /// <exception cref="GeostatException">The coordinates cannot be found.</exception>
    public static Survey FromTable(Table table, IEnumerable<string>? coordinates = null, bool? lonLat = null)
    {
        ArgumentNullException.ThrowIfNull(table);
        string[] names = [.. (coordinates ?? FindCoordinates(table)).Select(table.Resolve)];
        if (lonLat != false && names is [var first, var second, ..] && CoordinateColumns.AreLonLat(table, second, first))
        {
            throw new GeostatException($"The coordinates {first} and {second} look swapped. Give longitude first, then latitude.");
        }

        return Exactly(table, names, lonLat ?? (names.Length > 1 && CoordinateColumns.AreLonLat(table, names[0], names[1])));
    }

    /// <summary>Returns the survey with a numeric column that a formula can name.</summary>
    public Survey WithCovariate(string name, ReadOnlySpan<double> values) => With(Table.With(name, values));

    /// <summary>Returns the survey with a column of categories, for a formula, a grouping or a random effect.</summary>
    public Survey WithFactor(string name, IEnumerable<string?> labels)
    {
        ArgumentNullException.ThrowIfNull(labels);
        return With(Table.WithCategories(name, Spelling.Unified(labels)));
    }

    /// <summary>Returns the survey with the statement that a number such as -9999 is a measurement. A fit otherwise refuses it as a code for a missing value.</summary>
    public Survey TakingCodesAsNumbers() => With(Table.WithOrigin(Table.Origin with { NoData = TableOrigin.NoCode }));

    /// <summary>Its size, coordinates and columns.</summary>
    public override string ToString() =>
        $"Survey of {Phrases.Counted(Count, "row")} at {string.Join(", ", Coordinates)}{(IsLonLat ? " (degrees)" : "")}, with the columns {Names.List(Table.ColumnNames, Table.ColumnNames.Count, 20)}";

    /// <summary>A survey with these coordinates, whatever their names suggest.</summary>
    internal static Survey Exactly(Table table, IEnumerable<string> coordinates, bool lonLat)
    {
        string[] names = [.. coordinates.Select(table.Resolve)];
        if (names.Length is < 1 or > 3 || names.Distinct().Count() < names.Length || (lonLat && names.Length == 1))
        {
            throw new GeostatException(
                $"The coordinates are {string.Join(", ", names)}, but a survey needs one to three different columns, and exactly two in degrees.");
        }

        return lonLat && names.Length == 3
            ? throw new GeostatException(
                $"{names[0]} and {names[1]} are degrees, and {names[2]} is not, so no distance can be made of the three. "
                + $"Project the degrees to metres (SurveyOptions.ProjectToUtm), or leave {names[2]} out of the coordinates.")
            : new(table, names, lonLat, null);
    }

    internal Survey With(Table table) => new(table, [.. Coordinates], IsLonLat, ValueColumn) { Shore = Shore };

    /// <summary>The places in a table that has this survey's coordinate columns, or else its own by the usual names.</summary>
    internal Core.Sites SitesOf(Table table) =>
        Core.SitesModule.ofColumns([.. Coordinates], [.. CoordinatesIn(table).Select(table.NumbersArray)], IsLonLat, [.. Enumerable.Range(0, table.RowCount).Select(table.RowNumber)]);

    /// <summary>The coordinates as a map shows them, with longitudes in whichever convention keeps them together.</summary>
    internal double[][] Outline()
    {
        var sites = SitesOf(Table);
        Core.SitesModule.check(sites).OrThrow();
        return Count > 0 ? Core.GridModule.outline(sites) : throw new GeostatException("The survey has no rows, so there is nothing to map.");
    }

    internal IReadOnlyList<string> CoordinatesIn(Table table)
    {
        IReadOnlyList<string> names = !Coordinates.All(table.Has) && IsLonLat && CoordinateColumns.LonLat(table) is { } lonLat ? lonLat : Coordinates;
        return CoordinateSystem is { } own && table.Georeference is { System: { } other } place && other != own && place.Describes(names)
            ? throw new GeostatException(
                $"The places{table.OfSource} are in {Names.Quote(other)}, and the survey is in {Names.Quote(own)}. Reproject them with Georeferencing.Align.")
            : names;
    }

    private static Survey FromArrays(Table places, bool lonLat, ReadOnlySpan<double> values)
    {
        var table = places.With(Value, values);
        foreach (var name in table.ColumnNames)
        {
            if (Array.FindIndex(table.NumbersArray(name), number => !double.IsFinite(number)) is var row and >= 0)
            {
                throw GeostatException.Of(Core.GeostatError.NewNotFinite(name, row + 1));
            }
        }

        return new(table, [.. places.ColumnNames], lonLat, Value);
    }

    private static string[] FindCoordinates(Table table) => CoordinateColumns.Find(table) ?? throw new GeostatException(
        GeostatErrorKind.UnknownColumn,
        $"No coordinate columns were found{table.OfSource.Replace(" of ", " in ", StringComparison.Ordinal)} as x/y, easting/northing, lon/lat or col/row. "
        + $"Name the coordinates (Survey.FromTable) among {Names.List(table.ColumnNames.Select(Names.Quote), table.ColumnNames.Count, 20)}.");
}
