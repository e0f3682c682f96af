namespace Geostat.Core

open System
open System.Globalization

/// Numbers and lists inside messages.
[<RequireQualifiedAccess>]
module internal Text =
    let number (value: float) : string =
        value.ToString("G6", CultureInfo.InvariantCulture)
    let count (value: int64) : string =
        value.ToString("N0", CultureInfo.InvariantCulture)
    let gigabytes (bytes: float) : string =
        (bytes / 1e9).ToString("N1", CultureInfo.InvariantCulture) + " GB"

    /// "a, b and c", cut short after a dozen.
    let list (items: seq<string>) : string =
        match Array.ofSeq items with
        | [||] -> "none"
        | [| only |] -> only
        | many when many.Length > 12 -> String.Join(", ", many[..11]) + " and others"
        | many -> String.Join(", ", many[.. many.Length - 2]) + " and " + Array.last many

/// Why something could not be done. Rows count from 1, or are the numbers given by `Sites.withRowNumbers`.
[<RequireQualifiedAccess>]
type GeostatError =
    /// A value is NaN or infinite.
    | NotFinite of column: string * row: int
    /// A value is outside what its column allows.
    | OutOfRange of column: string * row: int * value: float * requirement: string
    /// Two columns differ in length.
    | LengthMismatch of column: string * expected: int * actual: int
    /// The model has more unknowns than the data can give.
    | TooFewObservations of count: int * needed: int
    /// The model names a covariate or factor that the sites do not have.
    | UnknownColumn of column: string
    /// A target has a level of a factor that the data did not.
    | UnknownLevel of factor: string * level: string * row: int
    /// A column of the trend is a combination of the columns before it.
    | CollinearTerm of term: string * earlier: string list
    /// The model has no parameter of this name.
    | UnknownParameter of name: string * known: string list
    /// A parameter or an argument has a value that it cannot take.
    | InvalidParameter of name: string * value: float * requirement: string
    /// Two observations at one place, in a model with no nugget.
    | RepeatedSite of row: int * otherRow: int
    /// The factorization of the covariance matrix broke down at this observation.
    | NotPositiveDefinite of row: int
    /// The job needs more memory than the process can have.
    | TooLarge of job: string * bytes: float * remedy: string
    /// The data, the model and the method do not go together.
    | Unsuitable of cause: string * remedy: string

    /// The cause and the remedy, in a user's words.
    member this.Message: string =
        match this with
        | NotFinite(column, row) -> $"'{column}' is not a finite number in row {row}. Correct or remove that row."
        | OutOfRange(column, row, value, requirement) ->
            $"'{column}' is {Text.number value} in row {row}, but {requirement}."
        | LengthMismatch(column, expected, actual) ->
            $"'{column}' has {actual} values for {expected} sites. Give one value for each site."
        | TooFewObservations(count, needed) ->
            $"There are {count} observations, and at least {needed} are needed. Add data, or use a simpler model."
        | UnknownColumn column -> $"The model uses '{column}', which the sites do not have. Add that column."
        | UnknownLevel(factor, level, row) ->
            $"'{factor}' has the level '{level}' in row {row}, which the fitted data do not have. "
            + "Recode or remove such rows."
        | CollinearTerm(term, []) -> $"The trend term '{term}' is zero everywhere. Remove it."
        | CollinearTerm(term, earlier) ->
            $"The trend term '{term}' is collinear with {Text.list earlier}, so its effect cannot be estimated. "
            + "Remove one of them."
        | UnknownParameter(name, known) -> $"The model has no parameter '{name}'. It has {Text.list known}."
        | InvalidParameter(name, value, requirement) -> $"{name} is {Text.number value}, but {requirement}."
        | RepeatedSite(row, otherRow) ->
            $"Rows {row} and {otherRow} are at the same place, which needs a nugget above zero. "
            + "Let the nugget be estimated, or average the two rows."
        | NotPositiveDefinite row ->
            $"The covariance matrix is not positive definite: row {row} is fully determined by the others. "
            + "Sites that nearly coincide, or a very smooth model with a long range, need a nugget above zero. "
            + "Let the nugget be estimated or fix a larger one; a custom correlation must be a valid one."
        | TooLarge(job, bytes, remedy) ->
            $"{job} needs about {Text.gigabytes bytes} of memory, which is more than can be had. {remedy}"
        | Unsuitable(cause, remedy) -> (cause + " " + remedy).TrimEnd()

    /// The same as `Message`.
    override this.ToString() : string = this.Message

/// The builder behind `result { ... }`.
[<Sealed>]
type ResultBuilder internal () =
    /// Continues with the value, or stops at the error.
    member inline _.Bind(source: Result<'T, 'E>, [<InlineIfLambda>] next: 'T -> Result<'U, 'E>) : Result<'U, 'E> =
        match source with
        | Ok value -> next value
        | Error error -> Error error

    /// Succeeds with a value.
    member inline _.Return(value: 'T) : Result<'T, 'E> = Ok value
    /// Ends with a result.
    member inline _.ReturnFrom(source: Result<'T, 'E>) : Result<'T, 'E> = source
    /// Succeeds with no value.
    member inline _.Zero() : Result<unit, 'E> = Ok()
    /// Holds the remaining steps back.
    member inline _.Delay([<InlineIfLambda>] steps: unit -> Result<'T, 'E>) : unit -> Result<'T, 'E> = steps
    /// Runs the steps.
    member inline _.Run([<InlineIfLambda>] steps: unit -> Result<'T, 'E>) : Result<'T, 'E> = steps ()

    /// Goes on after a step that has no value.
    member inline this.Combine
        (first: Result<unit, 'E>, [<InlineIfLambda>] rest: unit -> Result<'T, 'E>)
        : Result<'T, 'E> =
        this.Bind(first, rest)

    /// Runs a step for each item, stopping at the first error.
    member _.For(items: seq<'T>, step: 'T -> Result<unit, 'E>) : Result<unit, 'E> =
        items |> Seq.map step |> Seq.tryFind Result.isError |> Option.defaultValue (Ok())

/// <summary>Chaining of steps that can fail.</summary>
/// <example><code>
/// let fitted =
///     result {
///         let! survey = Survey.create sites values
///         return! survey |> Likelihood.auto Trend.constant model |> Fit.maximize
///     }
///     |> orFail
/// </code></example>
[<AutoOpen>]
module Results =
    /// Runs steps that return `Result`, stopping at the first error.
    let result: ResultBuilder = ResultBuilder()

    /// The value of a result, or an `InvalidOperationException` with the error's message. For scripts.
    let orFail (source: Result<'T, GeostatError>) : 'T =
        match source with
        | Ok value -> value
        | Error error -> invalidOp error.Message

/// Checks of input.
[<RequireQualifiedAccess>]
module internal Require =
    let inline that (holds: bool) ([<InlineIfLambda>] error: unit -> GeostatError) : Result<unit, GeostatError> =
        if holds then Ok() else Error(error ())

    let suitable (holds: bool) (cause: string) (remedy: string) : Result<unit, GeostatError> =
        that holds (fun () -> GeostatError.Unsuitable(cause, remedy))

    let parameter (holds: bool) (name: string) (value: float) (requirement: string) : Result<unit, GeostatError> =
        that holds (fun () -> GeostatError.InvalidParameter(name, value, requirement))

    let positive (name: string) (value: float) : Result<unit, GeostatError> =
        parameter (value > 0.0 && Double.IsFinite value) name value "it must be above zero"

    /// A confidence level.
    let level (value: float) : Result<unit, GeostatError> =
        parameter (value > 0.0 && value < 1.0) "level" value "it must be between 0 and 1, such as 0.95"

    /// The results of `step` for every item, or its first error.
    let each (step: 'T -> Result<'U, GeostatError>) (items: seq<'T>) : Result<'U[], GeostatError> =
        let values = ResizeArray()
        let failure =
            items
            |> Seq.tryPick (fun item ->
                match step item with
                | Ok value ->
                    values.Add value
                    None
                | Error error -> Some error)
        match failure with
        | Some error -> Error error
        | None -> Ok(values.ToArray())

    let all (check: 'T -> Result<unit, GeostatError>) (items: seq<'T>) : Result<unit, GeostatError> =
        each check items |> Result.map ignore

    /// Room for `arrays` arrays of `length` numbers each.
    let memory (job: string) (arrays: int) (length: float) (remedy: string) : Result<unit, GeostatError> =
        let bytes = 8.0 * float arrays * length
        let available = float (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
        that (bytes < 0.8 * available && length < 0.99 * float Array.MaxLength) (fun () ->
            GeostatError.TooLarge(job, bytes, remedy))
