namespace Geostat.Core

open System

/// What a parameter of a fuller model is when that model reduces to a simpler one.
[<RequireQualifiedAccess>]
type internal Reduced =
    | Constant of float
    /// A free slot of the simpler model.
    | Slot of int
    | Product of Reduced * Reduced
    | Quotient of Reduced * Reduced

/// How a simpler covariance model lies within a fuller one.
type internal Nesting =
    {
        /// For each slot of the fuller model. None where it has no effect, like the azimuth of a circle.
        Slots: Reduced option[]
        /// The free parameters of the fuller model that the simpler one holds on a bound.
        OnBounds: int
        /// Whether a surface vanishes, and leaves free parameters without meaning.
        LosesSurface: bool
    }

/// Recognizes one covariance model as a special case of another.
[<RequireQualifiedAccess>]
module internal Nesting =
    /// What some slots of the fuller model must be, or None if no values will do.
    type private Demands = (int * Reduced) list option

    let private zero: Reduced = Reduced.Constant 0.0
    let private one: Reduced = Reduced.Constant 1.0

    let private reduced (layout: ParameterLayout) (slot: int) : Reduced =
        match layout.Slots[slot].Setting with
        | Fixed value -> Reduced.Constant value
        | _ -> Reduced.Slot slot

    let rec private evaluate (values: float[]) (source: Reduced) : float =
        match source with
        | Reduced.Constant value -> value
        | Reduced.Slot i -> values[i]
        | Reduced.Product(a, b) -> evaluate values a * evaluate values b
        | Reduced.Quotient(a, b) -> evaluate values a / evaluate values b

    let private simplify (source: Reduced) : Reduced =
        match source with
        | Reduced.Product(Reduced.Constant _, Reduced.Constant _)
        | Reduced.Quotient(Reduced.Constant _, Reduced.Constant _) -> Reduced.Constant(evaluate [||] source)
        | other -> other

    let private together (demands: seq<Demands>) : Demands =
        Seq.fold (Option.map2 (@)) (Some []) demands

    /// The families that a surface belongs to, by their keys, with its shape in each. The widest comes first.
    let private families (layout: ParameterLayout) (surface: SurfaceLayout) : (string * Reduced) list =
        let containing (family: Family) =
            [ for wider, shape in family.SpecialCaseOf -> wider.Key, Reduced.Constant shape ]
        let shape =
            ParameterLayout.shapeSlot surface |> Option.map (reduced layout) |> Option.defaultValue one
        let own = containing surface.Family @ [ surface.Family.Key, shape ]
        // A Matérn of smoothness ½ is exponential, and so it is a powered exponential too.
        own
        @ (Families.builtIn |> List.map containing |> List.filter (List.contains own.Head) |> List.concat)

    let private ofFamily
        (simple: ParameterLayout)
        (inner: SurfaceLayout)
        (full: ParameterLayout)
        (outer: SurfaceLayout)
        : Demands =
        let family, shape = (families full outer).Head
        match families simple inner |> List.tryFind (fst >> (=) family), ParameterLayout.shapeSlot outer with
        | Some(_, source), Some slot -> Some [ slot, source ]
        | Some(_, source), None when source = shape -> Some []
        | _ -> None

    let private ofGeometry
        (simple: ParameterLayout)
        (inner: SurfaceLayout)
        (full: ParameterLayout)
        (outer: SurfaceLayout)
        : Demands =
        let own (quantity: Quantity) =
            inner.Slots.TryFind quantity |> Option.map (reduced simple) |> Option.defaultValue one
        let demand (sources: (Quantity * Reduced) list) : Demands =
            sources
            |> List.choose (fun (quantity, source) ->
                outer.Slots.TryFind quantity |> Option.map (fun i -> i, simplify source))
            |> Some
        let ranges =
            [
                Quantity.Range
                Quantity.RangeX
                Quantity.RangeY
                Quantity.RangeZ
                Quantity.MinorRange
                Quantity.VerticalRange
            ]
        let angles = [ Quantity.Azimuth; Quantity.Dip; Quantity.Rake ]
        let exponent = Geometry.exponent inner.Geometry.Metric
        let north, east = zero, Reduced.Constant 90.0
        let ellipse (along: Quantity) (across: Quantity) (azimuth: Reduced) =
            demand
                [
                    Quantity.Range, own along
                    Quantity.Ratio, Reduced.Quotient(own across, own along)
                    Quantity.Azimuth, azimuth
                ]
        let minor = Reduced.Product(own Quantity.Range, own Quantity.Ratio)
        match inner.Geometry.Anisotropy, outer.Geometry.Anisotropy with
        | _ when exponent <> Geometry.exponent outer.Geometry.Metric -> None
        | Isotropic _, _ ->
            // Only a Euclidean circle has no direction.
            let turned =
                if exponent = 2.0 then [] else [ for quantity in angles -> quantity, zero ]
            demand ((Quantity.Ratio, one) :: turned @ [ for quantity in ranges -> quantity, own Quantity.Range ])
        | AlongAxes _, AlongAxes _
        | Ellipse _, Ellipse _
        | Ellipsoid _, Ellipsoid _ ->
            demand [ for quantity in Quantity.Ratio :: ranges @ angles -> quantity, own quantity ]
        | AlongAxes _, Ellipse _ when reduced full outer.Slots[Quantity.Azimuth] = north ->
            ellipse Quantity.RangeY Quantity.RangeX north
        | AlongAxes _, Ellipse _ -> ellipse Quantity.RangeX Quantity.RangeY east
        | AlongAxes _, Ellipsoid _ ->
            demand (
                List.zip
                    (Quantity.Range :: Quantity.MinorRange :: Quantity.VerticalRange :: angles)
                    [ own Quantity.RangeX; own Quantity.RangeY; own Quantity.RangeZ; east; zero; zero ]
            )
        | Ellipse _, AlongAxes _ when own Quantity.Azimuth = north ->
            demand [ Quantity.RangeY, own Quantity.Range; Quantity.RangeX, minor ]
        | Ellipse _, AlongAxes _ when own Quantity.Azimuth = east ->
            demand [ Quantity.RangeX, own Quantity.Range; Quantity.RangeY, minor ]
        | _ -> None

    /// A variance that either model may lack.
    let private ofVariance (simple: ParameterLayout) (inner: int option) (outer: int option) : Demands =
        let source = inner |> Option.map (reduced simple) |> Option.defaultValue zero
        match outer with
        | Some slot -> Some [ slot, source ]
        | None -> if source = zero then Some [] else None

    /// A separable surface is a product-sum without its other two terms. Otherwise the forms must be the same.
    let private ofTime (simple: ParameterLayout) (inner: SurfaceLayout) (outer: SurfaceLayout) : Demands =
        let own (quantity: Quantity) =
            inner.Slots.TryFind quantity |> Option.map (reduced simple)

        match inner.InTime, outer.InTime with
        | None, None -> Some []
        | Some(form, family), Some(wider, widerFamily) when form = wider || (form.IsSeparable && wider.IsProductSum) ->
            let shape =
                if family.Key = widerFamily.Key then
                    Some(defaultArg (own Quantity.TimeShape) one)
                else
                    family.SpecialCaseOf
                    |> List.tryPick (fun (other, shape) ->
                        if other.Key = widerFamily.Key then Some(Reduced.Constant shape) else None)

            shape
            |> Option.map (fun shape ->
                [
                    for quantity in
                        [
                            Quantity.TimeRange
                            Quantity.TimeShape
                            Quantity.SpaceVariance
                            Quantity.TimeVariance
                            Quantity.Interaction
                        ] do
                        for slot in Option.toList (outer.Slots.TryFind quantity) ->
                            slot, (if quantity.IsTimeShape then shape else defaultArg (own quantity) zero)
                ])
        | _ -> None

    /// The variances and correlations of several responses, which either model may lack.
    let private ofCoregion (simple: ParameterLayout) (inner: Coregion option) (outer: Coregion option) : Demands =
        let slots (coregion: Coregion) =
            Array.append coregion.Variances (Array.concat coregion.Correlations)

        match inner, outer with
        | Some kept, Some wider ->
            Some(List.ofArray (Array.zip (slots wider) (slots kept |> Array.map (reduced simple))))
        | None, Some wider -> Some [ for slot in wider.Variances -> slot, zero ]
        | Some kept, None -> together (kept.Variances |> Seq.map (fun slot -> ofVariance simple (Some slot) None))
        | None, None -> Some []

    /// `ofFamily` for the smoothness of each response in turn, where either surface has one for each.
    let private ofFamilies
        (simple: ParameterLayout)
        (inner: SurfaceLayout)
        (full: ParameterLayout)
        (outer: SurfaceLayout)
        : Demands =
        let seenBy (response: int) (surface: SurfaceLayout) =
            match Array.tryHead surface.Coregions |> Option.bind (_.Smoothnesses >> Array.tryItem response) with
            | Some slot -> { surface with Slots = surface.Slots.Add(Quantity.Shape, slot) }
            | None -> surface

        Seq.init (max 1 full.Responses.Length) (fun response ->
            ofFamily simple (seenBy response inner) full (seenBy response outer))
        |> together

    /// `places` gives the fuller model's surface for each of the simpler model's.
    let private ofField (simple: ParameterLayout) (full: ParameterLayout) (places: int list) (group: int) : Demands =
        let inner, outer =
            simple.Fields[min group (simple.Fields.Length - 1)], full.Fields[group]
        let ofSurface (place: int) (surface: SurfaceLayout) =
            match List.tryFindIndex ((=) place) places |> Option.map (fun k -> inner.Surfaces[k]) with
            | Some kept ->
                together
                    [
                        if kept.Others.Length = surface.Others.Length then
                            Some [ ParameterLayout.scaleSlot surface, reduced simple (ParameterLayout.scaleSlot kept) ]
                        else
                            None
                        ofFamilies simple kept full surface
                        ofTime simple kept surface
                        for variance in
                            [ Quantity.Variance; Quantity.Slope; Quantity.SpaceVariance; Quantity.TimeVariance ] do
                            ofCoregion simple (kept.CoregionOf variance) (surface.CoregionOf variance)
                        ofGeometry simple kept full surface
                    ]
            | None -> Some [ for slot in ParameterLayout.varianceSlots full surface -> slot, zero ]
        together (
            Seq.append
                [
                    ofVariance simple inner.Nugget outer.Nugget
                    ofCoregion simple inner.SampleNoise outer.SampleNoise
                ]
                (Seq.mapi ofSurface outer.Surfaces)
        )

    /// Random effects are the same if they divide the observations alike.
    let private ofEffects (simple: Problem) (full: Problem) : Demands =
        let kindsOf (problem: Problem) =
            Array.zip problem.Points.Levels problem.Points.Loadings
        let slotIn (problem: Problem) (kind: int[] * float[]) =
            kindsOf problem
            |> Array.tryFindIndex ((=) kind)
            |> Option.map (fun e -> problem.Layout.Effects[e].Slot)
        Array.append (kindsOf simple) (kindsOf full)
        |> Seq.map (fun kind -> ofVariance simple.Layout (slotIn simple kind) (slotIn full kind))
        |> together

    /// The parameters of further factors, and of surfaces over covariates, are the same if their names and their families
    /// are. The simpler model may lack a whole surface over covariates, and no factor of a product.
    let private ofFactors (simple: ParameterLayout) (full: ParameterLayout) : Demands =
        let ownOf (layout: ParameterLayout) =
            let parts = Covariance.parts layout.Model
            [
                for i, slot in Array.indexed layout.Slots do
                    if
                        slot.Label.Factor >= 0
                        || (slot.Label.Surface < 0
                            && (slot.Role.IsVariance || slot.Role.IsBetween || slot.Role.IsCoefficient)
                            && not parts[slot.Label.Part].IsNugget)
                    then
                        let factors =
                            Covariance.factors parts[slot.Label.Part]
                            |> List.map (Families.ofFactor >> Option.map _.Key)
                        (slot.Name, factors), i
            ]
        let inner, outer = Map.ofList (ownOf simple), ownOf full
        let demand (key, i: int) : Demands =
            match inner.TryFind key, full.Slots[i] with
            | Some own, _ -> Some [ i, reduced simple own ]
            | None, slot when slot.Label.Surface >= 0 -> None
            | None, slot ->
                Some
                    [
                        if slot.Role.IsVariance || slot.Role.IsCoefficient then
                            i, zero
                    ]
        if inner.Keys |> Seq.forall (fun key -> List.exists (fst >> (=) key) outer) then
            together (List.map demand outer)
        else
            None

    /// The same family, with the same offsets.
    let private ofResponse (simple: Problem) (full: Problem) : Demands =
        if
            Seq.init full.Variances.Length id
            |> Seq.forall (fun r -> (simple.Response.Distribution r).Name = (full.Response.Distribution r).Name)
            && Sites.offsets simple.Observed.Sites = Sites.offsets full.Observed.Sites
        then
            Some(
                List.ofArray (
                    Array.zip
                        (ParameterLayout.ofResponse full.Layout)
                        (ParameterLayout.ofResponse simple.Layout |> Array.map (reduced simple.Layout))
                )
            )
        else
            None

    let rec private arrangements (count: int) (places: int list) : int list list =
        if count = 0 then
            [ [] ]
        else
            [
                for place in places do
                    for rest in arrangements (count - 1) (List.except [ place ] places) -> place :: rest
            ]

    let private isOnBound (slot: Slot) (source: Reduced option) : bool =
        match source, slot.Role with
        | Some(Reduced.Constant value), (Role.Shape(lowest, highest) | Role.Between(lowest, highest)) ->
            value <= lowest || value >= highest
        | Some(Reduced.Constant value), role -> role.IsLinear && value = 0.0
        | _ -> false

    let private settle (full: ParameterLayout) (places: int list) (demands: (int * Reduced) list) : Nesting option =
        let sources =
            Array.init full.Slots.Length (fun i ->
                demands |> List.filter (fst >> (=) i) |> List.map snd |> List.distinct)
        let isMet (slot: Slot) (wanted: Reduced list) =
            match slot.Setting, wanted with
            | _, [] -> true
            | Fixed value, [ Reduced.Constant other ] when slot.Role.IsAngle ->
                Math.IEEERemainder(value - other, 180.0) = 0.0
            | Fixed value, [ Reduced.Constant other ] -> abs (value - other) <= 1e-12 * abs value
            | Fixed _, _ -> false
            | _ -> wanted.Length = 1
        let isLost (slot: Slot) =
            if slot.Label.Surface >= 0 then
                not slot.Role.IsLinear && not (List.contains slot.Label.Surface places)
            else
                slot.Label.Factor >= 0 && sources[Array.IndexOf(full.Slots, slot)].IsEmpty
        if Array.forall2 isMet full.Slots sources then
            let slots = Array.map List.tryHead sources
            Some
                {
                    Slots = slots
                    OnBounds =
                        Array.zip full.Slots slots
                        |> Array.sumBy (fun (slot, source) -> if slot.IsFree && isOnBound slot source then 1 else 0)
                    LosesSurface = full.Slots |> Array.exists (fun slot -> slot.IsFree && isLost slot)
                }
        else
            None

    /// How the covariance of `simple` lies within that of `full`, if it does. Both are of the same observations.
    let tryFind (simple: Problem) (full: Problem) : Nesting option =
        let inner, outer = simple.Layout, full.Layout
        let kept = inner.Fields[0].Surfaces.Length
        if
            inner.Responses = outer.Responses
            && (simple.Points.Groups = full.Points.Groups || (kept = 0 && inner.Grouping.IsNone))
        then
            let effects =
                together [ ofEffects simple full; ofResponse simple full; ofFactors inner outer ]
            arrangements kept (List.init outer.Fields[0].Surfaces.Length id)
            |> List.tryPick (fun places ->
                together (
                    effects
                    :: List.init
                        (if inner.GroupsDiffer || outer.GroupsDiffer then outer.Fields.Length else 1)
                        (ofField inner outer places)
                )
                |> Option.bind (settle outer places))
        else
            None

    /// The values at which the fuller model is the simpler one. Slots that have no effect keep those of `otherwise`.
    let embed (nesting: Nesting) (full: ParameterLayout) (simple: float[]) (otherwise: float[]) : float[] =
        let raw =
            (nesting.Slots, otherwise)
            ||> Array.map2 (fun source other -> source |> Option.map (evaluate simple) |> Option.defaultValue other)
        let values = Array.copy raw
        // Where the azimuth is free it is that of the longest range.
        for surface in full.Surfaces do
            match surface.Slots.TryFind Quantity.Ratio, surface.Slots.TryFind Quantity.Azimuth with
            | Some ratio, Some azimuth when raw[ratio] > 1.0 && full.Slots[azimuth].IsFree ->
                values[ratio] <- 1.0 / raw[ratio]
                values[azimuth] <- raw[azimuth] + 90.0
                surface.Slots.TryFind Quantity.Range
                |> Option.iter (fun range -> values[range] <- raw[range] * raw[ratio])
            | _ -> ()
        values
