/// Tables, formulas, maps and printing, as a script uses them.
module Geostat.FSharp.Tests.ScriptTests

open System.IO
open Geostat.Core
open Geostat.FSharp
open Geostat.FSharp.Tests.Simulated
open Xunit

/// Row 5 of the file has no `gappy`, and row 7 a code in `coded`.
let private written (scratch: Scratch) (more: string list) =
    let row (i: int) =
        let gappy, coded =
            (if i = 3 then "" else string depth[i]), (if i = 5 then -9999.0 else depth[i])
        $"{180000.0 + x[i]},{330000.0 + y[i]},{i},{values[i]},{depth[i]},{soil[i]},{i % 2},{gappy},{coded},2024-03-0{1 + i % 4}"
    File.WriteAllLines(
        scratch["data.csv"],
        "x,y,id,zinc,depth,soil,block,gappy,coded,date" :: List.init count row @ more
    )
    Table.read scratch["data.csv"] |> orFail

let private fitted (likelihood: Result<Likelihood, GeostatError>) =
    likelihood |> Result.bind Fit.maximize |> Result.map Fit.plugIn

let private byColumns (terms: Term list) (table: Table) =
    result {
        let! sites = Table.sites [ "x"; "y" ] table
        let! survey = Table.numbers "zinc" table |> Result.bind (Survey.transformed Transform.Log sites)
        return Likelihood.exact (Trend.ofTerms terms) usual survey
    }
    |> fitted

[<Fact>]
let ``columns come along, and one that cannot says why only when it is used`` () =
    use scratch = new Scratch()
    let table = written scratch []
    let fit =
        byColumns [ Term.Covariate "depth"; Term.Factor "soil"; Term.Factor "block" ] table |> orFail
    Assert.Equal("log(zinc) ~ depth + soil + block", (Fit.toFittedModel fit |> orFail).Formula)
    byColumns [ Term.Covariate "gappy" ] table |> refuses "has no value in row 5"
    byColumns [ Term.Covariate "coded" ] table |> refuses "-9999 in row 7"
    Fit.save scratch["data.csv"] fit |> refuses "would replace an input"

[<Fact>]
let ``columns that only come along neither hide a copied row nor make one`` () =
    use scratch = new Scratch()
    let again (id: int) (i: int) (zinc: float) =
        $"{180000.0 + x[i]},{330000.0 + y[i]},{id},{zinc},{depth[i]},{soil[i]},{i % 2},1,{depth[i]},2024-03-0{1 + i % 4}"
    let used (more: string list) =
        (byColumns [] (written scratch more) |> orFail).Likelihood.Survey.Count
    Assert.Equal(count, used [ again 99 0 values[0] ])
    Assert.Equal(count + 2, used [ again 0 0 values[0]; again 1 1 4.25 ])

[<Fact>]
let ``a formula gives C#'s fit, with its warnings, and outlives saving`` () =
    use scratch = new Scratch()
    let table, formula =
        written scratch [], "log(zinc + 1) ~ sqrt(gappy) + factor(block)"
    let fit = Likelihood.ofFormula formula usual table |> fitted |> orFail
    let expected =
        Geostat
            .SpatialModel(
                Geostat.Covariance.Exponential(),
                Geostat.Anisotropy.None,
                Trend = Geostat.Trend.Formula formula,
                Method = Geostat.Method.Ml,
                PlugIn = true
            )
            .Fit(Geostat.Survey.FromTable table)
    Fit.save scratch["model.json"] fit |> orFail
    let again = Fit.load scratch["model.json"] |> orFail
    Assert.Equal(formula, (Fit.toFittedModel again |> orFail).Formula)
    for each in [ fit; again; Fit.ofFittedModel expected ] do
        Assert.Single(each.Warnings, fun warning -> warning.StartsWith "Left out 1 of 48 rows") |> ignore
        let targets = Table.where "id>40" table |> orFail
        near
            (expected.Predict targets).Mean
            (Table.targets each targets |> Result.bind (fun at -> Kriging.predict at each) |> orFail).Mean

[<Fact>]
let ``dates stay dates`` () =
    use scratch = new Scratch()
    let options = { FormulaOptions.standard with Time = Some "date" }
    let fit =
        written scratch []
        |> Likelihood.ofFormulaWith options "zinc ~ 1" (Covariance.inTime SpaceTime.Separable usual)
        |> fitted
        |> orFail
    MapFile.write scratch["map.csv"] { MapTargets.standard with Cell = [ 50.0 ]; Times = [ "2024-03-05" ] } fit
    |> orFail
    |> ignore
    Assert.All(
        Table.read scratch["map.csv"] |> Result.bind (Table.labels "date") |> orFail,
        fun date -> Assert.Equal(Some "2024-03-05", date)
    )

[<Fact>]
let ``the coordinate system goes from the table to the map, and targets are brought into it`` () =
    use scratch = new Scratch()
    let table = written scratch [] |> Table.withSystem [] "EPSG:28992" |> orFail
    let fit = byColumns [] table |> orFail
    MapFile.write scratch["map.geojson"] { MapTargets.standard with Cell = [ 25.0 ] } fit
    |> orFail
    |> ignore
    Assert.Contains("EPSG::28992", File.ReadAllText scratch["map.geojson"])
    let back = Table.projectToUtm table |> Result.bind (Table.targets fit) |> orFail
    Seq.iter2 (fun (a: float) (b: float) -> Assert.Equal(180000.0 + a, b, 0.01)) x (back.Coordinates 0)

[<Fact>]
let ``a map of predictions is in the data's own units`` () =
    let line = Sites.ofX x |> Sites.select [| 0..7 |]
    let known =
        Covariance.exponential |> Parameters.fix [ "variance", 1.0; "range", 10.0 ] |> orFail
    let data =
        Survey.transformed Transform.Log line [ 125.0; 2.0; 3.0; 4.0; 5.0; 6.0; 7.0; 8.0 ] |> orFail
    let map =
        Likelihood.exact Trend.constant known data
        |> Fit.maximize
        |> Result.bind (Kriging.predict line)
        |> orFail
    Assert.Contains("\"y\":[125,2,3,4,5,6,7,8]", map |> Plot.map |> Plot.toHtml)

[<Fact>]
let ``results print as summaries, and their ingredients in a line`` () =
    let likelihood = Likelihood.exact Trend.constant usual survey
    let fit = Ok likelihood |> fitted |> orFail
    Assert.Equal("48 sites in x and y, with depth, half and soil", $"%A{sites}")
    Assert.Equal(
        "ML likelihood of 48 gaussian observations, in variance, range and nugget, by the exact engine",
        $"%A{likelihood}"
    )
    Assert.Equal(Fit.summary fit, $"%A{fit}")
    Assert.Contains("root mean squared error", $"%A{Analysis.ofFit fit}")
    let variogram =
        Variogram.empirical VariogramOptions.standard Trend.constant survey |> orFail
    Assert.Equal(2 + variogram.Bins.Length, $"%A{variogram}".Split('\n').Length)
