namespace Geostat.Core

[<RequireQualifiedAccess>]
module private Damping =
    /// From u^power in `powers`, writes 1/ψ, turns `powers` into log ψ, and divides r² by ψ^interaction.
    let inline private applyIn
        (zero: ^V)
        (interaction: float)
        (squared: float[], powers: float[], inverse: float[])
        (count: int)
        : unit =
        let one, exponent = Lanes.splat zero 1.0, Lanes.splat zero -interaction
        Lanes.over zero count (fun i ->
            let psi: ^V = one + Lanes.load zero powers i
            let logPsi = Lanes.log psi
            Lanes.store inverse i (one / psi: ^V)
            Lanes.store powers i logPsi
            Lanes.store squared i (Lanes.load zero squared i * Lanes.exp (exponent * logPsi: ^V): ^V))

    let apply (interaction: float) (squared: float[], powers: float[], inverse: float[]) (count: int) : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            applyIn Simd.Wide interaction (squared, powers, inverse) count
        else
            applyIn Simd.Portable interaction (squared, powers, inverse) count

/// f = ρ(r/ψ^(interaction/2))/ψ, with ψ = 1 + u^power for the time lag u over its range (Gneiting 2002, equation 14).
[<Sealed>]
type internal Gneiting
    (family: FamilyMember, place: PlaceScaling, logRange: DualNumber, power: DualNumber, interaction: DualNumber) =
    inherit Radial(family, Some place, [||])

    let coordinates =
        [ family.Shape; logRange; power; interaction ]
        |> Seq.collect _.Coordinates
        |> Seq.append (Seq.map fst place.MapChanges)
        |> Seq.distinct
        |> Array.ofSeq

    override _.Coordinates: int[] = coordinates

    override this.Fill(call: FactorCall, derivatives: bool) : unit =
        let space, time, spare, lags, count =
            call.Room, call.SecondRoom, call.Batch.Spare 0, call.Batch.Lags 0, call.Length
        this.Measure call
        System.Array.Clear(time.Squared, 0, Lanes.padded count)
        Vectors.addProduct (exp (-2.0 * logRange.Value)) lags lags time.Squared count
        PoweredExponentialFamily.powers power.Value time count
        Damping.apply interaction.Value (space.Squared, time.Value, spare) count
        CorrelationFunction.evaluate family.Correlation derivatives space count
        Vectors.multiply spare space.Value count
        if derivatives then
            // Those of time become the derivatives of log ψ by the logarithm of the range, and by minus the power.
            for derivative in [| space.Radial; space.ByShape; time.Radial; time.ByShape |] do
                Vectors.multiply spare derivative count
            // −∂f/∂log ψ = f + ½·interaction·r·∂f/∂r
            System.Array.Copy(space.Value, spare, Lanes.padded count)
            Vectors.addScaled (0.5 * interaction.Value) space.Radial 0 spare 0 (Lanes.padded count)
            Vectors.multiply spare time.Radial count
            Vectors.multiply spare time.ByShape count
            Vectors.multiply space.Radial time.Value count
            this.Measure call

    override _.Push(call: FactorCall, scale: float, weights: float[]) : unit =
        base.Push(call, scale, weights)
        KernelFactor.push call -scale weights logRange call.SecondRoom.Radial
        KernelFactor.push call scale weights power call.SecondRoom.ByShape
        KernelFactor.push call (-0.5 * scale) weights interaction call.SecondRoom.Value
