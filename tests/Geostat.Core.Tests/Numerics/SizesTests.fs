/// Products of sizes beyond the largest integer.
module Geostat.Core.Tests.SizesTests

open Expecto
open Geostat.Core
open Geostat.Core.Tests.Cases

[<Tests>]
let tests =
    testList
        "sizes"
        [
            test "an array that cannot exist is a lack of memory, and never a smaller array" {
                let isRefused (what: string) (make: unit -> obj) =
                    Expect.throwsT<System.InsufficientMemoryException> (make >> ignore) what
                isRefused "a matrix" (fun () -> Matrix(65536, 65536))
                isRefused "a transform" (fun () -> Fourier.plan [| 2048; 2048; 1024 |])
                isRefused "a table of neighbours" (fun () ->
                    Ordering.nearestPredecessors Execution.single 65536 [| Array.init 65536 float |])
            }
            test "a trend of many columns is refused at too many targets" {
                let withLevels (sites: Sites) =
                    sites |> Sites.withFactor "level" (Seq.init sites.Count (fun i -> string (i % 3)))
                let sites = withLevels (sitesIn 2 30 1)
                let design =
                    Survey.create sites (valuesAt sites 1)
                    |> ok
                    |> Design.create (Trend.ofTerms [ Term.Factor "level" ])
                    |> ok
                let wide =
                    { design with Spec = { design.Spec with Columns = Array.create 50000 design.Columns[1] } }
                Design.rowsAt Execution.single wide (withLevels (sitesIn 2 50000 2))
                |> refuses [ "memory"; "fewer" ]
            }
            test "a lattice of very long cells needs no more room than its own" {
                let values = Array2D.init 3 50001 (fun row column -> float (row * row + column % 2))
                let plane =
                    Lattice.survey 1.0 25000.0 values |> ok |> PlaneLattice.create Trend.constant |> ok
                let layout = LatticeVariograms.layout plane 2
                Expect.isLessThan layout.Mask.Length (4 * values.Length) "room"
                let found = (LatticeVariograms.observed plane layout).Semivariances
                allClose 1e-9 "along x and y" [ 0.0; 0.0; 2.5; 8.0 ] (Array.append found[0] found[1])
            }
        ]
