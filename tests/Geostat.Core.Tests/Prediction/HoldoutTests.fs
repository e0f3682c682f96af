module Geostat.Core.Tests.HoldoutTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Examples

let private model = fix truth exponential
let private bySoil = Trend.ofTerms [ Term.Factor "soil" ]

/// The first row alone has peat.
let private withPeat (survey: Survey) =
    Survey.create
        (survey.Sites
         |> Sites.withFactor "soil" [ for i in 0 .. survey.Count - 1 -> if i = 0 then "peat" else "sand" ])
        survey.Values
    |> ok

[<Tests>]
let tests =
    testList
        "Holding out"
        [
            test "a level that is seen once is named and left out, and the rest score as they do without it" {
                let survey, rest = withPeat (fields 40 1), [| 1..39 |]
                let counts =
                    Survey.create survey.Sites (survey.Values |> Array.map (exp >> ceil)) |> ok
                let labels = [ for i in 0..39 -> string (i % 4) ]
                let ways (labels: string list) =
                    [
                        Validation.leaveOneOut
                        Validation.crossValidate KrigingOptions.standard (Folds.byLabel labels)
                        Validation.refit KrigingOptions.standard (Folds.byLabel labels)
                    ]
                for response, data in [ Response.Gaussian, survey; Response.Poisson, counts ] do
                    for engine in [ Engine.Exact; Engine.Vecchia 40 ] do
                        let fitOf trend data =
                            Likelihood.create engine trend model data |> Likelihood.withResponse response |> maximize
                        for ofAll, ofRest in List.zip (ways labels) (ways labels.Tail) do
                            let found, expected =
                                ofAll (fitOf bySoil data) |> ok,
                                ofRest (fitOf Trend.constant (Survey.select rest data)) |> ok
                            Expect.equal found.Unscored [ 1 ] "the row"
                            allClose
                                0.01
                                $"{response.Name}, {engine.Name}"
                                expected.Predictions.Mean
                                found.Predictions.Mean
            }

            test "folds that each hold a whole level are refused" {
                let survey = withPeat (fields 40 1)
                ml bySoil model survey
                |> Validation.crossValidate KrigingOptions.standard (Folds.byLabel [ for i in 0..39 -> string (i = 0) ])
                |> refuses "No row can be predicted"
            }

            test "folds of a censored Box-Cox fit keep its transform" {
                let survey = fields 60 1
                let values =
                    survey.Values |> Array.mapi (fun i z -> if i = 0 then 0.0 else max 0.5 (exp z))
                let fit =
                    Survey.create survey.Sites values
                    |> Result.bind (
                        Survey.withCensoring (
                            values |> Array.map (fun y -> if y = 0.5 then Censoring.Below else Censoring.Measured)
                        )
                    )
                    |> ok
                    |> Likelihood.exact Trend.constant exponential
                    |> Likelihood.withBoxCox (Fixed 0.0)
                    |> maximize
                let part = LatentHoldout.withOnly [||] serial fit [| 1..59 |] |> ok
                Expect.equal part.Problem.BoxCox fit.Problem.BoxCox "without the only zero"
            }

            test "a correlation that is not positive definite is named, by every form of prediction" {
                let cubic =
                    Covariance.custom "cubic" (fun r -> exp -(r ** 3.0)) |> Covariance.withNugget
                let sites = Sites.ofXY [ 0.0; 1.0; 2.0; 3.0 ] [ 0.0; 0.0; 0.0; 0.0 ]
                let fit =
                    Survey.create sites [ 1.0; 2.0; 0.5; 1.0 ]
                    |> ok
                    |> ml (KnownMean 0.0) (fix [ "variance", 1.0; "range", 1.0; "nugget", 0.0 ] cubic)
                let between = Sites.ofXY [ 0.5; 1.5; 1.1 ] [ 0.0; 0.0; 0.0 ]
                for neighbourhood in [ Neighbourhood.All; Neighbourhood.Nearest 4; Neighbourhood.Joint 4 ] do
                    let options = { KrigingOptions.standard with Neighbourhood = neighbourhood }
                    Kriging.predictWith options between fit |> refuses "not positive definite"
                    Kriging.predictAreas options [ Sites.select [| 1 |] between, [| 1.0 |] ] fit
                    |> refuses "not positive definite"
            }
        ]
