namespace Geostat.Core

/// The derivatives of a `PairTable` along some coordinates. Each moves only a few of its entries.
[<Sealed>]
type internal TableChanges(changes: (int * float[])[]) =
    let moved =
        changes
        |> Array.map (fun (_, change) -> Array.init change.Length id |> Array.filter (fun at -> change[at] <> 0.0))

    member val Coordinates: int[] = Array.map fst changes

    /// Adds scale·weights·∂table to the batch's derivatives. The pairs at each entry are first linked into a list.
    member _.Push(call: FactorCall, scale: float, weights: float[]) : unit =
        Jit.optimizeNow ()
        let pairs, heads, next =
            call.Batch.Pairs, call.Batch.Positions 0, call.Batch.Positions 1
        System.Array.Fill(heads, -1, 0, PairTable.Length)
        for i in 0 .. call.Length - 1 do
            next[i] <- heads[pairs[i]]
            heads[pairs[i]] <- i
        for index in 0 .. changes.Length - 1 do
            let target = call.Batch.Derivatives[fst changes[index]]
            for at in moved[index] do
                let amount = scale * (snd changes[index])[at]
                let mutable i = heads[at]
                while i >= 0 do
                    target[i] <- target[i] + amount * weights[i]
                    i <- next[i]

    /// Adds Σ weights·∂table to a gradient, from the sum of the weights at each entry.
    member _.Pull(call: FactorCall, weights: float[], gradient: float[]) : unit =
        Jit.optimizeNow ()
        let pairs, sums = call.Batch.Pairs, call.Batch.Spare 0
        System.Array.Clear(sums, 0, PairTable.Length)
        for i in 0 .. call.Length - 1 do
            sums[pairs[i]] <- sums[pairs[i]] + weights[i]
        for k, change in changes do
            gradient[k] <- gradient[k] + Vectors.inner change sums

/// B[a, b], for the responses a and b of a pair: the table of a linear model of coregionalization.
[<Sealed>]
type internal ResponseTable(table: float[], changes: TableChanges) =
    inherit KernelFactor()

    override _.Coordinates: int[] = changes.Coordinates

    override _.Fill(call: FactorCall, _: bool) : unit =
        Jit.optimizeNow ()
        let pairs, values = call.Batch.Pairs, call.Room.Value
        for i in 0 .. call.Length - 1 do
            values[i] <- table[pairs[i]]

    override _.Push(call: FactorCall, scale: float, weights: float[]) : unit = changes.Push(call, scale, weights)

    override _.Pull(call: FactorCall, weights: float[], gradient: float[]) : unit =
        changes.Pull(call, weights, gradient)

    override _.Diagonal(points: Points, index: int) : float =
        table[Points.pair points.Stack.Value index points.Stack.Value index]
