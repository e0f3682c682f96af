namespace Geostat.Core

/// a(i)·a(j), where log a is linear in some columns of `Points.Bases` with these slopes. It is 1 for lags alone.
[<Sealed>]
type internal Amplitude(size: Points -> float[], slopes: (int * DualNumber)[]) =
    inherit KernelFactor()

    let moved = slopes |> Array.filter (fun (_, slope) -> slope.Changes.Length > 0)
    let coordinates = moved |> Array.collect (snd >> _.Coordinates) |> Array.distinct

    override _.Coordinates: int[] = coordinates

    override _.Fill(call: FactorCall, _: bool) : unit =
        Jit.optimizeNow ()
        let ends, values = call.Batch.Ends, call.Room.Value
        if ends.Count = 0 then
            System.Array.Fill(values, 1.0)
        else
            ends.Gather size
            let sizes, firsts, seconds = ends.Gathered, ends.Firsts, ends.Seconds
            for i in 0 .. call.Length - 1 do
                values[i] <- sizes[firsts[i]] * sizes[seconds[i]]

    override _.Push(call: FactorCall, scale: float, weights: float[]) : unit =
        Jit.optimizeNow ()
        let ends, weighted, sums = call.Batch.Ends, call.Batch.Spare 0, call.Batch.Spare 1
        let column, firsts, seconds = ends.Gathered, ends.Firsts, ends.Seconds
        System.Array.Copy(weights, weighted, Lanes.padded call.Length)
        Vectors.multiply call.Room.Value weighted call.Length
        for basis, slope in moved do
            ends.Gather(fun points -> points.Bases[basis])
            for i in 0 .. call.Length - 1 do
                sums[i] <- column[firsts[i]] + column[seconds[i]]
            KernelFactor.push call scale weighted slope sums

    /// The weights are first added up at each point, so a slope costs what the points do.
    override _.Pull(call: FactorCall, weights: float[], gradient: float[]) : unit =
        Jit.optimizeNow ()
        let ends, values = call.Batch.Ends, call.Room.Value
        let sums, firsts, seconds = ends.Sums, ends.Firsts, ends.Seconds
        System.Array.Clear(sums, 0, ends.Count)
        for i in 0 .. call.Length - 1 do
            let weighted = weights[i] * values[i]
            sums[firsts[i]] <- sums[firsts[i]] + weighted
            sums[seconds[i]] <- sums[seconds[i]] + weighted
        for basis, slope in moved do
            ends.Gather(fun points -> points.Bases[basis])
            let total = Vectors.dot sums 0 ends.Gathered 0 ends.Count
            for struct (k, amount) in slope.Changes do
                gradient[k] <- gradient[k] + amount * total

    override _.Diagonal(points: Points, index: int) : float = pown ((size points)[index]) 2
