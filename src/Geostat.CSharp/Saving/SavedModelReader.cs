using Geostat.Tables;
using Microsoft.FSharp.Core;

namespace Geostat;

/// <summary>Reads what <see cref="SavedModelWriter"/> wrote, and refuses anything else with a <see cref="GeostatException"/>.</summary>
internal static class SavedModelReader
{
    public static FittedModel Read(Stream stream, IEnumerable<Covariance> customs)
    {
        ArgumentNullException.ThrowIfNull(stream);
        Span<byte> start = stackalloc byte[BinaryForm.Signature.Length];
        start = start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        var root = new SavedValue(BinaryForm.Recognizes(start) ? BinaryForm.Read(stream, start) : JsonForm.Read(stream, start), "the model");
        var version = root["formatVersion"].Integer();
        return version switch
        {
            >= 1 and <= SavedModelWriter.FormatVersion => ReadFit(root, ReadData(root["data"], version).TakingCodesAsNumbers(), version, customs),
            > SavedModelWriter.FormatVersion => throw new GeostatException(GeostatErrorKind.File,
                $"The saved model has format version {version}, and this release reads up to {SavedModelWriter.FormatVersion}. Update Geostat."),
            _ => throw Damaged($"there is no format version {version}"),
        };
    }

    public static GeostatException Damaged(string cause) => new(GeostatErrorKind.File, $"The saved model is damaged, or is not one: {cause}. Fit and save it again.");

    private static FittedModel ReadFit(SavedValue root, Survey survey, int version, IEnumerable<Covariance> customs)
    {
        var model = ReadModel(root["model"], customs);
        model = SavedPosterior.ReadModel(root["model"], SavedResponse.ReadModel(root["model"], SavedCovariates.ReadModel(root["model"], model)));
        model = version < 3 ? model with { Presence = EarlierFormats.Presence(model, survey.Table) } : model;
        var binding = SavedJointModel.Restore(root["model"], model.BindAsGiven(survey));
        if (model.Family.HasParts())
        {
            var (parts, surveys) = (root["parts"].Items(), ModelParts.Surveys(binding));
            return parts.Length != surveys.Length || Array.Exists(parts, part => part["model"].Optional("family")?.Choice<Family>().HasParts() == true) ? throw Damaged("its parts do not match its data")
                : new(model, binding, [.. parts.Zip(surveys, (part, own) => ReadFit(part, own, version, customs))], root["dataWarnings"].Texts());
        }

        var saved = root["fit"];
        var engine = saved["engine"].Choice<Engine>();
        var likelihood = engine == Engine.Auto ? throw Damaged("it names no engine") : (model with { Engine = engine }).Likelihood(binding);
        likelihood = SavedCovariates.Restore(saved, SavedResponse.Restore(saved, model, likelihood));

        // A penalty was code. One that has no value refuses whatever would estimate again without it.
        likelihood = saved.Optional("penalty") is null ? likelihood : Core.LikelihoodModule.penalized(FuncConvert.FromFunc((FSharpFunc<string, double> _) => double.NaN), likelihood);
        var metric = saved["neighbourMetric"].Items().Select(map => map.Numbers(null) is { Length: >= 9 } numbers ? numbers : throw Damaged("'neighbourMetric' is too short")).ToArray();
        var fit = Core.FitModule.restore(likelihood, metric, FuncConvert.FromFunc<string[], int, Core.FitResults>((names, rank) => ReadResults(saved, version, model, names, rank)));
        var whole = new FittedModel(model, binding, fit.IsOk ? fit.ResultValue : throw Damaged(fit.ErrorValue.Message.TrimEnd('.')), saved["dataWarnings"].Texts());
        SavedCovariates.Restore(saved, whole);
        return whole;
    }

    private static SpatialModel ReadModel(SavedValue model, IEnumerable<Covariance> customs)
    {
        Covariance Family(string name) => customs.FirstOrDefault(custom => custom.ToString() == name) ?? Covariance.Named(name)
            ?? throw new GeostatException(
                $"The saved model uses the custom correlation {Names.Quote(name)}. Load it from a program, and pass that correlation to Load.");
        var (trend, held) = (Trend.Formula(model["formula"].Text()), model["fixed"].Values());
        var read = new SpatialModel(Covariance.Sum(model["covariance"].Texts().Select(Family)), model["anisotropy"].Choice<Anisotropy>())
        {
            Trend = model.Optional("knownMean") is { } mean ? trend.WithKnownMean(mean.Number()) : trend,
            Metric = Metric.Minkowski(model["metric"].Number()),
            Method = model["method"].Choice<Method>(),
            Engine = model["engine"].Choice<Engine>(),
            Neighbours = model["neighbours"].Integer(),
            SubsetSize = model["subsetSize"].Integer(),
            SpectralForm = model["spectralForm"].Choice<SpectralForm>(),
            SpectralTrend = model["spectralTrend"].Choice<SpectralTrend>(),
            Fixed = held,

            // Release 1.0 could save a start for a parameter that ended up fixed.
            Start = model["start"].Values().Where(start => !held.ContainsKey(start.Key)).ToDictionary(),
            ErrorColumn = model.Optional("errorColumn")?.Text(),
            Group = model.Optional("group")?.Text(),
            Separate = model["separate"].Texts(),
            RandomEffects = model["randomEffects"].Texts(),
            Information = model["information"].Choice<Information>(),
            MaxIterations = model["maxIterations"].Integer(),
        };
        return SavedStructure.Read(model, SavedJointModel.ReadModel(model, read, Family), Family);
    }

    private static Survey ReadData(SavedValue data, int version)
    {
        int[] rows = Array.ConvertAll(data["rowNumbers"].Numbers(null), row => (int)row);
        Column ReadColumn(SavedValue column)
        {
            var (numbers, labels) = (column.Optional("numbers")?.Numbers(rows.Length), (string?[]?)column.Optional("labels")?.Texts());
            foreach (var row in column.Optional("blank")?.Numbers(null) ?? [])
            {
                var index = double.IsInteger(row) && row >= 0 && row < (numbers?.Length ?? labels?.Length) ? (int)row : throw Damaged("a blank is not among the entries of its column");
                numbers?[index] = double.NaN;
                (numbers is null ? labels : null)?[index] = null;
            }

            return (numbers?.Length ?? labels?.Length) == rows.Length && (labels?.Length ?? rows.Length) == rows.Length
                ? new(column["name"].Text(), numbers, labels) { IsSettled = true }
                : throw Damaged("its columns differ in length");
        }

        var unused = version < 3 ? EarlierFormats.UnusedColumns(data).Select(ReadColumn) : SavedGroupings.Read(data, rows.Length);
        var table = new Table([.. data["columns"].Items().Select(ReadColumn), .. unused], rows.Length, rows, null);
        var shore = data.Optional("shore") is { } saved
            ? new ShoreLine(Array.ConvertAll(saved["rings"].Items(), ring => ring.Numbers(null)), saved["inside"].Boolean(), saved["precision"].Number()) { Sites = Math.Max(1, saved["sites"].Integer()) }
            : null;
        return Survey.Exactly(table.With(SavedGeoreference.Read(data)).WithDateOrder(data.Optional("dateOrder")?.Choice<DateOrder>()), data["coordinates"].Texts(), data["lonLat"].Boolean()).With(shore);
    }

    private static Core.FitResults ReadResults(SavedValue fit, int version, SpatialModel model, string[] names, int rank)
    {
        int[] uncertain = Array.ConvertAll(fit["uncertain"].Texts(), name => Array.IndexOf(names, name));
        var bound = fit["atBound"].Texts();
        return uncertain.Contains(-1) ? throw Damaged("'uncertain' names an unknown parameter") : new(
            Array.ConvertAll(names, name => fit["parameters"][name].Number()),
            Array.ConvertAll(names, name => bound.Contains(name)),
            new(uncertain, fit["parameterCovariance"].Covariance(uncertain.Length)),
            fit["information"].Choice<Information>() == Information.Expected ? Core.Information.Expected : Core.Information.Average,
            new(fit["trendShift"].Numbers(rank), fit["trendCovariance"].Covariance(rank)),
            fit["logLikelihood"].Number(),
            (fit.Optional("penalty") ?? fit.Optional("prior"))?.Numbers(2) is [var amount, var shrinkage] ? new(new(amount, shrinkage)) : null,
            fit["converged"].Boolean(),
            fit["iterations"].Integer(),
            SavedResponse.PowerErrors(fit),
            SavedPosterior.ReadResults(fit, model, names.Length),
            SavedPosterior.ReadAllowance(fit, model, names.Length),
            null,
            SavedDiagnostics.Read(version < 3 ? EarlierFormats.Diagnostics(fit) : fit["diagnostics"].Texts()).ToFSharpList(),
            fit["warnings"].Texts().ToFSharpList());
    }
}
