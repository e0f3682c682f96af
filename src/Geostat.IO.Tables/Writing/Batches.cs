namespace Geostat.IO.Writing;

/// <summary>One pass over tables that share their columns, with a look at the first before the pass begins.</summary>
internal sealed class Batches : IDisposable
{
    private readonly IEnumerator<Table> source;
    private readonly CancellationToken cancellationToken;

    public Batches(IEnumerable<Table> batches, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        (source, this.cancellationToken) = (batches.GetEnumerator(), cancellationToken);
        if (!source.MoveNext())
        {
            source.Dispose();
            throw new GeostatException("There are no rows to write. Check that the bounds or the mask overlap the map.");
        }

        First = source.Current;
    }

    public Table First { get; }

    public IEnumerable<Table> All()
    {
        do
        {
            cancellationToken.ThrowIfCancellationRequested();
            yield return source.Current.ColumnNames.SequenceEqual(First.ColumnNames)
                ? source.Current
                : throw new ArgumentException("Every batch must have the same columns, in the same order.");
        }
        while (source.MoveNext());
    }

    public void Dispose() => source.Dispose();
}
