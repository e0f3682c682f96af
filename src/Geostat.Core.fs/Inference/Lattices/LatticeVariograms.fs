namespace Geostat.Core

open System

/// What the variogram tests need of one set of residuals.
[<NoEquality; NoComparison>]
type internal LatticeVariograms =
    {
        /// The semivariances along x, along y and along the two diagonals, at each lag. Along the axes a lag is the
        /// longer spacing, so that the two are compared at one distance.
        Semivariances: float[][]
        /// The mean square.
        Variance: float
        /// The sums of products at the first lag in those four directions, over the sum of squares.
        Neighbours: float[]
    }

/// A lattice with a margin of empty cells, so that the pairs at a lag are a fixed distance apart in memory.
[<NoEquality; NoComparison>]
type internal PairLayout =
    {
        Lags: int
        /// How many cells make a lag, in each direction.
        Strides: float[]
        /// The distance in memory of the next cell, in each direction.
        Offsets: int[]
        /// The number of pairs, by direction and by the cells between them less one.
        Pairs: float[][]
        Positions: int[]
        /// 1 where there is a site.
        Mask: float[]
        /// How far into the cells there are any sites.
        Filled: int
    }

[<RequireQualifiedAccess>]
module internal LatticeVariograms =
    /// A semivariance needs this many pairs.
    [<Literal>]
    let FewestPairs = 5

    let private stridesOf (plane: PlaneLattice) : float[] =
        [| plane.Units[1]; plane.Units[0]; 1.0; 1.0 |]

    /// The most lags that a lattice holds along both axes.
    let mostLags (plane: PlaneLattice) : int =
        let along (axis: int) =
            int (float (plane.Mesh.Sizes[axis] - 1) / (stridesOf plane).[axis])
        min (along 0) (along 1)

    let layout (plane: PlaneLattice) (lags: int) : PairLayout =
        let mesh, strides = plane.Mesh, stridesOf plane
        let maxLags = strides |> Array.map (fun stride -> int (ceil (stride * float lags)))
        let m, width = mesh.Sizes[0], mesh.Sizes[0] + maxLags[0]
        let filled, offsets =
            Lanes.padded (width * mesh.Sizes[1]), [| 1; width; width + 1; width - 1 |]
        let positions = mesh.Cells |> Array.map (fun cell -> cell % m + width * (cell / m))
        let mask =
            Torus.spread
                (filled + Array.max (Array.map2 (*) offsets maxLags))
                positions
                (Array.create positions.Length 1.0)
        let pairs (offset: int) (maxLag: int) =
            Array.init maxLag (fun k -> Vectors.dot mask 0 mask ((k + 1) * offset) filled)
        {
            Lags = lags
            Strides = strides
            Offsets = offsets
            Pairs = Array.map2 pairs offsets maxLags
            Positions = positions
            Mask = mask
            Filled = filled
        }

    /// The numbers of cells on either side of a lag, which are equal if it is a whole number of them.
    let private bracket (layout: PairLayout) (direction: int) (lag: int) : int * int =
        let cells = layout.Strides[direction] * float lag
        int (floor cells), int (ceil cells)

    /// The pairs behind a semivariance.
    let pairsAt (layout: PairLayout) (direction: int) (lag: int) : int =
        let below, above = bracket layout direction lag
        int (min (layout.Pairs[direction][below - 1]) (layout.Pairs[direction][above - 1]))

    let inline private squaresIn (zero: ^V) (mask: float[]) (values: float[]) (offset: int) (count: int) : float =
        let mutable total = zero
        let mutable i = 0
        while i < count do
            let both: ^V = Lanes.load zero mask i * Lanes.load zero mask (i + offset)
            let difference: ^V = Lanes.load zero values i - Lanes.load zero values (i + offset)
            total <- Lanes.fma (both * difference: ^V) difference total
            i <- i + Lanes.width zero
        Lanes.sum total

    let private squares (layout: PairLayout) (values: float[]) (offset: int) : float =
        Jit.optimizeNow ()
        Lanes.checkRange values offset layout.Filled
        Lanes.checkRange layout.Mask offset layout.Filled
        if Simd.IsWide then
            squaresIn Simd.Wide layout.Mask values offset layout.Filled
        else
            squaresIn Simd.Portable layout.Mask values offset layout.Filled

    /// The variograms of residuals, with `grid` as long as the mask for room. Between cells, a semivariance is
    /// interpolated as a power of distance. Where there are no pairs it is NaN.
    let private compute (layout: PairLayout) (grid: float[]) (residuals: float[]) : LatticeVariograms =
        Array.Clear grid
        Torus.scatter layout.Positions residuals 0 grid
        let at (direction: int) (cells: int) =
            0.5 * squares layout grid (cells * layout.Offsets[direction]) / layout.Pairs[direction][cells - 1]
        let semivariance (direction: int) (lag: int) =
            match bracket layout direction lag with
            | below, above when below = above -> at direction below
            | below, above ->
                let share =
                    log (layout.Strides[direction] * float lag / float below) / log (float above / float below)
                at direction below ** (1.0 - share) * at direction above ** share
        let total = Vectors.inner residuals residuals
        {
            Semivariances =
                Array.init 4 (fun direction -> Array.init layout.Lags (fun k -> semivariance direction (k + 1)))
            Variance = total / float residuals.Length
            Neighbours =
                layout.Offsets |> Array.map (fun offset -> Vectors.dot grid 0 grid offset layout.Filled / total)
        }

    let observed (plane: PlaneLattice) (layout: PairLayout) : LatticeVariograms =
        compute layout (Array.zeroCreate layout.Mask.Length) plane.Design.Residuals

    /// The variograms of simulations at the same sites, each with the trend fitted afresh.
    let simulate
        (execution: Execution)
        (plane: PlaneLattice, layout: PairLayout)
        (field: IsotropicField)
        (seed: int)
        (count: int)
        : LatticeVariograms[] =
        let results, data, n =
            Array.zeroCreate (count + 1), plane.Design.Data, layout.Positions.Length
        let pairs, finished = (count + 1) / 2, ref 0
        let workspace () : SplitComplex * float[] * float[] =
            Convolution.room field.Plan, Array.zeroCreate layout.Mask.Length, Array.zeroCreate n
        Workers.forEachWith execution pairs workspace (fun (work, grid, values) pair ->
            IsotropicField.simulate (Execution.serial execution) field (RandomStream.create seed pair) work
            for index, part in [| 2 * pair, work.Real; 2 * pair + 1, work.Imaginary |] do
                Torus.gatherInto field.Positions part values 0
                for row in 0 .. plane.Design.Rank - 1 do
                    let amount = Vectors.dot data.Data (data.Start row) values 0 n
                    Vectors.addScaled -amount data.Data (data.Start row) values 0 n
                results[index] <- compute layout grid values
            lock finished (fun () ->
                finished.Value <- finished.Value + 1
                Execution.report "Simulating isotropic fields" (float finished.Value / float pairs) execution))
        Array.take count results

    /// log(γ₁/γ₂) at each lag, for the axes (`first` is 0) or the diagonals (2).
    let logRatios (first: int) (variograms: LatticeVariograms) : float[] =
        Array.map2 (fun a b -> log (a / b)) variograms.Semivariances[first] variograms.Semivariances[first + 1]
