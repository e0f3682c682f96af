/// The two faults of a survey that no fit goes on with: copied rows, and codes for missing values.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Screening

/// Counts, presences and limits often agree at one site. They are copies only if values drawn at random from the survey
/// would all agree less often than this, which takes 30 repeats of a presence that is seen half of the time.
[<Literal>]
let private LeastChance = 1e-9

/// Measurements are copies too if no more than one repeat in this many differs, as where two holes share their upper
/// part and one assay was corrected. The rest would otherwise outvote it, and take the nugget nearly to zero.
[<Literal>]
let private RepeatsPerException = 20

/// The logarithm of the chance that values drawn at random from a response would be those of some of its repeats.
let private logChance (survey: Survey) (repeats: (int * int)[]) : float =
    let own = Survey.positions (survey.Sites.Response(fst repeats[0])) survey
    let counts = own |> Array.countBy (Array.get survey.Response) |> readOnlyDict
    repeats |> Array.sumBy (fun (row, _) -> log (float counts[survey.Response[row]] / float own.Length))

/// The position of each copy with that of its original. Where repeats differ, those that agree are measurements too. Each
/// response has a nugget of its own, and is judged by itself. So is each level of the factors that `groups` names, if it
/// has too many agreements for chance.
let copies (hasFamily: bool) (groups: seq<string>) (survey: Survey) : (int * int)[] =
    match RepeatedSites.ofSites survey.Sites with
    | [||] -> [||]
    | repeats ->
        let columns =
            [
                survey.Response
                survey.Errors
                survey.Limits
                survey.HalfWidths
                Sites.trials survey.Sites
                Sites.offsets survey.Sites
            ]
            |> List.filter (Array.isEmpty >> not)
        let isCopy (row: int, first: int) =
            columns |> List.forall (fun column -> column[row] = column[first])
        let isContinuous (row: int, _: int) =
            not hasFamily && (survey.Limits.Length = 0 || survey.Limits[row] = 0.0)
        let among (own: (int * int)[]) =
            let same, others = Array.partition isCopy own
            let areCopies =
                if others.Length = 0 then
                    Array.exists isContinuous same || logChance survey same < log LeastChance
                else
                    // A value that half of the survey has, such as no rain, agrees by chance.
                    others.Length * RepeatsPerException <= own.Length
                    && Array.exists isContinuous same
                    && logChance survey same < float same.Length * log 0.5
            if areCopies then same else [||]
        let levelsOf (row: int, _: int) =
            [ for name in groups -> survey.Sites.Factors.TryFind name |> Option.map _.Codes[row] ]
        let ofResponse (own: (int * int)[]) =
            match among own with
            | [||] ->
                Array.groupBy levelsOf own
                |> Array.map (snd >> among)
                |> Array.filter (fun same -> same.Length > 0 && logChance survey same < log LeastChance)
                |> Array.concat
            | same -> same
        repeats
        |> Array.groupBy (fst >> survey.Sites.Response)
        |> Array.collect (snd >> ofResponse)
        |> Array.sort

/// Each likely code among the coordinates, the values (which are called `value`) and the covariates, with its column
/// and its positions.
let codes (survey: Survey) : (string * float * int[]) list =
    let sites = survey.Sites
    let scaleOf (i: int) = survey.Scales[sites.Response i]
    let values =
        survey.Response |> Array.mapi (fun i value -> ResponseScale.back (scaleOf i) value)
    [
        for name, column in
            [ yield! Seq.zip sites.AxisNames sites.Axes; "value", values; yield! Map.toSeq sites.Covariates ] do
            for code, positions in NoDataCodes.find column -> name, code, positions
    ]

/// The survey to fit, and the copies that were left out of it.
let apply (hasFamily: bool) (groups: seq<string>) (survey: Survey) : Result<Survey * (int * int)[], GeostatError> =
    if survey.IsAsGiven then
        Ok(survey, [||])
    else
        match codes survey, copies hasFamily groups survey with
        | (column, code, positions) :: _, _ ->
            let requirement =
                "that looks like a code for a missing value. Remove such rows or, if it is a measurement, say so (Survey.asGiven)"
            Error(GeostatError.OutOfRange(column, survey.Sites.Row positions[0], code, requirement))
        | [], [||] -> Ok(Survey.asGiven survey, [||])
        | [], found ->
            let kept = Array.init survey.Count id |> Array.except (Array.map fst found)
            Ok(Survey.asGiven (Survey.select kept survey), found)
