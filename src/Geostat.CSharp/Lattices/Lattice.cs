using Geostat.Analyses;

namespace Geostat;

/// <summary>The rectangular lattice that a survey lies on, with at most one observation in a cell.</summary>
/// <remarks>
/// The rows may come in any order. Cells may be missing, as long as one in twenty is filled, and a coordinate may be rounded by up to a
/// twentieth of the spacing.
/// </remarks>
public sealed class Lattice
{
    internal Lattice(Core.Lattice lattice) =>
        (Sizes, Spacings, Origin, MissingCells) = ([.. lattice.Sizes], [.. lattice.Spacings], [.. lattice.Origin], lattice.MissingCells);

    /// <summary>The number of cells along each coordinate.</summary>
    public IReadOnlyList<int> Sizes { get; }

    /// <summary>The distance between cells along each coordinate, which is 1 where there is only one cell.</summary>
    public IReadOnlyList<double> Spacings { get; }

    /// <summary>The coordinates of the first cell.</summary>
    public IReadOnlyList<double> Origin { get; }

    /// <summary>The number of cells without an observation.</summary>
    public int MissingCells { get; }

    /// <summary>The lattice of a survey's coordinates.</summary>
    /// <exception cref="GeostatException">There is none; the message says why.</exception>
    public static Lattice Of(Survey survey) => new(Core.LatticeModule.ofSites(SitesOf(survey)).OrThrow());

    /// <summary>The lattice of a survey's coordinates, or null if there is none.</summary>
    public static Lattice? Find(Survey survey) => Core.LatticeModule.ofSites(SitesOf(survey)) is { IsOk: true } found ? new(found.ResultValue) : null;

    /// <summary>A survey with <c>values[row, column]</c> at x = column·spacingX and y = row·spacingY. NaN marks a missing cell.</summary>
    /// <exception cref="GeostatException">A value is infinite, or a spacing is not above zero.</exception>
    public static Survey CreateSurvey(double[,] values, double spacingX = 1, double spacingY = 1)
    {
        ArgumentNullException.ThrowIfNull(values);
        var survey = Core.LatticeModule.survey(spacingX, spacingY, values).OrThrow();
        return Survey.FromXY(survey.Sites.Coordinates(0), survey.Sites.Coordinates(1), survey.Values);
    }

    /// <summary>Its sizes and spacings.</summary>
    public override string ToString() =>
        $"Lattice of {string.Join(" × ", Sizes)} cells, {string.Join(" × ", Spacings.Select(step => Phrases.Number(step, 7)))} apart, with {MissingCells} missing";

    /// <summary>The lattice of some places in the plane, unless they are too few to call one.</summary>
    internal static Lattice? InPlane(double[] x, double[] y) =>
        Find(Survey.FromTable(new Table().WithOwned("x", x).WithOwned("y", y))) is { Sizes: [> 1, > 1] } lattice && x.Length >= 4
            ? lattice
            : null;

    private static Core.Sites SitesOf(Survey survey)
    {
        ArgumentNullException.ThrowIfNull(survey);
        return survey.SitesOf(survey.Table);
    }
}
