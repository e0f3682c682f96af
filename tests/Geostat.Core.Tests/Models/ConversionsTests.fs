module Geostat.Core.Tests.ConversionsTests

open Expecto
open FsCheck.FSharp
open Geostat.Core
open Geostat.Core.Tests.Cases

let private ellipses =
    Gen.map3
        (fun range ratio azimuth -> { Range = range; Ratio = ratio; Azimuth = azimuth })
        (between 0.1 50.0)
        (between 0.05 0.95)
        (between 0.5 179.5)

let private same (expected: RangeEllipse) (actual: RangeEllipse) =
    allClose
        1e-9
        "ellipse"
        [ expected.Range; expected.Ratio; expected.Azimuth ]
        [ actual.Range; actual.Ratio; actual.Azimuth ]

[<Tests>]
let tests =
    testList
        "conversions"
        [
            test "Haskard's rice field" {
                let ellipse = Conversions.ofHaskard 40.98 2.627 -0.41 |> ok
                allClose 1e-3 "ellipse" [ 66.4; 0.381; 23.5 ] [ ellipse.Range; ellipse.Ratio; ellipse.Azimuth ]
            }
            property "Haskard's and Mardia's forms give the same distance, and convert back" 50 ellipses (fun ellipse ->
                let phi, delta, alpha = Conversions.toHaskard ellipse
                let xx, xy, yy = Conversions.toMatrix ellipse
                let x, y = 3.0, -1.7
                let turnedX, turnedY = x * cos alpha + y * sin alpha, y * cos alpha - x * sin alpha
                close
                    1e-10
                    "r²"
                    ((delta * turnedX ** 2.0 + turnedY ** 2.0 / delta) / phi ** 2.0)
                    (xx * x * x + 2.0 * xy * x * y + yy * y * y)
                same ellipse (Conversions.ofHaskard phi delta alpha |> ok)
                same ellipse (Conversions.ofHaskard phi (1.0 / delta) (alpha + System.Math.PI / 2.0) |> ok)
                same ellipse (Conversions.ofMatrix xx xy yy |> ok))
            test "Mardia's phi and the doubly geometric scheme" {
                close 1e-14 "phi" 0.75 (Conversions.toMardiaPhi 1.0 2.0)
                close 1e-14 "range" 2.0 (Conversions.ofMardiaPhi 1.0 0.75 |> ok)
                close
                    1e-14
                    "correlation"
                    0.6
                    (Conversions.toAutocorrelation 2.0 (Conversions.ofAutocorrelation 2.0 0.6 |> ok))
                Conversions.ofAutocorrelation 1.0 -0.3 |> refuses [ "between 0 and 1" ]
                Conversions.ofMatrix 1.0 2.0 1.0 |> refuses [ "determinant" ]
            }
        ]
