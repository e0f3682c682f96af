/// Listing the numbers of a model: each parameter once, or once for each group, response or pair of responses.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Slots

/// How much a column varies among the sites, or with none the coordinates. Levels are a distance of 1 apart.
let private typical (sites: Sites) (column: string option) : float =
    let variance (values: float[]) =
        let mean = Array.sum values / float values.Length
        Vectors.sum values.Length (fun i -> pown (values[i] - mean) 2) / float values.Length
    match column with
    | Some name -> sites.Covariates.TryFind name |> Option.fold (fun _ -> variance) 1.0
    | None -> Frame.straight (Frame.ofSites sites) sites |> Array.sumBy variance
    |> fun total -> if total > 0.0 then sqrt total else 1.0

/// The parameters that exist at some sites, with the bounds that they have there.
let private labelsAt (sites: Sites) (model: Covariance) : (Label * Parameter)[] =
    let space, parts = Frame.spaceOf sites, Array.ofList (Covariance.parts model)
    let ofSlope (label: Label) =
        match parts[label.Part] with
        | RandomSlope(name, _, _)
        | SpatialSlope(name, _, _) when sites.Covariates.ContainsKey name ->
            { label with Unit = pown (Basis.size sites.Covariates[name]) -2 }
        | _ -> label
    [|
        for label, setting in Parameters.list model do
            match label.Quantity with
            | Quantity.RangeY when space = Space.Line -> ()
            | Quantity.RangeZ when space <> Space.Volume -> ()
            // Gneiting (2002), theorem 2.
            | Quantity.Interaction ->
                { label with Role = Role.Between(0.0, min 1.0 (2.0 / float space.Dimension)) }, setting
            // Scores vary by about 1.
            | Quantity.RangeOf(Some _) when parts[label.Part].IsCovariates -> label, setting
            | Quantity.RangeOf column -> { label with Role = Role.Scale(typical sites column) }, setting
            | _ -> ofSlope label, setting
    |]

/// The names that set a slot: its own first, then with its pair the other way round, and then with fewer qualifiers.
let names (responses: string[], levels: string[]) (label: Label, pair: (int * int) option, group: int) : string list =
    let ofPair =
        match pair with
        | Some(a, b) when a = b -> [ [ responses[a] ]; [] ]
        | Some(a, b) -> [ [ responses[a]; responses[b] ]; [ responses[b]; responses[a] ]; [] ]
        | None -> [ [] ]
    [
        for ofGroup in (if group < 0 then [ [] ] else [ [ levels[group] ]; [] ]) do
            for own in ofPair -> List.fold Parameters.ofLevel label.Name (own @ ofGroup)
    ]

/// The slots for some responses and the levels of a grouping, either of which may be empty.
let create (sites: Sites) (responses: string[], levels: string[]) (model: Covariance) : Slot[] =
    let (byGroup, groupSettings), (byResponse, responseSettings) =
        Parameters.separations model
    let slotOf (label: Label, usual: Parameter) (group: int) (pair: (int * int) option) =
        let known = names (responses, levels) (label, pair, group)
        let given (name: string) =
            responseSettings.TryFind name |> Option.orElse (groupSettings.TryFind name)
        {
            Label = label
            Name = known.Head
            Group = group
            Pair = pair
            Setting = defaultArg (List.tryPick given known) usual
        }
    // A correlation means nothing beside a variance of zero.
    let correlation (variances: Slot[]) (label: Label) (a: int) (b: int) =
        match slotOf (label, Free) variances[a].Group (Some(a, b)) with
        | slot when slot.IsFree && (variances[a].Setting = Fixed 0.0 || variances[b].Setting = Fixed 0.0) ->
            { slot with Setting = Fixed 0.0 }
        | slot -> slot
    [|
        for label, setting in labelsAt sites model do
            for group in (if byGroup.Contains label.Name then [| 0 .. levels.Length - 1 |] else [| -1 |]) do
                if responses.Length > 0 && (label.Role.IsLinear || byResponse.Contains label.Name) then
                    let own =
                        Array.init responses.Length (fun a -> slotOf (label, setting) group (Some(a, a)))
                    yield! own
                    for pairs in Option.toList (Parameters.correlationOf label) do
                        for b in 1 .. responses.Length - 1 do
                            for a in 0 .. b - 1 -> correlation own pairs a b
                else
                    yield slotOf (label, setting) group None
    |]
