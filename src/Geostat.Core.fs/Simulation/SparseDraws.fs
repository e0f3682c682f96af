/// Draws of the signal from a sparse field. Each draws the trend from its sampling distribution, the random effects
/// given it, the anchors given those, and then each target given its nearest anchors and earlier targets.
[<RequireQualifiedAccess>]
module internal Geostat.Core.SparseDraws

/// The targets of one group.
[<NoEquality; NoComparison>]
type private Part =
    {
        Anchors: Anchors
        Members: int[]
        /// Which of the chain's targets each member is at.
        Places: int[]
        Chain: Chain
        /// For each of those, what kriging it by itself adds to the chain's mean. Empty if the field kriges jointly.
        Correction: float[]
    }

/// What a draw has in common across the groups: the trend's coefficients, and the errors of the effects or none.
type private Common = { Shift: float[]; Misses: float[] }

/// The last of some rows less the others times a trend's coefficients.
let private lessTrend (shift: float[]) (row: int -> float[]) : float[] =
    let values = Array.copy (row shift.Length)
    shift |> Array.iteri (fun j amount -> Vectors.addScaled -amount (row j) 0 values 0 values.Length)
    values

/// A chain's mean at each of its targets.
let private carried (chain: Chain) (anchors: float[]) : float[] =
    Vectors.pick (Ordering.positions chain.Order) (Chain.carry chain anchors)

let private partOf
    (execution: Execution, predecessors: int)
    (field: SparseField, trend: TrendEstimate)
    (targets: Points)
    (group: GroupField, members: int[])
    : Result<Part, GeostatError> =
    let locality, (distinct, places) =
        group.Anchors.Locality, Samplers.distinctPlaces members targets
    let chain = Chains.joint execution predecessors locality distinct
    let correction () =
        let residuals = lessTrend trend.Shift (fun c -> Matrix.row c locality.Sample.Data)
        carried (Chains.ofPointsApart execution field.Form.Neighbours locality distinct) residuals
        |> Vectors.plus -1.0 (carried chain residuals)
    Query.checkShare locality.Field chain.LeastShare
    |> Result.map (fun () ->
        {
            Anchors = group.Anchors
            Members = members
            Places = places
            Chain = chain
            Correction = if field.Form.IsJoint then [||] else correction ()
        })

/// The signal at the targets, given for each part the errors of its anchors, or none, and those of its chain.
let private complete
    (design: Design, field: SparseField, parts: Part[])
    (targets: Points, rows: Matrix)
    (common: Common)
    (errors: (float[] * float[])[])
    : float[] =
    let values = Array.zeroCreate targets.Count
    for part, (ofAnchors, ofChain) in Array.zip parts errors do
        let anchors =
            lessTrend common.Shift (fun c -> Matrix.row c part.Anchors.Locality.Sample.Data)
        Vectors.addScaled 1.0 ofAnchors 0 anchors 0 ofAnchors.Length
        if common.Misses.Length > 0 then
            let moved =
                SparseField.reduceLevels field.Effects.Value.Posterior part.Anchors common.Misses
            Vectors.addScaled -1.0 moved 0 anchors 0 anchors.Length
        let drawn = Vectors.plus 1.0 ofChain (carried part.Chain anchors)
        Vectors.addScaled 1.0 part.Correction 0 drawn 0 part.Correction.Length
        part.Members |> Array.iteri (fun k i -> values[i] <- drawn[part.Places[k]])
    Conditional.addTrend design rows common.Shift values
    for effects in Option.toList field.Effects do
        let levels = lessTrend common.Shift (Array.get effects.Posterior.Predicted)
        Vectors.addScaled 1.0 common.Misses 0 levels 0 common.Misses.Length
        for i in 0 .. values.Length - 1 do
            values[i] <- values[i] + LocalEffects.at effects.Posterior levels targets i
    values

/// The sampler, and the mean of its draws. `rows` has the trend's columns at the targets.
let sampler
    (execution: Execution)
    (predecessors: int)
    (fit: Fit, field: SparseField)
    (targets: Points, rows: Matrix)
    : Result<Sampler * Lazy<float[]>, GeostatError> =
    let trend, design = fit.Results.Trend, fit.Problem.Design
    let root =
        if design.Rank = 0 then Some(Matrix(0, 0)) else Symmetric.factor trend.Covariance
    let drawCommon (random: RandomStream) =
        let normals (count: int) =
            Array.init count (fun _ -> RandomStream.normal random)
        {
            Shift = ImportanceSampler.shifted trend.Shift root.Value (normals design.Rank)
            Misses =
                field.Effects
                |> Option.fold (fun _ effects -> Matrix.apply effects.Root (normals effects.Root.Columns)) [||]
        }
    let drawPart (execution: Execution) (random: RandomStream) (part: Part) =
        let ofChain = (Samplers.ofChain part.Chain).DrawBatch execution random
        let ofAnchors =
            part.Anchors.Surface |> Option.fold (fun _ -> SitePosterior.draws Chain.Draws random) (Matrix(0, 0))
        fun (index: int) -> Array.init ofAnchors.Rows (fun i -> ofAnchors[i, index]), ofChain index
    result {
        do!
            Require.suitable
                root.IsSome
                "The trend's estimates have no covariance matrix to draw from."
                "Use fewer terms."
        let! parts =
            Array.zip field.Groups (Points.byGroup field.Groups.Length targets)
            |> Array.filter (fun (_, members) -> members.Length > 0)
            |> Require.each (partOf (execution, predecessors) (field, trend) targets)
        let signal = complete (design, field, parts) (targets, rows)
        let drawBatch (execution: Execution) (random: RandomStream) =
            let commons = Array.init Chain.Draws (fun _ -> drawCommon random)
            let batches = Array.map (drawPart execution random) parts
            fun index -> signal commons[index] (batches |> Array.map (fun batch -> batch index))
        return
            { BatchSize = Chain.Draws; DrawBatch = drawBatch },
            lazy
                (parts
                 |> Array.map (fun part -> [||], Array.zeroCreate part.Chain.Order.Length)
                 |> signal { Shift = trend.Shift; Misses = [||] })
    }
