module Geostat.Core.Tests.ProfileLikelihoodTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests
open Geostat.Core.Tests.Examples

let private cutoff = 3.841458820694124
let private full = Covariance.anisotropic exponential

let private deviance (fit: Fit) name value =
    let held =
        Likelihood.withCovariance (fix [ name, value ] fit.Likelihood.Covariance) fit.Likelihood |> maximize
    2.0 * (fit.LogLikelihood - held.LogLikelihood)

let private northerly () =
    let model =
        fix [ "variance", 1.0; "range", 4.0; "nugget", 0.05; "ratio", 0.25; "azimuth", 0.0 ] full
    replicates model (scattered 2 120) 0

[<Tests>]
let tests =
    testList
        "ProfileLikelihood"
        [
            test "a normal variance has the interval that its likelihood gives in closed form" {
                let fit = fields 40 0 |> reml Trend.constant Covariance.none
                let interval = ProfileLikelihood.interval 0.95 "nugget" fit |> ok
                for ending in [ interval.Lower; interval.Upper ] do
                    let ratio = interval.Estimate / ending.Value.Value
                    close 1e-3 "deviance" cutoff (39.0 * (ratio - 1.0 - log ratio))
            }
            test "a fresh fit at each end is on the cut-off" {
                let survey = northerly ()
                for fit in
                    [
                        reml Trend.constant full survey
                        Likelihood.vecchia 10 Trend.constant exponential survey |> maximize
                    ] do
                    let intervals = ProfileLikelihood.intervals 0.95 fit |> ok
                    Expect.isGreaterThan
                        (intervals |> List.filter _.Upper.IsAt |> List.length)
                        0
                        "some ends are crossings"
                    for interval in intervals do
                        Expect.isLessThan interval.Points.Length 22 "few refits"
                        let own = 2.0 * (fit.LogLikelihood - interval.Cutoff)
                        Expect.isTrue
                            (own > cutoff - 1e-9 && own < cutoff + 2.0)
                            "a clear surface needs little allowance"
                        for ending in [ interval.Lower; interval.Upper ] |> List.filter _.IsAt do
                            close 0.01 interval.Name own (deviance fit interval.Name ending.Value.Value)
            }
            test "an azimuth's interval runs through north" {
                let interval =
                    northerly () |> reml Trend.constant full |> ProfileLikelihood.interval 0.99 "azimuth" |> ok
                let lower, upper = interval.Lower.Value.Value, interval.Upper.Value.Value
                Expect.isTrue (lower < interval.Estimate && interval.Estimate < upper) "about the estimate"
                Expect.isTrue (lower < 0.0 || upper > 180.0) "through north"
            }
            test "ends on a bound and unbounded ends say so" {
                let fit = fields 30 2 |> reml Trend.constant full
                let interval name =
                    ProfileLikelihood.interval 0.999 name fit |> ok
                Expect.equal (interval "nugget").Lower (IntervalEnd.OnBound 0.0) "nugget"
                Expect.equal (interval "ratio").Upper (IntervalEnd.OnBound 1.0) "ratio"
                Expect.equal (interval "range").Upper IntervalEnd.Unbounded "range"
                Expect.equal
                    ((interval "azimuth").Lower, (interval "azimuth").Upper)
                    (IntervalEnd.Unbounded, IntervalEnd.Unbounded)
                    "azimuth"
            }
            test "a spherical range's interval spans the dips of its profile" {
                let spherical = Covariance.withNugget Covariance.spherical
                let surveys =
                    replicates (fix [ "variance", 1.0; "range", 3.0; "nugget", 0.1 ] spherical) (lattice 7)
                for replicate in 0..9 do
                    let fit = reml Trend.constant spherical (surveys replicate)
                    let interval = ProfileLikelihood.interval 0.95 "range" fit |> ok
                    for upper in Option.toList interval.Upper.Value do
                        for factor in [ 1.15; 1.4; 1.8 ] do
                            Expect.isGreaterThan
                                (deviance fit "range" (factor * upper))
                                (cutoff - 0.15)
                                "beyond the end"
            }
            test "a profile over a fixed smoothness matches the families at those values" {
                let survey = fields 60 0
                let fit =
                    reml Trend.constant (Covariance.withNugget Covariance.matern |> fix [ "smoothness", 2.0 ]) survey
                let expected =
                    [
                        for family in [ Covariance.exponential; Covariance.whittle ] ->
                            (reml Trend.constant (Covariance.withNugget family) survey).LogLikelihood
                    ]
                allClose
                    1e-5
                    "profile"
                    expected
                    (ProfileLikelihood.over "smoothness" [ 0.5; 1.0 ] fit |> ok |> List.map _.LogLikelihood)
                ProfileLikelihood.over "smoothness" [ 50.0 ] fit |> refuses "at most 20"
                ProfileLikelihood.interval 0.95 "smoothness" fit |> refuses "is fixed"
                ProfileLikelihood.interval 0.95 "sill" fit |> refuses "no parameter"
                ProfileLikelihood.interval 95.0 "range" fit |> refuses "between 0 and 1"
            }
        ]
