/// The natural cubic spline with the penalty ∫f″², as a random effect (Wood 2017, section 5.8).
///
/// f″ is linear between the knots and zero at the ends. With γ for its values at the inner knots, the penalty is γ′Rγ
/// for a tridiagonal R = LL′. So f = Σ γⱼgⱼ, where gⱼ″ is the hat function of knot j, and L′γ has independent entries.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Spline

open System

[<Literal>]
let MostKnots = 30

/// Knots closer than this share of the covariate's range are one.
[<Literal>]
let private LeastGap = 1e-5

/// gⱼ at t, for knots from 0 to 1. It is a divided difference of |t − k|³/12, and straight beyond the ends.
let private twiceIntegratedHat (knots: float[]) (j: int) (t: float) : float =
    let within, before, after =
        Math.Clamp(t, 0.0, 1.0), knots[j] - knots[j - 1], knots[j + 1] - knots[j]
    let cube (k: int) = pown (abs (within - knots[k])) 3
    ((cube (j - 1) - cube j) / before + (cube (j + 1) - cube j) / after) / 12.0
    + 0.25 * (before + after) * abs (t - within)

/// The functions whose weights are independent under the penalty. L is bidiagonal, so each needs only the one before it.
let private whitened (knots: float[]) (places: float[]) : float[][] =
    let columns = Array.zeroCreate<float[]> (knots.Length - 2)
    let mutable pivot = 1.0

    for j in 1 .. columns.Length do
        let link = if j = 1 then 0.0 else (knots[j] - knots[j - 1]) / 6.0 / pivot
        let own = sqrt ((knots[j + 1] - knots[j - 1]) / 3.0 - link * link)
        columns[j - 1] <-
            Vectors.init places.Length (fun i ->
                (twiceIntegratedHat knots j places[i] - (if j = 1 then 0.0 else link * columns[j - 2][i])) / own)
        pivot <- own

    columns

/// What a spline of a covariate has beyond its straight line. With standard normal weights its mean square over the data
/// is 1.
let basis (name: string) (data: float[]) : Result<Basis, GeostatError> =
    let lowest, width = Array.min data, Array.max data - Array.min data
    let place (values: float[]) =
        values |> Array.map (fun value -> (value - lowest) / width)
    let sample = place (Basis.sampled data)
    let distinct = Array.append [| 0.0; 1.0 |] sample |> Array.distinct |> Array.sort
    let count = min MostKnots distinct.Length

    let knots =
        (Array.init count (fun k -> distinct[int (round (float k * float (distinct.Length - 1) / float (count - 1)))]),
         [])
        ||> Array.foldBack (fun knot kept -> if kept.IsEmpty || kept.Head - knot > LeastGap then knot :: kept else kept)
        |> Array.ofList

    let curved () =
        let mean, deviation = Basis.moments sample
        let centred = sample |> Array.map (fun t -> t - mean)
        let slopes =
            whitened knots sample
            |> Array.map (fun column -> Vectors.inner column centred / (float sample.Length * deviation * deviation))
        Basis.standardized 1.0 sample (fun places ->
            Array.map2 (fun slope -> Vectors.plus -slope places) slopes (whitened knots places))

    Require.suitable
        (width > 0.0 && knots.Length >= 3)
        $"A smooth needs at least three different values, and '{name}' has fewer."
        "Use it as a plain term."
    |> Result.map (fun () -> Basis.ofCovariate name (knots.Length - 2) (place >> curved ()))
