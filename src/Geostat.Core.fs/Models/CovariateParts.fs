/// The parts of a model that are made of covariates and are no surface of their own: smooths, slopes, the effects that
/// are found from the data, and variation.
[<RequireQualifiedAccess>]
module internal Geostat.Core.CovariateParts

/// Such parts stand last in a model, in this order. Their parameters then have one order however it was written.
let private rank (part: Covariance) : int option =
    match part with
    | Smooth _ -> Some 0
    | RandomSlope _ -> Some 1
    | SpatialSlope _ -> Some 2
    | Covariates _ -> Some 3
    | Varying(Varied.Variance, _, _) -> Some 4
    | Varying(Varied.Nugget, _, _) -> Some 5
    | _ -> None

let isOne (part: Covariance) : bool = (rank part).IsSome

let private merge (parts: Covariance list) (next: Covariance) : Covariance list =
    match next, parts with
    | Varying(what, terms, slopes), Varying(same, earlier, known) :: rest when what = same ->
        Varying(what, List.distinct (earlier @ terms), known @ slopes) :: rest
    | _ -> next :: parts

/// Those of a model, in order, with one variation at most of each kind.
let ofModel (model: Covariance) : Covariance list =
    Covariance.parts model |> List.filter isOne |> List.sortBy rank |> List.fold merge [] |> List.rev

/// The model without them.
let rec without (model: Covariance) : Covariance =
    match model with
    | Sum parts ->
        match parts |> List.filter (isOne >> not) with
        | [ only ] when parts.Length > 1 -> without only
        | rest -> Sum(List.map without rest)
    | ByGroup(factor, separate, settings, inner) -> ByGroup(factor, separate, settings, without inner)
    | Coregional(separate, settings, inner) -> Coregional(separate, settings, without inner)
    | part -> if isOne part then Sum [] else part

/// Whether a model has so many parameters that each needs a prior.
let areShrunk (model: Covariance) : bool =
    Covariance.parts model
    |> List.exists (function
        | Covariates _ -> true
        | Varying(_, terms, _) -> terms |> List.exists (_.IsLinear >> not)
        | _ -> false)

/// The covariates and factors through which a model's covariance moves what is predicted. The factor of a random effect
/// is not among them.
let predictors (model: Covariance) : string list =
    Covariance.parts model
    |> List.collect Covariance.factors
    |> List.collect (function
        | Smooth(covariate, _)
        | RandomSlope(covariate, _, _)
        | SpatialSlope(covariate, _, _) -> [ covariate ]
        | Covariates(columns, _) -> columns
        | OverCovariates(_, _, ranges) -> List.map fst ranges
        | _ -> [])
    |> List.distinct

/// The covariates and factors that such parts read.
let columns (model: Covariance) : string list =
    let ofVariation (term: Variation) =
        match term with
        | Variation.Linear own -> Trend.columns own
        | Variation.Smooth column -> [ column ]
        | Variation.OverRegion -> []
    ofModel model
    |> List.collect (function
        | Varying(_, terms, _) -> List.collect ofVariation terms
        | RandomSlope(covariate, factor, _) -> [ covariate; factor ]
        | other -> predictors other)
    |> List.distinct

/// A trend with the straight line of each of a model's smooths, which their penalty leaves free.
let withLines (model: Covariance) (trend: Trend) : Trend =
    let lines =
        Covariance.parts model
        |> List.choose (function
            | Smooth(covariate, _) -> Some(Term.Covariate covariate)
            | _ -> None)
    match trend with
    | Regression(intercept, terms) when not lines.IsEmpty -> Regression(intercept, terms @ List.except terms lines)
    | _ -> trend
