/// Kriging from a sparse field. The error at a target has three independent parts: that of the chain from the anchors,
/// what it inherits from the surface at the anchors, and that of the random effects.
[<RequireQualifiedAccess>]
module internal Geostat.Core.SparseKriging

open System.Collections.Generic

/// The columns of errors that a thread carries at a time.
[<Literal>]
let private Slab = 32

/// The errors of the effects at each position of a chain, in some columns: its own levels' less what it is kriged from.
let private effectErrors
    (field: SparseField, group: GroupField)
    (chain: Chain)
    (targets: Points)
    (first: int, count: int)
    : Matrix =
    let rows = Chain.carryColumns chain group.EffectErrors.Value (first, count)
    for effects in Option.toList field.Effects do
        for position in 0 .. rows.Rows - 1 do
            for level, loading in LocalEffects.levelsAt effects.Posterior targets chain.Order[position] do
                Vectors.addScaled
                    -loading
                    effects.Narrow.Data
                    (effects.Narrow.Start level + first)
                    rows.Data
                    (rows.Start position)
                    count
    rows

/// The kriged value of each column of [X y], with the effects of the target's levels: a row for each target.
let private valuesOf
    (execution: Execution)
    (field: SparseField, group: GroupField)
    (chain: Chain)
    (targets: Points)
    : Matrix =
    let data = group.Anchors.Locality.Sample.Data
    let values = Matrix(targets.Count, data.Rows)
    Workers.forEach execution data.Rows (fun c ->
        Chain.carryRow chain data c
        |> Array.iteri (fun position value ->
            let target = chain.Order[position]
            values[target, c] <-
                match field.Effects with
                | Some effects ->
                    value + LocalEffects.at effects.Posterior effects.Posterior.Predicted[c] targets target
                | None -> value))
    values

/// The variance of the effects whose level at a target is new.
let private unseen (field: SparseField) (targets: Points) (target: int) : float =
    Noise.effectVariance field.Kernel targets ((=) Points.NewLevel) target

/// Kriges along a chain whose positions have these variances of their own.
let private along
    (execution: Execution)
    (field: SparseField, group: GroupField)
    (targets: Points)
    (chain: Chain, own: float[])
    : Result<Smoothed, GeostatError> =
    let slabs (errors: Matrix) (carry: int * int -> Matrix) =
        Workers.init execution ((errors.Columns + Slab - 1) / Slab) (fun item ->
            let rows = carry (item * Slab, min Slab (errors.Columns - item * Slab))
            Vectors.init rows.Rows (fun i ->
                Vectors.dot rows.Data (rows.Start i) rows.Data (rows.Start i) rows.Columns))
    Query.checkShare group.Anchors.Locality.Field chain.LeastShare
    |> Result.map (fun () ->
        let total =
            Array.append
                (slabs group.EffectErrors.Value (effectErrors (field, group) chain targets))
                (slabs group.SurfaceErrors.Value (Chain.carryColumns chain group.SurfaceErrors.Value))
            |> Array.fold (Vectors.plus 1.0) own
        let variance = Array.init targets.Count (unseen field targets)
        chain.Order
        |> Array.iteri (fun position target -> variance[target] <- variance[target] + total[position])
        { Values = valuesOf execution (field, group) chain targets; Variance = variance })

let private withOwnVariances (chain: Chain) : Chain * float[] =
    chain, Vectors.times chain.Deviations chain.Deviations

let private atPoints
    (execution: Execution)
    (field: SparseField, group: GroupField)
    (targets: Points)
    : Result<Smoothed, GeostatError> =
    if field.Form.IsJoint then
        let chain =
            Chains.forMap execution field.Form.Neighbours group.Anchors.Locality targets
        chain, ChainVariances.find execution chain
    else
        Chains.ofPointsApart execution field.Form.Neighbours group.Anchors.Locality targets
        |> withOwnVariances
    |> along execution (field, group) targets

/// The errors of the surface at this many anchors or fewer go together, so their draws tell the variance of a sum well.
[<Literal>]
let private FewAnchors = 128

/// The variance that a sum inherits from the surface, through its weights on the anchors.
let private inheritedBy (group: GroupField) (weights: Dictionary<int, float>) : float =
    match group.Anchors.Surface with
    | Some surface when weights.Count > FewAnchors -> SitePosterior.varianceOfSum surface weights
    | _ ->
        let errors = group.SurfaceErrors.Value
        let total = Array.zeroCreate errors.Columns
        for KeyValue(anchor, weight) in weights do
            Vectors.addScaled weight errors.Data (errors.Start anchor) total 0 total.Length
        Vectors.inner total total

/// Up to this many points, the covariances that draws give them by chance add nothing that could be seen to their mean's
/// variance. Among more they would, so the draws are kept as draws.
[<Literal>]
let private FewPoints = 64

/// Simple kriging of the points of one area together, on the calling thread. With `shares`, of their weighted mean.
let together (field: SparseField) (shares: float[] option) (points: Points) : Result<Together, GeostatError> =
    let serial, group = Execution.single, field.Groups[points.Group 0]
    let chain = Chains.joint serial field.Form.Neighbours group.Anchors.Locality points
    let positions = Ordering.positions chain.Order
    let byTarget (rows: Matrix) =
        Matrix.init rows.Rows rows.Columns (fun i j -> rows[positions[i], j])
    Query.checkShare group.Anchors.Locality.Field chain.LeastShare
    |> Result.map (fun () ->
        let values, level =
            valuesOf serial (field, group) chain points, unseen field points 0
        let ofEffects =
            byTarget (effectErrors (field, group) chain points (0, group.EffectErrors.Value.Columns))
        match shares with
        | Some weights ->
            let (ofAnchors, own), errors =
                Chain.ofSum chain weights, Matrix.combineRows weights ofEffects
            let variance =
                own + inheritedBy group ofAnchors + Vectors.inner errors.Data errors.Data + level
            {
                Kriged = Matrix.combineRows weights values
                Covariance = Matrix.init 1 1 (fun _ _ -> variance)
                Inherited = None
            }
        | None ->
            let own, surface = Chain.covariance chain, group.SurfaceErrors.Value
            let covariance =
                Matrix.init own.Rows own.Rows (fun i j -> own[positions[i], positions[j]] + level)
            let draws = byTarget (Chain.carryColumns chain surface (0, surface.Columns))
            for errors in (if points.Count <= FewPoints then [ ofEffects; draws ] else [ ofEffects ]) do
                if errors.Columns > 0 then
                    Product.addTransposed serial 1.0 errors errors covariance
            {
                Kriged = values
                Covariance = covariance
                Inherited =
                    if points.Count > FewPoints && draws.Columns > 0 then
                        Some { Root = draws; VarianceOfSum = Chain.ofSum chain >> fst >> inheritedBy group }
                    else
                        None
            })

/// Whether each block reaches farther from its centre than its neighbours do, as a root mean square.
let private areLarge (locality: Locality) (chain: Chain) (centres: Points, support: Points[]) : bool[] =
    let place, data = locality.Index.Value.Proximity[0].Place, locality.Sample.Points
    let middles, corners = place centres, place support[0]
    Array.init centres.Count (fun target ->
        let square (axes: float[][]) (i: int) =
            Vectors.sum axes.Length (fun a -> pown (axes[a][i] - middles[a][target]) 2)
        let members =
            Array.sub chain.Neighbours (target * chain.Size) chain.Size
            |> Array.filter (fun other -> other >= 0)
        let around = place (Points.select members data)
        members.Length < data.Count
        && square corners target * float members.Length > Vectors.sum members.Length (square around))

/// A block that its neighbourhood covers is kriged from that, and gains what its centre gains by being predicted
/// jointly. So a tiny block is its point. A larger one is kriged point by point, as a polygon is.
let private atBlocks
    (execution: Execution)
    (field: SparseField, group: GroupField)
    (centres: Points, support: Points[], priors: float[])
    : Result<Smoothed, GeostatError> =
    result {
        let locality, shares =
            group.Anchors.Locality, Array.create support.Length (1.0 / float support.Length)
        let chain =
            Chains.apart execution field.Form.Neighbours locality (centres, support, priors)
        let! blocks = along execution (field, group) centres (withOwnVariances chain)
        if field.Form.IsJoint then
            let! alone = atPoints execution ({ field with Form.IsJoint = false }, group) centres
            let! jointly = atPoints execution (field, group) centres
            Vectors.addScaled
                1.0
                (Vectors.plus -1.0 alone.Values.Data jointly.Values.Data)
                0
                blocks.Values.Data
                0
                blocks.Values.Data.Length
            alone.Variance
            |> Array.iteri (fun i own ->
                if own > 0.0 then
                    blocks.Variance[i] <- blocks.Variance[i] * jointly.Variance[i] / own)
        let large = areLarge locality chain (centres, support)
        let replace (target: int) =
            together field (Some shares) (Query.pointsOfBlock support target)
            |> Result.map (fun found ->
                found.Kriged.Row(0).CopyTo(blocks.Values.Row target)
                blocks.Variance[target] <- found.Covariance[0, 0])
        do!
            Workers.init execution large.Length (fun target -> if large[target] then replace target else Ok())
            |> Require.all id
        return blocks
    }

let smooth (field: SparseField) (execution: Execution) (query: Query) : Result<Smoothed, GeostatError> =
    let ofGroup (group: GroupField) (targets: int[]) =
        let centres = Points.select targets query.Centres
        if query.Support.Length = 1 then
            atPoints execution (field, group) centres
        else
            let priors =
                targets
                |> Array.map (fun i ->
                    query.Prior[i] - Noise.effectVariance field.Kernel query.Centres ((<>) Points.NoLevel) i)
            atBlocks execution (field, group) (centres, Array.map (Points.select targets) query.Support, priors)
    let whole =
        {
            Values = Matrix(query.Prior.Length, field.Groups[0].Anchors.Locality.Sample.Data.Rows)
            Variance = Array.copy query.Prior
        }
    Array.zip field.Groups (Points.byGroup field.Groups.Length query.Centres)
    |> Array.filter (fun (_, targets) -> targets.Length > 0)
    |> Require.all (fun (group, targets) ->
        ofGroup group targets
        |> Result.map (fun found ->
            targets
            |> Array.iteri (fun k target ->
                found.Values.Row(k).CopyTo(whole.Values.Row target)
                whole.Variance[target] <- found.Variance[k])))
    |> Result.map (fun () -> whole)
