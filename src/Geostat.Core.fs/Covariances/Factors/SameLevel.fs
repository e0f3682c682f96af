namespace Geostat.Core

/// 1 where two points agree in one of the inputs of `CovarianceBatch.Lags`, and otherwise 0.
[<Sealed>]
type internal SameLevel(input: int) =
    inherit KernelFactor()

    override _.Coordinates: int[] = [||]

    override _.Fill(call: FactorCall, _: bool) : unit =
        Jit.optimizeNow ()
        let lags, values = call.Batch.Lags input, call.Room.Value
        for i in 0 .. call.Length - 1 do
            values[i] <- if lags[i] = 0.0 then 1.0 else 0.0

    override _.Push(_: FactorCall, _: float, _: float[]) : unit = ()
    override _.Diagonal(_: Points, _: int) : float = 1.0
