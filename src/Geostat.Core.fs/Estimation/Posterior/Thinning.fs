/// Choosing the few draws that predictions average over.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Thinning

/// The weight of the covariance against the energy distance, which alone would crowd a few draws towards the centre.
[<Literal>]
let private MomentWeight = 0.25

/// The positions of `count` places that represent all of them far better than as many at random. Each is the one that
/// most reduces the distance between the two distributions (kernel herding: Chen, Welling and Smola 2010).
let representatives (count: int) (places: float[][]) : int[] =
    let n, d = places.Length, places[0].Length
    let standard =
        match ImportanceSampler.moments places (Array.create n 1.0) with
        | mean, Some lower -> Array.map (ImportanceSampler.whitened mean lower) places
        | _, None -> places
    let squares = standard |> Array.map (fun place -> Vectors.inner place place)
    let likeness (i: int) (j: int) =
        Jit.optimizeNow ()
        let product = Vectors.inner standard[i] standard[j]
        MomentWeight / float d * product * product
        - sqrt (max 0.0 (squares[i] + squares[j] - 2.0 * product))
    let toAll, toChosen = Array.zeroCreate<float> n, Array.zeroCreate<float> n
    for i in 0 .. n - 1 do
        for j in 0 .. n - 1 do
            toAll[i] <- toAll[i] + likeness i j / float n
    Array.init count (fun k ->
        let best =
            seq { 0 .. n - 1 }
            |> Seq.minBy (fun i -> (toChosen[i] + 0.5 * likeness i i) / float (k + 1) - toAll[i])
        for i in 0 .. n - 1 do
            toChosen[i] <- toChosen[i] + likeness i best
        best)
