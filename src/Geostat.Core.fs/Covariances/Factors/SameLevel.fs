namespace Geostat.Core

/// 1 where two points agree in one of the inputs of `CovarianceBatch.Lags`, and otherwise 0.
[<Sealed>]
type internal SameLevel(input: int) =
    inherit KernelFactor()

    override _.Coordinates: int[] = [||]

    override _.Fill(call: FactorCall, _: bool) : unit =
        Jit.optimizeNow ()
        let lags, values = call.Batch.Lags input, call.Room.Value
        let zero = Simd.Portable
        let least, one = Lanes.splat zero System.Double.Epsilon, Lanes.splat zero 1.0
        Lanes.over zero call.Length (fun i ->
            Lanes.store values i (Lanes.whereBelow (Lanes.abs (Lanes.load zero lags i)) least one))

    override _.Push(_: FactorCall, _: float, _: float[]) : unit = ()
    override _.Diagonal(_: Points, _: int) : float = 1.0
