module Geostat.Core.Tests.RankTests

open Expecto
open MathNet.Numerics.LinearAlgebra
open Geostat.Core

let private standard = RankOptions.standard
let private fix values model = Parameters.fix values model |> ok

/// The table of Switzer (1983, section 6).
let private distances = Array.init 25 (fun i -> float (i / 5 + 1))
let private halfSquares =
    "1112212223223342333424445" |> Seq.map (string >> float) |> Array.ofSeq
let private illustration options =
    RankIntervals.ofPairs options distances halfSquares |> ok

let private scatter count =
    let random = RandomStream.create 8 0
    let axis () =
        Array.init count (fun _ -> 20.0 * RandomStream.uniform random)
    Sites.ofXY (axis ()) (axis ())

let private surveys draws model sites =
    let options =
        { SimulationOptions.standard with Draws = draws; Target = Target.Measurement }
    (Simulation.ofModel options (SimulationDomain.Points sites) model |> ok).Values
    |> Array.map (Survey.create sites >> ok)

let private exponential = Covariance.exponential |> fix [ "range", 4.0 ]
let private noisy =
    exponential |> Covariance.withNugget |> fix [ "variance", 2.0; "nugget", 0.4 ]
let private holds value pieces =
    pieces |> List.exists (fun (low, high) -> low <= value && value <= high)
let private share test items =
    items |> Array.averageBy (fun item -> if test item then 1.0 else 0.0)
let private ends (low: float, high: float) = [ low; high ]

[<Tests>]
let tests =
    testList
        "Ranks"
        [
            test "reproduce Switzer's illustration" {
                let region = illustration { standard with Confidence = 0.8 }
                region.Pieces |> List.collect ends |> allClose 1e-4 "nugget ratio" [ 1.0 / 3.0; 3.0 ]
                RankRegion.bands [ 1.0 ] region |> ok |> Array.head |> ends |> allClose 0.03 "band" [ 1.0; 1.9 ]
                for ratio, expected in [ 0.3, [ 0.747; 0.937 ]; 1.0, [ 0.596; 0.724 ]; 2.8, [ 0.396; 0.482 ] ] do
                    (illustration { standard with Confidence = 0.9; NuggetRatio = Some ratio }).Scale.Value
                    |> ends
                    |> allClose 6e-4 "scale" expected
                Expect.equal (illustration { standard with Confidence = 0.9 }).PiecesAlone.Length 1 "alone"
            }
            test "correlate as Spearman's coefficient does, ties included" {
                close
                    1e-12
                    "correlation"
                    (MathNet.Numerics.Statistics.Correlation.Spearman(distances, halfSquares))
                    (Spearman.correlation distances halfSquares)
            }
            test "report empty and unbounded regions as they are" {
                let steep =
                    RankIntervals.ofPairs
                        standard
                        distances
                        (Array.map2 (fun h d -> h ** 3.0 * d) distances halfSquares)
                    |> ok
                Expect.isTrue (steep.IsEmpty && steep.Scale.IsNone && steep.NuggetRatio.IsNone) "empty"
                RankRegion.bands [ 1.0 ] steep |> Cases.refuses [ "empty" ]
                let flat =
                    RankIntervals.ofPairs standard distances (Array.init 25 (fun i -> float (1 + i % 5))) |> ok
                Expect.equal (snd flat.NuggetRatio.Value, fst flat.Scale.Value) (infinity, 0.0) "pure noise"
                let sillless =
                    RankIntervals.ofPairs
                        { standard with Family = Covariance.spherical; NuggetRatio = Some 0.0 }
                        distances
                        (Array.mapi (fun i h -> h * float (1 + i % 5)) distances)
                    |> ok
                Expect.equal (snd (List.last sillless.Pieces), snd sillless.Scale.Value) (infinity, infinity) "no sill"
            }
            test "whiten any contrasts to the scale that dense algebra gives" {
                let survey = (surveys 1 noisy (scatter 30))[0]
                let a =
                    CreateMatrix.Dense(
                        29,
                        30,
                        fun i j ->
                            if j <= i then 1.0
                            elif j = i + 1 then -float j
                            else 0.0
                    )
                let v =
                    CreateMatrix.Dense(
                        30,
                        30,
                        fun i j -> exp (-ClosePairs.distance survey.Sites.Axes i j / 4.0) + (if i = j then 0.2 else 0.0)
                    )
                let d = a * CreateVector.Dense survey.Values
                let expected = d * (a * v * a.Transpose()).Solve d / 29.0
                for contrasts in [ ContrastChoice.Given(a.ToRowArrays()); ContrastChoice.Whitened ] do
                    let options =
                        { standard with Family = exponential; NuggetRatio = Some 0.2; Contrasts = contrasts }
                    let low, high =
                        (RankIntervals.ofSurvey options Trend.constant survey |> ok).Scale.Value
                    let error = log (high / low) / (2.0 * StandardNormal.halfWidth 0.95)
                    close 1e-9 "scale" expected (sqrt (low * high) * exp (-0.5 * error * error))
            }
            test "cover the scale, though pairs are correlated" {
                let options = { standard with Family = exponential; NuggetRatio = Some 0.2 }
                surveys 400 noisy (scatter 60)
                |> share (fun survey ->
                    holds 2.0 [ (RankIntervals.ofSurvey options Trend.constant survey |> ok).Scale.Value ])
                |> fun covered -> Expect.isGreaterThan covered 0.93 "coverage"
            }
            test "project onto the variances of kriging" {
                let survey, targets =
                    (surveys 1 noisy (scatter 40))[0], Sites.ofXY [ 3.0; 25.0 ] [ 7.0; 9.0 ]
                let region =
                    RankIntervals.ofSurvey { standard with Family = exponential } Trend.constant survey |> ok
                let variances side (slice: RankSlice) =
                    let model =
                        noisy |> fix [ "variance", side slice.ScaleBounds; "nugget", side slice.NuggetBounds ]
                    let kriged =
                        survey
                        |> Likelihood.exact Trend.constant model
                        |> Fit.maximize
                        |> Result.bind (Kriging.predict targets)
                        |> ok
                    kriged.StandardError |> Array.map (fun error -> error * error)
                let bounds = RankRegion.krigingVariances Execution.standard 40 targets region |> ok
                let over pick side =
                    region.Slices |> List.map (variances side) |> Array.transpose |> Array.map pick
                allClose 1e-8 "lower" (over Array.min fst) (Array.map fst bounds)
                allClose 1e-8 "upper" (over Array.max snd) (Array.map snd bounds)
            }
            test "cover the true nugget ratio and range, and reject wrong ones" {
                let fields = surveys 30 noisy (scatter 200)
                for contrasts in [ ContrastChoice.Pairs; ContrastChoice.Whitened ] do
                    let sets options =
                        fields
                        |> Array.map (fun survey ->
                            (RankIntervals.ofSurvey { options with Contrasts = contrasts } Trend.constant survey |> ok)
                                .PiecesAlone)
                    let ratios = sets { standard with Family = exponential }
                    let ranges =
                        sets { standard with Family = Covariance.exponential; NuggetRatio = Some 0.2 }
                    Expect.isGreaterThan (min (share (holds 0.2) ratios) (share (holds 4.0) ranges)) 0.84 "coverage"
                    Expect.isLessThan (max (share (holds 50.0) ratios) (share (holds 0.02) ranges)) 0.6 "wrong values"
            }
            test "pair disjointly, whatever the order of the rows, and at two distances on a lattice" {
                let axes =
                    (Grid.within 0.1 (0.0, 0.0, 1.0, 1.0) (scatter 2) |> ok |> Grid.sites).Axes
                let pairsOf axes =
                    ClosePairs.choose Execution.standard 8 infinity axes (ClosePairs.scrambled axes)
                let pairs = pairsOf axes
                let members = pairs |> Array.collect (fun (i, j) -> [| i; j |])
                Expect.equal (Array.distinct members) members "disjoint"
                Expect.isGreaterThan members.Length 90 "sites in pairs"
                Expect.equal
                    (pairsOf (Array.map Array.rev axes) |> Array.map (fun (i, j) -> 99 - i, 99 - j))
                    pairs
                    "order"
                Expect.isGreaterThan
                    (pairs |> share (fun (i, j) -> ClosePairs.distance axes i j > 0.15))
                    0.3
                    "long pairs"
            }
            test "thin to a distance, and no further" {
                let axes = (scatter 200).Axes
                let kept = ClosePairs.thin Execution.standard 2.0 axes
                for i in 0..199 do
                    let isClear =
                        kept |> Array.forall (fun j -> j = i || ClosePairs.distance axes i j >= 2.0)
                    Expect.equal isClear (Array.contains i kept) $"site {i}"
            }
            test "test randomness at its size, and with power" {
                let rejections draws beyond model =
                    surveys draws model (scatter 200)
                    |> share (fun survey ->
                        (Randomness.beyond Execution.standard beyond Trend.constant survey |> ok).PValue < 0.05)
                let spherical = Covariance.spherical |> fix [ "variance", 1.0; "range", 1.5 ]
                close 0.035 "size" 0.05 (rejections 400 1.5 spherical)
                Expect.isGreaterThan (rejections 50 0.0 (fix [ "range", 6.0 ] spherical)) 0.9 "power"
            }
            test "refuse what cannot be done, with the remedy" {
                let survey = (surveys 1 noisy (scatter 15))[0]
                RankIntervals.ofSurvey standard Trend.constant survey |> Cases.refuses [ "whitened contrasts" ]
                Randomness.beyond Execution.standard 5.0 Trend.constant survey
                |> Cases.refuses [ "shorter distance" ]
                RankIntervals.ofPairs standard (Array.create 25 1.0) halfSquares
                |> Cases.refuses [ "same distance" ]
                RankIntervals.ofPairs standard distances (Array.map (~-) halfSquares) |> Cases.refuses [ "row 1" ]
                RankIntervals.ofPairs { standard with Family = Covariance.matern } distances halfSquares
                |> Cases.refuses [ "all but one" ]
                let given rows =
                    RankIntervals.ofSurvey { standard with Contrasts = ContrastChoice.Given rows } Trend.constant survey
                given [| Array.create 15 1.0 |] |> Cases.refuses [ "sum to zero" ]
                given (Array.create 12 [| -7.0 .. 7.0 |]) |> Cases.refuses [ "independent" ]
            }
        ]
