using Geostat.Analyses;

namespace Geostat;

/// <summary>How well one of several responses is predicted with and without the others, each value from all but itself.</summary>
public sealed class CokrigingGain
{
    internal CokrigingGain(string response, Validation alone, Validation joint) => (Response, Alone, Joint) = (response, alone, joint);

    /// <summary>Its name.</summary>
    public string Response { get; }

    /// <summary>The validation of a fit of this response by itself.</summary>
    public Validation Alone { get; }

    /// <summary>The validation of the joint fit, which also has the other responses in each value's own row.</summary>
    public Validation Joint { get; }

    /// <summary>The response, and its errors alone and with the others.</summary>
    public override string ToString() =>
        $"{Response}: RMSE {Phrases.Number(Alone.Rmse)} alone, and {Phrases.Number(Joint.Rmse)} with the other responses";
}
