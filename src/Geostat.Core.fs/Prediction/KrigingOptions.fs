namespace Geostat.Core

/// What is predicted.
[<RequireQualifiedAccess>]
type Target =
    /// The trend and the surface, without the nugget. It includes a random effect whose factor the targets have.
    | Signal
    /// A new observation, which has the nugget and every random effect.
    | Measurement
    /// As `Measurement`, but at a data site the (mean) observed value with no error.
    | Exact

/// Which data a target is kriged from.
[<RequireQualifiedAccess>]
type Neighbourhood =
    /// `All` after an exact fit or for a small survey, and otherwise `Joint`. On a network of stations, each target is
    /// kriged by itself.
    | Automatic
    /// All of the data.
    | All
    /// This many of its nearest data, about the trend of the whole fit.
    | Nearest of count: int
    /// This many of the nearest among the data and the earlier targets of its batch, which carries information
    /// across wide gaps. Where so few cannot average the noise away, the surface at the data's sites, given all of the
    /// data, takes their place.
    | Joint of count: int

/// How to krige.
[<NoEquality; NoComparison>]
type KrigingOptions =
    {
        /// What is predicted.
        Target: Target
        /// The block to average the signal over, in place of a point.
        Block: Block option
        /// Which data are used.
        Neighbourhood: Neighbourhood
        /// Threads, cancellation and progress.
        Execution: Execution
    }

/// <summary>
/// Options for kriging.
/// </summary>
/// <example><code>
/// let options = { KrigingOptions.standard with Target = Target.Measurement }
/// </code></example>
[<RequireQualifiedAccess>]
module KrigingOptions =
    /// The signal at points.
    let standard: KrigingOptions =
        {
            Target = Target.Signal
            Block = None
            Neighbourhood = Neighbourhood.Automatic
            Execution = Execution.standard
        }
