namespace Geostat.FSharp

open Geostat.Core
open Geostat.FSharp.Errors
open Geostat.IO.Reporting

/// An interactive plot.
type Plot = Geostat.IO.Plot

/// The plots of the report, one at a time. Large data are averaged or thinned, and the title then says so.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Plot =
    let private shaded (shading: Shading) (title: string) (sites: Sites) (values: float[]) : Plot =
        let places =
            Geostat.Survey.Exactly(Geostat.Columns.Of sites, sites.AxisNames, sites.IsLonLat)
        if sites.Times |> Option.exists (fun times -> Array.exists ((<>) times[0]) times) then
            Geostat.IO.Plots.MeansOverTime(title, places, values, shading)
        else
            MapFigure.Of(title, places, values, shading)

    /// A map of one value for each site, such as probabilities or a simulation.
    let values (title: string) (sites: Sites) (values: seq<float>) : Result<Plot, GeostatError> =
        let numbers = Array.ofSeq values
        if numbers.Length = sites.Count then
            attempt (fun () -> shaded Shading.Amount title sites numbers)
        else
            Error(GeostatError.LengthMismatch(title, sites.Count, numbers.Length))

    /// A map of some predictions. Under a transform or a link it has their medians, in the data's own units. With
    /// several times it has the mean at each place.
    let map (predictions: Predictions) : Plot =
        if predictions.Transform.IsIdentity then
            shaded Shading.Amount "Prediction" predictions.Sites predictions.Mean
        else
            shaded Shading.Amount "Predicted median" predictions.Sites (Predictions.backMedian predictions)

    /// A map of the standard errors of some predictions, on the model's scale.
    let standardErrors (predictions: Predictions) : Plot =
        shaded Shading.Uncertainty "Standard error" predictions.Sites predictions.StandardError

    let private ofFit (draw: Geostat.FittedModel -> Plot) (fit: Fit) : Result<Plot, GeostatError> =
        Origin.modelOf fit |> Result.bind (fun model -> attempt (fun () -> draw model))

    /// The observations of a fit, at their sites.
    let data (fit: Fit) : Result<Plot, GeostatError> = ofFit Geostat.IO.Plots.Data fit

    /// The distribution of the observations of a fit.
    let histogram (fit: Fit) : Result<Plot, GeostatError> = ofFit Geostat.IO.Plots.Histogram fit

    /// The ellipse of the lags at which the correlation of a fit in two coordinates falls to 0.05.
    let ranges (fit: Fit) : Result<Plot, GeostatError> = ofFit Geostat.IO.Plots.Ranges fit

    /// An empirical variogram, with a panel for each direction.
    let variogram (empirical: Variogram) : Plot =
        Geostat.IO.Plots.Variogram(Geostat.Variogram(empirical, []))

    /// An empirical variogram with the curves of a fit.
    let fittedVariogram (empirical: Variogram) (fit: Fit) : Result<Plot, GeostatError> =
        fit |> ofFit (fun model -> Geostat.IO.Plots.Variogram(Geostat.Variogram(empirical, []), model))

    /// A profile likelihood of a fit, with the cut-off that sets its interval.
    let profile (interval: ProfileInterval) (fit: Fit) : Result<Plot, GeostatError> =
        fit |> ofFit (fun model -> Geostat.IO.Plots.Profile(Geostat.ProfileInterval(interval, model)))

    /// The observations against their predictions.
    let validation (validation: Validation) : Plot =
        Geostat.IO.Plots.Validation(Validation.wrap validation)

    /// The normal scores of a validation's errors against the quantiles of the normal distribution.
    let errorQuantiles (validation: Validation) : Plot =
        Geostat.IO.Plots.ErrorQuantiles(Validation.wrap validation)

    /// The log ratios of a lattice's variograms, in the envelope of simulated isotropic fields.
    let logRatios (comparison: VariogramComparison) : Plot =
        Geostat.IO.Plots.LogRatios(Geostat.VariogramComparison(comparison, [||]))

    /// A page that holds the plot and all that it needs, and so opens offline.
    let toHtml (plot: Plot) : string = plot.ToHtml()

    /// Writes that page, whole or not at all.
    let save (path: string) (plot: Plot) : Result<unit, GeostatError> = attempt (fun () -> plot.Save path)
