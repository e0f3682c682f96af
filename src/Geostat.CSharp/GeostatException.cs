namespace Geostat;

/// <summary>What a <see cref="GeostatException"/> is about. More kinds may be added.</summary>
public enum GeostatErrorKind
{
    /// <summary>The data, the model and the options do not go together, in a way that has no kind of its own.</summary>
    Unsuitable,

    /// <summary>An entry is missing, is not a number or a date, or is outside what its column allows.</summary>
    InvalidValue,

    /// <summary>The table has no such column, or several.</summary>
    UnknownColumn,

    /// <summary>A row has a level of a factor that the fitted data do not.</summary>
    UnknownLevel,

    /// <summary>The model has no parameter of that name.</summary>
    UnknownParameter,

    /// <summary>A parameter or an option has a value that it cannot take.</summary>
    InvalidParameter,

    /// <summary>A formula, a covariance or a condition cannot be read.</summary>
    Syntax,

    /// <summary>The model has more unknowns than the data can give.</summary>
    TooFewObservations,

    /// <summary>A term of the trend is a combination of the others.</summary>
    CollinearTerm,

    /// <summary>The covariance matrix is singular, as it is with two rows at one place and no nugget.</summary>
    NotPositiveDefinite,

    /// <summary>The job needs more memory than the process can have.</summary>
    TooLarge,

    /// <summary>A file or a saved model cannot be read or written.</summary>
    File,
}

/// <summary>Bad data, a bad file or an impossible model. The message names the cause and the remedy.</summary>
/// <remarks>A mistake in the calling code is an <see cref="ArgumentException"/> instead.</remarks>
public sealed class GeostatException : Exception
{
    /// <summary>Creates the exception with a message for the person who supplied the data.</summary>
    public GeostatException(string message)
        : base(message)
    {
    }

    /// <summary>Creates the exception with a message and the failure that led to it, whose kind and place it keeps.</summary>
    public GeostatException(string message, Exception? innerException)
        : base(message, innerException)
    {
        if (innerException is GeostatException cause)
        {
            (Kind, Row, Column, Parameter) = (cause.Kind, cause.Row, cause.Column, cause.Parameter);
        }
    }

    /// <summary>Creates an exception of some kind.</summary>
    public GeostatException(GeostatErrorKind kind, string message, Exception? innerException = null)
        : this(message, innerException) => Kind = kind;

    /// <summary>What went wrong, for a program to act on.</summary>
    public GeostatErrorKind Kind { get; }

    /// <summary>The first row at fault, as <see cref="Table.RowNumber"/> counts, if the fault lies in one.</summary>
    public int? Row { get; init; }

    /// <summary>The column or the term of the trend that is at fault, if one is.</summary>
    public string? Column { get; init; }

    /// <summary>The parameter that is at fault, if one is.</summary>
    public string? Parameter { get; init; }

    internal static GeostatException Of(Core.GeostatError error)
    {
        var message = Interop.WithOurNames(error.Message);
        return error switch
        {
            Core.GeostatError.NotFinite fault => new(GeostatErrorKind.InvalidValue, message) { Column = fault.column, Row = fault.row },
            Core.GeostatError.OutOfRange fault => new(GeostatErrorKind.InvalidValue, message) { Column = fault.column, Row = fault.row },
            Core.GeostatError.LengthMismatch fault => new(GeostatErrorKind.InvalidValue, message) { Column = fault.column },
            Core.GeostatError.TooFewObservations => new(GeostatErrorKind.TooFewObservations, message),
            Core.GeostatError.UnknownColumn fault => new(GeostatErrorKind.UnknownColumn, message) { Column = fault.column },
            Core.GeostatError.UnknownLevel fault => new(GeostatErrorKind.UnknownLevel, message) { Column = fault.factor, Row = fault.row },
            Core.GeostatError.CollinearTerm fault => new(GeostatErrorKind.CollinearTerm, message) { Column = fault.term },
            Core.GeostatError.UnknownParameter fault => new(GeostatErrorKind.UnknownParameter, message) { Parameter = fault.name },
            Core.GeostatError.InvalidParameter fault => new(GeostatErrorKind.InvalidParameter, message) { Parameter = fault.name },
            Core.GeostatError.RepeatedSite fault => new(GeostatErrorKind.NotPositiveDefinite, message) { Row = fault.row },
            Core.GeostatError.NotPositiveDefinite fault => new(GeostatErrorKind.NotPositiveDefinite, message) { Row = fault.row },
            Core.GeostatError.TooLarge => new(GeostatErrorKind.TooLarge, message),
            _ => new(message),
        };
    }

    /// <summary>For an entry of a table, whose <paramref name="index"/> counts from 0.</summary>
    internal static GeostatException AtEntry(Table table, string? column, int index, string message) =>
        new(GeostatErrorKind.InvalidValue, message) { Column = column is null ? null : table.Resolve(column), Row = table.RowNumber(index) };
}
