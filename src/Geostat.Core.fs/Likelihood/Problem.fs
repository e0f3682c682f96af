namespace Geostat.Core

/// A survey, a trend and a covariance model that are known to go together.
[<NoEquality; NoComparison>]
type internal Problem =
    {
        Survey: Survey
        Method: Method
        Design: Design
        Layout: ParameterLayout
        Points: Points
        Spread: Spread
        /// The variance of the least-squares residuals.
        Variance: float
        Parameterization: Parameterization
        /// Whether a free anisotropy was dropped because the sites lie on a line.
        IsFlattened: bool
    }

    member this.Sample: Sample = { Points = this.Points; Data = this.Design.Data }
    member this.Frame: Frame = this.Design.Spec.Frame
    /// The positions of the observations of each group.
    member this.Groups: int[][] = Points.byGroup this.Layout.Fields.Length this.Points
    member this.Kernel(values: float[]) : Kernel =
        Kernel.ofValues this.Layout this.Spread.Extent values

[<RequireQualifiedAccess>]
module internal Problem =
    /// Sites on a line say nothing of other directions, so a free anisotropy is dropped.
    let private forSpread (spread: Spread) (layout: ParameterLayout) : Covariance * bool =
        let isFree (geometry: Geometry) =
            match geometry.Anisotropy with
            | Ellipse(_, Free, Free)
            | AlongAxes(Free, Free, Free)
            | Ellipsoid(_, Free, Free, Free, Free, Free) -> layout.Space <> Space.Line
            | _ -> false
        if
            spread.IsCollinear
            && layout.Grouping.IsNone
            && layout.Surfaces |> Array.exists (_.Geometry >> isFree)
        then
            let flatten (geometry: Geometry) =
                if isFree geometry then
                    { geometry with Anisotropy = Isotropic(Geometry.leadingRange geometry.Anisotropy) }
                else
                    geometry
            Covariance.mapGeometry flatten layout.Model, true
        else
            layout.Model, false

    let private checkIntrinsic (problem: Problem) : Result<unit, GeostatError> =
        let isSpanned (members: int[]) =
            let indicator = Array.zeroCreate problem.Points.Count
            members |> Array.iter (fun i -> indicator[i] <- 1.0)
            Design.spans problem.Design indicator
        result {
            do!
                Require.suitable
                    (problem.Method = Method.Reml)
                    "A linear or power variogram has no covariance, and so no ML likelihood."
                    "Use REML, or a family with a sill."
            return!
                Require.suitable
                    (Array.forall isSpanned problem.Groups)
                    "A linear or power variogram leaves the level of the surface unknown."
                    "Put an intercept in the trend, and with groups the grouping factor; a known mean cannot be used."
        }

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

    /// Two observations at one place, or a millionth of the usual spacing apart, need a nugget or a known error.
    let private checkRepeats
        (execution: Execution)
        (problem: Problem)
        (group: int, members: int[])
        : Result<unit, GeostatError> =
        let layout = problem.Layout
        let hasNugget =
            layout.Fields[group].Nugget |> Option.exists (fun i -> layout.Slots[i].Setting <> Fixed 0.0)
        if hasNugget || layout.Effects.Length > 0 || layout.Fields[group].Surfaces.Length = 0 then
            Ok()
        else
            let axes = Ordering.arrange members problem.Points.Axes
            let nearest = Ordering.nearestPredecessors execution 1 0 axes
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

    let private check (execution: Execution) (varies: bool) (problem: Problem) : Result<unit, GeostatError> =
        let n, free = problem.Survey.Count, problem.Parameterization.Free.Length
        let needed = problem.Design.Rank + free + 1
        let groups = Array.indexed problem.Groups
        result {
            do! Require.that (n >= needed) (fun () -> GeostatError.TooFewObservations(n, needed))
            do!
                Require.suitable
                    (varies || free = 0)
                    "The values are constant, or follow the trend exactly, so there is no variation to model."
                    "Check that the right column was chosen, and that it is not also in the trend."
            do! if problem.Layout.IsIntrinsic then checkIntrinsic problem else Ok()
            do! groups |> Require.all (checkGroup problem)
            return! groups |> Require.all (checkRepeats execution problem)
        }

    let private spreadOf (design: Design) (layout: ParameterLayout) (sites: Sites) : Result<Spread, GeostatError> =
        let spread = Spread.ofAxes (Frame.place design.Spec.Frame sites)
        if spread.Extent > 1e-30 && spread.Spacing < infinity then
            Ok spread
        elif layout.Surfaces.Length = 0 then
            Ok { Spacing = 1.0; Extent = 1.0; IsCollinear = false }
        else
            Error(
                GeostatError.Unsuitable(
                    "All observations are at one place.",
                    "A spatial model needs several sites: check the coordinate columns."
                )
            )

    let create
        (execution: Execution)
        (method: Method)
        (trend: Trend)
        (model: Covariance)
        (survey: Survey)
        : Result<Problem, GeostatError> =
        result {
            let! written = ParameterLayout.create survey.Sites model
            let! design = Design.create trend survey
            let! spread = spreadOf design written survey.Sites
            let model, isFlattened = forSpread spread written
            let! layout = ParameterLayout.create survey.Sites model
            let! points = Points.ofSites design.Spec.Frame layout survey.Sites
            let residuals, size =
                design.Residuals, Vectors.inner survey.Response survey.Response
            let squares = Vectors.inner residuals residuals
            do!
                Require.suitable
                    (size < 1e200)
                    "The values are too large to square."
                    "Check for a no-data code among them."
            let varies = squares > 1e-26 * size && squares > 1e-200
            let variance = if varies then squares / float (survey.Count - design.Rank) else 1.0
            let problem =
                {
                    Survey = survey
                    Method = method
                    Design = design
                    Layout = layout
                    Points = { points with KnownVariances = survey.Errors |> Array.map (fun error -> error * error) }
                    Spread = spread
                    Variance = variance
                    Parameterization = Parameterization.working layout spread variance
                    IsFlattened = isFlattened
                }
            do! check execution varies problem
            return problem
        }
