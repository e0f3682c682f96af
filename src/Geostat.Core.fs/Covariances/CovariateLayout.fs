/// Laying out the parts of a model that `CovariateParts` lists. `data` are the sites that fix their bases.
[<RequireQualifiedAccess>]
module internal Geostat.Core.CovariateLayout

[<Literal>]
let MostCovariates = 100

/// The curves of all covariates have about this many functions together, and each has from 4 to 12.
[<Literal>]
let private CurveFunctions = 120

/// Names the slopes of a variation. One that is shrunk has none if there is nothing for it to multiply.
let private named (data: Sites) (model: Covariance) (part: Covariance) : Result<Covariance list, GeostatError> =
    let isThere (what: Varied) =
        Parameters.list model
        |> List.exists (fun (label, setting) ->
            setting <> Fixed 0.0 && (if what.IsNugget then label.Role.IsNugget else label.IsAmplified))

    match part with
    | Varying(what, terms, _) when not (isThere what) ->
        Require.suitable
            (not (List.exists (fun (term: Variation) -> term.IsLinear) terms))
            (if what.IsNugget then
                 "The model has no nugget to vary."
             else
                 "The model has no surface whose variance could vary.")
            "Give it one, or leave the variation out."
        |> Result.map (fun () -> [])
    | Varying(what, written, slopes) ->
        result {
            let terms, given = VariationBasis.ordered written, Map.ofList slopes
            let! names = VariationBasis.create data terms |> Result.map (Array.collect fst)
            for name, setting in slopes do
                do!
                    Require.that (not setting.IsFixed || Array.contains name names) (fun () ->
                        GeostatError.UnknownParameter(
                            Parameters.slopeName what name,
                            [ for known in names -> Parameters.slopeName what known ]
                        ))
            return [ Varying(what, terms, [ for name in names -> name, defaultArg (given.TryFind name) Free ]) ]
        }
    | Covariates(columns, _) ->
        Require.suitable
            (columns.Length >= 1 && columns.Length <= MostCovariates && List.distinct columns = columns)
            $"There are {columns.Length} covariates. There must be from 1 to {MostCovariates}, each named once."
            "Choose among them."
        |> Result.map (fun () -> [ part ])
    | _ -> Ok [ part ]

/// The model with those parts last, and every slope of a variation named.
let speltOut (data: Sites) (model: Covariance) : Result<Covariance, GeostatError> =
    match CovariateParts.ofModel model with
    | [] -> Ok model
    | parts ->
        parts
        |> Require.each (named data model)
        |> Result.map (fun own -> Sum(CovariateParts.without model :: List.concat own))

/// The bases that multiply a field, in the order of their parts. A slope in space has its covariate over its size.
let bases (data: Sites) (parts: Covariance[]) : Result<Basis[][], GeostatError> =
    parts
    |> Require.each (function
        | SpatialSlope(name, _, _) ->
            Sites.covariate name data
            |> Result.map Basis.size
            |> Result.map (fun size ->
                [| Basis.ofCovariate name 1 (fun values -> [| values |> Array.map (fun x -> x / size) |]) |])
        | Varying(_, terms, _) -> VariationBasis.create data terms |> Result.map (Array.map snd)
        | _ -> Ok [||])

/// The slots, with the mean and the spread of the function of each slope that is not shrunk.
let withMoments (data: Sites) (bases: Basis[][]) (slots: Slot[]) : Result<Slot[], GeostatError> =
    let changed = Array.copy slots

    result {
        for part, own in
            Array.init slots.Length id
            |> Array.filter (fun i -> slots[i].Label.Quantity.IsLogSlope)
            |> Array.groupBy (fun i -> slots[i].Label.Part) do
            let! columns = bases[part].[0].At data
            for i, (mean, spread) in Array.zip own (Array.map Basis.moments columns) do
                do!
                    Require.suitable
                        (spread > 1e-12 * abs mean)
                        $"The term of '{slots[i].Name}' is the same at every site."
                        "Leave it out."
                changed[i] <- { slots[i] with Label = { slots[i].Label with Role = Role.Coefficient(mean, spread) } }
        return changed
    }

/// The terms of low rank that a slot is the variance of: the factor of their levels if they have any, and what they
/// are multiplied by.
let lowRank (data: Sites) (part: Covariance) (slot: Slot) : Result<(string option * Basis option) list, GeostatError> =
    match part, slot.Label.Quantity with
    | RandomEffect(factor, _), _ -> Ok [ Some factor, None ]
    | RandomSlope(covariate, factor, _), _ ->
        Sites.covariate covariate data
        |> Result.map (fun _ -> [ Some factor, Some(Basis.ofCovariate covariate 1 Array.singleton) ])
    | Smooth(covariate, _), _ ->
        Sites.covariate covariate data
        |> Result.bind (Spline.basis covariate)
        |> Result.map (fun basis -> [ None, Some basis ])
    | Covariates(columns, _), Quantity.Effect ->
        let numeric = columns |> List.filter data.Covariates.ContainsKey
        Ok
            [
                for name in numeric ->
                    None,
                    Some(Score.line name (1.0 / sqrt (float numeric.Length)) (Score.ofValues data.Covariates[name]))
            ]
    | Covariates _, Quantity.Curve _ when slot.Setting = Fixed 0.0 -> Ok []
    | Covariates(columns, _), Quantity.Curve name ->
        match data.Covariates.TryFind name with
        | Some values ->
            Ok [ None, Some(Score.curves name (System.Math.Clamp(CurveFunctions / columns.Length, 4, 12)) values) ]
        | None -> Ok [ Some name, None ]
    | _ -> Ok []
