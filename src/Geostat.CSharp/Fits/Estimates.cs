using Geostat.Analyses;

namespace Geostat;

/// <summary>A covariance parameter of a fitted model.</summary>
public sealed class ParameterEstimate
{
    internal ParameterEstimate(Core.Estimate estimate, double? practicalRange) =>
        (Name, Estimate, StandardError, IsFixed, AtBound, PracticalRange) =
        (estimate.Name, estimate.Value, estimate.StandardError.OrNull(), estimate.IsFixed, estimate.AtBound, practicalRange);

    /// <summary><c>range</c>, <c>variance2</c>, <c>variance[A3]</c> and so on.</summary>
    public string Name { get; private set; }

    /// <summary>The estimate, or the value at which it was fixed.</summary>
    public double Estimate { get; }

    /// <summary>Null if it was fixed, is on a bound, or is not determined by the data.</summary>
    public double? StandardError { get; }

    /// <summary>Whether the model fixed it.</summary>
    public bool IsFixed { get; }

    /// <summary>Whether the estimate is on a bound, such as a nugget of exactly zero.</summary>
    public bool AtBound { get; }

    /// <summary>For the longest range of a surface, the distance at which the correlation falls to 0.05.</summary>
    public double? PracticalRange { get; }

    /// <summary>The name, the estimate and its standard error.</summary>
    public override string ToString() =>
        $"{Name} = {Phrases.Estimate(Estimate, StandardError)}{(IsFixed ? " (fixed)" : AtBound ? " (at a bound)" : "")}";

    internal ParameterEstimate Named(string name)
    {
        var copy = (ParameterEstimate)MemberwiseClone();
        copy.Name = name;
        return copy;
    }
}

/// <summary>A coefficient of the trend.</summary>
public sealed class CoefficientEstimate
{
    private readonly Func<double, Tuple<double, double>?> interval;

    internal CoefficientEstimate(Core.Coefficient coefficient, Func<double, Tuple<double, double>?>? interval = null)
    {
        (Name, Estimate, StandardError) = (coefficient.Name, coefficient.Value, coefficient.StandardError.OrNull());
        this.interval = interval ?? (level => Core.WaldInterval.ofCoefficient(level, coefficient).OrThrow()?.Value);
    }

    /// <summary>The name of its column, as R would give it.</summary>
    public string Name { get; }

    /// <summary>The generalized least-squares estimate.</summary>
    public double Estimate { get; }

    /// <summary>Null for the level of a surface with a linear or power variogram.</summary>
    public double? StandardError { get; }

    /// <summary>The estimate plus and minus so many standard errors as give this level when the covariance is estimated too. Null if it has none.</summary>
    public (double Lower, double Upper)? WaldInterval(double level = 0.95) => interval(level)?.ToValueTuple();

    /// <summary>The name, the estimate and its standard error.</summary>
    public override string ToString() => $"{Name} = {Phrases.Estimate(Estimate, StandardError)}";

    internal CoefficientEstimate Named(string name) => new(new(name, Estimate, StandardError.ToOption()), interval);
}
