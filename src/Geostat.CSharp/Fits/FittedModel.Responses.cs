namespace Geostat;

public sealed partial class FittedModel
{
    /// <summary>The names of the responses of a <c>cbind()</c> formula, in order. It is empty if the model has only one.</summary>
    public IReadOnlyList<string> Responses => Binding.Responses;

    /// <summary>The name of the response that is predicted and validated: of several, the first unless <see cref="ForResponse"/> chose another.</summary>
    public string Response => Binding.Formula.Response!.Name;

    /// <summary>The family of that response.</summary>
    public Family Family => Binding.Family;

    /// <summary>Returns the same fit, with one of its <see cref="Responses"/> as the one that is predicted, validated and simulated, from them all. Of a model with <see cref="Parts"/>, returns that part.</summary>
    /// <exception cref="GeostatException">The model has no such response.</exception>
    public FittedModel ForResponse(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return single is null ? PartNamed(name) : new(Model, Binding.For(name), Fit, DataWarnings);
    }
}
