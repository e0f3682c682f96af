/// The optimizer alone, on functions that are no Gaussian likelihood.
module Geostat.Core.Tests.OptimizerTests

open Expecto
open Geostat.Core

/// Climbs a function that gives its value, score and information, and counts the evaluations.
let private climb (lower, upper) (start: float[]) (at: float[] -> (float * float list * float list list) option) =
    let calls = ref 0
    let evaluate (x: float[]) : Iterate<unit> option =
        calls.Value <- calls.Value + 1
        Expect.all x (fun value -> value >= lower && value <= upper) "within the bounds"
        at x
        |> Option.map (fun (height, score, information) ->
            {
                Coordinates = x
                Height = height
                Score = Array.ofList score
                Information = Matrix.ofRows x.Length [| for row in information -> Array.ofList row |]
                State = ()
            })
    let target: BoundedFunction<unit> =
        {
            Lower = Array.create start.Length lower
            Upper = Array.create start.Length upper
            ShrinksToZero = (fun _ -> false)
            Evaluate = evaluate
        }
    let found = Scoring.climb target (Scoring.options 1e-10 200) (evaluate start).Value
    found, calls.Value

let private anywhere = -infinity, infinity

/// Counts of 20 and 3 with these log means, whose top is at their logarithms.
let private poisson (x: float[]) =
    Some(
        20.0 * x[0] - exp x[0] + 3.0 * x[1] - exp x[1],
        [ 20.0 - exp x[0]; 3.0 - exp x[1] ],
        [ [ exp x[0]; 0.0 ]; [ 0.0; exp x[1] ] ]
    )

[<Tests>]
let tests =
    testList
        "optimizer"
        [
            test "finds the means of counts from far away" {
                let found, _ = climb anywhere [| -8.0; 9.0 |] poisson
                Expect.isTrue found.Converged "converged"
                allClose 1e-5 "top" [ log 20.0; log 3.0 ] found.Iterate.Coordinates
            }
            test "follows Rosenbrock's curved valley" {
                let found, _ =
                    climb anywhere [| -1.2; 1.0 |] (fun p ->
                        let x, bend = p[0], p[1] - p[0] * p[0]
                        Some(
                            -100.0 * bend * bend - (1.0 - x) ** 2.0,
                            [ 400.0 * x * bend + 2.0 * (1.0 - x); -200.0 * bend ],
                            [ [ 800.0 * x * x + 2.0; -400.0 * x ]; [ -400.0 * x; 200.0 ] ]
                        ))
                Expect.isTrue found.Converged "converged"
                allClose 1e-4 "top" [ 1.0; 1.0 ] found.Iterate.Coordinates
            }
            test "ends exactly on a bound, and leaves one that it starts on" {
                let found, _ = climb (0.1, 2.0) [| 0.3; 2.0 |] poisson
                Expect.isTrue found.Converged "converged"
                Expect.equal found.Iterate.Coordinates[0] 2.0 "on the bound"
                close 1e-5 "inside" (log 3.0) found.Iterate.Coordinates[1]
            }
            test "takes a kink for the top, though the score never vanishes there" {
                let found, _ =
                    climb anywhere [| 3.0 |] (fun x ->
                        Some(-5.0 * abs (x[0] - 0.7), [ (if x[0] > 0.7 then -5.0 else 5.0) ], [ [ 1.0 ] ]))
                Expect.isTrue found.Converged "converged"
                close 1e-6 "top" 0.7 found.Iterate.Coordinates[0]
            }
            test "gives up soon on a function that exists nowhere else" {
                let found, calls =
                    climb anywhere [| 1.0 |] (fun x -> if x[0] = 1.0 then Some(0.0, [ 3.0 ], [ [ 1.0 ] ]) else None)
                Expect.equal
                    (found.Converged, found.Iterations, found.Iterate.Coordinates)
                    (false, 0, [| 1.0 |])
                    "outcome"
                Expect.isLessThan calls 50 "evaluations"
            }
            test "does not creep along an edge beyond which the function does not exist" {
                let found, calls =
                    climb anywhere [| 0.0; 0.0 |] (fun x ->
                        if x[0] > 0.0 then
                            None
                        else
                            Some(100.0 * x[0] + x[1], [ 100.0; 1.0 ], [ [ 1.0; 0.0 ]; [ 0.0; 1.0 ] ]))
                Expect.isFalse found.Converged "converged"
                Expect.isLessThan calls 40 "evaluations"
            }

            test "does not call a stall converged while a large gain is predicted" {
                // The top is at 5, behind a wall at 1 beyond which nothing can be evaluated.
                let found, _ =
                    climb anywhere [| 0.0 |] (fun x ->
                        if x[0] > 1.0 then None else Some(-0.5 * (x[0] - 5.0) ** 2.0, [ 5.0 - x[0] ], [ [ 1.0 ] ]))
                Expect.isFalse found.Converged "converged"
                close 1e-3 "at the wall" 1.0 found.Iterate.Coordinates[0]
            }
            test "does not call a point converged whose score is not a number" {
                let found, calls =
                    climb anywhere [| 0.0 |] (fun _ -> Some(0.0, [ nan ], [ [ 1.0 ] ]))
                Expect.equal (found.Converged, calls) (false, 1) "outcome"
            }
        ]
