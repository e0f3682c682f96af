namespace Geostat.Core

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
        /// The distance that each spans.
        Spans: float[]
        /// Whitens them under the variogram noise + signal·γ(h), for a field's γ and then (noise, signal). None if their
        /// covariance matrix is singular.
        WhitenUnder: Field -> float * float -> WhitenedContrasts option
    }

[<RequireQualifiedAccess>]
module internal Contrasts =
    /// The most sites in a neighbourhood whose contrasts are whitened together.
    [<Literal>]
    let private NeighbourhoodSize = 64

    let private serial: Execution = Execution.serial Execution.standard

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
        { Spans = distances; WhitenUnder = whitenUnder }

    /// The lower triangle of A·M·A′, for the nonzero weights of each row of A and a symmetric M stored by rows.
    let private sandwich (rows: struct (int * float)[][]) (n: int) (middle: float[]) : Matrix =
        Jit.optimizeNow ()
        let product, combined = Matrix(rows.Length, rows.Length), Array.zeroCreate n
        for i in 0 .. rows.Length - 1 do
            System.Array.Clear combined
            for struct (site, weight) in rows[i] do
                Vectors.addScaled weight middle (site * n) combined 0 n
            for j in 0..i do
                for struct (site, weight) in rows[j] do
                    product[i, j] <- product[i, j] + weight * combined[site]
        product

    /// Any contrasts, whitened in their order by the Cholesky factor of their covariance A(ηI − Γ)A′.
    let ofRows (axes: float[][]) (values: float[]) (rows: struct (int * float)[][]) : Contrasts =
        let n, m = values.Length, rows.Length
        let distances = Array.init (n * n) (fun k -> ClosePairs.distance axes (k / n) (k % n))
        let ofNoise = sandwich rows n (Array.init (n * n) (fun k -> if k / n = k % n then 1.0 else 0.0))
        let observed = rows |> Array.map (Array.sumBy (fun (struct (site, weight)) -> weight * values[site]))
        let ofDistance = sandwich rows n distances
        let whitenUnder (field: Field) =
            let ofSignal = sandwich rows n (Semivariance.isotropic field distances)
            fun (noise: float, signal: float) ->
                let lower, whitened = Matrix(m, m), Matrix.ofRows m [| observed |]
                Vectors.addScaled noise ofNoise.Data 0 lower.Data 0 lower.Data.Length
                Vectors.addScaled -signal ofSignal.Data 0 lower.Data 0 lower.Data.Length
                if (Cholesky.factor serial lower).IsOk then
                    Triangular.solveLower serial lower whitened
                    Some
                        {
                            WhitenedSquares = Array.init m (fun i -> whitened[0, i] * whitened[0, i])
                            Divisors = Array.init m (fun i -> lower[i, i] * lower[i, i])
                        }
                else
                    None
        { Spans = Array.init m (fun i -> max 0.0 (-ofDistance[i, i] / ofNoise[i, i])); WhitenUnder = whitenUnder }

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
        { Spans = parts |> Array.collect _.Spans; WhitenUnder = whitenUnder }

    /// In each compact neighbourhood, every site less its nearest predecessor in max-min order, if that is within a
    /// distance. Whitening turns these into standardized errors of kriging each site from all its predecessors.
    let ofNeighbourhoods (execution: Execution) (within: float) (axes: float[][]) (values: float[]) : Contrasts =
        let sites = ClosePairs.scrambled axes
        let blocks = Partition.blocks NeighbourhoodSize (Ordering.arrange sites axes)
        Workers.init execution blocks.Length (fun b ->
            let members = blocks[b] |> Array.map (fun k -> sites[k])
            let own = Ordering.arrange members axes
            ClosePairs.coarseToFine serial own
            |> Array.filter (fun (i, j) -> ClosePairs.distance own i j <= within * (1.0 + 1e-9))
            |> Array.map (fun (i, j) -> [| struct (i, 1.0); struct (j, -1.0) |])
            |> ofRows own (members |> Array.map (fun i -> values[i])))
        |> Array.filter (fun part -> part.Spans.Length > 0)
        |> concat

    /// A user's contrasts: a weight for every observation in each.
    let ofWeights (axes: float[][]) (values: float[]) (weights: float[][]) : Result<Contrasts, GeostatError> =
        let check (index: int, row: float[]) =
            let size = row |> Array.sumBy abs
            Require.suitable
                (row.Length = values.Length && size > 0.0 && size < 1e100 && abs (Array.sum row) <= 1e-9 * size)
                $"Contrast {index + 1} is not one."
                $"Give a weight for each of the {values.Length} observations, so that they sum to zero and are not all zero."
        let nonzero (row: float[]) =
            row |> Array.mapi (fun site weight -> struct (site, weight)) |> Array.filter (fun (struct (_, weight)) -> weight <> 0.0)
        result {
            do! Array.indexed weights |> Require.all check
            do! Assembly.checkRoom "Whitening the contrasts" 8 values.Length "Use pairs, or the built-in whitened contrasts."
            let contrasts = ofRows axes values (Array.map nonzero weights)
            let noSurface: Field =
                { Surfaces = [||]; Nugget = { Variance = 0.0; Coordinate = -1; Slope = 0.0 }; Sill = 0.0; Coordinates = [||] }
            do!
                Require.suitable
                    (weights.Length = 0 || (contrasts.WhitenUnder noSurface (1.0, 0.0)).IsSome)
                    "The contrasts are not linearly independent."
                    "Remove those that are combinations of others."
            return contrasts
        }
