namespace Geostat.Core

open System

/// A field, a district or the like, in the coordinates of a survey. It may have holes and several parts.
[<NoEquality; NoComparison>]
type Polygon =
    internal
        {
            Outers: Corner[] list
            Holes: Corner[] list
        }

    /// The numbers of its parts, holes and corners.
    override this.ToString() : string =
        let corners = this.Outers @ this.Holes |> List.sumBy Array.length
        $"Polygon (parts: {this.Outers.Length}, holes: {this.Holes.Length}, corners: {corners})"

/// <summary>
/// Means and totals over polygons. A polygon is checked where it is used.
/// </summary>
/// <example><code>
/// let field = Polygon.ofRing [ 10.0, 10.0; 90.0, 20.0; 50.0, 100.0 ]
/// let means = fit |> Polygon.predict [ field ] |> orFail
/// let points, areas = fit |> Polygon.points field |> orFail
/// let total = means.Mean[0] * Array.sum areas
/// </code></example>
[<RequireQualifiedAccess>]
module Polygon =
    let private ring (corners: seq<float * float>) : Corner[] =
        [| for x, y in corners -> Corner(x, y) |]

    /// The inside of a ring of corners (x, y), in either direction. The last need not repeat the first. On the globe
    /// they are longitude and latitude, and edges are straight in those.
    let ofRing (corners: seq<float * float>) : Polygon =
        { Outers = [ ring corners ]; Holes = [] }

    /// Takes the inside of a ring out of a polygon.
    let withHole (corners: seq<float * float>) (polygon: Polygon) : Polygon =
        { polygon with Holes = polygon.Holes @ [ ring corners ] }

    /// One polygon from parts, which may touch and must not overlap.
    let ofParts (parts: seq<Polygon>) : Polygon =
        let parts = List.ofSeq parts
        { Outers = List.collect _.Outers parts; Holes = List.collect _.Holes parts }

    let private shapeOf (onGlobe: bool) (name: string) (polygon: Polygon) : Result<Shape, GeostatError> =
        let rings = polygon.Outers @ polygon.Holes
        let isPlace (corner: Corner) =
            abs corner.X + abs corner.Y < 1e15 && (not onGlobe || abs corner.Y <= 90.0)
        let isAmbiguous (a: Corner, b: Corner) =
            abs (a.X - b.X) > 180.0 && abs (a.X - b.X) <> 360.0
        result {
            do!
                Require.suitable
                    (not rings.IsEmpty && rings |> List.forall (fun corners -> corners.Length >= 3))
                    $"{name} lacks corners."
                    "Give it a ring, and each ring at least three."
            do!
                Require.suitable
                    (List.forall (Array.forall isPlace) rings)
                    $"{name} has a corner that is not a place."
                    "Give finite coordinates, and on the globe the longitude first."
            let shape =
                Array.ofList (List.map (Shape.ring true) polygon.Outers @ List.map (Shape.ring false) polygon.Holes)
            do!
                Require.suitable
                    (not (onGlobe && Seq.exists isAmbiguous (Shape.edges shape)))
                    $"{name} has an edge of over 180° of longitude."
                    "To cross the date line, let the longitudes run on past 180. To go the long way, add a corner halfway."
            for place in Option.toList (Shape.tangle shape) do
                return!
                    Error(
                        GeostatError.Unsuitable(
                            $"{name} crosses or overlaps itself, or has a hole outside it, near ({Text.number place.X}, {Text.number place.Y}).",
                            "Give each ring's corners in order along its edge."
                        )
                    )
            return shape
        }

    let private cut (rule: Quadrature) (name: string) (polygon: Polygon) : Result<Sites * float[], GeostatError> =
        result {
            let! shape = shapeOf rule.IsInDegrees name polygon
            let pieces = (Quadrature.mesh rule shape).Pieces
            do! Require.suitable (pieces.Length > 0) $"{name} has no area." "Give corners that are not all on one line."
            let x, y = pieces |> Array.map _.Centroid.X, pieces |> Array.map _.Centroid.Y
            return (if rule.IsInDegrees then Sites.ofLonLat x y else Sites.ofXY x y), pieces |> Array.map _.Area
        }

    let private ruleOf (execution: Execution) (fit: Fit) : Result<Quadrature, GeostatError> =
        let dimension = fit.Problem.Survey.Sites.Dimension
        Require.suitable
            (dimension = 2)
            $"Polygons are flat, and the survey has {dimension} coordinates."
            "Predict the means of blocks instead."
        |> Result.bind (fun () -> Quadrature.create execution CovariateCells.Absent None fit)

    /// The points that stand for a polygon, as many as the fit's range and data call for, and the area of each: in km² on
    /// the globe. Give them the model's covariates, factors or times, and pass them to `Kriging.predictAreas`.
    let points (polygon: Polygon) (fit: Fit) : Result<Sites * float[], GeostatError> =
        ruleOf Execution.standard fit |> Result.bind (fun rule -> cut rule "The polygon" polygon)

    /// Predicts the mean of the signal over each polygon, for a model that needs only coordinates. The predictions
    /// stand at the first of each one's `points`.
    let predictWith (options: KrigingOptions) (polygons: seq<Polygon>) (fit: Fit) : Result<Predictions, GeostatError> =
        result {
            let! rule = ruleOf options.Execution fit
            let! areas = Seq.indexed polygons |> Require.each (fun (k, polygon) -> cut rule $"Polygon {k + 1}" polygon)
            return! Kriging.predictAreas options areas fit
        }

    /// The same with the standard options.
    let predict (polygons: seq<Polygon>) (fit: Fit) : Result<Predictions, GeostatError> =
        predictWith KrigingOptions.standard polygons fit
