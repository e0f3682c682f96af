namespace Geostat.Core

open System

/// The raster that a polygon's covariates come from.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal CovariateCells =
    | Absent
    /// It is in other coordinates than the data.
    | Oblique
    /// A corner of its cells, and their sides.
    | Aligned of origin: Corner * cell: Corner

/// The pieces of a polygon, with areas in km² on the globe.
[<NoEquality; NoComparison>]
type internal PolygonMesh =
    {
        /// They may be finer than kriging needs, in order to follow a raster.
        Pieces: Piece[]
        /// A corner of their mesh.
        MeshOrigin: Corner
        /// The sides of the cells within which they may be merged.
        MergingCell: Corner
        /// Whether the polygon would need far more than the most points.
        IsCoarse: bool
    }

/// What decides how finely the polygons of a fit are cut.
[<NoEquality; NoComparison>]
type internal Quadrature =
    {
        IsInDegrees: bool
        /// The shortest practical range, which on the globe is in degrees of latitude.
        ShortestRange: float
        /// The x of each sample, in order.
        Eastings: float[]
        Northings: float[]
        Raster: CovariateCells
        /// The number of points that the user asked for.
        Stated: int option
        /// A model that averages over draws takes half the points, at a quarter of the work for each draw.
        PointShare: float
        /// The most points to krige for one polygon. Time and memory grow as their square, times the number of draws.
        MostPieces: int
    }

/// Chooses the weighted points that stand for a polygon: its mean is ΣAᵢZ(cᵢ)/ΣAᵢ, over pieces with areas Aᵢ and
/// centroids cᵢ. That adds to the variance of the mean. The excess is small beside the kriging variance when the points
/// are much closer together than both the data and the range.
[<RequireQualifiedAccess>]
module internal Quadrature =
    [<Literal>]
    let private FewestPoints = 64.0

    [<Literal>]
    let private PointsForEachSite = 16.0

    [<Literal>]
    let private PointsAlongRange = 12.0

    /// For a raster whose cells cannot be followed. The sampling error in a covariate's mean is then a thirtieth of its
    /// spread at most.
    [<Literal>]
    let private PointsOnRaster = 1024.0

    /// The semi-major axis of WGS 84, in km. Other ellipsoids change an area by about a part in ten thousand.
    [<Literal>]
    let private Radius = 6378.137

    [<Literal>]
    let private SquaredEccentricity = 0.00669437999014

    /// For a fit in the plane or on the globe.
    let create
        (execution: Execution)
        (raster: CovariateCells)
        (stated: int option)
        (fit: Fit)
        : Result<Quadrature, GeostatError> =
        ParameterDraws.draws execution fit
        |> Result.map (fun found ->
            let draws, sites =
                Math.Clamp(found.Length, 1, Areas.FewestMembers), fit.Problem.Survey.Sites
            let shortest =
                fit.PracticalRangesByAxis
                |> List.filter (fun range -> not range.IsAbsent)
                |> List.fold (fun least range -> min least (min range.Along range.Across)) infinity
            let samples =
                match sites.Stack with
                | Some stack -> Array.init sites.Count id |> Array.distinctBy (Array.get stack.SampleOf)
                | None -> Array.init sites.Count id
            let x, y = Vectors.pick samples sites.Axes[0], Vectors.pick samples sites.Axes[1]
            let x =
                if sites.IsLonLat then x |> Array.map (fun lon -> Math.IEEERemainder(lon, 360.0)) else x
            Array.Sort(x, y)
            {
                IsInDegrees = sites.IsLonLat
                ShortestRange = if sites.IsLonLat then Double.RadiansToDegrees(shortest / Radius) else shortest
                Eastings = x
                Northings = y
                Raster = raster
                Stated = stated
                PointShare = if draws > 1 then 0.5 else 1.0
                MostPieces =
                    if stated.IsNone then
                        int (float Areas.MostPoints / sqrt (float draws))
                    else
                        Areas.MostPoints
            })

    let private sitesIn (rule: Quadrature) (low: Corner, high: Corner) : int =
        let from (x: float) =
            let at = Array.BinarySearch(rule.Eastings, x)
            if at < 0 then ~~~at else at
        let mutable count = 0
        for turn in (if rule.IsInDegrees then [ -360.0; 0.0; 360.0 ] else [ 0.0 ]) do
            for i in from (low.X + turn) .. from (high.X + turn) - 1 do
                if rule.Northings[i] >= low.Y && rule.Northings[i] <= high.Y then
                    count <- count + 1
        count

    /// A mesh of squares. A thin or scattered shape touches many more than its area fills, so then they are made larger.
    let private even (shape: Shape) (area: float) (count: float) (squeeze: float) : PolygonMesh =
        let low, high = Shape.bounds shape
        let rec from (side: float) =
            let cell = Corner(side / squeeze, side)
            let pieces = Pieces.ofShape low cell shape
            if float pieces.Length <= Math.Clamp(1.5 * count, 8.0 * FewestPoints, float Areas.MostPoints) then
                { Pieces = pieces; MeshOrigin = low; MergingCell = cell; IsCoarse = false }
            else
                from (1.15 * side)
        from (max (sqrt (area / count)) (max (high.X - low.X) (high.Y - low.Y) / 1e4))

    /// A raster's cells, or equal parts of them, which make its mean exact. None if they are too many.
    let private alongRaster
        (shape: Shape)
        (side: float)
        (squeeze: float)
        (origin: Corner, whole: Corner)
        : PolygonMesh option =
        let cell =
            Corner(whole.X / ceil (whole.X * squeeze / side), whole.Y / ceil (whole.Y / side))
        let touched =
            Shape.area shape / (cell.X * cell.Y) + Shape.perimeter shape / (cell.X + cell.Y)
        if touched <= 2.0 * float Areas.MostPoints then
            Some
                {
                    Pieces = Pieces.ofShape origin cell shape
                    MeshOrigin = origin
                    MergingCell = cell
                    IsCoarse = false
                }
            |> Option.filter (fun mesh -> mesh.Pieces.Length <= Areas.MostPoints)
        else
            None

    /// A square radian at the latitude φ covers a²(1 − e²)cos φ/(1 − e²sin²φ)², the product of the radii of the parallel
    /// and of the meridian.
    let private onEllipsoid (piece: Piece) : Piece =
        let struct (sine, cosine) = Double.SinCosPi(piece.Centroid.Y / 180.0)
        let radii =
            Radius * Radius * (1.0 - SquaredEccentricity) * cosine
            / (1.0 - SquaredEccentricity * sine * sine) ** 2.0
        Piece(piece.Centroid, piece.Area * radii * (Math.PI / 180.0) ** 2.0)

    let private cutUp (rule: Quadrature) (shape: Shape) : PolygonMesh =
        // On the globe a length is in degrees of latitude, and one of longitude is shorter.
        let (low, high), flat = Shape.bounds shape, Shape.area shape
        let squeeze =
            if rule.IsInDegrees then max 0.01 (Double.CosPi((low.Y + high.Y) / 360.0)) else 1.0
        let area, box = flat * squeeze, (high.X - low.X) * (high.Y - low.Y)
        let forRange =
            min (area * (PointsAlongRange / rule.ShortestRange) ** 2.0) (PointsForEachSite * float rule.Eastings.Length)
        let wanted =
            max forRange (PointsForEachSite * float (sitesIn rule (low, high)) * flat / box)
        let count =
            match rule.Stated with
            | Some stated -> float stated
            | None -> min (rule.PointShare * max wanted FewestPoints) (0.8 * float rule.MostPieces)
        let side = sqrt (area / count)
        let sampled () =
            even shape area (max count PointsOnRaster) squeeze
        let mesh =
            match rule.Stated, rule.Raster with
            | None, CovariateCells.Aligned(origin, cell) ->
                alongRaster shape side squeeze (origin, cell) |> Option.defaultWith sampled
            | None, CovariateCells.Oblique -> sampled ()
            | _ -> even shape area count squeeze
        { mesh with
            Pieces = if rule.IsInDegrees then Array.map onEllipsoid mesh.Pieces else mesh.Pieces
            MergingCell = Corner(max mesh.MergingCell.X (side / squeeze), max mesh.MergingCell.Y side)
            IsCoarse = rule.Stated.IsNone && wanted > 4.0 * float rule.MostPieces
        }

    /// Cuts up a shape that has no tangle.
    let mesh (rule: Quadrature) (shape: Shape) : PolygonMesh =
        if Shape.area shape > 0.0 then
            cutUp rule shape
        else
            let nowhere = Corner(0.0, 0.0)
            { Pieces = [||]; MeshOrigin = nowhere; MergingCell = nowhere; IsCoarse = false }
