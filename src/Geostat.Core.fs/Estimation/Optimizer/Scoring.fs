/// Scoring with a Levenberg-Marquardt term (Mardia and Marshall 1984, section 2.2), so that every step gains. A
/// coordinate on a bound stays there while the score points outward. Near the top, where the information and the true
/// curvature differ enough to slow scoring down, the last few steps correct it.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Scoring

/// The first step changes a range by a factor of about four at most. Longer ones overshoot from a poor start.
[<Literal>]
let private FirstRadius = 1.5

[<Literal>]
let private LargestRadius = 3.0

/// A step that gains this share of what was expected earns a wider trust region; one that gains less narrows it.
[<Literal>]
let private GoodShare = 0.25

/// The next radius, as a share of the length of a step that gained little, and of one that gained nothing.
[<Literal>]
let private AfterPoorStep = 0.7

[<Literal>]
let private AfterRejectedStep = 0.3

/// A step that gains more than this is too far from the top for its secant to describe the curvature there.
[<Literal>]
let private NearTop = 2.0

/// Older secants describe the curvature somewhere else.
[<Literal>]
let private SecantsKept = 3

/// The same two for a steady function.
[<Literal>]
let private SteadyNearTop = 100.0

[<Literal>]
let private SteadySecantsKept = 20

/// Each rejection shortens the step threefold, so this many in a row cannot be for want of a shorter one.
[<Literal>]
let private MostRejections = 40

/// A step below this length is lost in rounding.
[<Literal>]
let private ShortestStep = 1e-8

/// A climb that can go no further is at the top if it expects less than this, which moves no estimate by more than a
/// twentieth of its standard error.
[<Literal>]
let private NegligibleGain = 1e-3

/// A steady function that refuses steps of this length, near its top, is rough on a finer scale than its estimates
/// are known to. A rough surface with a needle for its ellipse makes it so.
[<Literal>]
let private RoughStep = 0.01

/// That is near the top if a bold step expects less than this, which is one standard error.
[<Literal>]
let private RoughGain = 0.5

/// How far a stalled climb looks along each coordinate for a higher point, in that coordinate's units.
[<Literal>]
let private PollStep = 1e-3

let options (tolerance: float) (iterations: int) : ClimbOptions<'State> =
    {
        Tolerance = tolerance
        Iterations = iterations
        IsSteady = false
        MayMove = (fun _ -> true)
        Continue = fun _ _ -> true
    }

[<NoEquality; NoComparison>]
type private Progress<'State> =
    {
        Here: Iterate<'State>
        Radius: float
        /// Recent steps and the fall of the score over each, latest first.
        Secants: (float[] * float[]) list
        /// Set when the function did not exist at a trial: coordinates that shrink to zero then fall tenfold at most.
        AvoidsZero: bool
        Taken: int
        /// The steps rejected since the last that was taken.
        Rejected: int
    }

let private localModel
    (target: BoundedFunction<'State>)
    (mayMove: int -> bool)
    (progress: Progress<'State>)
    : LocalModel =
    let point = progress.Here
    let at, score = point.Coordinates, point.Score
    let isHeld (k: int) =
        not (mayMove k)
        || (at[k] <= target.Lower[k] && score[k] <= 0.0)
        || (at[k] >= target.Upper[k] && score[k] >= 0.0)
    let lower (k: int) =
        if progress.AvoidsZero && target.ShrinksToZero k then
            -0.9 * at[k]
        else
            min 0.0 (target.Lower[k] - at[k])
    let unit (k: int) =
        let information = point.Information[k, k]
        if target.ShrinksToZero k && information > 0.0 then
            min 1.0 (max at[k] (max (abs score[k] / information) (1.0 / sqrt information)))
        else
            1.0
    {
        Score = score
        Curvature =
            List.foldBack
                (fun secant curvature -> TrustRegion.corrected curvature secant)
                progress.Secants
                point.Information
        Lower = Array.init at.Length (fun k -> if isHeld k then 0.0 else lower k)
        Upper = Array.init at.Length (fun k -> if isHeld k then 0.0 else max 0.0 (target.Upper[k] - at[k]))
        Units = Array.init at.Length unit
    }

/// A step to a bound must end exactly on it.
let private take (target: BoundedFunction<'State>) (at: float[]) (step: float[]) : float[] =
    at
    |> Array.mapi (fun k x ->
        if step[k] = target.Lower[k] - x then target.Lower[k]
        elif step[k] = target.Upper[k] - x then target.Upper[k]
        else x + step[k])

let private accept
    (isSteady: bool)
    (progress: Progress<'State>)
    (length: float)
    (expected: float)
    (next: Iterate<'State>)
    : Progress<'State> =
    let here = progress.Here
    let gained = next.Height - here.Height
    let secant =
        Array.map2 (-) next.Coordinates here.Coordinates, Array.map2 (-) here.Score next.Score
    {
        Here = next
        Radius =
            if gained > GoodShare * expected then
                min LargestRadius (max progress.Radius (2.0 * length))
            else
                AfterPoorStep * length
        Secants =
            if gained < (if isSteady then SteadyNearTop else NearTop) && length < 1.0 then
                List.truncate (if isSteady then SteadySecantsKept else SecantsKept) (secant :: progress.Secants)
            else
                []
        AvoidsZero = false
        Taken = progress.Taken + 1
        Rejected = 0
    }

/// A short step along each coordinate that may move, in the direction of its score. On a kink, such as a city-block
/// metric has, the score promises a gain that is not there, and only the values can tell.
let private poll
    (target: BoundedFunction<'State>)
    (model: LocalModel)
    (here: Iterate<'State>)
    : Iterate<'State> option list =
    [
        for k in 0 .. model.Score.Length - 1 do
            let length = float (sign model.Score[k]) * PollStep * model.Units[k]
            let step = Array.zeroCreate model.Score.Length
            step[k] <- max model.Lower[k] (min model.Upper[k] length)
            if step[k] <> 0.0 then
                target.Evaluate(take target here.Coordinates step)
    ]

let private isFinite (point: Iterate<'State>) : bool =
    System.Double.IsFinite(Vectors.inner point.Score point.Score + Array.sum point.Information.Data)

let private beginning (start: Iterate<'State>) : Progress<'State> =
    {
        Here = start
        Radius = FirstRadius
        Secants = []
        AvoidsZero = false
        Taken = 0
        Rejected = 0
    }

/// Where the first step from a point would lead, its length and the gain that it expects. Nothing is evaluated.
let foresee (target: BoundedFunction<'State>) (point: Iterate<'State>) : float[] * float * float =
    let model = localModel target (fun _ -> true) (beginning point)
    let step = TrustRegion.within FirstRadius model
    take target point.Coordinates step, TrustRegion.length model step, TrustRegion.gain model step

/// Climbs from a point that has its derivatives.
let climb
    (target: BoundedFunction<'State>)
    (options: ClimbOptions<'State>)
    (start: Iterate<'State>)
    : ClimbResult<'State> =
    let rec iterate (progress: Progress<'State>) =
        let here = progress.Here
        let stop (converged: bool) =
            { Iterate = here; Converged = converged; Iterations = progress.Taken }
        let model = localModel target options.MayMove progress
        let bold = TrustRegion.within (max 1.0 progress.Radius) model
        let ahead = TrustRegion.gain model bold
        let step =
            if TrustRegion.length model bold <= progress.Radius then
                bold
            else
                TrustRegion.within progress.Radius model
        let expected, length = TrustRegion.gain model step, TrustRegion.length model step
        let uncorrected () =
            TrustRegion.gain model (TrustRegion.within 1.0 { model with Curvature = here.Information })
        if not (isFinite here) || progress.Rejected >= MostRejections then
            stop false
        elif ahead < options.Tolerance then
            // The secants may overstate the curvature, so the information has to agree that little is left.
            if progress.Secants.IsEmpty || ahead < 0.1 * options.Tolerance || uncorrected () < options.Tolerance then
                stop true
            else
                iterate { progress with Secants = [] }
        elif progress.Taken >= options.Iterations || not (options.Continue here ahead) then
            stop false
        elif
            options.IsSteady
            && progress.Rejected > 0
            && progress.Radius < RoughStep
            && ahead < RoughGain
            && expected < 10.0 * options.Tolerance
        then
            stop true
        elif expected < 0.01 * options.Tolerance || length < ShortestStep then
            if ahead < NegligibleGain then
                stop true
            // Against an edge where the function stops existing, short steps would only creep along it.
            elif progress.AvoidsZero then
                stop false
            else
                let polled = poll target model here
                let gains (next: Iterate<'State>) =
                    next.Height > here.Height + max options.Tolerance (0.01 * NegligibleGain)
                match polled |> List.choose id |> List.filter gains with
                | [] -> stop (List.forall Option.isSome polled)
                | higher ->
                    iterate
                        { accept options.IsSteady progress PollStep 0.0 (List.maxBy _.Height higher) with
                            Secants = []
                        }
        else
            let rejected = { progress with Rejected = progress.Rejected + 1 }
            match target.Evaluate(take target here.Coordinates step) with
            | Some next when next.Height > here.Height ->
                iterate (accept options.IsSteady progress length expected next)
            | None when not progress.AvoidsZero -> iterate { rejected with AvoidsZero = true }
            | _ ->
                iterate
                    { rejected with
                        Radius = AfterRejectedStep * length
                        Secants = if options.IsSteady && progress.Rejected = 0 then progress.Secants else []
                    }
    iterate (beginning start)
