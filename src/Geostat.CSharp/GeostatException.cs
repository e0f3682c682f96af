namespace Geostat;

/// <summary>Bad data, a bad file or an impossible model. The message names the cause and the remedy.</summary>
/// <remarks>A mistake in the calling code is an <see cref="ArgumentException"/> instead.</remarks>
public sealed class GeostatException : Exception
{
    /// <summary>Creates the exception with a message for the person who supplied the data.</summary>
    public GeostatException(string message)
        : base(message)
    {
    }

    /// <summary>Creates the exception with a message and the failure that led to it.</summary>
    public GeostatException(string message, Exception? innerException)
        : base(message, innerException)
    {
    }
}
