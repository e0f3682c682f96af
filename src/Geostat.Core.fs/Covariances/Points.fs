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
        /// The values of `ParameterLayout.Columns`, with a number for each level of a factor.
        Columns: float[][]
        /// The functions of `ParameterLayout.Bases`. That of a slope of a variation is less its mean.
        Bases: float[][]
        /// The group of each point. Empty without a grouping.
        Groups: int[]
        /// For each random effect, the level of each point. A negative level is shared with no observation.
        Levels: int[][]
        /// For each random effect, what it is multiplied by at each point. That is empty where it is 1 everywhere.
        Loadings: float[][]
        /// How many of the first effects have one level, which every point is at.
        Shared: int
        /// The variance that each point's observation has beside the nugget. Empty if none has any.
        KnownVariances: float[]
        /// The row number of a point, for errors.
        Row: int -> int
    }

    member this.Count: int = this.Axes[0].Length
    member this.Group(index: int) : int =
        if this.Groups.Length = 0 then 0 else this.Groups[index]

    member this.Response(index: int) : int =
        match this.Stack with
        | Some stack -> stack.ResponseOf[index]
        | None -> 0

    member this.Loading(effect: int, index: int) : float =
        if this.Loadings[effect].Length = 0 then 1.0 else this.Loadings[effect][index]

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
            Columns = [||]
            Bases = [||]
            Shared = 0
            Groups = [||]
            Levels = [||]
            Loadings = [||]
            KnownVariances = [||]
            Row = (+) 1
        }

    /// A level that the data do not have gets a number beyond theirs.
    let columnOf (sites: Sites) ({ Column = column; Score = score }: Input) : Result<float[], GeostatError> =
        if column.Levels.Length = 0 then
            Sites.covariate column.Factor sites |> Result.map (Option.foldBack Score.at score)
        else
            Sites.factor column.Factor sites
            |> Result.map (fun factor ->
                (Factor.recode column.Levels factor, factor.Codes)
                ||> Array.map2 (fun code own -> float (if code >= 0 then code else column.Levels.Length + own)))

    let ofSites (frame: Frame) (layout: ParameterLayout) (sites: Sites) : Result<Points, GeostatError> =
        result {
            let! groups =
                match layout.Grouping with
                | Some grouping -> Sites.codes grouping.Factor grouping.Levels sites
                | None -> Ok [||]
            let! times = if layout.Form.IsSome then Sites.times sites else Ok [||]

            let! loaded = Basis.at layout.Loaded sites
            let! bases = Basis.at layout.Bases sites
            let only = lazy (Array.zeroCreate sites.Count)

            let levels (effect: EffectLayout) =
                match effect.Over |> Option.map (fun over -> over, Sites.factor over.Factor sites) with
                | None -> only.Value
                | Some(over, Ok factor) -> Factor.recode over.Levels factor
                | Some(_, Error _) -> Array.create sites.Count NoLevel

            let loadings (effect: EffectLayout) =
                let own = effect.Loading |> Option.map (Array.get loaded)
                match sites.Stack with
                | Some stack ->
                    stack.ResponseOf
                    |> Array.map (fun response -> if response = layout.Slots[effect.Slot].Response then 1.0 else 0.0)
                    |> Option.foldBack Vectors.times own
                | None -> defaultArg own [||]

            for _, column, slot in layout.Slopes do
                match layout.Slots[slot].Role with
                | Role.Coefficient(mean, _) when mean <> 0.0 ->
                    bases[column] <- bases[column] |> Array.map (fun b -> b - mean)
                | _ -> ()

            let! columns = layout.Columns |> Require.each (columnOf sites)
            return
                {
                    Axes = Frame.place frame sites
                    Times = times |> Array.map (fun time -> time - frame.Start)
                    Stack = sites.Stack
                    Columns = columns
                    Bases = bases
                    Shared = layout.Effects |> Array.sumBy (fun effect -> if effect.Over.IsNone then 1 else 0)
                    Groups = groups
                    Levels = Array.map levels layout.Effects
                    Loadings = Array.map loadings layout.Effects
                    KnownVariances = [||]
                    Row = sites.Row
                }
        }

    /// The levels of each effect at `count` points. Those of the shared ones are one array.
    let private levelsLike (points: Points) (count: int) (others: int -> int[]) : int[][] =
        let only = Array.zeroCreate (if points.Shared > 0 then count else 0)
        Array.init points.Levels.Length (fun e -> if e < points.Shared then only else others e)

    let select (indices: int[]) (points: Points) : Points =
        let pick (column: float[]) =
            if column.Length = 0 then column else Vectors.pick indices column
        {
            Axes = Array.map (Vectors.pick indices) points.Axes
            Times = pick points.Times
            Stack = Option.map (Stack.select indices) points.Stack
            Columns = Array.map pick points.Columns
            Bases = Array.map pick points.Bases
            Shared = points.Shared
            Groups = if points.Groups.Length = 0 then [||] else Vectors.pickWhole indices points.Groups
            Levels = levelsLike points indices.Length (fun e -> Vectors.pickWhole indices points.Levels[e])
            Loadings = Array.map pick points.Loadings
            KnownVariances = pick points.KnownVariances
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

    /// The positions of the points of each group and response that has any.
    let cells (points: Points) : int[][] =
        if points.Groups.Length = 0 && points.Stack.IsNone then
            [| Array.init points.Count id |]
        else
            Array.init points.Count id
            |> Array.groupBy (fun i -> struct (points.Group i, points.Response i))
            |> Array.map snd

    /// The positions of the points that depend on each other. Groups are independent unless a random effect ties them
    /// together.
    let independentParts (layout: ParameterLayout) (points: Points) : int[][] =
        if layout.Effects.Length = 0 then
            byGroup layout.Fields.Length points
        else
            [| Array.init points.Count id |]

    /// Some sets of points, one after another.
    let concat (sets: Points[]) : Points =
        let joined (read: Points -> 'T[][]) =
            if sets.Length = 1 then
                read sets[0]
            else
                sets |> Array.map read |> Array.transpose |> Array.map Array.concat
        let rec rowIn (set: int) (index: int) =
            if index < sets[set].Count then
                sets[set].Row index
            else
                rowIn (set + 1) (index - sets[set].Count)
        { sets[0] with
            Row = rowIn 0
            Axes = joined _.Axes
            Times = sets |> Array.collect _.Times
            Stack =
                sets[0].Stack
                |> Option.map (fun stack ->
                    { stack with
                        ResponseOf = sets |> Array.collect _.Stack.Value.ResponseOf
                        SampleOf = sets |> Array.collect _.Stack.Value.SampleOf
                    })
            Columns = joined _.Columns
            Bases = joined _.Bases
            Groups = sets |> Array.collect _.Groups
            Levels = levelsLike sets[0] (sets |> Array.sumBy _.Count) (fun e -> sets |> Array.collect _.Levels[e])
            Loadings = joined _.Loadings
            KnownVariances = sets |> Array.collect _.KnownVariances
        }

    /// Some observations, and then some targets, which have no known variances.
    let append (first: Points) (second: Points) : Points =
        concat
            [|
                first
                { second with
                    KnownVariances = Array.zeroCreate (if first.KnownVariances.Length > 0 then second.Count else 0)
                }
            |]

    /// The points as one field sees them: without their groups, levels or known variances.
    let bare (points: Points) : Points =
        { points with
            Groups = [||]
            Levels = [||]
            Loadings = [||]
            Shared = 0
            KnownVariances = [||]
        }

    /// The columns in which two points agree exactly when a field has one value at both.
    let identity (points: Points) : float[][] =
        [|
            yield! points.Axes
            yield! points.Columns
            yield! points.Bases
            if points.Times.Length > 0 then
                points.Times
            for stack in Option.toList points.Stack do
                Array.map float stack.ResponseOf
                Array.map float stack.SampleOf
        |]

    /// What two points share exactly when they are at one place and time, in one group and response.
    let place (points: Points) (index: int) : struct (float * float * float * float * int) =
        let coordinate (axis: int) =
            if axis < points.Axes.Length then points.Axes[axis][index] + 0.0 else 0.0

        let kind = points.Group index * Stack.MostResponses + points.Response index
        struct (coordinate 0,
                coordinate 1,
                coordinate 2 + coordinate 6,
                (if points.Times.Length = 0 then 0.0 else points.Times[index] + 0.0),
                kind)

    /// The place in a `PairTable` of a point of one stack with a point of another.
    let inline pair (first: Stack) (i: int) (second: Stack) (j: int) : int =
        PairTable.index
            first.ResponseOf[i]
            second.ResponseOf[j]
            (first.SampleOf[i] >= 0 && first.SampleOf[i] = second.SampleOf[j])
