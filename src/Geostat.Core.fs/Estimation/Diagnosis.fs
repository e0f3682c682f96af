/// What is wrong or doubtful about a fit.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Diagnosis

/// The level at which surfaces must beat independent noise. It is strict, since a surface of no variance has no range
/// and χ² is then only a guide.
[<Literal>]
let private StructureLevel = 0.01

/// A range of this many extents leaves the variogram straight across the survey.
[<Literal>]
let private FarBeyond = 10.0

/// Two estimates with a stronger correlation than this are one in all but name.
[<Literal>]
let private Entangled = 0.999

/// Whether the surfaces explain no more than they would of pure noise, by χ² on their parameters with Bonferroni's
/// allowance for the choice of direction.
let private isStructureless (problem: Problem) (values: float[]) (point: LikelihoodIterate) : bool =
    let layout = problem.Layout
    let own =
        layout.Slots |> Array.filter (fun slot -> slot.IsFree && slot.Label.Surface >= 0)
    let tail () =
        let gain = point.Height - fst (NoSurface.best problem values)
        MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(0.5 * float own.Length, max 0.0 gain)
    layout.Effects.Length + layout.Bases.Length = 0
    && not layout.IsJoint
    && layout.Slots
       |> Array.forall (fun slot ->
           slot.IsFree || not slot.Role.IsLinear || (slot.Role.IsNugget && problem.Response.HasFamily))
    && own.Length > 0
    && Stripes.chances problem values * tail () > StructureLevel

let private ofCoordinate (problem: Problem) (values: float[]) (point: LikelihoodIterate) (k: int) : Diagnostic option =
    let parameterization, extent = problem.Parameterization, problem.Spread.Extent
    let slot, value =
        problem.Layout.Slots[parameterization.Free[k]], values[parameterization.Free[k]]
    let isBound = Uncertainty.isAtBound parameterization point.Coordinates k
    let isHigh, stated =
        point.Coordinates[k] >= parameterization.Upper[k], (slot.Name, value)
    match slot.Role with
    | Role.Variance
    | Role.Slope when value = 0.0 ->
        if
            ParameterLayout.surfaceOf problem.Layout slot
            |> Option.forall (ParameterLayout.isAbsent problem.Layout values)
        then
            Some(Diagnostic.AbsentSurface slot.Name)
        else
            Some(Diagnostic.AbsentTerm slot.Name)
    | Role.Between _ when
        isBound
        && slot.Pair.IsSome
        && not (Array.contains parameterization.Free[k] (ParameterLayout.moot problem.Layout values))
        ->
        Some(Diagnostic.PerfectCorrelation stated)
    | Role.TimeRange when value > FarBeyond * problem.Spread.InTime.Value.Duration ->
        Some(Diagnostic.TimeRangeAtLimit(stated, true))
    | Role.TimeRange when value < problem.Spread.InTime.Value.Interval / FarBeyond ->
        Some(Diagnostic.TimeRangeAtLimit(stated, false))
    | Role.Range when value > FarBeyond * extent ->
        Some(Diagnostic.RangeBeyondSites(stated, extent, not problem.Layout.IsJoint && problem.Layout.Form.IsNone))
    | Role.Range when isHigh -> Some Diagnostic.RangesAtLimit
    | Role.Range when isBound && point.Coordinates[k] = -(log Parameterization.MostElongation) ->
        Some Diagnostic.AnisotropyAtLimit
    | Role.Range when isBound -> Some(Diagnostic.RangeBelowSpacing stated)
    | Role.Ratio when Stripes.isThin value -> Some(Diagnostic.Stripes stated)
    | Role.Shape(_, highest) when isHigh ->
        Some(Diagnostic.ShapeAtTop(stated, (ParameterLayout.shapeParameter problem.Layout slot).AdviceAtTop highest))
    | Role.Shape _ when isBound -> Some(Diagnostic.ShapeAtBottom stated)
    | Role.OfResponse _ when isBound ->
        let parameter =
            (problem.Response.Family slot.Response).Value.Parameters
            |> Array.find (fun own -> own.Name = slot.Label.Name)
        Some(Diagnostic.ResponseAtLimit(stated, parameter.AtLimit))
    | _ -> None

/// Parameters that the data cannot tell apart (Mardia and Marshall 1984, theorem 2, condition iii).
let private ofSeparation (problem: Problem) (uncertainty: Uncertainty) (groups: int[] list) : Diagnostic list =
    let name (slot: int) = problem.Layout.Slots[slot].Name
    [
        for group in groups do
            Diagnostic.Inseparable [ for k in group -> name problem.Parameterization.Free[k] ]
        for a in uncertainty.Slots do
            for b in uncertainty.Slots do
                let correlation = defaultArg (Uncertainty.correlation uncertainty a b) 0.0
                if a < b && abs correlation > Entangled then
                    Diagnostic.Entangled(name a, name b, correlation)
    ]

let secondMaximum (problem: Problem) (best: LikelihoodIterate) (other: LikelihoodIterate) : Diagnostic =
    let values =
        ParameterLayout.tidy problem.Layout (problem.Parameterization.Values other.Coordinates)
    Diagnostic.SecondMaximum(
        best.Height - other.Height,
        [ for i in problem.Parameterization.Free -> problem.Layout.Slots[i].Name, values[i] ]
    )

let private ofEnding (maximum: LocalMaximum) : Diagnostic list =
    let pivot, row = maximum.Iterate.State.Summary.SmallestPivot
    if pivot < 100.0 * Objective.LeastPivot then [ Diagnostic.Singular(Some row) ]
    elif maximum.Converged then []
    else [ Diagnostic.NotConverged maximum.Iterations ]

/// What follows from the sites and the engine alone.
let ofSetUp (problem: Problem) (engine: Engine) : Diagnostic list =
    [
        if problem.IsFlattened then
            Diagnostic.SitesOnLine
        match engine with
        | Engine.Spectral(SpectralForm.Plain, _) -> Diagnostic.PlainSpectrum
        | Engine.Pooled _ -> Diagnostic.PooledSubsets
        | _ -> ()
    ]

/// What follows from where a climb ended. `comparable` says that the log-likelihood is on the scale of the exact one.
let ofMaximum
    (problem: Problem)
    (comparable: bool)
    (maximum: LocalMaximum)
    (uncertainty: Uncertainty, groups: int[] list)
    : Diagnostic list =
    let point = maximum.Iterate
    let values = problem.Parameterization.Values point.Coordinates
    // Where the data show nothing, advice about single parameters would only contradict that.
    let findings =
        if comparable && isStructureless problem values point then
            [ Diagnostic.NoStructure ]
        else
            List.init point.Coordinates.Length (ofCoordinate problem values point)
            |> List.choose id
            |> List.distinct
    let moot = ParameterLayout.moot problem.Layout values
    let meant =
        groups
        |> List.filter (Array.exists (fun k -> not (Array.contains problem.Parameterization.Free[k] moot)))
    // A prior keeps every parameter determined.
    if problem.Layout.IsShrunk then
        ofEnding maximum
    else
        ofEnding maximum @ (if findings.IsEmpty then ofSeparation problem uncertainty meant else findings)

/// The fewest contrasts that give Student's t a variance when one observation is left out.
[<Literal>]
let LeastContrasts = 4

/// With fewer observations than this for each estimated parameter, plug-in 95% intervals cover under about 93%.
[<Literal>]
let private ObservationsPerParameter = 15

/// Below this effective number, the end of a posterior interval is uncertain by a third of a standard deviation.
[<Literal>]
let LeastEffectiveDraws = 60.0

/// What follows for predictions from the kind of model that a fit is. A saved model works these out again.
let ofPredictions (problem: Problem) (posterior: Posterior option) (isPlugIn: bool) : Diagnostic list =
    let n = problem.Survey.Count
    let estimated =
        ParameterLayout.effectiveCount problem.Layout + problem.FreePowers.Length
    [
        match posterior with
        | Some sampled ->
            for effective in Option.toList sampled.EffectiveDraws do
                if effective < LeastEffectiveDraws then
                    Diagnostic.FewEffectiveDraws effective
        | None ->
            let areFew = n - problem.Design.Rank < ObservationsPerParameter * estimated
            if isPlugIn && areFew && not problem.Layout.IsShrunk && problem.Layout.Surfaces.Length > 0 then
                Diagnostic.FewData(n, estimated)
        for boxCox in Option.toList problem.BoxCox do
            let powers =
                posterior
                |> Option.fold
                    (fun _ sampled -> sampled.Kept |> Array.map _.Powers[problem.Survey.Focus])
                    [| boxCox.Lambda |]
            if Array.min powers < 0.0 then
                Diagnostic.NoMean
            if boxCox.Shift > 0.0 then
                Diagnostic.ShiftedZeros boxCox.Shift
        if problem.Response.Downweighted.Length > 0 then
            Diagnostic.Downweighted
                [ for outlier in problem.Response.Downweighted -> problem.Points.Row outlier.Position ]
    ]
