namespace Geostat.Core

/// <summary>
/// Tests of whether the range is the same in every direction, for any design.
/// </summary>
/// <example><code>
/// let pValue = (fit |> Isotropy.score Execution.standard |> orFail).PValue
/// </code></example>
[<RequireQualifiedAccess>]
module Isotropy =
    let private isGeometric (slot: Slot) : bool =
        slot.Role.IsRange || slot.Role.IsRelativeRange || slot.Role.IsRatio || slot.Role.IsAngle

    let private hypothesis: string * (Slot -> bool) * GeostatError =
        "isotropy",
        isGeometric,
        GeostatError.Unsuitable(
            "The model fixes its anisotropy, so isotropy is not a special case of it.",
            "Let the ratio, or the ranges, be estimated."
        )

    let private isIsotropic (fit: Fit) : bool = fit.Problem.Layout.IsIsotropic

    let private check (fit: Fit) : Result<unit, GeostatError> =
        result {
            do!
                Require.suitable
                    (fit.Problem.Layout.Surfaces.Length > 0)
                    "The model has no surface, and so no range to compare between directions."
                    "Choose a covariance family."
            return!
                Require.suitable
                    (not (fit.Problem.Layout.Space = Space.Line || fit.Problem.Spread.IsCollinear))
                    "The sites lie on a line, which says nothing of other directions."
                    "A test of isotropy needs sites that spread over an area."
        }

    /// The fit's model with one range for each surface, and a guess at its values. That range is separate by group
    /// if all of the surface's ranges are, and fixed if any is.
    let private rounded (fit: Fit) : Result<ParameterLayout * float[], GeostatError> =
        let full, values = fit.Problem.Layout, fit.Results.Values
        let model = Covariance.isotropic full.Model
        let isSeparate (label: Label) =
            full.Slots
            |> Array.filter (fun slot -> slot.Label.Surface = label.Surface && slot.Role = label.Role)
            |> Array.filter (fun slot -> slot.Role.IsRange || slot.Label.Name = label.Name)
            |> Array.forall (fun slot -> slot.Group >= 0)
        let separate =
            Parameters.list model |> List.map fst |> List.filter isSeparate |> List.map _.Name |> Set.ofList
        let carry (slot: Slot) : Parameter * float =
            if slot.Role.IsRange then
                let surface = full.Fields[max 0 slot.Group].Surfaces[slot.Label.Surface]
                let ranges =
                    surface.Slots.Values |> Seq.filter (fun i -> full.Slots[i].Role.IsRange)
                let ratio =
                    surface.Slots.TryFind Quantity.Ratio |> Option.map (fun i -> values[i]) |> Option.defaultValue 1.0
                match ranges |> Seq.tryFind (fun i -> not full.Slots[i].IsFree) with
                | Some i -> Fixed values[i], values[i]
                | None -> Free, sqrt ratio * exp (ranges |> Seq.averageBy (fun i -> log values[i]))
            else
                let i = full.Slots |> Array.findIndex (fun other -> other.Name = slot.Name)
                full.Slots[i].Setting, values[i]
        let sites = fit.Likelihood.Survey.Sites
        result {
            let! draft =
                model
                |> Parameters.mapSeparate (fun _ -> separate, Map.empty) (fun (own, _) -> own, Map.empty)
                |> Layout.like full sites
            let settings, guess = draft.Slots |> Array.map carry |> Array.unzip
            let! layout = ParameterLayout.withSettings (fun i -> settings[i]) draft |> Layout.like full sites
            return layout, guess
        }

    /// The fit itself if it is isotropic, and otherwise that of its model with one range.
    let private withOneRange (execution: Execution) (fit: Fit) : Result<Fit, GeostatError> =
        if isIsotropic fit then
            Ok fit
        else
            rounded fit
            |> Result.bind (fun (layout, guess) -> Refit.best execution fit fit.Likelihood layout guess)

    /// The fit's model with all the anisotropy that it can have. New ranges are separate where the range was.
    let private stretched (fit: Fit) : Covariance =
        let layout = fit.Problem.Layout
        let model =
            if layout.IsIntrinsic && layout.Space = Space.Volume then
                Covariance.alongAxes layout.Model
            else
                Covariance.anisotropic layout.Model |> Parameters.forSpace layout.Space
        let followsRange (label: Label) =
            label.Role.IsRange
            && layout.Slots
               |> Array.exists (fun slot -> slot.Role.IsRange && slot.Label.Surface = label.Surface && slot.Group >= 0)
        let ranges =
            Parameters.list model |> List.map fst |> List.filter followsRange |> List.map _.Name
        model
        |> Parameters.mapSeparate (fun (separate, settings) -> separate + Set.ofList ranges, settings) id

    /// The likelihood ratio test with both of its fits. An anisotropic fit is tested against the same model with one
    /// range, and an isotropic fit against full anisotropy.
    let likelihoodRatioWith (options: RatioOptions) (fit: Fit) : Result<RatioTest, GeostatError> =
        result {
            do! check fit
            if isIsotropic fit then
                return! LikelihoodRatio.againstFuller options hypothesis (stretched fit) fit
            else
                let! layout, guess = rounded fit
                return! LikelihoodRatio.againstSimpler options hypothesis layout guess fit
        }

    /// The likelihood ratio test, on as many degrees of freedom as the anisotropy has free parameters: two in the
    /// plane, one along the axes or a fixed azimuth, and five in space.
    let likelihoodRatio (fit: Fit) : Result<TestResult, GeostatError> =
        likelihoodRatioWith RatioOptions.standard fit |> Result.map _.Result

    /// Rao's score test, on the same degrees of freedom as the likelihood ratio. It needs only the isotropic fit, so it
    /// is several times quicker.
    let scoreWith (options: RatioOptions) (fit: Fit) : Result<TestResult, GeostatError> =
        let refusal =
            GeostatError.Unsuitable(
                "This anisotropy has no score at the isotropic fit.",
                "Use the likelihood ratio test."
            )
        result {
            do! RatioOptions.check options
            do! check fit
            let! layout =
                if isIsotropic fit then
                    Layout.like fit.Problem.Layout fit.Likelihood.Survey.Sites (stretched fit)
                else
                    Ok fit.Problem.Layout
            let! isotropic = withOneRange options.Execution fit
            let! test = IsotropyScore.calibrated options isotropic layout
            return! test |> Option.fold (fun _ found -> Ok found) (Error refusal)
        }

    /// Rao's score test, with the standard options.
    let score (execution: Execution) (fit: Fit) : Result<TestResult, GeostatError> =
        scoreWith { RatioOptions.standard with Execution = execution } fit

    /// Mardia's one-step test, with these options for its p-value.
    let oneStepWith (options: RatioOptions) (fit: Fit) : Result<TestResult, GeostatError> =

        result {
            do! RatioOptions.check options
            do! check fit
            do! Likelihood.allows [ Feature.OneStep ] fit.Likelihood
            do!
                Require.suitable
                    (fit.Problem.Layout.Space <> Space.Volume)
                    "The one-step test compares the two axes of a plane, and the sites are in three dimensions."
                    "Use the likelihood ratio test."
            let! isotropic = withOneRange options.Execution fit
            return! OneStep.test options isotropic
        }

    /// The one-step test of Mardia (1980) for different ranges along x and y, which needs only the isotropic fit.
    /// Its estimate `phi` is 1 − (rangeX/rangeY)². It is an error if the likelihood does not curve down at isotropy.
    let oneStep (fit: Fit) : Result<TestResult, GeostatError> = oneStepWith RatioOptions.standard fit
