/// The standard errors of a trend under Vecchia's approximation, against how much its estimates really vary.
module Geostat.Core.Tests.VecchiaTrendTests

open Expecto
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.Examples
open Geostat.Core.Tests.DenseModel

let private trend = Trend.linear

let private fitOf engine model (sites: Sites) =
    Likelihood.create engine trend model (Survey.create sites (noise 1 sites.Count) |> ok) |> maximize

let private errorsOf (fit: Fit) =
    [| for coefficient in fit.Coefficients -> coefficient.StandardError.Value |]

/// The sandwich, by dense algebra on the fit's own neighbours. `local` is the model without its random effects.
let private sandwich neighbours (model, local) (sites: Sites) (fit: Fit) =
    let v, k =
        Reference.covariance true model sites sites, Reference.covariance true local sites sites
    let u = CreateMatrix.Dense(sites.Count, sites.Count)
    for group in Conditioning.ofSample serial fit.Problem.Sample neighbours fit.NeighbourMetric do
        for slot, own in Array.indexed group.Source do
            let others =
                Array.sub group.Neighbours (group.Positions[slot] * group.Size) group.Size
            let members =
                [| own; yield! others |> Array.filter ((<=) 0) |> Array.map (Array.get group.Source) |]
            let inverse =
                CreateMatrix.Dense(members.Length, members.Length, (fun i j -> k[members[i], members[j]])).Inverse()
            members |> Array.iteri (fun j other -> u[own, other] <- inverse[0, j] / sqrt inverse[0, 0])
    // The approximation is (U′U)⁻¹ + V − K.
    let x, q = Reference.design trend sites, u.TransposeThisAndMultiply u
    let solved =
        if model = local then
            q * x
        else
            (CreateMatrix.DenseIdentity sites.Count + q * (v - k)).Solve(q * x)
    let weights = solved * (x.TransposeThisAndMultiply solved).Inverse()
    weights.TransposeThisAndMultiply(v * weights).Diagonal().PointwiseSqrt().ToArray()

let private wide nugget model =
    fix [ "variance", 1.0; "range", 4.0; "nugget", nugget ] model

let private inTime nugget =
    Covariance.inTime SpaceTime.Separable exponential |> wide nugget |> fix [ "timeRange", 20.0 ]

let private rows = 720
let private places = scattered 2 rows
let private rounds = Sites.withTimes [ for i in 0 .. rows - 1 -> float (i / 40) ]

let private stations =
    Sites.select (Array.init rows (fun i -> i % 40)) places |> Sites.withRowNumbers [ 1..rows ]

[<Tests>]
let tests =
    testList
        "the trend under Vecchia's approximation"
        [
            let alone model = model, model
            let noisy = wide 4.0 exponential
            let smooth =
                Covariance.withNugget Covariance.matern |> wide 0.001 |> fix [ "smoothness", 2.5 ]
            for name, models, sites, neighbours in
                [
                    "little noise", alone (wide 0.02 exponential), places, 10
                    "much noise", alone noisy, places, 10
                    "a smooth surface and two neighbours", alone smooth, places, 2
                    "groups", alone (Covariance.byGroup "group" [] noisy), places, 6
                    "a random effect", (Sum [ noisy; RandomEffect("block", Fixed 0.3) ], noisy), places, 10
                    "scattered times", alone (inTime 0.1), rounds places, 10
                    "stations", alone (inTime 2.0), rounds stations, 10
                ] do
                test $"with {name}, its standard errors are those of the sandwich" {
                    let fit = fitOf (Engine.Vecchia neighbours) (fst models) sites
                    let ratios = Array.map2 (/) (errorsOf fit) (sandwich neighbours models sites fit)
                    allClose 0.1 "ratios" [| 1.0; 1.0; 1.0 |] ratios
                }

            test "from a sample of the neighbourhoods, those of a long, noisy strip are near the exact likelihood's" {
                let cells = [| for i in 0..9999 -> 0.05 * float (i / 10), 0.05 * float (i % 10) |]
                let sites = Sites.ofXY (Array.map fst cells) (Array.map snd cells)
                // The intercept and the slope along it, which least squares on the neighbours makes three times too sure.
                let errors engine =
                    (errorsOf (fitOf engine (wide 9.0 exponential) sites))[..1]
                let ratios = Array.map2 (/) (errors (Engine.Vecchia 30)) (errors Engine.Lattice)
                allClose 0.1 "ratios" [| 1.0; 1.0 |] ratios
            }
        ]
