/// A family from a user's log density and mean. Its derivatives are differences, and its distribution is summed or
/// integrated numerically.
[<RequireQualifiedAccess>]
module internal Geostat.Core.CustomResponse

open System

/// The step of the five-point differences by η. A third derivative needs one this long to rise above rounding.
[<Literal>]
let private Step = 5e-3

/// A density this far below its top, in logarithms, adds nothing to a sum.
[<Literal>]
let private Depth = 30.0

/// The nodes of a continuous distribution, and the most of one for counts.
[<Literal>]
let private Nodes = 400

let private termsOf (logDensity: float -> float -> float) (y: float) (eta: float) : LinkTerms =
    let at (steps: float) = logDensity y (eta + steps * Step)
    let a, b, c, d, e = at -2.0, at -1.0, at 0.0, at 1.0, at 2.0
    {
        LogKernel = if Double.IsNaN c then -infinity else c
        Slope = (a - e + 8.0 * (d - b)) / (12.0 * Step)
        Curvature = (a + e - 16.0 * (b + d) + 30.0 * c) / (12.0 * Step * Step)
        CurvatureSlope = (a - e + 2.0 * (d - b)) / (2.0 * Step * Step * Step)
    }

/// The distribution at one η, as the probability of each stretch between some edges. That of a count k ends at k + ½.
[<NoEquality; NoComparison>]
type private Stretches = { Edges: float[]; Masses: float[] }

let private tabulate (support: Support) (logDensity: float -> float) (centre: float) : Stretches =
    // A positive value is integrated over its logarithm.
    let isLog = support.IsPositive || support.IsPositiveOrZero
    let valueAt, origin =
        if isLog then exp, log centre else id, (if support.IsCounts then round centre else centre)
    let height (t: float) =
        match (if support.IsCounts && t < 0.0 then nan else logDensity (valueAt t)) with
        | own when Double.IsNaN own -> -infinity
        | own -> if isLog then own + t else own
    let floor = height origin - Depth
    let rec reach (by: float) =
        if abs by < (if isLog then 300.0 else 1e12) && height (origin + by) > floor then
            reach (2.0 * by)
        else
            by
    let first = if support.IsCounts then 1.0 else 1e-9 * (1.0 + abs origin)
    let low, high = origin + reach -first, origin + reach first
    let start, width =
        if support.IsCounts then
            max 0.0 low - 0.5, 2.0 * Math.Floor((high - max 0.0 low) / float Nodes) + 1.0
        else
            low, (high - low) / float Nodes
    let count = int (ceil ((high - start) / width))
    {
        Edges = Array.init (count + 1) (fun j -> valueAt (start + width * float j))
        Masses = Array.init count (fun j -> width * exp (height (start + width * (float j + 0.5))))
    }

let private law (support: Support) (logDensity: float -> float -> float) (link: MeanFunction) : ResponseLaw =
    let tableAt (eta: float) =
        let table = tabulate support (fun y -> logDensity y eta) (link.At eta)
        let total = Array.sum table.Masses
        { table with Masses = table.Masses |> Array.map (fun mass -> mass / total) }
    { new ResponseLaw() with
        member _.Terms(y, _, eta) =
            let own = termsOf logDensity y eta
            { own with Curvature = max 0.0 own.Curvature }
        member _.Constant(_, _) = 0.0
        // A value at an end of the means, such as a count of zero, suggests the η at which it has a probability of e^−½.
        member this.Guess(y, trials) =
            let eta =
                match link.Inverse y with
                | own when Double.IsFinite own -> own
                | edge -> float (sign edge) * MeanFunction(fun t -> logDensity y (float (sign edge) * t)).Inverse -0.5
            let eta = if Double.IsFinite eta then eta else 0.0
            struct (eta, 1.0 / max 1e-8 (this.Terms(y, trials, eta).Curvature))
        member _.Below(y, _, eta) =
            let table, limit = tableAt eta, (if support.IsCounts then y + 0.5 else y)
            Vectors.sum table.Masses.Length (fun j ->
                table.Masses[j]
                * Math.Clamp((limit - table.Edges[j]) / (table.Edges[j + 1] - table.Edges[j]), 0.0, 1.0))
        member _.Moments(_, eta) =
            let table, mean = tableAt eta, link.At eta
            struct (mean,
                    Vectors.sum table.Masses.Length (fun j ->
                        table.Masses[j] * pown (0.5 * (table.Edges[j] + table.Edges[j + 1]) - mean) 2))
        member _.Draw(random, _, eta) =
            let table = tableAt eta
            let rec find (j: int) (left: float) =
                if left > table.Masses[j] && j + 1 < table.Masses.Length then
                    find (j + 1) (left - table.Masses[j])
                else
                    j
            let j = find 0 (random.NextDouble())
            let value =
                table.Edges[j] + random.NextDouble() * (table.Edges[j + 1] - table.Edges[j])
            if support.IsCounts then round value else value
    }

/// The family for some observations, of which there may be none yet.
let family (name: string) (logDensity: float -> float -> float) (mean: float -> float) : float[] -> ResponseFamily =
    let link = MeanFunction mean
    let scale =
        if [ -7.0; -0.3; 0.0; 1.1; 9.0 ] |> List.forall (fun eta -> abs (mean eta / exp eta - 1.0) < 1e-12) then
            Transform.Log
        else
            Transform.Link link
    fun values ->
        let typical = if values.Length = 0 then 0.0 else link.Inverse(Array.average values)
        let massOf (support: Support) =
            if Double.IsFinite typical then
                Array.sum (tabulate support (fun y -> logDensity y typical) (mean typical)).Masses
            else
                nan
        let support =
            if
                values |> Array.forall (ResponseFamily.countFault >> Option.isNone)
                && abs (massOf Support.Counts - 1.0) < 1e-6
            then
                Support.Counts
            elif mean typical > 0.0 && not (logDensity (-1e-3 * mean typical) typical > -infinity) then
                Support.Positive
            else
                Support.Real
        let own, mass = law support logDensity link, massOf support
        let fault (y: float) (trials: float) =
            let struct (eta, _) = own.Guess(y, trials)
            let isConcave (at: float) =
                let terms = termsOf logDensity y at
                not (terms.Curvature < -1e-6 * (1.0 + abs terms.LogKernel))
            if not (mean -1.0 < mean 0.0 && mean 0.0 < mean 1.0) then
                Some $"the mean of the family '{name}' must rise with the linear predictor"
            elif not (Double.IsFinite(logDensity y eta)) then
                Some $"the family '{name}' gives that value no density"
            elif not (List.forall isConcave [ eta - 3.0; eta; eta + 3.0; typical ]) then
                Some
                    $"the log density of the family '{name}' is not concave in the linear predictor there, which Laplace's approximation needs"
            elif abs (mass - 1.0) > 0.02 then
                Some
                    $"the probabilities of the family '{name}' add up to {Text.number mass}. Give its log density every constant"
            else
                None
        {
            Key = name
            Title = name
            HasTrials = false
            Link = scale
            Support = support
            Meaning = "mean"
            Parameters = [||]
            Fault = fault
            Law = fun _ -> own
        }
