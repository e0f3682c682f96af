/// Last coordinates that a function has no derivatives for, such as the powers of transforms. Those are taken by central
/// differences of its value alone, and the optimizer's secants supply the terms between them and the others.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ExtraCoordinates

/// Long enough for a second difference to rise above rounding, and short enough for the first to be accurate.
[<Literal>]
let Step = 2e-3

/// Takes whether derivatives are wanted, the extra coordinates and the others.
type Evaluate<'State> = bool -> float[] -> float[] -> Iterate<'State> option

let private moved (steps: (int * float) list) (extras: float[]) : float[] =
    steps |> List.fold (fun own (j, by) -> Array.updateAt j (own[j] + by * Step) own) extras

/// Evaluates at the other coordinates followed by `count` extra ones.
let evaluate (count: int) (evaluate: Evaluate<'State>) (coordinates: float[]) : Iterate<'State> option =
    let k = coordinates.Length - count
    let extras = Array.skip k coordinates
    let extend (point: Iterate<'State>) =
        let rise (steps: (int * float) list) =
            evaluate false (moved steps extras) point.Coordinates
            |> Option.fold (fun _ other -> other.Height - point.Height) nan
        let below, above =
            Array.init count (fun j -> rise [ j, -1.0 ]), Array.init count (fun j -> rise [ j, 1.0 ])
        // Where the function does not curve down, a unit curvature still gives the step its direction.
        let apart =
            Matrix.init count count (fun i j -> if i = j then max 1.0 (-(below[i] + above[i]) / (Step * Step)) else 0.0)
        let together = Matrix.copy apart
        for i in 1 .. count - 1 do
            for j in 0 .. i - 1 do
                together[i, j] <- (above[i] + above[j] - rise [ i, 1.0; j, 1.0 ]) / (Step * Step)
                together[j, i] <- together[i, j]
        let curvature = if (Symmetric.factor together).IsSome then together else apart
        Some
            { point with
                Coordinates = Array.append point.Coordinates extras
                Score = Array.append point.Score (Array.map2 (fun low high -> (high - low) / (2.0 * Step)) below above)
                Information =
                    Matrix.init (k + count) (k + count) (fun i j ->
                        if max i j < k then point.Information[i, j]
                        elif min i j >= k then curvature[i - k, j - k]
                        else 0.0)
            }
        |> Option.filter (fun _ -> System.Double.IsFinite(Array.sum below + Array.sum above))
    evaluate (k > 0) extras (Array.take k coordinates) |> Option.bind extend

/// The information at such a point with those terms filled in, from one more evaluation of the score for each.
let fullInformation (count: int) (evaluate: Evaluate<'State>) (point: Iterate<'State>) : Matrix option =
    let others, extras =
        Array.splitAt (point.Coordinates.Length - count) point.Coordinates
    let k, scores =
        others.Length, Array.init count (fun j -> evaluate (others.Length > 0) (moved [ j, 1.0 ] extras) others)
    if Array.forall Option.isSome scores then
        Matrix.init (k + count) (k + count) (fun i j ->
            if (i >= k) = (j >= k) then
                point.Information[i, j]
            else
                (point.Score[min i j] - scores[max i j - k].Value.Score[min i j]) / Step)
        |> Some
    else
        None
