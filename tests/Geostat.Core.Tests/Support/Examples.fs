/// The simulated surveys that the tests of inference share.
module Geostat.Core.Tests.Examples

open Expecto
open Geostat.Core
open Geostat.Core.Tests

let serial = { Execution.standard with Threads = 1 }

/// Sites scattered over a square or cube of side 10, dealt in turn into the groups of `group` and `block`.
let scattered dimension count =
    let random = RandomStream.create 7 0
    let deal name levels =
        Sites.withFactor name [ for i in 0 .. count - 1 -> string (char (65 + i % levels)) ]
    Array.init dimension (fun _ -> Array.init count (fun _ -> 10.0 * RandomStream.uniform random))
    |> Sites.ofAxes
    |> deal "group" 2
    |> deal "block" 5

let lattice side =
    Sites.ofXY
        [ for i in 0 .. side * side - 1 -> float (i % side) ]
        [ for i in 0 .. side * side - 1 -> float (i / side) ]

let fix values model = Parameters.fix values model |> ok
let maximize likelihood =
    Fit.maximizeWith { FitOptions.standard with Execution = serial } likelihood |> ok
let ml trend model survey =
    Likelihood.exact trend model survey |> maximize
let reml trend model survey =
    Likelihood.exact trend model survey |> Likelihood.restricted |> maximize

let replicates model (sites: Sites) =
    Survey.create sites (Array.zeroCreate sites.Count)
    |> ok
    |> ml (KnownMean 0.0) model
    |> Simulation.surveys serial 3
    |> ok

let exponential = Covariance.withNugget Covariance.exponential
let truth = [ "variance", 1.0; "range", 2.0; "nugget", 0.2 ]
let fields count =
    scattered 2 count |> replicates (fix truth exponential)

let refuses (words: string) (outcome: Result<'T, GeostatError>) =
    match outcome with
    | Ok _ -> failtest $"expected a refusal that says '{words}'"
    | Error error -> Expect.stringContains error.Message words "the refusal"

/// The covariance matrix of `truth`, written out.
let denseCovariance (sites: Sites) =
    let x, y = sites.Coordinates 0, sites.Coordinates 1
    MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(
        sites.Count,
        sites.Count,
        fun i j -> exp (-System.Double.Hypot(x[i] - x[j], y[i] - y[j]) / 2.0) + (if i = j then 0.2 else 0.0)
    )
