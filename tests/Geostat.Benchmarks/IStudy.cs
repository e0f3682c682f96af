namespace Geostat.Benchmarks;

/// <summary>A benchmark or simulation study that prints Markdown tables. The program finds every one by itself.</summary>
internal interface IStudy
{
    /// <summary>The word that picks it on the command line.</summary>
    string Name { get; }

    string Description { get; }

    void Run(string[] arguments);
}
