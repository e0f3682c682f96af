namespace Geostat.Core

open System

/// <summary>
/// Surviving a slipped decimal point. An observation is an outlier if the others predict it to be many standard errors
/// away, and none of its neighbours agrees with it. So a true hot spot, which has such neighbours or goes away under
/// the model's transform, stays on the map.
/// </summary>
/// <example><code>
/// let robust = fit |> Outliers.downweight |> orFail
/// let suspects = robust.Outliers
/// </code></example>
[<RequireQualifiedAccess>]
module Outliers =
    /// The nearest observations that are asked whether they agree: about the ring of those that touch its place.
    [<Literal>]
    let private Neighbours = 8

    /// A neighbour agrees if it goes this share of the way from the neighbours' median to the observation.
    [<Literal>]
    let private Agreement = 0.5

    /// An observation is a suspect this many robust standard errors from its prediction, under a fit that it may have
    /// spoilt. It is then judged under a fit that it has not.
    [<Literal>]
    let private Suspicious = 4.0

    /// An outlier is at least this many standard errors away. Real errors have longer tails than the normal, and taking
    /// those out would leave the intervals too narrow.
    [<Literal>]
    let private Gross = 6.0

    /// It must also be so far out that clean Gaussian data have one in this share of surveys at most.
    [<Literal>]
    let private FalseAlarms = 0.001

    /// More suspects than this share of the data are the shape of its distribution, and only the worst are tried.
    [<Literal>]
    let private MostShare = 0.05

    /// Suspects that hold less than this share of the squared errors have hardly moved the estimates.
    [<Literal>]
    let private Harmless = 0.05

    /// A large survey's estimates are still a good start unless the suspects hold more than all of the others do.
    [<Literal>]
    let private Ruinous = 1.0

    /// A gross outlier can hide a lesser one, so the search is repeated this many times at most.
    [<Literal>]
    let private Rounds = 3

    let private median (values: float[]) : float =
        MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(Array.copy values)

    /// The function that gives the positions of an observation's nearest others in its group and response.
    let private neighboursIn (execution: Execution) (problem: Problem) : int -> int[] =
        let cells, cellOf =
            Points.cells problem.Points, Array.zeroCreate problem.Points.Count
        let axes = Proximity.place (Proximity.even problem.Spread) problem.Points
        let trees =
            cells |> Array.map (fun members -> lazy (KdTree.create execution (Ordering.arrange members axes)))
        cells |> Array.iteri (fun cell -> Array.iter (fun i -> cellOf[i] <- cell))
        fun i ->
            let members = cells[cellOf[i]]
            let search =
                NearestSearch.create (min members.Length (Neighbours + 1)) trees[cellOf[i]].Value
            Array.init (NearestSearch.findAt search axes i) (fun k -> members[search.Indices[k]])
            |> Array.filter ((<>) i)

    /// The leave-one-out errors in standard errors, which do not count what an outlier was given.
    let internal standardized (execution: Execution) (fit: Fit) : Result<float[], GeostatError> =
        let options = { KrigingOptions.standard with Execution = Execution.quiet execution }
        result {
            // Censored values take part as their Gaussian pseudo-observations.
            let! gaussian = Ensemble.atEstimates options.Execution fit
            let! held = Holdout.oneOut options.Execution (ConditionedField.neighbourhood options gaussian) gaussian
            return
                Array.map2
                    (fun error variance -> if error = 0.0 then 0.0 else error / sqrt variance)
                    held.Errors
                    (Holdout.ordinaryVariances gaussian.Problem held)
        }

    /// The observations that stand out, from their predictions and from every neighbour, and are not yet downweighted.
    /// A censored value or an observation of a family is never one.
    let private suspects (neighboursOf: int -> int[]) (fit: Fit) (scores: float[]) : Outlier[] =
        let problem, design = fit.Problem, fit.Problem.Design
        let residuals = design.Residuals
        fit.Results.Trend.Shift
        |> Array.iteri (fun j shift ->
            Vectors.addScaled -shift design.Data.Data (design.Data.Start j) residuals 0 residuals.Length)
        let sides = ResponseModel.sides problem.Response problem.Observed
        let measured =
            [| 0 .. scores.Length - 1 |]
            |> Array.filter (fun i -> sides[i] = 0.0 && (problem.Response.Family(problem.Points.Response i)).IsNone)
        let centre, known = median (Vectors.pick measured scores), set fit.Outliers
        let scale =
            median (measured |> Array.map (fun i -> abs (scores[i] - centre))) / StandardNormal.quantile 0.75
        let lowest =
            Array.init problem.Variances.Length (fun own -> Array.min (Survey.ofResponse own problem.Observed).Response)
        let isolated (i: int) =
            match neighboursOf i |> Array.map (Array.get residuals) with
            | around when around.Length >= 3 ->
                let usual = median around
                let gap = residuals[i] - usual
                let expected = problem.Survey.Response[i] - gap
                if around |> Array.forall (fun other -> (other - usual) / gap < Agreement) then
                    Some
                        {
                            Position = i
                            Expected =
                                problem.Transforms[problem.Points.Response i]
                                |> Option.fold
                                    (fun value boxCox ->
                                        max lowest[problem.Points.Response i] (BoxCox.back boxCox value))
                                    expected
                        }
                else
                    None
            | _ -> None
        measured
        |> Array.filter (fun i -> abs (scores[i] - centre) > Suspicious * min 1.0 scale && not (known.Contains i))
        |> Array.sortBy (fun i -> -(abs (scores[i] - centre)))
        |> Seq.choose isolated
        |> Seq.filter (fun outlier -> Double.IsFinite outlier.Expected)
        |> Seq.truncate (max 2 (int (MostShare * float scores.Length)))
        |> Array.ofSeq

    /// Whether an error is gross, also beside the errors round it, since some parts of a survey are rougher than others.
    let private isGross (neighboursOf: int -> int[]) (fit: Fit) (scores: float[]) : Outlier -> bool =
        let n, suspected = scores.Length, set fit.Outliers
        let freedom =
            max 1 (n - suspected.Count - fit.Problem.Design.Rank - fit.Problem.Parameterization.Free.Length)
        let limit =
            max Gross -(Student(float freedom).Quantile(max 1e-9 (0.5 * FalseAlarms / float n)))
        fun outlier ->
            let around =
                neighboursOf outlier.Position |> Array.filter (suspected.Contains >> not)
            let roughness =
                sqrt ((around |> Array.sumBy (fun i -> scores[i] * scores[i])) / float (max 1 around.Length))
            abs scores[outlier.Position] > max limit (Suspicious * roughness)

    let private withOutliers (outliers: Outlier[]) (likelihood: Likelihood) : Likelihood =
        { likelihood with
            Response = { likelihood.Response with Outliers = Some(Array.sortBy _.Position outliers) }
        }

    /// The same estimates with other outliers.
    let private relabel (outliers: Outlier[]) (fit: Fit) : Fit =
        let likelihood = withOutliers outliers fit.Likelihood
        if outliers = fit.Problem.Response.Downweighted then
            Fit(likelihood, { fit.Problem with Response = likelihood.Response }, fit.Results, kept = fit.Kept)
        else
            Fit(likelihood, Problem.withResponse likelihood.Response fit.Problem.Transforms fit.Problem, fit.Results)

    /// Whether some outliers hold enough of the squared residuals of a fit on the formula's scale to have spoilt it.
    let internal haveSpoilt (outliers: Outlier[]) (fit: Fit) : bool =
        let problem = fit.Problem
        let share (outlier: Outlier) =
            pown (problem.Observed.Response[outlier.Position] - outlier.Expected) 2
            / problem.Variances[problem.Points.Response outlier.Position]
        Array.sumBy share outliers > Harmless * float problem.Survey.Count

    /// Fits again with these outliers: afresh if they have spoilt the estimates, and otherwise from the estimates.
    let internal refit
        (options: FitOptions)
        (afresh: bool)
        (outliers: Outlier[])
        (fit: Fit)
        : Result<Fit, GeostatError> =
        let likelihood =
            withOutliers
                outliers
                (if afresh && options.MaxIterations > 0 && not fit.Problem.Layout.IsShrunk then
                     fit.Unfitted
                 else
                     Likelihood.withCovariance fit.Restart fit.Likelihood)
        Fit.maximizeBy
            { Shortcuts.None with IsNear = not afresh }
            { options with Search = options.Search && afresh && not likelihood.Response.CensorsZeros }
            { likelihood with Algorithm = fit.GeneralEngine }

    /// The fit with each outlier given an error of its own, as large as its distance from what its neighbours suggest.
    /// `Fit.Outliers` and a warning name them. Do this before `Posterior.average`.
    let downweightWith (options: FitOptions) (fit: Fit) : Result<Fit, GeostatError> =
        let execution = options.Execution
        let neighboursOf = neighboursIn execution fit.Problem
        let rec search (rounds: int) (current: Fit) =
            result {
                Execution.report "Looking for outliers" (1.0 - float rounds / float Rounds) execution
                let! scores = standardized execution current
                let known, found =
                    current.Problem.Response.Downweighted, suspects neighboursOf current scores
                let squares (outliers: Outlier[]) =
                    outliers |> Array.sumBy (fun outlier -> scores[outlier.Position] ** 2.0)
                let isHarmful (outliers: Outlier[]) =
                    squares outliers > Harmless * (Vectors.inner scores scores - squares known)
                let afresh =
                    fit.Problem.Survey.Count <= Objective.LargeSurvey
                    || squares found > Ruinous * (Vectors.inner scores scores - squares known - squares found)
                if found.Length = 0 then
                    return current
                else
                    let all, isSpoilt = Array.append known found, isHarmful found
                    let! trial = if isSpoilt then refit options afresh all current else Ok(relabel all current)
                    // An outlier in one response makes the others of its sample look wrong, until it is downweighted.
                    let! trialScores =
                        if isSpoilt || fit.Problem.Layout.IsJoint then standardized execution trial else Ok scores
                    let confirmed = Array.filter (isGross neighboursOf trial trialScores) found
                    if confirmed.Length = 0 then
                        return current
                    else
                        let! next =
                            if isSpoilt && confirmed.Length = found.Length then
                                Ok trial
                            else
                                refit options false (Array.append known confirmed) trial
                        return! if rounds > 1 && isHarmful confirmed then search (rounds - 1) next else Ok next
            }
        result {
            do! Likelihood.allows [ Feature.Downweighting ] fit.Likelihood
            do!
                Require.suitable
                    fit.Posterior.IsNone
                    "The fit already has a posterior, which downweighting would change."
                    "Downweight first, and then average."
            return! search Rounds (relabel fit.Problem.Response.Downweighted fit)
        }

    /// The same with the standard options.
    let downweight (fit: Fit) : Result<Fit, GeostatError> = downweightWith FitOptions.standard fit
