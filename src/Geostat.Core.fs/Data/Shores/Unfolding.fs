namespace Geostat.Core

open MathNet.Numerics.LinearAlgebra

/// One connected water, laid out in a space whose straight distances are near its shortest paths.
[<NoEquality; NoComparison>]
type internal Unfolding =
    {
        /// Each landmark, with the length of its path to each cape.
        Landmarks: (Vantage * float[])[]
        /// Where each lies in that space, one after another.
        Positions: float[]
        /// The square of their spacing.
        Softening: float
    }

/// A saved model is laid out again when it is opened, so no step here may change.
[<RequireQualifiedAccess>]
module internal Unfolding =
    [<Literal>]
    let Dimensions = 6

    /// The sweeps over the landmarks, and the steps that place one point.
    [<Literal>]
    let private Sweeps = 150

    [<Literal>]
    let private Steps = 24

    /// One step of SMACOF (de Leeuw 1977) for a point alone, towards these distances from the landmarks. The weights favour
    /// the short paths, which kriging depends on.
    let private relax (positions: float[]) (lengths: float[], weights: float[]) (point: float[]) : unit =
        Jit.optimizeNow ()
        let next = Array.zeroCreate Dimensions
        let mutable total = 0.0
        let mutable pull = 0.0
        for l in 0 .. lengths.Length - 1 do
            let mutable square = 1e-300
            for a in 0 .. Dimensions - 1 do
                square <-
                    square + (point[a] - positions[l * Dimensions + a]) * (point[a] - positions[l * Dimensions + a])
            let ratio = weights[l] * lengths[l] / sqrt square
            total <- total + weights[l]
            pull <- pull + ratio
            for a in 0 .. Dimensions - 1 do
                next[a] <- next[a] + (weights[l] - ratio) * positions[l * Dimensions + a]
        for a in 0 .. Dimensions - 1 do
            point[a] <- (next[a] + pull * point[a]) / total

    /// A path through a strait of no width may be found one way and not the other. It then counts as the longest.
    let private bounded (lengths: float[]) : float[] =
        let longest =
            lengths |> Array.fold (fun most own -> if own < infinity then max most own else most) 0.0
        lengths |> Array.map (min longest)

    /// Classical scaling (Torgerson 1952).
    let private classical (lengths: float[][]) : float[] =
        let count = lengths.Length
        let centring =
            CreateMatrix.DenseIdentity<float> count - CreateMatrix.Dense(count, count, 1.0 / float count)
        let found =
            (centring
             * CreateMatrix.Dense(count, count, fun i j -> -0.125 * pown (lengths[i][j] + lengths[j][i]) 2)
             * centring)
                .Evd
                Symmetricity.Symmetric
        let largest = found.EigenValues[count - 1].Real
        Array.init (count * Dimensions) (fun at ->
            match count - 1 - at % Dimensions with
            | k when k >= 0 && found.EigenValues[k].Real > 1e-9 * largest ->
                found.EigenVectors[at / Dimensions, k] * sqrt found.EigenValues[k].Real
            | _ -> 0.0)

    /// Chooses at most so many landmarks among some points of one water, each as far as can be from those before it.
    let create (ways: Waterways) (most: int) (candidates: Vantage[]) : Unfolding =
        let nearest, chosen, hints =
            Array.create candidates.Length infinity, ResizeArray(), ways.Hints 1

        while chosen.Count < most && Array.max nearest > 0.0 do
            let next = System.Array.IndexOf(nearest, Array.max nearest)
            let toCapes = ways.ToCapes candidates[next]
            let lengths =
                candidates
                |> Array.map (fun other -> ways.Between(hints, 0, candidates[next], toCapes, other))
                |> bounded
            chosen.Add((next, toCapes, lengths))
            lengths |> Array.iteri (fun c length -> nearest[c] <- min nearest[c] length)

        let lengths =
            [| for _, _, own in chosen -> [| for other, _, _ in chosen -> own[other] |] |]
        let softening, positions =
            pown (Array.min (Array.last lengths |> Array.map (fun own -> if own > 0.0 then own else infinity))) 2,
            classical lengths
        let weights =
            lengths
            |> Array.map (Array.map (fun own -> if own > 0.0 then 1.0 / (own * own + softening) else 0.0))

        for _ in 1 .. (if lengths.Length > 1 then Sweeps else 0) do
            for l in 0 .. lengths.Length - 1 do
                let point = Array.sub positions (l * Dimensions) Dimensions
                relax positions (lengths[l], weights[l]) point
                point.CopyTo(positions, l * Dimensions)

        {
            Landmarks = [| for at, toCapes, _ in chosen -> candidates[at], toCapes |]
            Positions = positions
            Softening = min 1e200 softening
        }

    /// Where a point of the water lies, given the length of its path to each landmark. It depends on no other point.
    let place (water: Unfolding) (paths: float[]) : float[] =
        let lengths = bounded paths
        let weights, point =
            lengths |> Array.map (fun own -> 1.0 / (own * own + water.Softening)), Array.zeroCreate Dimensions
        let near = weights |> Array.map (fun weight -> pown (weight * water.Softening) 4)
        let total = Array.sum near
        near
        |> Array.iteri (fun l weight ->
            Vectors.addScaled (weight / total) water.Positions (l * Dimensions) point 0 Dimensions)
        for _ in 1..Steps do
            relax water.Positions (lengths, weights) point
        point
