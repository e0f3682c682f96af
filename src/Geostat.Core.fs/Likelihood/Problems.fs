namespace Geostat.Core

/// Setting a problem up.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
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

    let private spreadOf (design: Design) (layout: ParameterLayout) (sites: Sites) : Result<Spread, GeostatError> =
        let axes = Frame.straight design.Spec.Frame sites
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
        (transform: BoxCox option[])
        (survey: Survey)
        (design: Design)
        : float option[] =
        let clean =
            if response.Downweighted.Length = 0 then
                design
            else
                Design.withResponse (ResponseModel.cleaned response transform survey) design
        let ofResponse (squares: float, values: float[]) =

            if squares > 1e-26 * Vectors.inner values values && squares > 1e-200 then
                Some(squares / float (values.Length - design.Rank / survey.Scales.Length))
            else
                None

        if survey.Responses.IsEmpty then
            let residuals, start = clean.Data.Data, clean.Data.Start clean.Rank
            [| ofResponse (Vectors.dot residuals start residuals start survey.Count, survey.Response) |]
        else
            Array.init survey.Scales.Length (fun own -> Survey.positions own survey)
            |> Array.map (fun members ->
                let residuals = Vectors.pick members clean.Residuals
                ofResponse (Vectors.inner residuals residuals, Vectors.pick members survey.Response))

    let private withErrorsOf (survey: Survey) (points: Points) : Points =
        { points with KnownVariances = survey.Errors |> Array.map (fun error -> error * error) }

    /// The same sites and model with another treatment of the values. Coordinates of variances are relative to the
    /// variance of the residuals, so they keep their meaning.
    let withResponse (response: ResponseModel) (transform: BoxCox option[]) (problem: Problem) : Problem =
        let survey = ResponseModel.gaussian response transform problem.Observed
        let design = Design.withResponse survey.Response problem.Design
        let variances =
            variancesOf response transform survey design |> Array.map (Option.defaultValue 1.0)
        { problem with
            Survey = survey
            Response = response
            Transforms = transform
            Design = design
            Points = withErrorsOf survey problem.Points
            Variances = variances
            Parameterization = Parameterization.working problem.Layout problem.Spread variances
        }

    /// The same problem at other powers of its Box-Cox transforms, one for each response.
    let atPowers (powers: float[]) (problem: Problem) : Problem =
        if problem.Response.HasBoxCox && powers <> problem.Powers then
            withResponse
                problem.Response
                (Array.map2 (BoxCox.withLambda >> Option.map) powers problem.Transforms)
                problem
        else
            problem

    /// The same, from the powers of some of the responses.
    let atSomePowers (responses: int[]) (values: float[]) (problem: Problem) : Problem =
        let powers = problem.Powers
        Array.iter2 (Array.set powers) responses values
        atPowers powers problem

    /// Values that are only above or below zero have no variance of their own. Parameters are laid out about this one.
    [<Literal>]
    let private DichotomyVariance = 10.0

    let create
        (execution: Execution)
        (method: Method)
        (response: ResponseModel)
        (trend: Trend)
        (model: Covariance, basisSites: Sites)
        (observed: Survey)
        : Result<Problem, GeostatError> =
        result {
            let! given = Layout.createAs basisSites observed.Sites model
            let isDichotomy = ProblemChecks.isDichotomy given observed
            let written = { given with IsShrunk = given.IsShrunk || isDichotomy }
            do! ProblemChecks.ofShore written observed.Sites
            do! if isDichotomy then Ok() else ProblemChecks.ofResponses response observed
            let! transform = ResponseModel.transforms response trend observed
            let isCensored =
                (observed.Limits.Length > 0 || response.CensorsZeros)
                && Array.exists ((<>) 0.0) (ResponseModel.sides response observed)
            let survey = ResponseModel.gaussian response transform observed
            let! design = Design.create trend survey
            let! spread = spreadOf design written survey.Sites
            let model, isFlattened = forSpread spread written
            let! layout =
                (if isFlattened then Layout.createAs basisSites survey.Sites model else Ok written)
                |> Result.map (fun own -> { own with IsShrunk = written.IsShrunk })
                |> Result.bind (ParameterLayout.withResponse (ResponseModel.slots response observed))
            let! points = Points.ofSites design.Spec.Frame layout survey.Sites
            do!
                Require.suitable
                    (Vectors.inner survey.Response survey.Response < 1e200)
                    "The values are too large to square."
                    "Check for a no-data code among them."
            let measured =
                if isDichotomy then
                    [| Some DichotomyVariance |]
                else
                    variancesOf response transform survey design
            let variances = measured |> Array.map (Option.defaultValue 1.0)
            let problem =
                {
                    Survey = survey
                    Observed = observed
                    Response = response
                    Transforms = transform
                    Method = method
                    Design = design
                    Layout = layout
                    Points = withErrorsOf survey points
                    Spread = spread
                    Variances = variances
                    Parameterization = Parameterization.working layout spread variances
                    IsFlattened = isFlattened
                    Network = Network.tryOfPoints layout points
                    Penalties = []
                    Latent =
                        if response.HasFamily || isCensored then
                            Some(LatentSites.ofPoints layout points)
                        else
                            None
                }
            do! ProblemChecks.ofProblem execution (Array.map Option.isSome measured) problem
            return problem
        }

    /// Sites as targets of the response that is predicted, unless they have responses of their own.
    let targets (problem: Problem) (sites: Sites) : Sites =
        if problem.Layout.IsJoint && sites.Stack.IsNone then
            Stacking.targets problem.Layout.Responses problem.Survey.Focus sites
        else
            sites

    /// The same problem, with this as the response that is predicted.
    let focusOn (response: int) (problem: Problem) : Problem =
        { problem with
            Survey = { problem.Survey with Focus = response }
            Observed = { problem.Observed with Focus = response }
        }
