module Geostat.Core.Tests.DesignTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Cases

let private sites = sitesIn 2 40 3
let private survey = Survey.create sites (valuesAt sites 3) |> ok
let private names trend =
    (Design.create trend survey |> ok).Columns |> Array.map _.Name |> List.ofArray

[<Tests>]
let tests =
    testList
        "design"
        [
            test "columns are named and coded as in R" {
                let group, u = Term.Factor "group", Term.Covariate "u"
                Expect.equal (names Trend.quadratic) [ "(Intercept)"; "x"; "y"; "x^2"; "x*y"; "y^2" ] "polynomial"
                Expect.equal
                    (names (Trend.ofTerms [ group; u; Term.Interaction [ group; u ] ]))
                    [ "(Intercept)"; "groupB"; "u"; "groupB:u" ]
                    "crossed"
                Expect.equal
                    (names (Trend.ofTerms [ group; Term.Interaction [ group; u ] ]))
                    [ "(Intercept)"; "groupB"; "groupA:u"; "groupB:u" ]
                    "nested"
                Expect.equal (names (Regression(false, [ group ]))) [ "groupA"; "groupB" ] "no intercept"
            }
            test "levels that are numbers sort as numbers" {
                Expect.equal (Factor.ofLabels [| "10"; "9"; "-1" |]).Levels [| "-1"; "9"; "10" |] "levels"
            }
            test "a quadratic in UTM metres comes back in the user's terms" {
                let x, y =
                    sites.Coordinates 0 |> Array.map (fun x -> 681000.0 + 100.0 * x),
                    sites.Coordinates 1 |> Array.map (fun y -> 5633000.0 + 100.0 * y)
                let surface x y =
                    2.0 + 1e-6 * (x - 681200.0) * (y - 5633700.0) + 3e-6 * (x - 681200.0) ** 2.0
                let survey = Survey.create (Sites.ofXY x y) (Array.map2 surface x y) |> ok
                let fit =
                    Likelihood.exact Trend.quadratic (Nugget(Fixed 1.0)) survey |> Fit.maximize |> ok
                let expected =
                    [
                        2.0 + 1e-6 * 681200.0 * 5633700.0 + 3e-6 * 681200.0 ** 2.0
                        -5.6337 - 6e-6 * 681200.0
                        -0.6812
                        3e-6
                        1e-6
                        0.0
                    ]
                allClose 1e-9 "coefficients" expected (fit.Coefficients |> List.map _.Value)
            }
            test "bad trends are refused by name" {
                let twice =
                    sites
                    |> Sites.withCovariate "feet" (sites.Covariates["u"] |> Array.map (fun u -> 3.0 * u + 1.0))
                    |> Sites.withCovariate "flat" (Array.create 40 0.1)
                let design terms =
                    Survey.create twice survey.Values |> Result.bind (Design.create (Trend.ofTerms terms))
                design [ Term.Covariate "u"; Term.Polynomial 1; Term.Covariate "feet" ]
                |> refuses [ "'feet' is collinear with u," ]
                design [ Term.Covariate "flat" ] |> refuses [ "flat"; "(Intercept)" ]
                design [ Term.Covariate "depth" ] |> refuses [ "depth" ]
                design [ Term.Polynomial 8 ] |> refuses [ "40 observations" ]
            }
            test "bad surveys are refused by row" {
                Survey.create (Sites.ofXY [ 1.0; 2.0 ] [ 1.0 ]) [ 1.0; 2.0 ]
                |> refuses [ "'y' has 1 values for 2 sites" ]
                Survey.create (Sites.ofX [ 1.0; infinity ]) [ 1.0; 2.0 ] |> refuses [ "'x'"; "row 2" ]
                Survey.create (Sites.ofX [ 1.0; 2.0 ] |> Sites.withRowNumbers [ 7; 9 ]) [ 1.0; nan ]
                |> refuses [ "row 9" ]
                Survey.transformed Transform.Log (Sites.ofX [ 1.0; 2.0 ]) [ 0.0; 2.0 ]
                |> refuses [ "row 1"; "logarithm" ]
            }
        ]
