using System.Globalization;

namespace Geostat;

/// <summary>Simulated values on the formula's scale, in the order of the targets. Immutable.</summary>
public sealed class SimulationSet
{
    private readonly Core.Simulations simulations;

    internal SimulationSet(Core.Simulations simulations) => (this.simulations, Locations) = (simulations, Columns.Of(simulations.Sites));

    /// <summary>The number of simulations.</summary>
    public int Count => simulations.Values.Length;

    /// <summary>The coordinates of the targets.</summary>
    public Table Locations { get; }

    /// <summary>The method that was used, which is never <see cref="SimulationMethod.Auto"/>.</summary>
    public SimulationMethod Method =>
        simulations.Method.IsCholesky ? SimulationMethod.Cholesky
        : simulations.Method.IsCirculant ? SimulationMethod.Circulant
        : SimulationMethod.Sequential;

    /// <summary>One simulation, counted from 0.</summary>
    public IReadOnlyList<double> this[int index] => Array.AsReadOnly(simulations.Values[Checked(index)]);

    /// <summary>One simulation, counted from 0, in the data's own units.</summary>
    public double[] BackTransformed(int index) => simulations.BackTransformed(Checked(index));

    /// <summary>The coordinates, and then <c>simulation_1</c>, <c>simulation_2</c> and so on.</summary>
    /// <param name="backTransform">Whether the values are in the data's own units.</param>
    public Table ToTable(bool backTransform = false)
    {
        var simulated = simulations.Values.Select((values, index) => new Tables.Column(
            string.Create(CultureInfo.InvariantCulture, $"simulation_{index + 1}"), backTransform ? BackTransformed(index) : values, null));
        return new([.. Locations.Columns, .. simulated], Locations.RowCount, null, null);
    }

    private int Checked(int index) => index >= 0 && index < Count ? index : throw new ArgumentOutOfRangeException(nameof(index));
}
