namespace Geostat.IO.Reading;

/// <summary>Some consecutive rows of a table's data. A large text file has many parts, and few of them are in memory at once.</summary>
/// <param name="Load">Gives their cells.</param>
/// <param name="FirstRow">The first row of data among those.</param>
/// <param name="MostRows">The room that the part is given in each column.</param>
internal sealed record SheetPart(Func<Sheet> Load, int FirstRow, int MostRows)
{
    public const string Changed = "it changed while it was being read. Wait until it is complete.";
}
