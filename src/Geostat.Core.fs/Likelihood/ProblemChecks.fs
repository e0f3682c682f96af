/// What the data must have for a model to be fitted to them.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ProblemChecks

/// A prior stands in for data, so a shrunken model needs no more than a few surfaces would.
[<Literal>]
let private LeastForShrunk = 8

let private checkIntrinsic (problem: Problem) : Result<unit, GeostatError> =
    let isSpanned (members: int[]) =
        let indicator = Array.zeroCreate problem.Points.Count
        members |> Array.iter (fun i -> indicator[i] <- 1.0)
        Design.spans problem.Design indicator
    Require.suitable
        (Array.forall isSpanned (Points.cells problem.Points))
        "A linear or power variogram leaves the level of the surface unknown."
        "Put an intercept in the trend, and with groups the grouping factor."

let private checkGroup (problem: Problem) (group: int, members: int[]) : Result<unit, GeostatError> =
    let own =
        problem.Layout.Slots |> Array.filter (fun slot -> slot.Group = group && slot.IsFree)
    Require.that (own.Length = 0 || members.Length >= own.Length + 2) (fun () ->
        let grouping = problem.Layout.Grouping.Value
        GeostatError.Unsuitable(
            $"The group '{grouping.Levels[group]}' of '{grouping.Factor}' has {members.Length} observations, "
            + $"too few to estimate {Text.list (own |> Seq.map _.Name)}.",
            "Merge it with another group, or make those parameters common."
        ))

let private hasNugget (layout: ParameterLayout) (group: int) (response: int) : bool =
    layout.Fields[group].SampleNoise
    |> Option.map _.Variances[response]
    |> Option.orElse layout.Fields[group].Nugget
    |> Option.exists (fun i -> layout.Slots[i].Setting <> Fixed 0.0)

/// Two observations of a group and response at one place, or a millionth of the usual spacing apart, need a nugget or
/// a known error.
let private checkRepeats (execution: Execution) (problem: Problem) (members: int[]) : Result<unit, GeostatError> =
    let layout = problem.Layout
    if hasNugget layout (problem.Points.Group members[0]) (problem.Points.Response members[0]) then
        Ok()
    else
        let axes =
            Points.select members problem.Points |> Proximity.place (Proximity.even problem.Spread)
        let nearest = Ordering.nearestPredecessors execution 1 axes
        let isExact (i: int) =
            Noise.known problem.Points members[i] = 0.0
        let isRepeat (i: int) =
            isExact i
            && isExact nearest[i]
            && axes |> Array.forall (fun axis -> abs (axis[i] - axis[nearest[i]]) <= 1e-6 * problem.Spread.Spacing)
        match Seq.tryFind isRepeat (seq { 1 .. members.Length - 1 }) with
        | Some i ->
            Error(GeostatError.RepeatedSite(problem.Points.Row members[nearest[i]], problem.Points.Row members[i]))
        | None -> Ok()

/// Whether all that is known of each value is its side of zero, and a fixed nugget gives them a scale, as in a probit model.
let isDichotomy (layout: ParameterLayout) (observed: Survey) : bool =
    observed.Limits.Length > 0
    && observed.Responses.IsEmpty
    && Array.forall2 (fun side limit -> abs side = 1.0 && limit = 0.0) observed.Limits observed.Response
    && layout.Slots
       |> Array.exists (fun slot -> slot.Role.IsNugget && slot.Setting.IsFixed && slot.Setting <> Fixed 0.0)

/// Whether the sites are in the water of their shore, if they have one, and the model is valid there.
let ofShore (layout: ParameterLayout) (sites: Sites) : Result<unit, GeostatError> =
    result {
        if sites.Shore.IsSome then
            for surface in layout.Surfaces do
                do!
                    Require.suitable
                        (surface.Geometry.Anisotropy.IsIsotropic && Geometry.exponent surface.Geometry.Metric = 2.0)
                        "Distances around a shore have no direction."
                        "Use an isotropic model with the Euclidean metric."
                do!
                    Require.suitable
                        (surface.Family.Dimensions > Unfolding.Dimensions + 1 && not surface.Part.IsIntrinsic)
                        $"The {surface.Family.Title} family cannot go with a shore, which needs one with a sill that is valid in any dimension."
                        "Use exponential or matern."
            do! Frame.admitAfloat (Frame.ofSites sites) sites
    }

/// Whether each response has values that its model can take.
let ofResponses (model: ResponseModel) (observed: Survey) : Result<unit, GeostatError> =
    let count = observed.Scales.Length
    result {
        do!
            Require.suitable
                (model.Distributions.Length = 1 || model.Distributions.Length = count)
                $"There are {model.Distributions.Length} families for {count} responses."
                "Give one for each, or one for all."
        for response in 0 .. count - 1 do
            let own = Survey.ofResponse response observed
            do!
                Require.that (count = 1 || own.Count >= 3) (fun () ->
                    GeostatError.Unsuitable(
                        $"The response '{observed.Responses[response]}' has {own.Count} observations, too few for its mean and its variance.",
                        "Leave it out."
                    ))
            do! Response.check (model.Distribution response) own
            if own.Limits.Length > 0 || model.CensorsZeros then
                do!
                    Require.suitable
                        (ResponseModel.sides (ResponseModel.ofResponse response model) own
                         |> Array.exists (fun side -> abs side <> 1.0))
                        "Every value is censored, so the data have no scale."
                        "Model whether each is beyond its limit, with the binomial family."
    }

/// `varies` says whether each response has more than rounding left about its trend.
let ofProblem (execution: Execution) (varies: bool[]) (problem: Problem) : Result<unit, GeostatError> =
    let n = problem.Survey.Count
    let free = problem.FreeCount
    let needed =
        problem.Design.Rank + (if problem.Layout.IsShrunk then min free LeastForShrunk else free) + 1


    let constant =
        Seq.zip problem.Layout.Responses varies
        |> Seq.tryFind (snd >> not)
        |> Option.fold (fun _ (name, _) -> $" of '{name}'") ""
    result {
        do! Require.that (n >= needed) (fun () -> GeostatError.TooFewObservations(n, needed))
        do!
            Require.suitable
                (Array.forall id varies || free = 0)
                $"The values{constant} are constant, or follow the trend exactly, so there is no variation to model."
                "Check that the right column was chosen, and that it is not also in the trend."
        do! if problem.Layout.IsIntrinsic then checkIntrinsic problem else Ok()
        do!
            (if problem.Layout.GroupsDiffer then Array.indexed problem.Groups else [||])
            |> Require.all (checkGroup problem)
        let layout = problem.Layout
        let isSafe (group: int) =
            Seq.forall (hasNugget layout group) (seq { 0 .. problem.Variances.Length - 1 })
        if
            layout.Effects.Length + layout.Columns.Length = 0
            && layout.Surfaces.Length > 0
            && not (Seq.forall isSafe (seq { 0 .. layout.Fields.Length - 1 }))
        then
            do! Points.cells problem.Points |> Require.all (checkRepeats execution problem)
    }
