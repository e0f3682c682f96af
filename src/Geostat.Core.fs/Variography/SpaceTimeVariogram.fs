namespace Geostat.Core

/// The pairs in one class of distance, direction and lag in time.
[<Sealed>]
type SpaceTimeVariogramBin internal (timeLag: float, bin: VariogramBin) =
    /// The time between the rounds of the two observations.
    member _.TimeLag: float = timeLag
    /// None if all directions were taken together.
    member _.Bearing: Bearing option = bin.Bearing
    /// The number of pairs.
    member _.Pairs: int64 = bin.Pairs
    /// Their mean distance, which is zero for a station with itself.
    member _.Distance: float = bin.Distance
    /// The estimate.
    member _.Semivariance: float = max 0.0 bin.Semivariance

/// <summary>Empirical variograms in space and time.</summary>
/// <example><code>
/// let bins = timedSurvey |> SpaceTimeVariogram.empirical VariogramOptions.standard Trend.constant |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module SpaceTimeVariogram =
    /// The lags, in rounds. Those beyond half the duration are left out.
    let private lags: int list = [ 0; 1; 2; 4; 8 ]

    /// The time from one round to the next: the shortest gap if all times lie on such steps and many share each, and
    /// otherwise what gives a round about as many observations across as there are rounds.
    let private stepOf (sites: Sites) (times: float[]) : float =
        let distinct, usual =
            Array.sort (Array.distinct times), (Spread.ofTimes sites.Axes times).Interval
        let shortest =
            Array.pairwise distinct |> Array.map (fun (a, b) -> b - a) |> Array.min
        let isOnStep (time: float) =
            abs (System.Math.IEEERemainder(time - distinct[0], shortest)) < 1e-3 * shortest
        if shortest > 0.25 * usual && Array.forall isOnStep distinct then shortest else usual

    /// The variogram of the least-squares residuals at lags of 0, 1, 2, 4 and 8 rounds. Times that are not evenly
    /// spaced are rounded to even steps first.
    let empirical
        (options: VariogramOptions)
        (trend: Trend)
        (survey: Survey)
        : Result<SpaceTimeVariogramBin list, GeostatError> =
        result {
            let! binning = Variogram.binning options trend survey
            let! times = Sites.times survey.Sites
            let start, finish = Array.min times, Array.max times
            do! Require.suitable (finish > start) "All observations have one time." "Make a variogram in space alone."
            let step = stepOf survey.Sites times
            let rounds =
                binning.Paired
                |> Array.map (Array.groupBy (fun i -> round ((times[i] - start) / step)) >> Map.ofArray)

            // The pairs between two rounds are those of both together, less those within each.
            let sumsAt (lag: int) =
                let earlier, later =
                    [|
                        for group in rounds do
                            for round in group do
                                for other in Option.toList (group.TryFind(round.Key + float lag)) -> round.Value, other
                    |]
                    |> Array.unzip

                if lag = 0 then
                    binning.SumsWithin earlier
                else
                    (binning.SumsWithin(Array.append earlier later),
                     binning.SumsWithin(Array.map2 Array.append earlier later))
                    ||> Array.map2 (Vectors.plus -1.0)

            let bins: SpaceTimeVariogramBin list =
                [
                    for lag in lags |> List.filter (fun lag -> lag <= 1 || float lag * step <= 0.5 * (finish - start)) do
                        for bin in binning.BinsFrom 0 (sumsAt lag) -> SpaceTimeVariogramBin(float lag * step, bin)
                ]

            do! Variogram.requirePairs binning.Longest bins
            return bins
        }
