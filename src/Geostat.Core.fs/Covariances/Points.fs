namespace Geostat.Core

/// Sites as a covariance sees them.
[<NoEquality; NoComparison>]
type internal Points =
    {
        /// Cartesian coordinates.
        Axes: float[][]
        /// The group of each point. Empty without a grouping.
        Groups: int[]
        /// For each random effect, the level of each point. A negative level is shared with no observation.
        Levels: int[][]
        /// The variance that each point's observation has beside the nugget. Empty if none has any.
        KnownVariances: float[]
        /// The row number of a point, for errors.
        Row: int -> int
    }

    member this.Count: int = this.Axes[0].Length
    member this.Group(index: int) : int =
        if this.Groups.Length = 0 then 0 else this.Groups[index]

[<RequireQualifiedAccess>]
module internal Points =
    /// The level of a point whose level of a random effect is not among the data's.
    [<Literal>]
    let NewLevel = -1

    /// The level of a point that is given without the factor of a random effect.
    [<Literal>]
    let NoLevel = -2

    /// Places with no groups, random effects or known errors.
    let ofAxes (axes: float[][]) : Points =
        { Axes = axes; Groups = [||]; Levels = [||]; KnownVariances = [||]; Row = (+) 1 }

    let ofSites (frame: Frame) (layout: ParameterLayout) (sites: Sites) : Result<Points, GeostatError> =
        result {
            let! groups =
                match layout.Grouping with
                | Some grouping -> Sites.codes grouping.Factor grouping.Levels sites
                | None -> Ok [||]
            let levels (effect: Classifier, _) =
                match Sites.factor effect.Factor sites with
                | Ok factor -> Factor.recode effect.Levels factor
                | Error _ -> Array.create sites.Count NoLevel
            return
                {
                    Axes = Frame.place frame sites
                    Groups = groups
                    Levels = Array.map levels layout.Effects
                    KnownVariances = [||]
                    Row = sites.Row
                }
        }

    let select (indices: int[]) (points: Points) : Points =
        let pick (column: 'T[]) =
            indices |> Array.map (fun i -> column[i])
        {
            Axes = Array.map pick points.Axes
            Groups = if points.Groups.Length = 0 then [||] else pick points.Groups
            Levels = Array.map pick points.Levels
            KnownVariances = if points.KnownVariances.Length = 0 then [||] else pick points.KnownVariances
            Row = fun i -> points.Row indices[i]
        }

    /// The positions of the points of each of `groups` groups.
    let byGroup (groups: int) (points: Points) : int[][] =
        let members = Array.init groups (fun _ -> ResizeArray())
        for i in 0 .. points.Count - 1 do
            members[points.Group i].Add i
        members |> Array.map _.ToArray()

    /// What two points share exactly when they are at one place in one group.
    let place (points: Points) (index: int) : struct (float * float * float * int) =
        let coordinate (axis: int) =
            if axis < points.Axes.Length then points.Axes[axis][index] + 0.0 else 0.0
        struct (coordinate 0, coordinate 1, coordinate 2, points.Group index)
