namespace Geostat.Core

open System

/// A parameter's name and estimate.
type internal Stated = string * float

/// Something that a user should know about a fit. Code asks for the case; only `Diagnostic.word` has the sentences.
[<RequireQualifiedAccess>]
type internal Diagnostic =
    /// A free anisotropy was dropped, because the sites lie on a line.
    | SitesOnLine
    | PlainSpectrum
    | PooledSubsets
    /// The fit stopped where its covariance matrix becomes singular. A saved model does not keep the row.
    | Singular of row: int option
    | NotConverged of iterations: int
    /// Under ML, Laplace's approximation only rises towards values that the data do not support.
    | NoMaximumOfRareEvents
    /// Independent noise about the trend fits about as well.
    | NoStructure
    | AbsentSurface of variance: string
    /// One response's variance in a surface, or one term of a product-sum.
    | AbsentTerm of variance: string
    /// With more than two responses it may be a partial correlation that is ±1.
    | PerfectCorrelation of correlation: Stated
    | TimeRangeAtLimit of range: Stated * isLong: bool
    | RangeBeyondSites of range: Stated * extent: float * mayLoseSill: bool
    | RangesAtLimit
    | AnisotropyAtLimit
    | RangeBelowSpacing of range: Stated
    | Stripes of ratio: Stated
    /// With its family's advice, if that has any.
    | ShapeAtTop of shape: Stated * advice: string option
    | ShapeAtBottom of shape: Stated
    /// The same at either limit, in an analysis whose map does not rest on that estimate.
    | ShapeAveraged of shape: Stated
    | ResponseAtLimit of parameter: Stated * advice: string
    /// The information is singular in these parameters.
    | Inseparable of names: string list
    | Entangled of first: string * second: string * correlation: float
    | SecondMaximum of gap: float * values: Stated list
    /// Predictions take this many estimates as certain, from too few observations for that.
    | FewData of observations: int * parameters: int
    | FewEffectiveDraws of effective: float
    /// The Box-Cox power is, or may be, below zero.
    | NoMean
    /// The Box-Cox transform was given this shift, since the data have zeros.
    | ShiftedZeros of shift: float
    | Downweighted of rows: int list
    | CopiesCountedOnce of rows: int list

[<RequireQualifiedAccess>]
module internal Diagnostic =
    let private state ((name, value): Stated) : string = $"{name} ({Text.number value})"

    let word (diagnostic: Diagnostic) : string =
        match diagnostic with
        | Diagnostic.CopiesCountedOnce rows ->
            $"Repeated sites have identical values, so each was counted once. The copies are rows {Text.list (List.map string rows)}."
        | Diagnostic.SitesOnLine ->
            "The sites lie on a line, which says nothing of other directions, so an isotropic model was fitted."
        | Diagnostic.PlainSpectrum ->
            "The plain spectral likelihood is biased by the edges of the lattice, most of all for a long range. "
            + "Prefer the debiased form."
        | Diagnostic.PooledSubsets ->
            "Pooled subsets are treated as independent, so the standard errors are too small if the range is long "
            + "beside a subset."
        | Diagnostic.Singular row ->
            let place =
                row |> Option.map (fun row -> $" (at row {row})") |> Option.defaultValue ""
            $"The likelihood keeps rising until the covariance matrix is singular{place}, so the fit stopped there. "
            + "The data have no noise, or a row is repeated with the same value. Do not rely on the standard errors "
            + "of the parameters, and validate the predictions."
        | Diagnostic.NotConverged iterations ->
            $"The fit did not converge in {iterations} iterations. Allow more, fix a parameter, or simplify the model."
        | Diagnostic.NoMaximumOfRareEvents ->
            "ML has no proper maximum for these data: where events are this rare, Laplace's approximation to it keeps "
            + "rising with the variance. The covariance parameters shown are the estimates of REML, which has no such "
            + "fault. Use REML."
        | Diagnostic.NoStructure ->
            "The data show no spatial structure: independent noise about the trend fits about as well, so the "
            + "parameters of the surface mean little. Use the model none, or sample at shorter distances."
        | Diagnostic.AbsentSurface variance ->
            $"{variance} is zero: the data show no such surface, and its other parameters mean nothing. Remove it."
        | Diagnostic.AbsentTerm variance -> $"{variance} is zero: the data show no such part of the surface."
        | Diagnostic.PerfectCorrelation correlation ->
            $"{state correlation} is on its bound, and has no standard error: in that part of the model, one response "
            + "is a combination of the others. The model is valid, and can be used as it is."
        | Diagnostic.TimeRangeAtLimit(range, true) ->
            $"{state range} runs far beyond the duration of the survey: the surface hardly changes with time."
        | Diagnostic.TimeRangeAtLimit(range, false) ->
            $"{state range} is far below the usual interval between observations: one time says nothing of the next."
        | Diagnostic.RangeBeyondSites(range, extent, mayLoseSill) ->
            $"{state range} runs far beyond the extent of the sites ({Text.number extent}): the variogram does not "
            + "level off, so the range and the variance cannot be estimated apart. "
            + (if mayLoseSill then
                   "Use the linear or power model, or add a trend."
               else
                   "Add a trend, or read neither alone.")
        | Diagnostic.RangesAtLimit ->
            "The ranges ran up to their limit in some direction: the variogram does not level off there. Add a trend, "
            + "or fit fewer ranges."
        | Diagnostic.AnisotropyAtLimit ->
            "The anisotropy ran up to its limit. Fit it along the axes, or rescale a coordinate."
        | Diagnostic.RangeBelowSpacing range ->
            $"{state range} ran down to its limit, far below the spacing of the sites: the surface cannot be told "
            + "from a nugget."
        | Diagnostic.Stripes ratio ->
            $"{state ratio} is extreme: the data are modelled as stripes. Unless the ground is layered, check for an "
            + "effect of rows or tracks, or fit an isotropic model."
        | Diagnostic.ShapeAtTop(shape, Some advice) -> $"{state shape} ran up to its limit: {advice}"
        | Diagnostic.ShapeAtTop(shape, None) ->
            $"{state shape} ran up to the largest value that is valid. Fix it there, or try a smoother family."
        | Diagnostic.ShapeAtBottom shape ->
            $"{state shape} ran down to its limit: the surface is so rough that it acts like a nugget. Try the "
            + "exponential model."
        | Diagnostic.ShapeAveraged shape ->
            $"{state shape} ran to a limit in the best single fit, so do not read much into it. The map does not rest on that estimate."
        | Diagnostic.ResponseAtLimit(parameter, advice) -> $"{state parameter} ran to a limit. {advice}"
        | Diagnostic.Inseparable [ name ] ->
            $"The data say nothing of {name}, which has no standard error. Fix it, or simplify the model."
        | Diagnostic.Inseparable names ->
            $"The data cannot separate {Text.list names}, which have no standard errors. Fix one of them, or simplify "
            + "the model."
        | Diagnostic.Entangled(first, second, correlation) ->
            $"The data can hardly separate {first} from {second} (their estimates have a correlation of "
            + $"{Text.number (Math.Round(correlation, 4))}). Read neither alone."
        | Diagnostic.SecondMaximum(gap, values) ->
            let describe ((name, value): Stated) =
                name + " " + value.ToString("G4", Globalization.CultureInfo.InvariantCulture)
            $"The likelihood has a second maximum only {Text.number (Math.Round(gap, 3))} lower, at "
            + $"{Text.list (List.map describe values)}. The standard errors do not allow for it: look at the profile "
            + "likelihood."
        | Diagnostic.FewData(observations, parameters) ->
            $"Prediction intervals take the {parameters} estimated parameters as certain, and with {observations} "
            + "observations that makes them too narrow."
        | Diagnostic.FewEffectiveDraws effective ->
            $"The sample of the posterior is worth only {Text.number (Math.Round effective)} independent draws, so its "
            + "intervals and those of the predictions are rough. Ask for more draws (PosteriorOptions.withDraws), or "
            + "simplify the model."
        | Diagnostic.NoMean ->
            "With lambda below zero a prediction has no mean or variance, so the median is given, and as its standard "
            + "error half the width of the central 68% interval. Fix lambda at 0 for means."
        | Diagnostic.ShiftedZeros shift ->
            $"The data have zeros, so {Text.number shift} was added to every value before the Box-Cox transform. "
            + "Predictions have it taken off again, and are never negative."
        | Diagnostic.Downweighted [ row ] ->
            $"Row {row} is far from all of its neighbours, and was given almost no weight. Check it for a mistake."
        | Diagnostic.Downweighted rows ->
            $"{rows.Length} observations are far from all of their neighbours, and were given almost no weight: rows "
            + $"{Text.list (List.map string rows)}. Check them for mistakes; if they are right, extreme values are more "
            + "likely than the predictions say."
