/// How an analysis decides whether the correlation depends on direction.
[<RequireQualifiedAccess>]
module internal Geostat.Core.IsotropyChoice

/// The test to go by. That is the score test, whose simulations need no anisotropic fit. It can miss stripes so thin
/// that the isotropic fit sees nothing, so a ratio that is far beyond chance overrules it.
let private decide (run: AnalysisRun) (ratio: RatioTest) : Result<TestResult, GeostatError> =
    let bounded =
        { ratio.Result with
            PValue = Verdicts.boundOfRatio ratio
            Warnings = Refit.cautions ratio.Fuller
        }
    let scoreTest (options: RatioOptions) =
        IsotropyScore.calibrated options ratio.Simpler ratio.Fuller.Problem.Layout
    Evidence.tested run ratio.Simpler (Option.fold (fun _ (found: TestResult) -> found.PValue) 1.0) scoreTest
    |> Result.bind (fun score ->
        match score with
        | None when ratio.Simpler.HasSpatialStructure && bounded.PValue > Verdicts.Significance ->
            Isotropy.likelihoodRatioWith (Evidence.ratioOptions run ratio.Simpler) ratio.Fuller
            |> Result.map _.Result
        | Some found when found.PValue <= Verdicts.Significance || bounded.PValue > Verdicts.Significance -> Ok found
        | _ -> Ok bounded)

/// The ratio test of the model as written, and the verdict. Skewed values upset any test, so that is reached on
/// the map's scale, unless the survey is so large that the extra fit would be dear and make no difference.
let test (run: AnalysisRun) (written: Fit) (scaled: Fit) : IsotropyEvidence option =
    let options = { RatioOptions.asymptotic with Execution = run.Execution }
    let conclude (ratio: RatioTest) =
        let isRescaled =
            scaled.Problem.Response.HasBoxCox && written.Problem.Survey.Count <= Engines.ExactLimit
        let onScale =
            if isRescaled then
                Isotropy.likelihoodRatioWith options scaled |> Result.defaultValue ratio
            else
                ratio
        decide run onScale
        |> Result.map (fun decisive ->
            // The χ² p-value of the ratio does not hold its level, so the decisive one stands in its place.
            let own =
                { ratio.Result with
                    PValue = decisive.PValue
                    Simulations = decisive.Simulations
                    Warnings = decisive.Warnings
                }
            {
                Ratio = { ratio with Result = own }
                Decisive = decisive
                Conclusion = Verdicts.ofIsotropy decisive onScale
            })
    run.Attempt(AnalysisStep.IsotropyTest, Isotropy.likelihoodRatioWith options written |> Result.bind conclude)
