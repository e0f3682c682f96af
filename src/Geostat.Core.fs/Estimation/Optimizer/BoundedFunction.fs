namespace Geostat.Core

/// A function's value, score and information at some coordinates.
[<NoEquality; NoComparison>]
type internal Iterate<'State> =
    {
        Coordinates: float[]
        Height: float
        /// Empty, like `Information`, if only the value was asked for.
        Score: float[]
        /// A positive semidefinite stand-in for minus the second derivatives.
        Information: Matrix
        /// Whatever else the evaluation found. The optimizer only carries it.
        State: 'State
    }

/// What the optimizer climbs: any smooth function of coordinates of order one, within bounds.
[<NoEquality; NoComparison>]
type internal BoundedFunction<'State> =
    {
        Lower: float[]
        Upper: float[]
        /// Whether a coordinate is like a variance: its lower bound is zero, its scale shrinks on the way there, and
        /// the function may not exist on that bound.
        ShrinksToZero: int -> bool
        /// None where the function does not exist. The answer may be for other coordinates that are better still.
        Evaluate: float[] -> Iterate<'State> option
    }

/// How far and along what a climb goes.
[<NoEquality; NoComparison>]
type internal ClimbOptions<'State> =
    {
        /// It ends when a step is expected to gain less than this.
        Tolerance: float
        Iterations: int
        /// Whether the curvature hardly changes over steps that gain a lot, so that their secants are worth keeping.
        IsSteady: bool
        /// Whether a coordinate may move.
        MayMove: int -> bool
        /// Sees each point and the gain expected from it, and can end the climb by returning false.
        Continue: Iterate<'State> -> float -> bool
    }

/// Where a climb ended.
[<NoEquality; NoComparison>]
type internal ClimbResult<'State> = { Iterate: Iterate<'State>; Converged: bool; Iterations: int }
