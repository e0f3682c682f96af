/// ρ(r) = r^ν K_ν(r) / (2^(ν−1) Γ(ν)), valid in any dimension (Haskard et al. 2007). With a metric that is not
/// Euclidean it is valid only for ν up to ½.
[<RequireQualifiedAccess>]
module internal Geostat.Core.MaternFamily

[<Literal>]
let private Roughest = 0.05

/// Beyond this the family can hardly be told from the Gaussian.
[<Literal>]
let private Smoothest = 20.0

let private smoothness: ShapeParameter =
    {
        Word = "smoothness"
        Bounds = fun exponent -> Roughest, (if exponent < 2.0 then 0.5 else Smoothest)
        Initial = fun (_, highest) -> min 1.0 (0.8 * highest)
        // Most measured surfaces lie between rougher than exponential and once differentiable: 95% from 0.2 to 3.2.
        UsualPrior = fun _ -> Prior.logNormal 0.8 0.7
        AdviceAtTop =
            fun bound ->
                if bound = Smoothest then
                    Some "the surface is very smooth. Use the gaussian model."
                else
                    None
    }

let private ofSmoothness (value: float) : CorrelationFunction =
    let table = MaternTable.create (System.Math.Clamp(value, Roughest, Smoothest))
    let fill (derivatives: bool) (batch: CorrelationBatch) (count: int) =
        if derivatives then
            MaternTable.valuesAndDerivatives table batch.Squared count batch.Value batch.Radial batch.ByShape
        else
            MaternTable.values table batch.Squared count batch.Value
    { Fill = fill; Level = None; Smoothness = value }

let family: Family =
    {
        Key = "matern"
        Title = "Matérn"
        ShapeParameter = Some smoothness
        TakesAnyMetric = true
        Dimensions = System.Int32.MaxValue
        IsRugged = false
        SpecialCaseOf = []
        Member = fun value _ -> ofSmoothness value
    }
