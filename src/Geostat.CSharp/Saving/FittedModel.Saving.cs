using System.Text;

namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>Indented JSON has a line for each number, which would double the file of a large survey.</summary>
    private const int MostRowsIndented = 10_000;

    /// <summary>Reads a model that <see cref="Save"/> or <see cref="SaveBinary"/> wrote, in this release or an earlier one.</summary>
    /// <param name="stream">JSON in UTF-8 or the binary form, which are told apart by content.</param>
    /// <param name="customCovariances">The <see cref="Covariance.Custom(string, Func{double, double})"/> families that the model uses.</param>
    /// <exception cref="GeostatException">The model is damaged, or from a newer release.</exception>
    public static FittedModel Load(Stream stream, params IEnumerable<Covariance> customCovariances) => SavedModelReader.Read(stream, customCovariances);

    /// <summary>Reads a model from the text that <see cref="ToJson"/> gave.</summary>
    public static FittedModel FromJson(string json, params IEnumerable<Covariance> customCovariances)
    {
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(json));
        return Load(stream, customCovariances);
    }

    /// <summary>Writes the model, its estimates and the columns that it uses as versioned JSON, which every later release opens.</summary>
    public void Save(Stream stream) => JsonForm.Write(stream, SavedModelWriter.Document(this), indented: Survey.Count <= MostRowsIndented);

    /// <summary>Writes what <see cref="Save"/> does in the binary form, which is smaller and much faster to open for a large survey.</summary>
    public void SaveBinary(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        BinaryForm.Write(stream, SavedModelWriter.Document(this));
    }

    /// <summary>What <see cref="Save"/> writes, as text.</summary>
    public string ToJson()
    {
        using var stream = new MemoryStream();
        Save(stream);
        return Encoding.UTF8.GetString(stream.GetBuffer(), 0, (int)stream.Length);
    }
}
