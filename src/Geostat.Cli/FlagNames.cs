using System.Text.RegularExpressions;

namespace Geostat.Cli;

/// <summary>The library's messages name its own options. The tool shows each as the flag that sets it.</summary>
internal static partial class FlagNames
{
    public static IReadOnlyDictionary<string, string> ByOption { get; } = new Dictionary<string, string>
    {
        ["AnalysisOptions.Response"] = "--response",
        ["AnalysisOptions.Thorough"] = "--thorough",
        ["FittedModel.ForResponse"] = "--response",
        ["FittedModel.Predict"] = "--at",
        ["Folds.Forecast"] = "--forecast",
        ["Grid.Within"] = "--bounds",
        ["MapTargets.AreaPoints"] = "--area-points",
        ["MapTargets.Areas"] = "--areas",
        ["MapTargets.At"] = "--at",
        ["MapTargets.Bounds"] = "--bounds",
        ["MapTargets.Cell"] = "--cell",
        ["MapTargets.Mask"] = "--mask",
        ["MapTargets.Rasters"] = "--raster",
        ["MapTargets.Tile"] = "--tile",
        ["MapTargets.Times"] = "--times",
        ["MapTargets.Given"] = "--given",
        ["MapTargets.Where"] = "--where",
        ["RasterCovariate.Band"] = "--raster NAME=FILE:BAND",
        ["ResponseTransform.BoxCox"] = "--transform box-cox",
        ["SpatialModel.Bayesian"] = "--bayesian",
        ["SpatialModel.PlugIn"] = "--plug-in",
        ["SpatialModel.Censored"] = "--censored",
        ["SpatialModel.Covariates"] = "--covariates",
        ["SpatialModel.Vary"] = "--vary",
        ["SpatialModel.Draws"] = "--draws",
        ["SpatialModel.ErrorColumn"] = "--error",
        ["SpatialModel.ErrorColumns"] = "--error",
        ["SpatialModel.Families"] = "--family",
        ["SpatialModel.Family"] = "--family",
        ["SpatialModel.Group"] = "--group",
        ["SpatialModel.Presence"] = "--presence",
        ["SpatialModel.SpaceTime"] = "--space-time",
        ["SpatialModel.Time"] = "--time",
        ["SpatialModel.TimeModel"] = "--time-model",
        ["SpatialModel.Trials"] = "--trials",
        ["Survey.FromTable"] = "--coords",
        ["Survey.TakingCodesAsNumbers"] = "--no-data none",
        ["SurveyOptions.ProjectTo"] = "--project",
        ["SurveyOptions.ProjectToUtm"] = "--project utm",
        ["SurveyOptions.Rasters"] = "--raster",
        ["SurveyOptions.System"] = "--crs",
        ["Table.Where"] = "--where",
        ["TableOptions.DateOrder"] = "--date-order",
        ["TableOptions.Layer"] = "--layer",
        ["TableOptions.NoData"] = "--no-data",
        ["Target.Measurement"] = "--target measurement",
        ["Trend.Formula"] = "--formula",
        ["ResponseTransform.NormalScore"] = "--transform normal-score",
        ["SpatialModel.Fixed"] = "--fix",
        ["SpatialModel.SampleLength"] = "--length",
        ["SimulationOptions.BlockPoints"] = "--block-points",
        ["PlanOptions.Goal"] = "--goal",
        ["PlanOptions.Threshold"] = "--threshold",
        ["PlanOptions.Weight"] = "--weight",
        ["TotalsOptions.Block"] = "--block",
        ["TotalsOptions.By"] = "--by",
        ["TotalsOptions.Part"] = "--part",
        ["ReportOptions.Means"] = "--means",
    };

    public static string In(string message) => Option().Replace(message, option => ByOption.GetValueOrDefault(option.Value, option.Value));

    [GeneratedRegex(@"\b[A-Z][A-Za-z]+\.[A-Z][A-Za-z]+\b")]
    private static partial Regex Option();
}
