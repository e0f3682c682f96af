namespace Geostat.Core

open MathNet.Numerics
open MathNet.Numerics.Distributions

/// Normal predictive distributions at some sites.
[<NoEquality; NoComparison>]
type Predictions =
    {
        /// Where they are.
        Sites: Sites
        /// The predictions, on the model's scale.
        Mean: float[]
        /// Their standard errors, on the model's scale.
        StandardError: float[]
        /// The model's scale.
        Transform: Transform
    }

/// What follows from predictions.
[<RequireQualifiedAccess>]
module Predictions =
    let private scales: System.Runtime.CompilerServices.ConditionalWeakTable<Predictions, ResponseScale> =
        System.Runtime.CompilerServices.ConditionalWeakTable()

    let internal normal (scale: ResponseScale) (sites: Sites) (mean: float[]) (deviation: float[]) : Predictions =
        let predictions =
            { Sites = sites; Mean = mean; StandardError = deviation; Transform = scale.Outer }
        scales.Add(predictions, scale)
        predictions

    let private scaleOf (predictions: Predictions) : ResponseScale =
        scales.GetValue(predictions, fun own -> ResponseScale.ofTransform own.Transform)

    /// The lower and upper ends of the central intervals at a level such as 0.95, on the model's scale.
    let interval (level: float) (predictions: Predictions) : Result<float[] * float[], GeostatError> =
        Require.level level
        |> Result.map (fun () ->
            let z = Normal.InvCDF(0.0, 1.0, 0.5 + 0.5 * level)
            let shifted (by: float) =
                let ends = Array.copy predictions.Mean
                Vectors.addScaled by predictions.StandardError 0 ends 0 ends.Length
                ends
            shifted -z, shifted z)

    /// The medians in the data's own units.
    let backMedian (predictions: Predictions) : float[] =
        predictions.Mean |> Array.map (ResponseScale.back (scaleOf predictions))

    /// The means in the data's own units, which for a logarithm lie above the medians.
    let backMean (predictions: Predictions) : float[] =
        Array.map2 (ResponseScale.backMean (scaleOf predictions)) predictions.Mean predictions.StandardError

    /// The ends of the intervals in the data's own units.
    let backInterval (level: float) (predictions: Predictions) : Result<float[] * float[], GeostatError> =
        let back = Array.map (ResponseScale.back (scaleOf predictions))
        interval level predictions |> Result.map (fun (lower, upper) -> back lower, back upper)

    /// The probabilities of exceeding a threshold that is in the data's own units.
    let probabilityAbove (threshold: float) (predictions: Predictions) : Result<float[], GeostatError> =
        let limit = ResponseScale.forward (scaleOf predictions) threshold
        let above (mean: float) (deviation: float) =
            if deviation > 0.0 then
                0.5 * SpecialFunctions.Erfc((limit - mean) / (deviation * Constants.Sqrt2))
            elif mean > limit then
                1.0
            else
                0.0
        Require.parameter (System.Double.IsFinite threshold) "The threshold" threshold "it must be a finite number"
        |> Result.map (fun () -> Array.map2 above predictions.Mean predictions.StandardError)
