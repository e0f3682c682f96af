namespace Geostat.Core

open System

/// How a recorded value stands to the true one.
[<RequireQualifiedAccess>]
type Censoring =
    /// It is the value.
    | Measured
    /// The value is below it, as below a limit of detection.
    | Below
    /// The value is above it.
    | Above
    /// The value lies between it and this higher one, which is in the data's own units too.
    | UpTo of upper: float

/// One measured value at each of some sites. `Survey.combine` makes one of several responses.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Survey =
    internal
        {
            Places: Sites
            /// The values on the model's scale.
            Response: float[]
            /// The scale of each response.
            Scales: ResponseScale[]
            /// The position of the response that is predicted.
            Focus: int
            /// The known standard error of each value on the model's scale. Empty if there are none.
            Errors: float[]
            /// −1 where the value is below the one recorded, 1 where it is above, `Survey.Within` where it is in an
            /// interval about it, and otherwise 0. Empty if all are 0.
            Limits: float[]
            /// The half-width of each such interval. Empty if there are none.
            HalfWidths: float[]
            /// Whether a fit takes it as it is, because it has been screened already or the user has said so.
            IsAsGiven: bool
        }

    /// Where the values were measured.
    member this.Sites: Sites = this.Places
    /// The number of observations.
    member this.Count: int = this.Response.Length
    /// A copy of the values, on the model's scale.
    member this.Values: float[] = Array.copy this.Response
    /// The names of several responses, whose observations stand one after another. It is empty for one response.
    member this.Responses: string list =
        this.Places.Stack |> Option.fold (fun _ stack -> List.ofArray stack.Responses) []

    member internal this.Scale: ResponseScale = this.Scales[this.Focus]

    /// The scale on which the values are modelled; with several responses, those of the one that is predicted.
    member this.Transform: Transform = this.Scale.Outer

    member internal this.Display: string =
        let several =
            if this.Responses.IsEmpty then "" else $" of {Text.list this.Responses}"
        $"Observations{several} at {this.Sites.Display}"

    /// Its responses and its sites, in a line.
    override this.ToString() : string = this.Display

/// <summary>Making surveys.</summary>
/// <example><code>
/// let logarithms = Survey.transformed Transform.Log sites values |> orFail
/// let withinTenPercent = logarithms |> Survey.withErrors (Array.create sites.Count 0.1) |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Survey =
    /// What an error calls the values.
    [<Literal>]
    let internal ResponseName = "response"

    /// The survey may keep the array, which the caller must not change.
    let internal onScale (scale: ResponseScale) (sites: Sites) (values: float[]) : Result<Survey, GeostatError> =
        result {
            do! Sites.check sites
            do! Sites.checkColumn sites "value" values
            let response =
                if scale = ResponseScale.identity then
                    values
                else
                    Array.map (ResponseScale.forward scale) values

            match response |> Vectors.tryFindBeyond Double.MaxValue with
            | Some i ->
                let requirement =
                    if scale.IsLogit then
                        "a logit needs values between 0 and 1. For counts among trials, use the binomial family"
                    else
                        "a logarithm needs values above zero, and a square root none below. Add a constant"
                return! Error(GeostatError.OutOfRange("value", sites.Row i, values[i], requirement))
            | None ->
                return
                    {
                        Places = sites
                        Response = response
                        Scales = [| scale |]
                        Focus = 0
                        Errors = [||]
                        Limits = [||]
                        HalfWidths = [||]
                        IsAsGiven = false
                    }
        }

    /// A survey that is modelled on another scale, from values in the data's own units.
    let transformed (transform: Transform) (sites: Sites) (values: seq<float>) : Result<Survey, GeostatError> =
        onScale (ResponseScale.ofTransform transform) sites (Array.ofSeq values)

    /// A survey, once its coordinates, columns and values are found to be finite and of one length.
    let create (sites: Sites) (values: seq<float>) : Result<Survey, GeostatError> =
        transformed Transform.Identity sites values

    /// `withErrors`, for errors that messages call `name`.
    let internal withErrorsNamed (name: string) (errors: seq<float>) (survey: Survey) : Result<Survey, GeostatError> =
        result {
            let errors = Array.ofSeq errors
            do! Sites.checkColumn survey.Sites name errors
            match errors |> Array.tryFindIndex (fun error -> error < 0.0 || error > 1e100) with
            | Some i ->
                let requirement =
                    "a standard error lies between zero and 1e100. If it is a no-data code, remove the row"
                return! Error(GeostatError.OutOfRange(name, survey.Sites.Row i, errors[i], requirement))
            | None -> return { survey with Errors = errors }
        }

    /// Gives each observation a known standard error on the model's scale. Its square is added to the nugget.
    let withErrors (errors: seq<float>) (survey: Survey) : Result<Survey, GeostatError> =
        withErrorsNamed "error" errors survey

    [<Literal>]
    let internal Within = 2.0

    /// What is known of an observation: its least and its greatest value, which are the same if it was measured.
    let internal bounds (survey: Survey) (i: int) : float * float =
        match survey.Response[i], (if survey.Limits.Length = 0 then 0.0 else survey.Limits[i]) with
        | value, Within -> value - survey.HalfWidths[i], value + survey.HalfWidths[i]
        | value, side -> (if side < 0.0 then -infinity else value), (if side > 0.0 then infinity else value)

    /// Says of each value whether it is only a limit, or the start of an interval. Those enter a Gaussian likelihood as
    /// the probability of that side or interval.
    let withCensoring (censoring: seq<Censoring>) (survey: Survey) : Result<Survey, GeostatError> =
        let marks, rising = Array.ofSeq censoring, float (sign survey.Scale.Multiplier)
        let ofRow (i: int) =
            let value = survey.Response[i]
            match marks[i] with
            | Censoring.Measured -> Ok(value, 0.0, 0.0)
            | Censoring.Below -> Ok(value, -rising, 0.0)
            | Censoring.Above -> Ok(value, rising, 0.0)
            | Censoring.UpTo upper ->
                let half =
                    0.5 * (ResponseScale.forward survey.Scales[survey.Sites.Response i] upper - value)
                if Double.IsFinite half && rising * half >= 0.0 then
                    Ok(value + half, (if half = 0.0 then 0.0 else Within), abs half)
                else
                    Error(
                        GeostatError.OutOfRange(
                            "censoring",
                            survey.Sites.Row i,
                            upper,
                            "an interval ends at a finite number above its start"
                        )
                    )
        result {
            do!
                Require.that (marks.Length = survey.Count) (fun () ->
                    GeostatError.LengthMismatch("censoring", survey.Count, marks.Length))
            let! rows = Require.each ofRow (seq { 0 .. marks.Length - 1 })
            let values, sides, halves = Array.unzip3 rows
            let unlessZero (column: float[]) =
                if Array.exists ((<>) 0.0) column then column else [||]
            return
                { survey with
                    Response = values
                    Limits = unlessZero sides
                    HalfWidths = unlessZero halves
                }
        }

    /// Has a fit take every row and number as it is. Otherwise it counts copied rows once, and refuses a number such as
    /// -9999 that looks like a code for a missing value.
    let asGiven (survey: Survey) : Survey = { survey with IsAsGiven = true }

    /// The observations at these positions, which count from 0.
    let select (indices: int[]) (survey: Survey) : Survey =
        let pick (column: float[]) =
            if column.Length = 0 then column else Vectors.pick indices column
        { survey with
            Places = Sites.select indices survey.Places
            Response = pick survey.Response
            Errors = pick survey.Errors
            Limits = pick survey.Limits
            HalfWidths = pick survey.HalfWidths
        }

    /// The observations of some surveys one after another, at sites that are given.
    let internal concat (sites: Sites) (parts: Survey[]) : Survey =
        let optional (column: Survey -> float[]) =
            if parts |> Array.forall (column >> Array.isEmpty) then
                [||]
            else
                parts
                |> Array.collect (fun part ->
                    if Array.isEmpty (column part) then Array.zeroCreate part.Count else column part)
        { parts[0] with
            Places = sites
            Response = parts |> Array.collect _.Response
            Errors = optional _.Errors
            Limits = optional _.Limits
            HalfWidths = optional _.HalfWidths
            IsAsGiven = parts |> Array.forall _.IsAsGiven
        }

    /// Puts two to eight named surveys together, to be fitted jointly and cokriged. They may be at different sites, and
    /// each keeps its transform. Values at one place with one row number are taken to be of one sample, so that their
    /// noise can be correlated; without row numbers, the visits to a place are paired in order.
    let combine (responses: seq<string * Survey>) : Result<Survey, GeostatError> =
        let names, parts = Array.unzip (Array.ofSeq responses)

        result {
            do!
                Require.parameter
                    (parts.Length >= 2 && parts.Length <= Stack.MostResponses)
                    "The number of responses"
                    (float parts.Length)
                    $"it must be from 2 to {Stack.MostResponses}"

            do!
                Require.suitable
                    (Array.distinct names = names && parts |> Array.forall _.Responses.IsEmpty)
                    $"The responses are {Text.list names}: one of them is there twice, or is already combined."
                    "Give each response once, with a name of its own."

            do!
                Require.suitable
                    ((parts |> Array.distinctBy (fun part -> part.Sites.Dimension, part.Sites.IsLonLat)).Length = 1)
                    "The responses have different kinds of coordinates."
                    "Give all of them the same number of coordinates, in the same system."

            return
                { concat (Stacking.sites names (parts |> Array.map _.Sites)) parts with
                    Scales = parts |> Array.map _.Scale
                }
        }

    /// The positions of the observations of one response.
    let internal positions (response: int) (survey: Survey) : int[] =
        match survey.Sites.Stack with
        | Some stack -> Stack.positions response stack
        | None -> Array.init survey.Count id

    /// Those of the response that is predicted.
    let internal focused (survey: Survey) : int[] = positions survey.Focus survey

    /// The observations of one response, as a survey of their own.
    let internal ofResponse (response: int) (survey: Survey) : Survey =
        if survey.Sites.Stack.IsNone then
            survey
        else
            let part = select (positions response survey) survey
            let unlessZero (column: float[]) =
                if Array.exists ((<>) 0.0) column then column else [||]
            { part with
                Places = { part.Places with Stack = None }
                Scales = [| survey.Scales[response] |]
                Focus = 0
                Errors = unlessZero part.Errors
                Limits = unlessZero part.Limits
            }

    /// The same for the response that is predicted.
    let internal alone (survey: Survey) : Survey = ofResponse survey.Focus survey

    /// The position of a response among several.
    let internal positionOf (name: string) (survey: Survey) : Result<int, GeostatError> =
        match List.tryFindIndex ((=) name) survey.Responses with
        | Some position -> Ok position
        | None when survey.Responses.IsEmpty ->
            Error(
                GeostatError.Unsuitable(
                    $"There is one response only, so '{name}' cannot be picked.",
                    "Leave the name out."
                )
            )
        | None ->
            Error(
                GeostatError.Unsuitable($"There is no response '{name}'.", $"Name one of {Text.list survey.Responses}.")
            )

    /// Refuses a job that the survey's responses or limits cannot go with.
    let internal allows (job: Feature) (survey: Survey) : Result<unit, GeostatError> =
        Combinations.check
            [
                job
                if not survey.Responses.IsEmpty then
                    Feature.Responses
                if survey.Limits.Length > 0 then
                    Feature.Limits
            ]
