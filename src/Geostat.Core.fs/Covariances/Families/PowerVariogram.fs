/// γ(r) = r^power, for a power above 0 and below 2 and the exponent of the metric. It has no sill, so it is evaluated
/// as level − r^power, which is a covariance over the sites if the level is high enough. REML does not depend on it.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PowerVariogramFamily

let private fill (power: float) (level: float) (batch: CorrelationBatch) (count: int) : unit =
    Jit.optimizeNow ()
    PoweredExponentialFamily.powers power batch count
    for i in 0 .. count - 1 do
        batch.Value[i] <- level - batch.Value[i]

/// Twice Matheron's bound on the level that makes level − r^power positive definite in a ball of this radius.
let levelFor (radius: float) (power: float) : float =
    let gamma = MathNet.Numerics.SpecialFunctions.Gamma
    2.0 * (gamma (1.0 - 0.5 * power) * gamma (1.5 + 0.5 * power) / gamma 1.5) * radius ** power

let private power: ShapeParameter =
    {
        Word = "power"
        Bounds = fun exponent -> 0.0, min 1.999 exponent
        Initial = fun (_, highest) -> min 1.0 (0.8 * highest)
        UsualPrior = fun (lowest, highest) -> Prior.uniform lowest highest
        AdviceAtTop = fun _ -> Some "that points to a trend. Add one."
    }

let family: Family =
    {
        Key = "power"
        Title = "power"
        ShapeParameter = Some power
        TakesAnyMetric = true
        Dimensions = System.Int32.MaxValue
        IsRugged = false
        SpecialCaseOf = []
        Member =
            fun power level ->
                {
                    Fill = (fun _ batch count -> fill power level batch count)
                    Level = Some level
                    Smoothness = 0.0
                }
    }
