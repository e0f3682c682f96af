using System.Text;
using Geostat.IO.Reading;

namespace Geostat.IO;

/// <summary>Saved models as files.</summary>
public static class ModelFile
{
    /// <summary>Opens a model that this release or an earlier one saved, in either form and under any name.</summary>
    /// <param name="path">The file.</param>
    /// <param name="customCovariances">The custom correlations that the model uses, if any.</param>
    /// <exception cref="GeostatException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static FittedModel Read(string path, params IEnumerable<Covariance> customCovariances)
    {
        using var stream = Open(path);
        try
        {
            return FittedModel.Load(stream, customCovariances);
        }
        catch (GeostatException refusal)
        {
            throw new GeostatException(GeostatErrorKind.File, $"Cannot read {path}: {refusal.Message}", refusal);
        }
        catch (Exception failure) when (FileErrors.IsFileFailure(failure))
        {
            throw FileErrors.CannotRead(path, failure);
        }
    }

    /// <summary>Saves a model: in the binary form if the name ends in <c>.geostat</c>, and otherwise as JSON. The file appears whole or not at all.</summary>
    /// <exception cref="GeostatException">The file cannot be written, or is that of the data.</exception>
    public static void Write(string path, FittedModel fit, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(fit);
        using var files = InputFiles.Protect(fit.Survey.Table.Origin.Path);
        AtomicFile.Write(path, TableFile.Extension(path) == ".geostat" ? fit.SaveBinary : fit.Save, cancellationToken);
    }

    /// <summary>Windows tools may have saved a JSON model again as UTF-16.</summary>
    private static Stream Open(string path) => FileErrors.Start(path, 1) is [0xFE or 0xFF]
        ? new MemoryStream(BadFileException.Naming(path, bytes => Encoding.UTF8.GetBytes(TextDecoder.Decode(bytes, null, out _))))
        : FileErrors.OpenRead(path, 1 << 16);
}
