namespace Geostat.Core

/// Stations that each report once in every round.
[<NoEquality; NoComparison>]
type internal Network =
    {
        Stations: Points
        /// One place, at the time of each round.
        Rounds: Points
        StationOf: int[]
        RoundOf: int[]
    }

[<RequireQualifiedAccess>]
module internal Network =
    /// The network of some points, if they are a complete one and the model is one separable surface.
    let tryOfPoints (layout: ParameterLayout) (points: Points) : Network option =
        if
            layout.Form = Some SpaceTime.Separable
            && layout.Surfaces.Length = 1
            && layout.IsOfLagsAlone
            && layout.Grouping.IsNone
        then
            let (stations, stationOf), (rounds, roundOf) =
                Repeats.kinds points.Axes, Repeats.kinds [| points.Times |]

            if
                int64 stations.Length * int64 rounds.Length = int64 points.Count
                && (Repeats.pairs (Points.identity points)).Length = 0
            then
                Some
                    {
                        Stations =
                            { Points.ofAxes (Ordering.arrange stations points.Axes) with
                                Times = Array.zeroCreate stations.Length
                            }
                        Rounds =
                            { Points.ofAxes [| Array.zeroCreate rounds.Length |] with
                                Times = Vectors.pick rounds points.Times
                            }
                        StationOf = stationOf
                        RoundOf = roundOf
                    }
            else
                None
        else
            None
