using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;

namespace Geostat;

/// <summary>How far a long computation has come.</summary>
/// <param name="Stage">What is being done, in a few words.</param>
/// <param name="Fraction">The estimated share of the stage that is done, from 0 to 1.</param>
public readonly record struct ProgressReport(string Stage, double Fraction);

/// <summary>Between the F# core's types and ordinary .NET ones.</summary>
internal static class Interop
{
    public static T OrThrow<T>(this FSharpResult<T, Core.GeostatError> result) =>
        result.IsOk ? result.ResultValue : throw GeostatException.Of(result.ErrorValue);

    /// <summary>A sentence of the core, with each F# option that it names replaced by ours.</summary>
    public static string WithOurNames(string sentence) => sentence
        .Replace("Posterior.average", "SpatialModel.Bayesian", StringComparison.Ordinal)
        .Replace("Fit.plugIn", "SpatialModel.PlugIn", StringComparison.Ordinal)
        .Replace("Sites.withTrials", "SpatialModel.Trials", StringComparison.Ordinal)
        .Replace("Sites.withTimes", "SpatialModel.Time", StringComparison.Ordinal)
        .Replace("PosteriorOptions.withDraws", "SpatialModel.Draws", StringComparison.Ordinal)
        .Replace("AnalysisOptions.thorough", "AnalysisOptions.Thorough", StringComparison.Ordinal);

    public static T? OrNull<T>(this FSharpOption<T>? option)
        where T : struct => option?.Value;

    public static FSharpOption<T>? ToOption<T>(this T? value)
        where T : struct => value is { } given ? FSharpOption<T>.Some(given) : null;

    public static FSharpOption<string>? ToOption(this string? value) => value is null ? null : FSharpOption<string>.Some(value);

    public static FSharpList<T> ToFSharpList<T>(this IEnumerable<T> items) => ListModule.OfSeq(items);

    public static IEnumerable<Tuple<string, double>> ToTuples(this IReadOnlyDictionary<string, double> values) =>
        values.Select(pair => Tuple.Create(pair.Key, pair.Value));

    public static Core.Execution Execution(int? threads, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        if (threads < 1)
        {
            throw new GeostatException(GeostatErrorKind.InvalidParameter, $"The number of threads is {threads}, but it must be at least 1.") { Parameter = "Threads" };
        }

        return new(
            threads ?? Environment.ProcessorCount,
            cancellation,
            FuncConvert.FromAction<Core.Progress>(step => progress?.Report(new(step.Stage, step.Fraction))));
    }
}
