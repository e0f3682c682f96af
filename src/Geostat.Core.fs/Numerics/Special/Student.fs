namespace Geostat.Core

open System
open MathNet.Numerics

/// Student's t distribution, or with infinite degrees of freedom the normal. A mixture asks for its distribution
/// function millions of times, so that is a cubic spline, with an absolute error near 1e-10.
[<Sealed>]
type internal Student(freedom: float) =
    /// The tail beyond x is tabulated in equal steps of Bend/(Bend + x).
    [<Literal>]
    let Bend = 4.0

    [<Literal>]
    let Cells = 512

    /// Beyond this the two distributions agree to the accuracy of the table.
    let isNormal = freedom > 1e9

    let peak =
        if isNormal then
            Constants.InvSqrt2Pi
        else
            exp (SpecialFunctions.GammaLn(0.5 * freedom + 0.5) - SpecialFunctions.GammaLn(0.5 * freedom))
            / sqrt (freedom * Math.PI)

    let density (x: float) : float =
        peak * (if isNormal then exp (-0.5 * x * x) else (1.0 + x * x / freedom) ** (-0.5 * freedom - 0.5))

    let exactTail (x: float) : float =
        if freedom > 1e4 then
            // Fisher's expansion, whose next term is below 1e-9 here.
            StandardNormal.above x + StandardNormal.density x * (x * x * x + x) / (4.0 * freedom)
        else
            0.5 * SpecialFunctions.BetaRegularized(0.5 * freedom, 0.5, freedom / (freedom + x * x))

    let knots =
        Array.init (Cells + 1) (fun cell -> Bend * (float Cells / max 1e-3 (float cell) - 1.0))
    let tails = Array.map exactTail knots
    let rises =
        knots |> Array.map (fun x -> density x * (Bend + x) * (Bend + x) / (Bend * float Cells))

    /// The standard normal distribution.
    static member val Normal: Student = Student infinity

    member _.Freedom: float = freedom
    /// The standard deviation, which exists beyond two degrees of freedom.
    member _.Deviation: float = if isNormal then 1.0 else sqrt (freedom / (freedom - 2.0))
    member _.Density(x: float) : float = density x

    /// The probability below x, and the density there.
    member _.At(x: float) : struct (float * float) =
        Jit.optimizeNow ()
        let near = 1.0 / (Bend + abs x)
        let position = float Cells * Bend * near
        let cell = min (Cells - 1) (int position)
        let t, low, first, last =
            position - float cell, tails[cell], rises[cell], rises[cell + 1]
        let change = tails[cell + 1] - low
        let square, cube = 3.0 * change - 2.0 * first - last, first + last - 2.0 * change
        let tail = max 0.0 (low + t * (first + t * (square + t * cube)))
        struct ((if x > 0.0 then 1.0 - tail else tail), (first + t * (2.0 * square + 3.0 * t * cube)) * position * near)

    member this.Below(x: float) : float =
        let struct (probability, _) = this.At x
        probability

    member this.Quantile(probability: float) : float =
        if isNormal then
            StandardNormal.quantile probability
        else
            sinh (Scalar.root 1e-12 (-20.0, 20.0) (fun s -> this.Below(sinh s) - probability))
