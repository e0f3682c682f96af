/// Listing the numbers of a model: each parameter once, or once for each group, response or pair of responses.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Slots

/// The parameters that exist in a space, with the bounds that they have there.
let private labelsIn (space: Space) (model: Covariance) : (Label * Parameter)[] =
    [|
        for label, setting in Parameters.list model do
            match label.Quantity with
            | Quantity.RangeY when space = Space.Line -> ()
            | Quantity.RangeZ when space <> Space.Volume -> ()
            // Gneiting (2002), theorem 2.
            | Quantity.Interaction ->
                { label with Role = Role.Between(0.0, min 1.0 (2.0 / float space.Dimension)) }, setting
            | _ -> label, setting
    |]

let private separation (model: Covariance) : Set<string> * Map<string, Parameter> =
    match Parameters.groupings model with
    | (_, separate, settings, _) :: _ -> separate, settings
    | [] -> Set.empty, Map.empty

let private common (label: Label) (setting: Parameter) : Slot =
    { Label = label; Name = label.Name; Group = -1; Pair = None; Setting = setting }

let private ofLevel (settings: Map<string, Parameter>) (slot: Slot) (level: string) : Slot =
    let name = Parameters.ofLevel slot.Name level
    { slot with Name = name; Setting = defaultArg (settings.TryFind name) slot.Setting }

/// For one response, and the levels of its grouping if it has one.
let ofGroups (space: Space) (levels: string[]) (model: Covariance) : Slot[] =
    let separate, settings = separation model

    labelsIn space model
    |> Array.collect (fun (label, setting) ->
        if separate.Contains label.Name then
            levels
            |> Array.mapi (fun group level -> { ofLevel settings (common label setting) level with Group = group })
        else
            [| common label setting |])

/// The other names that set a slot: for a correlation, the pair the other way round, and then no pair at all.
let aliases (responses: string[]) (slot: Slot) : string list =
    match slot.Pair with
    | Some(a, b) when a <> b -> [ Parameters.ofLevel slot.Label.Name $"{responses[b]},{responses[a]}"; slot.Label.Name ]
    | _ -> []

/// For several responses.
let ofResponses (space: Space) (responses: string[]) (model: Covariance) : Slot[] =
    let separate, settings = separation model

    let correlation (variances: Slot[]) (label: Label) (a: int) (b: int) =
        let slot =
            { ofLevel settings (common label Free) $"{responses[a]},{responses[b]}" with
                Pair = Some(a, b)
            }

        match slot.Name :: aliases responses slot |> List.tryPick settings.TryFind with
        | Some(Fixed value) -> { slot with Setting = Fixed value }
        | _ when variances[a].Setting = Fixed 0.0 || variances[b].Setting = Fixed 0.0 ->
            { slot with Setting = Fixed 0.0 }
        | setting -> { slot with Setting = defaultArg setting Free }

    labelsIn space model
    |> Array.collect (fun (label, setting) ->
        let own =
            responses
            |> Array.mapi (fun a name -> { ofLevel settings (common label setting) name with Pair = Some(a, a) })

        match Parameters.correlationOf label with
        | Some pairs ->
            [|
                yield! own
                for b in 1 .. responses.Length - 1 do
                    for a in 0 .. b - 1 -> correlation own pairs a b
            |]
        | None -> if separate.Contains label.Name then own else [| common label setting |])
