module Geostat.Core.Tests.PolygonTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Examples

let private box west south east north =
    [ west, south; east, south; east, north; west, north ]

let private model = fix truth exponential
let private survey = lazy (replicates model (scattered 2 30) 2)
let private fit = lazy (ml Trend.constant model survey.Value)

/// A square of 36 with a hole of 4, given clockwise and closed, and a triangle of 2 that shares part of an edge with it.
let private estate =
    Polygon.ofParts
        [
            Polygon.ofRing ((1.0, 1.0) :: List.rev (box 1.0 1.0 7.0 7.0))
            |> Polygon.withHole (box 2.0 2.0 4.0 4.0)
            Polygon.ofRing [ 7.0, 1.0; 9.0, 1.0; 7.0, 3.0 ]
        ]

[<Tests>]
let tests =
    testList
        "Polygons"
        [
            test "the points have the polygon's area and centroid" {
                let points, areas = Polygon.points estate fit.Value |> ok
                let moment axis =
                    Array.map2 (*) areas (points.Coordinates axis) |> Array.sum
                allClose
                    1e-12
                    "area and moments"
                    [ 34.0; 144.0 - 12.0 + 46.0 / 3.0; 144.0 - 12.0 + 10.0 / 3.0 ]
                    [ Array.sum areas; moment 0; moment 1 ]
            }

            test "the mean is that of ordinary kriging over a fine raster of the polygon" {
                let centres = [ for k in 0..59 -> (float k + 0.5) / 6.0 ]
                let isInside (x, y) =
                    x > 1.0
                    && y > 1.0
                    && (max x y < 7.0 || x + y < 10.0 && x > 7.0)
                    && not (min x y > 2.0 && max x y < 4.0)
                let cells =
                    List.allPairs centres (List.map ((+) 1e-9) centres) |> List.filter isInside |> Array.ofList
                let meanWith (x, y) =
                    cells |> Array.averageBy (fun (u, v) -> exp (-System.Double.Hypot(x - u, y - v) / 2.0))
                let sites, vector =
                    survey.Value.Sites, MathNet.Numerics.LinearAlgebra.Vector<float>.Build
                let c =
                    Array.zip (sites.Coordinates 0) (sites.Coordinates 1) |> Array.map meanWith |> vector.Dense
                let v, ones = denseCovariance sites, vector.Dense(30, 1.0)
                let multiplier = (1.0 - (v.Solve c).Sum()) / (v.Solve ones).Sum()
                let weights = v.Solve(c + multiplier * ones)
                let error = sqrt (Array.averageBy meanWith cells - weights * c + multiplier)
                let found = Polygon.predict [ estate ] fit.Value |> ok
                close (0.03 * error) "mean" 0.0 (found.Mean[0] - weights * vector.Dense survey.Value.Values)
                close 0.02 "standard error" 1.0 (found.StandardError[0] / error)
            }

            test "on the globe, areas are in square kilometres and may cross the date line" {
                let sites = Sites.ofLonLat [ 179.0; -179.0; 180.0 ] [ 0.0; 0.5; 1.0 ]
                let globe = Survey.create sites [ 1.0; 2.0; 3.0 ] |> ok |> ml Trend.constant model
                let _, areas =
                    Polygon.points (Polygon.ofRing (box 179.5 -0.5 180.5 0.5)) globe |> ok
                // At the equator a degree is 111.3195 km along it, and 110.5743 km across it.
                close 1e-4 "area" (111.3195 * 110.5743) (Array.sum areas)
                Polygon.points (Polygon.ofRing (box 179.5 0.0 -179.5 1.0)) globe |> refuses "over 180"
            }

            test "rings that bound no proper area are refused" {
                let square = Polygon.ofRing (box 0.0 0.0 4.0 4.0)
                for words, polygon in
                    [
                        "crosses", Polygon.ofRing [ 0.0, 0.0; 4.0, 4.0; 4.0, 0.0; 0.0, 4.0 ]
                        "crosses", Polygon.ofRing [ 0.0, 0.0; 4.0, 0.0; 1.0, 9.0; 2.0, 9.0 ]
                        "overlaps", Polygon.ofParts [ square; square ]
                        "hole outside", Polygon.withHole (box 5.0 1.0 6.0 2.0) square
                        "lacks corners", Polygon.ofRing [ 0.0, 0.0; 1.0, 1.0 ]
                        "not a place", Polygon.ofRing (box 0.0 0.0 nan 1.0)
                        "Polygon 2 has no area", Polygon.ofRing [ 0.0, 0.0; 1.0, 1.0; 2.0, 2.0 ]
                    ] do
                    Polygon.predict [ square; polygon ] fit.Value |> refuses words
            }
        ]
