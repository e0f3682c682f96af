module Geostat.Core.Tests.CovarianceTests

open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.Cases

let private matrixOf model (sites: Sites) =
    Layout.create sites model
    |> Result.map (fun layout ->
        let points = Points.ofSites (Frame.ofSites sites) layout sites |> ok
        let matrix = Matrix(sites.Count, sites.Count)
        Assembly.fill
            Execution.standard
            (Lowering.ofValues layout 20.0 (ParameterLayout.givenValues layout |> ok))
            points
            matrix
        CreateMatrix.Dense(sites.Count, sites.Count, fun i j -> matrix[max i j, min i j]))

let private grid =
    Sites.ofXY (Seq.init 144 (fun i -> float (i % 12))) (Seq.init 144 (fun i -> float (i / 12)))

/// Families and metrics in every combination, valid or not, and with no nugget.
let private anyModel =
    gen {
        let! metric = Gen.oneof [ Gen.elements [ Euclidean; CityBlock ]; Gen.map Minkowski (between 0.5 2.5) ]
        let! shape = Gen.oneof [ between 0.05 0.7; between 0.7 2.3 ] |> Gen.map Fixed
        let! family = Gen.elements [ Exponential; Gaussian; Spherical; Whittle; Matern shape; PoweredExponential shape ]
        let! range = between 1.0 8.0 |> Gen.map Fixed
        let! azimuth = Gen.elements [ 0.0; 30.0; 45.0 ]
        let geometry =
            { Anisotropy = Ellipse(range, Fixed 0.7, Fixed azimuth); Metric = metric }
        return!
            Gen.frequency
                [
                    4, Gen.constant (Spatial(Fixed 1.0, family, geometry))
                    1, Gen.constant (Intrinsic(Fixed 1.0, shape, geometry))
                ]
    }

let private namesOf dimension model =
    (Layout.create (sitesIn dimension 10 1) model |> ok).Slots |> Array.map _.Name |> List.ofArray

[<Tests>]
let tests =
    testList
        "covariance"
        [
            property "the matrix is that of the published formulae" 60 (caseOf withEffects) (fun case ->
                let sites = case.Survey.Sites
                allClose
                    1e-12
                    "entries"
                    ((Reference.covariance true case.Model sites sites).ToColumnMajorArray())
                    ((matrixOf case.Model sites |> ok).ToColumnMajorArray()))

            test "every model that is accepted is positive definite, and many are accepted" {
                let mutable accepted = 0
                for model in Gen.sampleWithSeed (FsCheck.Rnd(20UL, 2027UL)) 10 120 anyModel do
                    match matrixOf model grid with
                    | Ok matrix ->
                        let least =
                            matrix.Evd(Symmetricity.Symmetric).EigenValues |> Seq.map _.Real |> Seq.min
                        Expect.isGreaterThan least (-1e-11 * matrix[0, 0]) $"least eigenvalue of %A{model}"
                        accepted <- accepted + 1
                    | Error error -> Expect.isTrue (error.IsInvalidParameter || error.IsUnsuitable) error.Message
                Expect.isGreaterThan accepted 40 "accepted of 120"
            }

            test "the city-block metric is refused where it fails" {
                let model =
                    Spatial(Fixed 1.0, Matern(Fixed 1.5), { Anisotropy = Isotropic(Fixed 4.0); Metric = CityBlock })
                let least =
                    (Reference.covariance true model grid grid).Evd(Symmetricity.Symmetric).EigenValues
                    |> Seq.map _.Real
                    |> Seq.min
                close 0.005 "least eigenvalue" -0.37 least
                Layout.create grid model |> refuses [ "smoothness"; "0.5"; "Euclidean" ]
                Layout.create grid (Covariance.withMetric CityBlock Covariance.spherical)
                |> refuses [ "exponential" ]
            }

            test "parameters are named by dimension, surface and group" {
                let full = Covariance.anisotropic Covariance.exponential
                Expect.equal (namesOf 1 full) [ "variance"; "range" ] "line"
                Expect.equal
                    (namesOf 3 full)
                    [ "variance"; "range"; "minorRange"; "verticalRange"; "azimuth"; "dip"; "rake" ]
                    "space"
                Expect.equal (namesOf 2 Covariance.ar1xAr1) [ "variance"; "rangeX"; "rangeY" ] "axes"
                let model =
                    Sum [ Covariance.spherical; Covariance.power ]
                    |> Covariance.byGroup "group" [ "range1" ]
                    |> Covariance.withRandomEffect "block"
                Expect.equal
                    (namesOf 2 model)
                    [ "variance1"; "range1[A]"; "range1[B]"; "slope2"; "power2"; "random[block]" ]
                    "sum"
            }

            test "invalid models are refused by name" {
                let check values model =
                    Parameters.fix values model |> Result.bind (Layout.create (sitesIn 2 10 1))
                let grouped = Covariance.byGroup "group" [ "range" ] Covariance.matern
                check [ "rnage", 1.0 ] Covariance.matern |> refuses [ "rnage"; "range" ]
                check [ "range", -1.0 ] Covariance.matern |> refuses [ "range"; "above zero" ]
                check [ "variance", nan ] Covariance.matern |> refuses [ "variance" ]
                check [ "smoothness", 21.0 ] Covariance.matern |> refuses [ "smoothness"; "20" ]
                check [ "ratio", 2.0 ] (Covariance.anisotropic Covariance.matern) |> refuses [ "ratio" ]
                check [ "rangeZ", 2.0 ] Covariance.ar1xAr1 |> refuses [ "rangeZ" ]
                check [ "range[C]", 2.0 ] grouped |> refuses [ "range[C]"; "range[A]" ]
                check [] (Sum [ Nugget Free; Nugget Free ]) |> refuses [ "one nugget" ]
                check [] (Sum [ grouped; Covariance.spherical ]) |> refuses [ "grouping" ]
                check [] (Covariance.custom "double" (fun r -> 2.0 / (1.0 + r * r))) |> refuses [ "double" ]
            }

            property "the working parameterization gives the model back" 60 (caseOf withEffects) (fun case ->
                let fit = fitAt Engine.Exact case
                let sites = case.Survey.Sites
                allClose
                    1e-9
                    "entries"
                    ((matrixOf case.Model sites |> ok).ToColumnMajorArray())
                    ((matrixOf fit.Covariance sites |> ok).ToColumnMajorArray()))

            test "the practical range is where the correlation is 0.05" {
                let practical model =
                    let fixedModel =
                        model
                        |> Covariance.withNugget
                        |> Parameters.fix [ "variance", 1.0; "range", 100.0; "nugget", 0.1 ]
                        |> ok
                    (Likelihood.exact Trend.constant fixedModel meuse.Value |> Fit.maximize |> ok).PracticalRanges
                    |> List.exactlyOne
                    |> snd
                close 1e-8 "exponential" (100.0 * log 20.0) (practical Covariance.exponential)
                close 1e-8 "Gaussian" (100.0 * sqrt (log 20.0)) (practical Covariance.gaussian)
            }

            test "distances on the globe are chords in any convention of longitude" {
                let model =
                    Spatial(Fixed 1.0, Exponential, { Geometry.isotropic with Anisotropy = Isotropic(Fixed 1000.0) })
                for east in [ -170.0; 190.0; 550.0 ] do
                    let matrix = matrixOf model (Sites.ofLonLat [ 170.0; east ] [ 60.0; 60.0 ]) |> ok
                    close 1e-12 "correlation" (exp (-6371.0088 * sin (System.Math.PI / 18.0) / 1000.0)) matrix[0, 1]
                Survey.create (Sites.ofLonLat [ 50.0 ] [ 120.0 ]) [ 1.0 ] |> refuses [ "120"; "swapped" ]
            }
        ]
