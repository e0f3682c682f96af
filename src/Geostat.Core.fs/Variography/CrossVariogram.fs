namespace Geostat.Core

/// The pairs of sites in one class of distance and direction, for two responses or for one with itself.
[<Sealed>]
type CrossVariogramBin internal (first: string, second: string, bin: VariogramBin) =
    /// One response.
    member _.First: string = first
    /// The other, which is not before it among the survey's.
    member _.Second: string = second
    /// None if all directions were taken together.
    member _.Bearing: Bearing option = bin.Bearing
    /// The number of pairs.
    member _.Pairs: int64 = bin.Pairs
    /// Their mean distance.
    member _.Distance: float = bin.Distance
    /// Half the mean product of the two responses' differences. It is negative where one rises as the other falls.
    member _.Semivariance: float = bin.Semivariance

/// <summary>Empirical variograms of several responses.</summary>
/// <example><code>
/// let bins = jointSurvey |> CrossVariogram.empirical VariogramOptions.standard Trend.constant |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module CrossVariogram =
    /// The variogram of each response's least-squares residuals, and the cross-variogram of each pair over the samples
    /// that have both. A pair with no such samples has no bins.
    let empirical
        (options: VariogramOptions)
        (trend: Trend)
        (survey: Survey)
        : Result<CrossVariogramBin list, GeostatError> =
        result {
            do!
                Require.suitable
                    survey.Sites.Stack.IsSome
                    "A cross-variogram needs several responses."
                    "Put them together (Survey.combine)."
            let! design = Design.create trend survey
            let stack, residuals = survey.Sites.Stack.Value, design.Residuals
            let common =
                { options with
                    Cutoff = Some(Variogram.cutoffOf options (Frame.straight design.Spec.Frame survey.Sites))
                }

            let binsOf (positions: int[]) (values: float[]) =
                Survey.create { Sites.select positions survey.Sites with Stack = None } values
                |> Result.bind (Variogram.binning common Trend.constant)
                |> Result.map (fun binning -> binning.BinsFrom 1 (binning.SumsWithin binning.Paired))

            // A product is a quarter of the difference of two squares, in units that make neither response swamp the other.
            let between (first: int, second: int) =
                let partners =
                    Stack.positions second stack |> Array.map (fun j -> stack.SampleOf[j], j) |> dict
                let own =
                    Stack.positions first stack |> Array.filter (fun i -> partners.ContainsKey stack.SampleOf[i])
                let x, y =
                    Vectors.pick own residuals, own |> Array.map (fun i -> residuals[partners[stack.SampleOf[i]]])
                let ratio =
                    if Vectors.inner y y > 0.0 && Vectors.inner x x > 0.0 then
                        sqrt (Vectors.inner x x / Vectors.inner y y)
                    else
                        1.0

                let bin (sum: VariogramBin) (difference: VariogramBin) : CrossVariogramBin =
                    let semivariance = 0.25 * (sum.Semivariance - difference.Semivariance) / ratio
                    CrossVariogramBin(
                        stack.Responses[first],
                        stack.Responses[second],
                        { sum with Semivariance = semivariance }
                    )

                if own.Length < 2 then
                    Ok []
                else
                    [ ratio; -ratio ]
                    |> Require.each (fun by -> binsOf own (Vectors.plus by y x))
                    |> Result.map (fun both -> List.map2 bin both[0] both[1])

            let count = stack.Responses.Length
            let! bins =
                [
                    for a in 0 .. count - 1 do
                        for b in a .. count - 1 -> a, b
                ]
                |> Require.each between
                |> Result.map List.concat
            do! Variogram.requirePairs common.Cutoff.Value bins
            return bins
        }
