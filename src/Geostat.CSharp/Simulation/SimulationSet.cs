using System.Globalization;
using Geostat.Analyses;

namespace Geostat;

/// <summary>Simulated values on the formula's scale, in the order of the targets. Immutable.</summary>
public sealed class SimulationSet
{
    private readonly Core.Simulations simulations;

    /// <summary>The simulations of each of several responses that were drawn together, or none.</summary>
    private readonly (string Name, Core.Simulations Drawn)[] responses = [];

    internal SimulationSet(Core.Simulations simulations, Table locations) => (this.simulations, Locations) = (simulations, locations);

    internal SimulationSet((string Name, Core.Simulations Drawn)[] responses, Table locations)
        : this(responses[0].Drawn, locations) => this.responses = responses;

    /// <summary>The names of several responses that were drawn together, or none. The indexer and <see cref="BackTransformed"/> give the first.</summary>
    public IReadOnlyList<string> Responses => [.. responses.Select(response => response.Name)];

    /// <summary>The classes of a model that has any. A simulated value is then a position among them, counted from 0, and <see cref="ToTable"/> has its name.</summary>
    public IReadOnlyList<string> Classes { get; internal init; } = [];

    /// <summary>The number of simulations.</summary>
    public int Count => simulations.Values.Length;

    /// <summary>The number of the first among all of a job's simulations, counted from 1. It is more only in a later <see cref="SimulationOptions.Part"/>.</summary>
    public int FirstNumber { get; internal init; } = 1;

    /// <summary>What a user should know before relying on them.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The coordinates of the targets, and their times if the model has any.</summary>
    public Table Locations { get; }

    /// <summary>The method that was used, which is never <see cref="SimulationMethod.Auto"/>.</summary>
    public SimulationMethod Method =>
        simulations.Method.IsCholesky ? SimulationMethod.Cholesky
        : simulations.Method.IsCirculant ? SimulationMethod.Circulant
        : SimulationMethod.Sequential;

    /// <summary>One simulation, counted from 0.</summary>
    public IReadOnlyList<double> this[int index] => Array.AsReadOnly(simulations.Values[Checked(index)]);

    /// <summary>One simulation, counted from 0, in the data's own units. That of the signal is the mean of what would be measured given it.</summary>
    public double[] BackTransformed(int index) => simulations.BackTransformed(Checked(index));

    /// <summary>The simulations of one of the <see cref="Responses"/>. Those of one number are correlated as the model says.</summary>
    /// <exception cref="GeostatException">It is not one of them.</exception>
    public SimulationSet ForResponse(string name) => new(
        Array.Find(responses, response => response.Name == name).Drawn ?? throw new GeostatException($"'{name}' is not among the simulated responses."), Locations)
    { FirstNumber = FirstNumber };

    /// <summary>The <see cref="Locations"/>, and then <c>simulation_1</c>, <c>simulation_2</c> and so on: for several responses, <c>lead_simulation_1</c>.</summary>
    /// <param name="backTransform">Whether the values are in the data's own units.</param>
    public Table ToTable(bool backTransform = false)
    {
        IEnumerable<Tables.Column> ColumnsOf(string prefix, Core.Simulations drawn) => drawn.Values.Select((values, index) => new Tables.Column(
            string.Create(CultureInfo.InvariantCulture, $"{prefix}simulation_{index + FirstNumber}"), Classes is not [] ? null : backTransform ? drawn.BackTransformed(index) : values, Classes is [] ? null : [.. values.Select(code => Classes[(int)code])]));
        var simulated = responses is [] ? ColumnsOf("", simulations) : responses.SelectMany(response => ColumnsOf($"{response.Name}_", response.Drawn));
        return new([.. Locations.Columns, .. simulated], Locations.RowCount, null, null);
    }

    /// <summary>The numbers of simulations and targets, and the method.</summary>
    public override string ToString() =>
        $"{Phrases.Counted(Count, "simulation")} at {Phrases.Counted(Locations.RowCount, "target")}, by the {Method} method";

    private int Checked(int index) => index >= 0 && index < Count ? index : throw new ArgumentOutOfRangeException(nameof(index));
}
