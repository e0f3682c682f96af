/// The maximum of a sum of likelihoods. Given the shared parameters θ the parts are independent, so each is maximized by
/// itself and θ climbs the sum of their profiles. By the envelope theorem a profile's score is the part's own at its
/// maximum, and its information is I_θθ − I_θφ I_φφ⁻¹ I_φθ, for the part's other parameters φ.
[<RequireQualifiedAccess>]
module internal Geostat.Core.SumFit

/// The shared parameters that are estimated, in the working coordinates that the first part has for them.
[<NoEquality; NoComparison>]
type private Common =
    {
        Labels: string[]
        Space: Parameterization
        Slots: Slot[]
        /// Any values of all of the first part's slots.
        Filler: float[]
    }

    member this.ValuesAt(coordinates: float[]) : float[] =
        Vectors.pick this.Space.Free (this.Space.Values coordinates)

    member this.Locate(value: string -> float) : float[] =
        let values = Array.copy this.Filler
        Array.iter2 (fun slot name -> values[slot] <- value name) this.Space.Free this.Labels
        this.Space.Coordinates values

/// A part at its maximum given the shared parameters, with the slopes of its profile in their coordinates.
[<NoEquality; NoComparison>]
type private Profile = { Given: Fit; Slope: float[]; Curvature: Matrix }

/// Holds in every part a shared parameter that any holds, and refuses one that a part lacks.
let private reconcile
    (execution: Execution)
    (shared: string list)
    (parts: Likelihood[])
    : Result<Likelihood[], GeostatError> =
    let heldAt (layouts: ParameterLayout[]) (name: string) =
        result {
            let! settings =
                layouts
                |> Require.each (fun own ->
                    ParameterLayout.position name own |> Result.map (fun i -> own.Slots[i].Setting))
            let held = settings |> Array.filter _.IsFixed |> Array.distinct
            do!
                Require.suitable
                    (held.Length < 2)
                    $"The parts hold the shared parameter '{name}' at different values."
                    "Hold it at one, or do not share it."
            return held |> Array.map (fun setting -> name, setting)
        }
    result {
        let! layouts = parts |> Require.each (Likelihood.problem execution >> Result.map _.Layout)
        let! held = shared |> Require.each (heldAt layouts)
        return! parts |> Require.each (Likelihood.setAll (Array.concat held))
    }

let private commonOf (shared: string list) (first: Fit) : Common =
    let problem, values = first.Problem, first.Results.Values
    let slots =
        (problem.Layout.Slots, values)
        ||> Array.map2 (fun slot value ->
            if List.contains slot.Name shared then slot else { slot with Setting = Fixed value })
    let space =
        Parameterization.working { problem.Layout with Slots = slots } problem.Spread problem.Variances
    {
        Labels = space.Free |> Array.map (fun i -> slots[i].Name)
        Space = space
        Slots = slots
        Filler = values
    }

/// A fit's likelihood, starting from its estimates.
let private restarted (fit: Fit) : Likelihood =
    Likelihood.startingFrom fit.Problem.Layout fit.Results.Values fit.Likelihood

/// The score and the information of a profile, from a part's evaluation at its maximum.
let private slopesOf (common: Common) (at: float[]) (given: Fit) (found: Evaluation) : float[] * Matrix =
    let n, whole =
        found.Names.Length, Matrix.ofRows found.Names.Length found.Information
    let shared =
        common.Labels |> Array.map (fun name -> System.Array.IndexOf(found.Names, name))
    let others, inverse, _ =
        Array.init n id
        |> Array.filter (fun i -> not (Array.contains i shared) && given[found.Names[i]].StandardError.IsSome)
        |> Uncertainty.invert (Matrix.init n n (fun i j -> whole[i, j] / sqrt (whole[i, i] * whole[j, j])))
    let links =
        Matrix.init shared.Length others.Length (fun a b ->
            whole[shared[a], others[b]] / sqrt whole[others[b], others[b]])
    let lost, moves =
        Symmetric.sandwich links inverse, Array.init at.Length (Parameterization.perturb common.Space at)
    let jacobian =
        Matrix.init at.Length shared.Length (fun k a ->
            let (below, above), slot = moves[k], common.Space.Free[a]
            let change = above[slot] - below[slot]
            (if common.Slots[slot].Role.IsAngle then
                 System.Math.IEEERemainder(change, 180.0)
             else
                 change)
            / (2.0 * Parameterization.Step))
    Matrix.apply jacobian (Vectors.pick shared found.Score),
    Symmetric.sandwich
        jacobian
        (Matrix.init shared.Length shared.Length (fun a b -> whole[shared[a], shared[b]] - lost[a, b]))

/// The likelihood of a part's fit given the shared parameters, with those free again at their values.
let private released (common: Common) (given: Fit) : Result<Likelihood, GeostatError> =
    restarted given |> Likelihood.startingAt [ for name in common.Labels -> name, given[name].Value ]

let private profile (options: FitOptions) (common: Common) (at: float[]) (start: Fit) : Result<Profile, GeostatError> =
    result {
        let! held =
            restarted start
            |> Likelihood.setAll (Array.zip common.Labels (Array.map Fixed (common.ValuesAt at)))
        let! given = SingleFit.maximize { options with Search = false; Information = Information.Average } held
        let! found = released common given |> Result.bind (Likelihood.evaluateOne options.Execution Detail.Scoring)
        let slope, curvature = slopesOf common at given found
        return { Given = given; Slope = slope; Curvature = curvature }
    }

/// The sum of the profiles, each climbed from a start of its own.
let private sumAt
    (options: FitOptions)
    (common: Common)
    (starts: Fit[])
    (at: float[])
    : Result<Iterate<Profile[]>, GeostatError> =
    starts
    |> Require.each (profile options common at)
    |> Result.map (fun parts ->
        {
            Coordinates = at
            Height = parts |> Array.sumBy _.Given.LogLikelihood
            Score = parts |> Array.map _.Slope |> Array.reduce (Vectors.plus 1.0)
            Information = parts |> Array.map _.Curvature |> Array.reduce Matrix.add
            State = parts
        })

/// Climbs from the best of the parts' own estimates.
let private climb (options: FitOptions) (common: Common) (alone: Fit[]) : Result<ClimbResult<Profile[]>, GeostatError> =
    let space, quiet =
        common.Space, { options with Execution = Execution.quiet options.Execution }
    let starts =
        alone
        |> Array.truncate 4
        |> Array.map (fun fit ->
            common.Locate(fun name -> fit[name].Value)
            |> Array.mapi (fun k x -> System.Math.Clamp(x, space.Lower[k], space.Upper[k]))
            |> sumAt quiet common alone)
    starts
    |> Array.maxBy (Result.map (fun (point: Iterate<Profile[]>) -> point.Height) >> Result.defaultValue -infinity)
    |> Result.map (fun start ->
        let best = ref start
        let evaluate (at: float[]) =
            let found =
                sumAt quiet common (best.Value.State |> Array.map _.Given) at |> Result.toOption
            best.Value <- best.Value :: Option.toList found |> List.maxBy _.Height
            found
        let tolerance = 10.0 * (alone |> Array.sumBy (_.Problem >> Maximize.tolerance))
        Scoring.climb
            {
                Lower = space.Lower
                Upper = space.Upper
                ShrinksToZero = fun k -> common.Slots[space.Free[k]].Role.IsLinear
                Evaluate = evaluate
            }
            (Scoring.options tolerance options.MaxIterations)
            start)

/// A part with the shared parameters free, and the others' profiles to second order as a penalty.
let private informed
    (options: FitOptions)
    (common: Common)
    (top: Iterate<Profile[]>)
    (part: Profile)
    : Result<Fit, GeostatError> =
    let slope = Vectors.plus -1.0 part.Slope top.Score
    let curvature =
        Matrix.init slope.Length slope.Length (fun i j -> top.Information[i, j] - part.Curvature[i, j])
    let ofOthers (value: string -> float) =
        let gap =
            Array.map2 (-) (common.Locate value) top.Coordinates
            |> Array.mapi (fun k x ->
                if common.Space.Upper[k] = infinity && common.Space.Lower[k] = -infinity then
                    System.Math.IEEERemainder(x, System.Math.PI)
                else
                    x)
        Vectors.inner slope gap - 0.5 * Symmetric.form curvature gap
    released common part.Given
    |> Result.bind (Likelihood.penalized ofOthers >> SingleFit.maximize { options with Search = false })

/// tr(J⁻¹(J − J₀)), for the information J of the shared parameters with the user's penalties and J₀ without.
let private shrinkage (options: FitOptions) (common: Common) (top: Iterate<Profile[]>) : Result<float, GeostatError> =
    let kept, inverse, _ =
        Uncertainty.invert top.Information (Array.init top.Score.Length id)
    top.State
    |> Array.filter (_.Given.Problem.Penalties.IsEmpty >> not)
    |> Require.each (fun part ->
        released common part.Given
        |> Result.bind (fun own -> Likelihood.evaluateOne options.Execution Detail.Scoring { own with Penalties = [] })
        |> Result.map (fun found ->
            let plain = snd (slopesOf common top.Coordinates part.Given found)
            Vectors.sum kept.Length (fun i ->
                Vectors.sum kept.Length (fun j ->
                    inverse[i, j] * (part.Curvature[kept[i], kept[j]] - plain[kept[i], kept[j]])))))
    |> Result.map Array.sum

let maximize (options: FitOptions) (likelihood: Likelihood) : Result<Fit, GeostatError> =
    result {
        let! addends = Likelihood.addends likelihood
        let names, parts = Array.unzip addends
        let! alone =
            reconcile options.Execution likelihood.Shared parts
            |> Result.bind (Require.each (SingleFit.maximize options))
        let common = commonOf likelihood.Shared alone[0]
        let! given, fits, settled, converged =
            if common.Labels.Length = 0 then
                Ok(alone, alone, 0.0, true)
            else
                result {
                    let! top = climb options common alone
                    let! fits = top.Iterate.State |> Require.each (informed options common top.Iterate)
                    let! settled = shrinkage options common top.Iterate
                    return top.Iterate.State |> Array.map _.Given, fits, settled, top.Converged
                }
        return
            Fit.OfSum
                {
                    Fits = Array.zip names fits
                    Common = likelihood.Shared
                    InFocus = 0
                    Total = given |> Array.sumBy _.LogLikelihood
                    TotalPenalty =
                        {
                            Amount = given |> Array.sumBy _.Penalty
                            Shrinkage =
                                settled
                                + (given
                                   |> Array.sumBy (fun fit -> float fit.ParameterCount - fit.EffectiveParameterCount))
                        }
                    TotalCount = common.Labels.Length + (given |> Array.sumBy _.ParameterCount)
                    HasConverged = converged && fits |> Array.forall _.Converged
                }
    }
