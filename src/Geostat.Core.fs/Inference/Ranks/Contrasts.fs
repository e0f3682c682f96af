namespace Geostat.Core

open MathNet.Numerics.LinearAlgebra
open Geostat.Core

/// Contrasts after whitening under a trial variogram.
[<NoEquality; NoComparison>]
type internal WhitenedContrasts =
    {
        /// Δ², which all have one expectation if the trial is right.
        WhitenedSquares: float[]
        /// What each contrast was scaled by: its variance, given those before it.
        Divisors: float[]
    }

/// Combinations of the observations that are blind to a constant mean (Switzer 1983).
[<NoEquality; NoComparison>]
type internal Contrasts =
    {
        /// The distance that each spans: that of a pair which varies as much under a linear variogram.
        Spans: float[]
        /// The longest distance that they say anything of.
        Farthest: float
        /// Whitens them under the variogram noise + signal·γ(h), for a field's γ and then (noise, signal). None if their
        /// covariance matrix is singular.
        WhitenUnder: Field -> float * float -> WhitenedContrasts option
    }

[<RequireQualifiedAccess>]
module internal Contrasts =
    /// The most sites in a neighbourhood whose contrasts are whitened together.
    [<Literal>]
    let private NeighbourhoodSize = 64

    let private serial: Execution = Execution.single

    /// Differences of pairs, which are taken to be uncorrelated.
    let ofPairs (distances: float[], halfSquares: float[]) : Contrasts =
        let whitenUnder (field: Field) =
            let semivariances = Semivariance.isotropic field distances
            fun (noise: float, signal: float) ->
                let divisors = semivariances |> Array.map (fun gamma -> noise + signal * gamma)
                if divisors |> Array.forall (fun divisor -> divisor > 0.0) then
                    Some { WhitenedSquares = Array.map2 (/) halfSquares divisors; Divisors = divisors }
                else
                    None
        { Spans = distances; Farthest = Array.fold max 0.0 distances; WhitenUnder = whitenUnder }

    let private distancesOf (axes: float[][]) : Matrix =
        Matrix.init axes[0].Length axes[0].Length (ClosePairs.distance axes)

    /// Whitens contrasts in their order by the Cholesky factor of their covariance matrix, which is overwritten.
    let private whiten (observed: float[]) (covariance: Matrix) : WhitenedContrasts option =
        let m, isFactored = observed.Length, (Cholesky.factor serial covariance).IsOk
        let divisors = Array.init m (fun i -> covariance[i, i] * covariance[i, i])
        if isFactored && Array.min divisors > 1e-13 * Array.max divisors then
            let whitened = Matrix.ofRows m [| observed |]
            Triangular.solveLower serial covariance whitened
            Some
                {
                    WhitenedSquares = Array.init m (fun i -> whitened[0, i] * whitened[0, i])
                    Divisors = divisors
                }
        else
            None

    /// The contrasts that are the rows of A, whose covariance matrix is A(ηI − Γ)A′.
    let private ofRows (distances: Matrix) (values: float[]) (rows: float[][]) : Contrasts =
        let a =
            Matrix.ofRows
                values.Length
                (rows |> Array.map (fun row -> row |> Array.map ((*) (1.0 / sqrt (Vectors.inner row row)))))
        let observed, ofNoise = Matrix.apply a values, Product.gram serial a
        let ofDistance, farthest = Symmetric.sandwich a distances, Array.max distances.Data
        let whitenUnder (field: Field) =
            let gamma = Matrix(values.Length, values.Length)
            (Semivariance.isotropic field distances.Data).CopyTo(gamma.Data, 0)
            let ofSignal = Symmetric.sandwich a gamma
            fun (noise: float, signal: float) ->
                let covariance = Matrix(rows.Length, rows.Length)
                Vectors.addScaled noise ofNoise.Data 0 covariance.Data 0 covariance.Data.Length
                Vectors.addScaled -signal ofSignal.Data 0 covariance.Data 0 covariance.Data.Length
                whiten observed covariance
        let spans =
            Array.init rows.Length (fun i -> if -ofDistance[i, i] > 1e-10 * farthest then -ofDistance[i, i] else 0.0)
        { Spans = spans; Farthest = min farthest (Array.max spans); WhitenUnder = whitenUnder }

    /// The orthonormal contrasts that are uncorrelated under a linear variogram with any nugget, from the shortest span
    /// up to a limit. They are waves over the sites, and are nearly uncorrelated under other families as well.
    let private waves (within: float) (distances: Matrix) : float[][] =
        let n = distances.Rows
        let means = Array.init n (fun i -> Array.average (Matrix.row i distances))
        // Twice the mean sends the constant to the one negative eigenvalue.
        let shift = if Array.max means > 0.0 then 2.0 * Array.average means else 1.0
        let eigen =
            CreateMatrix.Dense(n, n, fun i j -> means[i] + means[j] - distances[i, j] - shift).Evd
                Symmetricity.Symmetric
        Array.init n (fun k -> eigen.EigenValues[k].Real, eigen.EigenVectors.Column(k).ToArray())
        |> Array.sortBy fst
        |> Array.tail
        |> Array.filter (fun (span, _) -> span <= within)
        |> Array.map snd

    /// Sets of contrasts that are taken to be uncorrelated with each other.
    let private concat (parts: Contrasts[]) : Contrasts =
        let whitenUnder (field: Field) =
            let whiteners = parts |> Array.map (fun part -> part.WhitenUnder field)
            fun (weights: float * float) ->
                let whitened = whiteners |> Array.choose (fun whiten -> whiten weights)
                if whitened.Length = parts.Length then
                    Some
                        {
                            WhitenedSquares = whitened |> Array.collect _.WhitenedSquares
                            Divisors = whitened |> Array.collect _.Divisors
                        }
                else
                    None
        {
            Spans = parts |> Array.collect _.Spans
            Farthest = parts |> Array.fold (fun most part -> max most part.Farthest) 0.0
            WhitenUnder = whitenUnder
        }

    /// The waves of each compact neighbourhood, up to a span.
    let ofNeighbourhoods (execution: Execution) (within: float) (axes: float[][]) (values: float[]) : Contrasts =
        let sites = ClosePairs.scrambled axes
        let blocks = Partition.blocks NeighbourhoodSize (Ordering.arrange sites axes)
        Workers.init execution blocks.Length (fun b ->
            let members = blocks[b] |> Array.map (fun k -> sites[k])
            let distances = distancesOf (Ordering.arrange members axes)
            match waves within distances with
            | [||] -> None
            | rows -> Some(ofRows distances (members |> Array.map (fun i -> values[i] - values[members[0]])) rows))
        |> Array.choose id
        |> concat

    /// A user's contrasts: a weight for every observation in each.
    let ofWeights (axes: float[][]) (values: float[]) (weights: float[][]) : Result<Contrasts, GeostatError> =
        let check (index: int, row: float[]) =
            let size = row |> Array.sumBy abs
            Require.suitable
                (row.Length = values.Length && size > 0.0 && size < 1e100 && abs (Array.sum row) <= 1e-9 * size)
                $"Contrast {index + 1} is not one."
                $"Give a weight for each of the {values.Length} observations, so that they sum to zero and are not all zero."
        result {
            do! Array.indexed weights |> Require.all check
            do!
                Assembly.checkRoom
                    "Whitening the contrasts"
                    8
                    values.Length
                    "Use pairs, or the built-in whitened contrasts."
            let contrasts =
                if weights.Length = 0 then concat [||] else ofRows (distancesOf axes) values weights
            do!
                Require.suitable
                    (contrasts.WhitenUnder Field.empty (1.0, 0.0)).IsSome
                    "The contrasts are not linearly independent."
                    "Remove those that are combinations of others."
            return contrasts
        }
