/// Moments of a rising function of a standard normal variable.
[<RequireQualifiedAccess>]
module internal Geostat.Core.NormalQuadrature

/// Less than 1e-7 of the probability lies beyond this.
[<Literal>]
let Reach = 5.5

/// The trapezoidal rule in steps of h has an error near 2·exp(−2π²/h²) for a smooth function: here 2e-7.
[<Literal>]
let private Step = 1.1

/// A function that grows faster than exp(6t) has moments that no map could use.
[<Literal>]
let private MostGrowth = 6.0

let private evenWeights: float[] =
    Array.init 32 (fun j -> Step * StandardNormal.density (Step * float j - Reach))

let private legendre: MathNet.Numerics.Integration.GaussLegendreRule =
    MathNet.Numerics.Integration.GaussLegendreRule(0.0, 1.0, 20)
let private abscissas: float[] = legendre.Abscissas
let private weights: float[] = legendre.Weights

/// The mean and the variance of f(t), where f is constant below `kink`, smooth above it, and grows no faster than
/// exp(growth·t).
let moments (kink: float) (growth: float) (f: float -> float) : struct (float * float) =
    Jit.optimizeNow ()
    let centre, top = f 0.0, Reach + 2.0 * min growth MostGrowth
    let mutable total = 0.0
    let mutable first = 0.0
    let mutable second = 0.0
    let isSmooth = kink < -Reach
    let width = max top (kink + 2.0) - kink
    for j in 0 .. (if isSmooth then int ((top + Reach) / Step + 0.5) else abscissas.Length) do
        let struct (t, weight) =
            if isSmooth then
                struct (Step * float j - Reach, evenWeights[j])
            elif j = abscissas.Length then
                struct (kink, StandardNormal.below kink)
            else
                let t = kink + width * abscissas[j]
                struct (t, width * weights[j] * StandardNormal.density t)
        let gap = f t - centre
        total <- total + weight
        first <- first + weight * gap
        second <- second + weight * gap * gap
    struct (centre + first / total, max 0.0 (second / total - first * first / (total * total)))

/// The trapezoidal rule's step, in standard deviations, for a function that changes over about one unit.
let stepFor (deviation: float) : float = 0.8 / max 1.0 (min 100.0 deviation)

/// The mean of f at a normal variable, for a bounded f that changes over about one unit, as a logistic does.
let inline mean ([<InlineIfLambda>] f: float -> float) (centre: float) (deviation: float) : float =
    let step = stepFor deviation
    let reach = int (Reach / step) + 1
    Vectors.sum (2 * reach + 1) (fun j ->
        let t = step * float (j - reach)
        step * StandardNormal.density t * f (centre + deviation * t))
