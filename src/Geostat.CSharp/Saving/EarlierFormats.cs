namespace Geostat;

/// <summary>What formats 1 and 2 hold in place of the members that format 3 requires. This describes released files, and never changes.</summary>
internal static class EarlierFormats
{
    private static readonly (string Code, string Opening)[] Wordings =
    [
        (SavedDiagnostics.NoStructure, "The data show no spatial structure"),
        (SavedDiagnostics.Singular, "The likelihood keeps rising until the covariance matrix is singular"),
    ];

    /// <summary>The codes, which were left out wherever the first words of the warnings implied them.</summary>
    public static string[] Diagnostics(SavedValue fit) => fit.Optional("diagnostics")?.Texts()
        ?? [.. Wordings.Where(each => fit["warnings"].Texts().Any(warning => warning.StartsWith(each.Opening, StringComparison.Ordinal))).Select(each => each.Code)];

    /// <summary>The presence of a binomial response of two labels, which was the one that comes last in the alphabet.</summary>
    public static string? Presence(SpatialModel model, Table data) =>
        model.Family == Family.Binomial && model.Trend.Parsed.UntransformedResponse?.Expression is Formulas.ColumnName { Name: var column } && !data.LooksNumeric(column)
        && ResponseReader.Levels(data, column) is [_, var last] levels && !Tables.Column.Parse(levels).All(double.IsFinite) ? last : null;

    /// <summary>The Box-Cox power, which only a model of one response could have.</summary>
    public static double[] Powers(SavedValue fit) => [fit["lambda"].Number()];

    /// <summary>Its standard error, if it has one.</summary>
    public static double[] PowerErrors(SavedValue fit) => fit.Optional("lambdaError") is { } error ? [error.Number()] : [];

    /// <summary>The unused columns, which were saved with their entries. Saving the model again keeps only their groups.</summary>
    public static SavedValue[] UnusedColumns(SavedValue data) => data.Optional("otherColumns")?.Items() ?? [];
}
