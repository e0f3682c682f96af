/// What one covariate or factor does to the predictions: their mean over some sites of the data, when it has one value at
/// all of those and everything else is as it was (Friedman 2001). That takes in the trend and every part of the covariance.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PartialEffect

/// The sites that are averaged over.
[<Literal>]
let private Rows = 48

/// The values along a curve.
[<Literal>]
let private Steps = 21

/// A curve leaves out this share of the data at each end, which could not support it.
[<Literal>]
let private Tail = 0.01

/// Even steps over the bulk of a covariate, or its values if it has few.
let valuesAlong (data: float[]) : float[] =
    let sorted = Array.sort data
    let cut = int (Tail * float sorted.Length)
    match Array.distinct sorted with
    | few when few.Length <= Steps -> few
    | distinct ->
        let lowest, highest =
            if sorted[cut] < sorted[sorted.Length - 1 - cut] then
                sorted[cut], sorted[sorted.Length - 1 - cut]
            else
                distinct[0], Array.last distinct
        Array.init Steps (fun k -> lowest + (highest - lowest) * float k / float (Steps - 1))

/// The sites, which are all of the largest group, since an area lies in one.
let private sitesOf (fit: Fit) : Sites =
    let focused = Survey.focused fit.Problem.Survey
    let rows =
        Array.init focused.Length id
        |> Array.groupBy (fun k -> fit.Problem.Points.Group focused[k])
        |> Array.map snd
        |> Array.maxBy Array.length
    Importance.sitesAt (Vectors.pickWhole (Basis.evenRows Rows rows.Length) rows) fit

/// The mean of the signal when the sites are changed in each of some ways.
let meansUnder (execution: Execution) (changes: seq<Sites -> Sites>) (fit: Fit) : Result<Predictions, GeostatError> =
    let sites = sitesOf fit
    Kriging.predictAreas
        { KrigingOptions.standard with Execution = Execution.quiet execution }
        (changes |> Seq.map (fun change -> change sites, Array.create sites.Count 1.0))
        fit

/// The values of a covariate, or else the levels of a factor, and the mean at each. The estimates are taken as known.
let ofColumn (execution: Execution) (name: string) (fit: Fit) : Result<float[] * string[] * Predictions, GeostatError> =
    let data = fit.Likelihood.Survey.Sites
    let values = data.Covariates.TryFind name |> Option.fold (fun _ -> valuesAlong) [||]
    let levels = if values.Length > 0 then [||] else data.Factors[name].Levels

    let changes =
        [
            for value in values -> fun (sites: Sites) -> Sites.withCovariate name (Array.create sites.Count value) sites
            for level in levels -> fun (sites: Sites) -> Sites.withFactor name (Array.create sites.Count level) sites
        ]

    fit.Kept.Find(
        "at the estimates " + string fit.Problem.Survey.Focus,
        (fun _ -> true),
        (fun () -> Ok(Fit.plugIn fit.Alone))
    )
    |> Result.bind (meansUnder execution changes)
    |> Result.map (fun means -> values, levels, means)
