namespace Geostat.Core

open System

/// The incomplete Cholesky factor of K⁻¹ + Ω on the pattern of the prior's own (Schäfer, Katzfuss and Owhadi 2021).
///
/// It is held as what the data change, so that nothing is divided by an innovation's variance v. Given its parents, a
/// position has the posterior variance κv with κ = 1/(1 + tv), and the weights λ = β − vρ in place of the prior's β.
[<NoEquality; NoComparison>]
type internal IncompleteFactor =
    {
        Graph: SiteGraph
        Prior: SparsePrior
        /// Ω between each position and its parents. Empty where Ω is diagonal.
        Ties: float[]
        /// t: the precision that a position has from its own data and from all later positions.
        Gathered: float[]
        /// ρ
        ParentWeights: float[]
        /// λ
        Weights: float[]
        /// Σ log(1 + tv)
        LogDeterminant: float
    }

/// The derivatives of an incomplete factor's log-determinant. They are exact for it, so a climb on it converges.
[<NoEquality; NoComparison>]
type internal FactorDerivatives =
    {
        /// By each site's precision, which is the site's posterior variance (Takahashi's recursion).
        ByPrecision: float[]
        /// By the prior's weights, halved.
        ByWeight: float[]
        ByInnovation: float[]
    }

[<RequireQualifiedAccess>]
module internal IncompleteFactor =
    /// 1 + tv is at least 1 in a complete factor. Below this, dropping the fill has spoilt it.
    [<Literal>]
    let private LeastPivot = 0.2

    /// The innermost loops go by the graph's own indices, and do not check them.
    let inline private read (values: float[]) (at: int) : float = Lanes.load 0.0 values at

    /// Eliminates the positions from the last to the first. The error is the position where that fails.
    let linked
        (graph: SiteGraph)
        (prior: SparsePrior)
        (precisions: float[])
        (ties: float[])
        : Result<IncompleteFactor, int> =
        Jit.compileHere ()
        let size, parents, beta = graph.Size, graph.Parents, prior.Weights
        let gathered, table, weights =
            Array.copy precisions, Array.zeroCreate<float> beta.Length, GC.AllocateUninitializedArray<float> beta.Length
        ties.CopyTo(table, 0)
        let own, links = Array.zeroCreate<float> size, Array.zeroCreate<float> size
        let mutable logDeterminant = 0.0
        let mutable i = gathered.Length - 1
        while i >= 0 && 1.0 + gathered[i] * prior.Innovations[i] > LeastPivot do
            let t, v, start, pairs = gathered[i], prior.Innovations[i], i * size, graph.Pairs[i]
            let kappa = 1.0 / (1.0 + t * v)
            logDeterminant <- logDeterminant - log kappa
            Array.Copy(beta, start, own, 0, size)
            Array.Copy(table, start, links, 0, size)
            let mutable at = 0
            for a in 0 .. graph.Counts[i] - 1 do
                let rho, parent = kappa * (t * own[a] + links[a]), parents[start + a]
                let lambda, theirs, stop = own[a] - v * rho, parent * size, at + pairs[at]
                table[start + a] <- rho
                weights[start + a] <- lambda
                gathered[parent] <- gathered[parent] + rho * own[a] + lambda * links[a]
                for k in at + 1 .. stop do
                    let pair = Lanes.whole pairs k
                    let b, slot = pair >>> 16, theirs + (pair &&& 0xFFFF)
                    Lanes.store table slot (read table slot + (rho * read own b + lambda * read links b))
                at <- stop + 1
            i <- i - 1
        if i >= 0 then
            Error i
        else
            Ok
                {
                    Graph = graph
                    Prior = prior
                    Ties = ties
                    Gathered = gathered
                    ParentWeights = table
                    Weights = weights
                    LogDeterminant = logDeterminant
                }

    /// The same for a diagonal Ω.
    let create (graph: SiteGraph) (prior: SparsePrior) (precisions: float[]) : Result<IncompleteFactor, int> =
        linked graph prior precisions [||]

    /// The elimination in reverse, with S for the posterior covariances on the pattern.
    let derivatives (factor: IncompleteFactor) : FactorDerivatives =
        Jit.compileHere ()
        let graph, n = factor.Graph, factor.Gathered.Length
        let size, parents = graph.Size, graph.Parents
        let table () =
            GC.AllocateUninitializedArray<float> parents.Length
        let row () = Array.zeroCreate<float> size
        let variances, covariances, byWeight, byInnovation =
            Array.zeroCreate<float> n, table (), table (), Array.zeroCreate<float> n
        let rho, lambda, ofRho, ofLambda = row (), row (), row (), row ()
        for i in 0 .. n - 1 do
            let t, v, start, pairs, count =
                factor.Gathered[i], factor.Prior.Innovations[i], i * size, graph.Pairs[i], graph.Counts[i]
            Array.Copy(factor.ParentWeights, start, rho, 0, count)
            Array.Copy(factor.Weights, start, lambda, 0, count)
            Array.Clear ofRho
            Array.Clear ofLambda
            let mutable at = 0
            for a in 0 .. count - 1 do
                let parent, ownRho, ownLambda, stop =
                    parents[start + a], rho[a], lambda[a], at + pairs[at]
                let theirs = parent * size
                let mutable x = ofRho[a] + variances[parent] * ownRho
                let mutable y = ofLambda[a] + variances[parent] * ownLambda
                for k in at + 1 .. stop do
                    let pair = Lanes.whole pairs k
                    let b, s = pair >>> 16, read covariances (theirs + (pair &&& 0xFFFF))
                    x <- x + s * read rho b
                    y <- y + s * read lambda b
                    Lanes.store ofRho b (read ofRho b + s * ownRho)
                    Lanes.store ofLambda b (read ofLambda b + s * ownLambda)
                ofRho[a] <- x
                ofLambda[a] <- y
                at <- stop + 1
            Array.Copy(ofRho, 0, byWeight, start, size)
            Array.Copy(ofLambda, 0, covariances, start, size)
            variances[i] <- v / (1.0 + t * v) + Vectors.dot lambda 0 ofLambda 0 count
            byInnovation[i] <- t / (1.0 + t * v) - Vectors.dot rho 0 ofRho 0 count
        { ByPrecision = variances; ByWeight = byWeight; ByInnovation = byInnovation }

    /// Writes the factor's own approximation to Σb.
    let private precondition (factor: IncompleteFactor) (b: float[]) (target: SurfaceVector) : unit =
        Jit.compileHere ()
        let graph, beta, parentWeights, innovations =
            factor.Graph, factor.Prior.Weights, factor.ParentWeights, factor.Prior.Innovations
        let parents, x, dual = graph.Parents, target.AtSites, target.Dual
        b.CopyTo(x, 0)
        for i in b.Length - 1 .. -1 .. 0 do
            SparsePrior.toParents graph factor.Weights x[i] x i
        for i in 0 .. b.Length - 1 do
            let mutable expected = 0.0
            let mutable scaled = x[i] / (1.0 + factor.Gathered[i] * innovations[i])
            for at in i * graph.Size .. i * graph.Size + graph.Counts[i] - 1 do
                let height = read x (Lanes.whole parents at)
                expected <- expected + read beta at * height
                scaled <- scaled - read parentWeights at * height
            x[i] <- expected + innovations[i] * scaled
            dual[i] <- scaled
            SparsePrior.toParents graph beta -scaled dual i

    /// The factor is so close that a few steps of conjugate gradients do. One that needs this many is no use.
    [<Literal>]
    let private MostSteps = 100

    /// Σb by conjugate gradients, until the error's energy is `tolerance`² of the solution's under the prior.
    let solve (factor: IncompleteFactor) (precisions: float[]) (tolerance: float) (b: float[]) : SurfaceVector =
        let n, residual, solution = b.Length, Array.copy b, SurfaceVector.zero b.Length
        let addTo (target: SurfaceVector) (amount: float) (source: SurfaceVector) =
            Vectors.addScaled amount source.AtSites 0 target.AtSites 0 n
            Vectors.addScaled amount source.Dual 0 target.Dual 0 n
        // Two buffers take turns as the direction and as the correction that the next direction is made from.
        let rec iterate (steps: int) (direction: SurfaceVector) (correction: SurfaceVector) (energy: float) =
            Jit.optimizeNow ()
            let image = correction.Dual
            for i in 0 .. n - 1 do
                image[i] <- direction.Dual[i] + precisions[i] * direction.AtSites[i]
            if factor.Ties.Length > 0 then
                for i in 0 .. n - 1 do
                    image[i] <- image[i] + SparsePrior.overParents factor.Graph factor.Ties direction.AtSites i
                    SparsePrior.toParents factor.Graph factor.Ties direction.AtSites[i] image i
            let length = energy / Vectors.inner direction.AtSites image
            addTo solution length direction
            Vectors.addScaled -length image 0 residual 0 n
            precondition factor residual correction
            let left = Vectors.inner residual correction.AtSites
            if steps < MostSteps && left > tolerance * tolerance * Vectors.inner solution.AtSites solution.Dual then
                addTo correction (left / energy) direction
                iterate (steps + 1) correction direction left
            else
                addTo solution 1.0 correction
                solution
        let first = SurfaceVector.zero n
        precondition factor b first
        let energy = Vectors.inner b first.AtSites
        if energy > 0.0 then iterate 1 first (SurfaceVector.zero n) energy else first
