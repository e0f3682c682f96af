namespace Geostat.Core

/// A member of a family, with the numbers that picked it.
[<NoEquality; NoComparison>]
type internal FamilyMember = { Correlation: CorrelationFunction; Shape: DualNumber; Level: DualNumber }

/// ρ(r), where r² is that of the lag in space, if the factor reads it, plus those of its other inputs.
type internal Radial(family: FamilyMember, place: PlaceScaling option, inputs: InputScaling[]) =
    inherit KernelFactor()

    let ofDistance =
        Array.append
            (place |> Option.fold (fun _ own -> Array.map fst own.MapChanges) [||])
            (inputs |> Array.collect _.Weight.Coordinates)

    let coordinates =
        Array.concat [ ofDistance; family.Shape.Coordinates; family.Level.Coordinates ] |> Array.distinct

    member _.Family: FamilyMember = family
    member _.Place: PlaceScaling option = place

    /// Whether it is a correlation of a Euclidean distance in space, and nothing more.
    member this.IsPlain: bool =
        this.GetType() = typeof<Radial>
        && inputs.Length = 0
        && family.Correlation.Level.IsNone
        && place |> Option.exists (fun own -> own.Exponent = 2.0)

    /// Writes r² to the room.
    member _.Measure(call: FactorCall) : unit =
        match place with
        | Some own -> ScaledLags.fill own call.Batch call.Room.Squared call.Length
        | None -> System.Array.Clear(call.Room.Squared, 0, Lanes.padded call.Length)
        for input in inputs do
            ScaledLags.addSquares call input input.Weight.Value call.Batch.Ones call.Room.Squared

    override _.Coordinates: int[] = coordinates

    override this.Fill(call: FactorCall, derivatives: bool) : unit =
        this.Measure call
        CorrelationFunction.evaluate family.Correlation derivatives call.Room call.Length

    override _.Push(call: FactorCall, scale: float, weights: float[]) : unit =
        Jit.optimizeNow ()
        KernelFactor.push call scale weights family.Shape call.Room.ByShape
        if family.Level.Changes.Length > 0 then
            KernelFactor.push call scale weights family.Level call.Batch.Ones
        if ofDistance.Length > 0 then
            let bySquare, targets = call.Batch.Spare 0, call.Batch.Derivatives
            ScaledLags.bySquare call scale weights bySquare
            if place.IsSome then
                for k, change in place.Value.MapChanges do
                    ScaledLags.addChange call place.Value change bySquare targets[k]
            for input in inputs do
                for struct (k, slope) in input.Weight.Changes do
                    ScaledLags.addSquares call input slope bySquare targets[k]

    override _.Diagonal(_: Points, _: int) : float = defaultArg family.Correlation.Level 1.0
