/// When an analysis in time gives each place an effect of its own. A station's lasting offset from the surface does not
/// average away, so without one the intervals for a mean over many times at a new place are far too narrow.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PlaceEffect

/// The factor of the effect.
[<Literal>]
let Name = "place"

/// With a smaller share of the rows at the place of an earlier one, the effect cannot be told from the nugget.
[<Literal>]
let private LeastRepeats = 0.05

/// Under Vecchia's approximation the places share one dense matrix, which beyond this many costs more than all else.
[<Literal>]
let private MostPlaces = 3000

[<RequireQualifiedAccess>]
type Choice =
    /// There are no times, places do not repeat, or the model tells them apart already.
    | NotNeeded
    | Added
    | Unaffordable of places: int

let add (likelihood: Likelihood) : Likelihood =
    let survey = likelihood.Survey
    let name =
        Seq.initInfinite (fun primes -> Name + String.replicate primes "'")
        |> Seq.find (survey.Sites.Factors.ContainsKey >> not)
    { likelihood with
        Data = { survey with Places = Sites.withPlaces name survey.Sites }
        Model = Covariance.withRandomEffect name likelihood.Covariance
    }

let private isNeeded (places: int) (problem: Problem) : bool =
    let sites, count = problem.Survey.Sites, problem.Survey.Count
    let isOfOnePlace (levels: int[]) =
        let levels = Array.map float levels
        (Repeats.pairs [| levels |]).Length = (Repeats.pairs (Array.append [| levels |] sites.Axes)).Length
    places > problem.Design.Rank + 1
    && float (count - places) >= LeastRepeats * float count
    && not (Array.exists isOfOnePlace problem.Points.Levels)

/// Whether the engine takes the effect, with no dense matrix larger than `auto` would choose unless that is asked for.
let private isAffordable (options: AnalysisOptions) (places: int) (engine: Engine) (problem: Problem) : bool =
    let chosen = Engines.choose problem engine
    let isSmall =
        match chosen with
        | Engine.Vecchia _ -> places <= MostPlaces
        | _ ->
            engine.IsExact
            || problem.SiteCount <= (if problem.Latent.IsSome then Engines.LatentLimit else Engines.ExactLimit)
    (isSmall || options.IsThorough)
    && Result.isOk (Engines.check problem (Likelihood.detailOf options.Fitting.Information) chosen)

/// A likelihood that cannot be set up needs nothing: its fit will say why.
let choose (options: AnalysisOptions) (likelihood: Likelihood) : Choice =
    let sites, problemOf =
        likelihood.Survey.Sites, Likelihood.problem options.Fitting.Execution
    if sites.Times.IsNone then
        Choice.NotNeeded
    else
        let places = (fst (Repeats.kinds sites.Axes)).Length
        match problemOf likelihood with
        | Ok problem when problem.Layout.Form.IsSome && isNeeded places problem ->
            if problemOf (add likelihood) |> Result.exists (isAffordable options places likelihood.Engine) then
                Choice.Added
            else
                Choice.Unaffordable places
        | _ -> Choice.NotNeeded
