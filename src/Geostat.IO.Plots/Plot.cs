using Geostat.IO.Reporting;

namespace Geostat.IO;

/// <summary>An interactive plot from <see cref="Plots"/>. Immutable.</summary>
public sealed class Plot
{
    internal Plot(string title, string figure, int height) => (Title, Figure, Height) = (title, figure, height);

    /// <summary>What it shows, as plain text.</summary>
    public string Title { get; }

    /// <summary>The traces and the layout, as JSON that is safe inside a script element.</summary>
    internal string Figure { get; }

    internal int Height { get; }

    /// <summary>A page that holds the plot and all that it needs, and so opens offline.</summary>
    public string ToHtml() => new Page(Title).Figure(this).Finish();

    /// <summary>Writes <see cref="ToHtml"/>. The file appears whole or not at all.</summary>
    /// <exception cref="GeostatException">The file cannot be written.</exception>
    public void Save(string path) => AtomicFile.WriteAllText(path, ToHtml());

    /// <summary>Its title.</summary>
    public override string ToString() => $"Plot: {Title}";
}
