using Geostat.Analyses;

namespace Geostat;

/// <summary>How well a planned survey would estimate one parameter.</summary>
public sealed class PlannedEstimate
{
    private readonly Core.PlannedEstimate planned;

    internal PlannedEstimate(Core.PlannedEstimate planned) => this.planned = planned;

    /// <summary>The parameter.</summary>
    public string Name => planned.Name;

    /// <summary>The value that it is supposed to have.</summary>
    public double Value => planned.Value;

    /// <summary>Its large-sample standard error. Null if the design cannot tell it from the other parameters.</summary>
    public double? StandardError => planned.StandardError.OrNull();

    /// <summary>For a variance, the chance that it is estimated as exactly zero.</summary>
    public double? ChanceOfZero => planned.ChanceOfZero.OrNull();

    /// <summary>The name, the supposed value and its standard error.</summary>
    public override string ToString() => $"{Name} = {Phrases.Estimate(Value, StandardError)}";
}

/// <summary>What a set of sites can tell about a model, before any data are collected.</summary>
public sealed class DesignInformation
{
    private readonly Core.DesignInformation information;

    internal DesignInformation(Core.DesignInformation information, IReadOnlyList<string> warnings)
    {
        (this.information, Warnings) = (information, warnings);
        Parameters = new NamedValues<PlannedEstimate>(
            information.Parameters.Select(planned => KeyValuePair.Create(planned.Name, new PlannedEstimate(planned))));
    }

    /// <summary>The parameters that would be estimated, by name.</summary>
    public IReadOnlyDictionary<string, PlannedEstimate> Parameters { get; }

    /// <summary>Says which sites were left out.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The large-sample correlation of two estimates, or null unless both have a standard error.</summary>
    /// <exception cref="KeyNotFoundException">The model has no parameter of that name.</exception>
    public double? Correlation(string first, string second) => information.Correlation(first, second).OrNull();

    /// <summary>A line for each parameter and warning.</summary>
    public override string ToString() => Phrases.Lines([.. Parameters.Values, .. Warnings]);
}
