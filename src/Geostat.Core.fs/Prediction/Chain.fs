namespace Geostat.Core

/// Targets in max-min order after the data, each as a combination of its nearest predecessors plus independent error.
[<NoEquality; NoComparison>]
type internal Chain =
    {
        /// The number of observations. A neighbour below it is an observation, and one above is that much later a target.
        Observations: int
        /// Which target stands at each position.
        Order: int[]

        /// The number of neighbours of a position.
        Size: int
        /// An absent neighbour is -1, and has no weight.
        Neighbours: int[]
        Weights: float[]
        /// The standard deviation of each position, given its neighbours.
        Deviations: float[]
    }
