namespace Geostat.FSharp

open Geostat.Core
open Geostat.FSharp.Errors

/// What an analysis means, and passing one to and from C#.
[<RequireQualifiedAccess>]
module Analysis =
    /// The analysis as the C# library has one. Nothing is computed again.
    let toFacade (analysis: Analysis) : Result<Geostat.Analysis, GeostatError> =
        attempt (fun () ->
            let written = Geostat.CoreFit analysis.MapFit
            let model = Geostat.CoreCovariances.Describing(written.Model, analysis.Fit)
            let cautions = Array.ofList analysis.MapFit.Likelihood.Survey.Sites.Cautions
            Geostat.Analysis(analysis, model, written.Binding, cautions))

    /// The analysis within one of the C# library.
    let ofFacade (analysis: Geostat.Analysis) : Analysis =
        let written = Origin.fitOf analysis.Fit
        let isOne = obj.ReferenceEquals(analysis.Fit, analysis.MapFit)
        Analysis
            { analysis.Study.Results with
                Written = written
                Mapped = if isOne then written else Origin.fitOf analysis.MapFit
            }

    /// What was chosen for the map and what the results mean, in the sentences of the report.
    let findings (analysis: Analysis) : Result<string list, GeostatError> =
        toFacade analysis
        |> Result.map (fun told -> [ for each in Seq.append told.Choices told.Findings -> reworded each ])
