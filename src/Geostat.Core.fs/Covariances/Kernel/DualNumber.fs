namespace Geostat.Core

/// A number of a kernel, with its derivative along each coordinate of a parameterization that moves it.
[<Sealed>]
type internal DualNumber(value: float, changes: struct (int * float)[]) =
    new(value: float) = DualNumber(value, [||])

    member _.Value: float = value
    member _.Changes: struct (int * float)[] = changes
    member _.Coordinates: int[] = changes |> Array.map (fun (struct (k, _)) -> k)

    member _.Along(coordinate: int) : float =
        changes |> Array.sumBy (fun (struct (k, slope)) -> if k = coordinate then slope else 0.0)

    member _.Times(other: DualNumber) : DualNumber =
        let scaled (factor: float) =
            Array.map (fun (struct (k, slope)) -> struct (k, factor * slope))
        DualNumber(value * other.Value, Array.append (scaled other.Value changes) (scaled value other.Changes))

/// The value of every slot, and their values just below and above that along some coordinates. The few numbers that
/// define a factor are differenced over these, so that no factor needs to know which coordinates the optimizer uses.
[<NoEquality; NoComparison>]
type internal Perturbation = { Centre: float[]; Moves: (int * float[] * float[])[] }

[<RequireQualifiedAccess>]
module internal Perturbation =
    let private difference (below: float) (above: float) : float =
        (above - below) / (2.0 * Parameterization.Step)

    /// Only the moves that change any of these slots.
    let within (slots: int[]) (at: Perturbation) : Perturbation =
        { at with
            Moves =
                at.Moves
                |> Array.filter (fun (_, below, above) -> slots |> Array.exists (fun i -> below[i] <> above[i]))
        }

    let number (at: Perturbation) (read: float[] -> float) : DualNumber =
        let changes = ResizeArray()
        for k, below, above in at.Moves do
            let slope = difference (read below) (read above)
            if slope <> 0.0 then
                changes.Add(struct (k, slope))
        DualNumber(read at.Centre, changes.ToArray())

    let slot (at: Perturbation) (index: int) : DualNumber = number at (fun values -> values[index])

    /// The derivative of some numbers along each coordinate that moves any.
    let changes (at: Perturbation) (read: float[] -> float[]) : (int * float[])[] =
        at.Moves
        |> Array.map (fun (k, below, above) -> k, Array.map2 difference (read below) (read above))
        |> Array.filter (snd >> Array.exists (fun slope -> slope <> 0.0))
