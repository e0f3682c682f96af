namespace Geostat.Core

/// How a likelihood is maximized.
[<NoEquality; NoComparison>]
type FitOptions =
    {
        /// The information for standard errors.
        Information: Information
        /// The most scoring steps in one climb. With 0, the fit reports at the starting values.
        MaxIterations: int
        /// Whether to look for the highest of several maxima, or only climb from the starting values.
        Search: bool
        /// Threads, cancellation and progress.
        Execution: Execution
    }

/// <summary>
/// Options for a fit.
/// </summary>
/// <example><code>
/// let options = { FitOptions.standard with Information = Information.Expected }
/// </code></example>
[<RequireQualifiedAccess>]
module FitOptions =
    /// The average information, up to 200 steps, and the search.
    let standard: FitOptions =
        {
            Information = Information.Average
            MaxIterations = 200
            Search = true
            Execution = Execution.standard
        }
