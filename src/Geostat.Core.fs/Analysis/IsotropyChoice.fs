/// How an analysis decides whether the correlation depends on direction.
[<RequireQualifiedAccess>]
module internal Geostat.Core.IsotropyChoice

/// The ratio test of the model as written, and the verdict. Skewed values upset any test, so that is reached on
/// the map's scale, unless the survey is so large that the extra fit would be dear and make no difference.
let test (run: AnalysisRun) (written: Fit) (scaled: Fit) : IsotropyEvidence option =
    let options = Evidence.ratioOptions run
    let judge (ratio: RatioTest) =
        result {
            let isRescaled =
                scaled.Problem.BoxCox.IsSome && written.Problem.Survey.Count <= Engines.ExactLimit
            let! onScale = if isRescaled then Isotropy.likelihoodRatioWith options scaled else Ok ratio
            match! IsotropyScore.test run.Execution onScale.Simpler onScale.Fuller.Problem.Layout with
            | Some score ->
                let verdict = Verdicts.ofScore score onScale
                // Where the score is not what rejects, the ratio test is.
                let isByRatio = verdict.IsAnisotropic && score.PValue >= Verdicts.Significance
                return
                    {
                        Ratio = ratio
                        Decisive = (if isByRatio then onScale.Result else score)
                        Conclusion = verdict
                    }
            | None -> return { Ratio = ratio; Decisive = onScale.Result; Conclusion = Verdicts.ofRatio onScale }
        }
    let conclude (ratio: RatioTest) =
        let byRatio =
            { Ratio = ratio; Decisive = ratio.Result; Conclusion = Verdicts.ofRatio ratio }
        if run.Options.IsCautious then Result.defaultValue byRatio (judge ratio) else byRatio
    run.Attempt(AnalysisStep.IsotropyTest, Isotropy.likelihoodRatioWith options written)
    |> Option.map conclude
