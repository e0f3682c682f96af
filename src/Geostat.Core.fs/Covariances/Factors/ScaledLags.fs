namespace Geostat.Core

/// How a lag h in space becomes a scaled distance: r = ‖Map·h‖, in the Minkowski norm with this exponent.
[<NoEquality; NoComparison>]
type internal PlaceScaling =
    {
        Map: float[]
        Exponent: float
        IsIsotropic: bool
        /// The derivative of Λ = Map′Map for the Euclidean norm, and of the map for another, along each coordinate.
        MapChanges: (int * float[])[]
    }

/// How a lag u in time or in a column adds to r²: Weight·min(u², Cap).
[<NoEquality; NoComparison>]
type internal InputScaling =
    {
        /// As `CovarianceBatch.Lags` numbers them.
        Input: int
        /// One over the square of the range.
        Weight: DualNumber
        /// 1 for the levels of a factor, which are all equally far apart.
        Cap: float
    }

/// The scaled distances of a batch of lags, and the derivatives by what scales them.
[<RequireQualifiedAccess>]
module internal ScaledLags =
    let inline private euclideanIn
        (zero: ^V)
        (map: float[])
        (lags: CovarianceBatch)
        (squared: float[])
        (count: int)
        : unit =
        let xs, ys, zs = lags.Axes[0], lags.Axes[1], lags.Axes[2]
        let inline entry (at: int) : ^V = Lanes.splat zero map[at]
        let ax, ay, az, bx, by, bz = entry 0, entry 1, entry 2, entry 3, entry 4, entry 5
        let cx, cy, cz = entry 6, entry 7, entry 8
        Lanes.over zero count (fun i ->
            let x = Lanes.load zero xs i
            let y = Lanes.load zero ys i
            let z = Lanes.load zero zs i
            let a = Lanes.fma ax x (Lanes.fma ay y (az * z))
            let b = Lanes.fma bx x (Lanes.fma by y (bz * z))
            let c = Lanes.fma cx x (Lanes.fma cy y (cz * z))
            Lanes.store squared i (Lanes.fma a a (Lanes.fma b b (c * c))))

    let inline private scaledComponent (map: float[]) (row: int) (lags: CovarianceBatch) (i: int) : float =
        map[3 * row] * lags.Axes[0][i]
        + map[3 * row + 1] * lags.Axes[1][i]
        + map[3 * row + 2] * lags.Axes[2][i]

    /// The same for a vector of lags.
    let inline private components (zero: ^V) (map: float[]) (row: int) (lags: CovarianceBatch) (i: int) : ^V =
        let inline part (axis: int) : ^V =
            Lanes.splat zero map[3 * row + axis] * Lanes.load zero lags.Axes[axis] i
        (part 0 + part 1: ^V) + part 2

    let inline private cityBlockIn
        (zero: ^V)
        (map: float[])
        (lags: CovarianceBatch)
        (squared: float[])
        (count: int)
        : unit =
        Lanes.over zero count (fun i ->
            let inline along (row: int) : ^V =
                Lanes.abs (components zero map row lags i)
            let r: ^V = (along 0 + along 1: ^V) + along 2
            Lanes.store squared i (r * r: ^V))

    let inline private raised (x: float) (exponent: float) : float = if x = 0.0 then x else x ** exponent

    /// Writes r² in space.
    let fill (place: PlaceScaling) (lags: CovarianceBatch) (squared: float[]) (count: int) : unit =
        Jit.optimizeNow ()
        if place.Exponent = 1.0 then
            cityBlockIn Simd.Portable place.Map lags squared count
        elif place.Exponent <> 2.0 then
            for i in 0 .. count - 1 do
                let mutable sum = 0.0
                for row in 0..2 do
                    sum <- sum + raised (abs (scaledComponent place.Map row lags i)) place.Exponent
                let r = raised sum (1.0 / place.Exponent)
                squared[i] <- r * r
        elif Simd.IsWide then
            euclideanIn Simd.Wide place.Map lags squared count
        else
            euclideanIn Simd.Portable place.Map lags squared count

    let inline private addSquaresIn
        (zero: ^V)
        (amount: float, cap: float)
        (lags: float[], weights: float[], target: float[])
        (count: int)
        : unit =
        let factor, most = Lanes.splat zero amount, Lanes.splat zero cap
        Lanes.over zero count (fun i ->
            let u = Lanes.load zero lags i
            let weighted: ^V = factor * Lanes.load zero weights i
            Lanes.store target i (Lanes.fma weighted (Lanes.min (u * u: ^V) most) (Lanes.load zero target i)))

    /// target += amount·weights·min(u², Cap)
    let addSquares
        (call: FactorCall)
        (input: InputScaling)
        (amount: float)
        (weights: float[])
        (target: float[])
        : unit =
        Jit.optimizeNow ()
        let lags = call.Batch.Lags input.Input
        if Simd.IsWide then
            addSquaresIn Simd.Wide (amount, input.Cap) (lags, weights, target) call.Length
        else
            addSquaresIn Simd.Portable (amount, input.Cap) (lags, weights, target) call.Length

    let inline private bySquareIn
        (zero: ^V)
        (scale: float)
        (weights: float[], target: float[])
        (room: CorrelationBatch)
        (count: int)
        : unit =
        let squared, radial = room.Squared, room.Radial
        let half, tiny = Lanes.splat zero (0.5 * scale), Lanes.splat zero 1e-200
        Lanes.over zero count (fun i ->
            let weighted: ^V = (half * Lanes.load zero weights i: ^V) * Lanes.load zero radial i
            Lanes.store target i (weighted / Lanes.max (Lanes.load zero squared i) tiny: ^V))

    /// Writes scale·weights·∂ρ/∂r², from r² and r·∂ρ/∂r.
    let bySquare (call: FactorCall) (scale: float) (weights: float[]) (target: float[]) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            bySquareIn Simd.Wide scale (weights, target) call.Room call.Length
        else
            bySquareIn Simd.Portable scale (weights, target) call.Room call.Length

    /// target += weights·h′(∂Λ)h
    let inline private addFormIn
        (zero: ^V)
        (form: float[])
        (lags: CovarianceBatch)
        (weights: float[], target: float[])
        (count: int)
        : unit =
        let xs, ys, zs = lags.Axes[0], lags.Axes[1], lags.Axes[2]
        let xx, yy, zz =
            Lanes.splat zero form[0], Lanes.splat zero form[4], Lanes.splat zero form[8]
        let xy, xz, yz =
            Lanes.splat zero (2.0 * form[1]), Lanes.splat zero (2.0 * form[2]), Lanes.splat zero (2.0 * form[5])
        Lanes.over zero count (fun i ->
            let x = Lanes.load zero xs i
            let y = Lanes.load zero ys i
            let z = Lanes.load zero zs i
            let rest = Lanes.fma y (Lanes.fma yy y (yz * z)) ((zz * z: ^V) * z)
            let moved = Lanes.fma x (Lanes.fma xx x (Lanes.fma xy y (xz * z))) rest
            Lanes.store target i (Lanes.fma moved (Lanes.load zero weights i) (Lanes.load zero target i)))

    /// target += weights·2r·Σ sign(uₐ)·∂uₐ
    let inline private addCityBlockIn
        (zero: ^V)
        (map: float[], change: float[])
        (lags: CovarianceBatch)
        (weights: float[], target: float[])
        (count: int)
        : unit =
        let tiny = Lanes.splat zero 1e-200
        Lanes.over zero count (fun i ->
            let mutable r = zero
            let mutable moved = zero
            for row in 0..2 do
                let u = components zero map row lags i
                r <- r + Lanes.abs u
                moved <- Lanes.fma (u / Lanes.max (Lanes.abs u) tiny: ^V) (components zero change row lags i) moved
            let weighted: ^V = (r + r: ^V) * Lanes.load zero weights i
            Lanes.store target i (Lanes.fma weighted moved (Lanes.load zero target i)))

    /// target += weights·∂r², for a change of the map. With r^p = Σ|uₐ|^p, ∂r² = 2r²·Σ|uₐ|^p(∂uₐ/uₐ) / r^p.
    let addChange
        (call: FactorCall)
        (place: PlaceScaling)
        (change: float[])
        (weights: float[])
        (target: float[])
        : unit =
        Jit.optimizeNow ()
        let lags, squared = call.Batch, call.Room.Squared
        if place.Exponent = 1.0 then
            addCityBlockIn Simd.Portable (place.Map, change) lags (weights, target) call.Length
        elif place.Exponent <> 2.0 then
            for i in 0 .. call.Length - 1 do
                let mutable sum = 0.0
                let mutable moved = 0.0
                for row in 0..2 do
                    let u = scaledComponent place.Map row lags i
                    if u <> 0.0 then
                        let term = raised (abs u) place.Exponent
                        sum <- sum + term
                        moved <- moved + term * scaledComponent change row lags i / u
                if sum > 0.0 then
                    target[i] <- target[i] + 2.0 * weights[i] * squared[i] * moved / sum
        elif Simd.IsWide then
            addFormIn Simd.Wide change lags (weights, target) call.Length
        else
            addFormIn Simd.Portable change lags (weights, target) call.Length
