namespace Geostat.Core

/// The Matérn correlation with the smoothness (νₐ + νᵦ)/2 for the responses a and b (Gneiting, Kleiber and Schlather
/// 2010). `byPair` has each pair's place in a `PairTable` with its correlation, and `changes` are of that table.
[<Sealed>]
type internal MultivariateMatern(place: PlaceScaling, byPair: (int * CorrelationFunction)[], changes: TableChanges) =
    inherit Radial({ Correlation = snd byPair[0]; Shape = DualNumber 0.0; Level = DualNumber 0.0 }, Some place, [||])

    let coordinates =
        Array.append (Array.map fst place.MapChanges) changes.Coordinates |> Array.distinct

    override _.Coordinates: int[] = coordinates

    override this.Fill(call: FactorCall, derivatives: bool) : unit =
        Jit.optimizeNow ()
        this.Measure call
        let all, own, pairs, positions =
            call.Room, call.SecondRoom, call.Batch.Pairs, call.Batch.Positions 0
        for pair, correlation in byPair do
            let mirrored =
                PairTable.index (pair % Stack.MostResponses) (pair / Stack.MostResponses) false
            let mutable found = 0
            for i in 0 .. call.Length - 1 do
                let responses = pairs[i] &&& (PairTable.OfOneSample - 1)
                positions[found] <- i
                own.Squared[found] <- all.Squared[i]
                found <- found + (if (responses ^^^ pair) * (responses ^^^ mirrored) = 0 then 1 else 0)
            CorrelationFunction.evaluate correlation derivatives own found
            for k in 0 .. found - 1 do
                all.Value[positions[k]] <- own.Value[k]
                all.Radial[positions[k]] <- own.Radial[k]
                all.ByShape[positions[k]] <- own.ByShape[k]

    override _.Push(call: FactorCall, scale: float, weights: float[]) : unit =
        base.Push(call, scale, weights)
        let byShape = call.Batch.Spare 0
        System.Array.Copy(call.Room.ByShape, byShape, Lanes.padded call.Length)
        Vectors.multiply weights byShape call.Length
        changes.Push(call, scale, byShape)
