namespace Geostat.Core

/// Draws of zero-mean surfaces at some points, a batch at a time. It can be called from several threads.
[<NoEquality; NoComparison>]
type internal Sampler =
    {
        BatchSize: int
        /// Draws a batch from a stream, and gives the function that copies out one of its members.
        DrawBatch: Execution -> RandomStream -> int -> float[]
    }

/// Makes so many draws from one on, whose number is a multiple of `Chain.Draws`.
type internal Drawer<'T> = int -> int -> 'T[]

/// Unconditional draws at scattered points.
[<RequireQualifiedAccess>]
module internal Samplers =
    let private normalRows (columns: int) (random: RandomStream) : Matrix =
        Matrix.init Chain.Draws columns (fun _ _ -> RandomStream.normal random)

    let private ofRows (draw: Execution -> RandomStream -> Matrix) : Sampler =
        {
            BatchSize = Chain.Draws
            DrawBatch =
                fun execution random ->
                    let rows = draw execution random
                    fun index -> Matrix.row index rows
        }

    /// Exact draws, from a root of the covariance matrix.
    let cholesky (execution: Execution) (field: Field) (points: Points) : Result<Sampler, GeostatError> =
        result {
            let kernel = Kernel.ofField (Field.withoutNugget field)
            do! Assembly.checkRoom "Cholesky simulation" 3 points.Count "Use the sequential method."
            let matrix = Matrix(points.Count, points.Count)
            if (Assembly.factor execution kernel points matrix).IsOk then
                return
                    ofRows (fun execution random ->
                        let rows = normalRows matrix.Rows random
                        Triangular.multiplyLower execution matrix rows
                        rows)
            else
                Assembly.fill execution kernel points matrix
                let root = Semidefinite.root execution matrix
                do!
                    Require.suitable
                        root.IsSome
                        "The model is not a valid covariance at these sites: its matrix has a negative eigenvalue."
                        "Use a correlation that is positive definite in their dimension."
                return
                    ofRows (fun execution random ->
                        Product.transposed execution (normalRows root.Value.Columns random) root.Value)
        }

    /// The errors of a chain, in the order of its targets.
    let ofChain (chain: Chain) : Sampler =
        {
            BatchSize = Chain.Draws
            DrawBatch =
                fun _ random ->
                    let errors = Chain.draw chain random
                    fun index ->
                        Jit.optimizeNow ()
                        let values = Array.zeroCreate chain.Order.Length
                        for position in 0 .. values.Length - 1 do
                            values[chain.Order[position]] <- errors[(position + 1) * Chain.Draws + index]
                        values
        }

    /// The chain of a surface at some places, after others at which it is known without noise.
    let chainAfter (execution: Execution) (neighbours: int) (field: Field) (known: Points) (points: Points) : Chain =
        let inTime =
            if points.Times.Length = 0 then None else Some(Spread.ofTimes points.Axes points.Times)
        let metric =
            NeighbourMetric.ofField { Spread.ofAxes points.Axes with InTime = inTime } field

        let locality: Locality =
            {
                Field = Field.withoutNugget field
                Index = lazy (NeighbourIndex(execution, Proximity.create metric points, known))
                Sample = { Points = known; Data = Matrix(0, 0) }
            }

        Chains.joint execution neighbours locality points

    /// Vecchia's approximation: each place in max-min order is drawn given its nearest predecessors.
    let sequential
        (execution: Execution)
        (neighbours: int)
        (field: Field)
        (points: Points)
        : Result<Sampler, GeostatError> =
        let chain = chainAfter execution neighbours field (Points.select [||] points) points
        Query.checkShare field chain.LeastShare |> Result.map (fun () -> ofChain chain)

    /// The different places among some points, and which of them each point is at.
    let distinctPlaces (members: int[]) (points: Points) : Points * int[] =
        let own = Points.select members (Points.bare points)
        let firsts, places = Repeats.kinds (Points.identity own)
        Points.select firsts own, places

    /// Independent surfaces for the groups, from the sampler that `create` makes for a group's distinct places.
    let byGroup
        (kernel: Kernel)
        (points: Points)
        (create: int -> Points -> Result<Sampler, GeostatError>)
        : Result<Sampler, GeostatError> =
        Points.byGroup kernel.Fields.Length points
        |> Array.indexed
        |> Array.filter (fun (_, members) -> members.Length > 0)
        |> Require.each (fun (group, members) ->
            let distinct, places = distinctPlaces members points
            create group distinct |> Result.map (fun sampler -> members, places, sampler))
        |> Result.map (fun groups ->
            {
                BatchSize = Chain.Draws
                DrawBatch =
                    fun execution random ->
                        let batches =
                            groups |> Array.map (fun (_, _, sampler) -> sampler.DrawBatch execution random)
                        fun index ->
                            let values = Array.zeroCreate points.Count
                            for (members, places, _), batch in Array.zip groups batches do
                                let drawn = batch index
                                for k in 0 .. members.Length - 1 do
                                    values[members[k]] <- drawn[places[k]]
                            values
            })

    /// The sampler of a group that has no surface.
    let flat (count: int) : Sampler =
        { BatchSize = Chain.Draws; DrawBatch = fun _ _ _ -> Array.zeroCreate count }

    /// Batch b comes from stream b of the seed. Threads take whole batches where there are enough.
    let draws (execution: Execution) (seed: int) (sampler: Sampler) : Drawer<float[]> =
        fun start count ->
            let size = sampler.BatchSize
            let batches = (count + size - 1) / size

            let batch (own: Execution) (b: int) =
                execution.Cancellation.ThrowIfCancellationRequested()
                Workers.init
                    own
                    (min size (count - b * size))
                    (sampler.DrawBatch own (RandomStream.create seed (start / size + b)))

            if size = Chain.Draws && batches >= execution.Threads then
                Workers.init execution batches (batch (Execution.serial execution)) |> Array.concat
            else
                Array.init batches (batch execution) |> Array.concat

    /// Adds the random effects of the points that have a level, and to the first `noisy` points what a new observation
    /// adds to the signal.
    let addEffectsAndNoise
        (kernel: Kernel)
        (points: Points)
        (noisy: int)
        (random: RandomStream)
        (values: float[])
        : unit =
        Jit.optimizeNow ()
        for e in 0 .. kernel.Effects.Length - 1 do
            let levels = points.Levels[e]
            let effects = Array.zeroCreate (max 0 (Array.max levels + 1))
            RandomStream.fillNormal effects random
            for i in 0 .. values.Length - 1 do
                if levels[i] >= 0 then
                    values[i] <- values[i] + points.Loading(e, i) * sqrt kernel.Effects[e].Variance * effects[levels[i]]
        for i in 0 .. noisy - 1 do
            values[i] <- values[i] + sqrt (Noise.ofMeasurement kernel points i) * RandomStream.normal random
