/// Random effects beside another engine's latent surface, K + ZGZ′, by Woodbury's identity. With H and D for the
/// surfaces and the duals that the other engine makes of ΩZ, the levels have A = Z′D and P = (G⁻¹ + A)⁻¹. Each level
/// costs one of its solves.
[<RequireQualifiedAccess>]
module internal Geostat.Core.LowRankSurface

/// The relative error of those solves, which enter the likelihood.
[<Literal>]
let private Precise = 1e-7

let private system
    (execution: Execution)
    (kernel: Kernel, basis: EffectBasis)
    (precisions: float[])
    (inner: SurfaceSystem)
    : SurfaceSystem option =
    let n, total = precisions.Length, basis.Total
    let spread, variances =
        EffectBasis.spread basis n, kernel.Effects |> Array.map _.Variance |> EffectBasis.perLevel basis
    let columns =
        Workers.init execution total (fun level ->
            inner.Solve
                Precise
                (spread (Vectors.init total (fun other -> if other = level then 1.0 else 0.0))
                 |> Vectors.times precisions))
    let sums = columns |> Array.map (_.Dual >> EffectBasis.sum basis)
    let products = Matrix.init total total (fun i j -> 0.5 * (sums[i][j] + sums[j][i]))
    let scaled (matrix: Matrix) (diagonal: float) =
        Matrix.init total total (fun i j ->
            sqrt (variances[i] * variances[j]) * matrix[i, j] + (if i = j then diagonal else 0.0))
    Symmetric.factor (scaled products 1.0)
    |> Option.map (fun lower ->
        let covariance = scaled (Symmetric.invertFactored lower) 0.0
        let root = lazy (Semidefinite.rootOfRounded execution (Matrix.copy covariance))
        let rooted = lazy (SurfaceVector.combine columns root.Value)
        let solve (tolerance: float) (b: float[]) =
            let own = inner.Solve tolerance b
            let effects = Matrix.apply covariance (EffectBasis.sum basis own.Dual)
            let taken =
                (SurfaceVector.combine columns (Matrix.init total 1 (fun level _ -> effects[level])))[0]
            SurfaceVector.plus -1.0 taken { own with AtSites = Vectors.plus 1.0 (spread effects) own.AtSites }
        // The diagonal of (Z − H)P(Z − H)′ adds to the other engine's.
        let signalVariances () =
            let found = Array.copy inner.Variances.Value
            for r, own in Array.indexed rooted.Value do
                let gaps =
                    spread (Vectors.init total (fun level -> root.Value[level, r])) |> Vectors.plus -1.0 own.AtSites
                Vectors.addScaled 1.0 (Vectors.times gaps gaps) 0 found 0 n
            found
        let withoutEffects (vector: SurfaceVector) =
            { vector with
                AtSites =
                    Vectors.plus
                        -1.0
                        (spread (Vectors.times variances (EffectBasis.sum basis vector.Dual)))
                        vector.AtSites
            }
        let differentiate (roots: SurfaceVector[]) (surface: SurfaceVector) =
            // The diagonal of A − APA, less the squares of the roots' sums.
            let explained, ofRoots, own =
                Symmetric.sandwich products covariance,
                roots |> Array.map (_.Dual >> EffectBasis.sum basis),
                EffectBasis.sum basis surface.Dual
            let byLevel =
                Vectors.init total (fun i ->
                    products[i, i] - explained[i, i] - (ofRoots |> Array.sumBy (fun sum -> sum[i] * sum[i])))
            inner.Differentiate (Array.append rooted.Value (Array.map withoutEffects roots)) (withoutEffects surface)
            |> Array.mapi (fun k (trace, image) ->
                let change = EffectBasis.change basis kernel k
                trace + Vectors.inner change byLevel, Vectors.plus 1.0 (spread (Vectors.times change own)) image)
        {
            LogDeterminant = inner.LogDeterminant + Cholesky.logDeterminant lower
            Solve = solve
            Variances = lazy (signalVariances ())
            Differentiate = differentiate
        })

/// For effects with these numbers of levels.
let engine (execution: Execution) (counts: int[]) (sites: Points) (inner: SurfaceEngine) : SurfaceEngine =
    let basis = EffectBasis.create counts sites.Levels sites.Loadings
    fun kernel ->
        inner kernel
        |> Result.map (fun systemOf precisions ->
            systemOf precisions
            |> Result.bind (fun own ->
                match system execution (kernel, basis) precisions own with
                | Some found -> Ok found
                | None -> Error(GeostatError.NotPositiveDefinite(sites.Row 0))))
