/// The exact latent surface, from the Cholesky factor of M = K + Ω⁻¹ for each independent part of the sites.
[<RequireQualifiedAccess>]
module internal Geostat.Core.DenseSurface

[<NoEquality; NoComparison>]
type private Part = { Members: int[]; Points: Points; Execution: Execution; Prior: Matrix }

[<NoEquality; NoComparison>]
type private Factored = { Part: Part; Lower: Matrix; Inverse: Lazy<Matrix> }

let private factor (precisions: float[]) (part: Part) : Result<Factored, GeostatError> =
    let lower = Matrix.copy part.Prior
    part.Members |> Array.iteri (fun k site -> lower[k, k] <- lower[k, k] + 1.0 / precisions[site])
    let invert () =
        let inverse = Matrix.copy lower
        Cholesky.invert part.Execution inverse
        inverse
    Cholesky.factor part.Execution lower
    |> Result.mapError (part.Points.Row >> GeostatError.NotPositiveDefinite)
    |> Result.map (fun () -> { Part = part; Lower = lower; Inverse = lazy (invert ()) })

/// x ← (LL′)⁻¹x, reading L along its rows.
let private solveInPlace (lower: Matrix) (x: float[]) : unit =
    Jit.optimizeNow ()
    for i in 0 .. x.Length - 1 do
        x[i] <- (x[i] - Vectors.dot lower.Data (lower.Start i) x 0 i) / lower[i, i]
    for i in x.Length - 1 .. -1 .. 0 do
        x[i] <- x[i] / lower[i, i]
        Vectors.addScaled -x[i] lower.Data (lower.Start i) x 0 i

let private system (kernel: Kernel) (precisions: float[]) (parts: Factored[]) : SurfaceSystem =
    let count = precisions.Length
    let scatter (own: Factored) (values: float[]) (target: float[]) =
        Array.iter2 (Array.set target) own.Part.Members values
    let solve (b: float[]) =
        let solved = SurfaceVector.zero count
        for own in parts do
            let dual = own.Part.Members |> Array.map (fun site -> b[site] / precisions[site])
            solveInPlace own.Lower dual
            scatter own dual solved.Dual
            scatter own (Matrix.apply own.Part.Prior dual) solved.AtSites
        solved
    let variances () =
        let all = Array.zeroCreate count
        for own in parts do
            own.Part.Members
            |> Array.iteri (fun k site ->
                all[site] <- max 0.0 ((1.0 - own.Inverse.Value[k, k] / precisions[site]) / precisions[site]))
        all
    let differentiate (roots: SurfaceVector[]) (surface: SurfaceVector) =
        let traces, derivativeProducts =
            Array.zeroCreate kernel.Coordinates, Array.init kernel.Coordinates (fun _ -> Array.zeroCreate count)
        for own in parts do
            let members = own.Part.Members
            let duals (vectors: SurfaceVector[]) =
                Matrix.init vectors.Length members.Length (fun c k -> vectors[c].Dual[members[k]])
            let ownTraces, ownImages =
                ExactDerivatives.derivativeProducts
                    own.Part.Execution
                    kernel
                    own.Part.Points
                    (own.Inverse.Value, duals roots)
                    (duals [| surface |])
            for k in 0 .. kernel.Coordinates - 1 do
                traces[k] <- traces[k] + ownTraces[k]
                scatter own (Matrix.row k ownImages) derivativeProducts[k]
        Array.zip traces derivativeProducts
    {
        LogDeterminant = Array.sumBy log precisions + (parts |> Array.sumBy (_.Lower >> Cholesky.logDeterminant))
        Solve = fun _ -> solve
        Variances = lazy (variances ())
        Differentiate = differentiate
    }

/// `parts` lists the sites of each independent part.
let engine (execution: Execution) (sites: Points) (parts: int[][]) : SurfaceEngine =
    let selected =
        parts |> Array.map (fun members -> members, Points.select members sites)
    fun whole ->
        let kernel = Kernel.mapFields Field.withoutNugget whole
        let assemble (members: int[], points: Points) =
            let own, prior =
                Exact.sharing members.Length execution, Matrix(members.Length, members.Length)
            Assembly.fill own kernel points prior
            Symmetric.mirror own prior
            { Members = members; Points = points; Execution = own; Prior = prior }
        let priors = Array.map assemble selected
        Ok(fun precisions -> priors |> Require.each (factor precisions) |> Result.map (system kernel precisions))
