namespace Geostat.Core

/// <summary>
/// The test of whether the observations have any independent noise.
/// </summary>
/// <example><code>
/// let pValue = (fit |> NoNugget.likelihoodRatio |> orFail).PValue
/// </code></example>
[<RequireQualifiedAccess>]
module NoNugget =
    let private hypothesis: string * (Slot -> bool) * GeostatError =
        "no nugget",
        (fun slot -> slot.Role.IsNugget),
        GeostatError.Unsuitable("The nugget is fixed above zero, so there is nothing to test.", "Let it be estimated.")

    let private explain (error: GeostatError) : GeostatError =
        match error with
        | GeostatError.RepeatedSite(row, otherRow) ->
            GeostatError.Unsuitable(
                $"Rows {row} and {otherRow} are at the same place, which a model with no nugget cannot have.",
                "If their values differ, that proves a nugget and no test is needed; if not, remove the repeat."
            )
        | other -> other

    /// A fit whose nugget is estimated at zero, as the maximum that it also is of a layout with none.
    let private asSimpler (layout: ParameterLayout) (fit: Fit) : Fit option =
        let problem, results = fit.Problem, fit.Results
        let isNugget = problem.Layout.Slots |> Array.map _.Role.IsNugget
        if
            fit.Converged
            && problem.Latent.IsNone
            && not problem.Layout.IsJoint
            && Array.forall2 (fun own value -> not own || value = 0.0) isNugget results.Values
        then
            Fit(
                Likelihood.startingFrom layout results.Values fit.Likelihood,
                { problem with
                    Layout = layout
                    Parameterization = Parameterization.working layout problem.Spread problem.Variances
                },
                { results with
                    AtBound = Array.map2 (fun own isAtBound -> isAtBound && not own) isNugget results.AtBound
                    Posterior = None
                    Allowance = if results.Allowance.IsPlugIn then Allowance.PlugIn else Allowance.Undrawn
                }
            )
            |> Some
        else
            None

    /// The likelihood ratio test with both of its fits. The fit may have a free nugget or none.
    let likelihoodRatioWith (options: RatioOptions) (fit: Fit) : Result<RatioTest, GeostatError> =
        let layout = fit.Problem.Layout
        let withNugget (setting: Parameter) =
            Covariance.withNugget layout.Model |> Parameters.set "nugget" setting
        result {
            do!
                Require.suitable
                    (layout.Surfaces.Length > 0)
                    "The model has no surface, so it cannot do without its nugget."
                    "Choose a covariance family."
            do!
                Require.suitable
                    (CovariateParts.ofModel layout.Model
                     |> List.forall (function
                         | Varying(Varied.Nugget, _, _) -> false
                         | _ -> true))
                    "The test of no nugget needs a nugget that is the same everywhere, since one of zero has no slopes."
                    "Leave out the nugget's variation."
            if layout.Slots |> Array.exists (fun slot -> slot.Role.IsNugget && slot.IsFree) then
                let! simpler = withNugget (Fixed 0.0) |> Result.bind (Layout.like layout fit.Likelihood.Survey.Sites)
                return!
                    LikelihoodRatio.againstFitted options hypothesis simpler fit (fun () ->
                        match asSimpler simpler fit with
                        | Some simple -> Ok simple
                        | None -> Refit.best options.Execution fit fit.Likelihood simpler fit.Results.Values)
            else
                let _, _, refusal = hypothesis
                let isZero (slot: Slot) =
                    not slot.Role.IsNugget || slot.Setting = Fixed 0.0
                do! Require.that (Array.forall isZero layout.Slots) (fun () -> refusal)
                let! fuller = withNugget Free
                return! LikelihoodRatio.againstFuller options hypothesis fuller fit
        }
        |> Result.mapError explain

    /// The likelihood ratio test. Zero is the nugget's bound, so the large-sample p-value is half the tail of χ² on one
    /// degree of freedom.
    let likelihoodRatio (fit: Fit) : Result<TestResult, GeostatError> =
        likelihoodRatioWith RatioOptions.standard fit |> Result.map _.Result
