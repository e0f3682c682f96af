/// Laying a model out for some sites, and checking that it is valid there.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Layout

/// The optimizer's steps cost the cube of the number of parameters.
[<Literal>]
let MostSlots = 800

let private classifier (sites: Sites) (name: string) : Result<Classifier, GeostatError> =
    Sites.factor name sites |> Result.map (fun factor -> { Factor = name; Levels = factor.Levels })

/// The columns that the factors of some parts read.
let private columnsOf (sites: Sites) (parts: Covariance[]) : Result<Input[], GeostatError> =
    [
        for part in parts do
            for factor in Covariance.factors part do
                match factor with
                | OverCovariates(_, _, ranges) -> yield! [ for name, _ in ranges -> name, false ]
                | Covariates(columns, _) -> yield! [ for name in columns -> name, sites.Covariates.ContainsKey name ]
                | RandomEffect(name, _) when part.IsProduct -> name, false
                | _ -> ()
    ]
    |> List.distinct
    |> Require.each (fun (name, isScored) ->
        match sites.Covariates.TryFind name with
        | Some values ->
            Ok
                {
                    Column = { Factor = name; Levels = [||] }
                    Score = if isScored then Some(Score.ofValues values) else None
                }
        | None -> classifier sites name |> Result.map (fun column -> { Column = column; Score = None }))

/// The factors of a part other than its first over place. `own` has the part's slots.
let private othersOf (columns: Input[]) (slots: Slot[]) (own: int[]) (part: Covariance) : FactorLayout[] =
    let columnOf (name: string) =
        columns
        |> Array.findIndex (fun input ->
            input.Column.Factor = name
            && (input.Column.Levels.Length > 0 || input.Score.IsSome = part.IsCovariates))
    let rangeOf (i: int) =
        match slots[i].Label.Quantity with
        | Quantity.RangeOf column -> Some(Option.map columnOf column, i)
        | _ -> None
    [|
        for position, factor in List.indexed (Covariance.factors part) do
            let mine = own |> Array.filter (fun i -> slots[i].Label.Factor = position)
            match factor with
            | _ when Covariance.leadingPosition part = Some position -> ()
            | RandomEffect(name, _) -> FactorLayout.SameLevel(columnOf name)
            | Covariates _ -> FactorLayout.Distance(MaternThreeHalvesFamily.family, Array.choose rangeOf mine, None)
            | _ ->
                FactorLayout.Distance(
                    (Families.ofFactor factor).Value,
                    Array.choose rangeOf mine,
                    mine |> Array.tryFind (fun i -> slots[i].Role.IsShape)
                )
    |]

/// `firsts` has the position of each part's first function among the layout's bases.
let private fieldOf
    (space: Space, columns: Input[], firsts: int[])
    (parts: Covariance[])
    (slots: Slot[])
    (group: int)
    : FieldLayout =
    let own (index: int) =
        Array.init slots.Length id
        |> Array.filter (fun i -> slots[i].Label.Part = index && (slots[i].Group = -1 || slots[i].Group = group))
    let ofParts (test: Covariance -> bool) (create: Covariance -> int[] -> 'T) =
        Array.indexed parts
        |> Array.filter (snd >> test)
        |> Array.map (fun (index, part) -> create part (own index))
    let surface (part: Covariance) (mine: int[]) =
        {
            Part = (Covariance.leading part).Value
            Family = (Families.ofPart part).Value
            Geometry = (Covariance.geometry part).Value
            Slots =
                mine
                |> Array.filter (fun i -> slots[i].Label.Factor < 0)
                |> Array.rev
                |> Array.map (fun i -> slots[i].Label.Quantity, i)
                |> Map.ofArray
            AllSlots = mine
            InTime = Covariance.timeOf part |> Option.map (fun time -> fst time, fst (Families.overTime time))
            Coregions = Coregion.ofSlots space slots mine
            Others = othersOf columns slots mine part
        }
    let surfaces = ofParts (Covariance.leading >> Option.isSome) surface

    // With no surface that has a sill, a slope in space is exponential.
    let ofSlope (mine: int[]) =
        let first = surfaces |> Array.tryFind (fun own -> not own.Part.IsIntrinsic)
        [|
            FactorLayout.Distance(
                first |> Option.fold (fun _ own -> own.Family) ExponentialFamily.family,
                [| None, Array.last mine |],
                Option.bind ParameterLayout.shapeSlot first
            )
            FactorLayout.Loading firsts[slots[mine[0]].Label.Part]
        |]

    let placeless (part: Covariance) (mine: int[]) =
        {
            Variance = mine[0]
            ByResponse = Array.tryHead (Coregion.ofSlots space slots mine)
            Multiplied = if part.IsSpatialSlope then ofSlope mine else othersOf columns slots mine part
        }

    let isPlaceless (part: Covariance) =
        (Covariance.leading part).IsNone
        && (part.IsProduct || part.IsOverCovariates || part.IsSpatialSlope || part.IsCovariates)

    let noise = ofParts _.IsNugget (fun _ -> id) |> Array.concat

    {
        Surfaces = surfaces
        Placeless = ofParts isPlaceless placeless
        Nugget = noise |> Array.tryFind (fun i -> slots[i].Pair.IsNone)
        SampleNoise = Array.tryHead (Coregion.ofSlots space slots noise)
    }

let private checkRatio (slots: Slot[]) (surface: SurfaceLayout) : Result<unit, GeostatError> =
    match surface.Slots.TryFind Quantity.Ratio with
    | Some i when slots[surface.Slots[Quantity.Azimuth]].IsFree ->
        let ratio = defaultArg (ParameterLayout.given slots[i]) 1.0
        Require.parameter (ratio <= 1.0) slots[i].Name ratio "it is the shortest range over the longest, so at most 1"
    | _ -> Ok()

let private checkGivenCorrelations (layout: ParameterLayout) : Result<unit, GeostatError> =
    let values =
        layout.Slots |> Array.map (ParameterLayout.given >> Option.defaultValue nan)

    layout.Coregions
    |> Array.filter (fun coregion ->
        Array.append coregion.Smoothnesses (Array.concat coregion.Correlations)
        |> Array.forall (fun i -> (ParameterLayout.given layout.Slots[i]).IsSome))
    |> Require.all (Coregion.check layout.Slots values)

/// The model with the names that a fit at some sites reports: with its anisotropy and its variation spelt out, and for
/// their responses.
let speltOut (sites: Sites) (written: Covariance) : Result<Covariance, GeostatError> =
    let model = Parameters.forSpace (Frame.spaceOf sites) written

    match Parameters.coregionalizations model, sites.Stack with
    | [], None
    | [ _ ], Some _ -> Ok model
    | [], Some _ -> Ok(Covariance.coregionalized [] model)
    | _ ->
        Error(
            GeostatError.Unsuitable(
                "The model is coregionalized, and the survey has one response; or it is coregionalized twice.",
                "Put several together (Survey.combine), and coregionalize the whole model once."
            )
        )
    |> Result.bind (CovariateLayout.speltOut sites)

/// The terms of low rank, and the bases that load them.
let private effectsOf
    (data: Sites, sites: Sites)
    (parts: Covariance[])
    (slots: Slot[])
    : Result<EffectLayout[] * Basis[], GeostatError> =
    let effects, loaded = ResizeArray(), ResizeArray<Basis>()

    result {
        for i, slot in Array.indexed slots do
            let! terms = CovariateLayout.lowRank data parts[slot.Label.Part] slot
            for factor, basis in terms do
                let! over = Option.toList factor |> Require.each (classifier sites)
                let first = loaded |> Seq.sumBy _.Count
                let loadings =
                    basis |> Option.fold (fun _ own -> List.init own.Count ((+) first >> Some)) [ None ]
                effects.AddRange
                    [ for loading in loadings -> { Over = Array.tryHead over; Slot = i; Loading = loading } ]
                loaded.AddRange(Option.toList basis)
        return Array.ofSeq (effects |> Seq.sortBy _.Over.IsSome), loaded.ToArray()
    }

let private slopesOf (firsts: int[]) (slots: Slot[]) : (Varied * int * int)[] =
    [|
        for i, slot in Array.indexed slots do
            match slot.Label.Quantity with
            | Quantity.LogSlope what
            | Quantity.ShrunkSlope what ->
                what,
                firsts[slot.Label.Part] + i
                - Array.findIndex (fun (other: Slot) -> other.Label.Part = slot.Label.Part) slots,
                i
            | _ -> ()
    |]

/// Lays a model out for some sites. Its knots, scores and centres are those of `data`, so that its parameters keep their
/// meaning when rows are left out or added.
let createAs (data: Sites) (sites: Sites) (written: Covariance) : Result<ParameterLayout, GeostatError> =
    result {
        let space = Frame.spaceOf sites
        let responses = sites.Stack |> Option.fold (fun _ stack -> stack.Responses) [||]
        let! model = speltOut data written
        let parts = Covariance.parts model |> Array.ofList
        do! Validity.checkStructure model
        do! Validity.checkJoint model
        for part in parts do
            for geometry in Option.toList (Covariance.geometry part) do
                do! Validity.checkSurface space (part, (Families.ofPart part).Value, geometry)
        let! grouping = Parameters.groupings model |> Require.each (fun (factor, _, _) -> classifier sites factor)
        let! columns = columnsOf data parts
        let! bases = CovariateLayout.bases data parts
        let firsts =
            bases |> Array.scan (fun first own -> first + Array.sumBy _.Count own) 0
        let levels, ((byGroup, ofGroups), (_, ofResponses)) =
            grouping |> Array.collect _.Levels, Parameters.separations model
        let! slots = Slots.create data (responses, levels) model |> CovariateLayout.withMoments data bases
        do!
            Require.that (slots.Length <= MostSlots) (fun () ->
                GeostatError.Unsuitable(
                    $"The model has {Text.count (int64 slots.Length)} parameters, and the limit is {MostSlots}.",
                    "Make fewer of them separate, or merge groups."
                ))
        let! effects, loaded = effectsOf (data, sites) parts slots
        let field, count = fieldOf (space, columns, firsts) parts slots, max 1 levels.Length
        let layout =
            {
                Model = model
                Space = space
                Slots = slots
                Grouping = Array.tryHead grouping
                Fields = if byGroup.IsEmpty then Array.create count (field 0) else Array.init count field
                Columns = columns
                Bases = Array.concat bases
                Slopes = slopesOf firsts slots
                Effects = effects
                Loaded = loaded
                IsShrunk = CovariateParts.areShrunk model
                Responses = responses
            }
        for slot in slots do
            do! ParameterLayout.given slot |> Option.toList |> Require.all (ParameterLayout.checkValue layout slot)
        do! layout.Surfaces |> Require.all (checkRatio slots)
        do! checkGivenCorrelations layout
        let! _ =
            Seq.append ofGroups.Keys ofResponses.Keys
            |> Seq.except (
                slots
                |> Seq.collect (fun slot -> Slots.names (responses, levels) (slot.Label, slot.Pair, slot.Group))
            )
            |> Require.each (fun name -> ParameterLayout.position name layout)
        return layout
    }

let create (sites: Sites) (written: Covariance) : Result<ParameterLayout, GeostatError> = createAs sites sites written

/// Lays out another model for the same response families as a layout has.
let like (other: ParameterLayout) (sites: Sites) (model: Covariance) : Result<ParameterLayout, GeostatError> =
    create sites model
    |> Result.bind (
        ParameterLayout.withResponse (ParameterLayout.ofResponse other |> Array.map (Array.get other.Slots))
    )
