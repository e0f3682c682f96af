namespace Geostat.Core

/// What the other responses add to the prediction of one. Each of its values is left out in turn.
[<Sealed>]
type CokrigingGain internal (response: string, alone: Validation, joint: Validation) =
    /// Its name.
    member _.Response: string = response
    /// Kriged from its own other values, with a fit of its own.
    member _.Alone: Validation = alone
    /// Cokriged, from the other responses of the same row too.
    member _.Joint: Validation = joint

/// What an analysis of several responses finds beyond one of a single response.
[<RequireQualifiedAccess>]
module internal JointEvidence =
    /// Several responses are analyzed as they are written. Their posterior is sampled only for priors or draws that were
    /// asked for.
    let options (asked: AnalysisOptions) : AnalysisOptions =
        { asked with
            ChoosesScale = false
            MayAddSurface = false
            LooksForOutliers = false
            IsCautious = false
            Averaging =
                asked.Averaging
                |> Option.filter (fun posterior -> not posterior.GivenPriors.IsEmpty || posterior.KeptDraws.IsSome)
        }

    let independence (run: AnalysisRun) (fit: Fit) : RatioTest option =
        let test (options: RatioOptions) =
            Independence.likelihoodRatioWith options fit
        run.Attempt(
            AnalysisStep.IndependenceTest,
            Evidence.tested run fit (fun (made: RatioTest) -> made.Result.PValue) test
        )

    /// The model of the predicted response by itself, with whatever was fixed for it.
    let private modelAlone (fit: Fit) : Covariance =
        let slots, focus = fit.Problem.Layout.Slots, fit.Problem.Survey.Focus

        Covariance.ofOneResponse fit.Problem.Layout.Model
        |> Parameters.map (fun label _ ->
            slots
            |> Array.tryFind (fun slot ->
                slot.Label.Name = label.Name
                && slot.Group < 0
                && slot.Pair |> Option.forall ((=) (focus, focus))
                && not slot.IsFree)
            |> Option.fold (fun _ slot -> slot.Setting) Free)

    let gains (run: AnalysisRun) (fit: Fit) : CokrigingGain list =
        let validate =
            Validation.leaveOneOutWith { KrigingOptions.standard with Execution = run.Execution }

        let gain (name: string) =
            result {
                let! own = Fit.forResponse name fit
                let single =
                    { own.Likelihood with
                        Data = Survey.alone own.Likelihood.Survey
                        Model = modelAlone own
                        Response = ResponseModel.ofResponse own.Problem.Survey.Focus own.Likelihood.Response
                        Metric = None
                    }
                let! alone = Fit.maximizeWith run.Options.Fitting single |> Result.bind (Fit.plugIn >> validate)
                let! joint = validate (Fit.plugIn own)
                return CokrigingGain(name, alone, joint)
            }

        fit.Likelihood.Survey.Responses
        |> List.choose (fun name -> run.Attempt(AnalysisStep.SeparateFit name, gain name))
