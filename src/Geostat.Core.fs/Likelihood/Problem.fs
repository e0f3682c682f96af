namespace Geostat.Core

/// A survey, a trend and a covariance model that are known to go together.
[<NoEquality; NoComparison>]
type internal Problem =
    {
        /// The values on the scale where they are Gaussian.
        Survey: Survey
        /// The values on the formula's scale.
        Observed: Survey
        Response: ResponseModel
        /// The transform between the two, at one power.
        BoxCox: BoxCox option
        Method: Method
        Design: Design
        Layout: ParameterLayout
        Points: Points
        Spread: Spread
        /// The variance of the least-squares residuals of each response.
        Variances: float[]
        Parameterization: Parameterization
        /// Whether a free anisotropy was dropped because the sites lie on a line.
        IsFlattened: bool
        /// The distinct sites, if the Gaussian values are not all seen: under a response family, or with censored values.
        Latent: LatentSites option
        Network: Network option
    }

    /// That of the response that is predicted.
    member this.Variance: float = this.Variances[this.Survey.Focus]

    /// That of the response that a slot belongs to.
    member this.VarianceOf(slot: Slot) : float =
        this.Variances[Option.fold (fun _ -> fst) 0 slot.Pair]

    /// The network, if the exact likelihood can use its Kronecker structure.
    member this.Kronecker: Network option =
        this.Network |> Option.filter (fun _ -> this.Latent.IsNone && not (Noise.varies this.Points))

    member this.Sample: Sample = { Points = this.Points; Data = this.Design.Data }
    /// What the transform adds to the log-likelihood. REML counts it for the contrasts only, and a limit has none.
    member this.LogJacobian: float =
        let n = float this.Survey.Count
        let share =
            if this.Method = Method.Reml then (n - float this.Design.Rank) / n else 1.0
        let ofLimits (transform: BoxCox) =
            (ResponseModel.sides this.Response this.Observed, this.Observed.Response)
            ||> Array.fold2
                    (fun total side value -> if side = 0.0 then total else total + log (value + transform.Shift))
                    0.0
        match this.BoxCox with
        | Some transform ->
            (transform.Lambda - 1.0)
            * (share * transform.LogSum - (if this.Latent.IsSome then ofLimits transform else 0.0))
        | None -> 0.0

    /// The power of the transform, or 1 if there is none.
    member this.Power: float =
        this.BoxCox |> Option.fold (fun _ transform -> transform.Lambda) 1.0
    /// The size that the cost goes by: the distinct sites of a latent likelihood, or else the observations.
    member this.SiteCount: int =
        this.Latent |> Option.fold (fun _ sites -> sites.Distinct.Count) this.Survey.Count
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

    /// Two observations of a group or response at one place, or a millionth of the usual spacing apart, need a nugget or
    /// a known error.
    let private checkRepeats
        (execution: Execution)
        (problem: Problem)
        (members: Lazy<int[][]>)
        (group: int)
        : Result<unit, GeostatError> =
        let layout = problem.Layout
        let hasNugget =
            let field = layout.Fields[if layout.IsJoint then 0 else group]

            (if layout.IsJoint then
                 field.SharedNoise |> Option.map _.Variances[group]
             else
                 field.Nugget)
            |> Option.exists (fun i -> layout.Slots[i].Setting <> Fixed 0.0)
        if hasNugget || layout.Effects.Length > 0 || layout.Surfaces.Length = 0 then
            Ok()
        else
            let members = members.Value[group]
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

    /// The positions of each of several responses.
    let private membersOfResponses (sites: Sites) : int[][] =
        match sites.Stack with
        | Some stack -> Array.init stack.Responses.Length (fun response -> Stack.positions response stack)
        | None -> [||]

    /// What several responses cannot have, beside what their covariance cannot.
    let private checkJoint (response: ResponseModel) (observed: Survey) : Result<unit, GeostatError> =
        let without (what: string) (isThere: bool) =
            if isThere then Survey.requireSingle what observed else Ok()

        result {
            do! without "The Box-Cox transform" response.Lambda.IsSome
            do! without $"The {response.Distribution.Name} family" response.Family.IsSome
            do! without "Censoring" (observed.Limits.Length > 0)

            for name, members in Seq.zip observed.Responses (membersOfResponses observed.Sites) do
                do!
                    Require.suitable
                        (members.Length >= 3)
                        $"The response '{name}' has {members.Length} observations, too few for its mean and its variance."
                        "Leave it out."
        }

    let private check (execution: Execution) (varies: bool[]) (problem: Problem) : Result<unit, GeostatError> =
        let n = problem.Survey.Count
        let free =
            problem.Parameterization.Free.Length + (if problem.Response.EstimatesLambda then 1 else 0)
        let needed = problem.Design.Rank + free + 1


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
                (if problem.Layout.Grouping.IsSome then Array.indexed problem.Groups else [||])
                |> Require.all (checkGroup problem)
            let alike =
                lazy (if problem.Layout.IsJoint then membersOfResponses problem.Survey.Sites else problem.Groups)
            return!
                [ 0 .. max problem.Layout.Fields.Length problem.Layout.Responses.Length - 1 ]
                |> Require.all (checkRepeats execution problem alike)
        }

    let private spreadOf (design: Design) (layout: ParameterLayout) (sites: Sites) : Result<Spread, GeostatError> =
        let axes = Frame.place design.Spec.Frame sites
        let spread = Spread.ofAxes axes

        if spread.Extent > 1e-30 && spread.Spacing < infinity && layout.Form.IsNone then
            Ok spread
        elif spread.Extent > 1e-30 && spread.Spacing < infinity then
            result {
                let! inTime = Sites.times sites |> Result.map (Spread.ofTimes axes)

                do!
                    Require.suitable
                        (inTime.Duration > 1e-30)
                        "All observations have one time."
                        "Check the column of times, or fit a model in space alone."

                return { spread with InTime = Some inTime }
            }
        elif layout.Surfaces.Length = 0 then
            Ok { Spacing = 1.0; Extent = 1.0; IsCollinear = false; InTime = None }
        else
            Error(
                GeostatError.Unsuitable(
                    "All observations are at one place.",
                    "A spatial model needs several sites: check the coordinate columns."
                )
            )

    /// The variance of each response's residuals, leaving outliers aside, or None if they are only rounding.
    let private variancesOf
        (response: ResponseModel)
        (transform: BoxCox option)
        (survey: Survey)
        (design: Design)
        : float option[] =
        let clean =
            if response.Downweighted.Length = 0 then
                design
            else
                Design.withResponse (ResponseModel.cleaned response transform survey.Response) design
        let ofResponse (squares: float, values: float[]) =

            if squares > 1e-26 * Vectors.inner values values && squares > 1e-200 then
                Some(squares / float (values.Length - design.Rank / survey.Scales.Length))
            else
                None

        if survey.Responses.IsEmpty then
            let residuals, start = clean.Data.Data, clean.Data.Start clean.Rank
            [| ofResponse (Vectors.dot residuals start residuals start survey.Count, survey.Response) |]
        else
            membersOfResponses survey.Sites
            |> Array.map (fun members ->
                let residuals = Vectors.pick members clean.Residuals
                ofResponse (Vectors.inner residuals residuals, Vectors.pick members survey.Response))

    let private withErrorsOf (survey: Survey) (points: Points) : Points =
        { points with KnownVariances = survey.Errors |> Array.map (fun error -> error * error) }

    /// The same sites and model with another treatment of the values. Coordinates of variances are relative to the
    /// variance of the residuals, so they keep their meaning.
    let withResponse (response: ResponseModel) (transform: BoxCox option) (problem: Problem) : Problem =
        let survey = ResponseModel.gaussian response transform problem.Observed
        let design = Design.withResponse survey.Response problem.Design
        let variances =
            variancesOf response transform survey design |> Array.map (Option.defaultValue 1.0)
        { problem with
            Survey = survey
            Response = response
            BoxCox = transform
            Design = design
            Points = withErrorsOf survey problem.Points
            Variances = variances
            Parameterization = Parameterization.working problem.Layout problem.Spread variances
        }

    /// The same problem at another power of its Box-Cox transform, if it has one.
    let atLambda (lambda: float) (problem: Problem) : Problem =
        match problem.BoxCox with
        | Some transform when transform.Lambda <> lambda ->
            withResponse problem.Response (Some(BoxCox.withLambda lambda transform)) problem
        | _ -> problem

    let create
        (execution: Execution)
        (method: Method)
        (response: ResponseModel)
        (trend: Trend)
        (model: Covariance)
        (observed: Survey)
        : Result<Problem, GeostatError> =
        result {
            let! written = ParameterLayout.create observed.Sites model
            do! checkJoint response observed
            let! transform = ResponseModel.transform response trend observed
            do! Response.check response.Distribution observed
            let sides =
                if observed.Limits.Length > 0 || response.CensorsZeros then
                    ResponseModel.sides response observed
                else
                    [| 0.0 |]
            do!
                Require.suitable
                    (observed.Count = 0 || Array.contains 0.0 sides)
                    "Every value is censored, so the data have no scale."
                    "Model whether each is beyond its limit, with the binomial family."
            let survey = ResponseModel.gaussian response transform observed
            let! design = Design.create trend survey
            let! spread = spreadOf design written survey.Sites
            let model, isFlattened = forSpread spread written
            let! layout =
                ParameterLayout.create survey.Sites model
                |> Result.bind (ParameterLayout.withResponse (Response.slots response.Distribution))
            let! points = Points.ofSites design.Spec.Frame layout survey.Sites
            do!
                Require.suitable
                    (Vectors.inner survey.Response survey.Response < 1e200)
                    "The values are too large to square."
                    "Check for a no-data code among them."
            let measured = variancesOf response transform survey design
            let variances = measured |> Array.map (Option.defaultValue 1.0)
            let problem =
                {
                    Survey = survey
                    Observed = observed
                    Response = response
                    BoxCox = transform
                    Method = method
                    Design = design
                    Layout = layout
                    Points = withErrorsOf survey points
                    Spread = spread
                    Variances = variances
                    Parameterization = Parameterization.working layout spread variances
                    IsFlattened = isFlattened
                    Network = Network.tryOfPoints layout points
                    Latent =
                        if response.Family.IsSome || Array.exists ((<>) 0.0) sides then
                            Some(LatentSites.ofPoints layout points)
                        else
                            None
                }
            do! check execution (Array.map Option.isSome measured) problem
            return problem
        }

    /// Sites as targets of the response that is predicted, unless they have responses of their own.
    let targets (problem: Problem) (sites: Sites) : Sites =
        if problem.Layout.IsJoint && sites.Stack.IsNone then
            Stacking.targets problem.Layout.Responses problem.Survey.Focus sites
        else
            sites

    /// Refuses a job that holds only for Gaussian values that are all seen.
    let requireGaussian (job: string) (remedy: string) (problem: Problem) : Result<unit, GeostatError> =
        let what =
            problem.Response.Family
            |> Option.fold (fun _ family -> $"the {family.Title} family") "censored values"
        Require.suitable problem.Latent.IsNone $"{job} cannot go with {what}." remedy
