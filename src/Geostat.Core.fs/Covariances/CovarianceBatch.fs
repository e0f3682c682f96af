namespace Geostat.Core

/// A batch of lags and the covariances at them. Every engine gets its covariances from one. It serves one thread.
[<Sealed>]
type internal CovarianceBatch(capacity: int, coordinates: int) =
    let buffer () : float[] =
        Array.zeroCreate (Lanes.padded capacity)

    // Only time and several responses need these.
    let times, weights, second =
        lazy (buffer ()), lazy (buffer ()), lazy (CorrelationBatch capacity)
    let pairs: Lazy<int[]> = lazy (Array.zeroCreate (Lanes.padded capacity))
    let gathered: Lazy<int[]> = lazy (Array.zeroCreate (Lanes.padded capacity))

    /// In: the lags in time.
    member _.Times: float[] = times.Value
    /// In: the place of each pair of observations in a `PairTable`.
    member _.Pairs: int[] = pairs.Value
    /// Room for a factor on each correlation.
    member _.Weights: float[] = weights.Value
    /// Room for a second correlation.
    member _.Second: CorrelationBatch = second.Value
    /// Room for the positions of some of the lags.
    member _.Gathered: int[] = gathered.Value

    /// In: the lags along x, y and z. Those beyond the sites' dimension stay zero.
    member val Axes: float[][] = [| buffer (); buffer (); buffer () |]
    /// Out: the covariance of the surfaces, without the nugget.
    member val Value: float[] = buffer ()
    /// Out: its derivative along each of `Field.Coordinates`. The other arrays are left as they were.
    member val Derivatives: float[][] = Array.init coordinates (fun _ -> buffer ())
    member val Batch: CorrelationBatch = CorrelationBatch capacity
