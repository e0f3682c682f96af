namespace Geostat.Core

open System.Collections.Generic

/// Something in a survey that is more likely a mistake than a measurement. Positions count from 0, as those of
/// `Survey.select` do, and distances on the globe are in km.
[<RequireQualifiedAccess>]
type DataFinding =
    /// Repeated sites have identical values, all or nearly all of them. Each pair is a copy and its original.
    | CopiedRows of copies: (int * int)[]
    /// A column has a number such as -9999 that stands apart from its other values.
    | NoDataCode of column: string * code: float * positions: int[]
    /// These sites are at least this far from the centre, while the radius holds all the others.
    | StraySites of positions: int[] * distance: float * radius: float
    /// Rows at one place differ in a column that the model does not use. Each pair is a row and the first at its place.
    | UnusedColumn of column: string * pairs: (int * int)[]

/// <summary>Checks for the mistakes that spoil a map without stopping a fit. Each is linear in the rows.</summary>
/// <example><code>
/// let strays =
///     DataChecks.ofSurvey survey
///     |> List.collect (function
///         | DataFinding.StraySites(positions, _, _) -> List.ofArray positions
///         | _ -> [])
/// let cleaned = survey |> Survey.select (Array.except strays [| 0 .. survey.Count - 1 |])
/// let isSwapped = DataChecks.ofTargets targets cleaned = Some TargetFinding.Swapped
/// </code></example>
[<RequireQualifiedAccess>]
module DataChecks =
    /// A column matters when it tells this share of the rows from others at their place. Fewer are the odd revisit
    /// or field duplicate, which the nugget describes well.
    [<Literal>]
    let private LeastPooledShare = 0.05

    /// A grid is judged by this many cells along each side.
    [<Literal>]
    let private GridSample = 33

    /// The few sites that lie far from all others, if there are any.
    let internal strays (survey: Survey) : DataFinding option =
        Remoteness.strays survey.Sites |> Option.map DataFinding.StraySites

    /// No-data codes among the values (which are called `value`), coordinates and covariates; stray sites; and copies.
    let ofSurvey (survey: Survey) : DataFinding list =
        let codes = Screening.codes survey
        let coded =
            HashSet(
                codes
                |> Seq.filter (fun (name, _, _) -> Seq.contains name survey.Sites.AxisNames)
                |> Seq.collect (fun (_, _, positions) -> positions)
            )
        [
            yield! List.map DataFinding.NoDataCode codes
            match strays survey with
            | Some(DataFinding.StraySites(positions, _, _) as found) when not (coded.IsSupersetOf positions) -> found
            | _ -> ()
            match Screening.copies false [] survey with
            | [||] -> ()
            | found -> DataFinding.CopiedRows found
        ]

    /// Whether a column that the model does not use, such as a depth or a date, tells apart many rows that have the
    /// same coordinates and factors, and not all the same values. It has one entry for each observation.
    let ofUnusedColumn (name: string) (entries: seq<'T>) (survey: Survey) : Result<DataFinding option, GeostatError> =
        let entries, same = Array.ofSeq entries, EqualityComparer<'T>.Default
        Require.that (entries.Length = survey.Count) (fun () ->
            GeostatError.LengthMismatch(name, survey.Count, entries.Length))
        |> Result.map (fun () ->
            let pairs =
                RepeatedSites.ofPlaces survey.Sites
                |> Array.filter (fun (row, first) -> not (same.Equals(entries[row], entries[first])))
            let valuesDiffer (row: int, first: int) =
                survey.Response[row] <> survey.Response[first]
            if Array.exists valuesDiffer pairs && float pairs.Length >= LeastPooledShare * float survey.Count then
                Some(DataFinding.UnusedColumn(name, pairs))
            else
                None)

    /// Counts whose median is above this are near enough to continuous for a Box-Cox transform.
    [<Literal>]
    let private SmallCount = 5.0

    /// Zeros are worth a word from this share of the values on.
    [<Literal>]
    let private ManyZeros = 0.4

    /// The family that suits values which are plainly not Gaussian: only 0 and 1, small counts, or many zeros.
    let suggestedResponse (survey: Survey) : Response option =
        let values = survey.Response |> Array.map (ResponseScale.back survey.Scale)
        let isWhole (value: float) = abs (value - round value) < 1e-9
        let share (test: float -> bool) =
            values |> Array.averageBy (fun value -> if test value then 1.0 else 0.0)
        if values.Length = 0 || survey.Limits.Length > 0 || Array.min values < -1e-9 then
            None
        elif Array.forall isWhole values && Array.max values < 1.5 then
            Some Response.Binomial
        elif
            Array.forall isWhole values
            && Array.min values < 1.5
            && share (fun value -> value <= SmallCount) >= 0.5
        then
            Some Response.Poisson
        elif share (fun value -> value < 1e-300) >= ManyZeros then
            Some Response.Tweedie
        else
            None

    /// How many different values a column has, if they are from three to `most` whole numbers that come often: codes, perhaps.
    let codeCount (most: int) (values: float[]) : int option =
        let count = values |> Seq.distinct |> Seq.truncate (most + 1) |> Seq.length
        let areWhole =
            values |> Array.forall (fun value -> abs (value - round value) < 1e-9)
        if areWhole && count >= 3 && count <= most && values.Length >= 3 * count then
            Some count
        else
            None

    /// Whether targets lie far outside a survey, or have x and y swapped.
    let ofTargets (targets: Sites) (survey: Survey) : TargetFinding option =
        Remoteness.ofTargets targets survey.Sites

    /// The same for a grid, from a sample of its cells, to which the positions refer. Wide bounds are often meant, so
    /// a grid is far outside only if most of it is.
    let internal ofGrid (grid: Grid) (survey: Survey) : TargetFinding option =
        let along (cells: int) (k: int) =
            (floor ((float k + 0.5) * float cells / float GridSample) + 0.5) * grid.CellSize
        let count = GridSample * GridSample
        let x = Array.init count (fun i -> grid.West + along grid.Columns (i % GridSample))
        let y = Array.init count (fun i -> grid.North - along grid.Rows (i / GridSample))
        let cells = Sites.ofAxes (if grid.Space.IsLine then [| x |] else [| x; y |])
        match ofTargets { cells with OnGlobe = grid.Space.IsGlobe } survey with
        | Some(TargetFinding.FarOutside(far, _, _)) when 2 * far.Length <= count -> None
        | finding -> finding
