/// Whether the uncertainty of a fit's parameters would widen its prediction intervals noticeably.
///
/// With m and v the kriging mean and variance of the signal, and variances over the parameters by the delta method, a
/// 95% interval widens by about the share Var(m)/v + (1 + z²)/8·Var(log v). The first term counts both the variance of
/// the mean and the shortfall of the estimated v (Prasad and Rao 1990), and the second is that of Student's t.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Widening

open System

/// The share from which it is noticeable.
[<Literal>]
let private Noticeable = 0.01

/// Below this many observations for each parameter the delta method is not trusted, and the widening counts.
[<Literal>]
let private LeastPerParameter = 60

/// Beyond this many sites it never does.
[<Literal>]
let private MostSites = 50_000

/// It is measured by leaving out each observation of a patch of this many.
[<Literal>]
let private PatchSize = 200

/// The step of the differences, in standard errors.
[<Literal>]
let private Step = 0.01

/// (1 + z²)/8 at the 97.5% point
[<Literal>]
let private OfVariance = 0.605

/// The observations nearest to the one in the middle of the survey's list.
let private patch (problem: Problem) : int[] =
    let axes, n =
        Proximity.place (Proximity.even problem.Spread) problem.Points, problem.Points.Count
    let order = Array.init n id
    Array.Sort(Vectors.init n (fun i -> axes |> Array.sumBy (fun axis -> pown (axis[i] - axis[n / 2]) 2)), order)
    Array.truncate PatchSize order |> Array.sort

/// The error of each observation's prediction from the others, and the variance of the signal there.
let private leftOut (kernel: Kernel) (points: Points) (residuals: float[]) : (float * float)[] option =
    let precision = Matrix(points.Count, points.Count)
    Assembly.factor Execution.single kernel points precision
    |> Result.toOption
    |> Option.map (fun () ->
        let weighted = Symmetric.solveFactored precision residuals
        Cholesky.invert Execution.single precision
        // The other responses of a sample tell part of its noise, so there the whole error is what can be measured.
        weighted
        |> Array.mapi (fun i own ->
            let noise =
                if points.Stack.IsSome then
                    0.0
                else
                    Noise.ofObservation kernel.Fields[points.Group i] points i
            own / precision[i, i], 1.0 / precision[i, i] - noise))

/// The share, or None where the delta method fails.
let private share (fit: Fit) : float option =
    let problem, values, uncertainty =
        fit.Problem, fit.Results.Values, fit.Results.Uncertainty
    let sample = Sample.select (patch problem) problem.Sample
    let residuals =
        Array.init sample.Points.Count (fun i ->
            sample.Data[problem.Design.Rank, i]
            - Vectors.sum problem.Design.Rank (fun j -> fit.Results.Trend.Shift[j] * sample.Data[j, i]))
    let at (values: float[]) =
        leftOut (problem.Kernel values) sample.Points residuals
    let along (root: Matrix) (centre: (float * float)[]) (k: int) =
        let moved = Array.copy values
        uncertainty.Slots
        |> Array.iteri (fun j slot ->
            if j >= k then
                moved[slot] <- values[slot] + Step * root[j, k])
        at (ParameterLayout.tidy problem.Layout moved)
        |> Option.map (fun found ->
            (centre, found)
            ||> Array.map2 (fun (error, variance) (other, changed) ->
                (pown (other - error) 2 / variance + OfVariance * pown (changed / variance - 1.0) 2) / (Step * Step))
            |> Array.average)
    (Symmetric.factor uncertainty.Covariance, at values)
    ||> Option.map2 (fun root centre -> Array.init root.Rows (along root centre))
    |> Option.filter (Array.forall Option.isSome)
    |> Option.map (Array.sumBy Option.get)
    |> Option.filter Double.IsFinite

let isNoticeable (fit: Fit) : bool =
    let problem = fit.Problem
    let free = problem.FreeCount
    let hasNoSurface () =
        problem.Layout.Surfaces.Length > 0
        && problem.Layout.Surfaces |> Array.forall (ParameterLayout.isAbsent problem.Layout fit.Results.Values)
    free > 0
    && problem.SiteCount <= MostSites
    && (problem.Survey.Count - problem.Design.Rank < LeastPerParameter * (free + 1)
        || problem.Layout.IsShrunk
        // An estimate of zero has no standard error, and any other value would widen the signal's intervals a lot.
        || hasNoSurface ()
        || (fit.Results.Uncertainty.Slots.Length > 0
            && share fit |> Option.forall (fun own -> own >= Noticeable)))
