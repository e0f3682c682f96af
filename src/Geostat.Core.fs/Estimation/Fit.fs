namespace Geostat.Core

open System

/// The trend of a fit, as coefficients of the design's orthonormal columns.
[<NoEquality; NoComparison>]
type internal TrendEstimate =
    {
        /// What generalized least squares adds to the least-squares coefficients.
        Shift: float[]
        Covariance: Matrix
    }

[<RequireQualifiedAccess>]
module internal TrendEstimate =
    /// What a saved model adds to `Shift`. A family's least-squares trend is only a start, which a later release may
    /// find in another way, so its whole coefficients are saved.
    let savedOrigin (problem: Problem) : float[] =
        if problem.Response.HasFamily then
            problem.Design.LeastSquares
        else
            Array.zeroCreate problem.Design.Rank

/// How the predictions of a fit with no posterior allow for the uncertainty of its estimates.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Allowance =
    /// They take the estimates as known.
    | PlugIn
    /// They average over draws that are sampled when first needed.
    | Undrawn
    /// They average over these draws, as a saved model has them. There are none where that would hardly matter.
    | Drawn of ParameterDraw[]

/// The numbers that a fit found. With its likelihood, they are all that a saved model needs.
[<NoEquality; NoComparison>]
type internal FitResults =
    {
        /// The value of every slot.
        Values: float[]
        AtBound: bool[]
        Uncertainty: Uncertainty
        Information: Information
        Trend: TrendEstimate
        /// With any penalty.
        LogLikelihood: float
        Penalty: PenaltyEffect option
        Converged: bool
        Iterations: int
        /// The standard error of each response's Box-Cox power. It may be empty.
        PowerErrors: float option[]
        Posterior: Posterior option
        Allowance: Allowance
        /// Only in the fit of a latent likelihood's pseudo-data, which is what predictions are made from.
        Mode: LatentMode option
        /// A saved model keeps only those that later steps ask for: `NoStructure` and `Singular`.
        Diagnostics: Diagnostic list
        /// The diagnostics as they were worded when the fit was made.
        Warnings: string list
    }

/// The fit of a sum of likelihoods. Each part is a fit of its own, with what the others say of the shared parameters as a
/// penalty.
[<NoEquality; NoComparison>]
type internal SumOfFits =
    {
        Fits: (string * Fit)[]
        Common: string list
        /// The position of the part that is predicted.
        InFocus: int
        Total: float
        /// That of the penalties that a user gave.
        TotalPenalty: PenaltyEffect
        TotalCount: int
        HasConverged: bool
    }

/// A fitted model. It is immutable, and safe to share between threads.
and [<Sealed; StructuredFormatDisplay("{Display}")>] Fit
    internal
    (likelihood: Likelihood, problem: Problem, results: FitResults, ?savedShift: float[], ?kept: Memo, ?sum: SumOfFits)
    =
    let memo = kept |> Option.defaultWith Memo
    let slots = problem.Layout.Slots
    let isReml = problem.Method = Method.Reml
    let kernel = lazy (problem.Kernel results.Values)
    let position (name: string) =
        slots |> Array.tryFindIndex (fun slot -> slot.Name = name)

    let estimate (i: int) (slot: Slot) : Estimate =
        {
            Name = slot.Name
            Value = results.Values[i]
            StandardError = Uncertainty.standardError results.Uncertainty i
            IsFixed = not slot.IsFree
            AtBound = results.AtBound[i]
        }

    let power (response: int) : Estimate option =
        problem.Transforms[response]
        |> Option.filter _.Ranked.IsNone
        |> Option.map (fun boxCox ->
            let isFree, (lowest, highest) =
                Array.contains response problem.FreePowers, problem.Response.LambdaBounds
            {
                Name = problem.PowerName response
                Value = boxCox.Lambda
                StandardError = Array.tryItem response results.PowerErrors |> Option.flatten
                IsFixed = not isFree
                AtBound = isFree && (boxCox.Lambda <= lowest || boxCox.Lambda >= highest)
            })

    let coefficients: Lazy<Coefficient list> =
        lazy
            (let design = problem.Design
             let contrasts = Design.userContrasts design
             let values =
                 Matrix.apply contrasts (Array.map2 (+) design.LeastSquares results.Trend.Shift)
             // The level of an intrinsic surface is arbitrary, and so is the variance of whatever includes it.
             let level =
                 lazy (Matrix.apply design.Data (Array.create problem.Survey.Count 1.0) |> Array.take design.Rank)
             let coefficient (j: int) (column: Column) : Coefficient =
                 let contrast = Matrix.row j contrasts
                 let isArbitrary =
                     problem.Layout.IsIntrinsic && abs (Vectors.inner contrast level.Value) > 1e-6
                 let variance = Symmetric.form results.Trend.Covariance contrast
                 {
                     Name = column.Name
                     Value =
                         values[j]
                         + (if column.Factors.IsEmpty then
                                Option.fold (fun _ -> BoxCox.constant) 0.0 problem.Transforms[column.Response]
                            else
                                0.0)
                     StandardError = if isArbitrary || variance < 0.0 then None else Some(sqrt variance)
                 }
             design.Columns |> Array.mapi coefficient |> List.ofArray)

    let penalty =
        sum
        |> Option.map _.TotalPenalty
        |> Option.orElse results.Penalty
        |> Option.defaultValue { Amount = 0.0; Shrinkage = 0.0 }

    /// What was maximized, with the engine that was used. Of a sum, it is the part that is predicted, with what the others
    /// say of the shared parameters as a penalty.
    member _.Likelihood: Likelihood = likelihood
    /// The covariance parameters, free and fixed, and then those of a response family or the power of a Box-Cox
    /// transform. The standard errors of the others take that power as known, since it sets their scale.
    member _.Parameters: Estimate list =
        match sum with
        | Some whole ->
            [
                for part, fit in whole.Fits do
                    for own in fit.Parameters -> { own with Name = Likelihood.nameInSum whole.Common part own.Name }
            ]
            |> List.distinctBy _.Name
            |> List.sortBy (fun own -> not (List.contains own.Name whole.Common))
        | None ->
            (slots |> Array.mapi estimate |> List.ofArray)
            @ List.choose power [ 0 .. problem.Transforms.Length - 1 ]

    /// The covariance parameter of this name. Raises `KeyNotFoundException` if there is none.
    member this.Item
        with get (name: string): Estimate =
            match this.Parameters |> List.tryFind (fun own -> own.Name = name), position name with
            | Some found, _ -> found
            | None, Some i -> estimate i slots[i]
            | None, None ->
                let error = GeostatError.UnknownParameter(name, this.Parameters |> List.map _.Name)
                raise (Collections.Generic.KeyNotFoundException error.Message)

    /// How the surfaces change with time, if they do.
    member _.Form: SpaceTime option = problem.Layout.Form

    /// Of several responses, or of the parts of a sum, the one that is predicted.
    member _.Predicted: string option =
        sum
        |> Option.map (fun whole -> fst whole.Fits[whole.InFocus])
        |> Option.orElse (Array.tryItem problem.Survey.Focus problem.Layout.Responses)

    /// The correlation of two estimates, if both have a standard error and, in a sum, one part has both.
    member _.Correlation(first: string, second: string) : float option =
        let within (whole: SumOfFits) (part: string, fit: Fit) =
            let own (name: string) =
                fit.Parameters |> List.tryFind (fun each -> Likelihood.nameInSum whole.Common part each.Name = name)
            (own first, own second)
            ||> Option.map2 (fun a b -> fit.Correlation(a.Name, b.Name))
            |> Option.flatten
        match sum with
        | Some whole -> Array.tryPick (within whole) whole.Fits
        | None ->
            Option.map2 (Uncertainty.correlation results.Uncertainty) (position first) (position second)
            |> Option.flatten

    /// The coefficients of the trend.
    member _.Coefficients: Coefficient list = coefficients.Value
    /// The covariance model with every parameter fixed at its estimate.
    member _.Covariance: Covariance =
        ParameterLayout.withSettings (fun i -> Fixed results.Values[i]) problem.Layout
    /// The maximized log-likelihood, with the constants that nlme and spmodel use, and with any penalty.
    member _.LogLikelihood: float =
        sum |> Option.fold (fun _ whole -> whole.Total) results.LogLikelihood
    /// What penalties add to it.
    member _.Penalty: float = penalty.Amount

    /// The number of free covariance parameters, and under ML of coefficients.
    member _.ParameterCount: int =
        let own =
            ParameterLayout.effectiveCount problem.Layout
            + problem.FreePowers.Length
            + (if isReml then 0 else problem.Design.Rank)
        sum |> Option.fold (fun _ whole -> whole.TotalCount) own

    /// The number that AIC and BIC count. It is `ParameterCount`, less the share of each that a penalty has settled.
    member this.EffectiveParameterCount: float =
        float this.ParameterCount - penalty.Shrinkage

    /// Akaike's information criterion, from the log-likelihood without any penalty. Lower is better.
    member this.Aic: float =
        -2.0 * (this.LogLikelihood - penalty.Amount) + 2.0 * this.EffectiveParameterCount

    /// The Bayesian information criterion, on the number of observations or, under REML, of contrasts.
    member this.Bic: float =
        let count (fit: Fit) =
            fit.Problem.Survey.Count - (if fit.Problem.Method = Method.Reml then fit.Problem.Design.Rank else 0)
        -2.0 * (this.LogLikelihood - penalty.Amount)
        + log (float (Array.sumBy count this.Addends)) * this.EffectiveParameterCount

    /// The fit of each part of a sum, or else just itself.
    member internal this.Addends: Fit[] =
        sum |> Option.fold (fun _ whole -> Array.map snd whole.Fits) [| this |]

    member internal _.Sum: SumOfFits option = sum

    /// Of a sum, the part that is predicted.
    member internal this.Alone: Fit =
        sum |> Option.fold (fun _ whole -> snd whole.Fits[whole.InFocus]) this

    static member internal OfSum(whole: SumOfFits) : Fit =
        let part = snd whole.Fits[whole.InFocus]
        Fit(part.Likelihood, part.Problem, part.Results, kept = part.Kept, sum = whole)

    member internal _.Kept: Memo = memo

    /// What it keeps the likelihood at its estimates under, with the derivatives there. Unless the model is shrunk, any
    /// free powers are its last coordinates.
    static member internal TopName: string = "top"

    /// For each surface, the distance along its longest axis at which the correlation falls to 0.05, by the name of
    /// that range.
    member this.PracticalRanges: (string * float) list =
        [ for range in this.PracticalRangesByAxis -> range.Name, range.Longest ] |> List.distinctBy fst

    /// The same along every axis, for each surface that has a sill and for each group if they differ.
    member internal _.PracticalRangesByAxis: PracticalRange list =
        PracticalRanges.ofValues problem.Layout results.Values

    /// Whether the fit has a surface that does better than independent noise about the trend.
    member _.HasSpatialStructure: bool =
        problem.Layout.Surfaces
        |> Array.exists (ParameterLayout.isAbsent problem.Layout results.Values >> not)
        && not (List.contains Diagnostic.NoStructure results.Diagnostics)

    /// The information that the standard errors come from. A response family or censored values have the observed
    /// information, and say `Average`.
    member _.Information: Information = results.Information
    /// Whether the optimizer reached a maximum.
    member _.Converged: bool =
        sum |> Option.fold (fun _ whole -> whole.HasConverged) results.Converged
    /// The number of scoring steps to the maximum, not counting the search for where to start them.
    member _.Iterations: int = results.Iterations
    /// What a user should know before relying on the fit.
    member this.Warnings: string list =
        match sum with
        | Some whole ->
            [
                if not whole.HasConverged then
                    yield "The sum did not reach its maximum."
                for part, fit in whole.Fits do
                    for warning in fit.Warnings -> $"{part}: {warning}"
            ]
        | None -> likelihood.Survey.Sites.Cautions @ results.Warnings @ List.map Diagnostic.word this.Notices
    /// The posterior of the parameters, after `Posterior.average`.
    member _.Posterior: Posterior option = results.Posterior
    /// The positions, from 0, of the observations that `Outliers.downweight` gave almost no weight.
    member _.Outliers: int list =
        [ for outlier in problem.Response.Downweighted -> outlier.Position ]

    /// The metric in which Vecchia's neighbours are chosen: the one that the fit was made with, or else its own.
    member internal _.NeighbourMetric: float[][] =
        Likelihood.pinnedMetric problem likelihood
        |> Option.defaultWith (fun () -> NeighbourMetric.ofValues problem results.Values)

    member internal this.Notices: Diagnostic list =
        Diagnosis.ofPredictions problem results.Posterior (results.Allowance.IsPlugIn || this.CannotAverage)

    /// Whether there is no posterior to sample: Student's t has no variance, or the matrix is all but singular.
    member internal this.CannotAverage: bool =
        problem.Survey.Count < problem.Design.Rank + Diagnosis.LeastContrasts || this.EndsSingular

    /// Whether the fit stopped where its covariance matrix becomes singular.
    member internal _.EndsSingular: bool = results.Diagnostics |> List.exists _.IsSingular

    /// The trend's coefficients as a saved model has them. A loaded model keeps what was stored, which the sum would
    /// round differently on another processor.
    member internal _.SavedShift: float[] =
        savedShift
        |> Option.defaultWith (fun () -> Vectors.plus 1.0 (TrendEstimate.savedOrigin problem) results.Trend.Shift)

    /// The same fit, with this as the response that is predicted.
    member internal this.FocusedOn(response: int) : Fit =
        if response = problem.Survey.Focus then
            this
        else
            Fit(
                { likelihood with Data = { likelihood.Data with Focus = response } },
                Problem.focusOn response problem,
                results,
                ?savedShift = savedShift,
                kept = memo
            )

    member internal _.Problem: Problem = problem
    member internal _.Results: FitResults = results
    member internal _.Kernel: Kernel = kernel.Value

    member internal this.Facts: FitFacts =
        {
            Likelihood = likelihood
            Problem = problem
            Parameters = this.Parameters
            PracticalRanges = this.PracticalRanges
            Uncertainty = results.Uncertainty
            Correlation = this.Correlation
            Coefficients = this.Coefficients
            LogLikelihood = this.LogLikelihood
            IsPenalized = penalty.Amount <> 0.0
            Aic = this.Aic
            Bic = this.Bic
            Converged = this.Converged
            Iterations = this.Iterations
            Posterior = this.Posterior
        }

    member internal this.Display: string =
        match sum with
        | Some whole -> FitText.ofSum this.Facts [ for part, fit in whole.Fits -> part, fit.Facts ] this.Warnings
        | None -> FitText.summary this.Facts this.Warnings

    /// The same as `Fit.summary`.
    override this.ToString() : string = this.Display

    /// The engine for the same model with other rows or noise, which may lack the structure that made this one fast.
    member internal _.GeneralEngine: Engine =
        if likelihood.Engine.IsLattice || (likelihood.Engine.IsExact && problem.Kronecker.IsSome) then
            Engine.Auto Engines.UsualNeighbours
        else
            likelihood.Engine

    /// The likelihood with nothing that this fit found: no starting values, neighbours or outliers.
    member internal _.Unfitted: Likelihood =
        let response = likelihood.Response
        { likelihood with
            Model =
                ParameterLayout.withSettings
                    (fun i -> if slots[i].IsFree then Free else slots[i].Setting)
                    problem.Layout
            Response =
                { response with
                    Powers = response.Powers |> Array.map (fun own -> if own.IsFixed then own else Free)
                    Outliers = None
                }
            Metric = None
            Reference = None
        }

    /// The model with its free parameters starting at their estimates, for a refit nearby.
    member internal _.Restart: Covariance =
        ParameterLayout.withSettings
            (fun i -> if slots[i].IsFree then StartAt results.Values[i] else slots[i].Setting)
            problem.Layout
