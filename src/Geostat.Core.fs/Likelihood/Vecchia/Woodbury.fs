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

/// The observations as a stored factor lists them. Each `SharedTerm` is one more effect after those of the model.
[<NoEquality; NoComparison>]
type internal ListedSample =
    {
        Pattern: FactorPattern
        Basis: EffectBasis
        Shared: SharedTerm[]
        /// The same for the columns of Z that belong to the first effects, which have one level. They are dense.
        Dense: Matrix
        /// [X y], with a row for each observation.
        Rows: Matrix
    }

/// Woodbury's identity at one value of the parameters.
[<NoEquality; NoComparison>]
type internal WoodburySolution =
    {
        Inverse: InverseFactor
        /// A = Z′K⁻¹Z
        LevelProducts: Matrix
        OfEffects: EffectPosterior
        Reduced: Summary
        /// R = [X y] less the predicted effects, which makes V⁻¹[X y] = K⁻¹R; and UR.
        Remainders: Matrix
        WhiteRemainders: Matrix
    }

/// Terms of low rank beside Vecchia's approximation K to the rest, V = K + ZGZ′. By Woodbury's identity, that needs one
/// dense matrix over the levels, however many observations there are. The block of G for a `SharedTerm` is not diagonal.
[<RequireQualifiedAccess>]
module internal Woodbury =
    let listed (counts: int[]) (terms: SharedTerm[]) (groups: Conditioning[]) : ListedSample =
        let points, pattern =
            groups |> Array.map _.Sample.Points |> Points.concat, InverseFactor.pattern groups
        let rows = Matrix(points.Count, groups[0].Sample.Data.Rows)
        for group, start in Seq.zip groups pattern.Starts do
            (Matrix.transpose group.Sample.Data).Data.CopyTo(rows.Data, rows.Start start)
        {
            Pattern = pattern
            Basis =
                EffectBasis.create
                    (Array.append counts (terms |> Array.map _.Points.Count))
                    (Array.append points.Levels (terms |> Array.map _.Levels))
                    (Array.append points.Loadings (Array.create terms.Length [||]))
            Shared = terms
            Dense = Matrix.init points.Count points.Shared (fun i e -> points.Loadings[e][i])
            Rows = rows
        }

    /// The rows of UZ that are held at a time for its dense columns.
    [<Literal>]
    let private Chunk = 2048

    /// Gives `body` the dense columns of UZ for each chunk of rows, with the first of those, on several threads.
    let overDense (execution: Execution) (data: ListedSample) (entries: float[]) (body: int -> Matrix -> 'T) : 'T[] =
        let n, width, dense = data.Rows.Rows, data.Pattern.Width, data.Dense
        Workers.init execution (if dense.Columns = 0 then 0 else (n + Chunk - 1) / Chunk) (fun item ->
            Jit.optimizeNow ()
            let first = item * Chunk
            let rows = Matrix(min Chunk (n - first), dense.Columns)
            for i in 0 .. rows.Rows - 1 do
                for at in (first + i) * width .. (first + i + 1) * width - 1 do
                    Vectors.addScaled
                        entries[at]
                        dense.Data
                        (dense.Start data.Pattern.Members[at])
                        rows.Data
                        (rows.Start i)
                        dense.Stride
            body first rows)

    /// Z′U′x in the first rows of `sums`, for the dense columns of Z.
    let addDenseSums (execution: Execution) (data: ListedSample) (entries: float[]) (x: Matrix) (sums: Matrix) : unit =
        let ofChunk (first: int) (rows: Matrix) =
            Product.transposed
                Execution.single
                (Matrix.transpose rows)
                (Matrix.init x.Columns rows.Rows (fun c i -> x[first + i, c]))
        for part in overDense execution data entries ofChunk do
            Vectors.addScaled 1.0 part.Data 0 sums.Data 0 part.Data.Length

    /// Shows `visit` each row of the other columns of UZ, as the count of the levels that it touches, those levels, and its value at any level.
    let inline forRowsOfUZ
        (data: ListedSample)
        (entries: float[])
        ([<InlineIfLambda>] visit: int -> int -> int[] -> float[] -> unit)
        : unit =
        let width, members, basis = data.Pattern.Width, data.Pattern.Members, data.Basis
        let touched, values, lastSeen =
            Array.zeroCreate (width * basis.Numbers.Length), Array.zeroCreate basis.Total, Array.create basis.Total -1
        for row in 0 .. (if basis.Total = data.Dense.Columns then 0 else data.Rows.Rows) - 1 do
            let mutable count = 0
            for e in data.Dense.Columns .. basis.Numbers.Length - 1 do
                for at in row * width .. (row + 1) * width - 1 do
                    let level = basis.Numbers[e][members[at]]
                    if lastSeen[level] <> row then
                        lastSeen[level] <- row
                        values[level] <- 0.0
                        touched[count] <- level
                        count <- count + 1
                    values[level] <- values[level] + basis.Amount(e, members[at]) * entries[at]
            visit row count touched values

    /// A = Z′K⁻¹Z, and Z′K⁻¹[X y] from U[X y].
    let private levelProducts
        (execution: Execution)
        (data: ListedSample)
        (factor: InverseFactor)
        (whitened: Matrix)
        : Matrix * Matrix =
        Jit.optimizeNow ()
        let products, sums =
            Matrix(data.Basis.Total, data.Basis.Total), Matrix(data.Basis.Total, whitened.Columns)
        forRowsOfUZ data factor.Entries (fun row count touched values ->
            for a in 0 .. count - 1 do
                let start, own = products.Start touched[a], values[touched[a]]
                Vectors.addScaled own whitened.Data (whitened.Start row) sums.Data (sums.Start touched[a]) sums.Stride
                for b in 0 .. count - 1 do
                    products.Data[start + touched[b]] <- products.Data[start + touched[b]] + own * values[touched[b]])

        addDenseSums execution data factor.Entries whitened sums
        let dense, pattern = data.Dense.Columns, data.Pattern

        // The dense columns of A, as far as a chunk of rows makes them.
        let ofChunk (first: int) (rows: Matrix) =
            let part = Matrix(data.Basis.Total, dense)
            (Product.gram Execution.single (Matrix.transpose rows)).Data.CopyTo(part.Data, 0)
            for e in dense .. data.Basis.Numbers.Length - 1 do
                for at in first * pattern.Width .. (first + rows.Rows) * pattern.Width - 1 do
                    let other = pattern.Members[at]
                    Vectors.addScaled
                        (data.Basis.Amount(e, other) * factor.Entries[at])
                        rows.Data
                        (rows.Start(at / pattern.Width - first))
                        part.Data
                        (part.Start(data.Basis.Numbers[e][other]))
                        part.Stride
            part

        for part in overDense execution data factor.Entries ofChunk do
            for level in 0 .. part.Rows - 1 do
                for e in 0 .. min level (dense - 1) do
                    products[level, e] <- products[level, e] + part[level, e]
                    products[e, level] <- products[level, e]

        products, sums

    /// For a square root S of G, the functions that take a symmetric M to S′MS and to SMS′.
    let private sandwiches
        (execution: Execution)
        (data: ListedSample)
        (kernel: Kernel)
        : (Matrix -> Matrix) * (Matrix -> Matrix) =
        let total, deviations =
            data.Basis.Total, kernel.Effects |> Array.map (_.Variance >> sqrt) |> EffectBasis.perLevel data.Basis
        let roots =
            data.Shared
            |> Array.map (fun term ->
                let covariance = Matrix(term.Points.Count, term.Points.Count)
                Assembly.fill execution (SharedTerms.kernelOf kernel term) term.Points covariance
                Semidefinite.rootOfRounded execution covariance)
        // (MB′)′ for the B that has `deviations` on its diagonal, and a block for each term.
        let half (blocks: Matrix[]) (m: Matrix) =
            let product = Matrix.init total total (fun i j -> deviations[i] * m[j, i])
            for t, block in Array.indexed blocks do
                let first = data.Basis.Firsts[kernel.Effects.Length + t]
                if block.Rows * block.Columns > 0 then
                    let part = Matrix.init total block.Columns (fun i j -> m[i, first + j])
                    (Product.transposed execution block part).Data.CopyTo(product.Data, product.Start first)
            product
        let transposed = Array.map Matrix.transpose roots
        half transposed >> half transposed, half roots >> half roots

    /// [X y] − Z·predicted
    let private lessEffects (execution: Execution) (data: ListedSample) (predicted: Matrix) : Matrix =
        let left, basis = Matrix.copy data.Rows, data.Basis
        let dense = data.Dense.Columns

        if dense > 0 then
            Product.addTransposed
                execution
                -1.0
                data.Dense
                (Matrix.init left.Columns dense (fun c e -> predicted[e, c]))
                left

        InverseFactor.forRows execution left.Rows (fun i ->
            for e in dense .. basis.Numbers.Length - 1 do
                Vectors.addScaled
                    -(basis.Amount(e, i))
                    predicted.Data
                    (predicted.Start(basis.Numbers[e][i]))
                    left.Data
                    (left.Start i)
                    left.Stride)
        left

    /// The factor has the derivatives that the kernel has.
    let solve (execution: Execution) (data: ListedSample) (kernel: Kernel) : Result<WoodburySolution, GeostatError> =
        result {
            let! factor = InverseFactor.create execution data.Pattern (SharedTerms.remainder data.Shared kernel)
            let whiten = InverseFactor.applyAll execution data.Pattern factor
            let plain = whiten data.Rows
            let products, sums = levelProducts execution data factor plain
            let inward, outward = sandwiches execution data kernel
            // P = S(I + S′AS)⁻¹S′ for SS′ = G, which allows G to be singular.
            let inner = inward products
            for i in 0 .. inner.Rows - 1 do
                inner[i, i] <- inner[i, i] + 1.0
            do!
                Cholesky.factor execution inner
                |> Result.mapError (fun _ -> GeostatError.NotPositiveDefinite(snd factor.SmallestPivot))
            let logDeterminant = factor.LogDeterminant + Cholesky.logDeterminant inner
            Cholesky.invert execution inner
            Symmetric.mirror execution inner
            let covariance = outward inner
            let predicted = Product.transposed execution covariance (Matrix.transpose sums)
            let remainders =
                if inner.Rows = 0 then data.Rows else lessEffects execution data predicted
            let whitened = if inner.Rows = 0 then plain else whiten remainders
            let cross =
                Product.transposed execution (Matrix.transpose plain) (Matrix.transpose whitened)
            Symmetric.mirror execution cross
            return
                {
                    Inverse = factor
                    LevelProducts = products
                    OfEffects =
                        {
                            Firsts = data.Basis.Firsts
                            Covariance = covariance
                            Predicted = Matrix.toRows (Matrix.transpose predicted)
                        }
                    Reduced =
                        {
                            Count = plain.Rows
                            LogDeterminant = logDeterminant
                            Cross = cross
                            SmallestPivot = factor.SmallestPivot
                            Derivatives = None
                            Pull = None
                        }
                    Remainders = remainders
                    WhiteRemainders = whitened
                }
        }

    let posterior
        (execution: Execution)
        (counts: int[])
        (groups: Conditioning[])
        (kernel: Kernel)
        : Result<EffectPosterior, GeostatError> =
        solve execution (listed counts [||] groups) kernel |> Result.map _.OfEffects
