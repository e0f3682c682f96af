/// The range of k normal means in estimated standard errors, for Tukey's comparisons of all pairs.
[<RequireQualifiedAccess>]
module internal Geostat.Core.StudentizedRange

open MathNet.Numerics

/// The widest range that is tabulated, and the step of the table and of its integrals.
[<Literal>]
let private Widest = 16.0

[<Literal>]
let private Step = 0.1

/// P(range > w) = k ∫ φ(z) {Φ(z)^(k−1) − [Φ(z) − Φ(z − w)]^(k−1)} dz, for a known standard error.
let private beyond (count: int) (range: float) : float =
    let others = float (count - 1)
    let at (z: float) =
        let below = StandardNormal.below z
        let share = min 1.0 (StandardNormal.below (z - range) / below)
        let outside = if share < 1e-9 then others * share else 1.0 - (1.0 - share) ** others
        StandardNormal.density z * below ** others * outside
    float count * Step * (seq { -7.0 .. Step .. 7.0 + 0.5 * range } |> Seq.sumBy at)

/// The function that gives, from the degrees of freedom and a pair's t, the chance that some pair of `count` equal
/// means has a larger one. It averages the tail above over log s, for s² ~ χ²ᵥ/ν.
let pValue (count: int) : float -> float -> float =
    let ranges = [| 0.0 .. Step .. Widest |]
    let logTail =
        Interpolate.CubicSpline(ranges, ranges |> Array.map (beyond count >> log))
    fun freedom t ->
        let spread = 6.0 / sqrt freedom
        let lowest, highest = -spread - 20.0 / freedom, min spread 4.0
        let logs = Array.init 200 (fun i -> lowest + (highest - lowest) * float i / 199.0)
        let weights =
            logs |> Array.map (fun u -> exp (freedom * (u - 0.5 * (exp (2.0 * u) - 1.0))))
        let tailAt (u: float) =
            let range = sqrt 2.0 * abs t * exp u
            if range < Widest then exp (logTail.Interpolate range) else 0.0
        let single = PValues.fisher 1 freedom (t * t)
        let bonferroni = min 1.0 (0.5 * float count * float (count - 1) * single)
        // Bonferroni's bound is sharp far out in the tail, where the table ends.
        if bonferroni < 1e-12 then
            bonferroni
        else
            System.Math.Clamp(Vectors.inner weights (Array.map tailAt logs) / Array.sum weights, single, bonferroni)
