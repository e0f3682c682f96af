using System.Text;
using Geostat.IO.Reading;

namespace Geostat.IO;

/// <summary>Saved models as files.</summary>
public static class ModelFile
{
    /// <summary>Opens a model that this release or an earlier one saved.</summary>
    /// <param name="path">The file.</param>
    /// <param name="customCovariances">The custom correlations that the model uses, if any.</param>
    /// <exception cref="GeostatException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static FittedModel Read(string path, params IEnumerable<Covariance> customCovariances)
    {
        // Windows tools may have saved it again as UTF-16.
        var json = BadFileException.Naming(path, bytes => bytes is [0xFE or 0xFF, ..] ? Encoding.UTF8.GetBytes(TextDecoder.Decode(bytes, null, out _)) : bytes);
        using var stream = new MemoryStream(json);
        try
        {
            return FittedModel.Load(stream, customCovariances);
        }
        catch (GeostatException refusal)
        {
            throw new GeostatException($"Cannot read {path}: {refusal.Message}", refusal);
        }
    }

    /// <summary>Saves a model. The file appears whole or not at all.</summary>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public static void Write(string path, FittedModel fit, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(fit);
        AtomicFile.Write(path, fit.Save, cancellationToken);
    }
}
