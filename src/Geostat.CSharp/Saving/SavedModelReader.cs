using System.Text.Json;
using Geostat.Tables;
using Microsoft.FSharp.Core;

namespace Geostat;

/// <summary>Reads what <see cref="SavedModelWriter"/> wrote, and refuses anything else with a <see cref="GeostatException"/>.</summary>
internal static class SavedModelReader
{
    public static FittedModel Read(Stream stream, IEnumerable<Covariance> customs)
    {
        ArgumentNullException.ThrowIfNull(stream);
        try
        {
            using var document = JsonDocument.Parse(stream);
            var root = new Node(document.RootElement, "the model");
            var version = root["formatVersion"].Integer();
            return version switch
            {
                SavedModelWriter.FormatVersion => ReadFit(root, customs),
                > SavedModelWriter.FormatVersion => throw new GeostatException(
                    $"The saved model has format version {version}, and this release reads up to {SavedModelWriter.FormatVersion}. Update Geostat."),
                _ => throw Damaged($"there is no format version {version}"),
            };
        }
        catch (JsonException failure)
        {
            throw Damaged($"it is not complete JSON (line {failure.LineNumber + 1})");
        }
    }

    private static GeostatException Damaged(string cause) => new($"The saved model is damaged, or is not one: {cause}. Fit and save it again.");

    private static FittedModel ReadFit(Node root, IEnumerable<Covariance> customs)
    {
        var (model, saved) = (ReadModel(root["model"], customs), root["fit"]);
        var binding = model.Bind(ReadData(root["data"]));
        var engine = saved["engine"].Choice<Engine>();
        var likelihood = engine == Engine.Auto ? throw Damaged("it names no engine") : (model with { Engine = engine }).Likelihood(binding);
        var metric = saved["neighbourMetric"].Items().Select(map => map.Numbers(9)).ToArray();
        var fit = Core.FitModule.restore(likelihood, metric, FuncConvert.FromFunc<string[], int, Core.FitResults>((names, rank) => ReadResults(saved, names, rank)));
        return new(model, binding, fit.IsOk ? fit.ResultValue : throw Damaged(fit.ErrorValue.Message.TrimEnd('.')), saved["dataWarnings"].Texts());
    }

    private static SpatialModel ReadModel(Node model, IEnumerable<Covariance> customs)
    {
        Covariance Family(string name) => Covariance.Named(name) ?? customs.FirstOrDefault(custom => custom.ToString() == name)
            ?? throw new GeostatException(
                $"The saved model uses the custom correlation {Names.Quote(name)}. Load it from a program, and pass that correlation to Load.");
        var trend = Trend.Formula(model["formula"].Text());
        return new(Covariance.Sum(model["covariance"].Texts().Select(Family)), model["anisotropy"].Choice<Anisotropy>())
        {
            Trend = model.Optional("knownMean") is { } mean ? trend.WithKnownMean(mean.Number()) : trend,
            Metric = Metric.Minkowski(model["metric"].Number()),
            Method = model["method"].Choice<Method>(),
            Engine = model["engine"].Choice<Engine>(),
            Neighbours = model["neighbours"].Integer(),
            SubsetSize = model["subsetSize"].Integer(),
            SpectralForm = model["spectralForm"].Choice<SpectralForm>(),
            SpectralTrend = model["spectralTrend"].Choice<SpectralTrend>(),
            Fixed = model["fixed"].Values(),
            Start = model["start"].Values(),
            Group = model.Optional("group")?.Text(),
            Separate = model["separate"].Texts(),
            RandomEffects = model["randomEffects"].Texts(),
            Information = model["information"].Choice<Information>(),
            MaxIterations = model["maxIterations"].Integer(),
        };
    }

    private static Survey ReadData(Node data)
    {
        int[] rows = Array.ConvertAll(data["rowNumbers"].Numbers(null), row => (int)row);
        Column ReadColumn(Node column)
        {
            var (numbers, labels) = (column.Optional("numbers")?.Numbers(rows.Length), column.Optional("labels")?.Texts());
            return (numbers?.Length ?? labels?.Length) == rows.Length && (labels?.Length ?? rows.Length) == rows.Length
                ? new(column["name"].Text(), numbers, labels)
                : throw Damaged("its columns differ in length");
        }

        return Survey.FromTable(new([.. data["columns"].Items().Select(ReadColumn)], rows.Length, rows, null), data["coordinates"].Texts(), data["lonLat"].Boolean());
    }

    private static Core.FitResults ReadResults(Node fit, string[] names, int rank)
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
            fit["converged"].Boolean(),
            fit["iterations"].Integer(),
            fit["warnings"].Texts().ToFSharpList());
    }

    /// <summary>A JSON value that knows its name, for errors.</summary>
    private readonly record struct Node(JsonElement Element, string Name)
    {
        public Node this[string name] => Optional(name) ?? throw Damaged($"{Name} has no {Names.Quote(name)}");

        public Node? Optional(string name) =>
            As(JsonValueKind.Object).TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? new(value, Names.Quote(name)) : null;

        public double Number() => As(JsonValueKind.Number).TryGetDouble(out var number) && double.IsFinite(number) ? number : throw Wrong();

        public int Integer() => As(JsonValueKind.Number).TryGetInt32(out var number) ? number : throw Wrong();

        public bool Boolean() => Element.ValueKind is JsonValueKind.True or JsonValueKind.False ? Element.GetBoolean() : throw Wrong();

        public string Text() => Decode(As(JsonValueKind.String).GetString);

        public T Choice<T>()
            where T : struct, Enum => Enum.TryParse<T>(Text(), ignoreCase: true, out var choice) && Enum.IsDefined(choice) ? choice : throw Wrong();

        public Node[] Items()
        {
            var name = Name;
            return [.. As(JsonValueKind.Array).EnumerateArray().Select(item => new Node(item, name))];
        }

        public string[] Texts() => Array.ConvertAll(Items(), item => item.Text());

        public double[] Numbers(int? length)
        {
            var (numbers, index) = (new double[As(JsonValueKind.Array).GetArrayLength()], 0);
            foreach (var item in Element.EnumerateArray())
            {
                numbers[index++] = new Node(item, Name).Number();
            }

            return numbers.Length == (length ?? numbers.Length) ? numbers : throw Wrong();
        }

        public Core.Matrix Covariance(int size)
        {
            var rows = Array.ConvertAll(Items(), row => row.Numbers(size));
            return rows.Length == size && rows.Index().All(row => row.Item[row.Index] > 0) ? Core.MatrixModule.ofRows(size, rows) : throw Wrong();
        }

        public Dictionary<string, double> Values()
        {
            var values = new Dictionary<string, double>();
            foreach (var member in As(JsonValueKind.Object).EnumerateObject())
            {
                values[Decode(() => member.Name)] = new Node(member.Value, Name).Number();
            }

            return values;
        }

        private string Decode(Func<string?> text)
        {
            try
            {
                return text()!;
            }
            catch (InvalidOperationException)
            {
                throw Wrong();
            }
        }

        private JsonElement As(JsonValueKind kind) => Element.ValueKind == kind ? Element : throw Wrong();

        private GeostatException Wrong() => Damaged($"{Name} has a value that it cannot take");
    }
}
