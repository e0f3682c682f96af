namespace Geostat.Core

/// <summary>
/// How much a model's predictions owe to each covariate: the mean squared change of its fitted values when that column
/// is shuffled, as a share of the sum over the covariates.
/// </summary>
/// <example><code>
/// let deep = Survey.create (sites |> Sites.withCovariate "depth" (sites.Coordinates 1)) survey.Values |> orFail
/// let curved = deep |> Likelihood.auto Trend.constant (Covariance.withSmooth "depth" model) |> Fit.maximize |> orFail
/// let shares = Importance.ofFit curved |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Importance =
    /// Each covariate is exchanged between this many pairs of rows.
    [<Literal>]
    let private Exchanges = 300

    /// The covariates and factors of a model whose covariance reads any, with those of its trend. Otherwise none.
    let internal columns (likelihood: Likelihood) : string list =
        match CovariateParts.predictors likelihood.Covariance, likelihood.Trend with
        | [], _ -> []
        | own, Regression(_, terms) -> List.distinct (List.collect Trend.columns terms @ own)
        | own, KnownMean _ -> own

    /// Some observations of the response that is predicted, as targets of its signal.
    let internal sitesAt (rows: int[]) (fit: Fit) : Sites =
        let survey = fit.Likelihood.Survey
        { Sites.select (Vectors.pickWhole rows (Survey.focused survey)) survey.Sites with
            Stack = None
        }

    /// Kriging in which no target depends on the others.
    let internal apart (execution: Execution) (fit: Fit) : KrigingOptions =
        let options = { KrigingOptions.standard with Execution = Execution.quiet execution }
        match ConditionedField.neighbourhood options fit with
        | Neighbourhood.Joint count -> { options with Neighbourhood = Neighbourhood.Nearest count }
        | _ -> options

    let private measure (execution: Execution) (fit: Fit) (names: string list) : Result<float[], GeostatError> =
        let count, random =
            (Survey.focused fit.Problem.Survey).Length, RandomStream.create 0 0
        let drawn () =
            let order = Array.init (max count Exchanges) (fun i -> i % count)
            RandomStream.shuffle order random
            sitesAt (Array.take Exchanges order) fit
        let own = drawn ()
        let others = drawn ()

        let shuffled (name: string) =
            match others.Covariates.TryFind name with
            | Some values -> Sites.withCovariate name values own
            | None -> { own with Factors = own.Factors.Add(name, others.Factors[name]) }

        result {
            let! gaussian = Ensemble.atEstimates execution fit
            let options = apart execution gaussian
            let! krige = PlugInKriging.prepare options gaussian
            let fitted (sites: Sites) =
                Query.create options.Execution gaussian.Problem None sites
                |> Result.bind (krige options.Execution)
                |> Result.map _.Means
            let! usual = fitted own
            let! changes = names |> Require.each (shuffled >> fitted >> Result.map (Vectors.plus -1.0 usual))
            let squares = changes |> Array.map (fun change -> Vectors.inner change change)
            return squares |> Array.map (fun square -> square / max 1e-300 (Array.sum squares))
        }

    let private nameIn (fit: Fit) : string =
        "importance " + string fit.Problem.Survey.Focus

    /// Gives a fit the shares that were saved with it, in the order of `columns`.
    let internal restore (shares: float[]) (fit: Fit) : unit = fit.Kept.Keep(nameIn fit, shares)

    /// The same as `ofFit`, on these threads.
    let ofFitWith (execution: Execution) (fit: Fit) : Result<(string * float) list, GeostatError> =
        match columns fit.Likelihood with
        | [] -> Ok []
        | names ->
            fit.Kept.Find(nameIn fit, (fun _ -> true), (fun () -> measure execution fit names))
            |> Result.map (List.ofArray >> List.zip names >> List.sortByDescending snd)

    /// The share of each covariate and factor, largest first. It is empty unless the model has a smooth, a slope that
    /// varies, a surface over covariates, or effects that are found from the data.
    let ofFit (fit: Fit) : Result<(string * float) list, GeostatError> = ofFitWith Execution.standard fit
