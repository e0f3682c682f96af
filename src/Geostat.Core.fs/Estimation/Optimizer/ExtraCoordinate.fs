/// A last coordinate that a function has no derivatives for, such as the power of a transform. They are taken by
/// central differences of its value alone, and the optimizer's secants supply the terms between it and the others.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ExtraCoordinate

/// Long enough for a second difference to rise above rounding, and short enough for the first to be accurate.
[<Literal>]
let Step = 2e-3

/// Evaluates at the other coordinates followed by the extra one. `evaluate` takes whether derivatives are wanted, the
/// extra coordinate and the others.
let evaluate
    (evaluate: bool -> float -> float[] -> Iterate<'State> option)
    (coordinates: float[])
    : Iterate<'State> option =
    let k = coordinates.Length - 1
    let extra = coordinates[k]
    let extend (point: Iterate<'State>) (below: Iterate<'State>) (above: Iterate<'State>) =
        // Where the function does not curve down, a unit curvature still gives the step its direction.
        let curvature =
            max 1.0 ((2.0 * point.Height - below.Height - above.Height) / (Step * Step))
        { point with
            Coordinates = Array.append point.Coordinates [| extra |]
            Score = Array.append point.Score [| (above.Height - below.Height) / (2.0 * Step) |]
            Information =
                Matrix.init (k + 1) (k + 1) (fun i j ->
                    if max i j < k then point.Information[i, j]
                    elif i = j then curvature
                    else 0.0)
        }
    evaluate (k > 0) extra (Array.take k coordinates)
    |> Option.bind (fun point ->
        Option.map2
            (extend point)
            (evaluate false (extra - Step) point.Coordinates)
            (evaluate false (extra + Step) point.Coordinates))

/// The information at such a point with those terms filled in, from one more evaluation of the score.
let fullInformation
    (evaluate: bool -> float -> float[] -> Iterate<'State> option)
    (point: Iterate<'State>)
    : Matrix option =
    let k = point.Coordinates.Length - 1
    evaluate (k > 0) (point.Coordinates[k] + Step) (Array.take k point.Coordinates)
    |> Option.map (fun moved ->
        Matrix.init (k + 1) (k + 1) (fun i j ->
            if (i = k) = (j = k) then
                point.Information[i, j]
            else
                (point.Score[min i j] - moved.Score[min i j]) / Step))
