namespace Geostat.IO.Reporting;

/// <summary>The distinct places of a survey, each with the mean of its values, so that a station's times do not hide one another.</summary>
internal sealed record PlaceMeans(Survey Places, double[] Values)
{
    public static PlaceMeans Of(Survey survey, IReadOnlyList<double> values)
    {
        var axes = survey.Coordinates.Select(survey.Table.NumbersArray).ToArray();
        double At(int axis, int row) => axis < axes.Length ? axes[axis][row] : 0;
        var places = Enumerable.Range(0, survey.Count).GroupBy(row => (At(0, row), At(1, row), At(2, row))).ToList();
        var firsts = survey.Table.Only(survey.Coordinates).Select([.. places.Select(rows => rows.First())]);
        return new(survey.With(firsts), [.. places.Select(rows => rows.Average(row => values[row]))]);
    }
}
