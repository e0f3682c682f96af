/// The text summary of a fit.
[<RequireQualifiedAccess>]
module internal Geostat.Core.FitText

open System
open Geostat.Core.Figures

let rec private describePart (part: Covariance) : string =
    let surface (geometry: Geometry) (family: string) =
        let exponent = Geometry.exponent geometry.Metric
        (if geometry.Anisotropy.IsIsotropic then "isotropic "
         elif geometry.Anisotropy.IsAlongAxes then "axis-aligned "
         else "anisotropic ")
        + family
        + (if exponent = 2.0 then ""
           elif exponent = 1.0 then " (city block)"
           else " (Minkowski " + figure exponent + ")")
    let title () = (Families.ofFactor part).Value.Title
    match part with
    | Nugget _ -> "nugget"
    | RandomEffect(factor, _) -> "random " + factor
    | Intrinsic(_, Fixed 1.0, geometry) -> surface geometry "linear"
    | Intrinsic(_, _, geometry)
    | Spatial(_, _, geometry) -> surface geometry (title ())
    | InTime(form, None, _, inner) -> $"{describePart inner} ({form.Name} in time)"
    | InTime(form, chosen, _, inner) ->
        $"{describePart inner} ({form.Name}, {(fst (Families.overTime (form, chosen))).Title} in time)"
    | OverCovariates(_, _, ranges) -> $"{title ()} over {Text.list (List.map fst ranges)}"
    | Smooth(covariate, _) -> $"smooth of {covariate}"
    | RandomSlope(covariate, factor, _) -> $"slope on {covariate} for each {factor}"
    | SpatialSlope(covariate, _, _) -> $"slope on {covariate} in space"
    | Covariates([ only ], _) -> $"effect of {only}"
    | Covariates(columns, _) -> $"effects of {columns.Length} covariates"
    | Varying(what, _, _) -> if what.IsNugget then "varying nugget" else "varying variance"
    | Product factors -> String.concat " × " (List.map describePart factors)
    | Sum _
    | ByGroup _
    | Coregional _ -> String.concat " + " (Covariance.parts part |> List.map describePart)

/// "anisotropic Matérn + nugget"
let model (fit: FitFacts) : string =
    let layout = fit.Problem.Layout
    let grouping =
        layout.Grouping |> Option.map (fun grouping -> ", by " + grouping.Factor) |> Option.defaultValue ""
    describePart layout.Model
    + grouping
    + (if layout.IsJoint then $", for {Text.list layout.Responses} jointly" else "")
    + (if fit.Problem.Response.AsScores then ", on normal scores"
       elif fit.Problem.Response.HasBoxCox then ", on a Box-Cox scale"
       else "")
    + String.concat
        ""
        [
            for response in 0 .. fit.Problem.Variances.Length - 1 do
                for family in Option.toList (fit.Problem.Response.Family response) do
                    (if layout.IsJoint then $", {layout.Responses[response]} as" else ", for")
                    + $" a {family.Title} response with the "
                    + (match family.Link with
                       | Transform.Logit -> "logit link"
                       | Transform.Log -> "log link"
                       | _ -> "link that it was given")
        ]

let private criteria (fit: FitFacts) : string =
    (if fit.IsPenalized then "Penalized log-likelihood " else "Log-likelihood ")
    + digits "F3" fit.LogLikelihood
    + "   AIC "
    + digits "F2" fit.Aic
    + "   BIC "
    + digits "F2" fit.Bic

let private header (fit: FitFacts) : string list =
    let engine =
        match fit.Likelihood.Engine with
        | Engine.Vecchia count -> $"vecchia engine with {count} neighbours"
        | Engine.Exact when fit.Problem.Kronecker.IsSome -> "exact engine with the Kronecker structure"
        | other -> other.Name + " engine"
    let ending =
        if fit.Problem.Parameterization.Free.Length = 0 then "nothing to estimate"
        elif fit.Converged then $"converged in {fit.Iterations} steps"
        else $"NOT converged after {fit.Iterations} steps"
    let method =
        (if fit.Problem.Response.HasFamily then "Laplace " else "")
        + (if fit.Likelihood.Method = Method.Reml then "REML" else "ML")
    let censored =
        match ResponseModel.sides fit.Problem.Response fit.Problem.Observed |> Array.sumBy (abs >> min 1.0) with
        | 0.0 -> ""
        | count -> $" ({Text.count (int64 count)} censored)"
    [
        "Model: " + model fit
        $"{method} on {Text.count (int64 fit.Problem.Survey.Count)} observations{censored}, {engine}, {ending}"
        criteria fit
    ]

let private parameters (fit: FitFacts) : string list =
    let practical = Map.ofList fit.PracticalRanges
    let row (estimate: Estimate) =
        let note =
            [
                if estimate.IsFixed then
                    "fixed"
                if estimate.AtBound then
                    "on its bound"
                if practical.ContainsKey estimate.Name then
                    "practical range " + figure practical[estimate.Name]
            ]
        [ estimate.Name; figure estimate.Value; optional estimate.StandardError; String.concat ", " note ]
    let title =
        if fit.Problem.Survey.Sites.IsLonLat then "Covariance (ranges in km)" else "Covariance"
    let minor =
        set (fit.Problem.Layout.Slots |> Seq.filter _.Label.IsMinor |> Seq.map _.Name)
    let shown = fit.Parameters |> List.filter (_.Name >> minor.Contains >> not)

    [
        ""
        title
        yield! table ([ ""; "estimate"; "std. error"; "" ] :: List.map row shown)
        if not minor.IsEmpty then
            $"  and {minor.Count} shrunken parameters, which mean little one by one"
    ]

let private correlations (fit: FitFacts) : string list =
    let names =
        [ for slot in fit.Uncertainty.Slots -> fit.Problem.Layout.Slots[slot].Name ]
    if names.Length < 2 || names.Length > 8 then
        []
    else
        let columns = List.take (names.Length - 1) names
        let row (i: int) (name: string) =
            name
            :: (columns
                |> List.mapi (fun j other -> if j <= i then digits "F2" (fit.Correlation(name, other)).Value else ""))
        "" :: "Correlation of the estimates" :: table (("" :: columns) :: List.mapi row names.Tail)

let private trend (fit: FitFacts) : string list =
    let row (c: Coefficient) =
        let ratio =
            c.StandardError
            |> Option.filter (fun error -> error > 0.0)
            |> Option.map (fun error -> digits "F2" (c.Value / error))
        [ c.Name; figure c.Value; optional c.StandardError; defaultArg ratio "" ]
    match fit.Coefficients with
    | [] -> [ ""; "Known mean " + figure fit.Problem.Design.Offset ]
    | coefficients -> "" :: "Trend" :: table ([ ""; "estimate"; "std. error"; "z" ] :: List.map row coefficients)

/// A posterior's intervals and its priors.
let posterior (sampled: Posterior) : string list =
    let basis =
        match sampled.EffectiveDraws with
        | Some effective -> $", from a sample worth {figure (Math.Round effective)} independent ones"
        | None -> if sampled.Priors.IsEmpty then "" else ", with the log-likelihood taken as quadratic"
    let draws = if sampled.Draws = 1 then "1 draw" else $"{sampled.Draws} draws"
    let row (each: PosteriorInterval) =
        each.Name :: List.map figure [ each.Median; each.Lower; each.Upper ]
    [
        $"Posterior (predictions average over {draws}{basis})"
        yield! table ([ ""; "median"; "2.5%"; "97.5%" ] :: List.map row sampled.Intervals)
        if not sampled.Priors.IsEmpty then
            ""
            "Priors"
            for prior in sampled.Priors do
                $"  {prior.Name} ~ {prior.Prior}, for {prior.Subject}"
    ]

let summary (fit: FitFacts) (warnings: seq<string>) : string =
    summary
        (header fit
         @ parameters fit
         @ correlations fit
         @ trend fit
         @ (Option.toList fit.Posterior |> List.collect (fun sampled -> "" :: posterior sampled)))
        warnings

let ofSum (whole: FitFacts) (parts: (string * FitFacts) list) (warnings: seq<string>) : string =
    let ofPart (name: string, part: FitFacts) =
        "" :: $"Part {name}" :: List.take 2 (header part) @ trend part
    Figures.summary
        ($"Sum of {parts.Length} likelihoods"
         :: criteria whole
         :: parameters { whole with PracticalRanges = [] }
         @ List.collect ofPart parts)
        warnings
