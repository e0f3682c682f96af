namespace Geostat;

/// <summary>The diagnostics that later steps ask a fit for, and that a saved model therefore keeps by a code.</summary>
internal static class SavedDiagnostics
{
    /// <summary>Release 1.0 saved no codes, only warnings with these openings. They describe its files, and never change.</summary>
    private static readonly (string Code, Core.Diagnostic Diagnostic, string FirstWording)[] Kept =
    [
        ("noStructure", Core.Diagnostic.NoStructure, "The data show no spatial structure"),
        ("singular", Core.Diagnostic.NewSingular(null), "The likelihood keeps rising until the covariance matrix is singular"),
    ];

    /// <summary>The codes to save, or null where the warnings already imply them.</summary>
    public static string[]? Codes(Core.FitResults results)
    {
        static string[] CodesOf(IEnumerable<Core.Diagnostic> diagnostics) =>
            [.. Kept.Where(kept => diagnostics.Any(diagnostic => diagnostic.Tag == kept.Diagnostic.Tag)).Select(kept => kept.Code)];
        var codes = CodesOf(results.Diagnostics);
        return codes.SequenceEqual(CodesOf(Read(null, [.. results.Warnings]))) ? null : codes;
    }

    public static IEnumerable<Core.Diagnostic> Read(string[]? codes, string[] warnings) => Kept
        .Where(kept => codes?.Contains(kept.Code) ?? warnings.Any(warning => warning.StartsWith(kept.FirstWording, StringComparison.Ordinal)))
        .Select(kept => kept.Diagnostic);
}
