// The soil pH analysis of Haskard, Cullis and Verbyla (2007), section 6, on data simulated from their Table 2.
#load "../geostat.fsx"

open Geostat.Core

let side = if Array.contains "--quick" fsi.CommandLineArgs then 5 else 10
let blocks = [ "A"; "B"; "C"; "D"; "E" ]
let cubes =
    [
        for block in blocks do
            for cube in 0 .. side * side - 1 -> block, float (cube % side), float (cube / side)
    ]

let sites =
    Sites.ofXY [ for _, x, _ in cubes -> x ] [ for _, _, y in cubes -> y ]
    |> Sites.withFactor "block" [ for block, _, _ in cubes -> block ]

// A plane for each block.
let trend =
    Trend.ofTerms [ Term.Factor "block"; Term.Interaction [ Term.Factor "block"; Term.Polynomial 1 ] ]

let fit (model: Covariance) (survey: Survey) : Fit =
    survey |> Likelihood.exact trend model |> Likelihood.restricted |> Fit.maximize |> orFail

let isotropic (separate: string list) : Covariance =
    Covariance.matern |> Covariance.withNugget |> Covariance.byGroup "block" separate

/// The blocks were not oriented alike, so each has its own azimuth.
let anisotropic (separate: string list) : Covariance =
    isotropic ("azimuth" :: separate) |> Covariance.anisotropic

let models =
    [
        isotropic [ "variance" ]
        isotropic [ "range" ]
        anisotropic []
        anisotropic [ "variance" ]
        anisotropic [ "variance"; "range" ]
        anisotropic [ "range" ]
        anisotropic [ "range"; "smoothness" ]
        anisotropic [ "range"; "ratio" ]
    ]

let table2 =
    [
        yield! [ "variance", 0.1805; "smoothness", 1.078; "ratio", 1.0 / 1.36; "nugget", 0.00137 ]
        for block, phi, alpha in
            List.zip3 blocks [ 0.982; 1.04; 1.975; 1.461; 3.705 ] [ 1.574; 0.854; 1.399; 1.277; 2.218 ] do
            let ellipse = Conversions.ofHaskard phi 1.36 alpha |> orFail
            yield! [ $"range[{block}]", ellipse.Range; $"azimuth[{block}]", ellipse.Azimuth ]
    ]

let survey =
    result {
        let! truth = Parameters.fix table2 models[5]
        let! blank = Survey.create sites (Array.zeroCreate sites.Count)
        let! surveys = blank |> fit truth |> Simulation.surveys Execution.standard 1
        return surveys 0
    }
    |> orFail

let fits =
    models |> Array.ofList |> Array.Parallel.map (fun model -> fit model survey)
// The paper reads its ratios against χ².
let comparison = Comparison.ofFitsWith RatioOptions.asymptotic fits |> orFail

printfn "%d simulated readings\nmodel  parameters  log-likelihood  AIC rank" survey.Count

for model in comparison.Ranking |> List.sortBy _.Index do
    printfn "%5d %11d %15.3f %9d" (model.Index + 1) model.ParameterCount model.LogLikelihood model.AicRank

for simpler, fuller in [ 1, 4; 2, 6; 3, 6; 4, 5; 6, 5; 6, 7; 6, 8 ] do
    let pair =
        comparison.Pairs
        |> List.find (fun pair -> (pair.SimplerIndex + 1, pair.FullerIndex + 1) = (simpler, fuller))
    printfn
        "%d within %d: %d degrees of freedom, p = %.3g"
        simpler
        fuller
        pair.Outcome.DegreesOfFreedom.Value
        pair.Outcome.PValue

printfn "Model 6         truth  estimate"

for name, truth in table2 do
    printfn "%-12s %8.4g %9.4g" name truth (fits[5][name]).Value

comparison.Warnings |> List.iter (printfn "Warning: %s")
