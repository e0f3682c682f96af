namespace Geostat.Core

/// A block whose average is predicted.
type Block =
    {
        /// Its side along each coordinate.
        Size: float list
        /// The points along a side that stand for it.
        Points: int
    }

/// Targets as a predictor takes them.
[<NoEquality; NoComparison>]
type internal Query =
    {
        Centres: Points
        /// The points that are averaged, as one set for each offset from the centres. A point is its own support.
        Support: Points[]
        /// The variance of the signal at each target, before any data.
        Prior: float[]
        /// The orthonormal columns of the trend: a row for each target.
        Rows: Matrix
        /// The known part of the trend at each target.
        Offsets: float[]
    }

/// Simple kriging of every column of [X y]: what all forms of prediction come down to.
[<NoEquality; NoComparison>]
type internal Smoothed =
    {
        /// c′V⁻¹[X y]: a row for each target.
        Values: Matrix
        /// C(0) − c′V⁻¹c
        Variance: float[]
    }

/// A part of the error at some points that is known by draws.
[<NoEquality; NoComparison>]
type internal Inherited =
    {
        /// The draws over the square root of their number: a row for each point.
        Root: Matrix
        /// The variance of a weighted sum of the points, which the draws tell only roughly.
        VarianceOfSum: float[] -> float
    }

/// Simple kriging of some points together.
[<NoEquality; NoComparison>]
type internal Together =
    {
        /// c′V⁻¹[X y]: a row for each point.
        Kriged: Matrix
        /// The covariance of the errors, less any that are inherited.
        Covariance: Matrix
        Inherited: Inherited option
    }

[<RequireQualifiedAccess>]
module internal Query =
    let checkBlock (dimension: int) (block: Block) : Result<unit, GeostatError> =
        result {
            do!
                Require.that (block.Size.Length = dimension) (fun () ->
                    GeostatError.Unsuitable(
                        $"The block has {block.Size.Length} sides and the sites have {dimension} coordinates.",
                        "Give one side for each."
                    ))
            do! block.Size |> Require.all (Require.positive "A side of the block")
            return!
                Require.parameter
                    (block.Points >= 1 && pown (float block.Points) dimension <= 4096.0)
                    "The number of points along a block"
                    (float block.Points)
                    "it must be at least 1, and give at most 4,096 points in a block"
        }

    /// The sites moved to each point of a regular array centred in the block.
    let spread (block: Block) (sites: Sites) : Sites[] =
        let k = block.Points
        Array.init (pown k sites.Dimension) (fun point ->
            let shift (axis: int) (coordinates: float[]) =
                let offset =
                    block.Size[axis] * ((float (point / pown k axis % k) + 0.5) / float k - 0.5)
                coordinates |> Array.map (fun x -> x + offset)
            { sites with Axes = Array.mapi shift sites.Axes })

    /// The points that stand for one target.
    let pointsOfBlock (support: Points[]) (target: int) : Points =
        { Points.select (Array.create support.Length target) support[0] with
            Axes =
                Array.init support[0].Axes.Length (fun axis ->
                    support |> Array.map (fun offset -> offset.Axes[axis][target]))
        }

    /// The function that gives the mean covariance of a field between all pairs of points of a support, for any target whose
    /// support has the shape of this one's. Only the amplitudes differ among those.
    let private withinBlocks (field: Field) (support: Points[]) (first: int) : int -> float =
        let points = Points.bare (pointsOfBlock support first)

        let ofTerm (term: KernelTerm) =
            let amplitudes, others =
                term.Product |> Array.partition (fun f -> field.Factors[f] :? Amplitude)
            let own =
                Kernel.ofField (Field.withTerms [| { term with Product = others } |] field)
            let matrix = Assembly.between Execution.single own points points
            Array.sum matrix.Data / float (support.Length * support.Length), amplitudes

        let terms = Array.map ofTerm field.Terms

        fun target ->
            terms
            |> Array.sumBy (fun (mean, amplitudes) ->
                amplitudes
                |> Array.fold (fun product f -> product * field.Factors[f].Diagonal(support[0], target)) mean)

    let private priors (space: Space) (kernel: Kernel) (support: Points[]) : float[] =
        let points, byGroup = support[0], Array.create kernel.Fields.Length None
        Array.init points.Count (fun target ->
            let group = points.Group target
            // All blocks have one shape, except on the globe and within a shore.
            if support.Length > 1 && (byGroup[group].IsNone || space = Space.Globe || points.Axes.Length > 3) then
                byGroup[group] <- Some(withinBlocks kernel.Fields[group] support target)
            (match byGroup[group] with
             | Some within -> within target
             | None -> PairKernel.diagonal kernel.Fields[group] points target)
            + Noise.effectVariance kernel points (fun level -> level <> Points.NoLevel) target)

    /// The query with the variances that a kernel gives its targets.
    let under (problem: Problem) (kernel: Kernel) (query: Query) : Query =
        { query with Prior = priors problem.Layout.Space kernel query.Support }

    /// The offsets of some targets, whose trials are checked too. Of several responses, only those that had any get them.
    let offsetsAt (problem: Problem) (sites: Sites) : Result<float[], GeostatError> =
        let offsets, own = Sites.offsets sites, problem.Design.Offsets
        let applies =
            Array.init problem.Variances.Length (fun response ->
                not (problem.Layout.IsJoint && Sites.hasOffset sites)
                || own.Length > 0 && Survey.positions response problem.Survey |> Array.exists (fun i -> own[i] <> 0.0))
        result {
            if Sites.hasOffset sites && problem.BoxCox.IsSome && applies[problem.Survey.Focus] then
                do! Combinations.check [ Feature.BoxCox; Feature.Offset ]
            do! Response.checkTrials sites
            return
                if Array.forall id applies then
                    offsets
                else
                    offsets |> Array.mapi (fun i offset -> if applies[sites.Response i] then offset else 0.0)
        }

    /// Places targets, and leaves their variances to `under`.
    let create
        (execution: Execution)
        (problem: Problem)
        (block: Block option)
        (targets: Sites)
        : Result<Query, GeostatError> =
        result {
            let sites = Problem.targets problem targets
            do! Frame.admit problem.Frame sites
            let! centres = Points.ofSites problem.Frame problem.Layout sites
            let! offsets = offsetsAt problem sites
            let shifted =
                block |> Option.map (fun block -> spread block sites) |> Option.defaultValue [| sites |]
            let support =
                if block.IsNone then
                    [| centres |]
                else
                    shifted |> Array.map (fun moved -> { centres with Axes = Frame.place problem.Frame moved })
            let rows = Matrix(sites.Count, problem.Design.Rank)
            let add (part: Matrix) =
                Vectors.addScaled (1.0 / float shifted.Length) part.Data 0 rows.Data 0 rows.Data.Length
            do! shifted |> Require.all (Design.rowsAt execution problem.Design >> Result.map add)
            return { Centres = centres; Support = support; Prior = [||]; Rows = rows; Offsets = offsets }
        }

    /// Some of the observations themselves as targets.
    let ofObservations (problem: Problem) (kernel: Kernel) (indices: int[]) : Query =
        let points = Points.select indices problem.Points
        {
            Centres = points
            Support = [| points |]
            Prior = priors problem.Layout.Space kernel [| points |]
            Rows = Matrix.init indices.Length problem.Design.Rank (fun i j -> problem.Design.Data[j, indices[i]])
            Offsets = Array.zeroCreate indices.Length
        }

    /// A kriging variance this share of the sill below zero is not rounding.
    [<Literal>]
    let private MostRounding = 1e-6

    /// Refuses a kriging variance, given as a share of the sill, that no valid covariance can have. Under a linear or
    /// power variogram only the variance with the trend's part has a meaning.
    let checkShare (field: Field) (share: float) : Result<unit, GeostatError> =
        Require.that (field.IsIntrinsic || not (share < -MostRounding)) (fun () ->
            GeostatError.Unsuitable(
                $"A kriging variance is negative ({Text.number share} of the sill), so the correlation function is not positive definite at these sites.",
                "Use a correlation that is valid in their dimension, such as one of the built-in families."
            ))

    let checkVariances (kernel: Kernel) (query: Query) (smoothed: Smoothed) : Result<Smoothed, GeostatError> =
        (smoothed.Variance, query.Prior)
        ||> Array.fold2 (fun least variance prior -> if prior > 0.0 then min least (variance / prior) else least) 0.0
        |> checkShare kernel.Fields[0]
        |> Result.map (fun () -> smoothed)

    /// The mean and the variance of the signal: simple kriging, with the trend and its uncertainty put back
    /// (Mardia and Marshall 1984, section 4). Rounding can leave a variance just below zero at a data site.
    let finish (design: Design) (trend: TrendEstimate) (query: Query) (smoothed: Smoothed) : float[] * float[] =
        Jit.optimizeNow ()
        let p, count = design.Rank, query.Prior.Length
        let mean, variance, gap =
            Array.zeroCreate count, Array.zeroCreate count, Array.zeroCreate p
        for i in 0 .. count - 1 do
            let mutable total = design.Offset + query.Offsets[i] + smoothed.Values[i, p]
            for j in 0 .. p - 1 do
                gap[j] <- query.Rows[i, j] - smoothed.Values[i, j]
                total <- total + query.Rows[i, j] * design.LeastSquares[j] + gap[j] * trend.Shift[j]
            mean[i] <- total
            variance[i] <- max 0.0 (smoothed.Variance[i] + Symmetric.form trend.Covariance gap)
        mean, variance
