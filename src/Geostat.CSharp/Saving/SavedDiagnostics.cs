namespace Geostat;

/// <summary>The diagnostics that later steps ask a fit for, and that a saved model therefore keeps by a code.</summary>
internal static class SavedDiagnostics
{
    public const string NoStructure = "noStructure", Singular = "singular";

    private static readonly (string Code, Core.Diagnostic Diagnostic)[] Kept = [(NoStructure, Core.Diagnostic.NoStructure), (Singular, Core.Diagnostic.NewSingular(null))];

    public static IEnumerable<string> Codes(Core.FitResults results) =>
        Kept.Where(kept => results.Diagnostics.Any(diagnostic => diagnostic.Tag == kept.Diagnostic.Tag)).Select(kept => kept.Code);

    public static IEnumerable<Core.Diagnostic> Read(string[] codes) => Kept.Where(kept => codes.Contains(kept.Code)).Select(kept => kept.Diagnostic);
}
