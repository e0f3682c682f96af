namespace Geostat.Core

/// The scaled distances of a batch of lags, and the derivatives by the geometry that scales them.
[<RequireQualifiedAccess>]
module internal ScaledLags =
    let inline private euclideanIn (zero: ^V) (map: float[]) (lags: CovarianceBatch) (count: int) : unit =
        let xs, ys, zs, squared =
            lags.Axes[0], lags.Axes[1], lags.Axes[2], lags.Batch.Squared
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

    let private euclidean (map: float[]) (lags: CovarianceBatch) (count: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            euclideanIn Simd.Wide map lags count
        else
            euclideanIn Simd.Portable map lags count

    let inline private scaledComponent (map: float[]) (row: int) (lags: CovarianceBatch) (i: int) : float =
        map[3 * row] * lags.Axes[0][i]
        + map[3 * row + 1] * lags.Axes[1][i]
        + map[3 * row + 2] * lags.Axes[2][i]

    let inline private raised (x: float) (exponent: float) : float =
        if exponent = 1.0 || x = 0.0 then x else x ** exponent

    let private minkowski (surface: Surface) (lags: CovarianceBatch) (count: int) : unit =
        Jit.optimizeNow ()
        for i in 0 .. count - 1 do
            let mutable sum = 0.0
            for row in 0..2 do
                sum <- sum + raised (abs (scaledComponent surface.Map row lags i)) surface.Exponent
            let r = raised sum (1.0 / surface.Exponent)
            lags.Batch.Squared[i] <- r * r

    /// target += scale·(r·∂ρ/∂r)·∂r/r, for the Minkowski metric.
    let private addMinkowskiDerivative
        (surface: Surface)
        (scale: float)
        (change: float[])
        (lags: CovarianceBatch)
        (target: float[])
        (count: int)
        : unit =
        Jit.optimizeNow ()
        for i in 0 .. count - 1 do
            let mutable sum = 0.0
            let mutable moved = 0.0
            for row in 0..2 do
                let u = scaledComponent surface.Map row lags i
                if u <> 0.0 then
                    let term = raised (abs u) surface.Exponent
                    sum <- sum + term
                    moved <- moved + term * scaledComponent change row lags i / u
            if sum > 0.0 then
                target[i] <- target[i] + scale * lags.Batch.Radial[i] * moved / sum

    /// Turns r·∂ρ/∂r into scale·∂ρ/∂r².
    let inline private bySquareIn (zero: ^V) (scale: float) (batch: CorrelationBatch) (count: int) : unit =
        let squared, radial = batch.Squared, batch.Radial
        let half, tiny = Lanes.splat zero (0.5 * scale), Lanes.splat zero 1e-200
        Lanes.over zero count (fun i ->
            Lanes.store
                radial
                i
                ((half * Lanes.load zero radial i: ^V) / Lanes.max (Lanes.load zero squared i) tiny: ^V))

    let private bySquare (scale: float) (batch: CorrelationBatch) (count: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            bySquareIn Simd.Wide scale batch count
        else
            bySquareIn Simd.Portable scale batch count

    /// target += scale·∂ρ/∂r² · h′(∂Λ)h
    let inline private addFormIn
        (zero: ^V)
        (form: float[])
        (lags: CovarianceBatch)
        (target: float[])
        (count: int)
        : unit =
        let xs, ys, zs, weights =
            lags.Axes[0], lags.Axes[1], lags.Axes[2], lags.Batch.Radial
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

    let private addForm (form: float[]) (lags: CovarianceBatch) (target: float[]) (count: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            addFormIn Simd.Wide form lags target count
        else
            addFormIn Simd.Portable form lags target count

    /// Writes r² to the batch's `Squared`.
    let fill (surface: Surface) (lags: CovarianceBatch) (count: int) : unit =
        if surface.Exponent = 2.0 then
            euclidean surface.Map lags count
        else
            minkowski surface lags count

    /// Adds the derivatives of scale·ρ by the geometry, from `Squared` and `Radial`. With the Euclidean metric, that
    /// leaves scale·∂ρ/∂r² in `Radial`.
    let addDerivatives (surface: Surface) (scale: float) (lags: CovarianceBatch) (count: int) : unit =
        Jit.optimizeNow ()

        if surface.Exponent = 2.0 then
            bySquare scale lags.Batch count

        for derivative in surface.Derivatives do
            if derivative.Geometry.Length > 0 then
                let target = lags.Derivatives[derivative.Coordinate]

                if surface.Exponent = 2.0 then
                    addForm derivative.Geometry lags target count
                else
                    addMinkowskiDerivative surface scale derivative.Geometry lags target count

    /// Adds the surface's scale times the batch's `Value`, with the derivatives by its scale, shape and level.
    let addScaled (surface: Surface) (lags: CovarianceBatch) (count: int) : unit =
        Jit.optimizeNow ()
        let batch, whole = lags.Batch, Lanes.padded count
        Vectors.addScaled surface.Scale batch.Value 0 lags.Value 0 whole

        for derivative in surface.Derivatives do
            let target = lags.Derivatives[derivative.Coordinate]

            if derivative.Scale <> 0.0 then
                Vectors.addScaled derivative.Scale batch.Value 0 target 0 whole

            if derivative.Shape <> 0.0 then
                Vectors.addScaled (surface.Scale * derivative.Shape) batch.ByShape 0 target 0 whole

            if derivative.Level <> 0.0 then
                for i in 0 .. count - 1 do
                    target[i] <- target[i] + surface.Scale * derivative.Level
