namespace Geostat.Core

/// The observations of one group, stored so that neighbours are near each other in memory, and for each its `Size`
/// neighbours among its predecessors.
[<NoEquality; NoComparison>]
type internal Conditioning =
    {
        Group: int
        Sample: Sample
        /// Where each observation is in the whole sample.
        Source: int[]
        /// Where each is in the order of the approximation.
        Positions: int[]
        Size: int
        /// A row for each position, of places in `Sample`.
        Neighbours: int[]
    }

[<RequireQualifiedAccess>]
module internal Conditioning =
    /// The entries of the table of neighbours that a thread renumbers at a time.
    [<Literal>]
    let private Renumbered = 131072

    /// Orders one group's observations and finds their neighbours, with distances in a `NeighbourMetric`.
    let private ofGroup
        (execution: Execution)
        (neighbours: int)
        (metric: float[])
        (sample: Sample)
        (members: int[])
        : Conditioning =
        let size, all = min neighbours (members.Length - 1), Points.bare sample.Points
        let points = if members.Length = all.Count then all else Points.select members all
        let proximity = Proximity.create metric points

        let arranged =
            if Proximity.hasTime metric && Spread.hasStations points.Axes then
                StationNeighbours.find execution metric proximity size points
            else
                Arrangement.create execution proximity (size, size) None points

        let table, positions =
            arranged.Table, Vectors.pickWhole arranged.Path (Ordering.positions arranged.Order)
        let slots, source =
            Ordering.positions positions, Vectors.pickWhole arranged.Path members

        Workers.forEach execution ((table.Length - 1) / Renumbered + 1) (fun item ->
            Jit.optimizeNow ()

            for at in item * Renumbered .. item * Renumbered + min Renumbered (table.Length - item * Renumbered) - 1 do
                if table[at] >= 0 then
                    table[at] <- slots[table[at]])

        {
            Group = sample.Points.Group members[0]
            Sample = Sample.select source sample
            Source = source
            Positions = positions
            Size = size
            Neighbours = table
        }

    /// The same neighbourhoods, for other values or noise at the same sites.
    let withSample (sample: Sample) (conditioning: Conditioning) : Conditioning =
        { conditioning with Sample = Sample.select conditioning.Source sample }

    /// The last neighbourhoods of each set of sites, for as long as the sites live. The fits of an analysis, its tests and
    /// its predictions mostly ask for the same ones.
    let private last
        : System.Runtime.CompilerServices.ConditionalWeakTable<float[], Points * (int * float[]) * Conditioning> =
        System.Runtime.CompilerServices.ConditionalWeakTable()

    /// A longer table of neighbours, which is 60 MB, is not worth its memory.
    [<Literal>]
    let private MostRemembered = 15_000_000L

    /// `ofGroup` for a whole sample.
    let private ofWhole
        (execution: Execution)
        (neighbours: int)
        (metric: float[])
        (sample: Sample)
        (members: int[])
        : Conditioning =
        let points = sample.Points
        let isSame (other: Points) =
            other.Axes = points.Axes && other.Times = points.Times && other.Columns = points.Columns
        match last.TryGetValue points.Axes[0] with
        | true, (other, settings, found) when settings = (neighbours, metric) && isSame other -> withSample sample found
        | _ ->
            let found = ofGroup execution neighbours metric sample members
            if found.Neighbours.LongLength <= MostRemembered then
                last.AddOrUpdate(points.Axes[0], (points, (neighbours, metric), found))
            found

    /// One for each group that has observations. There is a metric for every group.
    let ofSample (execution: Execution) (sample: Sample) (neighbours: int) (metric: float[][]) : Conditioning[] =
        Array.zip metric (Points.byGroup metric.Length sample.Points)
        |> Array.filter (fun (_, members) -> members.Length > 0)
        |> Array.map (fun (own, members) ->
            (if metric.Length = 1 && sample.Points.Stack.IsNone then ofWhole else ofGroup)
                execution
                neighbours
                own
                sample
                members)
