namespace Geostat.Core

open System

/// A measure of how the variograms of a lattice differ between directions (Mardia 1980, section 4). With N sites and
/// the variance σ², u is log(γx/γy) and c is (γx − γy)/σ² at each lag.
[<RequireQualifiedAccess>]
type VariogramStatistic =
    /// N/2·Σc² (equation 4.2).
    | SquaredDifference
    /// N/2·Σu² (equation 4.3).
    | LogRatio
    /// Mardia and Gill's S: the innovations of u as a Markov chain, given the first lag. It has little power.
    | S
    /// The whole of c as a Markov chain (equation 4.6).
    | Markov
    /// The whole of u as a Markov chain (equation 4.7).
    | MarkovLogRatio
    /// The innovations of c as a Markov chain, given the first lag (equations 4.8 and 4.10).
    | MarkovConditional
    /// The whole of u as an autoregression of the second order (equation 4.9).
    | Autoregressive
    /// The log ratios of the axes and of the diagonals, weighted by their simulated covariance (remark 4). Only this
    /// one can see anisotropy along a diagonal.
    | Omnibus
    /// N(r₁₀ − r₀₁)²/2(1 − r₁₁ − r₁,₋₁): the doubly geometric likelihood ratio for weak correlations, which is half of
    /// what is printed after equation 3.20.
    | LagOne

[<RequireQualifiedAccess>]
module internal VariogramStatistics =
    /// The name, the fewest lags, and the degrees of freedom of the printed χ² distribution.
    let describe (lags: int) (statistic: VariogramStatistic) : string * int * int =
        match statistic with
        | VariogramStatistic.SquaredDifference -> "squared difference", 1, lags
        | VariogramStatistic.LogRatio -> "log ratio", 1, lags
        | VariogramStatistic.S -> "S", 3, lags - 2
        | VariogramStatistic.Markov -> "Markov", 2, lags - 1
        | VariogramStatistic.MarkovLogRatio -> "Markov log ratio", 2, lags - 1
        | VariogramStatistic.MarkovConditional -> "conditional Markov", 3, lags - 2
        | VariogramStatistic.Autoregressive -> "autoregressive", 4, lags - 2
        | VariogramStatistic.Omnibus -> "omnibus", 1, 2 * lags
        | VariogramStatistic.LagOne -> "lag one", 1, 1

    /// A chain whose coefficient comes from the same few lags explains away a steady difference between the axes.
    let isWeak (statistic: VariogramStatistic) : bool =
        match statistic with
        | VariogramStatistic.SquaredDifference
        | VariogramStatistic.LogRatio
        | VariogramStatistic.Omnibus
        | VariogramStatistic.LagOne -> false
        | _ -> true

    let private squares (x: float[]) : float = Vectors.inner x x

    /// What is left of y by its regression on x, and the slope, which is kept within ±0.95 so that a chain is stationary.
    let private regress (y: float[]) (x: float[]) : float[] * float =
        let slope =
            if squares x > 0.0 then Math.Clamp(Vectors.inner x y / squares x, -0.95, 0.95) else 0.0
        Array.map2 (fun a b -> a - slope * b) y x, slope

    let private innovations (u: float[]) : float =
        let left, b = regress u[1..] u[.. u.Length - 2]
        squares left / (1.0 - b * b)

    let private markov (u: float[]) : float = u[0] * u[0] + innovations u

    /// By the partial autocorrelations, as in Durbin's recursion.
    let private secondOrder (u: float[]) : float =
        let forward, first = regress u[1..] u[.. u.Length - 2]
        let left, second =
            regress forward[1..] (Array.init (u.Length - 2) (fun i -> u[i] - first * u[i + 1]))
        u[0] * u[0]
        + (forward[0] * forward[0] + squares left / (1.0 - second * second)) / (1.0 - first * first)

    let private differences (variograms: LatticeVariograms) : float[] =
        Array.map2 (fun x y -> (x - y) / variograms.Variance) variograms.Semivariances[0] variograms.Semivariances[1]

    let private lagOne (variograms: LatticeVariograms) : float =
        let r = variograms.Neighbours
        if r[2] + r[3] < 1.0 then (r[0] - r[1]) * (r[0] - r[1]) / (1.0 - r[2] - r[3]) else nan

    /// Mahalanobis distances. The data count towards the mean and covariance like any simulation, which keeps them
    /// exchangeable.
    let private omnibus (all: LatticeVariograms[]) : float[] =
        let serial = Execution.single
        let rows =
            all
            |> Array.map (fun v -> Array.append (LatticeVariograms.logRatios 0 v) (LatticeVariograms.logRatios 2 v))
        let size = rows[0].Length
        let means = Array.init size (fun j -> rows |> Array.averageBy (fun row -> row[j]))
        match
            Symmetric.factor (Product.gram serial (Matrix.init size rows.Length (fun j i -> rows[i][j] - means[j])))
        with
        | Some lower ->
            let centred = Matrix.init rows.Length size (fun i j -> rows[i][j] - means[j])
            Triangular.solveLower serial lower centred
            Matrix.toRows centred |> Array.map (fun row -> float (rows.Length - 1) * squares row)
        | None -> Array.create rows.Length nan

    /// The statistic of each set of variograms, from `count` sites each. It is not finite where it does not exist.
    let values (statistic: VariogramStatistic) (count: int) (all: LatticeVariograms[]) : float[] =
        let each (form: LatticeVariograms -> float) =
            all |> Array.map (fun one -> 0.5 * float count * form one)
        let ratios = LatticeVariograms.logRatios 0
        match statistic with
        | VariogramStatistic.SquaredDifference -> each (differences >> squares)
        | VariogramStatistic.LogRatio -> each (ratios >> squares)
        | VariogramStatistic.S -> each (ratios >> innovations)
        | VariogramStatistic.Markov -> each (differences >> markov)
        | VariogramStatistic.MarkovLogRatio -> each (ratios >> markov)
        | VariogramStatistic.MarkovConditional -> each (differences >> innovations)
        | VariogramStatistic.Autoregressive -> each (ratios >> secondOrder)
        | VariogramStatistic.LagOne -> each lagOne
        | VariogramStatistic.Omnibus -> omnibus all
