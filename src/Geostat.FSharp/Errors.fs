/// The facade's exceptions as results, in the names that F# has for its options.
module internal Geostat.FSharp.Errors

open Geostat.Core

let private names: (string * string) list =
    [
        "AnalysisOptions.Response", "Fit.forResponse"
        "AnalysisOptions.Thorough", "AnalysisOptions.thorough"
        "FittedModel.ForResponse", "Fit.forResponse"
        "Georeferencing.Align", "Table.targets"
        "SpatialModel.Bayesian", "Posterior.average"
        "SpatialModel.Censored", "FormulaOptions.Censored"
        "SpatialModel.ErrorColumn", "FormulaOptions.ErrorColumn"
        "SpatialModel.Family", "FormulaOptions.Response"
        "SpatialModel.Group", "Covariance.byGroup"
        "SpatialModel.PlugIn", "Fit.plugIn"
        "SpatialModel.Presence", "FormulaOptions.Presence"
        "SpatialModel.Time", "FormulaOptions.Time"
        "SpatialModel.Trials", "FormulaOptions.Trials"
        "Survey.FromTable", "FormulaOptions.Coordinates"
        "Survey.TakingCodesAsNumbers", "TableOptions.NoData none"
        "SurveyOptions.ProjectToUtm", "Table.projectToUtm"
        "SurveyOptions.ProjectTo", "Table.project"
        "SurveyOptions.Rasters", "Table.withRaster"
        "SurveyOptions.System", "Table.withSystem"
        "Table.Where", "Table.where"
        "Trend.Formula", "Likelihood.ofFormula"
        "pass that correlation to Load", "pass that correlation to Fit.loadWith"
    ]

let reworded (sentence: string) : string =
    names |> List.fold (fun (text: string) (theirs, ours) -> text.Replace(theirs, ours)) sentence

/// The last sentence of a message is its remedy.
let ofMessage (message: string) : GeostatError =
    let text = reworded message
    match text.LastIndexOf ". " with
    | -1 -> GeostatError.Unsuitable(text, "")
    | stop -> GeostatError.Unsuitable(text[..stop], text[stop + 2 ..])

let attempt (step: unit -> 'T) : Result<'T, GeostatError> =
    try
        Ok(step ())
    with :? Geostat.GeostatException as refusal ->
        Error(ofMessage refusal.Message)
