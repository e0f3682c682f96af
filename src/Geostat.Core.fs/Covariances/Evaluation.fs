namespace Geostat.Core

open System

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal CovarianceBatch =
    /// Fills `Value`, and `Derivatives` if the field has any, for the first `count` lags.
    let evaluate (field: Field) (lags: CovarianceBatch) (count: int) : unit =
        Jit.optimizeNow ()
        let whole = Lanes.padded count
        Array.Clear(lags.Value, 0, whole)

        for coordinate in field.Coordinates do
            Array.Clear(lags.Derivatives[coordinate], 0, whole)

        for surface in field.Surfaces do
            ScaledLags.fill surface lags count

            match surface.Extension with
            | Extension.Plain ->
                CorrelationFunction.evaluate surface.Correlation (surface.Derivatives.Length > 0) lags.Batch count
                ScaledLags.addScaled surface lags count

                if surface.Derivatives.Length > 0 then
                    ScaledLags.addDerivatives surface surface.Scale lags count
            | Extension.InTime(form, overTime, numbers) ->
                SpaceTimeSurface.addTo surface form overTime numbers lags count
            | Extension.Coregional(covariances, byPair) -> CoregionalSurface.addTo surface covariances byPair lags count

        match field.SharedNoise with
        | Some noise -> CoregionalSurface.addNoise noise lags count
        | None -> ()
