/// The Matérn correlation as a piecewise polynomial of s = r².
///
/// The correlation is a mixture of Gaussian ones, ρ = E exp(−s/4T) with T ~ Gamma(ν), by DLMF 10.32.10, and the
/// trapezoidal rule in log T converges geometrically. With a whole number of nodes to an octave, doubling s only
/// shifts the nodes. So the Gaussian terms are fitted once, and a table is their weighted sum: no Bessel function,
/// no special case at whole ν, and an error that is smooth in both r and ν.
[<RequireQualifiedAccess>]
module internal Geostat.Core.MaternPieces

open System

/// The pieces start at s = 2^FirstOctave. Below it, 1 − ρ is proportional to s^ν to within rounding.
[<Literal>]
let FirstOctave = -60

/// The pieces end at s = 2¹³, where ρ is under 1e-20.
[<Literal>]
let Octaves = 73

/// Pieces of equal width in an octave of s.
[<Literal>]
let PerOctave = 16

/// Coefficients of a polynomial, in rising powers of t, which runs from −1 to 1 across a piece.
[<Literal>]
let Terms = 8

[<Literal>]
let private NodesPerOctave = 5

// Node j is at T = 2^(j/5), and in octave e of s its term is exp(−m·2^(lag/5)), with m in [1, 2) and
// lag = 5(e − 2) − j. Terms under FirstLag are 1 and those over LastLag are 0.
[<Literal>]
let private FirstLag = -300

[<Literal>]
let private LastLag = 28

/// Terms up to this lag are near 1 and are stored less 1, which keeps the digits of 1 − ρ.
[<Literal>]
let private LastFlatLag = -6

[<Literal>]
let private FirstNode = NodesPerOctave * (FirstOctave - 2) - LastLag

[<Literal>]
let private LastNode = 35

[<Literal>]
let private LagStride = PerOctave * Terms

/// exp(−x) − 1 for x in [0, 1], without the cancellation of `Double.ExpM1`.
let private decayLessOne (x: float) : float = -2.0 * exp (-0.5 * x) * sinh (0.5 * x)

/// For each lag and piece, the Taylor polynomial of degree 9, economized to degree 7 with Chebyshev's T₈ and T₉.
let private fitGaussians () : float[] =
    Jit.optimizeNow ()
    let fitted = Array.zeroCreate ((LastLag - FirstLag + 1) * LagStride)
    let eighth = [| -1.0; 0.0; 32.0; 0.0; -160.0; 0.0; 256.0; 0.0 |]
    let ninth = [| 0.0; -9.0; 0.0; 120.0; 0.0; -432.0; 0.0; 576.0 |]
    for lag in FirstLag..LastLag do
        let halfWidth =
            Double.Exp2(float lag / float NodesPerOctave) / float (2 * PerOctave)
        for piece in 0 .. PerOctave - 1 do
            let at = (lag - FirstLag) * LagStride + piece * Terms
            let centre = halfWidth * float (2 * (PerOctave + piece) + 1)
            let mutable term = exp -centre
            for k in 0 .. Terms - 1 do
                fitted[at + k] <- term
                term <- term * (-halfWidth / float (k + 1))
            if lag <= LastFlatLag then
                fitted[at] <- decayLessOne centre
            for k in 0 .. Terms - 1 do
                fitted[at + k] <- fitted[at + k] + term * (eighth[k] / 128.0 - halfWidth / 9.0 * ninth[k] / 256.0)
    fitted

let private gaussians: Lazy<float[]> = lazy (fitGaussians ())

/// The mixture's weights and their derivatives in ν. Element j − FirstNode + 1 is node j, and element 0 is the sum
/// over all lower nodes, a geometric series.
let mixture (smoothness: float) : float[] * float[] =
    Jit.optimizeNow ()
    let step = log 2.0 / float NodesPerOctave
    let count = LastNode - FirstNode + 2
    let logs = Array.zeroCreate count
    let weights = Array.zeroCreate count
    for i in 1 .. count - 1 do
        let v = float (i - 1 + FirstNode) * step - log smoothness
        let exponent = smoothness * (v - (exp v - 1.0))
        logs[i] <- v
        weights[i] <- if exponent < -70.0 then 0.0 else exp exponent
    let gap = -(decayLessOne (smoothness * step))
    weights[0] <- weights[1] * (1.0 - gap) / gap
    logs[0] <- logs[1] - step / gap
    let total = Array.sum weights
    let meanLog = Vectors.inner weights logs / total
    let derivatives = Array.zeroCreate count
    for i in 0 .. count - 1 do
        weights[i] <- weights[i] / total
        derivatives[i] <- weights[i] * (logs[i] - meanLog)
    weights, derivatives

/// Sums the terms of the mixture's elements `first` to `last` for one octave. Element i has its terms at row
/// `origin` − i of `terms`.
let inline private mixIn
    (zero: ^V)
    (terms: float[])
    (origin: int)
    (weights: float[], derivatives: float[])
    (first: int, last: int)
    (target: float[])
    (at: int, apart: int)
    : unit =
    for pair in 0 .. PerOctave / 2 - 1 do
        Lanes.over zero Terms (fun k ->
            let mutable left = zero
            let mutable leftDerivative = zero
            let mutable right = zero
            let mutable rightDerivative = zero
            for i in first..last do
                let source = (origin - i) * LagStride + 2 * pair * Terms + k
                let weight, derivative =
                    Lanes.splat zero weights[i], Lanes.splat zero derivatives[i]
                let a, b = Lanes.load zero terms source, Lanes.load zero terms (source + Terms)
                left <- Lanes.fma weight a left
                leftDerivative <- Lanes.fma derivative a leftDerivative
                right <- Lanes.fma weight b right
                rightDerivative <- Lanes.fma derivative b rightDerivative
            let into = at + 2 * pair * Terms + k
            Lanes.store target into left
            Lanes.store target (into + apart) leftDerivative
            Lanes.store target (into + Terms) right
            Lanes.store target (into + Terms + apart) rightDerivative)

/// Writes the pieces of some octaves for a `mixture`, in order of s from `start` on. Those of ∂ρ/∂ν are `apart` later.
let write
    (weights: float[], derivatives: float[])
    (lowest: int, stop: int)
    (target: float[])
    (start: int, apart: int)
    : unit =
    Jit.optimizeNow ()
    Lanes.checkRange target start (apart + (stop - lowest) * PerOctave * Terms)
    let terms = gaussians.Value
    let firstUsed = Array.findIndex (fun weight -> weight > 0.0) weights
    let lastUsed = Array.findIndexBack (fun weight -> weight > 0.0) weights
    for octave in lowest .. stop - 1 do
        let first = NodesPerOctave * octave + 1
        let origin = first + LastLag - FirstLag
        let used = max first firstUsed, min origin lastUsed
        let at = start + (octave - lowest) * PerOctave * Terms
        if Simd.IsWide then
            mixIn Simd.Wide terms origin (weights, derivatives) used target (at, apart)
        else
            mixIn Simd.Portable terms origin (weights, derivatives) used target (at, apart)

        // Give the flat terms their 1 back, through the smaller of their total weight and its complement.
        let firstFlat = first + LastLag - LastFlatLag
        let mutable steep = 0.0
        let mutable flat = 0.0
        let mutable flatDerivative = 0.0
        for i in firstUsed..lastUsed do
            if i < firstFlat then
                steep <- steep + weights[i]
            else
                flat <- flat + weights[i]
                flatDerivative <- flatDerivative + derivatives[i]
        for piece in 0 .. PerOctave - 1 do
            let i = at + piece * Terms
            target[i] <- if steep < flat then 1.0 + (target[i] - steep) else target[i] + flat
            target[i + apart] <- target[i + apart] + flatDerivative
