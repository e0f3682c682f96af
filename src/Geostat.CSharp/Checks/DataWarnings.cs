using System.Globalization;
using Geostat.Analyses;
using Geostat.Tables;
using Microsoft.FSharp.Core;

namespace Geostat;

/// <summary>The core's checks of the data, in sentences that name the rows and the remedy.</summary>
internal static class DataWarnings
{
    private const int PairsShown = 3;

    /// <summary>All that is to be said of the data of a fit. <paramref name="given"/> still has the columns that the model does not use.</summary>
    public static IReadOnlyList<string> Of(Binding binding, Survey given)
    {
        // The sites are judged by the response that has the most of them. Counts and presences at one site differ in columns of their own.
        var fullest = binding.EachAlone.MaxBy(alone => alone.Survey.Count)!;
        Core.DataFinding?[] findings = [Core.DataChecks.strays(fullest.CoreSurvey)?.Value, .. binding.Family == Family.Gaussian ? UnusedColumns.Findings(fullest, given.Table) : []];
        return [.. binding.Warnings, .. findings.OfType<Core.DataFinding>().Select(finding => Word(finding, fullest.Survey, given.Table))];
    }

    /// <summary>Says so if values that were taken as Gaussian plainly are not, and names the family that suits them.</summary>
    public static string[] OtherFamily(Binding binding)
    {
        if (Suited(binding) is not { } suited)
        {
            return [];
        }

        var what = suited.Equals(Core.Response.Binomial) ? "only 0 and 1" : suited.Equals(Core.Response.Poisson) ? "small counts" : "often zero";
        var formula = binding.Formula.ResponseTransform is null ? "" : $", with {binding.Formula.UntransformedResponse!.Label} itself as the response";
        return [$"The values of {binding.Formula.UntransformedResponse!.Label} are {what}, which a Gaussian model describes poorly. Run it again with the family that suits them (SpatialModel.Family {suited.Name}){formula}."];
    }

    /// <summary>The family that <see cref="OtherFamily"/> advises, if any, and the formula with its response as it was measured.</summary>
    public static FamilySuggestion? Suggestion(Binding binding)
    {
        var (formula, suited) = (binding.Formula, Suited(binding));
        var response = formula.UntransformedResponse!.Expression is Formulas.ColumnName column ? Formulas.Formula.Quote(column.Name) : formula.UntransformedResponse.Label;
        return suited is null ? null : new(
            Enum.GetValues<Family>().First(family => SpatialModel.ResponseOf(family).Equals(suited)),
            formula.ResponseTransform is null ? formula.Text : $"{response} {formula.Text[formula.Text.IndexOf('~', StringComparison.Ordinal)..]}");
    }

    /// <summary>The warning that copied rows were counted once. The positions are in <paramref name="table"/>.</summary>
    public static string Copies(Table table, (int Row, int Original)[] copies)
    {
        var pairs = Names.List(copies.Select(copy => $"({Row(table, copy.Original)} and {Row(table, copy.Row)})"), copies.Length, PairsShown);
        var found = copies is [var (row, original)]
            ? $"Rows {Row(table, original)} and {Row(table, row)} have the same site and value, so one looks like a copy."
            : $"{Phrases.Count(copies.Length)} rows look like copies, as repeated sites have identical values: rows {pairs}.";
        return $"{found} Each site was counted once, since copies make the error bars too narrow.";
    }

    /// <summary>The refusal of a number that looks like a code for a missing value.</summary>
    public static string NoDataCode(Table table, string column, double code, int[] positions) =>
        $"{Names.Quote(column)} is {Column.Label(code)} in {Rows(table, positions)}{table.OfSource}, which looks like a code for a missing value. "
        + $"{Declare(table, column, code)} If it is a measurement, say so (Survey.TakingCodesAsNumbers).";

    /// <summary>A finding about the rows of a table of targets, or about a grid if that is null.</summary>
    public static string[] Targets(FSharpOption<Core.TargetFinding>? finding, Survey survey, Table? targets) => finding?.Value switch
    {
        null => [],
        Core.TargetFinding.FarOutside far =>
        [
            (targets is null ? "Most of the grid lies far outside the data"
                : $"{Phrases.Count(far.positions.Length)} of {Phrases.Count(targets.RowCount)} targets{targets.OfSource} "
                    + $"{(far.positions.Length == 1 ? "lies" : "lie")} far outside the data ({Rows(targets, far.positions)})")
            + $": up to {Phrases.Number(far.furthest, 2)} {Phrases.Units(survey)} away, where the data span {Phrases.Number(far.extent, 2)}. "
            + "Results there rest on the model, and hardly on the observations. Check that both are in the same coordinate system and units.",
        ],
        _ =>
        [
            $"The targets{targets?.OfSource} seem to have {Names.Quote(survey.Coordinates[0])} and {Names.Quote(survey.Coordinates[1])} swapped: "
            + "most lie outside the data, and would lie with them if the two were exchanged. "
            + (targets is null ? "Check the order of the grid's bounds (Grid.Within) or of its mask." : "Exchange the names of the two columns."),
        ],
    };

    /// <summary>The remedy for a row in which a formula fails, if one of its columns has a likely no-data code there.</summary>
    public static string? CodeRemedy(Table table, IEnumerable<string> columns, int position) => columns.Where(table.IsNumeric)
        .SelectMany(name => Core.NoDataCodes.find(table.NumbersArray(name)).Where(found => found.Item2.Contains(position))
            .Select(found => $"That looks like a code for a missing value. {Declare(table, table.Resolve(name), found.Item1)}"))
        .FirstOrDefault();

    /// <summary>A finding about the rows of <paramref name="used"/>, which were taken from the table <paramref name="given"/>.</summary>
    private static string Word(Core.DataFinding finding, Survey used, Table given) => finding switch
    {
        Core.DataFinding.StraySites found =>
            $"The {(found.positions.Length == 1 ? "site" : "sites")} in {Rows(used.Table, found.positions)} {(found.positions.Length == 1 ? "lies" : "lie")} far from all others: "
            + $"{Phrases.Number(found.distance, 2)} {Phrases.Units(used)} from the centre, where the rest are within {Phrases.Number(found.radius, 2)}. "
            + "That stretches the map and any trend in the coordinates. Look for a typing error, swapped columns or another coordinate system, "
            + "and correct or remove what is wrong.",
        Core.DataFinding.UnusedColumn found => Unused(found, used, given),
        _ => throw new ArgumentOutOfRangeException(nameof(finding)),
    };

    private static Core.Response? Suited(Binding binding) => binding is { Family: Family.Gaussian, Responses: [] } ? Core.DataChecks.suggestedResponse(binding.CoreSurvey)?.Value : null;

    /// <summary>A file can be read with one code. If that very code is still there, it was not read from the file.</summary>
    private static string Declare(Table table, string column, double code) => table.Origin switch
    {
        { Path: null } => "If it is a code, remove such rows.",
        { NoData: var named } when named is null || TableOrigin.IsNoCode(named) => $"If it is a code, declare it (TableOptions.NoData {Column.Label(code)}).",
        { NoData: var named } when Column.Parse([named])[0] == code => "If it comes from a raster, make it that raster's no-data value.",
        _ => $"If it is a second code, leave out its rows (Table.Where '{column}!={Column.Label(code)}').",
    };

    private static string Unused(Core.DataFinding.UnusedColumn found, Survey used, Table given)
    {
        var ((row, first), name) = (found.pairs[0], found.column);
        var remedy = !UnusedColumns.IsDepth(given, name) ? $"Model the times (SpatialModel.Time {name}), give each of them a surface (SpatialModel.Group {name}), or keep the rows of one."
            : used.IsLonLat ? $"If it is a depth, keep one layer, give each its own surface (SpatialModel.Group {name}), or project the coordinates and add it to them."
            : $"If it is a depth or a height, make it a coordinate (Survey.FromTable {string.Join(',', used.Coordinates)},{name}), or keep one layer.";
        return $"{Phrases.Count(found.pairs.Length)} rows repeat a site with another {Names.Quote(name)}, as rows {Row(used.Table, first)} and {Row(used.Table, row)} do. "
            + $"The model does not use that column, so it takes their differences for noise. {remedy}";
    }

    private static string Row(Table table, int position) => table.RowNumber(position).ToString(CultureInfo.InvariantCulture);

    private static string Rows(Table table, int[] positions) => Phrases.Rows(Array.ConvertAll(positions, table.RowNumber));
}
