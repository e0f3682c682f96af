/// Evaluating a surface of several responses: B[a,b]·ρ(r), where ρ may have a smoothness for each pair.
[<RequireQualifiedAccess>]
module internal Geostat.Core.CoregionalSurface

/// target += table[pair]·factors
let private addByPair (table: float[]) (pairs: int[]) (factors: float[]) (target: float[]) (count: int) : unit =
    Jit.optimizeNow ()

    if table.Length > 0 then
        for i in 0 .. count - 1 do
            target[i] <- target[i] + table[pairs[i]] * factors[i]

/// Gathers the lags of one pair of responses, and evaluates that pair's correlation at them.
let private evaluatePair
    (pair: int)
    (correlation: CorrelationFunction)
    (derivatives: bool)
    (lags: CovarianceBatch)
    (count: int)
    : unit =
    Jit.optimizeNow ()
    let all, own, pairs, positions = lags.Batch, lags.Second, lags.Pairs, lags.Gathered
    let mirrored =
        PairTable.index (pair % Stack.MostResponses) (pair / Stack.MostResponses) false
    let mutable found = 0

    for i in 0 .. count - 1 do
        let responses = pairs[i] &&& (PairTable.OfOneSample - 1)
        positions[found] <- i
        own.Squared[found] <- all.Squared[i]
        found <- found + (if (responses ^^^ pair) * (responses ^^^ mirrored) = 0 then 1 else 0)

    CorrelationFunction.evaluate correlation derivatives own found

    for k in 0 .. found - 1 do
        all.Value[positions[k]] <- own.Value[k]
        all.Radial[positions[k]] <- own.Radial[k]
        all.ByShape[positions[k]] <- own.ByShape[k]

/// Adds the covariances and their derivatives, given the scaled distances.
let addTo
    (surface: Surface)
    (covariances: float[])
    (byPair: (int * CorrelationFunction)[])
    (lags: CovarianceBatch)
    (count: int)
    : unit =
    Jit.optimizeNow ()
    let batch, pairs, weights, derivatives =
        lags.Batch, lags.Pairs, lags.Weights, surface.Derivatives.Length > 0

    if byPair.Length = 0 then
        CorrelationFunction.evaluate surface.Correlation derivatives batch count

    for pair, correlation in byPair do
        evaluatePair pair correlation derivatives lags count

    for i in 0 .. count - 1 do
        weights[i] <- covariances[pairs[i]]

    Vectors.addProduct 1.0 weights batch.Value lags.Value count

    if derivatives then
        Vectors.multiply weights batch.Radial count
        Vectors.multiply weights batch.ByShape count

        for derivative in surface.Derivatives do
            let target = lags.Derivatives[derivative.Coordinate]
            addByPair derivative.ByPair.Covariances pairs batch.Value target count
            addByPair derivative.ByPair.Smoothnesses pairs batch.ByShape target count

            if byPair.Length = 0 && derivative.Shape <> 0.0 then
                Vectors.addScaled derivative.Shape batch.ByShape 0 target 0 count

        ScaledLags.addDerivatives surface 1.0 lags count

/// Adds the nugget at the pairs of one sample, which are few.
let addNoise (noise: SharedNoise) (lags: CovarianceBatch) (count: int) : unit =
    Jit.optimizeNow ()
    let pairs, positions = lags.Pairs, lags.Gathered
    let mutable found = 0

    for i in 0 .. count - 1 do
        positions[found] <- i
        found <- found + pairs[i] / PairTable.OfOneSample

    for k in -1 .. noise.Changes.Length - 1 do
        let target = if k < 0 then lags.Value else lags.Derivatives[fst noise.Changes[k]]
        let table = if k < 0 then noise.Table else snd noise.Changes[k]

        for j in 0 .. found - 1 do
            target[positions[j]] <- target[positions[j]] + table[pairs[positions[j]]]
