/// Vecchia's engine with its factor stored: for terms of low rank, many columns or many parameters. The letters are those
/// of `Woodbury`, and ρ is R times the roots of a criterion's weights.
[<RequireQualifiedAccess>]
module internal Geostat.Core.WoodburyScore

/// U(ZPZ′ + ρρ′) at the entries of U. Twice its inner product with a change of U is the change of −2 log L − log|K|.
let private sensitivities
    (execution: Execution)
    (data: ListedSample)
    (solution: WoodburySolution)
    (roots: Matrix, whitened: Matrix)
    : float[] =
    Jit.optimizeNow ()
    let width, members, basis, covariance =
        data.Pattern.Width, data.Pattern.Members, data.Basis, solution.OfEffects.Covariance
    let found, derivativeProducts =
        Array.zeroCreate members.Length, Array.zeroCreate basis.Total
    InverseFactor.forRows execution roots.Rows (fun row ->
        Jit.optimizeNow ()
        for at in row * width .. (row + 1) * width - 1 do
            found[at] <-
                Vectors.dot whitened.Data (whitened.Start row) roots.Data (roots.Start members[at]) roots.Stride)
    Woodbury.forRowsOfUZ data solution.Inverse.Entries (fun row count touched values ->
        for a in 0 .. count - 1 do
            let start = covariance.Start touched[a]
            derivativeProducts[touched[a]] <-
                Vectors.sum count (fun b -> covariance.Data[start + touched[b]] * values[touched[b]])
        for e in data.Dense.Columns .. basis.Numbers.Length - 1 do
            for at in row * width .. (row + 1) * width - 1 do
                found[at] <-
                    found[at] + basis.Amount(e, members[at]) * derivativeProducts[basis.Numbers[e][members[at]]])

    let dense, entries = data.Dense, solution.Inverse.Entries
    let ofDense = Symmetric.select (Array.init dense.Columns id) covariance

    // What the dense columns add, by themselves and with each of the other effects.
    Woodbury.overDense execution data entries (fun first rows ->
        let weighted = Product.transposed Execution.single rows ofDense
        for e in dense.Columns .. basis.Numbers.Length - 1 do
            for at in first * width .. (first + rows.Rows) * width - 1 do
                let i, amount, level =
                    at / width - first, basis.Amount(e, members[at]), covariance.Start(basis.Numbers[e][members[at]])
                Vectors.addScaled
                    (amount * entries[at])
                    covariance.Data
                    level
                    weighted.Data
                    (weighted.Start i)
                    dense.Columns
                found[at] <-
                    found[at] + amount * Vectors.dot covariance.Data level rows.Data (rows.Start i) dense.Columns
        for at in first * width .. (first + rows.Rows) * width - 1 do
            found[at] <-
                found[at]
                + Vectors.dot
                    weighted.Data
                    (weighted.Start(at / width - first))
                    dense.Data
                    (dense.Start members[at])
                    dense.Stride)
    |> ignore

    found

/// Z′U′x for each column of x, in a row.
let private byLevel (execution: Execution) (data: ListedSample) (solution: WoodburySolution) (x: Matrix) : Matrix =
    Jit.optimizeNow ()
    let sums = Matrix(data.Basis.Total, x.Columns)
    Woodbury.forRowsOfUZ data solution.Inverse.Entries (fun row count touched values ->
        for a in 0 .. count - 1 do
            Vectors.addScaled values[touched[a]] x.Data (x.Start row) sums.Data (sums.Start touched[a]) sums.Stride)
    Woodbury.addDenseSums execution data solution.Inverse.Entries x sums
    Matrix.transpose sums

/// Some rows of A, and the same rows of AP.
let private rowsOf (execution: Execution) (solution: WoodburySolution) (first: int, stop: int) : Matrix * Matrix =
    let rows =
        Matrix.init (stop - first) solution.LevelProducts.Columns (fun i j -> solution.LevelProducts[first + i, j])
    rows, Product.transposed execution rows solution.OfEffects.Covariance

/// Below this product of an effect's variance and the information on a level, the short form of its trace cancels.
[<Literal>]
let private LeastEffect = 1e-6

/// tr(Z′V⁻¹Z) over one effect's levels. The matrix is A − APA, which is also G⁻¹ − G⁻¹PG⁻¹.
let private effectTrace
    (execution: Execution)
    (solution: WoodburySolution)
    (first: int, stop: int)
    (variance: float)
    : float =
    let overLevels (term: int -> float) =
        Vectors.sum (stop - first) (fun i -> term (first + i))
    let plain = overLevels (fun i -> solution.LevelProducts[i, i])
    if variance * plain > LeastEffect * float (stop - first) then
        overLevels (fun i -> (1.0 - solution.OfEffects.Covariance[i, i] / variance) / variance)
    else
        let rows, weighted = rowsOf execution solution (first, stop)
        plain - Vectors.inner rows.Data weighted.Data

/// Z′V⁻¹Z = A − APA over one term's levels.
let private termPrecision (execution: Execution) (solution: WoodburySolution) (first: int, stop: int) : Matrix =
    let rows, weighted = rowsOf execution solution (first, stop)
    let precision = Symmetric.select [| first .. stop - 1 |] solution.LevelProducts
    Product.addTransposed execution -1.0 weighted rows precision
    precision

/// The average information, from UVₖr for r = V⁻¹[X y]c. `changed` gives GₖZ′r.
let private average
    (execution: Execution)
    (data: ListedSample, solution: WoodburySolution)
    (remainder: float[], whitened: float[])
    (changed: float[][])
    (gradient: float[])
    : Pullback =
    let pattern, factor, n = data.Pattern, solution.Inverse, remainder.Length
    let image (k: int) =
        let ofLevels =
            if Array.forall ((=) 0.0) changed[k] then
                Array.zeroCreate n
            else
                EffectBasis.spread data.Basis n changed[k] |> InverseFactor.apply pattern factor.Entries
        if factor.Changes[k].Length = 0 then
            ofLevels
        else
            // Kₖ = −K(Uₖ′U + U′Uₖ)K, and Kr = Rc.
            let first = InverseFactor.applyTransposed pattern factor.Changes[k] whitened
            InverseFactor.solveTransposed pattern factor first
            ofLevels
            |> Vectors.plus -1.0 first
            |> Vectors.plus -1.0 (InverseFactor.apply pattern factor.Changes[k] remainder)
    let derivativeProducts =
        Workers.init execution gradient.Length image |> Matrix.ofRows n
    let curvature, sums =
        Product.gram execution derivativeProducts, byLevel execution data solution (Matrix.transpose derivativeProducts)
    Product.addTransposed
        execution
        -1.0
        (Product.transposed execution sums solution.OfEffects.Covariance)
        sums
        curvature
    let along =
        Product.transposed execution derivativeProducts (Matrix.transpose solution.WhiteRemainders)
    {
        Gradient = gradient
        Curvature = curvature
        WithTrend = Matrix.init along.Rows (along.Columns - 1) (fun k j -> along[k, j])
        Kind = InformationKind.Average
    }

/// The gradient through the stored derivatives of U.
let private byChanges (pattern: FactorPattern) (factor: InverseFactor) (sensitivity: float[]) : float[] =
    for row in 1 .. pattern.Order.Length do
        // log|K| = −2·Σ log Uᵢᵢ
        let at = row * pattern.Width - 1
        sensitivity[at] <- sensitivity[at] - 1.0 / factor.Entries[at]
    factor.Changes |> Array.map (fun change -> 2.0 * Vectors.inner change sensitivity)

/// If the factor has no derivatives, it is run backwards.
let private pull
    (execution: Execution)
    (data: ListedSample)
    (kernel: Kernel)
    (solution: WoodburySolution)
    (weights: ScoreWeights)
    : Pullback =
    let roots, whitened =
        Product.transposed execution solution.Remainders weights.Roots,
        Product.transposed execution solution.WhiteRemainders weights.Roots
    let sensitivity, sums, spans =
        sensitivities execution data solution (roots, whitened),
        byLevel execution data solution whitened,
        Array.pairwise data.Basis.Firsts
    let isStored, last = solution.Inverse.Changes.Length > 0, sums.Rows - 1
    let gradient, traces =
        if isStored then
            byChanges data.Pattern solution.Inverse sensitivity, Matrix(kernel.Coordinates, kernel.Coordinates)
        else
            VecchiaScore.pull execution data.Pattern kernel sensitivity
    let within (first: int, stop: int) (rows: int[]) =
        Matrix.init rows.Length (stop - first) (fun r i -> sums[rows[r], first + i])
    for span, effect in Seq.zip spans kernel.Effects do
        if effect.Coordinate >= 0 then
            let k, own, trace =
                effect.Coordinate, within span [| 0..last |], effectTrace execution solution span effect.Variance
            gradient[k] <- gradient[k] + effect.Derivative * (trace - Vectors.inner own.Data own.Data)
            // As if each level were alike, and apart from the others.
            traces[k, k] <- traces[k, k] + pown (effect.Derivative * trace) 2 / float (snd span - fst span)
    if isStored then
        let changed =
            Array.init kernel.Coordinates (EffectBasis.change data.Basis kernel >> Vectors.times (Matrix.row last sums))
        for span, term in Seq.zip spans[kernel.Effects.Length ..] data.Shared do
            let own, derivativeProducts =
                ExactDerivatives.derivativeProducts
                    execution
                    (SharedTerms.kernelOf kernel term)
                    term.Points
                    (termPrecision execution solution span, within span [| 0..last |])
                    (within span [| last |])
            Vectors.addScaled 1.0 own 0 gradient 0 own.Length
            changed |> Array.iteri (fun k target -> (Matrix.row k derivativeProducts).CopyTo(target, fst span))
        let lastOf (matrix: Matrix) =
            Vectors.init matrix.Rows (fun i -> matrix[i, last])
        average execution (data, solution) (lastOf roots, lastOf whitened) changed gradient
    else
        {
            Gradient = gradient
            Curvature = traces
            WithTrend = Matrix(kernel.Coordinates, data.Rows.Columns - 1)
            Kind =
                if VecchiaScore.hasManyCoordinates kernel then
                    InformationKind.Rough
                else
                    InformationKind.Expected
        }

/// Twice the expected information of a model with no random effects, as that of K plus that of each term. The parts are
/// nearly independent, since a term has few levels beside the observations.
let private expected
    (execution: Execution)
    (data: ListedSample)
    (kernel: Kernel)
    (solution: WoodburySolution)
    : Result<Matrix, GeostatError> =
    let ofTerm (span: int * int) (term: SharedTerm) =
        termPrecision execution solution span
        |> ExactDerivatives.traces execution (SharedTerms.kernelOf kernel term) term.Points
    Vecchia.evaluator execution data.Pattern.Groups (SharedTerms.remainder data.Shared kernel) Detail.Expected
    |> Result.map (fun rest ->
        Array.fold
            Matrix.add
            rest.Derivatives.Value.Traces.Value
            (Array.map2 ofTerm (Array.pairwise data.Basis.Firsts) data.Shared))

/// With more columns than this, one pass with the derivatives of each costs more than two passes do.
[<Literal>]
let private FewColumns = 24

/// Vecchia's engine, for effects with these numbers of levels, and for terms whose levels are in the groups' order. With
/// effects, it gives the average information where the expected is asked for.
let evaluator (execution: Execution) (counts: int[]) (terms: SharedTerm[]) (groups: Conditioning[]) : Evaluator =
    let data, inOnePass =
        lazy (Woodbury.listed counts terms groups), lazy (Vecchia.evaluator execution groups)
    let isLowRank = counts.Length + terms.Length > 0
    fun kernel detail ->
        let hasMany =
            detail.IsScoring && terms.Length = 0 && VecchiaScore.hasManyCoordinates kernel
        if not isLowRank && (detail.IsExpected || not (hasMany || groups[0].Sample.Data.Rows > FewColumns)) then
            inOnePass.Value kernel detail
        else
            result {
                let! solution =
                    Woodbury.solve
                        execution
                        data.Value
                        (if isLowRank && not hasMany then kernel else Kernel.valuesOnly kernel)
                let pull = pull execution data.Value kernel solution
                if detail.IsExpected && counts.Length = 0 then
                    let! traces = expected execution data.Value kernel solution
                    let amended (found: Pullback) =
                        { found with
                            Curvature = traces
                            WithTrend = Matrix(traces.Rows, found.WithTrend.Columns)
                            Kind = InformationKind.Expected
                        }
                    return { solution.Reduced with Pull = Some(pull >> amended) }
                else
                    return
                        { solution.Reduced with
                            Pull = if detail.IsValue || kernel.Coordinates = 0 then None else Some pull
                        }
            }
