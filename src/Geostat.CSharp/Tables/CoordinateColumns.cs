namespace Geostat.Tables;

/// <summary>Tells coordinates, and degrees among them, by the names of their columns.</summary>
internal static class CoordinateColumns
{
    private static readonly string[] Longitudes = ["lon", "long", "lng", "longitude"];
    private static readonly string[] Latitudes = ["lat", "latitude"];
    private static readonly string[] NotDegrees = ["m", "km", "ft", "utm", "min", "sec", "error", "err", "sd"];

    private static readonly (string[] First, string[] Second)[] UsualNames =
        [(["x"], ["y"]), (["easting", "east"], ["northing", "north"]), (Longitudes, Latitudes), (["col", "column"], ["row"])];

    /// <summary>The columns that are most likely the coordinates, or null if none are.</summary>
    public static string[]? Find(Table table)
    {
        string[]? geometry = table.Georeference is { } place && table.Has(place.X) && table.Has(place.Y) ? [place.X, place.Y] : null;
        return (table.Georeference is { Yields: false } ? geometry : null)
            ?? UsualNames.Select(names => Pair(table, names.First, names.Second)).FirstOrDefault(pair => pair is not null)
            ?? geometry
            ?? LonLat(table)
            ?? (table.Has("x") && table.ColumnNames.Count == 2 ? ["x"] : null);
    }

    /// <summary>The columns of longitude and latitude, or null unless there is just one of each.</summary>
    public static string[]? LonLat(Table table) => Pair(table, Longitudes, Latitudes)
        ?? (table.ColumnNames.Where(IsLongitude).ToList() is [var lon] && table.ColumnNames.Where(IsLatitude).ToList() is [var lat]
            && lon != lat && CouldBeDegrees(table, lon, lat) ? [lon, lat] : null);

    /// <summary>Whether two columns are longitude and then latitude, going by the table's file and else by their names.</summary>
    public static bool AreLonLat(Table table, string first, string second)
    {
        static bool IsOneOf(string[] usual, string name) => usual.Contains(Units.Without(name), StringComparer.OrdinalIgnoreCase);
        return table.Georeference is { } place && place.Describes([first, second]) && (place.IsGeographic || place.System is not null)
            ? place.IsGeographic
            : (IsOneOf(Longitudes, first) && IsOneOf(Latitudes, second))
                || (IsLongitude(first) && IsLatitude(second) && CouldBeDegrees(table, first, second));
    }

    /// <summary>Whether a name such as <c>lon</c>, <c>LONG_DD</c> or <c>decimalLongitude</c> says longitude.</summary>
    public static bool IsLongitude(string name) => Says(name, Longitudes);

    public static bool IsLatitude(string name) => Says(name, Latitudes);

    /// <summary>Whether every place that two columns give is within the limits of longitude and latitude.</summary>
    public static bool CouldBeDegrees(Table table, string lon, string lat) => table.IsNumeric(lon) && table.IsNumeric(lat) && CouldBeDegrees(table.NumbersArray(lon), table.NumbersArray(lat));

    public static bool CouldBeDegrees(double[] lon, double[] lat) =>
        !Array.Exists(lon, value => Math.Abs(value) > 360) && !Array.Exists(lat, value => Math.Abs(value) > 90);

    private static string[]? Pair(Table table, string[] first, string[] second) =>
        first.FirstOrDefault(table.Has) is { } across && second.FirstOrDefault(table.Has) is { } along ? [across, along] : null;

    private static bool Says(string name, string[] usual)
    {
        var words = string.Concat(name.Select((letter, i) => !char.IsLetter(letter) ? " "
            : i > 0 && char.IsUpper(letter) && char.IsLower(name[i - 1]) ? $" {letter}" : $"{letter}")).Split(' ');
        return words.Intersect(usual, StringComparer.OrdinalIgnoreCase).Any() && !words.Intersect(NotDegrees, StringComparer.OrdinalIgnoreCase).Any();
    }
}
