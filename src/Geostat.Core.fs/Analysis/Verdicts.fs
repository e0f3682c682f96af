namespace Geostat.Core

/// What the data say of whether the correlation depends on direction.
[<RequireQualifiedAccess>]
type internal IsotropyVerdict =
    /// No clear dependence.
    | NoEvidence
    /// An anisotropic model fits better, but no more so than chance alignments of the sites can make it.
    | ChanceAlignment
    /// More dependence than chance would explain.
    | Anisotropic

/// What the data say of the nugget.
[<RequireQualifiedAccess>]
type internal NuggetVerdict =
    /// Its estimate is zero, or as good as zero.
    | Absent
    /// It is above zero by more than chance would explain.
    | Real
    /// A test cannot tell it from zero.
    | Doubtful
    /// There was no test, and nothing else settles it.
    | Untested

/// The rules by which an analysis reads its tests.
[<RequireQualifiedAccess>]
module internal Verdicts =
    /// The level of the tests.
    [<Literal>]
    let Significance = 0.05

    /// An estimate this many standard errors above zero needs no finer test.
    [<Literal>]
    let PlainlyAboveZero = 5.0

    /// A nugget below this share of the data's variance is rounding.
    [<Literal>]
    let private NegligibleNugget = 1e-8

    /// The share of the level that is given to the likelihood ratio of isotropy, beside the score test.
    [<Literal>]
    let private RatioShare = 0.02

    /// The p-value of a ratio test, with Bonferroni's allowance where a search over directions may have found chance
    /// stripes: for thin ones, and for any where the isotropic model finds nothing.
    let private discounted (test: RatioTest) : float =
        let problem, values = test.Fuller.Problem, test.Fuller.Results.Values
        if not test.Fuller.HasSpatialStructure then
            1.0
        elif Stripes.areIn problem.Layout values || not test.Simpler.HasSpatialStructure then
            test.Result.PValue * Stripes.chances problem values
        else
            test.Result.PValue

    /// A p-value for the likelihood ratio of isotropy that needs no simulation, and allows for its being a second test.
    let boundOfRatio (test: RatioTest) : float = min 1.0 (discounted test / RatioShare)

    /// From the test that holds its level, and the large-sample ratio test on the same scale.
    let ofIsotropy (decisive: TestResult) (test: RatioTest) : IsotropyVerdict =
        if decisive.PValue <= Significance then IsotropyVerdict.Anisotropic
        elif test.Result.PValue < Significance then IsotropyVerdict.ChanceAlignment
        else IsotropyVerdict.NoEvidence

    /// The nugget of a fit, if one serves every group.
    let nugget (fit: Fit) : Estimate option =
        fit.Problem.Layout.Slots
        |> Array.tryFind (fun slot -> slot.Role.IsNugget && not slot.IsSeparate)
        |> Option.map (fun slot -> fit[slot.Name])

    let nuggetInStandardErrors (fit: Fit) : float option =
        nugget fit
        |> Option.bind (fun estimate -> estimate.StandardError |> Option.map (fun error -> estimate.Value / error))

    /// Repeated sites with different values prove a nugget, and leave nothing to test.
    let ofNugget (fit: Fit) (test: RatioTest option) (variogram: Variogram option) : NuggetVerdict =
        let repeatsDiffer =
            variogram |> Option.bind _.Coincident |> Option.exists (fun bin -> bin.Semivariance > 0.0)
        match nugget fit, test with
        | Some estimate, _ when not estimate.IsFixed && estimate.Value < NegligibleNugget * fit.Problem.Variance ->
            NuggetVerdict.Absent
        | _, Some made -> if made.Result.PValue <= Significance then NuggetVerdict.Real else NuggetVerdict.Doubtful
        | Some estimate, None when estimate.Value > 0.0 && repeatsDiffer && not (Noise.varies fit.Problem.Points) ->
            NuggetVerdict.Real
        | _ when nuggetInStandardErrors fit |> Option.exists (fun distance -> distance >= PlainlyAboveZero) ->
            NuggetVerdict.Real
        | _ -> NuggetVerdict.Untested

    /// Whether a surface's correlation reaches further than the survey does.
    let outreachesSurvey (fit: Fit) : bool =
        fit.PracticalRangesByAxis
        |> List.exists (fun range -> not range.IsAbsent && range.Longest > fit.Problem.Spread.Extent)

    /// The nugget's share of the variance about the trend, if there is one nugget and a sill within the survey.
    let nuggetShare (fit: Fit) : float option =
        let layout = fit.Problem.Layout
        let variances =
            Array.zip layout.Slots fit.Results.Values |> Array.filter (fun (slot, _) -> slot.Role.IsLinear)
        nugget fit
        |> Option.filter (fun _ ->
            not (
                layout.IsIntrinsic
                || outreachesSurvey fit
                || variances |> Array.exists (fun (slot, _) -> slot.Group >= 0)
            ))
        |> Option.map (fun estimate -> estimate.Value / Array.sumBy snd variances)

    /// A normal error lies beyond this about once in 16,000.
    [<Literal>]
    let private Surprising = 4.0

    /// The positions in a validation of the observations that are far from their predictions, worst first, if there
    /// are over four times as many as chance gives.
    let surprises (validation: Validation) : int list =
        let scores = Validation.normalScores validation
        let far =
            [ 0 .. scores.Length - 1 ]
            |> List.filter (fun i -> abs scores[i] > Surprising)
            |> List.sortBy (fun i -> -(abs validation.StandardizedErrors[i]))
        if float far.Length > floor (8.0 * StandardNormal.above Surprising * float scores.Length) then
            far
        else
            []

    /// Under a response family, the rate, probability or mean of all the observations together.
    let overallLevel (fit: Fit) : float =
        let observed = Survey.alone fit.Problem.Observed
        let exposures =
            if fit.Problem.Survey.Scale.IsLogit then
                Sites.trials observed.Sites
            else
                Array.map exp (Sites.offsets observed.Sites)
        Array.sum observed.Response / Array.sum exposures

    /// Predictions that account for less of the variance than this are hardly better than the mean.
    [<Literal>]
    let private LeastSkill = 0.05

    /// The standard deviation of a validation's observations and, if it is worth naming, the share of their variance
    /// that is predicted.
    let skill (validation: Validation) : float * float option =
        let spread =
            MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation validation.Observed
        spread, Some(1.0 - (validation.Rmse / spread) ** 2.0) |> Option.filter (fun share -> share >= LeastSkill)
