namespace Geostat.Core

/// What the data say of the random effects, at one value of the parameters and with the trend known. The levels of all
/// effects are numbered together.
[<NoEquality; NoComparison>]
type internal EffectPosterior =
    {
        /// The number of each effect's first level, and then the number of all.
        Firsts: int[]
        /// P = (G⁻¹ + Z′K⁻¹Z)⁻¹, both triangles.
        Covariance: Matrix
        /// For each column of [X y], the predictions of the levels from it.
        Predicted: float[][]
    }

/// Random effects beside Vecchia's approximation K to the rest, V = K + ZGZ′. By Woodbury's identity, that needs one
/// dense matrix over the levels, however many observations there are. Each `SharedTerm` is one more effect after those
/// of the model, whose block of G is not diagonal.
[<RequireQualifiedAccess>]
module internal Woodbury =
    /// The observations as the factor lists them.
    [<NoEquality; NoComparison>]
    type private Listed =
        {
            Pattern: FactorPattern
            Firsts: int[]
            Levels: int[][]
            Terms: SharedTerm[]
            Columns: float[][]
        }

    let private listed (counts: int[]) (terms: SharedTerm[]) (groups: Conditioning[]) : Listed =
        let firsts =
            Array.scan (+) 0 (Array.append counts (terms |> Array.map _.Points.Count))
        let ofEffects =
            Array.init counts.Length (fun e -> groups |> Array.collect _.Sample.Points.Levels[e])

        {
            Pattern = InverseFactor.pattern groups
            Firsts = firsts
            Levels =
                Array.append ofEffects (terms |> Array.map _.Levels)
                |> Array.mapi (fun e -> Array.map ((+) firsts[e]))
            Terms = terms
            Columns =
                Array.init groups[0].Sample.Data.Rows (fun c ->
                    groups |> Array.collect (fun group -> Matrix.row c group.Sample.Data))
        }

    /// Z′x, for some of the effects.
    let private sumByLevel (count: int) (levels: int[][]) (x: float[]) : float[] =
        Jit.optimizeNow ()
        let sums = Array.zeroCreate count

        for own in levels do
            for i in 0 .. x.Length - 1 do
                sums[own[i]] <- sums[own[i]] + x[i]

        sums

    /// Zu
    let private spreadByLevel (levels: int[][]) (u: float[]) : float[] =
        levels |> Array.map (fun own -> Vectors.pick own u) |> Array.reduce (Vectors.plus 1.0)

    /// Shows `visit` each row of UZ, as the count of the levels that it touches, those levels, and its value at any level.
    let inline private forRowsOfUZ
        (data: Listed)
        (entries: float[])
        ([<InlineIfLambda>] visit: int -> int -> int[] -> float[] -> unit)
        : unit =
        let width, members, total =
            data.Pattern.Width, data.Pattern.Members, Array.last data.Firsts
        let touched, values, lastSeen =
            Array.zeroCreate (width * data.Levels.Length), Array.zeroCreate total, Array.create total -1

        for row in 0 .. data.Pattern.Order.Length - 1 do
            let mutable count = 0

            for levels in data.Levels do
                for at in row * width .. (row + 1) * width - 1 do
                    let level = levels[members[at]]

                    if lastSeen[level] <> row then
                        lastSeen[level] <- row
                        values[level] <- 0.0
                        touched[count] <- level
                        count <- count + 1

                    values[level] <- values[level] + entries[at]

            visit row count touched values

    /// A = Z′K⁻¹Z
    let private levelProducts (data: Listed) (factor: InverseFactor) : Matrix =
        Jit.optimizeNow ()
        let products = Matrix(Array.last data.Firsts, Array.last data.Firsts)

        forRowsOfUZ data factor.Entries (fun _ count touched values ->
            for a in 0 .. count - 1 do
                let start, own = products.Start touched[a], values[touched[a]]

                for b in 0 .. count - 1 do
                    products.Data[start + touched[b]] <- products.Data[start + touched[b]] + own * values[touched[b]])

        products

    /// UZPZ′ at the entries of U. Twice its inner product with a change of U is the change of log|V| − log|K|.
    let private sensitivities (data: Listed) (factor: InverseFactor) (covariance: Matrix) : float[] =
        Jit.optimizeNow ()
        let width, members = data.Pattern.Width, data.Pattern.Members
        let found, images =
            Array.zeroCreate members.Length, Array.zeroCreate covariance.Rows

        forRowsOfUZ data factor.Entries (fun row count touched values ->
            for a in 0 .. count - 1 do
                let start = covariance.Start touched[a]
                images[touched[a]] <-
                    Vectors.sum count (fun b -> covariance.Data[start + touched[b]] * values[touched[b]])

            for levels in data.Levels do
                for at in row * width .. (row + 1) * width - 1 do
                    found[at] <- found[at] + images[levels[members[at]]])

        found

    [<NoEquality; NoComparison>]
    type private Solution =
        {
            Factor: InverseFactor
            Products: Matrix
            Posterior: EffectPosterior
            Summary: Summary
            /// R = [X y] less the predicted effects, which makes V⁻¹[X y] = K⁻¹R; and UR.
            Residuals: float[][]
            Whitened: float[][]
        }

    /// For a square root S of G, the functions that take a symmetric M to S′MS and to SMS′.
    let private sandwiches
        (execution: Execution)
        (data: Listed)
        (kernel: Kernel)
        : (Matrix -> Matrix) * (Matrix -> Matrix) =
        let total, effects = Array.last data.Firsts, kernel.Effects.Length
        let deviations =
            Array.pairwise data.Firsts
            |> Array.mapi (fun e (first, stop) ->
                Array.create (stop - first) (if e < effects then sqrt kernel.Effects[e].Variance else 0.0))
            |> Array.concat
        let roots =
            data.Terms
            |> Array.map (fun term ->
                let covariance = Matrix(term.Points.Count, term.Points.Count)
                Assembly.fill execution (SharedTerms.kernelOf kernel term) term.Points covariance
                Semidefinite.rootOfRounded execution covariance)
        // (MB′)′ for the B that has `deviations` on its diagonal, and a block for each term.
        let half (blocks: Matrix[]) (m: Matrix) =
            let product = Matrix.init total total (fun i j -> deviations[i] * m[j, i])
            for t, block in Array.indexed blocks do
                let first = data.Firsts[effects + t]
                if block.Rows * block.Columns > 0 then
                    let part = Matrix.init total block.Columns (fun i j -> m[i, first + j])
                    (Product.transposed execution block part).Data.CopyTo(product.Data, product.Start first)
            product
        let transposed =
            roots |> Array.map (fun root -> Matrix.init root.Columns root.Rows (fun i j -> root[j, i]))
        half transposed >> half transposed, half roots >> half roots

    let private solve (execution: Execution) (data: Listed) (kernel: Kernel) : Result<Solution, GeostatError> =
        result {
            let! factor = InverseFactor.create execution data.Pattern (SharedTerms.remainder data.Terms kernel)
            let total, products = Array.last data.Firsts, levelProducts data factor
            let inward, outward = sandwiches execution data kernel

            // P = S(I + S′AS)⁻¹S′ for SS′ = G, which allows G to be singular.
            let inner = inward products
            for i in 0 .. total - 1 do
                inner[i, i] <- inner[i, i] + 1.0
            do!
                Cholesky.factor execution inner
                |> Result.mapError (fun _ -> GeostatError.NotPositiveDefinite(snd factor.Weakest))
            let logDeterminant = factor.LogDeterminant + Cholesky.logDeterminant inner
            Cholesky.invert execution inner
            Symmetric.mirror execution inner
            let covariance = outward inner

            let whiten, each =
                InverseFactor.apply data.Pattern factor.Entries, Workers.init execution data.Columns.Length
            let plain = each (fun c -> whiten data.Columns[c])
            let predicted =
                each (fun c ->
                    InverseFactor.applyTransposed data.Pattern factor.Entries plain[c]
                    |> sumByLevel total data.Levels
                    |> Matrix.apply covariance)
            let residuals =
                each (fun c -> Vectors.plus -1.0 (spreadByLevel data.Levels predicted[c]) data.Columns[c])
            let whitened = each (fun c -> whiten residuals[c])

            return
                {
                    Factor = factor
                    Products = products
                    Posterior = { Firsts = data.Firsts; Covariance = covariance; Predicted = predicted }
                    Summary =
                        {
                            Count = plain[0].Length
                            LogDeterminant = logDeterminant
                            Cross =
                                Matrix.init plain.Length plain.Length (fun a b ->
                                    Vectors.inner plain[max a b] whitened[min a b])
                            Weakest = factor.Weakest
                            Derivatives = None
                        }
                    Residuals = residuals
                    Whitened = whitened
                }
        }

    /// Below this product of an effect's variance and the information on a level, the short form of its trace cancels.
    [<Literal>]
    let private LeastEffect = 1e-6

    /// tr(Z′V⁻¹Z) over one effect's levels. The matrix is A − APA, which is also G⁻¹ − G⁻¹PG⁻¹.
    let private effectTrace (execution: Execution) (solution: Solution) (effect: int) (variance: float) : float =
        let posterior, products = solution.Posterior, solution.Products
        let levels = [| posterior.Firsts[effect] .. posterior.Firsts[effect + 1] - 1 |]

        if variance * (levels |> Array.averageBy (fun i -> products[i, i])) > LeastEffect then
            levels |> Array.sumBy (fun i -> (1.0 - posterior.Covariance[i, i] / variance) / variance)
        else
            let rows =
                Matrix.ofRows products.Columns (levels |> Array.map (fun i -> Matrix.row i products))
            (levels |> Array.sumBy (fun i -> products[i, i]))
            - Vectors.inner rows.Data (Product.transposed execution rows posterior.Covariance).Data

    /// Z′V⁻¹Z = A − APA over one term's levels.
    let private termPrecision (execution: Execution) (solution: Solution) (first: int) (term: SharedTerm) : Matrix =
        let products, levels = solution.Products, Array.init term.Points.Count ((+) first)
        let rows =
            Matrix.ofRows products.Columns (levels |> Array.map (fun i -> Matrix.row i products))
        let precision = Symmetric.select levels products
        Product.addTransposed
            execution
            -1.0
            (Product.transposed execution rows solution.Posterior.Covariance)
            rows
            precision
        precision

    /// With r = V⁻¹[X y], every derivative but the determinant's follows from the whitened images UVₖr.
    let private derivatives (execution: Execution) (data: Listed) (kernel: Kernel) (solution: Solution) : Derivatives =
        let pattern, factor, q, total =
            data.Pattern, solution.Factor, data.Columns.Length, Array.last data.Firsts
        let effectOf (k: int) =
            kernel.Effects |> Array.tryFindIndex (fun effect -> effect.Coordinate = k)
        // Z′r
        let sums =
            Workers.init execution q (fun c ->
                InverseFactor.applyTransposed pattern factor.Entries solution.Whitened[c]
                |> sumByLevel total data.Levels)
        // For each term, tr(Z′V⁻¹ZGₖ) and GₖZ′r.
        let ofTerms =
            data.Terms
            |> Array.mapi (fun t term ->
                let first = data.Firsts[kernel.Effects.Length + t]
                ExactDerivatives.images
                    execution
                    (SharedTerms.kernelOf kernel term)
                    term.Points
                    (termPrecision execution solution first term)
                    (Matrix.init q term.Points.Count (fun c i -> sums[c][first + i])))

        let ofLevels (k: int) (c: int) =
            let changed =
                Array.concat
                    [
                        for e, effect in Array.indexed kernel.Effects do
                            sums[c][data.Firsts[e] .. data.Firsts[e + 1] - 1]
                            |> Array.map ((*) (if effect.Coordinate = k then effect.Derivative else 0.0))
                        for _, images in ofTerms do
                            Matrix.row (k * q + c) images
                    ]
            if Array.forall ((=) 0.0) changed then
                Array.zeroCreate pattern.Order.Length
            else
                spreadByLevel data.Levels changed |> InverseFactor.apply pattern factor.Entries

        let image (k: int) (c: int) =
            if factor.Changes[k].Length = 0 then
                ofLevels k c
            else
                // Kₖ = −K(Uₖ′U + U′Uₖ)K, and Kr = R.
                let first =
                    InverseFactor.applyTransposed pattern factor.Changes[k] solution.Whitened[c]
                InverseFactor.solveTransposed pattern factor first
                ofLevels k c
                |> Vectors.plus -1.0 first
                |> Vectors.plus -1.0 (InverseFactor.apply pattern factor.Changes[k] solution.Residuals[c])

        let images =
            Workers.init execution (kernel.Coordinates * q) (fun item -> image (item / q) (item % q))
        let byLevel =
            Workers.init execution images.Length (fun item ->
                InverseFactor.applyTransposed pattern factor.Entries images[item] |> sumByLevel total data.Levels)
            |> Matrix.ofRows total
        let products, sensitivity =
            Product.gram execution (Matrix.ofRows pattern.Order.Length images),
            sensitivities data factor solution.Posterior.Covariance
        Product.addTransposed
            execution
            -1.0
            (Product.transposed execution byLevel solution.Posterior.Covariance)
            byLevel
            products

        let logDeterminant (k: int) =
            match effectOf k with
            | Some e -> kernel.Effects[e].Derivative * effectTrace execution solution e kernel.Effects[e].Variance
            | None ->
                factor.LogDeterminantChanges[k]
                + 2.0 * Vectors.inner factor.Changes[k] sensitivity
                + (ofTerms |> Array.sumBy (fun (traces, _) -> traces[k]))

        {
            LogDeterminant = Array.init kernel.Coordinates logDeterminant
            Cross =
                Array.init kernel.Coordinates (fun k ->
                    Matrix.init q q (fun a b -> -(Vectors.inner images[k * q + max a b] solution.Whitened[min a b])))
            Traces = None
            Products = Some products
            Variability = None
        }

    /// The expected information of a model with no random effects, as that of K plus that of each term. The parts are
    /// nearly independent, since a term has few levels beside the observations.
    let private expected
        (execution: Execution)
        (data: Listed)
        (kernel: Kernel)
        (solution: Solution)
        : Result<Matrix, GeostatError> =
        let ofTerm (t: int) (term: SharedTerm) =
            termPrecision execution solution data.Firsts[t] term
            |> ExactDerivatives.traces execution (SharedTerms.kernelOf kernel term) term.Points
        Vecchia.evaluator execution data.Pattern.Groups (SharedTerms.remainder data.Terms kernel) Detail.Expected
        |> Result.map (fun rest ->
            Array.fold Matrix.add rest.Derivatives.Value.Traces.Value (Array.mapi ofTerm data.Terms))

    /// The engine, for effects with these numbers of levels, and for terms whose levels are in the groups' order. With
    /// effects it gives the average information only.
    let evaluator (execution: Execution) (counts: int[]) (terms: SharedTerm[]) (groups: Conditioning[]) : Evaluator =
        let data = listed counts terms groups

        fun kernel detail ->
            result {
                let! solution = solve execution data kernel
                let found =
                    if detail = Detail.Value then None else Some(derivatives execution data kernel solution)
                match found with
                | Some average when detail = Detail.Expected && counts.Length = 0 ->
                    let! traces = expected execution data kernel solution
                    return
                        { solution.Summary with
                            Derivatives = Some { average with Traces = Some traces; Products = None }
                        }
                | _ -> return { solution.Summary with Derivatives = found }
            }

    let posterior
        (execution: Execution)
        (counts: int[])
        (groups: Conditioning[])
        (kernel: Kernel)
        : Result<EffectPosterior, GeostatError> =
        solve execution (listed counts [||] groups) kernel |> Result.map _.Posterior
