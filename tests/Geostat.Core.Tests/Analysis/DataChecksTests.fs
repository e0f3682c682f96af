module Geostat.Core.Tests.DataChecksTests

open Expecto
open FsCheck.FSharp
open Geostat.Core
open Geostat.Core.Tests.Cases

let private plot =
    let sites = sitesIn 2 100 2
    let placed =
        Sites.ofXY
            (sites.Axes[0] |> Array.map (fun x -> 5e5 + 100.0 * x))
            (sites.Axes[1] |> Array.map (fun y -> 45e5 + 100.0 * y))
    Survey.create placed (valuesAt sites 2) |> ok

let private changed (changes: (int * float) list) (column: float[]) =
    List.fold (fun column (i, value) -> Array.updateAt i value column) column changes

let private movedTo (places: (int * (float * float)) list) =
    let axis a pick =
        changed [ for i, place in places -> i, pick place ] (plot.Sites.Axes[a])
    Survey.create (Sites.ofXY (axis 0 fst) (axis 1 snd)) plot.Values |> ok

let private strays (survey: Survey) =
    match DataChecks.ofSurvey survey with
    | [] -> [||]
    | [ DataFinding.StraySites(positions, _, _) ] -> positions
    | other -> failtest $"%A{other}"

let private codesIn (values: seq<float>) =
    NoDataCodes.find (Array.ofSeq values) |> List.map fst

[<Tests>]
let tests =
    testList
        "data checks"
        [
            property
                "copies are those that a comparison of all pairs finds"
                200
                (Gen.listOf (Gen.arrayOfLength 5 (Gen.choose (0, 2))))
                (fun rows ->
                    let rows = Array.ofList rows
                    let column c =
                        rows |> Array.map (fun row -> float row[c])
                    let sites =
                        Sites.ofXY (column 0) (column 1)
                        |> Sites.withCovariate "u" (column 2)
                        |> Sites.withFactor "f" (Seq.map string (column 3))
                    let repeats =
                        rows
                        |> Array.mapi (fun i row -> i, rows |> Array.findIndex (fun other -> other[..3] = row[..3]))
                        |> Array.filter (fun (i, first) -> first < i)
                    let copiesWith values =
                        Survey.create sites values |> ok |> Screening.copies false []
                    Expect.equal (copiesWith (column 0)) repeats "all identical"
                    let agree = repeats |> Array.forall (fun (i, first) -> rows[i][4] = rows[first][4])
                    Expect.equal (copiesWith (column 4)) (if agree then repeats else [||]) "some differ")

            test "one repeat in twenty may differ, unless agreeing is the usual thing" {
                let copies (repeats: int) (values: float[] -> float[]) =
                    let twice = Survey.select (Array.init (100 + repeats) (fun i -> i % 100)) plot
                    (Survey.create twice.Sites (values twice.Values) |> ok |> Screening.copies false []).Length
                Expect.equal (copies 20 (changed [ 103, 9.0 ])) 19 "one of twenty"
                Expect.equal (copies 19 (changed [ 103, 9.0 ])) 0 "one of nineteen"
                Expect.equal (copies 39 (changed [ 103, 9.0; 104, 8.0 ])) 0 "two of 39"
                let mostlyZero = Array.mapi (fun i value -> if i % 100 < 80 then 0.0 else value)
                Expect.equal (copies 40 (mostlyZero >> changed [ 103, 9.0 ])) 0 "zeros"
            }

            test "a group's copies count once beside the true repeats of another" {
                let count (repeats: int) =
                    let twice = Survey.select (Array.init (100 + repeats) (fun i -> i % 100)) plot
                    let sites =
                        twice.Sites |> Sites.withFactor "lab" (Seq.init twice.Count (fun i -> string (i % 2)))
                    let model =
                        Covariance.withNugget Covariance.exponential |> Covariance.byGroup "lab" [ "nugget" ]
                    let values =
                        twice.Values |> Array.mapi (fun i z -> if i >= 100 && i % 2 = 0 then z + 0.1 else z)
                    let kept, _ =
                        Survey.create sites values
                        |> ok
                        |> Likelihood.auto Trend.constant model
                        |> Likelihood.screened
                        |> ok
                    kept.Count
                Expect.equal (count 20) 110 "ten copies"
                Expect.equal (count 2) 102 "one agreement may be chance"
            }

            test "both zeros are one place, and readings with different errors are not copies" {
                let survey = Survey.create (Sites.ofX [ 0.0; 1.0; -0.0 ]) [ 2.0; 3.0; 2.0 ] |> ok
                Expect.equal (DataChecks.ofSurvey survey) [ DataFinding.CopiedRows [| 2, 0 |] ] "zeros"
                Expect.isEmpty (Survey.withErrors [ 1.0; 1.0; 2.0 ] survey |> ok |> Screening.copies false []) "errors"
            }
            test "a fit counts copies once and refuses a code, unless the survey is to be taken as given" {
                let fit survey =
                    Likelihood.auto Trend.constant (Covariance.withNugget Covariance.exponential) survey |> Fit.maximize
                let twice = fit (Survey.select (Array.init 200 (fun i -> i % 100)) plot) |> ok
                Expect.equal twice.LogLikelihood (ok (fit plot)).LogLikelihood "likelihood"
                Expect.exists twice.Warnings _.Contains("counted once") "warning"
                let coded = Survey.create plot.Sites (changed [ 4, -9999.0 ] plot.Values) |> ok
                match fit coded with
                | Error error -> Expect.stringContains error.Message "Survey.asGiven" "remedy"
                | Ok _ -> failtest "The code was taken as a number."
                Expect.equal (ok (fit (Survey.asGiven coded))).Likelihood.Survey.Count 100 "as given"
            }

            test "an analysis in time gives places that repeat an effect of their own" {
                let rounds = Survey.select (Array.init 60 (fun i -> i % 15)) plot
                let sites =
                    rounds.Sites |> Sites.withTimes (Array.init 60 (fun i -> float (i / 15)))
                let survey =
                    Survey.create
                        sites
                        (Array.map2 (fun lasting passing -> lasting + 0.3 * passing) rounds.Values plot.Values[40..])
                    |> ok
                let model =
                    Covariance.exponential |> Covariance.withNugget |> Covariance.inTime SpaceTime.Separable
                let analysis =
                    Likelihood.auto Trend.constant model survey |> Analysis.runWith AnalysisOptions.plugIn |> ok
                Expect.exists analysis.MapFit.Parameters (fun found -> found.Name = "random[place]") "the effect"
            }

            test "a code is found only where it stands apart" {
                let ordinary = [ 12.0; 340.0; 7.5; 88.0; 150.0 ]
                for code in [ -99.0; -9999.0; -999.25; float -9999.9f; 9999.0; -32768.0; 1e31; -3.4028235e38 ] do
                    Expect.equal (codesIn (code :: ordinary)) [ code ] $"{code}"
                Expect.equal (codesIn (-999.0 :: 1e30 :: ordinary)) [ -999.0; 1e30 ] "two codes"
                Expect.isEmpty (codesIn (999.0 :: 900.0 :: ordinary)) "a high value"
                Expect.isEmpty (codesIn (-99.0 :: -60.0 :: ordinary)) "a low value"
                Expect.isEmpty (codesIn (5000.0 :: ordinary)) "an outlier that is no code"
                Expect.isEmpty (codesIn [ 1e18; 3e18; 2e19; 4e20; 1e21 ]) "huge measurements"
            }
            test "a code is named by its column, under a transform too, and once if it is a coordinate" {
                let coded =
                    Survey.transformed Transform.Log plot.Sites (changed [ 7, 99999.0; 30, 99999.0 ] plot.Values) |> ok
                match DataChecks.ofSurvey coded with
                | [ DataFinding.NoDataCode("value", code, [| 7; 30 |]) ] -> close 1e-12 "code" 99999.0 code
                | other -> failtest $"%A{other}"
                Expect.equal
                    (DataChecks.ofSurvey (movedTo [ 3, (-9999.0, 45e5) ]))
                    [ DataFinding.NoDataCode("x", -9999.0, [| 3 |]) ]
                    "x"
            }
            test "strays are found at several distances, and many at one placeholder" {
                Expect.equal
                    (strays (movedTo [ 4, (0.0, 0.0); 9, (508835.0, 4500088.0) ]))
                    [| 4; 9 |]
                    "a zero and a digit"
                Expect.equal (strays (movedTo [ for i in 0..9 -> i, (0.0, 0.0) ])) [| 0..9 |] "no position"
                Expect.isEmpty (strays (movedTo [ for i in 0..9 -> i, (6e5 + float i, 45e5) ])) "a second field"
            }
            test "on the globe the date line makes no stray, and a lost sign does" {
                let at (longitudes: float[]) =
                    Survey.create
                        (Sites.ofLonLat longitudes (Array.init 20 (fun i -> 0.1 * float (i * 7 % 20))))
                        plot.Values[..19]
                    |> ok
                Expect.isEmpty
                    (strays (at (Array.init 20 (fun i -> if i = 0 then -179.9 else 180.0 - 0.1 * float i))))
                    "date line"
                Expect.equal
                    (strays (at (Array.init 20 (fun i -> if i = 5 then -15.0 else 15.0 + 0.1 * float i))))
                    [| 5 |]
                    "sign"
            }
            property
                "scattered sites raise no alarm"
                300
                (Gen.zip3 (Gen.choose (1, 3)) (Gen.choose (3, 60)) (Gen.choose (0, 100000)))
                (fun (dimension, count, seed) ->
                    let sites = sitesIn dimension count seed
                    Expect.isEmpty (Survey.create sites (valuesAt sites seed) |> ok |> DataChecks.ofSurvey) "findings")

            test "an unused column matters when it tells many repeats apart" {
                let check revisits (survey: Survey -> Survey) =
                    Survey.select (Array.append [| 0..99 |] [| 0 .. revisits - 1 |]) plot
                    |> fun twice -> survey { twice with Response = Array.init twice.Count float }
                    |> DataChecks.ofUnusedColumn "date" (Seq.init (100 + revisits) (fun i -> i / 100))
                    |> ok
                let grouped (survey: Survey) =
                    { survey with
                        Places = survey.Sites |> Sites.withFactor "visit" (Seq.init 120 (fun i -> string (i / 100)))
                    }
                Expect.equal
                    (check 20 id)
                    (Some(DataFinding.UnusedColumn("date", Array.init 20 (fun i -> 100 + i, i))))
                    "a fifth"
                Expect.isNone (check 2 id) "two revisits"
                Expect.isNone
                    (check 20 (fun survey -> { survey with Response = Array.zeroCreate 120 }))
                    "the same values"
                Expect.isNone (check 20 grouped) "told apart by a factor"
                DataChecks.ofUnusedColumn "date" [ 1 ] plot |> refuses [ "100 sites" ]
            }
            test "targets are swapped, far outside or neither" {
                let x, y = plot.Sites.Axes[0], plot.Sites.Axes[1]
                Expect.isNone (DataChecks.ofTargets plot.Sites plot) "the sites"
                Expect.isNone (DataChecks.ofTargets (Sites.ofXY (Array.map ((+) 1000.0) x) y) plot) "the next field"
                Expect.equal (DataChecks.ofTargets (Sites.ofXY y x) plot) (Some TargetFinding.Swapped) "swapped"
                match DataChecks.ofTargets (Sites.ofXY (changed [ 6, Array.max x + 5000.0 ] x) y) plot with
                | Some(TargetFinding.FarOutside([| 6 |], furthest, _)) -> close 1e-9 "distance" 5000.0 furthest
                | other -> failtest $"%A{other}"
            }
            test "a swap is seen in a long survey and on the globe, and so is a grid's" {
                let u, v = (sitesIn 2 60 1).Axes[0], (sitesIn 2 60 1).Axes[1]
                for make, x, y in
                    [
                        Sites.ofXY, Array.map ((*) 10.0) u, v
                        Sites.ofLonLat, Array.map ((+) 5.0) u, Array.map ((+) 45.0) v
                    ] do
                    let survey = Survey.create (make x y) u |> ok
                    Expect.equal (DataChecks.ofTargets (make y x) survey) (Some TargetFinding.Swapped) "targets"
                    let grid (x: float[]) (y: float[]) =
                        Grid.within 0.5 (Array.min x, Array.min y, Array.max x, Array.max y) survey.Sites |> ok
                    Expect.equal
                        (DataChecks.ofGrid (grid y x) survey, DataChecks.ofGrid (grid x y) survey)
                        (Some TargetFinding.Swapped, None)
                        "grids"
            }
        ]
