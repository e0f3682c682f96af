namespace Geostat.Core

/// Sites as a covariance sees them.
[<NoEquality; NoComparison>]
type internal Points =
    {
        /// Cartesian coordinates.
        Axes: float[][]
        /// The times from the start of the survey. Empty unless the model is in time.
        Times: float[]
        /// Only with several responses.
        Stack: Stack option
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
        {
            Axes = axes
            Times = [||]
            Stack = None
            Groups = [||]
            Levels = [||]
            KnownVariances = [||]
            Row = (+) 1
        }

    let ofSites (frame: Frame) (layout: ParameterLayout) (sites: Sites) : Result<Points, GeostatError> =
        result {
            let! groups =
                match layout.Grouping with
                | Some grouping -> Sites.codes grouping.Factor grouping.Levels sites
                | None -> Ok [||]
            let! times = if layout.Form.IsSome then Sites.times sites else Ok [||]

            let levels (effect: Classifier, _) =
                match Sites.factor effect.Factor sites with
                | Ok factor -> Factor.recode effect.Levels factor
                | Error _ -> Array.create sites.Count NoLevel
            return
                {
                    Axes = Frame.place frame sites
                    Times = times |> Array.map (fun time -> time - frame.Start)
                    Stack = sites.Stack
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
            Axes = Array.map (Vectors.pick indices) points.Axes
            Times = if points.Times.Length = 0 then [||] else Vectors.pick indices points.Times
            Stack = Option.map (Stack.select indices) points.Stack
            Groups = if points.Groups.Length = 0 then [||] else pick points.Groups
            Levels = Array.map pick points.Levels
            KnownVariances = if points.KnownVariances.Length = 0 then [||] else pick points.KnownVariances
            Row = fun i -> points.Row indices[i]
        }

    /// The positions of the points of each of `groups` groups.
    let byGroup (groups: int) (points: Points) : int[][] =
        if groups = 1 then
            [| Array.init points.Count id |]
        else
            let members = Array.init groups (fun _ -> ResizeArray())

            for i in 0 .. points.Count - 1 do
                members[points.Group i].Add i

            members |> Array.map _.ToArray()

    /// The positions of the points that depend on each other. Groups are independent unless a random effect ties them
    /// together.
    let independentParts (layout: ParameterLayout) (points: Points) : int[][] =
        if layout.Effects.Length = 0 then
            byGroup layout.Fields.Length points
        else
            [| Array.init points.Count id |]

    /// One set of points after another.
    let append (first: Points) (second: Points) : Points =
        { second with
            Axes = Array.map2 Array.append first.Axes second.Axes
            Times = Array.append first.Times second.Times
            Stack =
                (first.Stack, second.Stack)
                ||> Option.map2 (fun a b ->
                    { a with
                        ResponseOf = Array.append a.ResponseOf b.ResponseOf
                        SampleOf = Array.append a.SampleOf b.SampleOf
                    })
            Groups = Array.append first.Groups second.Groups
            Levels = Array.map2 Array.append first.Levels second.Levels
            KnownVariances =
                if first.KnownVariances.Length > 0 then
                    Array.append first.KnownVariances (Array.zeroCreate second.Count)
                else
                    [||]
            Row = first.Row
        }

    /// The points as one field sees them: without their groups, levels or known variances.
    let bare (points: Points) : Points =
        { points with Groups = [||]; Levels = [||]; KnownVariances = [||] }

    /// The columns in which two points agree exactly when a field has one value at both.
    let identity (points: Points) : float[][] =
        [|
            yield! points.Axes
            if points.Times.Length > 0 then
                points.Times
            for stack in Option.toList points.Stack do
                Array.map float stack.ResponseOf
                Array.map float stack.SampleOf
        |]

    /// What two points share exactly when they are at one place and time, in one group or response.
    let place (points: Points) (index: int) : struct (float * float * float * float * int) =
        let coordinate (axis: int) =
            if axis < points.Axes.Length then points.Axes[axis][index] + 0.0 else 0.0

        let kind =
            match points.Stack with
            | Some stack -> stack.ResponseOf[index]
            | None -> points.Group index

        struct (coordinate 0,
                coordinate 1,
                coordinate 2,
                (if points.Times.Length = 0 then 0.0 else points.Times[index] + 0.0),
                kind)

    /// The place in a `PairTable` of a point of one stack with a point of another.
    let inline pair (first: Stack) (i: int) (second: Stack) (j: int) : int =
        PairTable.index
            first.ResponseOf[i]
            second.ResponseOf[j]
            (first.SampleOf[i] >= 0 && first.SampleOf[i] = second.SampleOf[j])

    /// The covariance that a field gives a point with itself.
    let sill (field: Field) (points: Points) (index: int) : float =
        match points.Stack with
        | Some stack -> field.Sills[pair stack index stack index]
        | None -> field.Sill
