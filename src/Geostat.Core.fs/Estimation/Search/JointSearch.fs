/// The search for a model of several responses. It has too many parameters to scan, so each response is searched by
/// itself, and the joint climbs start from those fits.
[<RequireQualifiedAccess>]
module internal Geostat.Core.JointSearch

/// No variance starts below this share of its response's, from which its correlations could not be felt.
[<Literal>]
let private LeastShare = 0.02

/// Correlations start at this share of those of the residuals, which keeps them clear of their bounds.
[<Literal>]
let private Shrinkage = 0.7

/// The joint climbs start from the geometries of this many responses: those that suit all of them best.
[<Literal>]
let private Geometries = 2

[<Literal>]
let private Steps = 50

/// The likelihood of one response by itself, on its part of a sample, and its best values.
let private separateFit
    (execution: Execution)
    (problem: Problem)
    (sample: Sample)
    (response: int)
    : Result<Objective * float[], GeostatError> =
    let own = Sample.select (Stack.positions response sample.Points.Stack.Value) sample
    let means = min 1 problem.Design.Rank
    let ofEffects (columns: 'T[]) =
        Array.zip problem.Layout.Effects columns
        |> Array.filter (fun (effect, _) -> problem.Layout.Slots[effect.Slot].Response = response)
        |> Array.map snd

    let alone: Sample =
        {
            Points =
                { own.Points with
                    Stack = None
                    Levels = ofEffects own.Points.Levels
                    Loadings = ofEffects own.Points.Loadings
                    Shared = own.Points.Shared / problem.Variances.Length
                }
            Data =
                Matrix.init (means + 1) own.Points.Count (fun row i ->
                    if row < means then 1.0 else own.Data[own.Data.Rows - 1, i])
        }

    Layout.create { problem.Survey.Sites with Stack = None } (Covariance.ofOneResponse problem.Layout.Model)
    |> Result.map (fun layout ->
        let variances = [| problem.Variances[response] |]

        let single =
            { problem with
                Survey = { problem.Survey with Focus = 0 }
                Latent = None
                Layout = layout
                Points = alone.Points
                Variances = variances
                Parameterization = Parameterization.working layout problem.Spread variances
            }

        let objective, start =
            Surrogate.objective execution single alone, Start.values single alone false

        match
            Search.maxima (Execution.quiet execution, false) objective Steps (start :: Restarts.flattened single start)
        with
        | best :: _ -> objective, single.Parameterization.Values best.Iterate.Coordinates
        | [] -> objective, start)

/// The correlation of two responses' residuals where they share a sample, drawn to zero if few do.
let private residualCorrelation (sample: Sample) (first: int) (second: int) : float =
    let stack, residuals =
        sample.Points.Stack.Value, Matrix.row (sample.Data.Rows - 1) sample.Data
    let seen =
        Stack.positions first stack |> Array.map (fun i -> stack.SampleOf[i], residuals[i]) |> Map.ofArray

    let x, y =
        Stack.positions second stack
        |> Array.choose (fun i -> seen.TryFind stack.SampleOf[i] |> Option.map (fun other -> other, residuals[i]))
        |> Array.unzip

    let spread = sqrt (Vectors.inner x x) * sqrt (Vectors.inner y y)
    if spread > 0.0 then
        Vectors.inner x y / spread * float x.Length / (float x.Length + 5.0)
    else
        0.0

/// Starting values: one response's geometry, and each response's best variances under it.
let starts (execution: Execution) (problem: Problem) (sample: Sample) : Result<float[] list, GeostatError> =
    let slots, usual = problem.Layout.Slots, lazy (Start.values problem sample false)
    let under (fits: (Objective * float[])[]) (leader: float[]) =
        let key (slot: Slot) = slot.Label.Name, slot.Group
        let labels = (fst fits[0]).Problem.Layout.Slots |> Array.map key
        let isShared (label: string * int) =
            slots |> Array.exists (fun slot -> key slot = label && slot.Pair.IsNone)
        let heights, own =
            fits
            |> Array.map (fun (objective, values) ->
                let moved =
                    Array.map3 (fun name led value -> if isShared name then led else value) labels leader values

                match Objective.settleVariances objective (0.01, 10) (Objective.locate objective.Problem moved) with
                | Ok point -> point.Height, objective.Problem.Parameterization.Values point.Coordinates
                | Error _ -> -infinity, moved)
            |> Array.unzip

        let guess (slot: Slot) =
            let valueIn (response: int) =
                own[response][System.Array.IndexOf(labels, key slot)]

            match slot.Pair with
            | _ when slot.Role.IsOfResponse -> usual.Value[System.Array.IndexOf(slots, slot)]
            | Some(a, b) when a <> b -> Shrinkage * residualCorrelation sample a b
            | Some(a, _) when slot.Role.IsLinear -> max (LeastShare * problem.VarianceOf slot) (valueIn a)
            | Some(a, _) -> valueIn a
            | None -> valueIn 0

        Array.sum heights,
        slots
        |> Array.map (fun slot -> ParameterLayout.given slot |> Option.defaultWith (fun () -> guess slot))

    Workers.init execution problem.Variances.Length (separateFit (Execution.serial execution) problem sample)
    |> Require.each id
    |> Result.map (fun fits ->
        fits
        |> Array.map (snd >> under fits)
        |> Array.sortBy (fun (height, _) -> -height)
        |> Array.truncate Geometries
        |> Array.map snd
        |> List.ofArray)

/// Where a variance is zero its correlations have no score, so a climb cannot see whether it would gain with other
/// ones. This gives those variances a start again, if there are any.
let revived (problem: Problem) (coordinates: float[]) : float[] list =
    let values = problem.Parameterization.Values coordinates

    [
        if (ParameterLayout.moot problem.Layout values).Length > 0 then
            (problem.Layout.Slots, ParameterLayout.tidy problem.Layout values)
            ||> Array.map2 (fun slot value ->
                if slot.IsFree && slot.Role.IsLinear && value = 0.0 then
                    LeastShare * problem.VarianceOf slot
                else
                    value)
            |> Objective.locate problem
    ]

/// The tops that climbs from the starts lead to, highest first.
let maxima (objective: Objective) (iterations: int) (starts: float[] list) : LocalMaximum list =
    match Search.climbAll objective iterations (List.map (Objective.locate objective.Problem) starts) [] with
    | best :: _ as found ->
        Search.climbAll objective iterations (revived objective.Problem best.Iterate.Coordinates) found
    | [] -> []
