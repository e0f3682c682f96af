namespace Geostat.Core

/// Effects, with the linear predictor and the densities that they give.
[<NoEquality; NoComparison>]
type internal LatentIterate =
    {
        Effects: LatentEffects
        /// η less its origin.
        Linear: float[]
        Terms: LinkTerms[]
        /// The log density of the observations and the effects together, without its constants.
        Joint: float
    }

/// A step of Newton's method.
[<NoEquality; NoComparison>]
type internal NewtonStep =
    {
        Change: LatentEffects
        LinearChange: float[]
        /// Twice the gain that is expected.
        Decrement: float
    }

/// The mode, with what the score needs of it.
[<NoEquality; NoComparison>]
type internal SettledMode =
    {
        Model: WorkingModel
        Current: LatentIterate
        /// The log-likelihood, without the densities' constants.
        Value: float
        /// The posterior variances of the signal.
        Variances: float[]
        /// ∂(−½log|H|)/∂η, as a right side of the working model's equations.
        LogDetByEta: float[]
    }

/// Newton's method for the mode of the effects. The function is concave, and steps are halved until they gain.
[<RequireQualifiedAccess>]
module internal LaplaceMode =
    /// A curvature is taken as at least this, so that pseudo-data stay finite. It adds nothing that can be seen.
    [<Literal>]
    let private LeastCurvature = 1e-10

    /// The relative error of the solve in a step. The next step corrects it.
    [<Literal>]
    let StepTolerance = 3e-2

    /// A step that expects less than this is taken whole, since rounding could hide its gain.
    [<Literal>]
    let private Small = 1e-5

    [<Literal>]
    let private MostHalvings = 40

    /// Steps go on with an old factorization while each expects less than this share of what the last did.
    [<Literal>]
    let private Quick = 0.2

    let inline curvature (terms: LinkTerms) : float =
        if terms.Curvature > LeastCurvature then terms.Curvature else LeastCurvature

    let termsAt (outcomes: ObservedRows) (linear: float[]) : LinkTerms[] =
        Jit.optimizeNow ()
        let terms = Array.zeroCreate linear.Length
        for i in 0 .. linear.Length - 1 do
            terms[i] <- outcomes.Law(i).Terms(outcomes.Values[i], outcomes.Trials[i], outcomes.Origin[i] + linear[i])
        terms

    /// The precision of each pseudo-observation.
    let precisions (nuggets: float[]) (terms: LinkTerms[]) : float[] =
        Vectors.init terms.Length (fun i -> 1.0 / (nuggets[i] + 1.0 / curvature terms[i]))

    let pointAt (outcomes: ObservedRows) (nuggets: float[]) (effects: LatentEffects) (linear: float[]) : LatentIterate =
        let terms = termsAt outcomes linear
        let own =
            Vectors.sum terms.Length (fun i ->
                terms[i].LogKernel - 0.5 * nuggets[i] * effects.Weighted[i] * effects.Weighted[i])
        {
            Effects = effects
            Linear = linear
            Terms = terms
            Joint = own - 0.5 * Vectors.inner effects.Surface.AtSites effects.Surface.Dual
        }

    /// The step with the trend held, to which `towards` adds the trend's.
    let heldStep (model: WorkingModel) (point: LatentIterate) : LatentEffects =
        Vectors.init point.Terms.Length (fun i ->
            let slope = point.Terms[i].Slope
            slope + model.Nuggets[i] * model.Precisions[i] * (point.Effects.Weighted[i] - slope))
        |> WorkingModel.smoothBeyond model StepTolerance point.Effects.Surface.Dual

    /// The step to the mode of the joint density plus g·β, for g = ∂(−½log|H|)/∂β.
    let towards
        (model: WorkingModel)
        (logDetByTrend: float[])
        (point: LatentIterate)
        (held: LatentEffects)
        : NewtonStep =
        let moved, old = WorkingModel.withTrend model logDetByTrend held, point.Effects
        let change = { moved with Weighted = Vectors.plus -1.0 old.Weighted moved.Weighted }
        let linear = WorkingModel.linear model change
        let ofRows =
            Vectors.sum linear.Length (fun i ->
                point.Terms[i].Slope * linear[i] - model.Nuggets[i] * old.Weighted[i] * change.Weighted[i])
        {
            Change = change
            LinearChange = linear
            Decrement =
                ofRows - Vectors.inner old.Surface.Dual change.Surface.AtSites
                + Vectors.inner logDetByTrend change.Shift
        }

    let moved
        (outcomes: ObservedRows)
        (model: WorkingModel)
        (share: float)
        (step: NewtonStep)
        (point: LatentIterate)
        : LatentIterate =
        let old, change = point.Effects, step.Change
        let effects =
            {
                Shift = Vectors.plus share change.Shift old.Shift
                Surface = SurfaceVector.plus share change.Surface old.Surface
                Weighted = Vectors.plus share change.Weighted old.Weighted
            }
        pointAt outcomes model.Nuggets effects (Vectors.plus share step.LinearChange point.Linear)

    /// Takes a step, and more on the same factorization while they converge quickly, until one expects less than `enough`.
    let rec climb
        (outcomes: ObservedRows)
        (model: WorkingModel)
        (logDetByTrend: float[])
        (enough: float)
        (step: NewtonStep)
        (point: LatentIterate)
        : LatentIterate =
        let rec halve (times: int) (share: float) =
            let next = moved outcomes model share step point
            let gain =
                next.Joint - point.Joint + share * Vectors.inner logDetByTrend step.Change.Shift
            if gain > 0.0 || (step.Decrement < Small && gain > -Small) then next, times = 0
            elif times < MostHalvings then halve (times + 1) (0.5 * share)
            else point, false
        match halve 0 1.0 with
        | next, true when step.Decrement > enough ->
            let further = heldStep model next |> towards model logDetByTrend next
            if further.Decrement < Quick * step.Decrement then
                climb outcomes model logDetByTrend enough further next
            else
                next
        | next, _ -> next

    /// The posterior variance of η at an observation, from that of its signal.
    let inline linearVariance (model: WorkingModel) (variances: float[]) (i: int) : float =
        let rest = 1.0 - model.Nuggets[i] * model.Precisions[i]
        rest * (model.Nuggets[i] + rest * variances[i])
