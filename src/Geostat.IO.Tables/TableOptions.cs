namespace Geostat.IO;

/// <summary>What a file cannot tell about itself. Everything left null is detected.</summary>
public sealed record TableOptions
{
    /// <summary>
    /// An entry that means "missing", such as <c>-999</c> or <c>lost</c>. A number matches however it is spelt. A fit refuses any other number
    /// that looks like such a code, unless this is <c>none</c>.
    /// </summary>
    public string? NoData { get; init; }

    /// <summary>The name of a workbook's sheet, or its position counted from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>The layer of a GeoPackage, or the shapefile of a zip, where several could be meant.</summary>
    public string? Layer { get; init; }

    /// <summary>The character between cells. A space stands for any run of spaces and tabs.</summary>
    public char? Separator { get; init; }

    /// <summary>The decimal mark, a point or a comma. The other may then group thousands.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The name or code page of the encoding of text or of a shapefile's attributes, such as <c>windows-1250</c> or <c>932</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary>Whether dates such as 03/04/2024 have the day or the month first. It is needed only where no entry of a model's times tells.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>Each setting that is not the default.</summary>
    public override string ToString() => Settings.Describe(this, new());

    internal TableOptions Checked()
    {
        if (DecimalMark is not (null or '.' or ','))
        {
            throw new GeostatException($"'{DecimalMark}' cannot be a decimal mark. Use '.' or ','.");
        }

        if (Separator is '"' or '\r' or '\n')
        {
            throw new GeostatException("A quote or a line end cannot separate cells. Use a separator such as ',' or ';'.");
        }

        return Tables.TableOrigin.IsNoCode(NoData) ? this with { NoData = null } : this;
    }
}
