namespace Geostat.Core

/// How surfaces are drawn.
[<RequireQualifiedAccess>]
type SimulationMethod =
    /// `Cholesky` for up to 5,000 points; then `Circulant` for a flat grid that is wider than the practical range;
    /// and otherwise, or to condition on a Vecchia fit, `Sequential`.
    | Automatic
    /// Exactly, from a factor of the covariance matrix.
    | Cholesky
    /// Exactly on a grid, by Fourier transforms. Data sites between its cells are drawn sequentially.
    | Circulant
    /// Each point given its nearest predecessors (Vecchia's approximation), in linear time and memory.
    | Sequential

/// Where to simulate.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type SimulationDomain =
    /// At sites, which have the covariates and factors that the model uses.
    | Points of sites: Sites
    /// At the centres of a grid's cells.
    | Cells of grid: Grid

/// How to simulate.
[<NoEquality; NoComparison>]
type SimulationOptions =
    {
        /// The number of simulations.
        Draws: int
        /// The same seed gives the same simulations.
        Seed: int
        /// What is simulated.
        Target: Target
        /// The block to average the signal over, in place of a point.
        Block: Block option
        /// Makes only one of so many parts of the simulations, counted from 1. The parts together are the whole.
        Part: int * int
        /// How surfaces are drawn.
        Sampling: SimulationMethod
        /// The number of predecessors that a point is drawn from in the sequential method. Given data, it is half as
        /// large again, as it is in kriging.
        Predecessors: int
        /// Threads, cancellation and progress.
        Execution: Execution
    }

/// <summary>
/// Options for simulation.
/// </summary>
/// <example><code>
/// let options = { SimulationOptions.standard with Draws = 100; Seed = 7 }
/// </code></example>
[<RequireQualifiedAccess>]
module SimulationOptions =
    /// One simulation of the signal, with seed 1.
    let standard: SimulationOptions =
        {
            Draws = 1
            Seed = 1
            Target = Target.Signal
            Block = None
            Part = 1, 1
            Sampling = SimulationMethod.Automatic
            Predecessors = Engines.UsualNeighbours
            Execution = Execution.standard
        }

/// Simulated values at some sites.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Simulations
    internal (sites: Sites, values: float[][], method: SimulationMethod, scale: ResponseScale, back: int -> float[]) =
    /// Where they are.
    member _.Sites: Sites = sites
    /// One array for each simulation, on the model's scale. Measurements under a family are counts or amounts.
    member _.Values: float[][] = values
    /// The method that was used, which is never `Automatic`.
    member _.Method: SimulationMethod = method
    /// The model's scale.
    member _.Transform: Transform = scale.Outer
    /// One simulation, counted from 0, in the data's own units. That of the signal is the mean of what would be
    /// measured given it, so simulations average to `Predictions.backMean`.
    member _.BackTransformed(index: int) : float[] =
        if scale.IsPlain then Array.copy values[index] else Array.copy (back index)

    member internal _.Display: string =
        $"{Text.count (int64 values.Length)} simulations at {sites.Display}"

    /// Their number and their sites, in a line.
    override this.ToString() : string = this.Display
