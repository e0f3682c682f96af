module Geostat.Core.Tests.NeighboursTests

open System
open System.Threading
open Expecto
open FsCheck.FSharp
open Geostat.Core

let private execution = Execution.standard

/// Scattered points, a lattice with repeats, tight clusters, a track, or one point many times.
let private pattern kind dimensions count seed =
    let random = RandomStream.create seed kind
    let coordinate axis i =
        match kind with
        | 0 -> RandomStream.uniform random
        | 1 -> float (RandomStream.below 9 random)
        | 2 -> float (i % (3 + axis)) + 1e-7 * RandomStream.normal random
        | 3 -> sin (0.01 * float (i * (axis + 1)))
        | _ -> 2.0
    Array.init dimensions (fun axis -> Array.init count (coordinate axis >> if axis = 3 then float32 >> float else id))

let private patterns most =
    gen {
        let! kind = Gen.choose (0, 4)
        let! dimensions = Gen.choose (1, 4)
        let! count = Gen.oneof [ Gen.choose (0, 70); Gen.choose (0, most) ]
        let! seed = Gen.choose (0, 100000)
        let! wanted = Gen.elements [ 0; 1; 5; 30; 90 ]
        return pattern kind dimensions count seed, pattern kind dimensions 60 (seed + 1), wanted
    }

let private squared (a: float[][]) i (b: float[][]) j =
    let mutable total = 0.0
    for axis in 0 .. a.Length - 1 do
        total <- total + (a[axis][i] - b[axis][j]) * (a[axis][i] - b[axis][j])
    total

/// The nearest of the first `limit` points, by a stable sort of them all.
let private nearest wanted limit points places place =
    List.init limit id
    |> List.sortBy (squared places place points)
    |> List.truncate wanted
    |> Array.ofList

let private expectFarthestFirst (gaps: float[]) (axes: float[][]) (order: int[]) =
    Expect.equal (Array.sort order) [| 0 .. gaps.Length - 1 |] "a permutation"
    for index in order do
        Expect.equal gaps[index] (Array.max gaps) "the farthest is next"
        for other in 0 .. gaps.Length - 1 do
            gaps[other] <- min gaps[other] (squared axes index axes other)

[<Tests>]
let tests =
    testList
        "Neighbours"
        [
            property "queries match a full sort, ties included" 80 (patterns 700) (fun (axes, places, wanted) ->
                let search = NearestSearch.create wanted (KdTree.create execution axes)
                for place in 0..59 do
                    let found = NearestSearch.findAt search places place
                    let expected = nearest wanted axes[0].Length axes places place
                    Expect.equal (Array.take found search.Indices) expected "indices"
                    Expect.equal
                        (Array.take found search.Squared)
                        (Array.map (squared places place axes) expected)
                        "distances")

            property "max-min takes the farthest point each time" 60 (patterns 600) (fun (axes, _, _) ->
                expectFarthestFirst (Array.create axes[0].Length infinity) axes (Ordering.maxMin execution axes))

            test "max-min starts in the middle" {
                Expect.equal
                    (Ordering.maxMin execution [| [| 0.0; 1.0; 4.0; 6.5; 10.0 |] |])
                    [| 2; 4; 0; 3; 1 |]
                    "order"
            }

            property "targets are ordered away from the data" 40 (patterns 400) (fun (targets, data, _) ->
                let gaps =
                    Array.init targets[0].Length (fun i -> Array.init 60 (squared targets i data) |> Array.min)
                expectFarthestFirst
                    gaps
                    targets
                    (Ordering.maxMinAfter
                        execution
                        [| KdTree.create execution data |]
                        targets
                        (KdTree.create execution targets)))

            property
                "predecessors match a full sort, from any position and on any threads"
                30
                (patterns 5000)
                (fun (axes, _, m) ->
                    let count = axes[0].Length
                    for ordered in [ axes; Ordering.arrange (Ordering.maxMin execution axes) axes ] do
                        let all = Ordering.nearestPredecessors { execution with Threads = 3 } m ordered
                        for position in 0 .. 1 + count / 25 .. count - 1 do
                            let expected = nearest m position ordered ordered position
                            Expect.equal
                                (Array.sub all (position * m) m)
                                (Array.append expected (Array.create (m - expected.Length) -1))
                                "row"
                        // The first third in a tree of their own, the rest given in reverse, and the answers in any order.
                        let first = count / 3
                        let tree indices =
                            KdTree.create execution (Ordering.arrange indices ordered)
                        let later =
                            Ordering.predecessors
                                { execution with Threads = 1 }
                                false
                                m
                                [| tree [| 0 .. first - 1 |] |]
                                [| count - first - 1 .. -1 .. 0 |]
                                (tree [| count - 1 .. -1 .. first |])
                        let rows table =
                            if m = 0 then [||] else table |> Array.chunkBySize m |> Array.map Array.sort
                        Expect.isTrue (rows later = rows (Array.skip (first * m) all)) "later rows")

            test "a very large ordering is a permutation, the same on any threads, that is nearly max-min" {
                let random, count = Random 1, MaxMin.MostExact + 5000
                let axes =
                    Array.init 2 (fun _ -> Array.init count (fun _ -> float (random.Next 2000)))
                let order = Ordering.maxMin { execution with Threads = 3 } axes
                Expect.isTrue (order = Ordering.maxMin Execution.single axes) "threads"
                Expect.isTrue (Array.sort order = [| 0 .. count - 1 |]) "a permutation"
                // However many are placed, no later point is much farther from them than the next one is.
                for placed in [ 3000; 40_000 ] do
                    let search =
                        NearestSearch.create
                            1
                            (KdTree.create execution (Ordering.arrange (Array.take placed order) axes))
                    let gaps =
                        order[placed..]
                        |> Array.map (fun i -> sqrt search.Squared[NearestSearch.findAt search axes i - 1])
                    Expect.isLessThanOrEqual (Array.max gaps) (1.001 * Array.max gaps[..20]) "the widest gap"
            }

            test "stops when cancelled and refuses coordinates that are not finite" {
                let cancelled = { execution with Cancellation = CancellationToken true }
                let axes = pattern 0 2 100 1
                Expect.throwsT<OperationCanceledException>
                    (fun () -> Ordering.maxMin cancelled axes |> ignore)
                    "cancelled"
                Expect.throwsT<ArgumentException>
                    (fun () -> KdTree.create execution [| [| 0.0; nan |] |] |> ignore)
                    "point"
                let search = NearestSearch.create 3 (KdTree.create execution axes)
                Expect.throwsT<ArgumentException>
                    (fun () -> NearestSearch.findAt search [| [| infinity |] |] 0 |> ignore)
                    "query"
            }
        ]
